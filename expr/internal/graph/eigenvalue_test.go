package graph

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// A planted matrix is Q·diag(d)·Qᴴ in two variables, for a unitary Q that turns with them.
type planted struct {
	*Builder
	re, im [][]Ref
}

func (b planted) times(x ...Ref) Term { return b.Product(x, nil) }

// plant takes Q = I − 2·u·uᴴ/‖u‖², with u = a + i·c.
func plant(b *Builder, random *rand.Rand, d []Ref, hermitian bool) planted {
	m, n := planted{Builder: b}, len(d)
	draw := func(i int) Ref {
		return b.Sum([]Term{b.Split(b.Int(random.Int64N(7) + 1)), m.times(b.Int(random.Int64N(5)-2), b.Variable(i%2))})
	}
	a, c := num.Build(n, draw), make([]Ref, n)
	if hermitian {
		c = num.Build(n, draw)
	}
	sum := func(term func(k int) []Term) Ref {
		var terms []Term
		for k := range n {
			terms = append(terms, term(k)...)
		}
		return b.Sum(terms)
	}
	scale := b.Join(b.Product([]Ref{b.Int(-2)},
		[]Ref{sum(func(k int) []Term { return []Term{m.times(a[k], a[k]), m.times(c[k], c[k])} })}))
	q := func(i, j int) (re, im Ref) {
		terms := []Term{m.times(scale, a[i], a[j]), m.times(scale, c[i], c[j])}
		if i == j {
			terms = append(terms, b.Split(one))
		}
		return b.Sum(terms), b.Sum([]Term{m.times(scale, c[i], a[j]), m.times(minusOne, scale, a[i], c[j])})
	}
	product := func(imaginary bool) [][]Ref {
		return symmetric.Build(n, func(i, j int) Ref {
			return sum(func(k int) []Term {
				x, y := q(i, k)
				u, v := q(j, k)
				if imaginary {
					return []Term{m.times(d[k], y, u), m.times(minusOne, d[k], x, v)}
				}
				return []Term{m.times(d[k], x, u), m.times(d[k], y, v)}
			})
		})
	}
	m.re, m.im = product(false), product(true)
	return m
}

// largest returns the program of the largest eigenvalue.
func (b planted) largest(hermitian bool) *Program {
	if hermitian {
		return b.Finish(b.LargestHermitian(b.re, b.im))
	}
	return b.Finish(b.LargestEigenvalue(b.re))
}

func boxAround(x bigmath.Vector, bits int) []interval.Interval {
	spread := interval.New(bigmath.Neg(bigmath.Pow2(-bits)), bigmath.Pow2(-bits))
	return num.Map(x, func(a *big.Float) interval.Interval { return interval.Prec(400).Add(interval.Point(a), spread) })
}

func TestASimpleEigenvalueHasThePlantedSeries(t *testing.T) {
	const order, p = 4, 200
	random, x := rand.New(rand.NewPCG(1, 2)), bigmath.Vector{big.NewFloat(0.25), big.NewFloat(-0.125)}
	for _, hermitian := range []bool{false, true} {
		for n := 1; n <= 4; n++ {
			b := NewBuilder(0)
			top := b.Apply(tensor.Exp, b.Sub(b.Variable(0), b.Apply(tensor.Sin, b.Variable(1))))
			d := []Ref{top, b.Variable(0), b.Int(-3), b.Variable(0)}[:n]
			g := plant(b, random, d, hermitian).largest(hermitian)
			want, err := b.Finish(top).Taylor(x, order, 2*p)
			require.NoError(t, err)
			got, err := g.Taylor(x, order, p)
			require.NoError(t, err)
			for _, c := range got.Sub(want).Coefficients() {
				require.Less(t, bigmath.Log2(c), -p+20.0)
			}
			narrow, err := g.Enclose(t.Context(), boxAround(x, 300), order, p)
			require.NoError(t, err)
			wide, err := g.Enclose(t.Context(), boxAround(bigmath.Prec(p).AddScaled(x, bigmath.Pow2(-13), x), 14), order, p)
			require.NoError(t, err)
			require.NoError(t, g.Refine(t.Context(), num.Map(x, Binary), order, p, func(_ Decider, s Series) error {
				for powers, c := range want.Terms() {
					require.True(t, s.Coefficient(powers).Contains(c))
					require.True(t, wide[0].Coefficient(powers).Contains(c))
					require.True(t, narrow[0].Coefficient(powers).Contains(c))
					require.Less(t, bigmath.Log2(narrow[0].Coefficient(powers).Width()), -p+50.0)
				}
				return nil
			}))
		}
	}
}

func TestAMultipleEigenvalueHasAValueAndPieces(t *testing.T) {
	const p = 200
	random, x := rand.New(rand.NewPCG(3, 4)), bigmath.Vector{big.NewFloat(0.25), big.NewFloat(0.25)}
	for _, hermitian := range []bool{false, true} {
		b := NewBuilder(0)
		g := plant(b, random, []Ref{b.Variable(0), b.Int(-3), b.Variable(1), b.Variable(0)}, hermitian).largest(hermitian)
		for _, bits := range []int{3, 10, 150} {
			over, err := g.Enclose(t.Context(), boxAround(x, bits), 0, p)
			require.NoError(t, err)
			require.True(t, boxAround(x, bits)[0].Inside(over[0].Value()))
			require.Less(t, bigmath.Log2(over[0].Value().Width()), float64(12-bits))
			_, err = g.Enclose(t.Context(), boxAround(x, bits), 1, p)
			require.ErrorIs(t, err, tensor.ErrNotSmooth)
		}
		err := g.Refine(t.Context(), num.Map(x, Binary), 1, p, func(Decider, Series) error { return nil })
		require.ErrorIs(t, err, tensor.ErrNotSmooth)

		// The gradient of a piece is a convex combination of those of x1 and x2.
		piece, err := g.Taylor(x, 2, p)
		require.NoError(t, err)
		slopes := piece.Gradient()
		require.Less(t, bigmath.Log2(num.Gap(bigmath.Prec(p).Add(slopes[0], slopes[1]), unit)), -p+20.0)
		require.Less(t, bigmath.Log2(bigmath.Min(new(big.Float), slopes...)), -p+20.0)
	}
}

func TestTheLargestSingularValueOfEachShape(t *testing.T) {
	const p = 200
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range [][2]int{{1, 1}, {1, 3}, {2, 2}, {3, 2}, {3, 4}, {21, 3}, {2, 17}} {
		b := NewBuilder(0)
		m := num.Build(shape[0], func(int) []Ref {
			return num.Build(shape[1], func(int) Ref { return b.Sub(b.Int(random.Int64N(19)-9), b.Variable(random.IntN(2))) })
		})
		gram := symmetric.Build(len(m), func(i, j int) Ref {
			return b.Sum(num.Build(shape[1], func(k int) Term { return b.Product([]Ref{m[i][k], m[j][k]}, nil) }))
		})
		gap := b.Sub(b.LargestSingularValue(m), b.Apply(tensor.Sqrt, b.LargestEigenvalue(gram)))
		model, err := b.Finish(gap).Taylor(bigmath.Vector{big.NewFloat(0.3), big.NewFloat(1.7)}, 2, p)
		require.NoError(t, err)
		for _, c := range model.Coefficients() {
			require.Less(t, bigmath.Log2(c), -p+20.0, shape)
		}
	}
}
