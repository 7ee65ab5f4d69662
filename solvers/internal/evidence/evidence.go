// Package evidence decides whether a point lies near a local minimiser.
//
// Small steps and small gradients prove nothing: both also occur at saddles, on plateaus and on
// the way to a degenerate minimiser that is still far off. The evidence used here is attraction.
// The point is displaced to two opposite sides, and fresh oracle calls have to lead both copies
// back to one place. That is numerical evidence, not a proof.
package evidence

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// Finding is what a check found out about a point x.
type Finding struct {
	// Minimiser is the local minimiser that was found, or nil.
	Minimiser *run.Answer

	// Checked is x itself, with its distance from Minimiser in its bounds. It is nil if that is.
	Checked *run.Answer

	// Converged reports that x is within the tolerance of Minimiser.
	Converged bool

	// Lower is a point beyond the tolerance at which f is lower than at x, if one was met.
	Lower      bigmath.Vector
	LowerValue *big.Float

	// Reason says why x is not Converged, if it is not.
	Reason string
}

// TryAuto is the advice for a method that has stalled.
const TryAuto = "go on from this point with the method auto"

// Stop returns the end of a run whose last point was checked: converged or, failing that, stalled.
func (f Finding) Stop() *run.Stop {
	if !f.Converged {
		return &run.Stop{Status: solvers.Stalled, Message: f.Reason, Advice: TryAuto, Answer: f.Checked}
	}
	return Converged(f.Checked)
}

// Converged returns the end of a run at a minimiser.
func Converged(at *run.Answer) *run.Stop {
	message := fmt.Sprintf("a local minimiser lies within %s", bigmath.Format(at.ErrorBound, 2))
	if at.NotIsolated {
		message += "; it is not isolated"
	}
	return &run.Stop{Status: solvers.Converged, Message: message, Answer: at}
}

// concaveSides is how many descents have to come back where f has a concave kink, whose way down may be narrow.
const concaveSides = 12

// Check finds out whether x is within tol of a local minimiser, for an f of the given length scale. The pieces
// around x are expected in the pattern, which may be nil; a wrong one costs only time. The oracle calls are check
// calls, at a precision of their own. An error is a run.Stop or a failure of the oracle.
func Check(r *run.Run, x bigmath.Vector, tol, length *big.Float, pattern bundle.Pattern) (Finding, error) {
	c := checker{run: r.Checker(), length: length, pattern: pattern}
	variation, err := c.variation(x, tol)
	if err != nil {
		return Finding{}, err
	}
	found, err := c.attract(x, tol, variation, 2)
	if err != nil {
		return Finding{}, err
	}
	active, sides := len(x), 2
	if found != nil {
		active = len(found.Gradients)
	}
	concave, err := c.concave(x, tol, active)
	if concave {
		sides = concaveSides
	}
	finding := Finding{Minimiser: found}
	if (found == nil || concave) && err == nil {
		finding, err = c.descend(x, tol, sides)
	}
	if finding.Minimiser == nil || err != nil {
		return finding, err
	}
	value, err := c.run.Value(x, c.run.Prec(float64(finding.Minimiser.F.Prec())))
	if err != nil {
		return Finding{}, err
	}
	return Relate(x, value, finding.Minimiser, tol), nil
}

type checker struct {
	run        *run.Run
	length     *big.Float
	pattern    bundle.Pattern
	shortSteps bool // descents start with short steps, so as to find the way down on their own side
}

// displace returns x moved by distance along a fixed direction in general position: forward for
// an even side, and three quarters as far backward for the odd one after it.
func (c checker) displace(x bigmath.Vector, distance *big.Float, side int) bigmath.Vector {
	if side%2 == 1 {
		distance = coarse.Mul(big.NewFloat(-0.75), distance)
	}
	p := c.run.Prec(num.Bits(coarse.Norm(x), distance))
	return p.AddScaled(x, distance, pieces.Direction(len(x), side/2))
}

// Relate returns the finding for a point x, where f has the given value, from a minimiser that was found.
func Relate(x bigmath.Vector, value *big.Float, minimiser *run.Answer, tol *big.Float) Finding {
	at := *minimiser
	at.X, at.F = x, value
	at.ErrorBound = roundUp(coarse.Add(num.Distance(x, minimiser.X), minimiser.ErrorBound))
	at.ValueBound = roundUp(coarse.Add(num.Gap(value, minimiser.F), minimiser.ValueBound))
	return Finding{
		Minimiser: minimiser, Checked: &at, Converged: at.ErrorBound.Cmp(tol) <= 0,
		Reason: fmt.Sprintf("the nearest minimiser found is %s away", bigmath.Format(at.ErrorBound, 2)),
	}
}

// roundUp makes a bound that was computed at the coarse precision safe from its rounding errors.
func roundUp(bound *big.Float) *big.Float {
	return coarse.Add(bound, bigmath.Ldexp(bound, 8-int(coarse)))
}

// Fatal returns err if it has to end the run, and nil if it only means that one attempt failed.
func Fatal(r *run.Run, err error) error {
	if num.Undefined(err) || run.StatusOf(err) != "" && r.Interrupted() == nil && !r.Exhausted() {
		return nil
	}
	return err
}
