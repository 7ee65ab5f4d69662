package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
)

// supervise calls run under the command's watch, with a Progress put into its settings that also draws the bar.
func supervise[T any](out *report, s *solvers.Settings, run func(context.Context) (T, error)) (T, error) {
	w := out.watch
	ctx, release := w.begin(out.timeout)
	defer release()
	draw, clearBar := showProgress(w.stderr, s.Tol)
	w.locked(func() { w.clearBar = clearBar })
	s.Progress = func(step solvers.Step) {
		w.see(step)
		draw(step)
	}
	defer w.end()
	defer clearBar()
	return run(ctx)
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
// the function that clears the bar. They do nothing unless standard error is a terminal.
func showProgress(stderr io.Writer, tol expr.Number) (func(solvers.Step), func()) {
	file, ok := stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return func(solvers.Step) {}, func() {}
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
	cleared := false // an abandoned run still takes steps
	update := func(step solvers.Step) {
		size := cmp.Or(step.Measure, step.Radius)
		mutex.Lock()
		defer mutex.Unlock()
		if size == nil || cleared {
			return
		}
		// A full bar would finish for good, while the check of the result and other runs go on.
		_ = bar.Set(min(digitsBelowOne(bigmath.Log10(size)), goal-1)) // a bar that cannot be drawn is no loss
	}
	return update, func() {
		mutex.Lock()
		defer mutex.Unlock()
		cleared, _ = true, bar.Clear()
	}
}
