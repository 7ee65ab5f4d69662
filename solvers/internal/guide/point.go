package guide

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Point is what the oracle says at X.
type Point struct {
	X        bigmath.Vector
	F        *big.Float
	Gradient bigmath.Vector
	Hessian  bigmath.Matrix // nil unless order 2 was asked for
}

// nudgeBits is how much shorter than the step that led to it a point without derivatives is moved.
const nudgeBits = 10

// At evaluates f to order 1 or 2 at x or, if f has no derivatives there, at a point whose distance
// from x is small beside the length of the step that led to x.
func (g *Guide) At(x bigmath.Vector, order int, step *big.Float) (Point, error) {
	cut, err := g.Cut(g.P.RoundVec(x), order, g.P, bigmath.Ldexp(step, -nudgeBits))
	if err != nil {
		return Point{}, err
	}
	at := Point{X: cut.At, F: cut.Model.Value(), Gradient: cut.Model.Gradient()}
	if order > 1 {
		at.Hessian = cut.Model.Hessian()
	}
	return at, nil
}

// Spread returns the largest distance of the points from x.
func Spread(points []Point, x bigmath.Vector) *big.Float {
	largest := new(big.Float)
	for _, at := range points {
		largest = bigmath.Max(largest, run.Distance(at.X, x))
	}
	return largest
}

// Entry returns the entry of a trace for a point.
func (g *Guide) Entry(at Point) solvers.Step { return solvers.Step{X: at.X, F: at.F, Precision: g.P} }

// Noise returns the change of f near a point that rounding its value and its argument can cause.
func (g *Guide) Noise(at Point) *big.Float {
	size := coarse.AddDot(bigmath.Abs(at.F), bigmath.Vector{coarse.Norm(at.Gradient)}, bigmath.Vector{coarse.Norm(at.X)})
	return bigmath.Ldexp(size, -int(g.P))
}

// Hidden reports whether a decrease from a point is too small to steer a method. An automatic
// precision gives up half its guard bits first, so that rounding never decides a step.
func (g *Guide) Hidden(at Point, decrease *big.Float) bool {
	margin := 0
	if !g.Fixed() {
		margin = int(g.Guard()) / 2
	}
	return !Less(bigmath.Ldexp(g.Noise(at), margin), decrease)
}

// Blurred is the outcome of a step that rounding errors defeated.
func (g *Guide) Blurred() Outcome {
	stop := &run.Stop{Status: solvers.Stalled, Message: "the method finds no lower point", Advice: tryAuto}
	if g.Fixed() {
		stop = &run.Stop{
			Status:  solvers.OutOfPrecision,
			Message: fmt.Sprintf("%d digits show no further decrease of f", g.P.Digits()),
			Advice:  run.MorePrecision,
		}
	}
	return Outcome{Stuck: stop}
}

// Stalled is the outcome of a step that failed for the given reason.
func Stalled(reason string) Outcome {
	return Outcome{Stuck: &run.Stop{Status: solvers.Stalled, Message: reason, Advice: tryAuto}}
}

const tryAuto = "go on from this point with the method auto"
