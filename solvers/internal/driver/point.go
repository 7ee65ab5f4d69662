package driver

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Point is what the oracle says at X.
type Point struct {
	X        bigmath.Vector
	F        *big.Float
	Gradient bigmath.Vector
	Hessian  bigmath.Matrix // nil unless order 2 was asked for
}

// nudgeBits: a point without derivatives is moved by a thousandth of the step that led to it, which spoils no test.
const nudgeBits = 10

// At evaluates f to order 1 or 2 at x or, if f has no derivatives there, at a point whose distance
// from x is small beside the length of the step that led to x.
func (o *Outer) At(x bigmath.Vector, order int, step *big.Float) (Point, error) {
	cut, err := o.Cut(o.P.RoundVec(x), order, o.P, bigmath.Ldexp(step, -nudgeBits))
	if err != nil {
		return Point{}, err
	}
	at := Point{X: cut.At, F: cut.Model.Value(), Gradient: cut.Model.Gradient()}
	if order > 1 {
		if err := o.CheckHessian(o.P); err != nil {
			return Point{}, err
		}
		at.Hessian = cut.Model.Hessian()
	}
	return at, nil
}

// Spread returns the largest distance of the points from x.
func Spread(points []Point, x bigmath.Vector) *big.Float {
	return num.Largest(points, func(at Point) *big.Float { return num.Distance(at.X, x) })
}

// EntryAt returns the entry of a trace for a point.
func (o *Outer) EntryAt(at Point) solvers.Step { return solvers.Step{X: at.X, F: at.F, Precision: o.P} }

// Noise returns the change of f near a point that rounding its value and its argument can cause.
func (o *Outer) Noise(at Point) *big.Float {
	size := num.MulAdd(coarse.Norm(at.Gradient), coarse.Norm(at.X), bigmath.Abs(at.F))
	return bigmath.Ldexp(size, -int(o.P))
}

// Hidden reports whether a decrease from a point is too small to steer a method. An automatic
// precision gives up half its guard bits first, so that rounding never decides a step.
func (o *Outer) Hidden(at Point, decrease *big.Float) bool {
	margin := 0
	if !o.Fixed() {
		margin = int(o.Guard()) / 2
	}
	return !num.Less(bigmath.Ldexp(o.Noise(at), margin), decrease)
}

// Unresolved is the outcome of a step that rounding errors defeated.
func (o *Outer) Unresolved() Outcome {
	if !o.Fixed() {
		return Stalled("the method finds no lower point")
	}
	stop := run.Stopf(solvers.OutOfPrecision, "%d digits show no further decrease of f", o.P.Digits())
	return Outcome{Stuck: stop.Advise(run.MorePrecision)}
}

// Stalled is the outcome of a step that failed for the given reason.
func Stalled(reason string) Outcome {
	return Outcome{Stuck: &run.Stop{Status: solvers.Stalled, Message: reason, Advice: evidence.TryAuto}}
}
