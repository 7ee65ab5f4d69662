package verify_test

import (
	"context"
	"fmt"
	"log"
	"math/big"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/verify"
)

func ExampleCompare() {
	f, err := expr.Parse("max(x1^2+x2^4, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))", 2)
	if err != nil {
		log.Fatal(err)
	}
	settings := solvers.Settings{Start: expr.MustVector("2, 2"), Tol: expr.MustNumber("1e-50")}
	results := verify.Compare(context.Background(), []verify.Trial{
		{Problem: "CB2", Method: "bfgs", Solver: bfgs.Method{}, Oracle: f, Settings: settings},
		{Problem: "CB2", Method: "bundle Newton", Solver: bundlenewton.Method{}, Oracle: f, Settings: settings},
	})
	for _, profile := range verify.PerformanceProfiles(results, verify.Criterion{Level: settings.Tol, ByError: true, InCalls: true}) {
		fmt.Printf("%s is the fastest on %.0f%%\n", profile.Method, 100*profile.At(1))
	}
	// Output:
	// bfgs is the fastest on 0%
	// bundle Newton is the fastest on 100%
}

func TestCompareMeasuresEachRunAndSurvivesFailures(t *testing.T) {
	f, err := expr.Parse("exp(x)-2*x", 1)
	require.NoError(t, err)
	settings := solvers.Settings{Start: expr.MustVector("2")}
	short := settings
	short.MaxSteps = 3
	results := verify.Compare(t.Context(), []verify.Trial{
		{Problem: "p", Method: "bad", Solver: bfgs.Method{Wolfe: expr.MustNumber("2")}, Oracle: f, Settings: settings},
		{Problem: "p", Method: "short", Solver: bfgs.Method{}, Oracle: f, Settings: short},
		{Problem: "p", Method: "late", Solver: bfgs.Method{}, Oracle: f, Settings: settings, Timeout: time.Nanosecond},
		{Problem: "p", Method: "whole", Solver: bfgs.Method{}, Oracle: f, Settings: settings},
		{Problem: "q", Method: "short", Solver: bfgs.Method{}, Oracle: f, Settings: short},
		{Problem: "q", Method: "none"},
	})
	require.ErrorContains(t, results[0].Err, "Wolfe")
	require.Error(t, results[5].Err)
	require.Equal(t, solvers.Interrupted, results[2].Result.Status)
	require.Nil(t, results[4].Error, "nobody found a minimiser of q")

	const p bigmath.Prec = 1024
	distance := func(x *big.Float) float64 { return bigmath.Log10(p.Sub(x, expr.MustNumber("log(2)").At(p))) }
	for _, r := range results[1:3] {
		require.InDelta(t, distance(r.Result.X[0]), bigmath.Log10(r.Error), 1e-9)
	}
	whole := results[3]
	require.Less(t, bigmath.Log10(whole.Error), -100.0)
	require.InDelta(t, distance(bigmath.Int(2)), bigmath.Log10(whole.Trace[0].Error), 1e-9)
	require.True(t, whole.Trace[len(whole.Trace)-1].Bound)
}

func TestProfilesFollowTheirDefinitions(t *testing.T) {
	const never = -1
	costs := [][2]int{{2, 4}, {9, 3}, {never, 5}, {never, never}, {0, 0}, {0, 3}} // of two methods on six problems
	var results []verify.TrialResult
	for problem, pair := range costs {
		for method, cost := range pair {
			r := verify.TrialResult{Problem: fmt.Sprint(problem), Method: fmt.Sprint(method)}
			for k := range 10 {
				entry := verify.Entry{Step: solvers.Step{Number: k + 1, Calls: 10*k + 1, Measure: bigmath.Int(2)}}
				if k == cost { // it rises again, as a measure may
					entry.Measure = bigmath.Int(1)
				}
				r.Trace = append(r.Trace, entry)
			}
			results = append(results, r)
		}
	}
	sixths := func(p verify.Profile) (steps [][2]float64) {
		for _, step := range p.Steps {
			steps = append(steps, [2]float64{step.Alpha, 6 * step.Share})
		}
		return steps
	}
	c := verify.Criterion{Level: expr.MustNumber("1")}
	data, performance := verify.DataProfiles(results, c), verify.PerformanceProfiles(results, c)
	require.Equal(t, [][2]float64{{0, 2}, {2, 3}, {9, 4}}, sixths(data[0]))
	require.Equal(t, [][2]float64{{0, 1}, {3, 3}, {4, 4}, {5, 5}}, sixths(data[1]))
	require.Equal(t, [][2]float64{{1, 3}, {3, 4}}, sixths(performance[0]))
	require.Equal(t, [][2]float64{{1, 3}, {2, 4}}, sixths(performance[1]))

	c.InCalls = true
	require.Equal(t, [][2]float64{{1, 2}, {21, 3}, {91, 4}}, sixths(verify.DataProfiles(results, c)[0]))
	c.ByError = true
	require.Empty(t, verify.DataProfiles(results, c)[0].Steps)
}
