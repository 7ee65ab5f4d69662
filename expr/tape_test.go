package expr_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

func tapeOf(t *testing.T, formula string, units ...int) (*expr.Formula, *expr.Tape) {
	t.Helper()
	f, err := expr.Parse(formula, len(units))
	require.NoError(t, err)
	tape, err := f.Tape(units)
	require.NoError(t, err)
	return f, tape
}

func hessianOf(d expr.Derivatives) [][]float64 {
	h := num.Build(len(d.Gradient), func(int) []float64 { return make([]float64, len(d.Gradient)) })
	for k, support := range d.Supports {
		for a, i := range support {
			for b, j := range support {
				h[i][j] += d.Weights[k] * d.Vectors[k][a] * d.Vectors[k][b]
			}
		}
	}
	return h
}

func inFloat64(x *big.Float) float64 {
	rounded, _ := x.Float64()
	return rounded
}

// Away from the kinks a fine smoothing changes nothing, and package tensor shares no code with the tape. A coarse one
// has the derivatives that its own differences show.
func TestTheTapeHasTheDerivativesOfRandomFormulas(t *testing.T) {
	const step = 1e-5
	checked := 0
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 12))
		n := 1 + r.IntN(3)
		formula, x := randomKinked(r, n, 3), num.Build(n, func(int) float64 { return r.Float64() - 0.5 })
		f, tape := tapeOf(t, formula, make([]int, n)...)
		near := func(want, got, tolerance float64) {
			require.InDelta(t, want, got, tolerance*(1+math.Abs(want)), formula)
		}
		model, err := f.Taylor(num.Map(x, big.NewFloat), 2, 200)
		if err != nil || math.Abs(inFloat64(model.Value())) > 1e3 { // next to a pole, differences show nothing
			continue
		}
		near(inFloat64(model.Value()), tape.Value(x), 1e-12)
		derive := func(distance float64) expr.Derivatives {
			tape.Reset()
			tape.Smooth(distance)
			tape.Value(x)
			return tape.Derive(false)
		}
		sharp := derive(1e-7)
		for i, row := range hessianOf(sharp) {
			near(inFloat64(model.Gradient()[i]), sharp.Gradient[i], 1e-5)
			for j, entry := range row {
				near(inFloat64(model.Hessian()[i][j]), entry, 1e-3)
			}
		}
		smooth := derive(0.1)
		for i, row := range hessianOf(smooth) {
			beside := func(side float64) (float64, []float64) {
				y := slices.Clone(x)
				y[i] += side * step
				return tape.Value(y), tape.Derive(false).Gradient
			}
			above, rising := beside(1)
			below, falling := beside(-1)
			near((above-below)/2/step, smooth.Gradient[i], 1e-5)
			for j, entry := range row {
				near((rising[j]-falling[j])/2/step, entry, 1e-4)
			}
		}
		checked++
	}
	require.Greater(t, checked, 350)
}

func TestASmoothedMaximumLiesAboveTheTrueOne(t *testing.T) {
	_, tape := tapeOf(t, "max(x, 0)", 0)
	require.True(t, tape.Smooth(1e-3))
	for _, x := range []float64{-1e6, -1, 0, 1e-3, 1} {
		require.Greater(t, tape.Value([]float64{x}), max(x, 0))
		require.Less(t, tape.Value([]float64{x}), max(x, 0)+3e-3)
	}
	require.Panics(t, func() { tape.Value(nil) })
}

func TestTheOuterHessianIsThatOfGaussAndNewton(t *testing.T) {
	_, tape := tapeOf(t, "3+(x1*x2-5)^2+(exp(x1))^2/2", 0, 0)
	require.True(t, tape.Squares())
	tape.Value([]float64{0, 2})
	require.Equal(t, [][]float64{{9, 0}, {0, 0}}, hessianOf(tape.Derive(true)))
	_, tape = tapeOf(t, "x1^2-x2^2", 0, 0)
	require.False(t, tape.Squares())
}

func TestUnitsBringAnyDataIntoTheRangeOfFloat64(t *testing.T) {
	const formula = "max(abs(3e400*x1+2e-300*x2-7e500), sqrt((1e400*x1-5e500)^2+4e1000))/3"
	f, _ := tapeOf(t, formula, 0, 0)
	units, err := f.Units()
	require.NoError(t, err)
	require.InDelta(t, 100*math.Log2(10), units[0], 3)
	require.InDelta(t, 800*math.Log2(10), units[1], 3)
	_, tape := tapeOf(t, formula, units...)
	value := func(x ...float64) *big.Float {
		model, err := f.Taylor(num.Build(2, func(i int) *big.Float { return bigmath.Ldexp(big.NewFloat(x[i]), units[i]) }), 0, 100)
		require.NoError(t, err)
		return model.Value()
	}
	want := inFloat64(num.Coarse.Quo(value(9, 4), value(1, 0.5)))
	require.InEpsilon(t, want, tape.Value([]float64{9, 4})/tape.Value([]float64{1, 0.5}), 1e-12)
}
