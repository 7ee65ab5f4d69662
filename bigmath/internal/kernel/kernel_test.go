package kernel

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath/internal/draw"
)

// wide holds every sum and product in these tests exactly.
const wide = 1 << 20

// onEachLayout runs a test through math/big's public methods, and directly where that is possible.
func onEachLayout(t *testing.T, test func(t *testing.T, r draw.Source, trials int)) {
	t.Helper()
	if direct {
		t.Run("direct", func(t *testing.T) { test(t, draw.New(1), 20000) })
		defer func() { direct = true }()
	}
	direct = false
	t.Run("converted", func(t *testing.T) { test(t, draw.New(2), 2000) })
}

func TestLayoutIsRecognised(t *testing.T) {
	require.Equal(t, bits.UintSize == 64, direct, "big.Float has changed: results stay right, but are slow")
}

func requireSame(t *testing.T, want, got *big.Float, operands ...*big.Float) {
	t.Helper()
	if want.Cmp(got) != 0 || want.Signbit() != got.Signbit() || want.Prec() != got.Prec() || want.Acc() != got.Acc() {
		t.Fatalf("at %d bits, want %x %v, got %x %v, from %x", want.Prec(), want, want.Acc(), got, got.Acc(), operands)
	}
	require.LessOrEqual(t, got.MinPrec(), got.Prec())
}

// operands draws a precision and two numbers, which often cancel or have a short quotient.
func operands(r draw.Source) (p uint, x, y *big.Float) {
	most := []int{200, 700, 8000}[r.IntN(3)]
	p = uint(r.Bits(most))
	length := func() int { return []int{int(p), r.Bits(most), 1 + r.IntN(most)}[r.IntN(3)] }
	x, y = r.Float(length(), 3), r.Float(length(), r.Bits(2*most))
	switch r.IntN(6) {
	case 0:
		y = alone.plain(uint(length())).Add(x, y)
	case 1:
		x = alone.plain(wide).Mul(y, r.Float(int(p)+r.IntN(2), 3))
	case 2:
		x = alone.plain(uint(length())).Mul(y, r.Float(int(p)+r.IntN(2), 3))
	}
	return p, x, y
}

func TestArithmeticMatchesMathBig(t *testing.T) {
	onEachLayout(t, func(t *testing.T, r draw.Source, trials int) {
		for range trials {
			p, x, y := operands(r)
			before := fmt.Sprint(x.Text('p', 0), y.Text('p', 0))
			requireSame(t, alone.plain(p).Set(x), Round(p, x), x)
			requireSame(t, alone.plain(p).Add(x, y), Add(p, x, y, false), x, y)
			requireSame(t, alone.plain(p).Sub(x, y), Add(p, x, y, true), x, y)
			requireSame(t, alone.plain(p).Mul(x, y), Mul(p, x, y), x, y)
			if y.Sign() != 0 {
				requireSame(t, alone.plain(p).Quo(x, y), Quo(p, x, y), x, y)
			}
			require.Equal(t, new(big.Float).Abs(x).Cmp(new(big.Float).Abs(y)), CmpAbs(x, y))
			require.Equal(t, before, fmt.Sprint(x.Text('p', 0), y.Text('p', 0)))
		}
	})
}

// sqrtByIntegers rounds an integer root with more than p bits, and a last bit for its remainder.
func sqrtByIntegers(p uint, x *big.Float) *big.Float {
	half := int(p+x.MinPrec()) + 2 - x.MantExp(nil)/2
	square, _ := new(big.Float).SetMantExp(x, 2*half).Int(nil)
	root := new(big.Int).Sqrt(square)
	inexact := uint(square.Cmp(new(big.Int).Mul(root, root)))
	z := new(big.Float).SetInt(root.SetBit(root.Lsh(root, 1), 0, inexact))
	return alone.plain(p).Set(z.SetMantExp(z, -half-1))
}

func TestSqrtIsCorrectlyRounded(t *testing.T) {
	onEachLayout(t, func(t *testing.T, r draw.Source, trials int) {
		for range trials / 2 {
			p, x := uint(r.Bits(4000)), r.Float(r.Bits(4000), 100)
			if x.Abs(x); r.IntN(2) == 0 { // a square, a tie, or next to one
				root := r.Float(int(p)+r.IntN(2), 100)
				x = alone.plain(p+uint(r.IntN(2*int(p)+3))).Mul(root, root)
			}
			requireSame(t, sqrtByIntegers(p, x), Sqrt(p, x), x)
		}
	})
}

func TestZerosInfinitiesAndExtremeExponents(t *testing.T) {
	onEachLayout(t, func(t *testing.T, _ draw.Source, _ int) {
		three, inf := big.NewFloat(3), big.NewFloat(math.Inf(1))
		huge, tiny := Scale(three, 2_000_000_000, false), Scale(three, -2_000_000_000, false)
		for _, x := range []*big.Float{new(big.Float), big.NewFloat(math.Copysign(0, -1)), inf} {
			requireSame(t, alone.plain(9).Sub(x, three), Add(9, x, three, true))
			requireSame(t, alone.plain(9).Add(three, x), Add(9, three, x, false))
			requireSame(t, alone.plain(9).Mul(x, three), Mul(9, x, three))
			requireSame(t, alone.plain(9).Quo(three, x), Quo(9, three, x))
			requireSame(t, new(big.Float).Neg(x), Scale(x, 5, true))
		}
		require.True(t, Mul(9, huge, huge).IsInf())
		require.True(t, Scale(three, math.MaxInt, false).IsInf())
		require.Zero(t, Quo(9, tiny, huge).Sign())
		require.Zero(t, Add(9, huge, tiny, true).Cmp(huge))
		require.Equal(t, big.Above, Add(9, huge, tiny, true).Acc())
		require.Zero(t, Dot(9, tiny, []*big.Float{huge, tiny}, []*big.Float{tiny, tiny}, false).Cmp(big.NewFloat(9)))
		require.True(t, Dot(9, three, []*big.Float{inf}, []*big.Float{three}, true).IsInf())
		requireSame(t, new(big.Float).SetInt64(math.MinInt64), Int(math.MinInt64, 0))
	})
}

// A result shares a block with its mantissa. It must still be an ordinary big.Float.
func TestResultsCanBeOverwritten(t *testing.T) {
	r := draw.New(3)
	for range 1000 {
		p, x, y := operands(r)
		z, want := Mul(p, x, y), alone.plain(p).Mul(x, y)
		requireSame(t, want.Add(want.SetPrec(3*p), y), z.Add(z.SetPrec(3*p), y))
	}
}

// dotCase draws terms of mixed lengths and sizes, with zeros, and an a that often cancels them.
func dotCase(r draw.Source) (p uint, a *big.Float, x, y []*big.Float) {
	most := []int{200, 700, 700, 4000}[r.IntN(4)]
	if r.IntN(300) == 0 {
		most = 70000
	}
	p, a = uint(1+r.IntN(most)), alone.plain(wide)
	spread := r.Bits(most)
	for range r.IntN(2 + r.Bits(30)) {
		u, v := r.Float(1+r.IntN(most), spread), r.Float(r.Bits(2*most), 3)
		if r.IntN(5) == 0 {
			u = new(big.Float)
		}
		x, y = append(x, u), append(y, v)
		a.Add(a, alone.plain(wide).Mul(u, v))
	}
	if r.IntN(2) == 0 {
		a = r.Float(most, spread)
	}
	return p, a.SetPrec(uint(1 + r.IntN(2*most))), x, y
}

func TestDotKeepsItsBound(t *testing.T) {
	onEachLayout(t, func(t *testing.T, r draw.Source, trials int) {
		for range trials / 4 {
			p, a, x, y := dotCase(r)
			want, largest := alone.plain(wide).Set(a), Log2(a)
			for i := range x {
				term := alone.plain(wide).Mul(x[i], y[i])
				want, largest = want.Sub(want, term), max(largest, Log2(term))
			}
			slack := new(big.Float)
			if !math.IsInf(largest, -1) {
				slack = Int(1, int(math.Floor(largest))-int(p)-30)
			}
			got := Dot(p, a, x, y, true)
			require.LessOrEqual(t, alone.plain(p).Sub(want, slack).Cmp(got), 0)
			require.GreaterOrEqual(t, alone.plain(p).Add(want, slack).Cmp(got), 0)
		}
	})
}

func TestDotOfShortNumbersIsExact(t *testing.T) {
	x := []*big.Float{Int(3, 0), Int(-5, -900), Int(7, 0), Int(5, -900)}
	y := []*big.Float{Int(7, 0), Int(11, 0), Int(-3, 0), Int(12, 0)}
	require.Zero(t, Dot(1000, nil, x, y, false).Cmp(Int(5, -900)))
	require.Zero(t, Dot(1000, Int(5, -900), x, y, true).Sign())
}

// The digest comes from the portable code (-tags purego). Every other kernel must give its bits.
func TestDotIsTheSameOnEveryProcessor(t *testing.T) {
	r, digest := draw.New(4), sha256.New()
	for range 5000 {
		p, a, x, y := dotCase(r)
		digest.Write(Dot(p, a, x, y, true).Append(nil, 'p', 0))
	}
	require.Equal(t, "b65b3445d0d73d96", fmt.Sprintf("%x", digest.Sum(nil)[:8]))
}
