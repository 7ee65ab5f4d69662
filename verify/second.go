package verify

import (
	"context"
	"math"
	"math/big"
	"runtime"
	"sync/atomic"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
)

// The second run has more digits than the first, and shows where rounding takes over. It takes as long, so where a core
// is free it is made beside the first, in case it is wanted. The tolerance only decides where a run ends, so its steps
// are the same either way.

// secondRun returns the trace with more digits, with at least as many steps as given unless it fails before. The last
// of those has the radius.
func (t *orderTest) secondRun(steps int, radius *big.Float) (solvers.Trace, error) {
	if trace := t.early.take(steps); len(trace) >= steps {
		return trace, nil
	}
	result, err := t.claim.Method.Iterate(t.ctx, t.f, withMoreDigits(t.downTo(radius, 1)))
	if err != nil {
		return nil, err
	}
	return result.Trace, nil
}

func withMoreDigits(settings solvers.Settings) solvers.Settings {
	const moreDigits = 40 // two more words at every precision
	settings.Precision, settings.ExtraDigits = 0, settings.ExtraDigits+moreDigits
	return settings
}

// An earlyRun is a second run that is made beside the first.
type earlyRun struct {
	begun       bool
	begin, done chan struct{}
	cancel      context.CancelFunc

	trace           solvers.Trace // to be read once it is done
	reached, wanted atomic.Int64  // steps
}

// hasSpareCore reports whether an early run costs no time, and is safe: a user's oracle need not allow calls from two
// goroutines where there is one order.
func (t *orderTest) hasSpareCore() bool {
	const mostDigits = 10_000 // beyond, the memory counts, and one operation takes too long to wait for
	_, formula := t.f.(*expr.Formula)
	return (formula || pieces.IsConcurrent(t.f)) && runtime.GOMAXPROCS(0) >= 2*len(t.claim.Orders) &&
		-bigmath.Log10(t.claim.Settings.Tol.At(ordersPrec)) <= mostDigits
}

// judgeWithEarlyRun is judge, with an early run as soon as f has shown a kink, and an iterate after the start has an
// error to measure. To wait for one that lies on the kink would be too late.
func (t *orderTest) judgeWithEarlyRun() (Run, error) {
	if !t.hasSpareCore() {
		return t.judge(t.claim.Settings)
	}
	ctx, cancel := context.WithCancel(t.ctx)
	defer cancel()
	e := &earlyRun{begin: make(chan struct{}), done: make(chan struct{}), cancel: cancel}
	e.wanted.Store(math.MaxInt64)
	first, second, progress := t.claim.Settings, withMoreDigits(t.claim.Settings), t.claim.Settings.Progress
	t.early, second.Progress = e, e.record
	var last solvers.Step
	first.Progress = func(step solvers.Step) {
		if !e.begun && step.Cuts > 1 && last.Floor != nil && num.Less(last.Floor, num.Distance(last.X, step.X)) {
			e.begun = true
			close(e.begin)
		}
		last.X, last.Floor = bigmath.Clone(step.X), nil // the user may change the step
		if step.Floor != nil {
			last.Floor = num.Coarse.Round(step.Floor)
		}
		if progress != nil {
			progress(step)
		}
	}
	runs, errs := num.Parallel(2, 2, func(job int) (Run, error) {
		if job == 0 {
			defer cancel()
			return t.judge(first)
		}
		defer close(e.done)
		select {
		case <-e.begin:
			_, _ = t.claim.Method.Iterate(ctx, t.f, second) // if it falls short, it is made again
		case <-ctx.Done():
		}
		return Run{}, nil
	})
	return runs[0], errs[0]
}

func (e *earlyRun) record(step solvers.Step) {
	if e.trace = append(e.trace, step); e.reached.Add(1) >= e.wanted.Load() {
		e.cancel()
	}
}

// take ends the run once it has that many steps, and returns its trace. That is empty if there is no run.
func (e *earlyRun) take(steps int) solvers.Trace {
	if e == nil || !e.begun {
		return nil
	}
	if e.wanted.Store(int64(steps)); e.reached.Load() >= int64(steps) {
		e.cancel()
	}
	<-e.done
	return e.trace
}
