package expr

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/internal/core/num"
)

// Lifted is a formula f over a box X, written with smooth functions alone.
//
// Each kink is a maximum: |a| is max(a, −a), and min(a, b) is −max(−a, −b). A kink that may take more than one
// of its branches in X is a [Tie], and gets a variable z in place of its maximum. Every other kink keeps its
// one branch. With w = (x, z), for all x in X,
//
//	f(x) = F(x, z(x)),    s(w) = z − a(w) ≥ 0 for each branch a of each tie,
//
// and z(x) is the least z that meets those inequalities, tie after tie. Function 0 is F. The s follow, in the order
// of the ties and of their branches. A root or a power whose base reaches 0 is a tie too, of another [Kind].
//
// A Lifted is immutable and safe for concurrent use.
type Lifted struct {
	formula *Formula
	box     []interval.Interval
	lifting *graph.Lifting
	program func() *graph.Program // made when it is first needed
}

// Kind says what the variable z of a [Tie] stands for.
type Kind = graph.Kind

// The kinds.
const (
	// Maximum is that of an abs, max or min. It has a function s = z − a for each branch.
	Maximum = graph.Maximum
	// Norm is the root of a sum of squares, z = ‖v‖. Its functions are z, and then each entry of v.
	Norm = graph.Norm
	// Power is any other root or power t^a. Its one function s is z − t if a ≤ 1, and z − t² if a ≤ 2, provided that
	// t ≤ 1. Otherwise it is z. So s ≥ 0, but unlike the others it does not determine z.
	Power = graph.Power
)

// A Tie is a part of a formula that may have no derivatives in a box. One that is written several times, with the
// same arguments, is one Tie.
type Tie struct {
	Kind Kind

	// Offset is its place in the text of the formula, in bytes.
	Offset int

	// Variable is the index in w, from 0, of its z.
	Variable int

	// Branches are the arguments of a Maximum, from 0, that may be taken. For abs(a), 0 is a and 1 is −a.
	Branches []int

	// Function is the number of its first function, and Functions how many it has.
	Function, Functions int
}

// Lift returns the lifted form of f over a box, which has an interval for each variable. It decides at precision p
// which branches are ruled out, so a wider box or a lower precision gives more ties, and never a wrong form.
// If some part of f may be undefined in the box, or jump, the error is an [*Error] that wraps [bigmath.ErrDomain].
func (f *Formula) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*Lifted, error) {
	if err := f.checkRequest(len(box), 0, bigmath.Prec(p)); err != nil {
		return nil, err
	}
	lifting, err := f.program.Lift(ctx, box, p)
	if err != nil {
		return nil, located(f.text, err)
	}
	box = slices.Clone(box)
	for _, tie := range lifting.Ties {
		box = append(box, tie.Range)
	}
	return (&Lifted{f, box, lifting, nil}).with(slices.Repeat([]int{Free}, len(lifting.Ties))), nil
}

func (l *Lifted) with(chosen []int) *Lifted {
	program := sync.OnceValue(func() *graph.Program { return l.lifting.Program(chosen) })
	return &Lifted{l.formula, l.box, l.lifting, program}
}

// Formula returns f.
func (l *Lifted) Formula() *Formula { return l.formula }

// Range returns an interval that holds f(x) for all x in X.
func (l *Lifted) Range() interval.Interval { return l.lifting.Range }

// Box returns X × Z, where Z holds z(x) for all x in X.
func (l *Lifted) Box() []interval.Interval { return slices.Clone(l.box) }

// At returns a point w = (x, z) whose z is z(x) to about p bits.
func (l *Lifted) At(ctx context.Context, x bigmath.Vector, p interval.Prec) (bigmath.Vector, error) {
	if err := cmp.Or(l.formula.checkRequest(len(x), 0, bigmath.Prec(p)), num.CheckPoint(x)); err != nil {
		return nil, err
	}
	z, err := l.lifting.Variables(ctx, num.Map(x, interval.Point), p)
	return append(bigmath.Clone(x), num.Map(z, interval.Interval.Mid)...), located(l.formula.text, err)
}

// Ties returns the ties. Each comes after those inside its arguments.
func (l *Lifted) Ties() []Tie {
	ties, function := make([]Tie, len(l.lifting.Ties)), 1
	for k, tie := range l.lifting.Ties {
		variable := len(l.box) - len(ties) + k
		ties[k] = Tie{tie.Kind, int(tie.Pos), variable, slices.Clone(tie.Branches), function, tie.Functions}
		function += tie.Functions
	}
	return ties
}

// Variables returns the indices in w on which function j depends, in order. It panics if there is no such function.
func (l *Lifted) Variables(j int) []int { return l.program().Variables(j) }

// Free is the choice, for [Lifted.Choose], that leaves a tie its variable.
const Free = graph.Free

// Choose returns the form in which tie k takes the branch chosen[k] in place of its z, unless that is [Free]. It
// replaces any earlier choice. Ties, functions and variables keep their numbers. With a branch at each tie, F is a
// smooth piece of f, and f equals it at the points of X where all s ≥ 0.
func (l *Lifted) Choose(chosen []int) (*Lifted, error) {
	ties := l.lifting.Ties
	if len(chosen) != len(ties) {
		return nil, fmt.Errorf("there are %d choices for %d ties", len(chosen), len(ties))
	}
	for k, branch := range chosen {
		if branch != Free && !slices.Contains(ties[k].Branches, branch) {
			return nil, fmt.Errorf("tie %d has the branches %v, and not %d", k, ties[k].Branches, branch)
		}
	}
	return l.with(slices.Clone(chosen)), nil
}

// An Enclosure holds the values and derivatives of a function at all points of a box.
type Enclosure struct {
	Value interval.Interval

	// Gradient and Hessian leave out entries that are exactly 0. They are in the lexicographic order of their
	// variables, and the Hessian has only its upper triangle.
	Gradient, Hessian []Partial
}

// A Partial is a partial derivative with respect to one or two entries of w.
type Partial struct {
	Variables []int
	Value     interval.Interval
}

// Enclose returns the enclosures of all functions over a box in w, with their derivatives up to an order of at
// most 2. The box need not be that of the lifting, though only there do the functions describe f.
//
// If it succeeds, every operation is defined throughout the box, and for an order above 0 infinitely often
// differentiable. Otherwise the error is an [*Error] that wraps [bigmath.ErrDomain] or [tensor.ErrNotSmooth].
func (l *Lifted) Enclose(ctx context.Context, w []interval.Interval, order int, p interval.Prec) ([]Enclosure, error) {
	switch {
	case len(w) != len(l.box):
		return nil, fmt.Errorf("the box has %d intervals, but the lifted form has %d variables", len(w), len(l.box))
	case order < 0 || order > 2:
		return nil, fmt.Errorf("an enclosure has order 0, 1 or 2, not %d", order)
	case p < 1 || bigmath.Prec(p) > bigmath.MaxPrec:
		return nil, fmt.Errorf("a precision of %d bits is outside the limits of 1 to %d", p, bigmath.MaxPrec)
	}
	ranges, err := l.program().Enclose(ctx, w, order, p)
	enclosures := make([]Enclosure, len(ranges))
	for j, s := range ranges {
		e := &enclosures[j]
		e.Value = s.Value()
		for _, t := range slices.Concat(s.Parts[1:]...) {
			switch d := (Partial{t.Variables(), t.Value}); {
			case len(d.Variables) == 1:
				e.Gradient = append(e.Gradient, d)
			case d.Variables[0] == d.Variables[1]: // the coefficient of h² is half the derivative
				e.Hessian = append(e.Hessian, Partial{d.Variables, p.Add(d.Value, d.Value)})
			default:
				e.Hessian = append(e.Hessian, d)
			}
		}
	}
	return enclosures, located(l.formula.text, err)
}

// Sizes tells how far apart the numbers inside the functions of a [Lifted] lie. All are in bits.
type Sizes struct {
	// Faint is how far below 1 the least slope of any part lies, among those that are not zero.
	Faint float64

	// Span is how far from 1 any value or slope lies, or the length of the longest constant if that is more.
	Span float64
}

// Sizes returns the sizes over the box of the lifting.
func (l *Lifted) Sizes(ctx context.Context, p interval.Prec) (s Sizes, err error) {
	if err = l.formula.checkRequest(l.formula.n, 0, bigmath.Prec(p)); err == nil {
		s.Faint, s.Span, err = l.program().Sizes(ctx, l.box, p)
	}
	return s, located(l.formula.text, err)
}

// A Tape evaluates the functions of a [Lifted] in float64, for guesses that big.Float or intervals then check.
// Outside the domain or the range of float64 its results are NaN or infinite. It is not safe for concurrent use.
type Tape struct {
	tape                 *graph.Tape
	variables, functions int
}

// Tape returns a new tape. The error wraps [tensor.ErrTooLarge] where the derivatives are too dense to hold.
func (l *Lifted) Tape() (*Tape, error) {
	tape, err := l.program().NewTape(len(l.box))
	if err != nil {
		return nil, located(l.formula.text, err)
	}
	return &Tape{tape, len(l.box), l.Functions()}, nil
}

// Functions returns the number of functions: F and all the s.
func (l *Lifted) Functions() int { return l.program().Outputs() }

// Evaluate returns the values of the functions at w, and for function j its derivatives with respect to
// [Lifted.Variables](j). It panics unless w has an entry for each variable.
func (t *Tape) Evaluate(w []float64) (values []float64, gradients [][]float64) {
	if len(w) != t.variables {
		panic(fmt.Sprintf("expr: a point of length %d for a tape in %d variables", len(w), t.variables))
	}
	return t.tape.Evaluate(w)
}

// Pattern lists the entries i ≤ j at which the Hessian of some function can be non-zero, in lexicographic order.
func (t *Tape) Pattern() [][2]int { return slices.Clone(t.tape.Pattern) }

// Hessian returns the entries in Pattern of the Hessian of Σ weights[j]·function j, at the point of the last
// Evaluate. It panics unless there is a weight for each function.
func (t *Tape) Hessian(weights []float64) []float64 {
	if len(weights) != t.functions {
		panic(fmt.Sprintf("expr: %d weights for a tape of %d functions", len(weights), t.functions))
	}
	return t.tape.Hessian(weights)
}
