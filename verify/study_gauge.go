package verify

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// A studyGauge measures runs against the minimiser and the reference run.
type studyGauge struct {
	reference solvers.Trace
	minimiser bigmath.Vector // nil if none was found
	accuracy  *big.Float     // of the minimiser
	tol       *big.Float
}

func (s StudySettings) newGauge(ctx context.Context, f solvers.Oracle, reference *solvers.Result, report *StudyReport) (*studyGauge, error) {
	g := &studyGauge{reference: reference.Trace, tol: s.Settings.Tol.At(estimatePrec)}
	const spareBits = 64
	finest := bigmath.Ldexp(bigmath.Min(g.tol, bigmath.Pow2(-int(slices.Max(s.Precisions)))), -spareBits)
	if s.Minimiser != nil {
		p := min(max(highestPrecision(reference), bigmath.Prec(-bigmath.Log2(finest)))+spareBits, bigmath.MaxPrec)
		given := expr.Values(s.Minimiser, p)
		if reference.Status != solvers.Converged || estimateDistance(reference.X, given).Cmp(bigmath.Ldexp(g.tol, 1)) <= 0 {
			g.minimiser, g.accuracy, report.Minimiser = given, bigmath.Ldexp(bigmath.NormInf(given), -int(p)), "given"
			if g.accuracy.Sign() == 0 {
				g.accuracy = bigmath.Pow2(-int(p))
			}
			return g, nil
		}
		report.Notes = append(report.Notes, "the reference run converged "+bigmath.Format(estimateDistance(reference.X, given), 2)+
			" from the given minimiser, which was therefore not used")
	}

	locator, found := s.Locator, reference
	if locator == nil {
		locator = auto.Method{Radius: expr.MustNumber("1e-3")} // small, to stay at this minimiser
	}
	if reference.Status != solvers.Unbounded {
		settings := near(reference.X, finest)
		settings.MaxCalls = searchCalls
		located, err := locator.Minimise(ctx, f, settings)
		if err != nil {
			return nil, err
		}
		if located.ErrorBound != nil && (found.ErrorBound == nil || located.ErrorBound.Cmp(found.ErrorBound) < 0) {
			found = located
		}
	}
	if found.ErrorBound == nil {
		report.Notes = append(report.Notes, "no minimiser was found to measure errors against: "+reference.Message)
		return g, nil
	}
	if found.NotIsolated {
		report.Notes = append(report.Notes, "the minimiser is not isolated, so a run may be near another than the one its errors are measured against")
	}
	g.minimiser, g.accuracy, report.Minimiser = found.X, bigmath.Max(found.ErrorBound, bigmath.Pow2(-int(bigmath.MaxPrec))), "computed"
	return g, nil
}

func highestPrecision(result *solvers.Result) bigmath.Prec {
	p := bigmath.Prec(result.F.Prec())
	for _, step := range result.Trace {
		p = max(p, step.Precision)
	}
	return p
}

// judgeOutcome is judge for a run that may have failed. The reference run did not, so the precision is to blame.
func (g *studyGauge) judgeOutcome(result *solvers.Result, err error, p bigmath.Prec) StudyRun {
	if err != nil {
		return StudyRun{Precision: p, Status: solvers.OutOfPrecision, Message: err.Error(), Departure: 1}
	}
	return g.judge(result, p)
}

// judge measures the run at precision p, or the reference run if p is 0.
func (g *studyGauge) judge(result *solvers.Result, p bigmath.Prec) StudyRun {
	run := StudyRun{
		Precision: p, Status: result.Status, Message: result.Message, OracleCalls: result.OracleCalls,
		Reached: result.Status == solvers.Converged,
	}
	if p == 0 {
		run.Precision = highestPrecision(result)
	}
	for _, step := range result.Trace {
		entry := g.measure(step)
		if run.Trace = append(run.Trace, entry); entry.Error != nil && (run.Error == nil || entry.Error.Cmp(run.Error) < 0) {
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

// measure returns a step with its error. An iterate that happens to round to the minimiser gets the
// size of its rounding errors as a bound.
func (g *studyGauge) measure(step solvers.Step) Entry {
	entry := Entry{Step: step}
	if g.minimiser == nil {
		return entry
	}
	const measuredBits, luckBits = 10, 16
	entry.Error = estimateDistance(step.X, g.minimiser)
	rounding := step.Floor
	if rounding == nil {
		rounding = bigmath.Ldexp(bigmath.NormInf(step.X), -int(step.Precision))
	}
	switch {
	case entry.Error.Cmp(bigmath.Ldexp(rounding, -luckBits)) < 0:
		entry.Error, entry.Bound = estimatePrec.Add(rounding, g.accuracy), true
	case entry.Error.Cmp(bigmath.Ldexp(g.accuracy, measuredBits)) <= 0:
		entry.Error, entry.Bound = estimatePrec.Add(entry.Error, g.accuracy), true
	}
	return entry
}

func (g *studyGauge) departure(result *solvers.Result, reached bool) int {
	if len(g.reference) == 0 {
		return 0
	}
	limit := g.minimiser
	if limit == nil {
		limit = g.reference[len(g.reference)-1].X
	}
	for j, step := range result.Trace[:min(len(result.Trace), len(g.reference))] {
		apart := estimateDistance(step.X, g.reference[j].X)
		if apart.Cmp(g.tol) > 0 && estimatePrec.Mul(bigmath.Int(10), apart).Cmp(estimateDistance(g.reference[j].X, limit)) > 0 {
			return step.Number
		}
	}
	if len(result.Trace) < len(g.reference) && !reached && result.Status != solvers.Interrupted {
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
