package expr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A Formula is a compiled function of n variables. It is safe for concurrent use.
type Formula struct {
	source
	n       int
	program *graph.Program
	system  *System // of which it is the penalty, or nil
}

// Parse compiles a formula in n variables. A fault in the text, or in one of its constant parts, is an [*Error].
func Parse(text string, n int) (*Formula, error) { return ParseWith(text, n, Definitions{}) }

// ParseWith is [Parse] for a formula that may use the names in defs.
func ParseWith(text string, n int, defs Definitions) (*Formula, error) {
	if n < 1 || n > maxVariables {
		return nil, fmt.Errorf("a formula has from 1 to %d variables, not %d", maxVariables, n)
	}
	if err := defs.check(n); err != nil {
		return nil, err
	}
	tree, err := syntax.Parse(text)
	if err != nil {
		return nil, located(text, err)
	}
	c := newCompiler(n, defs, tree)
	program, err := c.compile(tree)
	if err != nil {
		return nil, located(text, err)
	}
	f := &Formula{source: source{text: text}, n: n, program: program}
	if defs.Variables != nil {
		f.variables = new(slices.Clone(defs.Variables))
	}
	f.warn(c.warnings)
	return f, nil
}

// Dim returns the number of variables.
func (f *Formula) Dim() int { return f.n }

// String returns the formula as it was typed.
func (f *Formula) String() string { return f.text }

// Plus returns f + weight·g. Its text is a formula for that, given the definitions of all three. It panics unless f
// and g have the same variables, neither is the penalty of a [System], and the weight is set.
func (f *Formula) Plus(weight Number, g *Formula) *Formula {
	if f.n != g.n || !weight.IsSet() || f.system != nil || g.system != nil {
		panic("expr: a sum needs a weight, and two formulas in the same variables and with no constraints")
	}
	b := graph.NewBuilder(0)
	sum := b.Sum([]graph.Term{
		b.Split(b.Import(f.program)), b.Product([]graph.Ref{b.Import(weight.compiled()), b.Import(g.program)}, nil),
	})
	bracketed := func(text string) string {
		if strings.Contains(text, "#") { // a comment runs to the end of its line
			text += "\n"
		}
		return "(" + text + ")"
	}
	text := bracketed(f.text) + " + " + bracketed(weight.String()) + "*" + bracketed(g.text)
	return &Formula{source: source{text: text, variables: f.variables}, n: f.n, program: b.Finish(sum)}
}

// Plain returns f(x) computed on math/big and github.com/ALTree/bigfloat alone, with each operation rounded to p
// bits. It is slow, and serves as a second opinion on package bigmath. The error is [errors.ErrUnsupported] where
// those have no value for a part of f, as for π and the trigonometric functions, or would take over a few seconds.
func (f *Formula) Plain(ctx context.Context, x bigmath.Vector, p bigmath.Prec) (*big.Float, error) {
	if err := cmp.Or(f.checkRequest(len(x), 0, p), num.CheckPoint(x)); err != nil {
		return nil, err
	}
	// An exponential of bigfloat takes about a millisecond at 1000 bits, and that grows about as p^1.7.
	const mostExponentials = 3000
	if float64(f.program.Elementary())*math.Pow(float64(p)/1000, 1.7) > mostExponentials {
		return nil, errors.ErrUnsupported
	}
	return f.program.Plain(ctx, x, uint(p))
}

// Taylor returns the Taylor model at x of the smooth piece that is active there. Ties between pieces are
// broken in the graded order of package tensor. The value is the same at every order.
//
// Each operation rounds to p bits, where a whole sum counts as one operation and so does each constant part.
// Digits may cancel as in any floating-point computation; [Formula.Digits] guards against that.
//
// Outside the domain the error wraps [bigmath.ErrDomain], and on overflow or underflow [bigmath.ErrRange].
// Where there is a value but no derivatives, order 0 succeeds and higher orders give [tensor.ErrNotSmooth].
func (f *Formula) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if err := cmp.Or(f.checkRequest(len(x), order, p), num.CheckPoint(x)); err != nil {
		return nil, err
	}
	m, err := f.program.Taylor(x, order, p)
	return m, f.located(err)
}

func (f *Formula) checkRequest(n, order int, p bigmath.Prec) error {
	if f.program == nil {
		return errors.New("the formula is not set: make it with Parse")
	}
	if n != f.n {
		return fmt.Errorf("the point has %d coordinates, but the formula has %d variables", n, f.n)
	}
	if p > bigmath.MaxPrec {
		return fmt.Errorf("a precision of %d bits is past the limit of %d", p, bigmath.MaxPrec)
	}
	const floatOverhead = 64
	if bytes := f.program.Size() * (floatOverhead + int(p)/8); bytes > maxValueBytes {
		return fmt.Errorf("the formula is %w for %d bits: its %d parts take %d MiB, and the limit is %d MiB",
			tensor.ErrTooLarge, p, f.program.Size(), bytes>>20, maxValueBytes>>20)
	}
	return tensor.CheckShape(n, order, p)
}
