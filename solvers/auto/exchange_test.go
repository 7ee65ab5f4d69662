package auto_test

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

func requireDigits(t *testing.T, want, got bigmath.Vector, digits float64) {
	t.Helper()
	require.Len(t, got, len(want))
	require.Less(t, bigmath.Log10(num.Distance(want, got)), -digits)
}

// Each case names the origin of its 60 digits.
func TestContinuousProblemsAreProved(t *testing.T) {
	data, err := os.ReadFile("testdata/continuous.json")
	require.NoError(t, err)
	var cases []struct {
		Name, F, Value string
		X0, X          []string
	}
	require.NoError(t, json.Unmarshal(data, &cases))
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			result := minimise(t, c.F, strings.Join(c.X0, ","))
			require.NotNil(t, result.Proof, result.Message)
			requireDigits(t, numbers(strings.Join(append(c.X, c.Value), ",")), append(result.X, result.F), 55)
		})
	}
}

const polynomial = "sum(j=1..n, x[j]*t^(j-1))"

// The best approximation of t^n is less the Chebyshev polynomial, whose extremes are the active t.
func TestTheActivePointsAreThoseOfChebyshev(t *testing.T) {
	const n = 9
	result := minimise(t, fmt.Sprintf("max(t in [-1,1], abs(%s-t^%d))", polynomial, n), strings.Repeat("0,", n-1)+"0")
	requireAt(t, numbers("0, -9/256, 0, 120/256, 0, -432/256, 0, 576/256, 0"), result)
	require.Len(t, result.Continua, 1)
	require.Len(t, result.Continua[0].Active, n+1)
	for k, place := range result.Continua[0].Active {
		want := numbers(fmt.Sprintf("-cos(%d*pi/%d)", k, n))[0]
		require.True(t, place.Low.Cmp(want) <= 0 && want.Cmp(place.High) <= 0, k)
		require.Less(t, bigmath.Log10(num.Gap(place.Low, place.High)), -95.0)
	}
}

// In the power basis the gradients of the peaks are nearly dependent.
func TestEveryPeakOfAHighDegreeHasItsGradient(t *testing.T) {
	t.Parallel()
	const degree = 12
	result := minimise(t, "max(t in [2,3], abs("+polynomial+"-exp(t)))", strings.Repeat("0,", degree)+"0")
	require.Len(t, result.Gradients, degree+2)
	require.Less(t, result.CheckCalls, 4*degree)
}

// The least error of degree n is about 2^−n/(n + 1)!, by Bernstein's estimate.
func TestAnErrorBelowTheToleranceKeepsItsPeaks(t *testing.T) {
	t.Parallel()
	f, s := problem(t, "max(t in [-1,1], abs("+polynomial+"-exp(t)))", strings.Repeat("0,", 12)+"0")
	s.Tol = expr.MustNumber("1e-6")
	result, err := auto.Method{}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	require.NotNil(t, result.Proof, result.Message)
	requireDigits(t, numbers("2^-12/gamma(14)"), bigmath.Vector{result.F}, 15)
	require.Less(t, result.OracleCalls+result.CheckCalls, 50)
}

// The budgets are a few times what the exchange takes, and far below what the descent would.
func TestIntervalsAnywhereInAProblem(t *testing.T) {
	const cone = "[1+x1,x2,0.1; x2,1-x1,x3; 0.1,x3,x3^2]"
	for _, c := range []struct {
		f, relations, start, x string
		calls                  int
	}{
		{"max(max(t in [-1,0], abs(x1+x2*t+x3*t^2-t^3)), max(t in [0,1], abs(x1+x2*t+x3*t^2-t^3)))", "", "1,1,1", "0, 3/4, 0", 30},
		{"max(t in [0,1], x*t-t^2)-min(t in [0,1], x*t-t^2)", "", "3", "1", 30},
		{"max(t in [0,1], abs(x1+x2*t-t^2))", "x1 = 0", "1, 1", "0, 2*sqrt(2)-2", 30},
		{"max(t in [0,1], abs(x1+x2*t-t^2))", "0 <= x <= 1/2", "0, 0", "7/32, 1/2", 30},
		{"max(t in [1,4], abs(x1+x2*t-sqrt(t))/sqrt(t))", "", "0, 0", "12-8*sqrt(2), 6-4*sqrt(2)", 30},
		{"max(t in [1,4], abs((x1+x2*t-sqrt(t))/sqrt(t)))", "", "0, 0", "12-8*sqrt(2), 6-4*sqrt(2)", 30},
		{"x4", "abs(x1+x2*t+x3*t^2-t^3) <= x4 for t in [-1,1]", "0,0,0,0", "0, 3/4, 0, 1/4", 30},
		{"2*x1+x2", "t*x1+(1-t)*x2+t^2-t >= 0 for t in [0,1]", "0, 0", "1/9, 4/9", 60},
		{"max(max(t in [0,x1], abs(x2+x3*t-t^2)), max(t in [x1,1], abs(x4+x5*t-t^2)))", "", "0.3,0,0,0,1", "1/2, -1/32, 1/2, -17/32, 3/2", 40},
		{"max: min(t in [0,1], x1*t+x2*(1-t))", "x1^2+4*x2^2 <= 5", "0, 0", "1, 1", 60},
		{"max(t in [0,1], (x1-t)^2+(x2-t^2)^2)", "", "3, 3", "1/2, 1/2", 30},
		{"max(t in [0,1], abs(x1+x2*t-3*t))", "", "1, 1", "0, 3", 30},
		{"max(t in [0,inf], abs(x-exp(-1e6*(t-12345.678)^2)))", "", "0.1", "1/2", 30},
		{"max(t in [0,1], (1+t)*lambda_max(" + cone + "))+x3^2", "", "1,1,1", "(1-sqrt(1.02))/2, 0, 0", 150},
	} {
		t.Run(c.f+c.relations, func(t *testing.T) {
			t.Parallel()
			result := solvePosed(t, c.f, c.relations, expr.MustVector(c.start))
			require.NotNil(t, result.Proof, result.Message)
			requireDigits(t, numbers(c.x), result.X, 100)
			require.Less(t, result.OracleCalls, c.calls)
		})
	}
}

// By Hankel's theory, the best model of one order less leaves an error that is the same at all frequencies: the least
// Hankel singular value. Their squares are the eigenvalues of P², for the Gramian P of this symmetric system.
func TestAnAllPassErrorIsProved(t *testing.T) {
	t.Parallel()
	result := minimise(t, "hinf(-diag([1,5,x1]), [1,1,1], [1,3,-x2], -x3)", "2, 0.5, 0")
	require.NotNil(t, result.Proof, result.Message)
	requireDigits(t, numbers("2/5-sqrt(1/100+1/12)"), bigmath.Vector{result.F}, 100)
	require.True(t, result.Continua[0].Active[0].Level)
}

func TestIntervalsWithNoMinimiser(t *testing.T) {
	for _, c := range []struct {
		formula, start string
		status         solvers.Status
	}{
		{"max(t in [0,1], x1*t+x2)", "0, 0", solvers.Unbounded},
		{"hinf(-x, 1, 1)", "1", solvers.Stalled},
		{"hinf(-x, 1, [1; x])", "1", solvers.Stalled},
		{"-exp(-x^2)", "1e5", solvers.Stalled},
	} {
		result := minimise(t, c.formula, c.start)
		require.Equal(t, c.status, result.Status, "%s: %s", c.formula, result.Message)
		require.Less(t, result.OracleCalls, 100, c.formula)
	}
}

func BenchmarkBestPolynomial(b *testing.B) {
	for _, degree := range []int{12, 30} {
		b.Run(fmt.Sprint(degree), func(b *testing.B) {
			for b.Loop() {
				f, s := problem(b, "max(t in [-1,1], abs("+polynomial+"-exp(t)))", strings.Repeat("0,", degree)+"0")
				s.SkipGradients = true
				result, err := auto.Method{}.Minimise(b.Context(), f, s)
				require.NoError(b, err)
				require.NotNil(b, result.Proof, result.Message)
			}
		})
	}
}
