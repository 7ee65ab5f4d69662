package limb

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath/internal/draw"
)

// onEachKernel runs a test with the vector kernels off, and on if the processor has them.
func onEachKernel(t *testing.T, test func(t *testing.T, r draw.Source)) {
	t.Helper()
	if vector {
		t.Run("vector", func(t *testing.T) { test(t, draw.New(1)) })
		defer func() { vector = true }()
	}
	vector = false
	t.Run("portable", func(t *testing.T) { test(t, draw.New(2)) })
}

// fenced returns n limbs of rubbish, and a check that their neighbours were left alone.
func fenced(t *testing.T, n int) (z []uint64, check func()) {
	fence := slices.Repeat([]uint64{0xdeadbeefdeadbeef}, 9)
	all := slices.Repeat(fence[:1], n+18)
	return all[9 : 9+n], func() { require.True(t, slices.Equal(fence, all[:9]) && slices.Equal(fence, all[9+n:])) }
}

// units returns ⌊x·2^shift⌋.
func units(x *big.Int, shift int) *big.Int {
	if shift < 0 {
		return new(big.Int).Rsh(x, uint(-shift))
	}
	return new(big.Int).Lsh(x, uint(shift))
}

func product(x, y []uint64) *big.Int { return new(big.Int).Mul(ToInt(x), ToInt(y)) }

// signed reads z in two's complement.
func signed(z []uint64) *big.Int {
	x := ToInt(z)
	return x.Sub(x, units(big.NewInt(int64(z[len(z)-1]>>63)), 64*len(z)))
}

func errorBits(want, got *big.Int) int { return new(big.Int).Sub(want, got).BitLen() }

func TestShiftsAndSums(t *testing.T) {
	onEachKernel(t, func(t *testing.T, r draw.Source) {
		for range 5000 {
			n, x, s := 1+r.IntN(40), r.Limbs(1+r.IntN(40)), r.IntN(64)
			z, check := fenced(t, n)
			ShiftDown(z, x, uint(s))
			require.Zero(t, units(ToInt(x), 64*(n-len(x))-s).Cmp(ToInt(z)))
			if n <= len(x) {
				want := make([]uint64, n+1)
				FromInt(want, units(ToInt(x), 64*(n-len(x))+s))
				ShiftUp(z, x, uint(s))
				require.Equal(t, want[:n], z)
			}
			copy(z, r.Limbs(n))
			z[n-1] = 0
			shift, negative := r.IntN(64*n+70), r.IntN(2) == 0
			want := units(ToInt(x), 64*(n-1-len(x))-shift)
			if negative {
				want.Neg(want)
			}
			want.Add(want, ToInt(z))
			Accumulate(z, x, uint(shift), SignOf(negative))
			require.Zero(t, want.Cmp(signed(z)))
			check()
		}
	})
}

func TestProducts(t *testing.T) {
	onEachKernel(t, func(t *testing.T, r draw.Source) {
		for range 2500 {
			x, y := r.Limbs(r.Bits(2500)), r.Limbs(r.Bits(2500))
			if r.IntN(8) == 0 {
				y = x
			}
			want := product(x, y)
			z, check := fenced(t, len(x)+len(y))
			Mul(z, x, y)
			require.Zero(t, want.Cmp(ToInt(z)), "%d by %d limbs", len(x), len(y))
			check()

			z, check = fenced(t, 1+r.IntN(len(z)+2))
			MulHigh(z, x, y)
			want = units(want, 64*(len(z)-len(x)-len(y)))
			require.LessOrEqual(t, errorBits(want, ToInt(z)), HighErrorBits)
			check()
		}
	})
}

func TestColumnsAreTheSameInGo(t *testing.T) {
	r := draw.New(3)
	for range 3000 {
		x, y := r.Limbs(r.Bits(70)), r.Limbs(r.Bits(70))
		n := 1 + r.IntN(len(x)+len(y))
		want, got := make([]uint64, n), make([]uint64, n)
		columnsGo(want, x, y)
		columns(got, x, y)
		require.Equal(t, want, got)
	}
}

func TestQuotientsAndRoots(t *testing.T) {
	onEachKernel(t, func(t *testing.T, r draw.Source) {
		for range 4000 {
			n, x, y := 2+r.Bits(900), r.Limbs(r.Bits(900)), r.Limbs(r.Bits(900))
			z, check := fenced(t, n)
			want := units(ToInt(x), 64*(n+len(y)-len(x))-2)
			want, rest := want.QuoRem(want, ToInt(y), new(big.Int))
			if Quo(z, x, y) {
				require.Zero(t, want.Or(want, big.NewInt(int64(rest.Sign()))).Cmp(ToInt(z)))
			}
			require.Less(t, errorBits(want, ToInt(z)), NewtonErrorBits)

			ShiftDown(x, slices.Clone(x), uint(r.IntN(2)))
			Sqrt(z, x)
			// A root that is k units off has a square that is about 2k·root off.
			off := errorBits(units(ToInt(x), 64*(2*n-len(x))-4), product(z, z))
			require.Less(t, off-ToInt(z).BitLen(), NewtonErrorBits)
			check()
		}
	})
}

func TestSumsKeepTheirBound(t *testing.T) {
	onEachKernel(t, func(t *testing.T, r draw.Source) {
		for trial := range 1500 {
			accuracy, terms := r.Bits(56000), make([]Term, r.Bits(12))
			if trial == 0 { // the fullest columns that the vector kernel can meet
				accuracy, terms = maxBlocks*blockBits-16, make([]Term, 16)
			}
			width := SumBits(accuracy, len(terms))
			n := Count(uint(width))
			want := new(big.Int) // with one more limb
			for i := range terms {
				term := Term{r.Limbs(r.Bits(2 * n)), r.Limbs(r.Bits(2 * n)), int64(r.Bits(2*width) - 1), SignOf(r.IntN(2) == 0)}
				if trial == 0 {
					full := slices.Repeat([]uint64{1<<64 - 1}, n)
					term = Term{X: full, Y: full}
				}
				value := units(product(term.X, term.Y), 64*(n+1-len(term.X)-len(term.Y))-int(term.Shift))
				if terms[i] = term; term.Sign == Minus {
					value.Neg(value)
				}
				want.Add(want, value)
			}
			z, check := fenced(t, n+1)
			if !QuickSum(z, terms, width) {
				Sum(z, terms)
			}
			require.LessOrEqual(t, errorBits(want, units(signed(z), 64)), 64*(n+1)-accuracy)
			check()
		}
	})
}
