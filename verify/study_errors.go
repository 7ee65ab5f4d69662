package verify

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/verify/internal/agree"
)

// studyErrors measures runs against the minimiser and the reference run.
type studyErrors struct {
	ample     solvers.Trace    // of the reference run
	minimiser *reference.Point // nil if none was found
	tol       *big.Float
}

// locate settles on the minimiser of a study, given its reference run.
func (s StudySettings) locate(ctx context.Context, f solvers.Oracle, ample *solvers.Result, report *StudyReport,
) (*studyErrors, error) {
	g := &studyErrors{ample: ample.Trace, tol: s.Settings.Tol.At(num.Coarse)}
	const spareBits = 64 // so that the finest run's errors are still measured
	finest := bigmath.Ldexp(bigmath.Min(g.tol, bigmath.Pow2(-int(slices.Max(s.Precisions)))), -spareBits)
	if s.Minimiser != nil {
		given := reference.Given(s.Minimiser, max(reference.Precision(ample), bigmath.Prec(-bigmath.Log2(finest))))
		off := num.Distance(ample.X, given.X)
		if ample.Status != solvers.Converged || off.Cmp(bigmath.Ldexp(g.tol, 1)) <= 0 {
			g.minimiser, report.Minimiser = given, "given"
			return g, nil
		}
		report.Notes = append(report.Notes, "the reference run converged "+bigmath.Format(off, 2)+
			" from the given minimiser, which was therefore not used")
	}

	locator, found := s.Locator, ample
	if locator == nil {
		locator = auto.Method{Radius: expr.MustNumber("1e-3")} // small, to stay at this minimiser
	}
	if ample.Status != solvers.Unbounded {
		settings := near(ample.X, finest)
		settings.MaxCalls = searchCalls
		located, err := agree.Minimise(ctx, locator, f, settings)
		if err != nil {
			return nil, err
		}
		if located.ErrorBound != nil && (found.ErrorBound == nil || located.ErrorBound.Cmp(found.ErrorBound) < 0) {
			found = located
		}
	}
	if found.ErrorBound == nil {
		report.Notes = append(report.Notes, "no minimiser was found to measure errors against: "+ample.Message)
		return g, nil
	}
	if found.NotIsolated {
		report.Notes = append(report.Notes,
			"the minimiser is not isolated, so a run may be near another than the one its errors are measured against")
	}
	g.minimiser, report.Minimiser = reference.Found(found), "computed"
	return g, nil
}

// judge measures the run at precision p, or the reference run if p is 0. That one did not fail, so if another does,
// the precision is to blame.
func (g *studyErrors) judge(result *solvers.Result, err error, p bigmath.Prec) StudyRun {
	if err != nil {
		return StudyRun{Precision: p, Status: solvers.OutOfPrecision, Message: err.Error(), Departure: 1}
	}
	run := StudyRun{
		Precision: cmp.Or(p, reference.Precision(result)), Status: result.Status, Message: result.Message,
		OracleCalls: result.OracleCalls, Reached: result.Status == solvers.Converged,
		Trace: num.Map(result.Trace, g.measure),
	}
	for _, entry := range run.Trace {
		if entry.Error != nil && (run.Error == nil || entry.Error.Cmp(run.Error) < 0) {
			run.Error, run.Bound = entry.Error, entry.Bound
		}
	}
	// The run's own check knows better if it is at another minimiser, or exactly at this one.
	if bound := result.ErrorBound; bound != nil && (run.Error == nil || bound.Cmp(run.Error) < 0) {
		run.Error, run.Bound = bound, true
	}
	run.Reached = run.Reached || run.Error != nil && run.Error.Cmp(g.tol) <= 0
	if p != 0 {
		run.Departure = g.departure(result, run.Reached)
	}
	run.Observed = studyOrder(run)
	return run
}

// measure returns a step with its error. Rounding errors are what a study measures, so they are a floor only for
// an iterate that happens to round to the minimiser.
func (g *studyErrors) measure(step solvers.Step) Entry {
	const luckBits = 16 // one rounding in 65,536 is that small by chance
	entry := g.minimiser.Measure(step, solvers.Euclidean, new(big.Float))
	rounding := cmp.Or(step.Floor, bigmath.Ldexp(bigmath.NormInf(step.X), -int(step.Precision)))
	if entry.Error != nil && num.Less(entry.Error, bigmath.Ldexp(rounding, -luckBits)) {
		entry = g.minimiser.Measure(step, solvers.Euclidean, rounding)
	}
	return Entry(entry)
}

func (g *studyErrors) departure(result *solvers.Result, reached bool) int {
	if len(g.ample) == 0 {
		return 0
	}
	limit := cmp.Or(g.minimiser, &reference.Point{X: g.ample[len(g.ample)-1].X}).X
	for j, step := range result.Trace[:min(len(result.Trace), len(g.ample))] {
		apart := num.Distance(step.X, g.ample[j].X)
		if apart.Cmp(g.tol) > 0 && num.Coarse.Mul(bigmath.Int(10), apart).Cmp(num.Distance(g.ample[j].X, limit)) > 0 {
			return step.Number
		}
	}
	if len(result.Trace) < len(g.ample) && !reached && result.Status != solvers.Interrupted {
		return len(result.Trace) + 1
	}
	return 0
}

// studyOrder uses only errors that are the method's own, and not those of its rounding.
func studyOrder(run StudyRun) *float64 {
	var errs bigmath.Vector
	for _, entry := range run.Trace {
		if entry.Error == nil || entry.Bound || entry.Number == run.Departure {
			break
		}
		errs = append(errs, entry.Error)
	}
	estimate, err := EstimateOrder(errs)
	if err != nil || estimate.Rough {
		return nil
	}
	return estimate.ROrder
}
