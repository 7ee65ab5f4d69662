// Package exchange minimises a formula with maxima over intervals. Each step minimises its envelope, in which they are
// the largest of the models of their peaks, in a trust region. Nothing rests on what it returns.
//
// While there are too few peaks to hold x, the points of a grid stand in for those to come. Where n + 1 peaks meet,
// models of order 1 are enough, and a step is one of Remez's second algorithm. Where fewer meet, the minimiser
// depends on curvature, and the models get order 2. Either way the last steps converge quadratically. They do not where
// a peak is the tip of a cone, as at a multiple eigenvalue. There it pauses, so that the lifted form can be tried.
package exchange

import (
	"cmp"
	"math"
	"math/big"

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

// A point has the envelope of f, in some detail and precision.
type point struct {
	*expr.Envelope
	expr.Detail
	x bigmath.Vector
	p bigmath.Prec
}

// A move is the minimiser of that in a region.
type move struct {
	step              bigmath.Vector
	length, predicted *big.Float // the decrease of the model
	interior          bool
}

// An Exchange is one run.
type Exchange struct {
	*run.Run
	here   *point
	radius *big.Float
	p      bigmath.Prec

	order, gridOrder int
	steps, widenings int  // the latter in a row
	rises            int  // the steps that have not gained enough without a correction
	failures         int  // in a row
	doubts           bool // after a failure the peaks alone are not trusted, until a step has succeeded or is interior
	pause            int  // the bits by which the radius has to lie below x for the next
}

const (
	// mostSteps and mostFailures in a row bound a run that does not converge fast. The descent then takes over.
	mostSteps, mostFailures = 300, 12
	// After linearRises in all, a point with too few peaks gets models of order 2. After anyRises every point does,
	// since peaks may be alike, as at both ends of a period.
	linearRises, anyRises = 3, 8
	// firstPause: from a radius of 1e-3 on, a step of order 2 fails only where the pieces are not what they seem.
	firstPause = 10
	// corrections is how many more steps may follow one that raised f. In a curved valley they lead back to its floor.
	corrections = 3
	// A step has to gain 1/16 of what was predicted, and with half of that the radius grows.
	acceptBits, faithfulBits = 4, 1
	// bitsEach: a power basis loses about that many bits with each degree, and the error of its best fit gains as many.
	bitsEach = 4
)

// New begins at x. It returns nil if f has no maximum over an interval, or no derivatives there.
func New(r *run.Run, x bigmath.Vector, radius *big.Float) (_ *Exchange, err error) {
	it := &Exchange{
		Run: r, radius: radius, p: r.Prec(float64(bitsEach * len(x))), order: 1, gridOrder: 1, pause: firstPause,
	}
	if it.here, err = it.at(x); it.here == nil {
		return nil, err
	}
	return it, nil
}

// An End is where Advance has stopped. With neither of the other fields, the exchange can do no more.
type End struct {
	X      bigmath.Vector
	Within *big.Float // it has converged: a minimiser seems to lie that near, which is the tolerance or less
	Reach  *big.Float // of a pause: one seems to lie that near, and Advance may be called again
}

// Advance iterates, and passes each point that it accepts to record.
func (it *Exchange) Advance(record func(solvers.Step) error) (End, error) {
	const reachBits = 6 // the last step that gained may have been that much longer than the radius now is
	for ; it.steps < mostSteps && it.failures < mostFailures; it.steps++ {
		here := it.here
		m := it.solve(here, it.radius)
		switch {
		case m == nil:
			return End{X: here.x}, it.Interrupted()
		case m.interior && it.isLast(here, m):
			return End{X: it.p.AddVec(here.x, m.step), Within: it.goal(here, m)}, nil
		}
		next, err := it.follow(here, m, it.radius)
		switch {
		case err != nil:
		case next != nil:
			faithful := num.Less(bigmath.Ldexp(m.predicted, -faithfulBits), coarse.Sub(here.Value, next.Value))
			it.widen(!m.interior && faithful)
			it.here, it.failures, it.doubts = next, 0, false
			err = record(solvers.Step{X: next.x, F: next.Value, Radius: it.radius, Precision: it.p})
		default:
			it.widen(false)
			it.radius, it.failures, it.doubts = bigmath.Ldexp(m.length, -2), it.failures+1, true
			if here.Order == 2 && num.Bits(num.Size(here.x), it.radius) > float64(it.pause) {
				it.pause, it.gridOrder = 2*it.pause, 2 // if that leads nowhere, the body may be nearly level in t
				return End{X: here.x, Reach: bigmath.Ldexp(it.radius, reachBits)}, nil
			}
			if here.Order < it.order || here.GridOrder < it.gridOrder || !here.Gridded {
				next, err = it.at(here.x)
				it.here = cmp.Or(next, here)
			}
		}
		if err != nil {
			return End{X: it.here.x}, err
		}
	}
	return End{X: it.here.x}, nil
}

// widen lets the radius grow after a step that it held back. After many in a row it grows ever faster, so that an f
// with no lower bound soon shows that.
func (it *Exchange) widen(held bool) {
	const steady = 32
	if it.widenings++; !held {
		it.widenings = 0
	} else {
		it.radius = bigmath.Ldexp(it.radius, 2<<min(max(0, it.widenings-steady), 8))
	}
}

// at returns nil where f has no value, or no derivatives.
func (it *Exchange) at(x bigmath.Vector) (*point, error) {
	detail := expr.Detail{Order: it.order, GridOrder: it.gridOrder, Enough: len(x) + 1}
	if it.doubts {
		detail.Enough = math.MaxInt
	}
	envelope, err := it.Formula().Envelope(it.Context(), x, detail, it.p)
	if err == nil && envelope == nil {
		return nil, nil
	}
	if spent := it.Spend(); spent != nil || err != nil {
		return nil, spent
	}
	return &point{envelope, detail, x, it.p}, nil
}

// solve minimises the envelope by cutting planes, and returns nil if that fails. The first cuts are all that one
// maximum needs. More come from the kinks outside it, such as those of a penalty, and from other maxima.
func (it *Exchange) solve(at *point, radius *big.Float) (m *move) {
	const roundsEach, leastRounds = 8, 32 // a vertex takes a cut for each variable, and a few more to find
	origin := bigmath.Zeros(len(at.x))
	program, cutsAt := multivariate.NewSubproblem(len(origin), multivariate.Ball), at.Cutter()
	cuts, err := cutsAt(origin)
	for round := 0; err == nil && round < leastRounds+roundsEach*len(origin); round++ {
		for _, cut := range cuts {
			if program.Add(cut.Zoom(origin, radius, at.Value, it.p)) != nil {
				return nil
			}
			if cut.IsLikely {
				program.Expect()
			}
		}
		found, failed := program.Solve(it.Context(), nil, it.p)
		if failed != nil {
			return nil
		}
		length := coarse.Norm(found.Point)
		m = &move{
			step: it.p.Scale(radius, found.Point), length: coarse.Mul(radius, length),
			predicted: bigmath.Neg(coarse.Mul(radius, found.Value)),
			interior:  num.Less(length, big.NewFloat(parameter.Boundary)),
		}
		if cuts, err = cutsAt(m.step); err == nil && !it.cutsOff(at, m, cuts[0].Model, program.Scale(), radius) {
			break
		}
	}
	return m
}

// cutsOff reports whether a cut lies above the end of a move, and not above f at the point, as at a concave kink.
func (it *Exchange) cutsOff(at *point, m *move, cut *tensor.Model, scale, radius *big.Float) bool {
	const shareBits, noiseBits = 40, 32 // of the predicted decrease; of the precision
	noise := bigmath.Ldexp(num.MulAdd(scale, radius, bigmath.Abs(at.Value)), noiseBits-int(at.p))
	slack := bigmath.Max(noise, bigmath.Ldexp(m.predicted, -shareBits))
	end, _, _ := cut.At(m.step, 0, it.p)
	return num.Less(slack, it.p.Add(it.p.Sub(end, at.Value), m.predicted)) &&
		num.Less(it.p.Sub(cut.Value(), at.Value), slack)
}

// depth returns the bits that the point after an interior step has right. Its error is about the length of the step,
// times the share of f that a linear model gains on it, or times that length again.
func (it *Exchange) depth(at *point, m *move) float64 {
	length := num.Bits(num.Size(at.x), m.length)
	return length + min(length, num.Bits(bigmath.Abs(at.Value), bigmath.Abs(m.predicted))/float64(at.Order))
}

// goal returns the distance from the minimiser that a step aims at. That is the tolerance, or less where the error of a
// good approximation is so small that a box of that size would blur its peaks. An exact fit has none to keep apart.
func (it *Exchange) goal(at *point, m *move) *big.Float {
	const clearBits, exactBits, leastBits = 48, 4, 128
	left := bigmath.Abs(it.p.Sub(at.Value, m.predicted))
	if !num.Less(bigmath.Ldexp(bigmath.Abs(at.Value), -exactBits), left) {
		return it.Tol
	}
	least := bigmath.Pow2(-leastBits - 2*bitsEach*len(at.x))
	return bigmath.Min(it.Tol, bigmath.Max(least, bigmath.Ldexp(coarse.Round(left), -clearBits)))
}

// isLast reports whether an interior step ends well within its goal, at a precision that would have shown if not.
func (it *Exchange) isLast(at *point, m *move) bool {
	const spareBits = 32
	goal := num.Bits(num.Size(at.x), it.goal(at, m))
	return m.length.Sign() == 0 || it.depth(at, m) > goal+spareBits && at.p >= it.Prec(goal)
}

// follow takes a step, and corrections if need be. It returns nil unless that gains enough.
func (it *Exchange) follow(from *point, m *move, radius *big.Float) (*point, error) {
	enough := it.p.Sub(from.Value, bigmath.Ldexp(m.predicted, -acceptBits))
	for k, at := 0, from; m != nil; k++ {
		if it.doubts = it.doubts && !m.interior; m.interior { // the step from the next point doubles its bits
			depth := min(2*it.depth(at, m), num.Bits(num.Size(at.x), it.goal(at, m))) * float64(it.order)
			it.p = max(it.p, it.Prec(depth+float64(bitsEach*len(at.x))))
		}
		next, err := it.at(it.p.AddVec(at.x, m.step))
		if next != nil && num.Less(next.Value, enough) {
			return next, nil
		} else if k == 0 {
			it.rise(from)
		}
		if next == nil || k == corrections || k > 0 && !num.Less(next.Value, at.Value) {
			return nil, err
		}
		at, m = next, it.solve(next, bigmath.Ldexp(bigmath.Min(radius, m.length), -1))
	}
	return nil, nil
}

// rise takes note of a step from a point that the models did not foresee.
func (it *Exchange) rise(from *point) {
	it.rises++
	curved := it.rises >= anyRises || it.rises >= linearRises && from.Summits <= len(from.x)
	if curved && it.CheckHessian(it.p) == nil {
		it.order = 2
	}
}
