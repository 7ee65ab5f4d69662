package auto

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/descent"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// An iteration is one run: it looks at each move of the descent, and decides what to do next.
type iteration struct {
	*driver.Far
	descent    *descent.Descent
	localOrder int

	pending, last descent.Move   // of this round, and of the last one that moved
	reached       bigmath.Vector // by pending, before any jump
	steps         int
	atOrder       int            // steps since the order was raised
	linear        int            // steps in a row that contracted only linearly
	linearFrom    *big.Float     // the length of the step before them
	short         int            // steps in a row below shortBar
	shortBar      *big.Float     // far below the tolerance
	previous      bigmath.Vector // the point before the last move
	rayFrom       bigmath.Vector // the point at the last ray search
	plateau       bool           // the last long step changed f by next to nothing

	handOvers   int
	handOverBar *big.Float     // the next hand-over waits for a step shorter than this; nil at first
	checks      int            // that failed and showed no way down
	returns     int            // checks next to the one before
	checked     bigmath.Vector // the point of the last check
}

const (
	// The point is checked after shortSteps steps in a row that are 2^−shortBits of the tolerance. Even a linear
	// rate of 0.9999 is then within it, and one short step alone may be an accident.
	shortBits, shortSteps = 16, 3
	// maxChecks bounds the checks that fail without showing a lower point. Each waits for far shorter steps.
	maxChecks = 3
	// linearSteps of linear contraction raise the order; a quadratic rate shows itself in fewer.
	linearSteps = 10
	// rayEvery is the number of steps between two ray searches, which keeps their share of the calls small.
	rayEvery = 16
	// longBits: a step is long from 1/16 of the length scale on.
	longBits = 4
	// plateauBits: a long step is on a plateau if it changes f by less than 1e-77 of its size. A descent that ends
	// with such steps has run out onto a tail, not into a flat minimum.
	plateauBits = 256
	// noiseBits: a jump has to gain more than the last bits of f that rounding in a long formula can change.
	noiseBits = 32
)

func newIteration(far *driver.Far, localOrder int) *iteration {
	it := &iteration{
		Far: far, localOrder: localOrder, rayFrom: far.Start, shortBar: bigmath.Ldexp(far.Tol, -shortBits),
		descent: descent.New(far.Run, far.Start, 2, far.Radius, far.Length, far.Tol),
	}
	check := far.Check
	far.Check = func(q evidence.Question) (evidence.Finding, error) {
		finding, err := check(q)
		if finding.Minimiser == nil || !finding.Minimiser.NotIsolated || !it.plateau {
			return finding, err
		}
		// The descent stopped where the slope sank below its precision. A look with four times the digits
		// tells a flat minimum from a slope that goes on.
		tol := bigmath.Ldexp(it.Length, -4*int(it.descent.Depth/descent.MaxGrowth))
		deep, err := check(driver.Ask(finding.Minimiser.X, tol, nil))
		if deep.Minimiser == nil {
			return deep, cmp.Or(err, error(driver.Levelling()))
		}
		return finding, nil
	}
	return it
}

// step is one round. It moves and records a step, or looks closer, which ends at a final move.
func (it *iteration) step() (c *driver.Candidate, err error) {
	if move := it.pending; move.Model != nil && !move.Stationary {
		it.adaptOrder(move)
		it.last = move
		it.last.Interior = move.Interior && it.descent.Point[0] == it.reached[0] // no contraction counts across a jump
	}
	move, err := it.move()
	it.pending, it.reached = move, it.descent.Point
	switch {
	case err != nil:
	case it.atRest(move):
		c = it.candidate(it.reached, it.descent.Value, it.last.Pattern, func(finding evidence.Finding) error {
			return it.goOn(move, finding)
		})
	case move.Stationary:
	case it.contracts(move):
		c, err = it.handOver(move)
	case it.linear >= linearSteps/2 && it.linear%3 == 0: // it takes two more steps to see a new series
		err = it.extrapolate(move)
	case it.steps%rayEvery == 0:
		err = it.searchRay(move)
	}
	return c, err
}

func (it *iteration) candidate(x bigmath.Vector, value *big.Float, pattern bundle.Pattern,
	rejected func(evidence.Finding) error,
) *driver.Candidate {
	return &driver.Candidate{X: x, Pattern: pattern, Rejected: rejected, Last: func() {
		it.RecordLast(x, value)
		it.descent.Value = nil // nothing comes after the minimiser
	}}
}

// move makes and records one move of the descent.
func (it *iteration) move() (descent.Move, error) {
	d := it.descent
	entry := solvers.Step{X: d.Point, Calls: max(1, it.Calls())}
	move, err := d.Step()
	if stop, ok := errors.AsType[*run.Stop](err); ok && stop.Status == solvers.Stalled {
		return move, it.giveUp(stop.Message)
	}
	if err != nil || move.Stationary {
		return move, err
	}
	entry.F, entry.Radius, entry.Cuts, entry.Precision = move.Base, move.Radius, len(move.Cuts), move.P
	it.steps, it.previous = it.steps+1, entry.X
	it.Length = bigmath.Max(it.Length, bigmath.Min(move.Length, bigmath.Int(1)))
	if num.Less(bigmath.Ldexp(it.Length, -longBits), move.Length) {
		it.plateau = num.Less(move.Gain, bigmath.Ldexp(move.Size, -plateauBits-int(it.Cancelled())))
	}
	return move, cmp.Or(it.Record(entry), it.Watch.Observe(d.Point, d.Value, move.Gain))
}

// recordLast puts the current point at the end of the trace, when the run is about to end.
func (it *iteration) recordLast() {
	if d := it.descent; d.Value != nil {
		it.RecordLast(d.Point, d.Value)
	}
}

// atRest reports whether the descent has nothing more to show at the scale of the tolerance.
func (it *iteration) atRest(move descent.Move) bool {
	if move.Stationary {
		// With quadratic growth, a decrease this small means a distance below the bar.
		resolved := num.Bits(move.Size, move.Noise) > 2*num.Bits(it.Length, it.shortBar)
		return move.Final || resolved && it.checks == 0 && it.descent.Order == 2
	}
	if it.short++; !num.Less(move.Length, it.shortBar) {
		it.short = 0
	}
	return it.short >= shortSteps
}

// goOn arranges for the descent to go on from a point that is no minimiser, or gives up.
func (it *iteration) goOn(move descent.Move, finding evidence.Finding) error {
	// A way down that leads less than 1e-6 away, or 1e-19 of x, again and again, is beyond the precision.
	const nearBits, ownBits = 20, 64
	d := it.descent
	near := bigmath.Max(bigmath.Ldexp(it.Length, -nearBits), bigmath.Ldexp(coarse.Norm(d.Point), -ownBits))
	if it.checked != nil && num.Less(num.Distance(it.checked, d.Point), near) {
		it.returns++
	}
	it.short, it.checked = 0, d.Point
	if finding.Lower != nil && !it.Fixed() && d.Obstacle == nil && it.returns < maxChecks {
		radius := bigmath.Ldexp(num.Distance(finding.Lower, d.Point), -2) // which keeps clear of the kink that was left
		d.MoveTo(finding.Lower, finding.LowerValue, bigmath.Max(radius, bigmath.Ldexp(it.Tol, 2)))
		d.Order = descent.Affordable(it.Dim())
		return nil
	}
	if it.checks++; move.Final || it.checks >= maxChecks || d.Obstacle != nil {
		return it.giveUp(finding.Reason)
	}
	it.shortBar = bigmath.Ldexp(it.shortBar, -shortBits<<it.checks)
	return nil
}

func (it *iteration) giveUp(reason string) error {
	switch d := it.descent; {
	case it.Watch.Falling() && it.steps > 2*rayEvery:
		return driver.Unbounded(d.Value)
	case it.plateau:
		return driver.Levelling()
	case d.Obstacle != nil:
		return run.Stopf(solvers.Stalled, "f falls toward the edge of the region where it can be evaluated: %v",
			d.Obstacle).Advise("if the minimiser lies on that edge, extend f past it, for example with abs or max")
	}
	it.recordLast()
	it.descent.Value = nil // the check may still add a minimiser
	return it.FallShort(it.descent.Point, reason)
}

// adaptOrder doubles the order when the moves contract only linearly, or have been very many.
func (it *iteration) adaptOrder(move descent.Move) {
	d, n := it.descent, it.Dim()
	it.atOrder, it.linear = it.atOrder+1, it.linear+1
	// Linear means shorter than the step before them all, but by no more than a factor of 4 a step.
	if !move.Interior || move.Affine || it.linearFrom == nil || !num.Less(move.Length, it.linearFrom) ||
		num.Less(bigmath.Ldexp(move.Length, 2*linearSteps), it.linearFrom) {
		it.linear, it.linearFrom = 0, move.Length
	}
	if it.linear >= linearSteps/2 {
		d.Forget() // old cuts of the same piece make the steps shorter and irregular
	}
	veryMany := 60 + 20*n // more than a quadratic model takes on most of the catalogue
	if d.Order < descent.Affordable(n) && (it.linear >= linearSteps || it.atOrder >= veryMany) {
		d.Order, it.atOrder, it.linear = min(2*d.Order, descent.Affordable(n)), 0, 0
	}
}
