package auto

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
)

const coarse = run.Coarse

func less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// A pilot steers one run: it watches the moves of the descent and decides what to do next.
type pilot struct {
	run        *run.Run
	descent    *bundle.Descent
	watch      *search.Watch
	localOrder int
	length     *big.Float // a distance over which f looks different

	last       bundle.Move
	steps      int
	atOrder    int        // steps since the order was raised
	linear     int        // steps in a row that contracted only linearly
	linearFrom *big.Float // the length of the step before them
	quiet      int        // steps in a row far below the tolerance
	quietBar   *big.Float
	previous   bigmath.Vector // the point before the last move
	landmark   bigmath.Vector // the point at the last leap
	faint      bool           // the last long step changed f by next to nothing

	handOvers   int
	handOverBar *big.Float // the next hand-over waits for a step shorter than this; nil at first
	checks      int        // that failed and showed no way down
	idleEscapes int
	checked     bigmath.Vector // the point of the last check
}

const (
	// quietBits and quietSteps: the point is checked after that many steps in a row that are
	// 2^−quietBits of the tolerance.
	quietBits, quietSteps = 16, 3
	// maxChecks bounds the checks that fail without showing a lower point.
	maxChecks = 3
	// linearSteps is how many steps of linear contraction raise the order.
	linearSteps = 10
	// leapEvery is the number of steps between two leaps.
	leapEvery = 16
)

func newPilot(r *run.Run, localOrder int, radius *big.Float) *pilot {
	x := r.StartFor(radius, 2)
	length := search.Length(r, radius)
	return &pilot{
		run: r, localOrder: localOrder, length: length, landmark: x, quietBar: bigmath.Ldexp(r.Tol, -quietBits),
		descent: bundle.NewDescent(r, x, 2, radius, length, r.Tol), watch: search.NewWatch(x, radius),
	}
}

// fly runs to the end. The budgets of the run bound it: every round moves and records a step, or
// looks closer, which ends at a final move.
func (p *pilot) fly() error {
	defer p.recordLast()
	for {
		move, err := p.step()
		reached := p.descent.Point
		switch {
		case err != nil:
		case p.atRest(move):
			err = p.check(move)
		case move.Stationary:
		case p.contracts(move):
			err = p.handOver(move)
		case p.linear >= linearSteps/2 && p.linear%3 == 0:
			err = p.extrapolate(move)
		case p.steps%leapEvery == 0:
			err = p.leap(move)
		}
		if err != nil {
			return err
		}
		if !move.Stationary {
			p.adaptOrder(move)
			p.last = move
			p.last.Interior = move.Interior && p.descent.Point[0] == reached[0] // no contraction is measured across a jump
		}
	}
}

// step makes and records one move of the descent.
func (p *pilot) step() (bundle.Move, error) {
	d := p.descent
	entry := solvers.Step{X: d.Point, Calls: max(1, p.run.Calls())}
	move, err := d.Step()
	if stop, ok := errors.AsType[*run.Stop](err); ok && stop.Status == solvers.Stalled {
		return move, p.giveUp(stop.Message)
	}
	if err != nil || move.Stationary {
		return move, err
	}
	entry.F, entry.Radius, entry.Cuts, entry.Precision = move.From, move.Radius, len(move.Cuts), move.Precision
	if err := p.run.Record(entry); err != nil {
		return move, err
	}
	p.steps, p.previous = p.steps+1, entry.X
	p.length = bigmath.Max(p.length, bigmath.Min(move.Length, bigmath.Int(1)))
	if less(bigmath.Ldexp(p.length, -4), move.Length) {
		p.faint = less(move.Gain, bigmath.Ldexp(move.Size, -faintBits))
	}
	return move, p.watch.Observe(d.Point, d.Value, move.Gain)
}

// faintBits: a long step is faint if it changes f by less than 2^−faintBits of its size. A descent
// that ends with such steps has run out onto a plateau, not into a flat minimum.
const faintBits = 256

// recordLast puts the current point at the end of the trace, when the run is about to end.
func (p *pilot) recordLast() {
	if d := p.descent; d.Value != nil {
		p.run.RecordLast(d.Point, d.Value)
	}
}

// atRest reports whether the descent has nothing more to show at the scale of the tolerance.
func (p *pilot) atRest(move bundle.Move) bool {
	if move.Stationary {
		// With quadratic growth, a decrease this small means a distance below the quiet bar.
		resolved := run.Bits(move.Size, move.Noise) > 2*run.Bits(p.length, p.quietBar)
		return move.Final || resolved && p.checks == 0 && p.descent.Order() == 2
	}
	if p.quiet++; !less(move.Length, p.quietBar) {
		p.quiet = 0
	}
	return p.quiet >= quietSteps
}

// check ends the run if the point is a minimiser, and otherwise arranges for it to go on.
func (p *pilot) check(move bundle.Move) error {
	d := p.descent
	finding, err := evidence.CheckLike(p.run, d.Point, p.length, p.last.Pattern)
	if err == nil {
		err = p.conclude(finding)
	}
	if err != nil {
		return err
	}
	p.quiet = 0
	// A way down that leads nowhere, again and again, is one that the precision cannot follow.
	const nearBits = 20
	if p.checked != nil && less(run.Distance(p.checked, d.Point), bigmath.Ldexp(p.length, -nearBits)) {
		p.idleEscapes++
	}
	p.checked = d.Point
	if finding.Lower != nil && !p.run.Fixed() && d.Obstacle == nil && p.idleEscapes < maxChecks {
		d.MoveTo(finding.Lower, finding.LowerValue, bigmath.Ldexp(p.run.Tol, 2))
		d.SetOrder(bundle.Affordable(p.run.Dim()))
		return nil
	}
	if p.checks++; move.Final || p.checks >= maxChecks || d.Obstacle != nil {
		return p.giveUp(finding.Reason)
	}
	p.quietBar = bigmath.Ldexp(p.quietBar, -quietBits<<p.checks)
	return nil
}

// conclude returns the end of the run if a check has found a minimiser, and otherwise nil.
func (p *pilot) conclude(finding evidence.Finding) error {
	switch {
	case finding.Minimiser == nil || p.run.Fixed() && !finding.Converged:
		return nil
	case finding.Minimiser.NotIsolated && p.faint:
		// The descent stopped where the slope sank below its precision. A far closer look tells a
		// flat minimum from a slope that goes on.
		const closer = 4
		tol := bigmath.Ldexp(p.length, -closer*int(p.descent.Depth()/bundle.MaxGrowth))
		deep, err := evidence.CheckAt(p.run, finding.Minimiser.X, tol, p.length)
		if deep.Minimiser == nil {
			return cmp.Or(err, error(search.Levelling()))
		}
	}
	p.recordLast()
	p.descent.Value = nil // the minimiser is the last entry
	return search.Converged(p.run, finding)
}

func (p *pilot) giveUp(reason string) error {
	d := p.descent
	switch {
	case p.watch.Falling() && p.steps > 2*leapEvery:
		return search.Unbounded(d.Value)
	case p.faint:
		return search.Levelling()
	case d.Obstacle != nil:
		return &run.Stop{
			Status:  solvers.Stalled,
			Message: "f falls toward the edge of the region where it can be evaluated: " + d.Obstacle.Error(),
			Advice:  "if the minimiser lies on that edge, extend f past it, for example with abs or max",
		}
	}
	return search.FallShort(p.run, d.Point, p.length, reason)
}

// contracts reports whether the last two moves look like the start of fast local convergence.
func (p *pilot) contracts(move bundle.Move) bool {
	if move.Affine || p.descent.Order() > 2 { // the descent finishes these by itself
		return false
	}
	return move.Interior && move.Faithful && p.last.Interior && less(bigmath.Ldexp(move.Length, 1), p.last.Length) &&
		less(p.run.Tol, move.Length) && (p.handOverBar == nil || less(move.Length, p.handOverBar))
}

// handOver tries the local method for quadratic growth. If that fails, the next try waits for much
// shorter steps.
func (p *pilot) handOver(move bundle.Move) error {
	// The radii fall from the start, since the descent has already contracted. The first gap is a
	// small share of the last gain: too small a gap only costs cuts, too large a one the minimiser.
	const kappaBits, gapBits = 4, 8
	d := p.descent
	schedule := bundle.Schedule{
		Radius: d.Radius, Unit: d.Radius, Scale: bigmath.Ldexp(move.Gain, -gapBits),
		Kappa: bigmath.Pow2(-kappaBits), Sigma: big.NewFloat(0.5), Growth: bigmath.Int(2),
	}
	stepper := bundle.NewStepper(p.run, p.localOrder, solvers.Euclidean, 0, p.length)
	stepper.Echo(move.Pattern)
	at, finding, err := search.HandOver(p.run, stepper, d.Point, d.Value, schedule, p.length)
	if at.Value != nil && (finding.Minimiser != nil || less(at.Value, d.Value)) {
		d.MoveTo(at.Point, at.Value, bigmath.Max(at.Radius, bigmath.Ldexp(d.Radius, -quietBits)))
	}
	if err != nil {
		return err
	}
	p.handOvers++
	p.handOverBar = bigmath.Ldexp(move.Length, -(2 << min(p.handOvers, 16)))
	return p.conclude(finding)
}

// adaptOrder doubles the order when the moves contract only linearly, or have been very many.
func (p *pilot) adaptOrder(move bundle.Move) {
	p.atOrder++
	p.linear++
	if !move.Interior || move.Affine || p.linearFrom == nil || !less(move.Length, p.linearFrom) || less(bigmath.Ldexp(move.Length, 2*linearSteps), p.linearFrom) {
		p.linear, p.linearFrom = 0, move.Length
	}
	if p.linear >= linearSteps/2 {
		p.descent.Forget() // old cuts of the same piece make the steps shorter and irregular
	}
	n := p.run.Dim()
	if p.descent.Order() < bundle.Affordable(n) && (p.linear >= linearSteps || p.atOrder >= 60+20*n) {
		p.descent.SetOrder(min(2*p.descent.Order(), bundle.Affordable(n)))
		p.atOrder, p.linear = 0, 0
	}
}
