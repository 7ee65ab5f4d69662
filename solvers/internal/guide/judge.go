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
	maxRefusals = 4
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
	if g.outgrown(s.Entry().X, outcome.Length) {
		g.Stride = outcome.Length
		return g.revive(s, g.Blurred())
	}
	if Less(g.Threshold, outcome.Length) {
		return nil
	}
	if g.refusals++; g.refusals > maxRefusals {
		return g.revive(s, Stalled("the steps have become very short"))
	}
	finding, err := g.Check(s.Entry().X, g.Tol)
	switch {
	case err != nil:
		return g.leave(s, err)
	case finding.Converged:
		return g.leave(s, finding.Stop())
	}
	g.Tighten(finding, outcome.Length)
	return nil
}

// outgrown reports whether steps of this length have used up half the guard bits of a precision
// that is still below the sufficient one. Where x and f tend to 0, no noise would show that.
func (g *Guide) outgrown(x bigmath.Vector, length *big.Float) bool {
	return length.Sign() > 0 && 2*run.Bits(Size(x), length)+g.Guard()/2 > float64(g.P) && g.P < g.Sufficient(x)
}

// Tighten lowers the threshold after a check failed at the given length: by the factor that is
// missing where that is known, and otherwise by more each time.
func (g *Guide) Tighten(finding evidence.Finding, length *big.Float) {
	const leastBits = 4
	bits := leastBits << g.refusals
	if finding.Checked != nil {
		bits = leastBits + int(run.Bits(finding.Checked.ErrorBound, g.Tol))
	}
	if length.Sign() > 0 {
		g.Threshold = bigmath.Min(g.Threshold, length)
	}
	g.Threshold = bigmath.Ldexp(g.Threshold, -bits)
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
			g.refusals, g.Threshold, g.Stride = 0, bigmath.Ldexp(g.Tol, -cautionBits), run.Distance(lower, at.X)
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
// It returns a point beside the lowest, since the ray may well run along a kink. It returns nil if
// the working precision shows no clear decrease.
func (g *Guide) escape(from solvers.Step, lower bigmath.Vector) (bigmath.Vector, error) {
	if lower == nil {
		return nil, nil
	}
	const strideBits, asideBits = 4, 10
	p, ray := g.P, g.P.SubVec(lower, from.X)
	reach := int(run.Bits(Size(from.X), coarse.Norm(ray)))
	noise := bigmath.Ldexp(bigmath.Abs(from.F), -int(p)*3/4)
	best, ceiling := bigmath.Vector(nil), p.Sub(from.F, noise)
	least := ceiling
	for e := max(0, reach-int(p)/2); e <= reach; e += strideBits {
		x := p.AddScaled(from.X, bigmath.Pow2(e), ray)
		value, err := g.Objective(g.Run, x, p)
		if err != nil && !run.Undefined(err) {
			return nil, err
		}
		if err == nil && Less(value, least) {
			best, least = x, value
		} else if err != nil || best != nil || Less(p.Add(from.F, noise), value) {
			break
		}
	}
	if best == nil {
		return nil, nil
	}
	aside := p.AddScaled(best, bigmath.Ldexp(run.Distance(best, from.X), -asideBits), run.Direction(len(best), g.restarts))
	value, err := g.Objective(g.Run, aside, p)
	switch {
	case err != nil && !run.Undefined(err):
		return nil, err
	case err == nil && Less(value, ceiling):
		return aside, nil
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
