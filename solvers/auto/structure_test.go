package auto_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/bfgs"
)

// Sampling called most of these converged, or gave them another wrong status.
func TestTheStructureGivesTheRightStatus(t *testing.T) {
	const (
		circleFit = "(-x3+hypot(x1-36,x2-14))^2+(-x3+hypot(x1-36,x2-10))^2+(-x3+hypot(x1-19,x2-28))^2+" +
			"(-x3+hypot(x1-18,x2-31))^2+(-x3+hypot(x1-33,x2-18))^2+(-x3+hypot(x1-26,x2-26))^2"
		powerFit = "(x1+x2*x3-0.032)^2+(x1+x2*x3^2-0.056)^2+(x1+x2*x3^3-0.099)^2"
	)
	for _, c := range []struct {
		formula, start string
		status         solvers.Status
		message        string
	}{
		{"min(x1^2+x2^2,5*abs(x2)-x1)", "-1,1", solvers.Unbounded, ""},
		{"min(x1^2+x2^2,5*abs(x2)-x1^4)", "0,0", solvers.Unbounded, ""},
		{"x1^2*x2", "0,0", solvers.Unbounded, ""},
		{"abs(x1-x2)^1.5+exp(-(x1+x2)^2)", "1,2", solvers.Stalled, "may go on falling"},
		{"(x1-x2)^2+exp(-(x1+x2)^2)", "500,501", solvers.Stalled, "may go on falling"},
		{"-1/log(abs(x))", "0.1", solvers.Stalled, ""},
		{"-1/log(abs(x))-5", "0.1", solvers.Stalled, ""},
		{circleFit, "98,36,270", solvers.Stalled, "levels off"},
		{powerFit, "1.2,-1.2,0.98", solvers.Stalled, "levels off"},
		{"sum(i=1..11,2*abs(x[i])-abs(x[i]+x[i]^2/9))", strings.Repeat("0,", 10) + "0", solvers.Stalled, "over 1024 cases"},
		{"min(x1^2+x2^2,abs(x2))", "0,0", solvers.Converged, "not isolated"},
		{"abs(x-1)+abs(x-1.001)", "3", solvers.Converged, "not isolated"},
		{"abs(x-1)+abs(x-1-1e-60)", "3", solvers.Converged, "not isolated"},
		{"max(x,0)^2", "1", solvers.Converged, "not isolated"},
		{"max(x1+x2,0)^2+max(x1-x2,0)^2+x3^2", "1,0.5,1", solvers.Converged, "not isolated"},
	} {
		t.Run(c.formula, func(t *testing.T) {
			t.Parallel()
			result := minimise(t, c.formula, c.start)
			require.Equal(t, c.status, result.Status, result.Message)
			require.Contains(t, result.Message, c.message)
			require.Nil(t, result.Proof)
			require.Equal(t, c.status == solvers.Converged, result.ErrorBound != nil)
			require.Less(t, result.OracleCalls, 2000)
		})
	}
}

// The valley is far narrower than the tolerance, and x1 is far below it.
func TestAFitAgainstCalendarYears(t *testing.T) {
	for _, start := range []string{"1,1", "1,0.2"} {
		t.Run(start, func(t *testing.T) {
			t.Parallel()
			result := minimise(t, "sum(i=1..5,(x1*exp(x2*(2000+i))-(60+58*i))^2)", start)
			require.NotNil(t, result.Proof, result.Message)
			require.Equal(t, "3.65831751523530e-210", bigmath.Format(result.X[0], 15))
			require.Equal(t, "0.243457335009760", bigmath.Format(result.X[1], 15))
			require.Equal(t, "687.803781261725", bigmath.Format(result.F, 15))
			require.Less(t, bigmath.Log10(result.ErrorBound), -225.0)
			require.Less(t, bigmath.Log10(result.ValueBound), -100.0)
		})
	}
}

func TestWithoutAProofTheNumbersAreStillKnown(t *testing.T) {
	requireAt(t, numbers("1/6, 0"), minimise(t, "((1e600+x1)-1e600-1/3)^4+x1^4+x2^4", "1,1"))
	tiny := minimise(t, "(x1-1e-300)^4+(x2-1)^4", "1,1")
	requireAt(t, numbers("1e-300, 1"), tiny)
	require.Less(t, bigmath.Log10(tiny.ErrorBound), -315.0)
	require.Contains(t, tiny.Unproved, "comes from sampling")
}

// Next to the minimiser f is below every threshold, though it is not level.
func TestSlowGrowthIsNoLevelSet(t *testing.T) {
	for _, formula := range []string{"(x-1)^30", "(x-1)^100", "(x-1)^50+1"} {
		result := minimise(t, formula, "1")
		require.NotNil(t, result.Proof, "%s: %s", formula, result.Message)
		require.False(t, result.NotIsolated, formula)
	}
}

// The tolerance is absolute, so at such sizes even a loose one needs hundreds of digits.
func TestALooseToleranceAtExtremeSizes(t *testing.T) {
	for _, c := range [][3]string{
		{"abs(x-2e400/3)", "1e400", "2e400/3"},
		{"((1e600+x1)-1e600-1/3)^2+x1^2+abs(x2)", "1,2", "1/6, 0"},
		{"1e-200000*max(x1^2+x2^2, 4-x1^2+x2^2)", "3,1", "sqrt(2), 0"},
	} {
		f, s := problem(t, c[0], c[1])
		s.Tol = expr.MustNumber("1e-8")
		result, err := auto.Method{}.Minimise(t.Context(), f, s)
		require.NoError(t, err)
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		require.LessOrEqual(t, p.Norm(p.SubVec(numbers(c[2]), result.X)).Cmp(result.ErrorBound), 0, c[0])
	}
}

func TestAProofTakesThePlaceOfTheSamples(t *testing.T) {
	proved, sampled := minimise(t, cb2, "2,2"), minimiseBlindly(t, cb2, "2,2")
	require.NotNil(t, proved.Proof)
	require.Less(t, 5*proved.CheckCalls, sampled.CheckCalls)
	require.Len(t, proved.Gradients, 2)
	require.Less(t, bigmath.Log10(p.Norm(p.Combine(proved.Multipliers, proved.Gradients))), -100.0)

	// Other methods keep their own point, with bounds from the proof, and so does a loose tolerance.
	f, s := problem(t, "((1e600+x1)-1e600-1/3)^2+x1^2+abs(x2)+abs(x2-1e-4)+abs(x2-1)", "1,2")
	for _, method := range []solvers.Method{bfgs.Method{}, auto.Method{}} {
		for _, tol := range []string{"1e-2", "1e-20"} {
			s.Tol = expr.MustNumber(tol)
			result, err := method.Minimise(t.Context(), f, s)
			require.NoError(t, err)
			require.NotNil(t, result.Proof, "%T at %s: %s, %s", method, tol, result.Message, result.Unproved)
			require.LessOrEqual(t, p.Norm(p.SubVec(numbers("1/6, 1e-4"), result.X)).Cmp(result.ErrorBound), 0)
			require.LessOrEqual(t, bigmath.Abs(p.Sub(numbers("1/18+1")[0], result.F)).Cmp(result.ValueBound), 0)
		}
	}
}
