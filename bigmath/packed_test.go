package bigmath_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

func TestPackedProductsAreThoseOfDot(t *testing.T) {
	r := draw.New(11)
	for round := range 400 {
		rows, n, bits, spread, zeros := 1+r.IntN(20), 1+r.IntN(70), r.Bits(2400), r.Bits(600)-1, r.IntN(4)*r.IntN(4)
		if round%40 == 0 { // more terms than one pass of the kernel takes
			rows, n = 9, 600+r.IntN(5000)
		}
		vector := func(n int) bigmath.Vector {
			v, shift, own := bigmath.Zeros(n), r.IntN(2_000_001)-1_000_000, bits
			if r.IntN(4) == 0 {
				own = r.Bits(bits)
			}
			for i := range v {
				if r.IntN(10) >= zeros {
					v[i] = bigmath.Ldexp(r.Float(own, spread), shift)
				}
			}
			return v
		}
		a := make(bigmath.Matrix, rows)
		for i := range a {
			a[i] = vector(n - r.IntN(2)*r.IntN(n))
		}
		packed := bigmath.Pack(a)
		for range 3 {
			p := bigmath.Prec(r.Bits(2400))
			for range 3 {
				x := vector(n)
				for i, got := range p.MulPacked(packed, x) {
					want := p.Dot(a[i], x)
					require.True(t, got.Cmp(want) == 0 && got.Prec() == want.Prec(), "round %d, row %d", round, i)
				}
			}
		}
	}
}

// All digits of the entries are ones, which fills the columns of the sums as far as they can be.
func TestAPackedProductOfLongRowsIsExact(t *testing.T) {
	const p, n = bigmath.Prec(1300), 20_000
	entry := p.Sub(bigmath.Pow2(600), bigmath.Int(1))
	for _, sign := range []int{1, -1} {
		x, a := make(bigmath.Vector, n), make(bigmath.Matrix, 8)
		for j := range x {
			x[j] = entry
		}
		for i := range a {
			a[i] = p.Scale(bigmath.Int(sign), x)
		}
		whole, _ := entry.Int(nil)
		want := new(big.Float).SetInt(whole.Mul(whole, whole).Mul(whole, big.NewInt(int64(sign*n))))
		packed := bigmath.Pack(a)
		for range 3 {
			require.Zero(t, want.Cmp(p.MulPacked(packed, x)[7]))
		}
	}
}

func TestPackedInfinities(t *testing.T) {
	const p = bigmath.Prec(100)
	a, x := make(bigmath.Matrix, 8), roots(p, 8)
	for i := range a {
		a[i] = roots(p, 8)
	}
	finite := bigmath.Pack(a[:8:8])
	endless := append(roots(p, 7), new(big.Float).SetInf(false))
	infinite := bigmath.Pack(append(a[:8:8], endless))
	for range 3 {
		require.True(t, p.MulPacked(finite, endless)[0].IsInf())
		require.True(t, p.MulPacked(infinite, x)[8].IsInf())
	}
	require.Panics(t, func() { p.MulPacked(finite, x[:7]) })
}

// The entries of a result lie side by side in memory, where math/big must not write from one into the next.
func TestEntriesOfAResultCanBeChangedAlone(t *testing.T) {
	const p = bigmath.Prec(128)
	x := roots(p, 20)
	got := p.RoundVec(x)
	for i := 0; i < len(x); i += 2 {
		got[i].SetPrec(600).Quo(got[i], big.NewFloat(7))
	}
	for i := 1; i < len(x); i += 2 {
		require.Zero(t, got[i].Cmp(x[i]))
	}
}

func TestFrexpCutsTo53Bits(t *testing.T) {
	r := draw.New(12)
	for range 1000 {
		x := r.Float(r.Bits(300), 1_000_000)
		f, exp := bigmath.Frexp(x)
		require.Zero(t, bigmath.Ldexp(big.NewFloat(f), exp).Cmp(new(big.Float).SetMode(big.ToZero).SetPrec(53).Set(x)))
		require.Equal(t, x.MantExp(nil), exp)
	}
}

func BenchmarkVectors(b *testing.B) {
	const n = 50
	for _, p := range []bigmath.Prec{128, 333, 1661} {
		x := roots(p, n+1)
		a := make(bigmath.Matrix, n)
		for i := range a {
			a[i] = p.Scale(x[i], x[:n])
		}
		packed := bigmath.Pack(a)
		for _, job := range []struct {
			name string
			run  func()
		}{
			{"AddVec", func() { p.AddVec(x[:n], x[1:]) }},
			{"Scale", func() { p.Scale(x[0], x[1:]) }},
			{"AddScaled", func() { p.AddScaled(x[:n], x[0], x[1:]) }},
			{"MulVec", func() { p.MulVec(a, x[1:]) }},
			{"MulPacked", func() { p.MulPacked(packed, x[1:]) }},
		} {
			b.Run(fmt.Sprintf("%s/%dbit", job.name, p), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					job.run()
				}
			})
		}
	}
}
