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
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = run.Coarse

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

	// Reason says why x is not Converged.
	Reason string
}

// Stop returns the end of a run whose last point was checked: converged or, failing that, stalled.
func (f Finding) Stop() *run.Stop {
	if !f.Converged {
		return &run.Stop{Status: solvers.Stalled, Message: f.Reason, Advice: "go on from this point with the method auto", Answer: f.Checked}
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

// Check finds out whether x is within the run's tolerance of a local minimiser. Its oracle calls
// are check calls, at a precision of its own. An error is a run.Stop or a failure of the oracle.
func Check(r *run.Run, x bigmath.Vector) (Finding, error) {
	return CheckAt(r, x, r.Tol, bigmath.Int(1))
}

// CheckAt is Check with its own tolerance, for an f that looks different over the given length.
func CheckAt(r *run.Run, x bigmath.Vector, tol, length *big.Float) (Finding, error) {
	return checker{run: r.Checker(), length: length}.check(x, tol)
}

// CheckLike is Check for an f that looks different over the given length, and whose pieces around x
// are expected in the given pattern, which may be nil. A wrong pattern costs only time.
func CheckLike(r *run.Run, x bigmath.Vector, length *big.Float, pattern bundle.Pattern) (Finding, error) {
	return checker{run: r.Checker(), length: length, pattern: pattern}.check(x, r.Tol)
}

// concaveSides is how many descents have to come back where f has a concave kink.
const concaveSides = 12

func (c checker) check(x bigmath.Vector, tol *big.Float) (Finding, error) {
	variation, err := c.variation(x, tol)
	if err != nil {
		return Finding{}, err
	}
	found, err := c.attract(x, tol, variation, 2)
	if err != nil {
		return Finding{}, err
	}
	pieces, sides := len(x), 2
	if found != nil {
		pieces = len(found.Gradients)
	}
	concave, err := c.concave(x, tol, pieces)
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
	if finding.Checked, err = c.relate(x, finding.Minimiser); err != nil {
		return Finding{}, err
	}
	if finding.Converged = finding.Checked.ErrorBound.Cmp(tol) <= 0; !finding.Converged {
		finding.Reason = fmt.Sprintf("the nearest minimiser found is %s away", bigmath.Format(finding.Checked.ErrorBound, 2))
	}
	return finding, nil
}

// Nearest says what a run that missed its tolerance did reach. It checks x at that and ever
// looser tolerances, each with half the digits of the last, and returns x with its bounds, or nil.
func Nearest(r *run.Run, x bigmath.Vector, length *big.Float) (*run.Answer, error) {
	const leastBits = 8
	for bits := run.Bits(length, r.Tol); bits >= leastBits; bits /= 2 {
		finding, err := CheckAt(r, x, coarse.Mul(length, bigmath.Exp2(-bits)), length)
		if finding.Checked != nil || err != nil {
			return finding.Checked, err
		}
	}
	return nil, nil
}

type checker struct {
	run     *run.Run
	length  *big.Float
	pattern bundle.Pattern
	timid   bool // descents start with short steps, so as to find the way down on their own side
}

// displace returns x moved by distance along a fixed direction in general position: forward for
// an even side, and three quarters as far backward for the odd one after it.
func (c checker) displace(x bigmath.Vector, distance *big.Float, side int) bigmath.Vector {
	if side%2 == 1 {
		distance = coarse.Mul(big.NewFloat(-0.75), distance)
	}
	p := c.run.Prec(run.Bits(coarse.Norm(x), distance))
	return p.AddScaled(x, distance, run.Direction(len(x), side/2))
}

// relate describes x by its distance from a minimiser.
func (c checker) relate(x bigmath.Vector, minimiser *run.Answer) (*run.Answer, error) {
	value, err := c.run.Value(x, c.run.Prec(float64(minimiser.F.Prec())))
	if err != nil {
		return nil, err
	}
	at := *minimiser
	at.X, at.F = x, value
	at.ErrorBound = roundUp(coarse.Add(run.Distance(x, minimiser.X), minimiser.ErrorBound))
	at.ValueBound = roundUp(coarse.Add(bigmath.Abs(coarse.Sub(value, minimiser.F)), minimiser.ValueBound))
	return &at, nil
}

// roundUp makes a bound that was computed at the coarse precision safe from its rounding errors.
func roundUp(bound *big.Float) *big.Float {
	return coarse.Add(bound, bigmath.Ldexp(bound, 8-int(coarse)))
}

func less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// Fatal returns err if it has to end the run, and nil if it only means that one attempt failed.
func Fatal(r *run.Run, err error) error {
	if run.Undefined(err) || run.StatusOf(err) != "" && r.Interrupted() == nil && !r.Exhausted() {
		return nil
	}
	return err
}
