// Package search holds what the methods that start far from a minimiser share: their first radius,
// the hand-over to the local method, the watch for a function with no minimiser, and the account
// they give when they fall short.
package search

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = run.Coarse

func less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// FirstRadius returns the given radius or else 1, or less for a start that is small but not 0.
// Erring on the small side keeps the method near the start, and radii grow fast.
func FirstRadius(r *run.Run, given expr.Number) (*big.Float, error) {
	radius, err := run.Positive("the radius", given, "1", coarse)
	if size := coarse.Norm(r.Start(coarse)); err == nil && !given.IsSet() && size.Sign() > 0 {
		radius = bigmath.Min(radius, bigmath.Ldexp(size, 2))
	}
	return radius, err
}

// Length returns the distance over which f is taken to look different: the first radius, unless
// that is so small that the tolerance would be no finer scale.
func Length(r *run.Run, radius *big.Float) *big.Float {
	const finerBits = 128
	return bigmath.Max(radius, bigmath.Min(bigmath.Int(1), bigmath.Ldexp(r.Tol, finerBits)))
}

// HandOver tries the local method from x, where f has the given value, and checks where it
// arrives. The arrival has no Value unless it is at least as low as x. An error ends the run.
func HandOver(r *run.Run, stepper *bundle.Stepper, x bigmath.Vector, value *big.Float, schedule bundle.Schedule, length *big.Float,
) (bundle.Arrival, evidence.Finding, error) {
	schedule.Impatient = true
	at, err := stepper.Shrink(x, schedule, r.Tol)
	if at.Value != nil && less(schedule.Scale, coarse.Sub(at.Value, value)) {
		at.Value = nil
	}
	if err != nil || at.Value == nil {
		return at, evidence.Finding{}, evidence.Fatal(r, err)
	}
	finding, err := evidence.CheckLike(r, at.Point, length, at.Pattern)
	return at, finding, err
}

// spareBits is how far beyond the tolerance a minimiser is vouched for, at most: ten digits.
const spareBits = 34

// Converged records the minimiser that a check found as the last step, and ends the run there. At
// a fixed precision it ends at the checked point, since the check is not bound by that precision.
func Converged(r *run.Run, finding evidence.Finding) error {
	if r.Fixed() {
		return finding.Stop()
	}
	at := *finding.Minimiser
	if checked := finding.Checked; at.NotIsolated && finding.Converged && checked.F.Cmp(at.F) <= 0 {
		at.X, at.F = checked.X, checked.F // it is as good a minimiser, and the one the method found
	}
	if least := bigmath.Ldexp(r.Tol, -spareBits); less(at.ErrorBound, least) {
		at.ValueBound, at.ErrorBound = coarse.Mul(at.ValueBound, coarse.Quo(least, at.ErrorBound)), least
	}
	r.RecordLast(at.X, at.F)
	return evidence.Converged(&at)
}

// FallShort ends a run that can go no further from x, for the given reason, saying what it reached.
func FallShort(r *run.Run, x bigmath.Vector, length *big.Float, reason string) error {
	stop := &run.Stop{Status: solvers.Stalled, Message: reason, Advice: "try another start, or a larger tolerance"}
	var err error
	if stop.Answer, err = evidence.Nearest(r, x, length); err != nil {
		return err
	}
	if stop.Answer == nil {
		return stop
	}
	if stop.Answer.ErrorBound.Cmp(r.Tol) <= 0 {
		return evidence.Converged(stop.Answer)
	}
	bound := bigmath.Format(stop.Answer.ErrorBound, 2)
	stop.Message = fmt.Sprintf("a local minimiser lies within %s, which is short of the tolerance", bound)
	stop.Advice = "ask for a tolerance above " + bound
	if r.Fixed() {
		stop.Status, stop.Advice = solvers.OutOfPrecision, run.MorePrecision
	}
	return stop
}
