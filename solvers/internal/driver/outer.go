package driver

import (
	"cmp"
	"errors"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Method has a stopping test of its own, but no bound on its error, and works at one precision.
type Method interface {
	// Restart forgets what the method has learnt, and goes on from x at the outer iteration's precision.
	Restart(x bigmath.Vector) error

	// Entry describes the current iterate.
	Entry() solvers.Step

	// Step takes one step. It may return early once its Length is at most the Threshold.
	Step() (Outcome, error)
}

// Outcome is what a step reports.
type Outcome struct {
	Length  *big.Float // the method's own guess of its distance from a minimiser; nil if Stuck is set
	Measure *big.Float // if not nil, that of the entry which the step began at
	Cuts    int        // likewise
	Stuck   *run.Stop  // why the method cannot go on as it is
	Final   bool       // if this is no minimiser, a restart would only hide the reason in Stuck
}

// Outer is the outer iteration of a [Method]. It keeps the precision and the trace, and turns a short or a stuck
// step into a candidate. If that is rejected, it tightens the test, restarts the method, or gives up.
type Outer struct {
	*Driver
	P         bigmath.Prec // the working precision
	Threshold *big.Float   // the Length at which the iterate is next checked
	Stride    *big.Float   // the length of a first step, for a method that has to guess one

	watch              *Watch
	calls              int            // when the current iterate was reached
	steps              int            // taken so far
	earlier            bigmath.Vector // the iterate when steps was last a power of two
	refusals, restarts int
}

const (
	// cautionBits is how far the first threshold lies below the tolerance. A check that fails
	// costs more than the few steps that avoid it.
	cautionBits = 8
	// firstBits caps the first precision: a run that has to go deeper doubles it on the way.
	firstBits = 1024
	// maxRefusals is how many failed checks show that tightening a method's test does not help.
	maxRefusals = 4
	// maxRestarts bounds the escapes from saddles and kinks, of which a sum of absolute values has many.
	maxRestarts = 40
	// precisionReserve is how many times the sufficient precision a run may use. That covers growth of order 8.
	precisionReserve = 4
	// firstRay is the number of steps after which a descent that has not slowed is first followed along its line.
	firstRay = 128
)

// NewOuter returns the outer iteration of a run.
func NewOuter(d *Driver) *Outer {
	start := d.Start(coarse)
	o := &Outer{Driver: d, Threshold: bigmath.Ldexp(d.Tol, -cautionBits), Stride: bigmath.Int(1)}
	o.P, o.watch = min(o.Sufficient(start), d.Prec(firstBits)), NewWatch(start, bigmath.Int(1))
	return o
}

// Sufficient returns the precision that shows a move of the tolerance near x in the value of a
// function that grows quadratically.
func (o *Outer) Sufficient(x bigmath.Vector) bigmath.Prec {
	return o.Prec(2 * num.Bits(num.Size(x), o.Tol))
}

// Drive runs a method from the start to its end. After each step, between may try something else; if it reports
// that it has moved the method, the step is not judged.
func (o *Outer) Drive(m Method, between func(Outcome) (moved bool, err error)) error {
	if err := o.Begin(m, o.Start(o.P)); err != nil {
		return o.End(err)
	}
	return o.End(o.Iterate(func() (*Candidate, error) {
		outcome, err := o.advance(m)
		moved := false
		if err == nil && between != nil {
			moved, err = between(outcome)
			o.calls = o.Calls()
		}
		if err != nil || moved {
			return nil, err
		}
		return o.judge(m, outcome)
	}))
}

// Begin starts a method, or starts it again, at x.
func (o *Outer) Begin(m Method, x bigmath.Vector) error {
	defer func() { o.calls = o.Calls() }()
	return m.Restart(x)
}

// advance takes one step, and adds the iterate that it began at to the trace.
func (o *Outer) advance(m Method) (Outcome, error) {
	from := m.Entry()
	outcome, err := m.Step()
	from.Cuts, from.Measure, from.Calls = outcome.Cuts, cmp.Or(outcome.Measure, from.Measure), o.calls
	if err := cmp.Or(err, o.Record(from)); err != nil {
		return outcome, err
	}
	o.calls = o.Calls()
	return outcome, o.leave(m, o.observe(from, m.Entry()))
}

// leave makes the current iterate the last of the trace, if there is a reason for ending, and returns that.
func (o *Outer) leave(m Method, reason error) error {
	if entry := m.Entry(); reason != nil {
		entry.Calls = o.calls
		_ = o.Record(entry) // the run has its status already
	}
	return reason
}

// observe returns a Stop if a step shows that f has no minimiser. A method whose steps have a bounded length would
// take for ever to show that, so now and then this follows the line of the last steps.
func (o *Outer) observe(from, to solvers.Step) error {
	if o.steps == 0 { // so that even the first step can run away
		_ = o.watch.Observe(from.X, from.F, new(big.Float)) // no step, so no verdict
	}
	if gain := coarse.Sub(from.F, to.F); gain.Sign() > 0 {
		if err := o.watch.Observe(to.X, to.F, gain); err != nil {
			return err
		}
	}
	if o.steps++; o.steps&(o.steps-1) != 0 {
		return nil
	}
	earlier := o.earlier
	if o.earlier = to.X; o.steps < firstRay || !o.watch.Falling() {
		return nil
	}
	way := coarse.SubVec(to.X, earlier)
	_, err := o.Search(o.Checker(), Ray{
		From: to.X, Way: way, Last: math.MaxInt, Stride: 1, Prec: o.precision, Watch: NewWatch(to.X, coarse.Norm(way)),
	})
	if stop, ok := errors.AsType[*run.Stop](err); ok && stop.Status == solvers.Unbounded {
		stop.Message = "farther along the line of the last steps, " + stop.Message
	} else if ok && stop.Status != solvers.Interrupted { // f may level off along this ray, but not on the method's path
		return nil
	}
	return err
}

func (o *Outer) precision(int) bigmath.Prec { return o.P }

// judge returns a candidate if the method is stuck or its step is short. It raises the precision if that is due.
func (o *Outer) judge(m Method, outcome Outcome) (*Candidate, error) {
	x := m.Entry().X
	sufficient := o.Sufficient(x)
	switch length := outcome.Length; {
	case outcome.Stuck != nil:
	case length.Sign() > 0 && 2*num.Bits(num.Size(x), length)+o.Guard()/2 > float64(o.P) && o.P < sufficient:
		// Such steps have used up half the guard bits. Where x and f tend to 0, no noise would show that.
		o.Stride, outcome = length, o.Unresolved()
	case num.Less(o.Threshold, length):
		return nil, nil
	default:
		if o.refusals++; o.refusals > maxRefusals {
			outcome = Stalled("the steps have become very short")
		}
	}
	if outcome.Stuck != nil && !outcome.Final && o.P < sufficient {
		o.P = min(2*o.P, sufficient)
		return nil, o.Begin(m, x)
	}
	last := func() { _ = o.leave(m, &run.Stop{}) }
	return &Candidate{X: x, Last: last, Rejected: func(finding evidence.Finding) error {
		if outcome.Stuck != nil {
			return o.restart(m, outcome, finding)
		}
		o.Tighten(finding, outcome.Length)
		return nil
	}}, nil
}

// Tighten lowers the threshold after a check failed at the given length: by the factor that is
// missing where that is known, and otherwise by more each time.
func (o *Outer) Tighten(finding evidence.Finding, length *big.Float) {
	const leastBits = 4 // a margin, so that the next check is unlikely to fail too
	bits := leastBits << o.refusals
	if finding.Checked != nil {
		bits = leastBits + int(num.Bits(finding.Checked.ErrorBound, o.Tol))
	}
	if length.Sign() > 0 {
		o.Threshold = bigmath.Min(o.Threshold, length)
	}
	o.Threshold = bigmath.Ldexp(o.Threshold, -bits)
}

// restart deals with a method that is stuck at no minimiser. It may be at a saddle or a kink that a restart from
// a lower point leaves, or short of precision.
func (o *Outer) restart(m Method, outcome Outcome, finding evidence.Finding) error {
	x := m.Entry().X
	if o.restarts++; o.restarts <= maxRestarts && !outcome.Final {
		lower, err := o.escape(x, finding.Lower)
		switch most := min(precisionReserve*o.Sufficient(x), bigmath.MaxPrec); {
		case err != nil:
			return o.leave(m, err)
		case lower != nil:
			o.refusals, o.Threshold, o.Stride = 0, bigmath.Ldexp(o.Tol, -cautionBits), num.Distance(lower, x)
			return o.Begin(m, lower)
		case !o.Fixed() && o.P < most:
			o.P = min(2*o.P, most)
			return o.Begin(m, x)
		}
	}
	if outcome.Stuck.Status == solvers.Stalled {
		outcome.Stuck.Message += ", and " + finding.Reason
	}
	return o.leave(m, outcome.Stuck)
}

// escape follows the ray from x through a lower point next to it. It returns a point beside the lowest, since the
// ray may well run along a kink, or nil if the working precision shows no clear decrease.
func (o *Outer) escape(x, lower bigmath.Vector) (bigmath.Vector, error) {
	const strideBits = 4 // the restart makes up for the last factor of 16
	const asideBits = 10 // far enough to be off a kink, and near enough to stay below f(x)
	if lower == nil {
		return nil, nil
	}
	way, noiseBits := o.P.SubVec(lower, x), int(o.P)-int(o.P)*3/4
	reach := int(num.Bits(num.Size(x), coarse.Norm(way)))
	end, err := o.Search(o.Run, Ray{
		From: x, Way: way, First: max(0, reach-int(o.P)/2), Last: reach, Stride: strideBits,
		Prec: o.precision, NoiseBits: noiseBits, Patient: true,
	})
	if end.Value == nil || err != nil {
		return nil, err
	}
	off := bigmath.Ldexp(num.Distance(end.X, x), -asideBits)
	aside := o.P.AddScaled(end.X, off, pieces.Direction(len(x), o.restarts))
	if _, gain, err := o.Compare(o.Run, x, aside, o.P, noiseBits); err != nil || gain.Sign() > 0 {
		return aside, err
	}
	return end.X, nil
}

// End tells a run that missed its tolerance how near a minimiser its best point is, where that can be found out.
func (o *Outer) End(reason error) error {
	stop, ok := errors.AsType[*run.Stop](reason)
	if !ok || stop.Answer != nil || stop.Status == solvers.Unbounded || stop.Status == solvers.Interrupted {
		return reason
	}
	const loosestBits = 10 // three digits; these methods are seldom stuck farther out
	return o.Locate(o.Best().X, loosestBits, stop)
}
