package guide

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const (
	// maxRefusals is how many failed checks show that tightening a method's test does not help.
	maxRefusals = 16
	// maxRestarts bounds the escapes from saddles and kinks and the rises of the precision.
	maxRestarts = 40
	// precisionReserve is how many times the sufficient precision a run may use. That covers
	// growth of order 8.
	precisionReserve = 4
)

// Judge returns the end of the run, if a step's outcome leads to one. Otherwise the method is
// ready for its next step.
func (g *Guide) Judge(s Stepper, outcome Outcome) error {
	if outcome.Stuck != nil {
		return g.revive(s, outcome)
	}
	if Less(g.Threshold, outcome.Length) {
		return nil
	}
	if err := g.Ask(s.Entry().X, outcome.Length); err != nil {
		return g.leave(s, err)
	}
	return nil
}

// Ask checks a point at which a method's own test was met with the given length. It returns the
// end of the run, or tightens the test: by the factor that is missing where that is known, and
// otherwise by more each time.
func (g *Guide) Ask(x bigmath.Vector, length *big.Float) error {
	const leastBits, mostBits = 4, 32
	finding, err := g.Check(x, g.Tol)
	if err != nil {
		return err
	}
	if g.refusals++; finding.Converged || g.refusals >= maxRefusals {
		stop := finding.Stop()
		if !finding.Converged {
			stop.Message = "the steps have become very short, but " + stop.Message
		}
		return stop
	}
	bits := min(leastBits<<g.refusals, mostBits)
	if finding.Checked != nil {
		bits = leastBits + int(run.Bits(finding.Checked.ErrorBound, g.Tol))
	}
	if length.Sign() > 0 {
		g.Threshold = bigmath.Min(g.Threshold, length)
	}
	g.Threshold = bigmath.Ldexp(g.Threshold, -bits)
	return nil
}

// revive deals with a method that is stuck. It may be at a minimiser, short of precision, or at a
// saddle or a kink that a restart from a lower point leaves.
func (g *Guide) revive(s Stepper, outcome Outcome) error {
	at := s.Entry()
	sufficient := g.Sufficient(at.X)
	if g.P < sufficient && !outcome.Hopeless {
		g.P = min(2*g.P, sufficient)
		return g.Begin(s, at.X)
	}
	finding, err := g.Check(at.X, g.Tol)
	switch {
	case err != nil:
		return g.leave(s, err)
	case finding.Converged:
		return g.leave(s, finding.Stop())
	}
	if g.restarts++; g.restarts <= maxRestarts && !outcome.Hopeless {
		lower, err := g.escape(at, finding.Lower)
		if err != nil {
			return g.leave(s, err)
		}
		if lower != nil {
			return g.Begin(s, lower)
		}
		if most := min(precisionReserve*sufficient, bigmath.MaxPrec); !g.Fixed() && g.P < most {
			g.P = min(2*g.P, most)
			return g.Begin(s, at.X)
		}
	}
	stop := *outcome.Stuck
	if stop.Status == solvers.Stalled {
		stop.Message += ", and " + finding.Reason
	}
	return g.leave(s, &stop)
}

// escape follows the ray from an iterate through a lower point next to it, for as long as f falls.
// It returns the lowest point, or nil if the working precision shows no clear decrease.
func (g *Guide) escape(from solvers.Step, lower bigmath.Vector) (bigmath.Vector, error) {
	if lower == nil {
		return nil, nil
	}
	const strideBits = 4
	ray := g.P.SubVec(lower, from.X)
	reach := int(run.Bits(Size(from.X), coarse.Norm(ray)))
	noise := bigmath.Ldexp(bigmath.Abs(from.F), -int(g.P)*3/4)
	best, least := bigmath.Vector(nil), g.P.Sub(from.F, noise)
	for e := max(0, reach-int(g.P)/2); e <= reach; e += strideBits {
		x := g.P.AddScaled(from.X, bigmath.Pow2(e), ray)
		value, err := g.Objective(g.Run, x, g.P)
		switch {
		case run.Undefined(err):
			return best, nil
		case err != nil:
			return nil, err
		case Less(value, least):
			best, least = x, value
		case best != nil || Less(g.P.Add(from.F, noise), value):
			return best, nil
		}
	}
	return best, nil
}

// End turns the reason that a run ended for into its result. A run that missed its tolerance is
// told how near a minimiser its best point is, where that can be found out.
func (g *Guide) End(reason error) (*solvers.Result, error) {
	stop, ok := errors.AsType[*run.Stop](reason)
	if !ok || stop.Answer != nil || stop.Status == solvers.Unbounded || stop.Status == solvers.Interrupted {
		return g.Finish(reason)
	}
	x := g.Best().X
	stop.Answer = g.locate(x)
	switch {
	case stop.Answer == nil:
	case !Less(g.Tol, stop.Answer.ErrorBound):
		stop = evidence.Converged(stop.Answer)
	case stop.Status == solvers.Stalled && g.Fixed() && Less(stop.Answer.ErrorBound, bigmath.Ldexp(Size(x), -int(g.P)/3)):
		answer := stop.Answer // so near that cancellation inside f explains the stall
		stop = g.Blurred().Stuck
		stop.Answer = answer
	}
	return g.Finish(stop)
}

// locate returns x with its distance from a minimiser, or nil. It checks at a loose tolerance first,
// and then at the bound that gave, because a check that succeeds is much cheaper than one that fails.
func (g *Guide) locate(x bigmath.Vector) (located *run.Answer) {
	const loosestBits, tries = 10, 3
	for tol, failures := bigmath.Pow2(-loosestBits), 0; failures < tries; {
		finding, err := g.Check(x, bigmath.Max(tol, g.Tol))
		switch {
		case err != nil: // the run has its status already
			return located
		case finding.Checked == nil && located == nil && Less(g.Tol, tol):
			tol, failures = coarse.Mul(tol, tol), failures+1
			continue
		case finding.Checked == nil, located != nil && !Less(bigmath.Ldexp(finding.Checked.ErrorBound, 1), located.ErrorBound):
			return located
		}
		located, tol = finding.Checked, finding.Checked.ErrorBound
		if finding.Minimiser == nil || !Less(g.Tol, tol) || Less(bigmath.Ldexp(finding.Minimiser.ErrorBound, 3), tol) {
			break
		}
	}
	return located
}
