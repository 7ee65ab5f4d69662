package interval

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/ALTree/bigfloat"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

func Example() {
	p := Prec(64)
	x := New(bigmath.Int(1), bigmath.Int(2))
	fmt.Println(p.Sin(x), p.Mul(x, p.Sub(x, Int(3))))
	_, err := p.Tan(x)
	fmt.Println(err)
	// Output:
	// [0.841471, 1.00000] [-4.00000, -1.00000]
	// the argument of a tangent may be outside the domain
}

// drawInterval returns a point, a narrow or a wide interval, or one with an end at 0.
func drawInterval(r draw.Source, spread int) Interval {
	a := r.Float(r.Bits(300), spread)
	switch r.IntN(6) {
	case 0:
		return Point(a)
	case 1:
		return Hull(Point(a), Interval{})
	case 2, 3:
		return Hull(Point(a), Point(r.Float(r.Bits(300), spread)))
	}
	return Hull(Point(a), Point(bigmath.Prec(400).Add(a, bigmath.Ldexp(r.Float(8, 0), a.MantExp(nil)-r.IntN(90)))))
}

// members returns the ends of x and some numbers between them.
func members(r draw.Source, x Interval) bigmath.Vector {
	const p bigmath.Prec = 500
	low, high := x.Ends()
	all := bigmath.Vector{low, high, x.Mid()}
	for range 3 {
		all = append(all, p.Add(low, p.Mul(big.NewFloat(r.Float64()), p.Sub(high, low))))
	}
	if x.Sign() == 0 {
		all = append(all, new(big.Float))
	}
	return all
}

func exact(x *big.Float) *big.Rat {
	r, _ := x.Rat(nil)
	return r
}

// requireTight requires z to hold all the values, with ends within two units in the last place of theirs.
func requireTight(t *testing.T, z Interval, p Prec, values []*big.Rat) {
	t.Helper()
	least, most := values[0], values[0]
	for _, v := range values {
		if v.Cmp(least) < 0 {
			least = v
		}
		if v.Cmp(most) > 0 {
			most = v
		}
	}
	low, high := z.Ends()
	for end, excess := range map[*big.Float]*big.Rat{
		low: new(big.Rat).Sub(least, exact(low)), high: new(big.Rat).Sub(exact(high), most),
	} {
		require.GreaterOrEqual(t, excess.Sign(), 0, "%v misses a value at %d bits", z, p)
		require.LessOrEqual(t, excess.Cmp(exact(bigmath.Ldexp(bigmath.Abs(end), 3-int(p)))), 0, "%v is too wide", z)
	}
}

func TestArithmeticAgainstExactRationals(t *testing.T) {
	r := draw.New(1)
	for range 1000 {
		p, x, y, n := Prec(1+r.Bits(400)), drawInterval(r, 70), drawInterval(r, 70), r.IntN(12)-4
		values := map[string][]*big.Rat{}
		for _, a := range members(r, x) {
			s := exact(a)
			for _, b := range members(r, y) {
				u := exact(b)
				values["+"] = append(values["+"], new(big.Rat).Add(s, u))
				values["-"] = append(values["-"], new(big.Rat).Sub(s, u))
				values["*"] = append(values["*"], new(big.Rat).Mul(s, u))
				values["max"] = append(values["max"], exact(bigmath.Max(a, b)))
				values["min"] = append(values["min"], exact(bigmath.Min(a, b)))
				if y.Sign() != 0 {
					values["/"] = append(values["/"], new(big.Rat).Quo(s, u))
				}
			}
			values["abs"] = append(values["abs"], new(big.Rat).Abs(s))
			if power := big.NewRat(1, 1); n >= 0 || x.Sign() != 0 {
				for range max(n, -n) {
					power.Mul(power, s)
				}
				if n < 0 {
					power.Inv(power)
				}
				values["^"] = append(values["^"], power)
			}
		}
		quotient, err := p.Quo(x, y)
		require.Equal(t, y.Sign() == 0, err != nil)
		power, err := p.PowInt(x, n)
		require.Equal(t, n < 0 && x.Sign() == 0, err != nil)
		results := map[string]Interval{
			"+": p.Add(x, y), "-": p.Sub(x, y), "*": p.Mul(x, y), "/": quotient, "^": power,
			"max": Max(x, y), "min": Min(x, y), "abs": Abs(x),
		}
		for name, all := range values {
			requireTight(t, results[name], p, all)
		}

		root, err := p.Sqrt(Abs(x))
		require.NoError(t, err)
		low, high := root.Ends()
		for _, v := range values["abs"] {
			require.LessOrEqual(t, new(big.Rat).Mul(exact(low), exact(low)).Cmp(v), 0)
			require.GreaterOrEqual(t, new(big.Rat).Mul(exact(high), exact(high)).Cmp(v), 0)
		}
		fraction := big.NewRat(r.Int64N(2000)-1000, 1+r.Int64N(1000))
		requireTight(t, p.Rat(fraction), p, []*big.Rat{fraction})
		decimal, err := p.Parse(fraction.FloatString(40))
		require.NoError(t, err)
		fraction.SetString(fraction.FloatString(40))
		requireTight(t, decimal, p, []*big.Rat{fraction})
	}
}

type function struct {
	enclose func(Prec, Interval) (Interval, error)
	value   func(bigmath.Prec, *big.Float) (*big.Float, error)
}

func total(f func(Prec, Interval) Interval) func(Prec, Interval) (Interval, error) {
	return func(p Prec, x Interval) (Interval, error) { return f(p, x), nil }
}

// independent evaluates a function of ALTree/bigfloat, which shares no code with bigmath.
func independent(f func(*big.Float) *big.Float) func(bigmath.Prec, *big.Float) (*big.Float, error) {
	return func(p bigmath.Prec, x *big.Float) (*big.Float, error) {
		return f(new(big.Float).SetPrec(uint(p)).Set(x)), nil
	}
}

var functions = map[string]function{
	"sqrt": {Prec.Sqrt, bigmath.Prec.Sqrt}, "tan": {Prec.Tan, bigmath.Prec.Tan},
	"exp": {total(Prec.Exp), independent(bigfloat.Exp)}, "log": {Prec.Log, independent(bigfloat.Log)},
	"sin": {total(Prec.Sin), bigmath.Prec.Sin}, "cos": {total(Prec.Cos), bigmath.Prec.Cos},
	"sinh": {total(Prec.Sinh), bigmath.Prec.Sinh}, "cosh": {total(Prec.Cosh), bigmath.Prec.Cosh},
	"atan": {total(Prec.Atan), bigmath.Prec.Atan}, "tanh": {total(Prec.Tanh), bigmath.Prec.Tanh},
	"asin": {Prec.Asin, bigmath.Prec.Asin}, "acos": {Prec.Acos, bigmath.Prec.Acos}, "atanh": {Prec.Atanh, bigmath.Prec.Atanh},
	"asinh": {total(Prec.Asinh), bigmath.Prec.Asinh}, "acosh": {Prec.Acosh, bigmath.Prec.Acosh},
	"expm1": {total(Prec.Expm1), bigmath.Prec.Expm1}, "log1p": {Prec.Log1p, bigmath.Prec.Log1p},
	"cbrt": {total(Prec.Cbrt), bigmath.Prec.Cbrt}, "erf": {total(Prec.Erf), bigmath.Prec.Erf},
	"erfc": {total(Prec.Erfc), bigmath.Prec.Erfc}, "gamma": {Prec.Gamma, bigmath.Prec.Gamma}, "lgamma": {Prec.Lgamma, bigmath.Prec.Lgamma},
}

func TestFunctionsHoldTheirValuesAtRandomPointsOfRandomIntervals(t *testing.T) {
	for name, f := range functions {
		r, checked := draw.New(2), 0
		for round := 0; round < 300 || checked <= 500 && round < 3000; round++ { // a small domain needs more draws
			p, x := Prec(1+r.Bits(250)), drawInterval(r, 5)
			z, err := f.enclose(p, x)
			if err != nil {
				require.ErrorIs(t, err, bigmath.ErrDomain)
				continue
			}
			for _, a := range members(r, x) {
				value, err := f.value(1000, a)
				require.NoError(t, err)
				require.True(t, z.Contains(value), "%s of %v at %d bits is %v", name, x, p, z)
				checked++
			}
			if x.Width().Sign() == 0 {
				require.LessOrEqual(t, bigmath.Log2(z.Width()), bigmath.Log2(z.Mid())+4-float64(p), name)
			}
		}
		require.Greater(t, checked, 500, name)
	}
}

func TestPowersHoldTheirValues(t *testing.T) {
	r, checked := draw.New(3), 0
	for range 600 {
		p, x, y := Prec(1+r.Bits(250)), drawInterval(r, 4), drawInterval(r, 3)
		if r.IntN(4) == 0 {
			y = Int(r.IntN(9) - 4)
		}
		z, err := p.Pow(x, y)
		for _, a := range members(r, x) {
			for _, b := range members(r, y)[:3] {
				value, undefined := bigmath.Prec(900).Pow(a, b)
				require.True(t, err != nil || undefined == nil && z.Contains(value), "%v^%v is %v", x, y, z)
			}
		}
		if err == nil {
			checked++
		}
	}
	require.Greater(t, checked, 250)
}

func span(low, high string) Interval {
	a, _, _ := big.ParseFloat(low, 0, 64, big.ToNearestEven)
	b, _, _ := big.ParseFloat(high, 0, 64, big.ToNearestEven)
	return New(a, b)
}

func TestWideArguments(t *testing.T) {
	const p Prec = 64
	must := func(z Interval, err error) Interval {
		require.NoError(t, err)
		return z
	}
	line, odd := span("-Inf", "+Inf"), Point(big.NewFloat(1<<40+1))
	for want, got := range map[string]Interval{
		"[0.767544, 0.902268]": p.Sin(span("0.875", "1.125")),
		"[0.888889, 1.14286]":  must(p.Quo(Int(1), span("0.875", "1.125"))),
		"[0, 3.00000]":         Abs(span("-3", "2")),
		"[-1.00000, 0.540302]": p.Cos(span("1", "5")),
		"[-0.989992, 1.00000]": p.Cos(span("-3", "3")),
		"[-1.00000, 1.00000]":  p.Sin(line),
		"[-1.57080, 1.57080]":  p.Atan(line),
		"[0, +Inf]":            p.Exp(span("-1e30", "1e30")),
		"[1.00000, +Inf]":      p.Cosh(line),
		"[-Inf, 0]":            p.Sinh(span("-1e10", "0")),
		"[0, 1.00000]":         p.Tanh(span("0", "+Inf")),
		"[0, 0]":               p.Mul(line, Interval{}),
		"[-Inf, +Inf]":         p.Sub(span("0", "+Inf"), span("0", "+Inf")),
		"[0, 0.500000]":        must(p.Quo(Int(1), span("2", "+Inf"))),
		"[0.693147, +Inf]":     must(p.Log(span("2", "+Inf"))),
		"[0, 8.00000]":         must(p.Pow(span("0", "4"), span("1.5", "1.5"))),
		"[-8.00000, 1.00000]":  must(p.PowInt(span("-2", "1"), 3)),
		"[-1.00000, -1.00000]": must(p.Pow(Int(-1), odd)),
		"[-14.1014, 14.1014]":  must(p.Tan(span("-1.5", "1.5"))),
		"[3.14159, 3.14159]":   p.Pi(),
		"[-Inf, -1.00000]":     must(p.Pow(span("-2", "-1"), odd)),
		"[0.367879, 1.00000]":  p.Exp(span("-1", "0")),
		"[2.00000, +Inf]":      must(p.Sqrt(span("4", "+Inf"))),
		"[-6.00000, 4.00000]":  p.Mul(span("-2", "1"), span("-2", "3")),
		"[1.00000e-6, +Inf]":   must(p.PowInt(span("1e-3", "+Inf"), 2)),
	} {
		require.Equal(t, want, got.String())
	}
	for _, f := range []func(Interval) (Interval, error){p.Sqrt, p.Log, p.Tan} {
		_, err := f(span("-1", "2"))
		require.ErrorIs(t, err, bigmath.ErrDomain)
	}
	require.Panics(t, func() { span("1", "0") })
}

func TestNothingIsTakenForZeroAndNothingOverflows(t *testing.T) {
	const p Prec = 64
	require.Equal(t, 1, p.Add(Point(bigmath.Pow2(-3000)), Interval{}).Sign())
	require.Equal(t, 1, p.Sin(Point(bigmath.Pow2(-3000))).Sign())
	small, large := Point(bigmath.Pow2(-1<<26)), Point(bigmath.Pow2(1<<26))
	for range 10 {
		small, large = p.Mul(small, small), p.Mul(large, large)
	}
	for _, z := range []Interval{small, p.Exp(Int(-1e9)), Point(bigmath.Pow2(-1 << 30))} {
		low, high := z.Ends()
		require.Zero(t, low.Sign())
		require.Equal(t, 1, high.Sign())
		require.NoError(t, bigmath.CheckRange(high))
		require.Less(t, bigmath.Log2(high), -1.3e8)
	}
	for _, z := range []Interval{large, p.Exp(Int(1e9))} {
		low, high := z.Ends()
		require.True(t, high.IsInf())
		require.NoError(t, bigmath.CheckRange(low))
		require.Greater(t, bigmath.Log2(low), 1.3e8)
	}
	require.True(t, p.Mul(small, large).Contains(bigmath.Int(1)))
	require.Equal(t, "[-1.00000, 1.00000]", p.Sin(Point(bigmath.Pow2(1<<21))).String())
}

func TestAnIntervalSharesNoMemoryWithItsUser(t *testing.T) {
	a := bigmath.Int(1)
	x := Point(a)
	a.SetInt64(5)
	low, _ := x.Ends()
	low.SetInt64(7)
	require.Equal(t, "[1.00000, 1.00000]", x.String())
}

// Each term is least and largest at ends of its factors, whatever the other terms do.
func TestDotAgainstExactRationals(t *testing.T) {
	r := draw.New(7)
	for round := range 1500 {
		p, n, spread := Prec(1+r.Bits(400)), r.IntN(7), []int{3, 70, 3000}[round%3]
		x, y, least, most, straddles := make([]Interval, n), make([]Interval, n), new(big.Rat), new(big.Rat), false
		for i := range x {
			x[i], y[i] = drawInterval(r, spread), drawInterval(r, spread)
			var products []*big.Rat
			for _, a := range members(r, x[i])[:2] {
				for _, b := range members(r, y[i])[:2] {
					products = append(products, new(big.Rat).Mul(exact(a), exact(b)))
				}
			}
			least.Add(least, slices.MinFunc(products, (*big.Rat).Cmp))
			most.Add(most, slices.MaxFunc(products, (*big.Rat).Cmp))
			straddles = straddles || x[i].Sign() == 0 && y[i].Sign() == 0
		}
		low, high := p.Dot(x, y).Ends()
		require.LessOrEqual(t, exact(low).Cmp(least), 0)
		require.GreaterOrEqual(t, exact(high).Cmp(most), 0)
		if spread == 3 && !straddles {
			requireTight(t, p.Dot(x, y), p, []*big.Rat{least, most})
		}
	}
	third := Point(bigmath.Prec(300).Quo(bigmath.Int(1), bigmath.Int(3)))
	require.True(t, Prec(20).Dot([]Interval{third, third}, []Interval{Int(7), Int(-7)}).IsZero())
	require.Equal(t, "[3.00000, +Inf]", Prec(20).Dot([]Interval{New(one, infinity(up)), Int(2)}, []Interval{Int(1), Int(1)}).String())
}

// Such intervals take one value of the function, and a bound on its slope.
func TestNarrowIntervalsHoldTheValuesAtAllTheirMembers(t *testing.T) {
	const fine bigmath.Prec = 1500
	r := draw.New(8)
	for round := range 300 {
		a := r.Float(r.Bits(300), 4)
		if round%3 == 0 { // next to a zero or an extremum
			a = bigmath.Prec(60+r.IntN(200)).Mul(fine.Pi(), bigmath.Ldexp(bigmath.Int(r.IntN(9)-4), -1))
		}
		p, x := Prec(20+r.IntN(600)), New(a, fine.Add(a, bigmath.Pow2(-65-r.IntN(100))))
		for z, f := range map[Interval]func(*big.Float) (*big.Float, error){p.Exp(x): fine.Exp, p.Sin(x): fine.Sin, p.Cos(x): fine.Cos} {
			for _, member := range members(r, x) {
				y, err := f(member)
				require.NoError(t, err)
				require.True(t, z.Contains(y), "%v at %d bits", x, p)
			}
			require.Less(t, bigmath.Log2(z.Width()), max(bigmath.Log2(x.Width()), -float64(p))+4+max(0, bigmath.Log2(Abs(z).high)))
		}
	}
}
