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

// A point has the envelope of f, of some order and precision.
type point struct {
	*expr.Envelope
	x     bigmath.Vector
	order int
	p     bigmath.Prec
}

// A move is the minimiser of that in a region.
type move struct {
	step              bigmath.Vector
	length, predicted *big.Float // the decrease of the model
	interior          bool
}

type iteration struct {
	*run.Run
	p      bigmath.Prec
	order  int
	rises  int  // the steps that have not gained enough without a correction
	failed bool // the last step did, so the peaks alone are not to be trusted
}

const (
	// mostSteps and mostFailures in a row bound a run that does not converge fast. The descent then takes over.
	mostSteps, mostFailures = 300, 6
	// After linearRises in all, a point with too few peaks gets models of order 2. After anyRises every point does,
	// since peaks may be alike, as at both ends of a period.
	linearRises, anyRises = 3, 8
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
	for steps, failures := 0, 0; steps < mostSteps && failures < mostFailures; steps++ {
		m := it.solve(here, radius)
		switch {
		case m == nil:
			return here.x, false, r.Interrupted()
		case m.interior && it.isLast(here, m):
			return it.p.AddVec(here.x, m.step), true, nil
		}
		next, err := it.follow(here, m, radius)
		if it.failed = next == nil; it.failed && err == nil {
			radius, failures = bigmath.Ldexp(m.length, -2), failures+1
			if here.order < it.order || !here.Gridded {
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
		if !m.interior && num.Less(bigmath.Ldexp(m.predicted, -faithfulBits), coarse.Sub(here.Value, next.Value)) {
			radius = bigmath.Ldexp(radius, 2)
		}
		here, failures = next, 0
		if err := record(solvers.Step{X: here.x, F: here.Value, Radius: radius, Precision: it.p}); err != nil {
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
	envelope, err := it.Formula().Envelope(it.Context(), x, it.order, enough, it.p)
	if err == nil && envelope == nil {
		return nil, nil
	}
	if spent := it.Spend(); spent != nil || err != nil {
		return nil, spent
	}
	return &point{envelope, x, it.order, it.p}, nil
}

// solve minimises the envelope by cutting planes, and returns nil if that fails. The first cuts are all that one
// maximum needs. More come from the kinks outside it, such as those of a penalty, and from other maxima.
func (it *iteration) solve(at *point, radius *big.Float) (m *move) {
	const roundsEach, leastRounds = 8, 32 // a vertex takes a cut for each variable, and a few more to find
	origin := bigmath.Zeros(len(at.x))
	program, cutsAt := multivariate.NewSubproblem(len(origin), multivariate.Ball), at.Cutter()
	cuts, err := cutsAt(origin)
	for round := 0; err == nil && round < leastRounds+roundsEach*len(origin); round++ {
		for _, cut := range cuts {
			if program.Add(cut.Zoom(origin, radius, at.Value, it.p)) != nil {
				return nil
			}
			if cut.IsSummit {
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
func (it *iteration) cutsOff(at *point, m *move, cut *tensor.Model, scale, radius *big.Float) bool {
	const shareBits, noiseBits = 40, 32 // of the predicted decrease; of the precision
	noise := bigmath.Ldexp(num.MulAdd(scale, radius, bigmath.Abs(at.Value)), noiseBits-int(at.p))
	slack := bigmath.Max(noise, bigmath.Ldexp(m.predicted, -shareBits))
	end, _, _ := cut.At(m.step, 0, it.p)
	return num.Less(slack, it.p.Add(it.p.Sub(end, at.Value), m.predicted)) &&
		num.Less(it.p.Sub(cut.Value(), at.Value), slack)
}

// depth returns the bits that the point after an interior step has right. Its error is about the length of the step,
// times the share of f that a linear model gains on it, or times that length again.
func (it *iteration) depth(at *point, m *move) float64 {
	length := num.Bits(num.Size(at.x), m.length)
	return length + min(length, num.Bits(bigmath.Abs(at.Value), bigmath.Abs(m.predicted))/float64(at.order))
}

// isLast reports whether an interior step ends well within the tolerance, at a precision that would have shown if not.
func (it *iteration) isLast(at *point, m *move) bool {
	const spareBits = 32
	goal := num.Bits(num.Size(at.x), it.Tol)
	return m.length.Sign() == 0 || it.depth(at, m) > goal+spareBits && at.p >= it.Prec(goal)
}

// follow takes a step, and corrections if need be. It returns nil unless that gains enough.
func (it *iteration) follow(from *point, m *move, radius *big.Float) (*point, error) {
	enough := it.p.Sub(from.Value, bigmath.Ldexp(m.predicted, -acceptBits))
	for k, at := 0, from; m != nil; k++ {
		if it.failed = it.failed && !m.interior; m.interior { // the step from the next point doubles its bits
			depth := min(2*it.depth(at, m), num.Bits(num.Size(at.x), it.Tol)) * float64(it.order)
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
func (it *iteration) rise(from *point) {
	it.rises++
	curved := it.rises >= anyRises || it.rises >= linearRises && from.Summits <= len(from.x)
	if curved && it.CheckHessian(it.p) == nil {
		it.order = 2
	}
}
