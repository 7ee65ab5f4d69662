package expr

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/tensor"
)

const (
	maxVariables  = 100_000
	maxValueBytes = 1 << 30 // of the values of all nodes at one point

	// checkPrec is the precision at which the constants of a formula are first tried.
	checkPrec = bigmath.Prec(64)
)

// A compiler turns trees into programs. After the first fault, which err keeps, it returns node 0 at once.
type compiler struct {
	*graph.Builder
	n       int // variables; 0 in a constant formula
	defs    Definitions
	indices []index // of the indexed forms around the current node, outermost first
	size    int     // counted against maxExpanded
	err     error

	numbers  map[string]graph.Ref
	imported map[*number]graph.Ref
}

// newCompiler returns a compiler for these trees, which share the limit on size.
func newCompiler(n int, defs Definitions, trees ...*syntax.Node) *compiler {
	c := &compiler{n: n, defs: defs}
	c.reset()
	for _, tree := range trees {
		c.measure(tree)
	}
	return c
}

func (c *compiler) reset() {
	c.Builder, c.numbers, c.imported = graph.NewBuilder(), map[string]graph.Ref{}, map[*number]graph.Ref{}
}

func (c *compiler) compile(tree *syntax.Node) (*graph.Program, error) {
	root := c.node(tree)
	if c.err != nil {
		return nil, c.err
	}
	program := c.Finish(root)
	return program, program.Check(checkPrec)
}

func (c *compiler) fail(t *syntax.Node, format string, args ...any) graph.Ref {
	if c.err == nil {
		c.err = syntax.Errorf(t.Pos, format, args...)
	}
	return 0
}

func (c *compiler) node(t *syntax.Node) graph.Ref {
	if c.err != nil {
		return 0
	}
	c.Pos = t.Pos
	switch t.Kind {
	case syntax.Number:
		return c.number(t)
	case syntax.Name:
		return c.name(t)
	case syntax.Index:
		return c.entry(t)
	case syntax.Call:
		return c.call(t)
	case syntax.Range:
		return c.fail(t, "a range belongs at the start of sum, prod, max or min, as in sum(i=1..n, x[i])")
	}
	args := c.arguments(t)
	switch t.Kind {
	case syntax.Sum:
		for i, arg := range t.Args {
			if arg.Inverse {
				args[i] = c.Neg(args[i])
			}
		}
		return c.Sum(args)
	case syntax.Product:
		var factors, divisors []graph.Ref
		for i, arg := range t.Args {
			if arg.Inverse {
				divisors = append(divisors, args[i])
			} else {
				factors = append(factors, args[i])
			}
		}
		return c.Product(factors, divisors)
	}
	return c.Pow(args[0], args[1])
}

// arguments compiles the arguments of t, and leaves the builder at t's place.
func (c *compiler) arguments(t *syntax.Node) []graph.Ref {
	args := num.Map(t.Args, c.node)
	c.Pos = t.Pos
	return args
}

func (c *compiler) number(t *syntax.Node) graph.Ref {
	if i, err := strconv.ParseInt(t.Text, 10, 64); err == nil {
		return c.Int(i)
	}
	r, ok := c.numbers[t.Text]
	if !ok {
		r = c.decimal(t.Text)
		c.numbers[t.Text] = r
	}
	return r
}

func (c *compiler) decimal(literal string) graph.Ref {
	const rationalDigits = graph.MaxRationalBits * 3 / 10
	d, _ := numeral.Plain.Read(literal)
	switch digits, power := d.Digits(), d.LastPlace(); {
	case digits == "":
		return c.Int(0)
	case int64(len(digits))+max(power, -power) > rationalDigits:
		return c.Decimal(literal)
	}
	r, _ := new(big.Rat).SetString(literal)
	return c.Rational(r)
}

func (c *compiler) call(t *syntax.Node) graph.Ref {
	switch t.Text {
	case "sum", "prod", "max", "min":
		return c.reduction(t)
	case "len":
		return c.Int(int64(c.length(t)))
	}
	if !syntax.IsFunction(t.Text) {
		return c.calledName(t)
	}
	args := c.arguments(t)
	switch {
	case t.Text == "hypot" && len(args) > 0:
		for i, arg := range args {
			args[i] = c.Pow(arg, c.Int(2))
		}
		return c.Apply(tensor.Sqrt, c.Sum(args))
	case t.Text == "pow" && len(args) == 2:
		return c.Pow(args[0], args[1])
	case t.Text == "pow":
		return c.fail(t, "pow takes 2 arguments, not %d", len(args))
	case t.Text == "log" && len(args) == 2:
		return c.fail(t, "log takes 1 argument: for another base write as in log(x)/log(2)")
	case len(args) != 1:
		return c.fail(t, "%s takes 1 argument, not %d", t.Text, len(args))
	case t.Text == "abs":
		return c.Abs(args[0])
	}
	if f, ok := graph.FunctionNamed(t.Text); ok {
		return c.Apply(f, args[0])
	}
	base, _ := strconv.ParseInt(strings.TrimPrefix(t.Text, "log"), 10, 64)
	return c.Product([]graph.Ref{c.Apply(tensor.Log, args[0])}, []graph.Ref{c.Apply(tensor.Log, c.Int(base))})
}

// reduction compiles sum, prod, max or min, over ranges or over a list of arguments.
func (c *compiler) reduction(t *syntax.Node) graph.Ref {
	var terms []graph.Ref
	ranges, body := splitRanges(t)
	switch {
	case body != nil:
		c.each(ranges, func() { terms = append(terms, c.node(body)) })
		c.Pos = t.Pos
	case len(ranges) > 0 || t.Text == "sum" || t.Text == "prod":
		return c.fail(t, "%s takes a range and then one formula, as in %[1]s(i=1..n, x[i]^2)", t.Text)
	default:
		terms = c.arguments(t)
	}
	switch {
	case t.Text == "sum":
		return c.Sum(terms)
	case t.Text == "prod":
		return c.Product(terms, nil)
	case len(terms) == 0:
		return c.fail(t, "%s is taken over nothing", t.Text)
	case t.Text == "max":
		return c.Extreme(1, terms)
	}
	return c.Extreme(-1, terms)
}
