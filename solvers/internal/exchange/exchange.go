// Package exchange minimises a formula with a maximum over an interval, by linear programs on the tangents of its
// pieces in a trust region. Nothing rests on what it returns.
//
// Far from a minimiser the pieces are those of a grid. Near one they are those of the peaks, and where n + 1 peaks
// meet, a step is one of Remez's second algorithm, which converges quadratically. Where fewer meet, the minimiser
// depends on curvature, and the exchange gives up.
package exchange

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

const coarse = num.Coarse

// A point has f and the tangents of its pieces.
type point struct {
	x        bigmath.Vector
	value    *big.Float
	tangents []*tensor.Model
}

// A move is the solution of the linear program at a point.
type move struct {
	step              bigmath.Vector
	length, predicted *big.Float // the decrease of the model
	vertex            bool       // it ends inside its region
}

type iteration struct {
	*run.Run
	p    bigmath.Prec
	grid bool
}

const (
	// mostSteps and mostFailures bound a run that does not converge fast, and that the descent then takes over.
	mostSteps, mostFailures = 200, 12
	// corrections is how many more steps may follow one that raised f. In a curved valley they lead back to its floor.
	corrections = 3
	// acceptBits and faithfulBits: a step has to gain 1/16 of what was predicted, and with half the radius grows.
	acceptBits, faithfulBits = 4, 1
	// settledBits: once a step can gain less than 1/16 of f, the peaks are all there, and the grid has done its work.
	settledBits = 4
	// bitsEach: a power basis loses about that many bits with each degree, and the error of its best fit gains as many.
	bitsEach = 4
)

// Minimise iterates from x, and passes each point that it accepts to record. It returns the last one, and whether that
// seems to be within tol of a minimiser. The point is nil if f has no maximum over an interval.
func Minimise(r *run.Run, x bigmath.Vector, radius, tol *big.Float, record func(solvers.Step) error,
) (end bigmath.Vector, converged bool, err error) {
	it := &iteration{Run: r, p: r.Prec(float64(bitsEach * len(x))), grid: true}
	here, err := it.at(x)
	if here == nil {
		return nil, false, err
	}
	for steps, failures := 0, 0; steps < mostSteps && failures < mostFailures; steps++ {
		m := it.solve(here, radius)
		switch {
		case m == nil:
			return here.x, false, r.Interrupted()
		case m.vertex && it.isLast(here, m, tol):
			return it.p.AddVec(here.x, m.step), true, nil
		}
		next, err := it.follow(here, m, radius)
		switch {
		case err != nil:
			return here.x, false, err
		case next == nil:
			radius, it.grid, failures = bigmath.Ldexp(m.length, -2), true, failures+1
			continue
		case !m.vertex && num.Less(bigmath.Ldexp(m.predicted, -faithfulBits), coarse.Sub(here.value, next.value)):
			radius = bigmath.Ldexp(radius, 2)
		}
		here = next
		if err := record(solvers.Step{X: here.x, F: here.value, Radius: radius, Precision: it.p}); err != nil {
			return here.x, false, err
		}
	}
	return here.x, false, nil
}

// at returns nil where f has no value, or no tangents.
func (it *iteration) at(x bigmath.Vector) (*point, error) {
	tangents, err := it.Formula().Tangents(it.Context(), x, it.grid, it.p)
	if err == nil && len(tangents) == 0 {
		return nil, nil
	}
	if spent := it.Spend(); spent != nil || err != nil {
		return nil, spent
	}
	return &point{x, tangents[0].Value(), tangents}, nil
}

// solve returns nil if the linear program fails.
func (it *iteration) solve(at *point, radius *big.Float) *move {
	program, origin := multivariate.NewSubproblem(len(at.x), multivariate.Ball), bigmath.Zeros(len(at.x))
	for _, tangent := range at.tangents {
		if program.Add(tangent.Zoom(origin, radius, at.value, it.p)) != nil {
			return nil
		}
	}
	found, err := program.Solve(it.Context(), nil, it.p)
	if err != nil {
		return nil
	}
	length := coarse.Norm(found.Point)
	return &move{
		step: it.p.Scale(radius, found.Point), length: coarse.Mul(radius, length),
		predicted: bigmath.Neg(coarse.Mul(radius, found.Value)), vertex: num.Less(length, big.NewFloat(parameter.Boundary)),
	}
}

// isLast reports whether a step to a vertex leaves an error below tol. That is about its length times the share of f
// that it gains.
func (it *iteration) isLast(at *point, m *move, tol *big.Float) bool {
	const spareBits = 32
	share := bigmath.Min(coarse.Quo(bigmath.Abs(m.predicted), num.OrOne(bigmath.Abs(at.value))), bigmath.Int(1))
	left := coarse.Mul(m.length, bigmath.Max(share, bigmath.Min(m.length, bigmath.Int(1))))
	return num.Less(left, bigmath.Ldexp(tol, -spareBits)) && it.p >= it.Prec(num.Bits(num.Size(at.x), tol))-coarse ||
		m.length.Sign() == 0
}

// follow takes a step, and corrections if need be. It returns nil unless that gains enough.
func (it *iteration) follow(from *point, m *move, radius *big.Float) (*point, error) {
	enough := it.p.Sub(from.value, bigmath.Ldexp(m.predicted, -acceptBits))
	for k, at := 0, from; m != nil; k++ {
		if m.vertex { // the next point has twice the digits, and the one after that has to be seen from it
			gained := num.Bits(bigmath.Abs(at.value), bigmath.Abs(m.predicted))
			depth := min(num.Bits(num.Size(at.x), m.length)+3*gained, num.Bits(num.Size(at.x), it.Tol))
			it.p, it.grid = max(it.p, it.Prec(depth+float64(bitsEach*len(at.x)))), gained < settledBits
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
