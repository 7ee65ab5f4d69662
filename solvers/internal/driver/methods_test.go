package driver_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/solvers/global"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/solvers/ppg"
	"github.com/crease-opt/crease/solvers/proxbundle"
	"github.com/crease-opt/crease/solvers/proximity"
	"github.com/crease-opt/crease/tensor"
)

// These tests hold every method that the driver runs to the same statuses.

type methods map[string]solvers.Method

var (
	nonsmooth = methods{
		"bfgs": bfgs.Method{}, "bundle-newton": bundlenewton.Method{}, "proximity": proximity.Method{},
		"proximity with Hessians": proximity.Method{SecondOrder: proximity.Hessian},
		"proximity with BFGS":     proximity.Method{SecondOrder: proximity.QuasiNewton},
	}
	convex = methods{"proximal-bundle": proxbundle.Method{}, "bundle-newton after it": bundlenewton.Method{FirstPhase: proxbundle.Method{}}}
	smooth = methods{"ppg": ppg.Method{}, "spg": ppg.Method{Subproblem: ppg.SPG{}}, "ppg with SR1": ppg.Method{SR1: true}}
)

func each(t *testing.T, test func(t *testing.T, m solvers.Method), groups ...methods) {
	t.Helper()
	for _, group := range groups {
		for name, m := range group {
			t.Run(name, func(t *testing.T) { test(t, m) })
		}
	}
}

func problem(t *testing.T, formula, start string) (solvers.Oracle, solvers.Settings) {
	t.Helper()
	s := solvers.Settings{Start: expr.MustVector(start), Tol: expr.MustNumber("1e-20")}
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	return f, s
}

func minimise(t *testing.T, m solvers.Method, f solvers.Oracle, s solvers.Settings) *solvers.Result {
	t.Helper()
	result, err := m.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	for i, step := range result.Trace {
		require.Equal(t, i+1, step.Number)
		require.LessOrEqual(t, result.Trace[max(0, i-1)].Calls, step.Calls)
		require.LessOrEqual(t, step.Calls, result.OracleCalls)
	}
	return result
}

// distance is that of |x| from the point, so that it serves for symmetric minimisers too.
func distance(x bigmath.Vector, point string) *big.Float {
	const p bigmath.Prec = 2048
	sizes := make(bigmath.Vector, len(x))
	for i, a := range x {
		sizes[i] = bigmath.Abs(a)
	}
	return p.Norm(p.SubVec(sizes, expr.Values(expr.MustVector(point), p)))
}

func requireBounded(t *testing.T, result *solvers.Result, minimiser string) {
	t.Helper()
	require.LessOrEqual(t, distance(result.X, minimiser).Cmp(result.ErrorBound), 0)
}

func TestConvergedMeansWithinTheTolerance(t *testing.T) {
	for name, c := range map[string]struct {
		formula, start, minimiser string
		groups                    []methods
	}{
		"a start on a kink":        {"abs(x1)+2*abs(x2)", "0,1", "0,0", []methods{nonsmooth, convex}},
		"a start on all kinks":     {"max(abs(x1),abs(x2),abs(x3))", "1,1,1", "0,0,0", []methods{nonsmooth, convex}},
		"no gradient at the start": {"sqrt(x1^2+x2^2)+x1/2", "0,0", "0,0", []methods{nonsmooth, convex}},
		"a nonconvex kink":         {"abs(sin(x))", "3", "pi", []methods{nonsmooth}},
		"a start at a saddle":      {"x1^2-x2^2+x2^4", "0,0", "0,sqrt(1/2)", []methods{nonsmooth, smooth}},
		"a path into a saddle":     {"x1^2-x2^2+x2^4", "1,0", "0,sqrt(1/2)", []methods{nonsmooth, smooth}},
		"steps leave the domain":   {"x-2*sqrt(x)", "100", "1", []methods{nonsmooth, convex, smooth}},
		"quartic growth":           {"(x-1)^4", "2.3", "1", []methods{nonsmooth}},
		"a huge f":                 {"1e200*max(x1^2+x2^2,2-x1)", "3,2", "1,0", []methods{nonsmooth}},
		"a tiny f":                 {"1e-200*max(x1^2+x2^2,2-x1)", "3,2", "1,0", []methods{nonsmooth}},
		"a far minimiser":          {"abs(x1-1e12)+(x2-1e12)^2", "0,0", "1e12,1e12", []methods{nonsmooth}},
	} {
		t.Run(name, func(t *testing.T) {
			f, s := problem(t, c.formula, c.start)
			each(t, func(t *testing.T, m solvers.Method) {
				result := minimise(t, m, f, s)
				require.Equal(t, solvers.Converged, result.Status, result.Message)
				requireBounded(t, result, c.minimiser)
				require.LessOrEqual(t, result.ErrorBound.Cmp(s.Tol.At(64)), 0)
			}, c.groups...)
		})
	}
}

func TestNoMinimiserIsNeverConverged(t *testing.T) {
	ends := func(formula, start string, want solvers.Status, groups ...methods) {
		t.Run(formula, func(t *testing.T) {
			f, s := problem(t, formula, start)
			each(t, func(t *testing.T, m solvers.Method) {
				result := minimise(t, m, f, s)
				require.Equal(t, want, result.Status, result.Message)
				require.NotEmpty(t, result.Advice)
			}, groups...)
		})
	}
	ends("x", "0", solvers.Unbounded, nonsmooth, convex, smooth)
	ends("-exp(x)", "0", solvers.Unbounded, nonsmooth, smooth)
	ends("x^3", "0", solvers.Unbounded, nonsmooth)
	ends("sqrt(x)", "1", solvers.Stalled, nonsmooth, convex, smooth)
}

func TestAFixedPrecisionBindsEveryStepAndEndsTruly(t *testing.T) {
	for _, p := range []bigmath.Prec{8, 24, 53, 113} {
		test := func(formula, minimiser string) func(*testing.T, solvers.Method) {
			return func(t *testing.T, m solvers.Method) {
				f, s := problem(t, formula, "2,2")
				s.Precision, s.Tol = p, expr.MustNumber("1e-60")
				result := minimise(t, m, f, s)
				for _, step := range result.Trace {
					require.Equal(t, p, step.Precision)
					require.LessOrEqual(t, max(step.X[0].MinPrec(), step.X[1].MinPrec(), step.F.MinPrec()), uint(p))
				}
				require.Less(t, result.OracleCalls, 20_000)
				if p < 53 {
					require.NotEqual(t, solvers.Converged, result.Status)
					return
				}
				require.Equal(t, solvers.OutOfPrecision, result.Status, result.Message)
				requireBounded(t, result, minimiser)
				require.Less(t, bigmath.Log2(result.ErrorBound), -float64(p)/3)
			}
		}
		t.Run(fmt.Sprint(p), func(t *testing.T) {
			each(t, test("max(-x1-x2,-x1-x2+x1^2+x2^2-1)", "sqrt(1/2),sqrt(1/2)"), nonsmooth, convex)
			each(t, test("exp(x1)-2*x1+(x1-3*x2)^2", "log(2),log(2)/3"), nonsmooth, convex, smooth)
		})
	}
}

func TestThePrecisionRisesAsFarAsTheToleranceNeeds(t *testing.T) {
	f, s := problem(t, "exp(x1)-2*x1+(x1-3*x2)^2", "2,2")
	s.Tol = expr.MustNumber("1e-400")
	each(t, func(t *testing.T, m solvers.Method) {
		result := minimise(t, m, f, s)
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		require.Less(t, bigmath.Log10(distance(result.X, "log(2),log(2)/3")), -400.0)
	}, nonsmooth, smooth)
}

func TestBudgetsCancellationAndFailingOracles(t *testing.T) {
	each(t, func(t *testing.T, m solvers.Method) {
		f, s := problem(t, "exp(x1)-2*x1+(x1-3*x2)^2", "5,-3")
		limited := s
		limited.MaxCalls = 4
		result := minimise(t, m, f, limited)
		require.Equal(t, solvers.OutOfBudget, result.Status)
		require.Equal(t, 4, result.OracleCalls)

		limited = s
		limited.MaxSteps = 3
		result = minimise(t, m, f, limited)
		require.Equal(t, solvers.OutOfBudget, result.Status)
		require.Len(t, result.Trace, 3)

		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		limited = s
		limited.Progress = func(solvers.Step) { cancel() }
		result, err := m.Minimise(ctx, f, limited)
		require.NoError(t, err)
		require.Equal(t, solvers.Interrupted, result.Status)

		broken := errors.New("broken")
		_, err = m.Minimise(t.Context(), &failing{f, 4, broken}, s)
		require.ErrorIs(t, err, broken)
	}, nonsmooth, convex, smooth)
}

// failing gives an error after some calls.
type failing struct {
	solvers.Oracle
	left int
	err  error
}

func (f *failing) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if f.left--; f.left < 0 {
		return nil, f.err
	}
	return f.Oracle.Taylor(x, order, p)
}

func TestTheProximalBundleMethodSaysWhenFIsNotConvex(t *testing.T) {
	f, s := problem(t, "max(x1^2+(x2-1)^2+x2-1,x2+1-x1^2-(x2-1)^2)", "-1.5,2")
	result := minimise(t, proxbundle.Method{}, f, s)
	require.Equal(t, solvers.Stalled, result.Status)
	require.Contains(t, result.Message, "not convex")
}

func TestAggregationAloneStillConverges(t *testing.T) {
	f, s := problem(t, "max(x1^2+x2^2,2-x1)", "3,2")
	s.Tol = expr.MustNumber("1e-6")
	each(t, func(t *testing.T, m solvers.Method) {
		result := minimise(t, m, f, s)
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		for _, step := range result.Trace {
			require.LessOrEqual(t, step.Cuts, 3)
		}
	}, methods{"proximal-bundle": proxbundle.Method{MaxCuts: 3}, "proximity": proximity.Method{MaxPlanes: 3}})
}

func TestNoMethodIgnoresAConstraint(t *testing.T) {
	taylor := methods{"local": local.Method{Growth: expr.MustNumber("2"), Radius: expr.MustNumber("0.5")}, "global": global.Method{}}
	solve := func(t *testing.T, m solvers.Method, relations ...string) *solvers.Result {
		f, s := problem(t, "(x1-2)^2+(x2-1/3)^2", "0.9, 0.4")
		posed, err := solvers.Minimising(f, expr.Constraints{SubjectTo: relations})
		require.NoError(t, err)
		result, err := m.Minimise(t.Context(), posed, s)
		require.NoError(t, err)
		return result
	}
	each(t, func(t *testing.T, m solvers.Method) {
		result := solve(t, m, "x <= 1")
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		requireBounded(t, result, "1, 1/3")
		require.Equal(t, "2.0000", bigmath.Format(result.Constraints[0].Multiplier, 5))
		require.Equal(t, solvers.Infeasible, solve(t, m, "x >= 1", "x1+x2 <= 1").Status)
	}, nonsmooth, convex, smooth, taylor)
	each(t, func(t *testing.T, m solvers.Method) {
		result := solve(t, m, "x1+x2 <= 4/3", "x1-x2 <= 2/3")
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		requireBounded(t, result, "1, 1/3")
		require.Equal(t, "4", result.Weight.String())
	}, nonsmooth, convex, taylor)
}
