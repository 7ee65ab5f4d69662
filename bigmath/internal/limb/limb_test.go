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

// randomProducts returns a sum of n products, of which the largest may come close to 1.
func randomProducts(r draw.Source, n, width int) *Products {
	number := func(shift int) *Number {
		return &Number{Form: Form(min(r.IntN(8), 1)), Neg: r.IntN(2) == 0, Mant: r.Limbs(r.Bits(width/32 + 2)), Exp: int32(-shift)}
	}
	s := &Products{Subtract: r.IntN(2) == 0}
	for range n {
		s.X, s.Y = append(s.X, number(r.Bits(2*width)-1)), append(s.Y, number(0))
	}
	if addend := number(r.Bits(2 * width)); addend.Form == Finite {
		s.Addend = addend
	}
	return s
}

func requireSum(t *testing.T, s *Products, accuracy int) {
	t.Helper()
	width := SumWidth(accuracy, len(s.X)+1)
	n := Count(uint(width))
	want := new(big.Int) // with one more limb
	add := func(x, y *Number, negative bool) {
		value := units(product(x.Mant, y.Mant), 64*(n+1-len(x.Mant)-len(y.Mant))+int(x.Exp+y.Exp))
		if negative {
			value.Neg(value)
		}
		want.Add(want, value)
	}
	for i, x := range s.X {
		if y := s.Y[i]; x.Form == Finite && y.Form == Finite {
			add(x, y, x.Neg != y.Neg != s.Subtract)
		}
	}
	if s.Addend != nil {
		add(s.Addend, &one, s.Addend.Neg)
	}
	z, check := fenced(t, n+1)
	if !s.QuickSum(z, width) {
		s.Sum(z)
	}
	require.LessOrEqual(t, errorBits(want, units(signed(z), 64)), 64*(n+1)-accuracy)
	check()
}

func TestSumsKeepTheirBound(t *testing.T) {
	onEachKernel(t, func(t *testing.T, r draw.Source) {
		for range 600 {
			accuracy := r.Bits(56000)
			requireSum(t, randomProducts(r, r.Bits(12), accuracy), accuracy)
			accuracy = 1 + r.IntN(1300)
			requireSum(t, randomProducts(r, r.Bits(200), accuracy), accuracy)
		}
	})
}

// Factors of all ones fill the columns of the vector kernel, and so does the complement of a tiny one.
func TestFullColumnsDoNotOverflow(t *testing.T) {
	onEachKernel(t, func(t *testing.T, _ draw.Source) {
		for width, terms := range map[int]int{blockBits: 500, 2 * blockBits: 500, 3 * blockBits: 500, maxWidth: 8} {
			full := &Number{Form: Finite, Mant: slices.Repeat([]uint64{1<<64 - 1}, width/64+1)}
			tiny := &Number{Form: Finite, Mant: one.Mant, Exp: int32(40 - width)}
			for _, x := range []*Number{full, tiny} {
				s := Products{X: slices.Repeat([]*Number{x}, terms), Y: slices.Repeat([]*Number{full}, terms), Subtract: x == tiny}
				requireSum(t, &s, 2*width-SumWidth(width, terms+1))
			}
		}
	})
}
