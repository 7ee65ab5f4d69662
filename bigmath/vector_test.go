package bigmath_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
)

func toVector(ints []int) bigmath.Vector {
	v := bigmath.Zeros(len(ints))
	for i, n := range ints {
		v[i].SetInt64(int64(n))
	}
	return v
}

func requireEntries(t require.TestingT, got bigmath.Vector, n int, want func(i int) int) {
	require.Len(t, got, n)
	for i, x := range got {
		require.Zero(t, x.Cmp(bigmath.Int(want(i))), "entry %d is %v", i, x)
	}
}

func TestVectorOperationsAreExactOnIntegers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, n := bigmath.Prec(rapid.IntRange(32, 3000).Draw(t, "p")), rapid.IntRange(1, 20).Draw(t, "n")
		entry := rapid.IntRange(-1000, 1000)
		if rapid.Bool().Draw(t, "sparse") {
			entry = rapid.SampledFrom([]int{0, 0, 0, 0, 0, 0, 7, -3})
		}
		list := rapid.SliceOfN(entry, n, n)
		rows, xs, s := rapid.SliceOfN(list, n, n).Draw(t, "a"), list.Draw(t, "x"), entry.Draw(t, "s")
		a, x := make(bigmath.Matrix, n), toVector(xs)
		product, combination, largest := make([]int, n), make([]int, n), 0
		for i, row := range rows {
			a[i], largest = toVector(row), max(largest, xs[i], -xs[i])
			for j, entry := range row {
				product[i] += entry * xs[j]
				combination[j] += entry * xs[i]
			}
		}
		requireEntries(t, p.MulVec(a, x), n, func(i int) int { return product[i] })
		requireEntries(t, p.MulVec(bigmath.Matrix{a[0][:1]}, x), 1, func(int) int { return rows[0][0] * xs[0] })
		requireEntries(t, p.Combine(x, a), n, func(i int) int { return combination[i] })
		requireEntries(t, p.AddVec(x, a[0]), n, func(i int) int { return xs[i] + rows[0][i] })
		requireEntries(t, p.SubVec(x, a[0]), n, func(i int) int { return xs[i] - rows[0][i] })
		requireEntries(t, p.Scale(bigmath.Int(s), x), n, func(i int) int { return s * xs[i] })
		requireEntries(t, p.AddScaled(x, bigmath.Int(s), a[0]), n, func(i int) int { return xs[i] + s*rows[0][i] })
		require.Zero(t, bigmath.NormInf(x).Cmp(bigmath.Int(largest)))
	})
}

func TestResultsShareNothingWithOperands(t *testing.T) {
	const p bigmath.Prec = 200
	x, zero := p.Pi(), new(big.Float)
	one, err := p.PowInt(x, 0)
	require.NoError(t, err)
	same, err := p.PowInt(x, 1)
	require.NoError(t, err)
	for _, z := range []*big.Float{
		one, same, p.Pi(), p.Round(x), p.Add(x, zero), p.AddDot(x, nil, nil), bigmath.Abs(x), bigmath.Ldexp(x, 0),
		bigmath.Clone(bigmath.Vector{x})[0], bigmath.NormInf(bigmath.Vector{x}), call(t, "cos", p, zero), call(t, "sin", p, zero),
	} {
		z.SetInt64(42)
	}
	require.Equal(t, "3.14159", bigmath.Format(x, 6))
	require.Zero(t, x.Cmp(p.Pi()))
	require.Equal(t, "1.00 0", bigmath.Format(call(t, "cos", p, zero), 3)+" "+bigmath.Format(call(t, "sin", p, zero), 3))
}

func TestLogarithmsAtAnyExponent(t *testing.T) {
	require.InDelta(t, -30000000+math.Log10(2.5), bigmath.Log10(parse(t, 64, "-2.5e-30000000")), 1e-7)
	require.InDelta(t, -12345.678, bigmath.Log2(bigmath.Exp2(-12345.678)), 1e-9)
	require.Zero(t, bigmath.Exp2(bigmath.Log2(new(big.Float))).Sign())
}
