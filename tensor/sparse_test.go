package tensor_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

func mixed(x []*tensor.Model) *tensor.Model {
	return x[0].Mul(x[2]).Sin().Add(x[1].Sub(x[3]).Exp().Div(x[2].Mul(x[2]).AddConst(bigmath.Int(2))))
}

// The monomials of the small model are listed, and those of the large one are found from their ranks.
func TestUnusedVariablesChangeNothing(t *testing.T) {
	for _, size := range [][2]int{{5000, 2}, {5000, 5}, {300, 4}, {60, 9}} {
		n, order, rng := size[0], size[1], rand.New(rand.NewPCG(1, 2))
		places := []int{0, 17, n / 2, n - 1}
		pick := func(x bigmath.Vector) bigmath.Vector { return bigmath.Vector{x[0], x[17], x[n/2], x[n-1]} }
		centre, h, u := randomVector(rng, n, prec), randomVector(rng, n, prec), randomVector(rng, n, prec)
		x := tensor.Variables(centre, order, prec)
		large := mixed([]*tensor.Model{x[0], x[17], x[n/2], x[n-1]}).Shift(h)
		small := mixed(tensor.Variables(pick(centre), order, prec)).Shift(pick(h))
		require.NoError(t, large.Err())

		value, gradient, _ := large.At(u, 1, prec)
		alone, _, _ := large.At(u, 0, prec)
		want := plainDerivative(small, pick(u))
		requireNear(t, bigmath.Vector{want, want}, bigmath.Vector{value, alone}, 270)
		for k, i := range places {
			requireNear(t, bigmath.Vector{plainDerivative(small, pick(u), k)}, gradient[i:i+1], 270)
		}
		entries := 0
		for place, v := range large.HessianAt(u, prec) {
			want := plainDerivative(small, pick(u), slices.Index(places, place[0]), slices.Index(places, place[1]))
			requireNear(t, bigmath.Vector{want}, bigmath.Vector{v}, 270)
			entries++
		}
		require.Equal(t, 8, entries, "all but x0·x1 and x0·x3")

		got, contracted := large.Derivative(order).Contract(u, prec), small.Derivative(order).Contract(pick(u), prec)
		requireNear(t, bigmath.Vector{contracted.At(slices.Repeat([]int{2}, order-1)...)},
			bigmath.Vector{got.At(slices.Repeat([]int{n / 2}, order-1)...)}, 250)
	}
}

func TestSparseTensorsInManyVariables(t *testing.T) {
	const n = 5000
	var derivatives []*tensor.Symmetric
	for k := range 4 {
		d, err := tensor.NewSymmetric(n, k)
		require.NoError(t, err)
		derivatives = append(derivatives, d)
	}
	derivatives[3].Set(bigmath.Int(6), n-1, 7, n-1) // 3·x₇·x²
	m, err := tensor.FromTensors(derivatives, prec)
	require.NoError(t, err)
	u := bigmath.Zeros(n)
	u[7], u[n-1] = bigmath.Int(2), bigmath.Int(5)
	value, gradient, _ := m.At(u, 1, prec)
	requireNear(t, ints(150, 75, 60), bigmath.Vector{value, gradient[7], gradient[n-1]}, 290)
}

// The precision makes a few thousand terms too many.
func TestAModelThatFillsUpIsTooLarge(t *testing.T) {
	const n, p = 400, bigmath.Prec(1 << 20)
	require.NoError(t, tensor.CheckShape(n, 3, p))
	x := tensor.Variables(bigmath.Zeros(n), 3, p)
	ones := slices.Repeat(ints(1), n)
	sum, cheap := tensor.Combine(ones, x, p), tensor.Combine(ones, tensor.Variables(ones, 2, 64), 64)
	for i, m := range []*tensor.Model{
		sum.Mul(sum), sum.Exp(), sum.AddConst(bigmath.Int(1)).Sqrt(), sum.PowInt(3),
		cheap.Mul(cheap).Zoom(bigmath.Zeros(n), bigmath.Int(3), bigmath.Int(0), p),
	} {
		require.ErrorIs(t, m.Err(), tensor.ErrTooLarge, "case %d", i)
	}
	require.NoError(t, sum.Mul(x[0]).Err())

	y := tensor.Variables(bigmath.Zeros(12), 12, p)
	product := y[0]
	for _, factor := range y[1:] {
		product = product.Mul(factor)
	}
	require.NoError(t, product.Err())
	require.ErrorIs(t, product.Shift(ones[:12]).Err(), tensor.ErrTooLarge)
}

func TestATensorThatFillsUpIsTooLarge(t *testing.T) {
	const n, p = 5000, bigmath.Prec(1 << 20)
	value, _ := tensor.NewSymmetric(n, 0)
	gradient, _ := tensor.NewSymmetric(n, 1)
	hessian, _ := tensor.NewSymmetric(n, 2)
	third := p.Quo(bigmath.Int(1), bigmath.Int(3))
	for i := range n {
		hessian.Set(third, i, 0)
	}
	_, err := tensor.FromTensors([]*tensor.Symmetric{value, gradient, hessian}, 64)
	require.ErrorIs(t, err, tensor.ErrTooLarge)
	require.Panics(t, func() { hessian.At(0, 0) })
}

// These are packed, and large enough to be spread over the cores.
func TestDenseModelsOnAnyNumberOfCores(t *testing.T) {
	const n, count = 16, 16
	rng := rand.New(rand.NewPCG(3, 4))
	models := make([]*tensor.Model, count)
	for i := range models {
		models[i] = randomModel(rng, n, 3, 1, prec)
	}
	u, weights := randomVector(rng, n, prec), randomVector(rng, count, prec)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first bigmath.Vector
	for _, cores := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(cores)
		values, gradients := tensor.AtAll(models, u, 1, prec)
		sum := tensor.Combine(weights, models, prec)
		requireNear(t, bigmath.Vector{plainDerivative(models[9], u), plainDerivative(models[9], u, 4), plainDerivative(sum, u)},
			bigmath.Vector{values[9], gradients[9][4], prec.Dot(weights, values)}, 280)
		all := slices.Concat(values, slices.Concat(gradients...), coefficients(sum))
		if first == nil {
			first = all
		}
		require.Zero(t, bigmath.NormInf(prec.SubVec(first, all)).Sign())
	}
}
