package theorem

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Feasible claims that a point within Radius of Point meets all constraints.
type Feasible struct {
	Point  bigmath.Vector
	Radius *big.Float
}

// SystemOf returns the system of which f is the penalty, or nil unless that has constraints.
func SystemOf(f interface{ Dim() int }) *expr.System {
	if penalty, ok := f.(interface{ System() *expr.System }); ok {
		if system := penalty.System(); system != nil && system.Len() > 0 {
			return system
		}
	}
	return nil
}

// Violations encloses max(0, c) or |c| for each constraint over a box.
func Violations(ctx context.Context, system *expr.System, box []interval.Interval, p interval.Prec,
) ([]interval.Interval, error) {
	values, err := system.Values(ctx, box, p)
	list := system.List()
	return num.Build(len(values), func(j int) interval.Interval {
		if list[j].Equality {
			return interval.Abs(values[j])
		}
		return interval.Max(values[j], interval.Interval{})
	}), err
}

// Check returns an error unless the claim is proved. Each constraint has to hold all over the box Y of that
// half-width, or else be one of a set that is shown to have a common zero there.
func (y *Feasible) Check(ctx context.Context, system *expr.System, p interval.Prec) error {
	if y.Radius.Sign() < 0 {
		return errors.New("the radius around the feasible point is negative")
	}
	violations, err := Violations(ctx, system, Box(y.Point, y.Radius, p), p)
	if err != nil {
		return fmt.Errorf("the constraints are not shown to be defined around the feasible point: %w", err)
	}
	var open []int
	for j, violation := range violations {
		if !violation.IsZero() {
			open = append(open, j)
		}
	}
	if err = y.solves(ctx, system, open, p); err == nil {
		return nil
	}
	basis, basisErr := system.Basis(ctx, open)
	if basisErr != nil || len(basis) == len(open) {
		return errors.Join(basisErr, err)
	}
	return y.solves(ctx, system, basis, p)
}

// solves shows that the vector h of some constraints' functions has a zero within the radius ε of the point y.
//
// Suppose that J·Jᵀ ⪰ σ²I for each Jacobian J of h over Y, and that ‖h(y)‖ < σ·ε. Then ‖h(x)‖ + σ'·‖x − y‖, for a σ'
// just below σ, is least inside the ball. There h = 0, since anywhere else ‖h‖ has a slope of at least σ.
func (y *Feasible) solves(ctx context.Context, system *expr.System, constraints []int, p interval.Prec) error {
	if len(constraints) == 0 {
		return nil
	}
	at, err := system.Values(ctx, Points(y.Point...), p)
	if err != nil {
		return err
	}
	residual := num.Upper(Norm(num.Map(constraints, func(j int) interval.Interval { return at[j] }), p))
	if residual.Sign() == 0 {
		return nil
	}
	sigma, err := p.Quo(interval.Point(bigmath.Ldexp(residual, 1)), interval.Point(y.Radius))
	if err != nil {
		return errors.New("the feasible point is not shown to meet the constraints")
	}
	columns, err := y.jacobian(ctx, system, constraints, p)
	if err != nil {
		return err
	}
	gram := newMatrix(len(constraints), p)
	for row := range constraints {
		gram.add(row, row, interval.Interval{})
	}
	gram.addSquares(slices.Repeat([]interval.Interval{interval.Int(1)}, len(columns)), columns)
	if gram.exceeds(ctx, p.Mul(sigma, sigma)) != nil {
		return errors.New("the constraints are not shown to have a solution next to the feasible point")
	}
	return nil
}

// jacobian encloses the columns of that of some constraints over Y, up to its sign. A row stands for a variable.
func (y *Feasible) jacobian(ctx context.Context, system *expr.System, constraints []int, p interval.Prec,
) ([][]expr.Partial, error) {
	lifted, err := system.Lift(ctx, false, Box(y.Point, y.Radius, p), p)
	if err != nil {
		return nil, err
	}
	over, err := lifted.Enclose(ctx, lifted.Box(), 1, p)
	if err != nil {
		return nil, err
	}
	columns := map[int][]expr.Partial{}
	for _, tie := range lifted.Ties() {
		row, wanted := slices.BinarySearch(constraints, tie.Constraint)
		if !wanted || !tie.IsConstraint() {
			continue
		}
		if slices.ContainsFunc(lifted.Variables(tie.Function), func(i int) bool { return i >= len(y.Point) }) {
			return nil, errors.New("a constraint that has to be solved is not smooth around the feasible point")
		}
		for _, d := range over[tie.Function].Gradient {
			i := d.Variables[0]
			columns[i] = append(columns[i], expr.Partial{Variables: []int{row}, Value: d.Value})
		}
	}
	return num.Map(slices.Sorted(maps.Keys(columns)), func(i int) []expr.Partial { return columns[i] }), nil
}

// reached encloses f at a point of the box that may be compared with: its centre or, under constraints, a feasible one.
func (w *Witness) reached(ctx context.Context, f Function) (interval.Interval, error) {
	system, y, p := SystemOf(f), w.Feasible, w.Precision
	switch {
	case y == nil && (system == nil || w.Relaxed):
		return Value(ctx, f, w.Centre, p)
	case y == nil || system == nil:
		return interval.Interval{}, errors.New("a witness has a feasible point just if there are constraints")
	}
	box := Box(y.Point, y.Radius, p)
	if !slices.EqualFunc(box, Box(w.Centre, bigmath.Ldexp(w.HalfWidth, -1), p), interval.Interval.Inside) {
		return interval.Interval{}, errors.New("the feasible point does not lie well inside the box")
	}
	if err := y.Check(ctx, system, p); err != nil {
		return interval.Interval{}, err
	}
	lifted, err := f.Lift(ctx, box, p)
	if err != nil {
		return interval.Interval{}, err
	}
	return lifted.Range(), nil
}
