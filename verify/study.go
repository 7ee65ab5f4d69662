package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"runtime"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/internal/agree"
)

// StudySettings describe a precision study. Method, Settings.Start and Precisions are required.
type StudySettings struct {
	// Method may be your own. Its steps need only X: Number defaults to the place in the trace, and Precision
	// to that of the run or, in the reference run, of X.
	Method solvers.Method

	// Settings are those of every run. The study sets Precision and ExtraDigits.
	Settings solvers.Settings

	Precisions []bigmath.Prec

	// Minimiser is what errors are measured against. If it is nil, or the reference run converges
	// elsewhere, Locator computes one from the reference run's answer. The default Locator is the
	// method auto; a Method that adds a term of its own to f has to be its own Locator.
	Minimiser []expr.Number
	Locator   solvers.Method

	// Search looks for the least precision by bisection, in decimal digits, and not only among Precisions.
	Search bool
}

// StudyReport is the outcome of a precision study.
type StudyReport struct {
	Tol expr.Number

	// Runs has one run for each precision, from the lowest. Reference is the run at an automatic
	// precision, which is above all of theirs in every step.
	Runs      []StudyRun
	Reference StudyRun

	// Least is the least precision found to reach Tol, or 0.
	Least bigmath.Prec

	// Minimiser is "given", "computed", or "" if none was found, and so no error was measured.
	Minimiser string

	// Weight is that of the exact penalty on which the runs at a fixed precision took the constraints, if any.
	Weight expr.Number

	Notes []string
}

// StudyRun is a method's run at one precision.
type StudyRun struct {
	// Precision is the fixed one or, for the reference run, the highest that it used.
	Precision bigmath.Prec

	Status      solvers.Status
	Message     string
	OracleCalls int

	// Error is the least distance of an iterate from the minimiser, or nil. Bound says that it is only an upper bound.
	Error *big.Float
	Bound bool

	// Reached says that the run came within Tol.
	Reached bool

	// Departure is the first step whose iterate is further from the reference run's than a tenth of
	// that one's error, or which the run could not take. It is 0 if there is none.
	Departure int

	// Observed is the R-order of the errors before the departure, or nil if they do not show one.
	Observed *float64

	Trace []Entry
}

const mostPrecisions = 1000 // each is a run whose trace is kept

// Study runs a method at several fixed precisions, and compares each run with one whose precision is ample.
func Study(ctx context.Context, f solvers.Oracle, s StudySettings) (*StudyReport, error) {
	s.Settings.Tol = parameter.Tol.Or(s.Settings.Tol)
	s.Precisions = slices.Compact(slices.Sorted(slices.Values(s.Precisions)))
	if err := s.check(f); err != nil {
		return nil, err
	}
	precisions := append([]bigmath.Prec{0}, s.Precisions...)
	shared, cancel := context.WithCancel(ctx)
	defer cancel()
	results, errs := num.Parallel(len(precisions), runtime.GOMAXPROCS(0), func(i int) (*solvers.Result, error) {
		result, err := s.run(shared, f, precisions[i])
		if err != nil && i == 0 {
			cancel()
		}
		return result, err
	})
	if errs[0] != nil {
		return nil, errs[0]
	}

	report := &StudyReport{Tol: s.Settings.Tol}
	measure, err := s.locate(ctx, f, results[0], report)
	if err != nil {
		return nil, err
	}
	report.Reference = measure.judge(results[0], nil, 0)
	for i, p := range s.Precisions {
		if results[i+1] != nil {
			report.Weight = results[i+1].Weight
		}
		report.Runs = append(report.Runs, measure.judge(results[i+1], errs[i+1], p))
	}
	if at := slices.IndexFunc(report.Runs, func(r StudyRun) bool { return r.Reached }); at >= 0 {
		report.Least = report.Runs[at].Precision
	}
	if s.Search && report.Reference.Reached {
		s.search(ctx, f, measure, report)
	}
	return report, nil
}

func (s StudySettings) check(f solvers.Oracle) error {
	switch {
	case f == nil:
		return errors.New("there is no function")
	case s.Method == nil:
		return errors.New("there is no method")
	case len(s.Precisions) == 0 || len(s.Precisions) > mostPrecisions:
		return fmt.Errorf("a study takes 1 to %d precisions, not %d", mostPrecisions, len(s.Precisions))
	case s.Precisions[0] < leastStudyPrecision || slices.Max(s.Precisions) > bigmath.Digits(mostStudyDigits):
		return fmt.Errorf("a precision is outside a study's limits of %d bits to %d digits",
			leastStudyPrecision, mostStudyDigits)
	case s.Minimiser != nil && len(s.Minimiser) != f.Dim():
		return fmt.Errorf("the minimiser has %d entries, but f has %d variables", len(s.Minimiser), f.Dim())
	}
	return nil
}

const (
	leastStudyPrecision = 8       // the least that a run takes
	mostStudyDigits     = 500_000 // the reference run needs as many more, within the limit on extra digits
)

// run makes the run at precision p, or the reference run if p is 0.
func (s StudySettings) run(ctx context.Context, f solvers.Oracle, p bigmath.Prec) (*solvers.Result, error) {
	settings := s.Settings
	settings.Precision, settings.ExtraDigits = p, 0
	if p == 0 {
		settings.ExtraDigits = slices.Max(s.Precisions).Digits()
	}
	return agree.Minimise(ctx, s.Method, f, settings)
}

// search bisects between a precision that misses the tolerance and one that reaches it.
func (s StudySettings) search(ctx context.Context, f solvers.Oracle, measure *studyErrors, report *StudyReport) {
	reaches := func(digits int) bool {
		p := bigmath.Digits(digits)
		result, err := s.run(ctx, f, p)
		return measure.judge(result, err, p).Reached
	}
	best := report.Least
	if best == 0 {
		if best = bigmath.Digits(report.Reference.Precision.Digits()); !reaches(best.Digits()) {
			return
		}
	}
	low, high := 2, int(math.Ceil(float64(best)*math.Log10(2))) // 2 digits are below the least precision
	for _, run := range report.Runs {
		if run.Precision < best {
			low = max(low, run.Precision.Digits())
		}
	}
	for high-low > 1 && ctx.Err() == nil {
		if middle := (low + high) / 2; reaches(middle) {
			high, best = middle, min(best, bigmath.Digits(middle))
		} else {
			low = middle
		}
	}
	if report.Least = best; ctx.Err() != nil {
		report.Notes = append(report.Notes, "the search was interrupted, so a lower precision may do")
	}
}
