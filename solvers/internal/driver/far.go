package driver

import (
	"cmp"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Far is what the methods that start far from a minimiser, and hand over to the local method, share.
type Far struct {
	*Driver
	Watch  *Watch
	Radius *big.Float // the first
	Start  bigmath.Vector
}

// NewFar sets the first radius and the length scale, for models of the given order. The default radius is 1, or
// less for a start that is small but not 0: that keeps the method near the start, and radii grow fast.
func NewFar(d *Driver, given expr.Number, order int) (*Far, error) {
	if err := parameter.FirstRadius.Check(given); err != nil {
		return nil, err
	}
	radius := parameter.FirstRadius.At(given, coarse)
	if radius == nil {
		radius = bigmath.Min(bigmath.Int(1), num.OrOne(bigmath.Ldexp(coarse.Norm(d.Start(coarse)), 2)))
	}
	d.SetLength(radius)
	d.Refine = true
	x := d.StartFor(radius, order)
	return &Far{d, NewWatch(x, radius), radius, x}, nil
}

// SetLength makes the first radius the length scale, unless the tolerance would then be no finer scale.
func (d *Driver) SetLength(radius *big.Float) {
	const finerBits = 128 // the check tells orders of growth apart by powers of tolerance/length
	d.Length = bigmath.Max(radius, bigmath.Min(bigmath.Int(1), bigmath.Ldexp(d.Tol, finerBits)))
}

// HandOver tries the local method from x, where f has the given value. The arrival has no Value unless it is about
// as low as x. It is a candidate if the method reached the tolerance there. An error ends the run.
func (f *Far) HandOver(stepper *bundle.Stepper, x bigmath.Vector, value *big.Float, schedule bundle.Schedule,
) (at bundle.Arrival, candidate bool, err error) {
	schedule.Attempt = true
	at, err = stepper.Local(x, schedule)
	if at.Value != nil && num.Less(schedule.Scale, coarse.Sub(at.Value, value)) {
		at.Value = nil
	}
	return at, err == nil && at.Value != nil, evidence.Fatal(f.Run, err)
}

// FallShort ends a run that can go no further from x, for the given reason, saying what it reached.
func (f *Far) FallShort(x bigmath.Vector, reason string) error {
	stop := run.Stopf(solvers.Stalled, "%s", reason).Advise("try another start, or a larger tolerance")
	if stop = f.Locate(x, bundle.SmallBits, stop); stop.Answer != nil && stop.Status != solvers.Converged {
		bound := bigmath.Format(stop.Answer.ErrorBound, 2)
		stop.Message = fmt.Sprintf("a local minimiser lies within %s, which is short of the tolerance", bound)
		if stop.Advice = "ask for a tolerance above " + bound; f.Fixed() {
			stop.Status, stop.Advice = solvers.OutOfPrecision, run.MorePrecision
		}
	}
	return cmp.Or(f.Interrupted(), error(stop))
}
