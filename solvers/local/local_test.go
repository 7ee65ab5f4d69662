package local_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/local"
)

const (
	p   bigmath.Prec = 4000
	cb2              = "max(x1^2+x2^4, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))"
)

var number = expr.MustNumber

func minimise(t *testing.T, m local.Method, formula, start string, s solvers.Settings) *solvers.Result {
	t.Helper()
	s.Start = expr.MustVector(start)
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	result, err := m.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	return result
}

func TestExample61MatchesAnIndependentImplementation(t *testing.T) {
	var reference struct {
		Runs []struct {
			Order int
			Trace []struct {
				Radius, X string
				Cuts      int
			}
		}
	}
	data, err := os.ReadFile("testdata/ex61.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &reference))
	require.Len(t, reference.Runs, 5)
	for _, run := range reference.Runs {
		m := local.Method{Order: run.Order, Growth: number("1"), Radius: number("0.5")}
		result := minimise(t, m, "sqrt(abs(x)+1/4)-1/2", "0.1", solvers.Settings{Tol: number("1e-500")})
		require.Equal(t, solvers.Converged, result.Status)
		require.Len(t, result.Trace, len(run.Trace))
		for j, want := range run.Trace {
			got := result.Trace[j]
			require.Equal(t, bigmath.Format(number(want.X).At(p), 25), bigmath.Format(got.X[0], 25), "order %d, step %d", run.Order, j+1)
			require.Equal(t, bigmath.Format(number(want.Radius).At(p), 25), bigmath.Format(got.Radius, 25))
			require.Equal(t, want.Cuts, got.Cuts)
		}
	}
}

// The rough subproblems and the rising precision must not show in the iterates.
func TestIteratesAgreeAtMuchHigherPrecision(t *testing.T) {
	settings := solvers.Settings{Tol: number("1e-200")}
	plain := minimise(t, local.Method{}, cb2, "1.15, 0.88", settings)
	settings.ExtraDigits = 600
	fine := minimise(t, local.Method{}, cb2, "1.15, 0.88", settings)
	require.Len(t, plain.Trace, len(fine.Trace))
	for j, step := range fine.Trace[:len(fine.Trace)-1] {
		apart, away := p.Norm(p.SubVec(plain.Trace[j].X, step.X)), p.Norm(p.SubVec(step.X, fine.X))
		require.Less(t, bigmath.Log10(apart), bigmath.Log10(away)-20, "step %d", j+1)
	}
}

func TestMemorySavesCalls(t *testing.T) {
	settings := solvers.Settings{Tol: number("1e-60")}
	const manyPieces = "sum(i=1..3, abs(exp(x[i])-1)) + (x4-x1)^2" // a step ends inside the next region
	without := minimise(t, local.Method{}, manyPieces, "0.1, -0.1, 0.05, 0", settings)
	with := minimise(t, local.Method{Memory: 100}, manyPieces, "0.1, -0.1, 0.05, 0", settings)
	require.Equal(t, solvers.Converged, with.Status)
	require.Less(t, with.OracleCalls, without.OracleCalls)
	require.Less(t, bigmath.Log10(p.Norm(p.SubVec(with.X, without.X))), -60.0)
}

func TestStatuses(t *testing.T) {
	sharp := local.Method{Growth: number("1")}
	for name, c := range map[string]struct {
		method         local.Method
		formula, start string
		settings       solvers.Settings
		want           solvers.Status
	}{
		"box":            {local.Method{Norm: solvers.Infinity}, cb2, "1.15, 0.88", solvers.Settings{}, solvers.Converged},
		"tip of a cone":  {local.Method{}, "sqrt(x1^2+x2^2)+x1/2+(x3-1/10)^2", "0, 0, 0", solvers.Settings{}, solvers.Converged},
		"cancellation":   {sharp, "(1e100+abs(x-1/3))-1e100", "0.3", solvers.Settings{}, solvers.Converged},
		"out of reach":   {sharp, "abs(x)", "30", solvers.Settings{}, solvers.Lost},
		"outside domain": {sharp, "log(x)", "0.1", solvers.Settings{}, solvers.Lost},
		"inflection":     {local.Method{}, "x^3", "0", solvers.Settings{}, solvers.Stalled},
		"few digits":     {sharp, "max(exp(x),2-x)", "0.4", solvers.Settings{Precision: 53}, solvers.OutOfPrecision},
		"few calls":      {local.Method{}, cb2, "1.15, 0.88", solvers.Settings{MaxCalls: 5}, solvers.OutOfBudget},
		"few steps":      {local.Method{}, cb2, "1.15, 0.88", solvers.Settings{MaxSteps: 3}, solvers.OutOfBudget},
	} {
		t.Run(name, func(t *testing.T) {
			result := minimise(t, c.method, c.formula, c.start, c.settings)
			require.Equal(t, c.want, result.Status, result.Message)
			require.Equal(t, c.want == solvers.Converged, result.Advice == "")
		})
	}
}

func TestRunsThatCouldNeverEndAreCutShort(t *testing.T) {
	steep := minimise(t, local.Method{Radius: number("20")}, "exp(exp(x))-100*x", "-5", solvers.Settings{})
	require.Equal(t, solvers.Lost, steep.Status)
	require.Contains(t, steep.Message, "f varies by a factor")

	slow := minimise(t, local.Method{Growth: number("2.4999999")}, "x^2", "0.1", solvers.Settings{})
	require.Equal(t, solvers.OutOfBudget, slow.Status)
	require.Contains(t, slow.Advice, "raise the order")
}

// At the tip of a cone the default clips cuts. The published method does not, and elsewhere the two are the same.
func TestNoClippingIsThePublishedMethod(t *testing.T) {
	clipped := func(step solvers.Step) bool { return step.Clipped }
	s := solvers.Settings{Tol: number("1e-30"), MaxCalls: 200}
	m := local.Method{Order: 3, Growth: number("1")}
	published := m
	published.NoClipping = true
	const cone = "sqrt(x1^2+x2^2)+x1/2"
	require.True(t, slices.ContainsFunc(minimise(t, m, cone, "0.1, 0.1", s).Trace, clipped))
	require.False(t, slices.ContainsFunc(minimise(t, published, cone, "0.1, 0.1", s).Trace, clipped))

	m.Growth, published.Growth = number("2"), number("2")
	require.Equal(t, fmt.Sprint(minimise(t, m, cb2, "1.1, 0.9", s).Trace), fmt.Sprint(minimise(t, published, cb2, "1.1, 0.9", s).Trace))
}

func TestBadParameters(t *testing.T) {
	f, _ := expr.Parse("x^2", 1)
	for want, m := range map[string]local.Method{
		"2 + 0.5 is not above 2.5":  {Growth: number("2.5")},
		"at least 1":                {Growth: number("0.5")},
		"radius must be positive":   {Radius: number("0")},
		"kappa must lie between":    {Kappa: number("1")},
		"sigma must lie between":    {Sigma: number("-1")},
		"order must be at least 1":  {Order: -1},
		"memory cannot be negative": {Memory: -1},
	} {
		_, err := m.Minimise(t.Context(), f, solvers.Settings{Start: expr.MustVector("1")})
		require.ErrorContains(t, err, want)
	}
}

func ExampleMethod() {
	f, _ := expr.Parse("max(exp(x), 2-x)", 1)
	method := local.Method{Order: 3, Growth: expr.MustNumber("1"), Radius: expr.MustNumber("0.25")}
	result, _ := method.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("0.4")})
	fmt.Println(result.Status, len(result.Trace), bigmath.Format(result.X[0], 40))
	// Output: converged 7 0.4428544010023885831413279999993368197163
}

func BenchmarkCB2(b *testing.B) {
	f, _ := expr.Parse(cb2, 2)
	settings := solvers.Settings{Start: expr.MustVector("1.15, 0.88"), Tol: number("1e-500")}
	for b.Loop() {
		_, err := local.Method{Order: 3}.Iterate(b.Context(), f, settings)
		require.NoError(b, err)
	}
}
