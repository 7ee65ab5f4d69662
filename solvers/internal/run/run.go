// Package run is the bookkeeping that every method shares: checked settings, a counted oracle,
// budgets, cancellation, the trace and the result. Every regular end of a run travels up as a [Stop].
package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

const (
	// mostDigits limits the tolerance and the extra digits, so that a step of order 5 stays within bigmath.MaxPrec.
	mostDigits = 1_000_000

	// leastPrecision, in bits, is that of the coarsest common format, bfloat16.
	leastPrecision = 8

	// guardBits is what an automatic precision keeps beyond the accuracy that a step needs. It
	// absorbs condition numbers up to about 1e20 and leaves 30 digits of each error right.
	guardBits = 192
)

// Run is one minimisation in progress.
type Run struct {
	// Tol is the tolerance, at Coarse precision.
	Tol *big.Float

	ctx      context.Context
	oracle   solvers.Oracle
	settings solvers.Settings
	start    solvers.Step // stands in for the trace until there is one
	trace    solvers.Trace
	seen     *points
	lost     *float64 // the bits that cancel inside f beyond what the guard absorbs; all views share them
	checking bool
}

// New checks the settings and that f has a value at the start.
func New(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*Run, error) {
	s.Tol = parameter.Tol.Or(s.Tol)
	if err := Check(f, s); err != nil {
		return nil, err
	}
	s.MaxCalls, s.MaxSteps = parameter.MaxCalls.Int(s.MaxCalls), parameter.MaxSteps.Int(s.MaxSteps)
	r := &Run{Tol: s.Tol.At(num.Coarse), ctx: ctx, oracle: f, settings: s, lost: new(float64)}
	r.seen = &points{hashes: map[uint64]struct{}{}}
	err := r.MeasureCancellation(context.WithoutCancel(ctx), r.Start(r.Prec(0))) // a cancelled run checks its start too
	p := r.Prec(0)
	x := r.Start(p)
	var model *tensor.Model
	if err == nil {
		model, err = pieces.Ask(f.Taylor, x, 0, p)
	}
	if err != nil {
		return nil, fmt.Errorf("f cannot be evaluated at the start: %w", err)
	}
	r.start = solvers.Step{X: x, F: model.Value(), Precision: p}
	return r, nil
}

// Check returns what is wrong with settings that have their tolerance.
func Check(f solvers.Oracle, s solvers.Settings) error {
	switch {
	case f == nil:
		return errors.New("there is no function")
	case len(s.Start) == 0:
		return errors.New("there is no start point")
	case len(s.Start) != f.Dim():
		return fmt.Errorf("the start has %d entries, but f has %d variables", len(s.Start), f.Dim())
	case parameter.Tol.Check(s.Tol) != nil:
		return parameter.Tol.Check(s.Tol)
	case bigmath.Log10(s.Tol.At(num.Coarse)) < -mostDigits-1e-6:
		return fmt.Errorf("the tolerance %s is below the limit of 1e-%d", s.Tol, mostDigits)
	case s.Precision != 0 && (s.Precision < leastPrecision || s.Precision > bigmath.MaxPrec):
		return fmt.Errorf("a precision of %d bits is outside the limits of %d to %d",
			s.Precision, leastPrecision, bigmath.MaxPrec)
	case s.ExtraDigits < 0 || s.ExtraDigits > mostDigits:
		return fmt.Errorf("%d extra digits are outside the limits of 0 to %d", s.ExtraDigits, mostDigits)
	case s.MaxCalls < 0 || s.MaxSteps < 0:
		return errors.New("a budget cannot be negative")
	}
	if i := slices.Index(s.Start, expr.Number{}); i >= 0 {
		return fmt.Errorf("entry %d of the start is not set", i+1)
	}
	return nil
}

// Context returns the context of the run.
func (r *Run) Context() context.Context { return r.ctx }

// Dim returns the number of variables.
func (r *Run) Dim() int { return len(r.settings.Start) }

// Start returns the first point at precision p.
func (r *Run) Start(p bigmath.Prec) bigmath.Vector { return expr.Values(r.settings.Start, p) }

// StartFor returns the first point at a precision that a step of this radius and order cannot
// tell from exact.
func (r *Run) StartFor(radius *big.Float, order int) bigmath.Vector {
	const fallBits = 16 // the step may end that much nearer to the minimiser than its radius
	return r.Start(r.Prec(float64(order+1) * (num.Bits(num.Size(r.start.X), radius) + fallBits)))
}

// Calls returns the oracle calls of the method so far.
func (r *Run) Calls() int { return r.seen.calls }

// Fixed reports whether the user has fixed the precision.
func (r *Run) Fixed() bool { return r.settings.Precision != 0 }

// SkipsGradients reports whether the user can do without those of the result.
func (r *Run) SkipsGradients() bool { return r.settings.SkipGradients }

// Guard returns the number of guard bits in an automatic precision.
func (r *Run) Guard() float64 {
	return guardBits + float64(r.settings.ExtraDigits)*math.Log2(10)
}

// Prec returns the working precision for a computation that has to resolve the given number of
// bits: the user's if it is fixed, and otherwise those bits and the guard, in whole 64-bit words
// and at most bigmath.MaxPrec.
func (r *Run) Prec(bits float64) bigmath.Prec {
	if r.Fixed() {
		return r.settings.Precision
	}
	words := math.Ceil((max(bits, 0) + r.Guard() + *r.lost) / 64)
	return bigmath.Prec(min(64*words, float64(bigmath.MaxPrec)))
}

// Checker returns a view of the run for checking its result. The view chooses its own precision,
// and its oracle calls count as check calls.
func (r *Run) Checker() *Run {
	view := *r
	view.settings.Precision, view.settings.Progress = 0, nil
	view.trace, view.checking = nil, true
	return &view
}

// Replace makes the run call another oracle from now on.
func (r *Run) Replace(f solvers.Oracle) { r.oracle = f }

// On returns a view of the run that calls another oracle, with the same budgets and counts.
func (r *Run) On(f solvers.Oracle) *Run {
	view := *r
	view.oracle = f
	return &view
}

// Record adds a step to the trace, filling in its Number and, if it is 0, its Calls. It returns
// a Stop when the run is out of steps or interrupted.
func (r *Run) Record(step solvers.Step) error {
	step.Number = len(r.trace) + 1
	if step.Calls == 0 {
		step.Calls = r.Calls()
	}
	r.trace = append(r.trace, step)
	if r.settings.Progress != nil {
		r.settings.Progress(Detach(step))
	}
	if len(r.trace) >= r.settings.MaxSteps {
		return Stopf(solvers.OutOfBudget, "the budget of %d steps ran out", r.settings.MaxSteps).
			Advise("allow more steps, or go on from the best point")
	}
	return r.Interrupted()
}

// RecordLast makes x, where f has the given value, the last entry of the trace of a run that is
// ending, unless it is that already or the trace is full.
func (r *Run) RecordLast(x bigmath.Vector, value *big.Float) {
	n := len(r.trace)
	if n < r.settings.MaxSteps && (n == 0 || !num.Equal(r.trace[n-1].X, x)) {
		_ = r.Record(solvers.Step{X: x, F: value, Precision: bigmath.Prec(value.Prec())}) // the run has its status
	}
}

// Interrupted returns a Stop once the context has ended, and nil before.
func (r *Run) Interrupted() error {
	switch err := r.ctx.Err(); {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return Stopf(solvers.Interrupted, "the time ran out").Advise("allow more time, or go on from the best point")
	default:
		return Stopf(solvers.Interrupted, "the run was interrupted").Advise("go on from the best point")
	}
}
