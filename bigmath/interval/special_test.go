package interval

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

func TestSpecialFunctionsOfWideArguments(t *testing.T) {
	const p Prec = 64
	must := func(z Interval, err error) Interval {
		require.NoError(t, err)
		return z
	}
	line := span("-Inf", "+Inf")
	slopes, err := p.LgammaSeries(span("1", "+Inf"), 3)
	require.NoError(t, err)
	for want, got := range map[string]Interval{
		"[-1.57080, 1.57080]":   must(p.Asin(unit)),
		"[0, 1.57080]":          must(p.Acos(span("0", "1"))),
		"[-Inf, +Inf]":          p.Asinh(line),
		"[0, +Inf]":             must(p.Acosh(span("1", "+Inf"))),
		"[-1.00000, +Inf]":      p.Expm1(line),
		"[-2.00000, +Inf]":      p.Cbrt(span("-8", "+Inf")),
		"[-1.00000, 1.00000]":   p.Erf(line),
		"[0, 2.00000]":          p.Erfc(line),
		"[0, 0.157299]":         p.Erfc(span("1", "1e9")),
		"[0.885603, +Inf]":      must(p.Gamma(span("0.5", "+Inf"))),
		"[0.885603, 24.0000]":   must(p.Gamma(span("1", "5"))),
		"[-0.121486, 0]":        must(p.Lgamma(span("1", "2"))),
		"[-10.6863, -3.54464]":  must(p.Gamma(span("-0.9", "-0.1"))),
		"[2.30241, 9.71481]":    must(p.Gamma(span("-1.9", "-1.1"))),
		"[-3.14159, 3.14159]":   must(p.Atan2(unit, span("-2", "-1"))),
		"[2.35619, 3.14159]":    must(p.Atan2(span("0", "1"), span("-2", "-1"))),
		"[-2.35619, -0.785398]": must(p.Atan2(span("-Inf", "-1"), unit)),
		"[-0.577216, +Inf]":     slopes[0],
		"[0, 0.822467]":         slopes[1],
		"[-0.400686, 0]":        slopes[2],
	} {
		require.Equal(t, want, got.String())
	}
	for _, f := range []func(Interval) (Interval, error){p.Asin, p.Acos, p.Acosh, p.Atanh, p.Log1p, p.Gamma, p.Lgamma} {
		for _, x := range []Interval{span("-1", "2"), span("-1.5", "-0.5"), span("-Inf", "-7.5"), span("-3", "-2.5")} {
			_, err := f(x)
			require.ErrorIs(t, err, bigmath.ErrDomain, x)
		}
	}
	_, err = p.Atan2(span("0", "1"), span("-1", "0"))
	require.ErrorIs(t, err, bigmath.ErrDomain)

	require.Greater(t, bigmath.Log2(must(p.Gamma(Int(1e9))).low), 1.3e8)
	require.Less(t, bigmath.Log2(p.Erfc(Int(1e5)).high), -1.3e8)
	for want, got := range map[int][]Interval{
		0:  {must(p.Asin(Int(0))), must(p.Acos(Int(1))), must(p.Acosh(Int(1))), p.Expm1(Int(0)), p.Erf(Int(0)), must(p.Lgamma(Int(2))), must(p.Atan2(Int(0), Int(3)))},
		1:  {p.Erfc(Int(0)), must(p.Gamma(Int(1)))},
		-3: {p.Cbrt(Int(-27))},
		24: {must(p.Gamma(Int(5)))},
	} {
		for i, z := range got {
			require.True(t, z.Inside(Int(want)), "case %d of %d is %v", i, want, z)
		}
	}
}

// Between two poles lgamma and its even derivatives turn. A fine grid comes close to the ends of a tight range.
func TestRangesBetweenThePolesOfGamma(t *testing.T) {
	const p, order, steps = 80, 6, 40
	r := draw.New(9)
	for range 40 {
		pole, a, b := float64(r.IntN(8)-6), r.Float64(), r.Float64()
		x := New(big.NewFloat(pole+min(a, b)), big.NewFloat(pole+max(a, b)))
		value, err := Prec(p).Lgamma(x)
		require.NoError(t, err)
		ranges, err := Prec(p).LgammaSeries(x, order)
		require.NoError(t, err)
		ranges = append([]Interval{value}, ranges...)
		seen := make([]Interval, order+1)
		for step := range steps + 1 {
			at := bigmath.Min(x.high, bigmath.Max(x.low, big.NewFloat(pole+a+(b-a)*float64(step)/steps)))
			y, err := bigmath.Prec(2 * p).Lgamma(at)
			require.NoError(t, err)
			slopes, err := bigmath.Prec(2*p).LgammaSeries(at, order)
			require.NoError(t, err)
			for k, c := range append(bigmath.Vector{y}, slopes...) {
				require.True(t, ranges[k].Contains(c), "degree %d on %v is %v", k, x, ranges[k])
				if step == 0 {
					seen[k] = Point(c)
				}
				seen[k] = Hull(seen[k], Point(c))
			}
		}
		for k, z := range ranges {
			require.Less(t, bigmath.Log2(z.Width()), bigmath.Log2(seen[k].Width())+2, "degree %d on %v is %v", k, x, z)
		}
	}
}

// Such an interval takes one value and a rough slope. Every third one holds the least value of Γ.
func TestNarrowRangesOfLgamma(t *testing.T) {
	const p, fine, order = 300, 700, 4
	r := draw.New(11)
	for round := range 30 {
		width, a := bigmath.Pow2(-65-r.IntN(30)), bigmath.Abs(r.Float(100, 8))
		if round%3 == 0 {
			least, _ := bigmath.Prec(fine).Parse("1.4616321449683623412626595423257213284681962")
			a = bigmath.Prec(fine).Sub(least, bigmath.Ldexp(width, -1))
		}
		x := New(a, bigmath.Prec(fine).Add(a, width))
		value, err := Prec(p).Lgamma(x)
		require.NoError(t, err)
		ranges, err := Prec(p).LgammaSeries(x, order)
		require.NoError(t, err)
		for _, at := range members(r, x) {
			y, err := bigmath.Prec(fine).Lgamma(at)
			require.NoError(t, err)
			c, err := bigmath.Prec(fine).LgammaSeries(at, order+1)
			require.NoError(t, err)
			require.True(t, value.Contains(y), x)
			for i, z := range ranges {
				require.True(t, z.Contains(c[i]), "degree %d on %v", i+1, x)
				require.Less(t, bigmath.Log2(z.Width()), bigmath.Log2(width)+bigmath.Log2(c[i+1])+3)
			}
		}
	}
}

func TestAnglesHoldTheirValues(t *testing.T) {
	r, checked := draw.New(10), 0
	for range 300 {
		p, y, x := Prec(1+r.Bits(250)), drawInterval(r, 5), drawInterval(r, 5)
		z, err := p.Atan2(y, x)
		if require.Equal(t, x.Sign() == 0 && y.Sign() == 0, err != nil); err != nil {
			continue
		}
		for _, a := range members(r, y) {
			for _, b := range members(r, x)[:3] {
				value, err := bigmath.Prec(400).Atan2(a, b)
				require.NoError(t, err)
				require.True(t, z.Contains(value), "atan2(%v, %v) is %v", y, x, z)
				checked++
			}
		}
	}
	require.Greater(t, checked, 3000)
}

func TestFunctionsServeTheEndsOfTheRange(t *testing.T) {
	tiny, huge := bigmath.Pow2(-maxExponent-1), bigmath.Pow2(maxExponent-1)
	for name, f := range functions {
		for _, x := range []Interval{Point(tiny), Point(huge), New(tiny, huge), New(tiny, bigmath.Pow2(-1))} {
			for _, x := range []Interval{x, Neg(x)} {
				z, err := f.enclose(64, x)
				if err != nil {
					require.ErrorIs(t, err, bigmath.ErrDomain, name)
				} else if name != "exp" && name != "log" { // bigfloat cannot go there
					y, err := f.value(200, x.low)
					require.True(t, err != nil || z.Contains(y), "%s of %v is %v", name, x, z)
				}
			}
		}
	}
}
