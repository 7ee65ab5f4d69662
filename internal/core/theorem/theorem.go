// Package theorem proves, in interval arithmetic, that a local minimiser of a formula lies near a point. It searches
// for nothing: a [Witness] brings all that the proof needs, and however wrong that is, no false conclusion follows.
//
// Let X be the box of half-width R around x̃, on which f is continuous. Suppose that every x in X with f(x) ≤ f(x̃)
// lies within some r < R of x̃. The least value of f on X is then taken within r of x̃, and so inside X, at a local
// minimiser. In one variable it is enough that f is higher at both ends of X than at x̃. Otherwise case.go finds r.
//
// Under constraints f is their exact penalty, and f(x̃) gives way to the value at a point that is proved feasible.
// The least value over the feasible points of X is at most that, and so is taken within r of x̃ too.
//
// docs/verdicts.md has the whole argument.
package theorem

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Function is a formula, or anything else that has a lifted form.
type Function interface {
	Dim() int
	Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*expr.Lifted, error)
}

// A Witness is the data of a proof.
type Witness struct {
	Precision interval.Prec
	Centre    bigmath.Vector // x̃
	HalfWidth *big.Float     // R

	// Cases has one for each choice of branches at the ties that are split. It is empty for a proof from the ends.
	Cases []Case

	// Feasible is needed if f is a penalty. Relaxed waives it, and then the conclusion is about the penalty alone.
	Feasible *Feasible
	Relaxed  bool
}

// A Conclusion says that a local minimiser lies within Radius of the centre, and that its value lies in Value.
type Conclusion struct {
	Radius *big.Float
	Value  interval.Interval
}

// Box returns the numbers within the half-width of each coordinate of x.
func Box(x bigmath.Vector, halfWidth *big.Float, p interval.Prec) []interval.Interval {
	spread := interval.New(bigmath.Neg(halfWidth), halfWidth)
	return num.Map(x, func(a *big.Float) interval.Interval { return p.Add(interval.Point(a), spread) })
}

// Value encloses f(x).
func Value(ctx context.Context, f Function, x bigmath.Vector, p interval.Prec) (interval.Interval, error) {
	lifted, err := f.Lift(ctx, Points(x...), p)
	if err != nil {
		return interval.Interval{}, err
	}
	return lifted.Range(), nil
}

// Check returns what the witness proves, or the condition that fails.
func (w *Witness) Check(ctx context.Context, f Function) (Conclusion, error) {
	return w.check(ctx, f, Case.curved)
}

// A bound draws the conclusion of one case from the lifted form, w̃ and f(x̃).
type bound func(Case, context.Context, *expr.Lifted, bigmath.Vector, interval.Interval, interval.Prec,
) (Conclusion, error)

func (w *Witness) check(ctx context.Context, f Function, conclude bound) (Conclusion, error) {
	if w.HalfWidth.Sign() <= 0 {
		return Conclusion{}, errors.New("the half-width of the box is not positive")
	}
	lifted, err := f.Lift(ctx, Box(w.Centre, w.HalfWidth, w.Precision), w.Precision)
	if err != nil {
		return Conclusion{}, fmt.Errorf("f is not shown to be defined and continuous on the box: %w", err)
	}
	atCentre, err := w.reached(ctx, f)
	switch {
	case err != nil:
		return Conclusion{}, err
	case len(w.Cases) == 0:
		return w.fromEnds(ctx, f, lifted, atCentre)
	}
	if err := cover(w.Cases, lifted.Ties()); err != nil {
		return Conclusion{}, err
	}
	point, err := lifted.At(ctx, w.Centre, w.Precision)
	if err != nil {
		return Conclusion{}, err
	}
	whole := Conclusion{new(big.Float), atCentre}
	for i, c := range w.Cases {
		part, err := conclude(c, ctx, lifted, point, atCentre, w.Precision)
		if err != nil && len(w.Cases) > 1 {
			err = fmt.Errorf("in case %d, %w", i+1, err)
		}
		if err != nil {
			return Conclusion{}, err
		}
		whole = Conclusion{bigmath.Max(whole.Radius, part.Radius), interval.Hull(whole.Value, part.Value)}
	}
	if whole.Radius.Cmp(w.HalfWidth) >= 0 {
		return Conclusion{}, fmt.Errorf("the radius %s is not less than the half-width %s of the box",
			bigmath.Format(whole.Radius, 3), bigmath.Format(w.HalfWidth, 3))
	}
	return whole, nil
}

// fromEnds is the proof in one variable, which needs no derivatives.
func (w *Witness) fromEnds(ctx context.Context, f Function, lifted *expr.Lifted, atCentre interval.Interval,
) (Conclusion, error) {
	if len(w.Centre) != 1 {
		return Conclusion{}, errors.New("a proof in several variables needs at least one case")
	}
	p := w.Precision
	left, right := lifted.Box()[0].Ends()
	for _, end := range (bigmath.Vector{left, right}) {
		atEnd, err := Value(ctx, f, bigmath.Vector{end}, p)
		if err != nil {
			return Conclusion{}, err
		}
		if p.Sub(atEnd, atCentre).Sign() <= 0 {
			return Conclusion{}, errors.New("f is not shown to be higher at both ends of the box than at its centre")
		}
	}
	radius := num.Upper(interval.Abs(p.Sub(lifted.Box()[0], interval.Point(w.Centre[0]))))
	return Conclusion{radius, interval.Min(lifted.Range(), atCentre)}, nil
}

// cover returns an error unless each choice of a branch at every tie belongs to a case. That is so if no two cases
// share a choice, and their shares of all choices add up to 1.
func cover(cases []Case, ties []expr.Tie) error {
	sum := new(big.Rat)
	for i, c := range cases {
		if len(c.Branches) != len(ties) {
			return fmt.Errorf("a case has %d branches, but the box has %d ties", len(c.Branches), len(ties))
		}
		share := big.NewRat(1, 1)
		for k, branch := range c.Branches {
			if branch != expr.Free { // Lifted.Choose refuses a branch that the tie does not have
				share.Mul(share, big.NewRat(1, int64(max(1, len(ties[k].Branches)))))
			}
		}
		for j, other := range cases[:i] {
			if !apart(c.Branches, other.Branches) {
				return fmt.Errorf("cases %d and %d overlap", j+1, i+1)
			}
		}
		sum.Add(sum, share)
	}
	if sum.Cmp(big.NewRat(1, 1)) != 0 {
		return errors.New("the cases do not cover all branches")
	}
	return nil
}

func apart(a, b []int) bool {
	for k := range a {
		if a[k] != b[k] && a[k] != expr.Free && b[k] != expr.Free {
			return true
		}
	}
	return false
}

// Norm encloses the Euclidean norm of x.
func Norm(x []interval.Interval, p interval.Prec) interval.Interval {
	var sum interval.Interval
	for _, a := range x {
		sum = p.Add(sum, p.Mul(interval.Abs(a), interval.Abs(a)))
	}
	root, _ := p.Sqrt(sum) // the sum is not negative
	return root
}

// DistanceDigits is how well a distance is enclosed. The distanceBits give that with some to spare.
const DistanceDigits, distanceBits = 30, interval.Prec(128)

// Distance encloses ‖x − y‖, however near they are.
func Distance(x, y []interval.Interval) interval.Interval {
	const p = distanceBits
	return Norm(num.Build(len(x), func(i int) interval.Interval { return p.Sub(x[i], y[i]) }), p)
}

// Widened returns a bound for x, given that one holds for y: that bound plus their distance.
func Widened(bound *big.Float, x, y []interval.Interval) *big.Float {
	return num.Upper(distanceBits.Add(interval.Point(bound), Distance(x, y)))
}

// Points returns the entries of x as intervals.
func Points(x ...*big.Float) []interval.Interval { return num.Map(x, interval.Point) }
