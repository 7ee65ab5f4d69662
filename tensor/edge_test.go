package tensor_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

func ints(values ...int) (v bigmath.Vector) {
	for _, i := range values {
		v = append(v, bigmath.Int(i))
	}
	return v
}

func TestTermsComeInGradedOrder(t *testing.T) {
	var order [][]int
	for powers := range tensor.Constant(bigmath.Int(1), 3, 2, prec).Terms() {
		order = append(order, powers)
	}
	assert.Equal(t, "[[0 0 0] [1 0 0] [0 1 0] [0 0 1] [2 0 0] [1 1 0] [1 0 1] [0 2 0] [0 1 1] [0 0 2]]", fmt.Sprint(order))
}

// All derivatives of exp(a·x) at 0 are products of entries of a.
func TestDerivativeTensors(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		a, v := randomVector(rng, n, prec), randomVector(rng, n, prec)
		m := tensor.Combine(a, tensor.Variables(bigmath.Zeros(n), order, prec), prec).Exp()
		var derivatives []*tensor.Symmetric
		for k := range order + 1 {
			d, want, idx := m.Derivative(k), bigmath.Int(1), make([]int, k)
			for j := range idx {
				idx[j] = rng.IntN(n)
				want = prec.Mul(want, a[idx[j]])
			}
			requireNear(t, bigmath.Vector{want}, bigmath.Vector{d.At(idx...)}, 290)
			derivatives = append(derivatives, d)
			if k > 0 {
				want = prec.Mul(derivatives[k-1].At(idx[1:]...), prec.Dot(a, v))
				requireNear(t, bigmath.Vector{want}, bigmath.Vector{d.Contract(v, prec).At(idx[1:]...)}, 285)
			}
		}
		back, err := tensor.FromTensors(derivatives, prec)
		require.NoError(t, err)
		requireSame(t, m, back)
		if order >= 2 {
			requireNear(t, a, m.Gradient(), 290)
			for i, row := range m.Hessian() {
				requireNear(t, prec.Scale(a[i], a), row, 290)
			}
		}
	})
}

// A product this large is summed in several batches.
func TestLongProduct(t *testing.T) {
	const n, order = 10, 8
	sum := tensor.Combine(slices.Repeat(ints(1), n), tensor.Variables(bigmath.Zeros(n), order, 64), 64)
	fourth := sum.PowInt(4)
	for powers, c := range fourth.Mul(fourth.Neg()).Terms() {
		want := new(big.Int)
		if len(indices(powers)) == order {
			want.MulRange(1, order).Neg(want)
			for _, power := range powers {
				want.Quo(want, new(big.Int).MulRange(1, int64(power)))
			}
		}
		require.Zero(t, c.Cmp(new(big.Float).SetInt(want)))
	}
}

func TestTiesBreakTowardOneSide(t *testing.T) {
	x := tensor.Variables(bigmath.Zeros(2), 2, prec)
	zero := tensor.Constant(bigmath.Int(0), 2, 2, prec)
	requireSame(t, x[0], x[0].Max(zero).Sub(x[0].Neg().Max(zero)))
	requireSame(t, x[0], zero.Max(x[0]).Add(zero.Min(x[0])))
	requireSame(t, x[0].Sub(x[1]), x[1].Neg().Abs().Sub(x[0].Abs()).Abs())
	requireSame(t, x[0].Mul(x[1]), x[0].Neg().Mul(x[1]).Abs())
	requireSame(t, x[1], x[0].Mul(x[0]).Max(x[1], zero))
}

func TestErrorsStick(t *testing.T) {
	x := tensor.Variables(ints(0, -1, 3), 2, prec)
	huge := x[2].MulConst(bigmath.Pow2(100_000_000))
	for i, c := range []struct {
		m    *tensor.Model
		want error
	}{
		{x[1].Log(), bigmath.ErrDomain},
		{x[1].Sqrt(), bigmath.ErrDomain},
		{x[2].Div(x[0]), bigmath.ErrDomain},
		{x[0].PowInt(-1), bigmath.ErrDomain},
		{x[0].Sqrt(), tensor.ErrNotSmooth},
		{x[1].Pow(x[2]), tensor.ErrNotSmooth},
		{huge.Exp(), bigmath.ErrRange},
		{huge.Mul(huge), bigmath.ErrRange},
		{x[2].PowInt(1 << 40), bigmath.ErrRange},
		{x[2].AddConst(new(big.Float).SetInf(false)), bigmath.ErrRange},
	} {
		later := []*tensor.Model{
			c.m, x[2].Add(c.m.Exp()), x[2].Max(c.m), c.m.PowInt(0), x[2].Pow(c.m), c.m.Shift(ints(1, 1, 1)), c.m.Scale(bigmath.Int(2)),
			tensor.Combine(ints(1, 0), []*tensor.Model{x[0], c.m}, prec),
		}
		for _, m := range later {
			assert.ErrorIs(t, m.Err(), c.want, "case %d", i)
		}
	}
	assert.ErrorContains(t, x[0].Add(tensor.Variables(ints(1), 2, prec)[0]).Err(), "in 3 and in 1 variables")
	assert.ErrorContains(t, x[0].Mul(nil).Err(), "nil")
	assert.ErrorContains(t, x[0].Shift(ints(1)).Err(), "length 1")
	assert.NoError(t, tensor.Constant(bigmath.Int(0), 3, 2, prec).Sqrt().Err())
}

// Each coefficient of these grows by a factor of 2^100000000, which would soon leave the range of big.Float.
func TestRecurrencesStopAtOverflow(t *testing.T) {
	x := tensor.Variables(bigmath.Vector{bigmath.Pow2(-100_000_000)}, 60, prec)[0]
	steep := x.WithValue(bigmath.Int(0)).MulConst(bigmath.Pow2(100_000_000))
	for i, m := range []*tensor.Model{x.Log(), x.Sqrt(), x.PowInt(-1), steep.Exp(), steep.Sin(), steep.Tan(), steep.Atan()} {
		assert.ErrorIs(t, m.Err(), bigmath.ErrRange, "case %d", i)
	}
}

func TestSizeLimits(t *testing.T) {
	assert.NoError(t, tensor.CheckSize(10, 5, 200_000))
	assert.NoError(t, tensor.CheckSize(500, 2, 5000))
	assert.ErrorContains(t, tensor.CheckSize(100, 30, 100), "2.612338e+29 coefficients")
	for _, size := range [][2]int{{100, 30}, {1, 1001}, {1 << 30, 1000}, {1 << 30, 0}} {
		_, err := tensor.NewSymmetric(size[0], size[1])
		assert.ErrorIs(t, err, tensor.ErrTooLarge)
	}
	x := tensor.Variables(bigmath.Zeros(100), 30, prec)
	assert.ErrorIs(t, x[0].Mul(x[1]).Exp().Err(), tensor.ErrTooLarge)
}

func TestFromTensorsChecksShapes(t *testing.T) {
	value, _ := tensor.NewSymmetric(2, 0)
	other, _ := tensor.NewSymmetric(3, 1)
	for message, derivatives := range map[string][]*tensor.Symmetric{
		"no derivatives": nil, "1 is missing": {value, nil}, "1 has order 0": {value, value}, "has 3 variables": {value, other},
	} {
		_, err := tensor.FromTensors(derivatives, prec)
		assert.ErrorContains(t, err, message)
	}
}

func TestModelsShareNothingWithCallers(t *testing.T) {
	at := ints(2, 3)
	x := tensor.Variables(at, 2, prec)
	m := x[0].Mul(x[1]).Add(x[0].Mul(x[0]))
	value, gradient, hessian := m.At(bigmath.Zeros(2), 2, prec)
	for _, v := range slices.Concat(at, gradient, hessian[0], m.Gradient(), x[0].Gradient(), m.Hessian()[0], coefficients(m),
		bigmath.Vector{value, m.Value(), m.Derivative(1).At(0)}) {
		v.SetInt64(99)
	}
	requireNear(t, ints(10, 7, 2, 1, 1, 0), coefficients(m), 299)
	requireNear(t, ints(2, 1, 0, 0, 0, 0), coefficients(x[0]), 299)
}

func Example() {
	x := tensor.Variables(bigmath.Vector{bigmath.Int(0), bigmath.Int(2)}, 2, bigmath.Digits(50))
	f := x[0].Exp().Mul(x[1]).Max(x[1].Log()) // max(e^x1·x2, log x2)
	if err := f.Err(); err != nil {
		panic(err)
	}
	fmt.Println(f.Value(), f.Gradient(), f.Hessian())
	// Output: 2 [2 1] [[2 1] [1 0]]
}
