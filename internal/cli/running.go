package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
)

// grace is how long after Ctrl-C another one is still taken as the same. Later ones end the process.
const grace = time.Second

// supervise calls run under runContext, with a progress bar put into its settings.
func supervise[T any](out *report, s *solvers.Settings, run func(context.Context) (*T, error)) (*T, error) {
	ctx, release := runContext(out.cmd, out.timeout)
	defer release()
	var clearBar func()
	s.Progress, clearBar = showProgress(out.cmd, s.Tol)
	defer clearBar()
	return run(ctx)
}

// runContext returns a context that Ctrl-C, SIGTERM and a positive timeout cancel, and the function that releases it.
// The signals stay caught until the command ends, so that one which comes just after the run loses no report.
func runContext(cmd *cobra.Command, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, stop) })
	return num.WithTimeout(ctx, timeout)
}

// parseTimeout takes a bare number as seconds.
func parseTimeout(text string) (time.Duration, error) {
	unit := ""
	if _, bare := numeral.Plain.Read(text); bare {
		unit = "s"
	}
	timeout, err := time.ParseDuration(text + unit)
	if err != nil || timeout <= 0 {
		return 0, fmt.Errorf("expected a positive time such as 30s, 5m or 1h, not %q", text)
	}
	return timeout, nil
}

// showProgress returns a Settings.Progress that draws a bar of the digits gained towards tol, and
// the function that clears the bar. The first is nil unless standard error is a terminal.
func showProgress(cmd *cobra.Command, tol expr.Number) (func(solvers.Step), func()) {
	file, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil, func() {}
	}
	return progressBar(file, max(1, digitsBelowOne(bigmath.Log10(parameter.Tol.At(tol, sizeBits)))))
}

func digitsBelowOne(log10 float64) int { return int(math.Round(min(max(-log10, 0), math.MaxInt32))) }

// progressBar may be called from parallel runs. It shows the one that last took a step.
func progressBar(w io.Writer, goal int) (func(solvers.Step), func()) {
	bar := progressbar.NewOptions(goal,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription("digits"),
		progressbar.OptionShowCount(),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionThrottle(100*time.Millisecond),
	)
	var mutex sync.Mutex
	update := func(step solvers.Step) {
		size := cmp.Or(step.Measure, step.Radius)
		if size == nil {
			return
		}
		mutex.Lock()
		defer mutex.Unlock()
		// A full bar would finish for good, while the check of the result and other runs go on.
		_ = bar.Set(min(digitsBelowOne(bigmath.Log10(size)), goal-1)) // a bar that cannot be drawn is no loss
	}
	return update, func() { _ = bar.Clear() }
}
