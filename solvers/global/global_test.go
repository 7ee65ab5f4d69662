package global_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/global"
)

func TestMinimise(t *testing.T) {
	const p bigmath.Prec = 1000
	const cb3 = "max(x1^4+x2^2, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))"
	for _, c := range []struct {
		method                    global.Method
		formula, start, minimiser string
		want                      solvers.Status
	}{
		{global.Method{}, cb3, "2, 2", "1, 1", solvers.Converged},
		{global.Method{Norm: solvers.Infinity, Order: 1, Growth: expr.MustNumber("1")}, cb3, "2, 2", "1, 1", solvers.Converged},
		{global.Method{}, "1e200*" + cb3, "2, 2", "1, 1", solvers.Converged},
		{global.Method{}, "1e-200*" + cb3, "2, 2", "1, 1", solvers.Converged},
		{global.Method{}, "100*(x2-x1^2)^2+(x1-1)^2", "-1.2, 1", "1, 1", solvers.Converged},
		{global.Method{}, "exp(x)-2*x", "0.6", "log(2)", solvers.Converged}, // a remembered cut overshoots f
		{global.Method{}, "(x1-1e6)^2+(x2-2e-6)^2+(x1*x2-2)^2", "1, 1", "1e6, 2e-6", solvers.Converged},
		{global.Method{}, "x-2*sqrt(x)", "100", "1", solvers.Converged},
		{global.Method{}, "abs(x-1e12)", "0", "1e12", solvers.Converged},
		{global.Method{Order: 4, Growth: expr.MustNumber("4")}, "(x-1/3)^4", "2", "1/3", solvers.Converged},
		{global.Method{}, "x", "0", "", solvers.Unbounded},
		{global.Method{}, "-exp(x)", "0", "", solvers.Unbounded},
	} {
		t.Run(c.formula, func(t *testing.T) {
			start := expr.MustVector(c.start)
			f, err := expr.Parse(c.formula, len(start))
			require.NoError(t, err)
			result, err := c.method.Minimise(t.Context(), f, solvers.Settings{Start: start, MaxCalls: 20_000})
			require.NoError(t, err)
			require.Equal(t, c.want, result.Status, result.Message)
			if c.minimiser != "" {
				require.Less(t, bigmath.Log10(p.Norm(p.SubVec(result.X, expr.Values(expr.MustVector(c.minimiser), p)))), -100.0)
			}
		})
	}
}

// At a quartic minimiser, the local method for quadratic growth is lost at every radius. The descents get near all
// the same, and the fallback says how near.
func TestWhenTheRadiiRunOut(t *testing.T) {
	const p bigmath.Prec = 1000
	f, err := expr.Parse("(x-1/3)^4", 1)
	require.NoError(t, err)
	for tol, want := range map[string]solvers.Status{"1e-10": solvers.Converged, "1e-100": solvers.Stalled} {
		result, err := global.Method{}.Minimise(t.Context(), f, solvers.Settings{Start: expr.MustVector("2"), Tol: expr.MustNumber(tol)})
		require.NoError(t, err)
		require.Equal(t, want, result.Status, result.Message)
		require.NotNil(t, result.ErrorBound, result.Message)
		require.Less(t, bigmath.Log10(result.ErrorBound), -10.0)
		require.Negative(t, bigmath.Abs(p.Sub(result.X[0], expr.MustNumber("1/3").At(p))).Cmp(result.ErrorBound))
	}
}

// In a curved valley, remembered cuts overshoot f and end the descent at a radius early, unless the step is tried
// again without them. It then takes over 100 calls.
func TestAStepIsTriedAgainWithoutTheMemory(t *testing.T) {
	f, err := expr.Parse("100*(x2-x1^2)^2+(x1-1)^2", 2)
	require.NoError(t, err)
	result, err := global.Method{}.Minimise(t.Context(), f, solvers.Settings{Start: expr.MustVector("-1.2, 1"), MaxCalls: 80})
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status, result.Message)
}

func ExampleMethod() {
	f, _ := expr.Parse("max(-x1-x2, -x1-x2+x1^2+x2^2-1)", 2)
	result, _ := global.Method{}.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("-5, 3")})
	fmt.Println(result.Status, bigmath.Format(result.F, 30))
	// Output: converged -1.41421356237309504880168872421
}
