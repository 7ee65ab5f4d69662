package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/solvers/global"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/solvers/proxbundle"
	"github.com/crease-opt/crease/solvers/proximity"
	"github.com/crease-opt/crease/tensor"
)

// eachMethod checks a promise that all methods make.
func eachMethod(t *testing.T, check func(t *testing.T, m solvers.Method)) {
	for _, m := range []solvers.Method{
		auto.Method{}, local.Method{}, global.Method{}, bfgs.Method{}, bundlenewton.Method{}, proxbundle.Method{}, proximity.Method{},
	} {
		t.Run(fmt.Sprintf("%T", m), func(t *testing.T) { check(t, m) })
	}
}

// kink is |x₁ − x₂| + exp(x₁) − x₂, whose minimiser is 0.
func kink(x []*tensor.Model) *tensor.Model {
	return x[0].Sub(x[1]).Abs().MulConst(bigmath.Int(2)).Add(x[0].Exp()).Sub(x[1])
}

func settings() solvers.Settings {
	return solvers.Settings{Start: expr.MustVector("0.05, 0.02"), Tol: expr.MustNumber("1e-12")}
}

func TestResultsShareNoMemory(t *testing.T) {
	eachMethod(t, func(t *testing.T, m solvers.Method) {
		spoil := func(x bigmath.Vector) {
			for _, a := range x {
				a.SetInt64(99)
			}
		}
		f := solvers.FromTensors(2, func(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error) {
			model := kink(tensor.Variables(bigmath.Clone(x), order, p))
			spoil(x)
			var derivatives []*tensor.Symmetric
			for k := range order + 1 {
				derivatives = append(derivatives, model.Derivative(k))
			}
			return derivatives, nil
		})
		s := settings()
		s.Progress = func(step solvers.Step) { spoil(append(step.X, step.F)) }
		result, err := m.Minimise(t.Context(), f, s)
		require.NoError(t, err)
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		require.Equal(t, "0.050", bigmath.Format(result.Trace[0].X[0], 2))
		for _, step := range result.Trace {
			spoil(step.X)
		}
		require.Less(t, bigmath.Log10(bigmath.NormInf(result.X)), -12.0)
		require.Equal(t, "0.050", bigmath.Format(s.Start[0].At(64), 2))
	})
}

func TestFaultyOracles(t *testing.T) {
	broken := errors.New("the licence server is down")
	eachMethod(t, func(t *testing.T, m solvers.Method) {
		calls := 0
		_, err := m.Minimise(t.Context(), solvers.FromTensors(2, func(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error) {
			if calls++; calls > 6 {
				return nil, broken
			}
			var derivatives []*tensor.Symmetric
			for k := range order + 1 {
				derivatives = append(derivatives, kink(tensor.Variables(x, order, p)).Derivative(k))
			}
			return derivatives, nil
		}), settings())
		require.ErrorIs(t, err, broken)

		for want, f := range map[string]solvers.Oracle{
			"nil model": solvers.FromFunc(2, func([]*tensor.Model) *tensor.Model { return nil }),
			"in 3": solvers.FromFunc(2, func(x []*tensor.Model) *tensor.Model {
				return tensor.Constant(bigmath.Int(1), 3, x[0].Order(), 64)
			}),
			"returned order 0": solvers.FromFunc(2, func([]*tensor.Model) *tensor.Model { return tensor.Constant(bigmath.Int(1), 2, 0, 64) }),
			"returned 0":       solvers.FromTensors(2, func(bigmath.Vector, int, bigmath.Prec) ([]*tensor.Symmetric, error) { return nil, nil }),
			"at the start":     solvers.FromFunc(2, func(x []*tensor.Model) *tensor.Model { return x[0].Neg().Log() }),
			"has 1 variables":  solvers.FromFunc(1, kink),
			"no function":      nil,
		} {
			_, err := m.Minimise(t.Context(), f, settings())
			require.ErrorContains(t, err, want)
		}
	})
}

func TestCancellingKeepsTheTrace(t *testing.T) {
	eachMethod(t, func(t *testing.T, m solvers.Method) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s := settings()
		s.Progress = func(step solvers.Step) {
			if step.Number == 2 {
				cancel()
			}
		}
		result, err := m.Minimise(ctx, solvers.FromFunc(2, kink), s)
		require.NoError(t, err)
		require.Equal(t, solvers.Interrupted, result.Status)
		require.GreaterOrEqual(t, len(result.Trace), 2)
		require.LessOrEqual(t, result.F.Cmp(result.Trace[0].F), 0)
	})
}

func TestBadSettings(t *testing.T) {
	for want, change := range map[string]func(*solvers.Settings){
		"must be positive":     func(s *solvers.Settings) { s.Tol = expr.MustNumber("0") },
		"limit of 1e-1000000":  func(s *solvers.Settings) { s.Tol = expr.MustNumber("1e-1000001") },
		"no start":             func(s *solvers.Settings) { s.Start = nil },
		"entry 2 of the start": func(s *solvers.Settings) { s.Start[1] = expr.Number{} },
		"precision of 3 bits":  func(s *solvers.Settings) { s.Precision = 3 },
		"cannot be negative":   func(s *solvers.Settings) { s.MaxCalls = -1 },
	} {
		s := settings()
		change(&s)
		_, err := auto.Method{}.Minimise(t.Context(), solvers.FromFunc(2, kink), s)
		require.ErrorContains(t, err, want)
	}
}

func ExampleFromFunc() {
	f := solvers.FromFunc(1, func(x []*tensor.Model) *tensor.Model { return x[0].Sin().Abs() })
	result, _ := auto.Method{}.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("3")})
	fmt.Println(result.Status, bigmath.Format(result.X[0], 40))
	// Output: converged 3.141592653589793238462643383279502884197
}
