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
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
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
	x       []interval.Interval
	values  interval.Interval

	constraints []Tie // of a System, so far without their places among the functions

	// Each of these is made when it is first needed.
	lifting       func() *graph.Lifting
	program, free func() *graph.Program // with the choice of branches, and with none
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
	// Inequality is a constraint c ≤ 0, in the lifted form of a [System] alone. It has no z, and comes after all kinks.
	// Its one function is s = −c.
	Inequality = graph.Inequality
	// Equality is a constraint c = 0, likewise.
	Equality = graph.Equality
	// Eigenvalue is a largest eigenvalue z of a matrix M that may be multiple. Its functions are the lower triangle,
	// row by row, of a Schur complement S of z·I − M. In place of s ≥ 0, S is positive semidefinite.
	Eigenvalue = graph.Eigenvalue
	// Stretch is a maximum over a part of an interval in which no single smooth peak is shown, as where that is level.
	// Its functions are z − φ(x, t) for some fixed t. As for a Power, they do not determine z.
	Stretch = graph.Stretch
)

// A Tie is a part of a formula that may have no derivatives in a box. One that is written several times, with the
// same arguments, is one Tie.
type Tie struct {
	Kind Kind

	// Offset is its place in the text of the formula, in bytes.
	Offset int

	// Variable is the index in w, from 0, of its z. A constraint has its own number, from 0, in Constraint.
	Variable, Constraint int

	// Branches are the arguments of a Maximum, from 0, that may be taken. For abs(a), 0 is a and 1 is −a.
	Branches []int

	// Function is the number of its first function, and Functions how many it has.
	Function, Functions int
}

// IsConstraint reports whether it is an Inequality or an Equality.
func (t Tie) IsConstraint() bool { return t.Kind == Inequality || t.Kind == Equality }

// Lift returns the lifted form of f over a box, which has an interval for each variable. It decides at precision p
// which branches are ruled out, so a wider box or a lower precision gives more ties, and never a wrong form.
// If some part of f may be undefined in the box, or jump, the error is an [*Error] that wraps [bigmath.ErrDomain].
func (f *Formula) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*Lifted, error) {
	return f.lift(ctx, f.program, box, p)
}

// as returns f with a program that equals it where it is used.
func (f *Formula) as(program *graph.Program) *Formula {
	return &Formula{f.source, f.n, program, f.system}
}

func (f *Formula) lift(ctx context.Context, program *graph.Program, box []interval.Interval, p interval.Prec,
) (*Lifted, error) {
	if err := f.as(program).checkRequest(len(box), 0, bigmath.Prec(p)); err != nil {
		return nil, err
	}
	ranges, err := program.Over(ctx, box, p)
	if err != nil {
		return nil, f.located(err)
	}
	l := &Lifted{formula: f, x: slices.Clone(box), values: ranges.Output(0)}
	if program.Outputs() > 1 {
		l.constraints = f.system.tight(ranges)
	}
	l.lifting = sync.OnceValue(func() *graph.Lifting {
		return ranges.Lift(num.Map(l.constraints, func(tie Tie) int { return 1 + tie.Constraint }))
	})
	l.free = sync.OnceValue(func() *graph.Program {
		return l.lifting().Program(slices.Repeat([]int{Free}, len(l.lifting().Ties)))
	})
	l.program = l.free
	return l, nil
}

// Lift is [Formula.Lift]. For a box inside X it is often far quicker, since what X rules out is not looked at again.
func (l *Lifted) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*Lifted, error) {
	return l.formula.lift(ctx, l.source(box), box, p)
}

// Dim returns the number of entries of x.
func (l *Lifted) Dim() int { return l.formula.n }

// Taylor is [Formula.Taylor], up to rounding errors. At a point in X it is quicker in the same way.
func (l *Lifted) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if err := num.CheckPoint(x); err != nil {
		return nil, err
	}
	return l.formula.as(l.source(num.Map(x, interval.Point))).Taylor(x, order, p)
}

// source returns the shortest program that is known to equal f on a box.
func (l *Lifted) source(box []interval.Interval) *graph.Program {
	if l.formula.program.Outputs() == 1 && slices.EqualFunc(box, l.x, interval.Interval.Inside) {
		return l.lifting().Source
	}
	return l.formula.program
}

func (l *Lifted) checkRequest(n int, p interval.Prec) error {
	return l.formula.as(l.lifting().Source).checkRequest(n, 0, bigmath.Prec(p))
}

// Formula returns f.
func (l *Lifted) Formula() *Formula { return l.formula }

// System returns that of which f is the penalty, or nil.
func (l *Lifted) System() *System { return l.formula.system }

// Range returns an interval that holds f(x) for all x in X.
func (l *Lifted) Range() interval.Interval { return l.values }

// Box returns X × Z, where Z holds z(x) for all x in X.
func (l *Lifted) Box() []interval.Interval {
	return slices.Concat(l.x, num.Map(l.lifting().Ties, func(tie graph.Tie) interval.Interval { return tie.Range }))
}

// At returns a point w = (x, z) whose z is z(x) to about p bits.
func (l *Lifted) At(ctx context.Context, x bigmath.Vector, p interval.Prec) (bigmath.Vector, error) {
	if err := cmp.Or(l.checkRequest(len(x), p), num.CheckPoint(x)); err != nil {
		return nil, err
	}
	z, err := l.lifting().Variables(ctx, num.Map(x, interval.Point), p)
	return append(bigmath.Clone(x), num.Map(z, interval.Interval.Mid)...), l.formula.located(err)
}

// Ties returns the ties. Each comes after those inside its arguments.
func (l *Lifted) Ties() []Tie {
	ties, function := make([]Tie, len(l.lifting().Ties)), 1
	for k, tie := range l.lifting().Ties {
		ties[k] = Tie{
			Kind: tie.Kind, Offset: int(tie.Pos), Variable: len(l.x) + k, Branches: slices.Clone(tie.Branches),
			Function: function, Functions: tie.Functions,
		}
		function += tie.Functions
	}
	for k, tie := range l.constraints {
		tie.Function, tie.Functions = function+k, 1
		ties = append(ties, tie)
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
	ties := l.Ties()
	if len(chosen) != len(ties) {
		return nil, fmt.Errorf("there are %d choices for %d ties", len(chosen), len(ties))
	}
	for k, branch := range chosen {
		if branch != Free && !slices.Contains(ties[k].Branches, branch) {
			return nil, fmt.Errorf("tie %d has the branches %v, and not %d", k, ties[k].Branches, branch)
		}
	}
	form, chosen := *l, slices.Clone(chosen)
	if form.program = l.free; slices.ContainsFunc(chosen, func(branch int) bool { return branch != Free }) {
		form.program = sync.OnceValue(func() *graph.Program { return l.lifting().Program(chosen) })
	}
	return &form, nil
}

// Turn returns the form in which tie k, an [Eigenvalue], has the functions V·S·Vᵀ in place of S, for V = bases[k]. That
// is positive semidefinite too. A tie whose basis is nil stays as it is. The caller leaves the bases alone from now on.
func (l *Lifted) Turn(bases []bigmath.Matrix) (*Lifted, error) {
	ties, byFunction := l.Ties(), map[int]bigmath.Matrix{}
	if len(bases) != len(ties) {
		return nil, fmt.Errorf("there are %d bases for %d ties", len(bases), len(ties))
	}
	for k, basis := range bases {
		if basis == nil {
			continue
		}
		unfit := func(row bigmath.Vector) bool { return len(row) != len(basis) || num.CheckPoint(row) != nil }
		if ties[k].Kind != Eigenvalue || len(basis) != symmetric.Rows(ties[k].Functions) ||
			slices.ContainsFunc(basis, unfit) {
			return nil, fmt.Errorf("tie %d is no eigenvalue with a basis of that shape", k)
		}
		byFunction[ties[k].Function] = basis
	}
	form := *l
	if len(byFunction) > 0 {
		form.program = sync.OnceValue(func() *graph.Program { return l.program().Turned(byFunction) })
	}
	return &form, nil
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
	switch size := len(l.x) + len(l.lifting().Ties); {
	case len(w) != size:
		return nil, fmt.Errorf("the box has %d intervals, but the lifted form has %d variables", len(w), size)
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
	return enclosures, l.formula.located(err)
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
	if err = l.checkRequest(l.formula.n, p); err == nil {
		s.Faint, s.Span, err = l.program().Sizes(ctx, l.Box(), p)
	}
	return s, l.formula.located(err)
}

// Functions returns the number of functions: F and all the s.
func (l *Lifted) Functions() int { return l.program().Outputs() }
