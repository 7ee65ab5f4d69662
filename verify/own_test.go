package verify_test

import (
	"context"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// heron is a user's method for √2, which fills in as little as it can. Then spoil may change its result.
type heron struct{ spoil func(*solvers.Result) }

func (h heron) Minimise(_ context.Context, _ solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	p := s.Precision
	if p == 0 {
		p = bigmath.Digits(100 + s.ExtraDigits)
	}
	result := &solvers.Result{Status: solvers.Unchecked, F: new(big.Float)}
	for x := s.Start[0].At(p); len(result.Trace) < 10; x = bigmath.Ldexp(p.Add(x, p.Quo(bigmath.Int(2), x)), -1) {
		result.X = bigmath.Vector{x}
		result.Trace = append(result.Trace, solvers.Step{X: result.X})
	}
	if h.spoil != nil {
		h.spoil(result)
	}
	return result, nil
}

func studyHeron(t *testing.T, method heron) (*verify.StudyReport, error) {
	f, err := expr.Parse("abs(x^2-2)", 1)
	require.NoError(t, err)
	return verify.Study(t.Context(), f, verify.StudySettings{
		Method: method, Settings: solvers.Settings{Start: expr.MustVector("1"), Tol: expr.MustNumber("1e-25")},
		Precisions: []bigmath.Prec{24, 53, 113}, Minimiser: expr.MustVector("sqrt(2)"),
	})
}

func TestStudyOfAMethodThatGivesOnlyItsIterates(t *testing.T) {
	report, err := studyHeron(t, heron{})
	require.NoError(t, err)
	const ample bigmath.Prec = 1000
	for _, run := range report.Runs {
		last := run.Trace[len(run.Trace)-1]
		want := bigmath.Abs(ample.Sub(last.X[0], ample.Root(bigmath.Int(2))))
		require.Equal(t, bigmath.Format(want, 5), bigmath.Format(last.Error, 5))
		require.False(t, last.Bound)
		require.Equal(t, run.Precision == 113, run.Reached)
	}
	require.Equal(t, 5, report.Runs[0].Departure) // where the exact error, 2e-12, is below the rounding
	require.NotNil(t, report.Reference.Observed)
	require.InDelta(t, 2, *report.Reference.Observed, 0.1)
}

func TestAResultThatCannotBeMeasuredIsAnError(t *testing.T) {
	for want, spoil := range map[string]func(*solvers.Result){
		"result needs an F":             func(r *solvers.Result) { r.F = nil },
		"an X of length 1":              func(r *solvers.Result) { r.X = nil },
		"step 3 needs an X of length 1": func(r *solvers.Result) { r.Trace[2].X = bigmath.Zeros(2) },
	} {
		_, err := studyHeron(t, heron{spoil})
		require.ErrorContains(t, err, want)
		trial := verify.Trial{Solver: heron{spoil}, Settings: solvers.Settings{Start: expr.MustVector("1")}}
		require.ErrorContains(t, verify.Compare(t.Context(), []verify.Trial{trial})[0].Err, want)
	}
}
