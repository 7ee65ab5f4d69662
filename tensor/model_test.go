package tensor_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

const prec = bigmath.Prec(300)

var shapes = [][2]int{{1, 0}, {1, 1}, {1, 12}, {2, 7}, {3, 5}, {4, 3}, {7, 2}, {9, 1}}

func forShapes(t *testing.T, test func(t *testing.T, rng *rand.Rand, n, order int)) {
	t.Helper()
	for _, s := range shapes {
		t.Run(fmt.Sprintf("n=%d,order=%d", s[0], s[1]), func(t *testing.T) {
			for seed := range uint64(6) {
				test(t, rand.New(rand.NewPCG(seed, 1)), s[0], s[1])
			}
		})
	}
}

// randomVector returns numbers in (−1, 1) that fill p bits.
func randomVector(rng *rand.Rand, n int, p bigmath.Prec) bigmath.Vector {
	v := make(bigmath.Vector, n)
	for i := range v {
		v[i] = p.Quo(bigmath.Int(rng.IntN(2001)-1000), bigmath.Int(1009))
	}
	return v
}

// randomModel returns a model with a value in (0.25, 1.25), and with this share of its other terms.
func randomModel(rng *rand.Rand, n, order int, density float64, p bigmath.Prec) *tensor.Model {
	var derivatives []*tensor.Symmetric
	for k := range order + 1 {
		d, _ := tensor.NewSymmetric(n, k)
		derivatives = append(derivatives, d)
	}
	for powers := range tensor.Constant(bigmath.Int(0), n, order, p).Terms() {
		if idx := indices(powers); rng.Float64() < density {
			derivatives[len(idx)].Set(randomVector(rng, 1, p)[0], idx...)
		}
	}
	derivatives[0].Set(p.Quo(bigmath.Int(260+rng.IntN(1000)), bigmath.Int(1009)))
	m, _ := tensor.FromTensors(derivatives, p)
	return m
}

func anyModel(rng *rand.Rand, n, order int) *tensor.Model {
	return randomModel(rng, n, order, []float64{1, 0.6, 0.2}[rng.IntN(3)], prec)
}

func indices(powers []int) (idx []int) {
	for i, power := range powers {
		for range power {
			idx = append(idx, i)
		}
	}
	return idx
}

func coefficients(m *tensor.Model) (all bigmath.Vector) {
	for _, c := range m.Terms() {
		all = append(all, c)
	}
	return all
}

func requireNear(t *testing.T, want, got bigmath.Vector, bits int) {
	t.Helper()
	require.Len(t, got, len(want))
	require.Less(t, bigmath.Log2(bigmath.NormInf(prec.SubVec(want, got))), -float64(bits))
}

func requireSame(t *testing.T, want, got *tensor.Model) {
	t.Helper()
	require.NoError(t, got.Err())
	requireNear(t, coefficients(want), coefficients(got), int(prec)-60)
}

// plainDerivative evaluates a derivative of the polynomial m at u, term by term.
func plainDerivative(m *tensor.Model, u bigmath.Vector, along ...int) *big.Float {
	wide, sum := 4*prec, new(big.Float)
	for powers, c := range m.Terms() {
		for _, i := range along {
			c = wide.Mul(c, bigmath.Int(powers[i]))
			powers[i]--
		}
		for _, i := range indices(powers) {
			c = wide.Mul(c, u[i])
		}
		sum = wide.Add(sum, c)
	}
	return sum
}

func TestMulAgainstSchoolbook(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		a, b := anyModel(rng, n, order), anyModel(rng, n, order)
		products := map[string]*big.Float{}
		for alpha, x := range a.Terms() {
			for beta, y := range b.Terms() {
				for i := range beta {
					beta[i] += alpha[i]
				}
				key := fmt.Sprint(beta)
				if products[key] == nil {
					products[key] = new(big.Float)
				}
				products[key] = prec.Add(products[key], prec.Mul(x, y))
			}
		}
		var want bigmath.Vector
		for powers := range a.Terms() {
			want = append(want, products[fmt.Sprint(powers)])
		}
		requireNear(t, want, coefficients(a.Mul(b)), 280)
		requireSame(t, a.Mul(a.Neg()).Neg(), a.Mul(a))
	})
}

func TestIdentities(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		a, b := anyModel(rng, n, order), anyModel(rng, n, order)
		one := tensor.Constant(bigmath.Int(1), n, order, prec)
		requireSame(t, a, a.Div(b).Mul(b))
		requireSame(t, a, a.Add(b).Sub(b))
		requireSame(t, a, a.Log().Exp())
		requireSame(t, a, a.Tan().Atan())
		requireSame(t, a, a.Sqrt().PowInt(2))
		requireSame(t, a.Exp().Mul(b.Exp()), a.Add(b).Exp())
		requireSame(t, a.Sin().Mul(b.Cos()).Add(a.Cos().Mul(b.Sin())), a.Add(b).Sin())
		requireSame(t, a.Sin().Div(a.Cos()), a.Tan())
		requireSame(t, a.Exp(), a.Sinh().Add(a.Cosh()))
		requireSame(t, a.Sinh().Div(a.Cosh()), a.Tanh())
		requireSame(t, one, a.Neg().PowInt(-3).Mul(a.Neg().PowInt(3)))
		requireSame(t, a.Log().Mul(b), a.Pow(b).Log())
		weights := randomVector(rng, 2, prec)
		requireSame(t, a.MulConst(weights[0]).Add(b.MulConst(weights[1])), tensor.Combine(weights, []*tensor.Model{a, b}, prec))
	})
}

func TestAtAgainstPlainSums(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		// Scaling grades the coefficients, so that each degree is evaluated at a precision of its own.
		m := anyModel(rng, n, order).Scale(bigmath.Pow2(-rng.IntN(3) * 40))
		other, u := anyModel(rng, n, order/2), randomVector(rng, n, prec)
		u[0] = prec.Mul(u[0], bigmath.Int(rng.IntN(2)))
		for asked := range 3 {
			value, gradient, hessian := m.At(u, asked, prec)
			values, gradients := tensor.AtAll([]*tensor.Model{other, m}, u, asked, prec)
			want := bigmath.Vector{plainDerivative(other, u), plainDerivative(m, u), plainDerivative(m, u)}
			requireNear(t, want, append(values, value), 290)
			require.Equal(t, asked >= 1, gradient != nil)
			require.Equal(t, asked >= 2, hessian != nil)
			for i := range gradient {
				slope := plainDerivative(m, u, i)
				requireNear(t, bigmath.Vector{slope, slope}, bigmath.Vector{gradient[i], gradients[1][i]}, 290)
				for j := range hessian {
					requireNear(t, bigmath.Vector{plainDerivative(m, u, i, j)}, hessian[i][j:j+1], 290)
				}
			}
		}
	})
}

func TestShiftAndZoom(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		m, h, u := anyModel(rng, n, order), randomVector(rng, n, prec), randomVector(rng, n, prec)
		wide := 4 * prec
		requireNear(t, bigmath.Vector{plainDerivative(m, wide.AddVec(h, u))}, bigmath.Vector{plainDerivative(m.Shift(h), u)}, 280)

		radius := prec.Quo(bigmath.Pow2(-rng.IntN(120)), bigmath.Int(3))
		offset := prec.Scale(prec.Mul(radius, bigmath.Int(rng.IntN(4))), h)
		want := wide.Quo(wide.Sub(plainDerivative(m, wide.AddScaled(offset, radius, u)), m.Value()), radius)
		zoomed := m.Zoom(offset, radius, m.Value(), prec)
		requireNear(t, bigmath.Vector{want}, bigmath.Vector{plainDerivative(zoomed, u)}, 285)

		weights := randomVector(rng, 2, prec)
		sum := tensor.Combine(weights, []*tensor.Model{zoomed, zoomed}, prec)
		requireNear(t, coefficients(zoomed.MulConst(prec.Add(weights[0], weights[1]))), coefficients(sum), 285)
	})
}
