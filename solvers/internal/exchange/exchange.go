// Package exchange minimises a formula with a maximum over an interval. Each step minimises the largest of the models
// of its peaks in a trust region. Nothing rests on what it returns.
//
// While there are too few peaks to hold x, the points of a grid stand in for those to come. Where n + 1 peaks meet,
// models of order 1 are enough, and a step is one of Remez's second algorithm. Where fewer meet, the minimiser
// depends on curvature, and the models get order 2. Either way the last steps converge quadratically.
package exchange

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

const coarse = num.Coarse

// A point has f and the models of its pieces.
type point struct {
	x     bigmath.Vector
	value *big.Float
	expr.Cuts
}

// A move is the minimiser of those in a region.
type move struct {
	step              bigmath.Vector
	length, predicted *big.Float // the decrease of the model
	interior          bool
}

type iteration struct {
	*run.Run
	p      bigmath.Prec
	order  int
	failed bool // the last step did, so the peaks alone are not to be trusted
}

const (
	// mostSteps and mostFailures in a row bound a run that does not converge fast. The descent then takes over.
	mostSteps, mostFailures = 300, 6
	// After linearFailures in all, a point with too few peaks gets models of order 2. After anyFailures every point
	// does, since peaks may be alike, as at both ends of a period.
	linearFailures, anyFailures = 3, 8
	// corrections is how many more steps may follow one that raised f. In a curved valley they lead back to its floor.
	corrections = 3
	// A step has to gain 1/16 of what was predicted, and with half of that the radius grows.
	acceptBits, faithfulBits = 4, 1
	// bitsEach: a power basis loses about that many bits with each degree, and the error of its best fit gains as many.
	bitsEach = 4
)

// Minimise iterates from x, and passes each point that it accepts to record. It returns the last one, and whether that
// seems to be within the tolerance of a minimiser. The point is nil if f has no maximum over an interval.
func Minimise(r *run.Run, x bigmath.Vector, radius *big.Float, record func(solvers.Step) error,
) (end bigmath.Vector, converged bool, err error) {
	it := &iteration{Run: r, p: r.Prec(float64(bitsEach * len(x))), order: 1}
	here, err := it.at(x)
	if here == nil {
		return nil, false, err
	}
	for steps, failures, inRow := 0, 0, 0; steps < mostSteps && inRow < mostFailures; steps++ {
		m := it.solve(here, radius)
		switch {
		case m == nil:
			return here.x, false, r.Interrupted()
		case m.interior && it.isLast(here, m):
			return it.p.AddVec(here.x, m.step), true, nil
		}
		next, err := it.follow(here, m, radius)
		if it.failed = next == nil; it.failed && err == nil {
			radius, failures, inRow = bigmath.Ldexp(m.length, -2), failures+1, inRow+1
			curved := failures >= anyFailures || failures >= linearFailures && len(here.Peaks) <= len(x)
			if curved && r.CheckHessian(it.p) == nil {
				it.order = 2
			}
			if here.Own.Order() < it.order || here.Grid == nil {
				next, err = it.at(here.x)
			}
			if err == nil {
				here = cmp.Or(next, here)
				continue
			}
		}
		if err != nil {
			return here.x, false, err
		}
		if !m.interior && num.Less(bigmath.Ldexp(m.predicted, -faithfulBits), coarse.Sub(here.value, next.value)) {
			radius = bigmath.Ldexp(radius, 2)
		}
		here, inRow = next, 0
		if err := record(solvers.Step{X: here.x, F: here.value, Radius: radius, Precision: it.p}); err != nil {
			return here.x, false, err
		}
	}
	return here.x, false, nil
}

// at returns nil where f has no value, or no derivatives.
func (it *iteration) at(x bigmath.Vector) (*point, error) {
	enough := len(x) + 1
	if it.failed {
		enough = math.MaxInt
	}
	cuts, err := it.Formula().Cuts(it.Context(), x, it.order, enough, it.p)
	if err == nil && cuts.Own == nil {
		return nil, nil
	}
	if spent := it.Spend(); spent != nil || err != nil {
		return nil, spent
	}
	return &point{x, cuts.Own.Value(), cuts}, nil
}

// solve returns nil if the subproblem fails.
func (it *iteration) solve(at *point, radius *big.Float) *move {
	program, origin := multivariate.NewSubproblem(len(at.x), multivariate.Ball), bigmath.Zeros(len(at.x))
	for i, cut := range slices.Concat(at.Peaks, at.Grid, []*tensor.Model{at.Own}) {
		if program.Add(cut.Zoom(origin, radius, at.value, it.p)) != nil {
			return nil
		}
		if i < len(at.Peaks) {
			program.Expect()
		}
	}
	found, err := program.Solve(it.Context(), nil, it.p)
	if err != nil {
		return nil
	}
	length := coarse.Norm(found.Point)
	return &move{
		step: it.p.Scale(radius, found.Point), length: coarse.Mul(radius, length),
		predicted: bigmath.Neg(coarse.Mul(radius, found.Value)), interior: num.Less(length, big.NewFloat(parameter.Boundary)),
	}
}

// depth returns the bits that the point after an interior step has right. Its error is about the length of the step,
// times the share of f that a linear model gains on it, or times that length again.
func (it *iteration) depth(at *point, m *move) float64 {
	length := num.Bits(num.Size(at.x), m.length)
	return length + min(length, num.Bits(bigmath.Abs(at.value), bigmath.Abs(m.predicted))/float64(at.Own.Order()))
}

// isLast reports whether an interior step ends well within the tolerance, at a precision that would have shown if not.
func (it *iteration) isLast(at *point, m *move) bool {
	const spareBits = 32
	goal := num.Bits(num.Size(at.x), it.Tol)
	return m.length.Sign() == 0 || it.depth(at, m) > goal+spareBits && at.Own.Prec() >= it.Prec(goal)
}

// follow takes a step, and corrections if need be. It returns nil unless that gains enough.
func (it *iteration) follow(from *point, m *move, radius *big.Float) (*point, error) {
	enough := it.p.Sub(from.value, bigmath.Ldexp(m.predicted, -acceptBits))
	for k, at := 0, from; m != nil; k++ {
		if it.failed = it.failed && !m.interior; m.interior { // the step from the next point doubles its bits
			depth := min(2*it.depth(at, m), num.Bits(num.Size(at.x), it.Tol)) * float64(it.order)
			it.p = max(it.p, it.Prec(depth+float64(bitsEach*len(at.x))))
		}
		next, err := it.at(it.p.AddVec(at.x, m.step))
		switch {
		case next == nil:
			return nil, err
		case num.Less(next.value, enough):
			return next, nil
		case k == corrections || k > 0 && !num.Less(next.value, at.value):
			return nil, nil
		}
		at, m = next, it.solve(next, bigmath.Ldexp(bigmath.Min(radius, m.length), -1))
	}
	return nil, nil
}
