package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
)

// A run looks at its context between operations, and at millions of digits one of those takes many seconds. So a
// command that is slow to stop is abandoned: its goroutine goes on until the process exits, but can write no more.

const (
	// grace is how long after Ctrl-C another one is still taken as the same. Later ones end the process.
	grace = time.Second
	// patience is how long a command has to stop and report. One of its several runs has less, so that the
	// others are still reported.
	patience, runPatience = 3 * time.Second, 2 * time.Second
	// longPrecision is about 20,000 digits. Below it a report is slow only if it is long, and is worth the wait.
	longPrecision bigmath.Prec = 1 << 16
)

var errAbandoned = errors.New("the run was interrupted before it had a result")

// abandoned returns the error of a run that was stopped with no result, given that of its context.
func abandoned(cause error) error {
	if errors.Is(cause, context.DeadlineExceeded) {
		return fmt.Errorf("the time ran out, and %w", errAbandoned)
	}
	return errAbandoned
}

// await returns what run does, or else the first error that comes from giveUp.
func await[T any](giveUp <-chan error, run func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = run()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case err := <-giveUp:
		return none, err
	}
}

// patiently is for one of several runs, which writes nothing. It abandons the run runPatience after ctx has ended.
func patiently[T any](ctx context.Context, run func() (T, error)) (T, error) {
	giveUp := make(chan error, 1)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(runPatience, func() { giveUp <- abandoned(ctx.Err()) }) })()
	return await(giveUp, run)
}

// A watch abandons a command that is slow to stop after Ctrl-C, SIGTERM or its timeout.
type watch struct {
	signalled      context.Context
	stdout, stderr io.Writer // the command's own go through unlessOver
	giveUp         chan error

	mutex    sync.Mutex // held during each write, so that none is cut short
	begun    bool       // there is a run to report
	spared   bool       // all that is left is a report that is worth the wait
	printed  bool       // standard output has been written to
	over     bool       // the command is abandoned
	highest  bigmath.Prec
	best     solvers.Step // it has no F while it is only the start
	latest   bool         // the last step counts as the best, as under constraints
	calls    int
	clearBar func()
}

// watched runs a command under a watch. The signals stay caught until it ends, so that one which comes just after
// the run loses no report.
func (r *report) watched(run func() error) error {
	outer := r.cmd.Context()
	signalled, stop := signal.NotifyContext(outer, os.Interrupt, syscall.SIGTERM)
	w := &watch{
		signalled: signalled, stdout: r.cmd.OutOrStdout(), stderr: r.cmd.ErrOrStderr(), giveUp: make(chan error, 1),
		clearBar: func() {},
	}
	r.watch = w
	r.cmd.SetOut(watchedWriter{w, w.stdout, &w.printed})
	r.cmd.SetErr(watchedWriter{w, w.stderr, new(bool)})
	context.AfterFunc(signalled, func() {
		time.AfterFunc(grace, stop)
		wait := patience
		w.locked(func() {
			if !w.begun && outer.Err() == nil {
				wait = 0 // it may be waiting for input, and has nothing to lose
			}
		})
		w.abandonIn(wait, signalled.Err())
	})
	_, err := await(w.giveUp, func() (struct{}, error) { return struct{}{}, run() })
	if !errors.Is(err, errAbandoned) {
		return err
	}
	w.locked(func() {
		if w.clearBar(); !w.printed {
			r.writeAbandoned(err)
		}
	})
	return notMet("%w", err)
}

func (w *watch) locked(do func()) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	do()
}

func (w *watch) abandonIn(wait time.Duration, cause error) {
	time.AfterFunc(wait, func() {
		w.locked(func() {
			if !w.over && !w.spared {
				w.over = true
				w.giveUp <- abandoned(cause)
			}
		})
	})
}

// begin returns the context of a command's runs, which Ctrl-C, SIGTERM and a positive timeout cancel.
func (w *watch) begin(timeout time.Duration) (context.Context, context.CancelFunc) {
	w.locked(func() { w.begun = true })
	if timeout > 0 {
		w.abandonIn(max(timeout, timeout+patience), context.DeadlineExceeded) // the sum may overflow
	}
	return num.WithTimeout(w.signalled, timeout)
}

// see takes note of a step of any run.
func (w *watch) see(step solvers.Step) {
	w.locked(func() {
		w.highest, w.calls = max(w.highest, step.Precision), step.Calls
		if w.best.F == nil || w.latest || step.F.Cmp(w.best.F) <= 0 {
			w.best = step
		}
	})
}

// end says that the runs have returned.
func (w *watch) end() { w.locked(func() { w.spared = w.highest > 0 && w.highest < longPrecision }) }

// unlessOver makes the whole of a write, or none of it.
func (w *watch) unlessOver(write func() error) error {
	err := errAbandoned
	w.locked(func() {
		if !w.over {
			err = write()
		}
	})
	return err
}

type watchedWriter struct {
	watch *watch
	to    io.Writer
	used  *bool
}

func (w watchedWriter) Write(p []byte) (n int, err error) {
	err = w.watch.unlessOver(func() (err error) {
		*w.used = true
		n, err = w.to.Write(p)
		return err
	})
	return n, err
}
