package bigmath_test

import (
	"math/big"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

func TestInverseFunctionsAreUndoneByTheirFunctions(t *testing.T) {
	r := draw.New(11)
	for range 100 {
		p := bigmath.Prec(r.Bits(1000))
		wide, x := 2*p+400, r.Float(r.Bits(1000), 30)
		below, above := wide.Quo(x, wide.Add(bigmath.Abs(x), bigmath.Int(1))), wide.Add(bigmath.Abs(x), bigmath.Int(1))
		for _, c := range []struct {
			f, inverse string
			x          *big.Float
		}{
			{"sin", "asin", below}, {"cos", "acos", below}, {"tanh", "atanh", below}, {"sinh", "asinh", x},
			{"cosh", "acosh", above}, {"expm1", "log1p", below},
		} {
			y := call(t, c.inverse, wide, c.x)
			requireULP(t, c.x, call(t, c.f, p, y), c.f, y)
			requireULP(t, y, call(t, c.inverse, p, c.x), c.inverse, c.x)
		}
		requireULP(t, wide.Sub(call(t, "exp", wide, below), bigmath.Int(1)), call(t, "expm1", p, below), "expm1", below)
		requireULP(t, x, call(t, "cbrt", p, wide.Mul(x, wide.Mul(x, x))), "cbrt", x)

		angle := wide.Mul(below, wide.Pi())
		got, err := p.Atan2(wide.Mul(above, call(t, "sin", wide, angle)), wide.Mul(above, call(t, "cos", wide, angle)))
		require.NoError(t, err)
		requireULP(t, angle, got, "atan2", angle)
	}
}

// The values are those of mpmath.
func TestSpecialValues(t *testing.T) {
	const p bigmath.Prec = 200
	for _, c := range [][3]string{
		{"erf", "0.5", "0.520499877813046537682746653892"},
		{"erf", "-3", "-0.999977909503001414558627223870"},
		{"erf", "1e-50", "1.12837916709551257389615890312e-50"},
		{"erfc", "-0.5", "1.52049987781304653768274665389"},
		{"erfc", "6", "2.15197367124989131165933503992e-17"},
		{"erfc", "9000", "5.79454251272026882671498744975e-35177858"},
		{"gamma", "0.1", "9.51350769866873183629248717727"},
		{"gamma", "-2.5", "-0.945308720482941881225689324449"},
		{"gamma", "-1000.1", "-1.26619153294100738085247065385e-2567"},
		{"gamma", "1e6", "8.26393168833124006237664610317e5565702"},
		{"lgamma", "1.00000000000000000001", "-5.77215664901532860598287419748e-21"},
		{"lgamma", "-2.4570247382208006", "3.49186761467170042646910525319e-17"},
		{"lgamma", "1e50", "1.14129254649702284200899572734e52"},
	} {
		require.Equal(t, c[2], bigmath.Format(call(t, c[0], p, parse(t, 2*p, c[1])), 30), c)
	}
}

// Legendre's duplication formula, Γ(x)·Γ(x + ½) = 2^(1−2x)·√π·Γ(2x), is none that the code uses. Its derivatives are
// c_k(x) + c_k(x + ½) = 2^k·c_k(2x), less 2·log 2 for k = 1.
func TestGammaObeysTheDuplicationFormula(t *testing.T) {
	r := draw.New(12)
	for range 60 {
		p, order := bigmath.Prec(r.Bits(700)), 1+r.IntN(20)
		wide, x := p+1500, r.Float(20+r.Bits(200), 8)
		next, twice := wide.Add(x, bigmath.Pow2(-1)), bigmath.Ldexp(x, 1)
		if twice.IsInt() && x.Sign() < 0 {
			continue
		}
		power, err := wide.Pow(bigmath.Int(2), wide.Sub(bigmath.Int(1), twice))
		require.NoError(t, err)
		want := wide.Quo(wide.Mul(wide.Mul(power, wide.Root(wide.Pi())), call(t, "gamma", wide, twice)), call(t, "gamma", wide, next))
		requireULP(t, want, call(t, "gamma", p, x), "gamma", x)
		if !x.IsInt() {
			requireULP(t, call(t, "log", wide, bigmath.Abs(want)), call(t, "lgamma", p, x), "lgamma", x)
		}

		series := func(p bigmath.Prec, x *big.Float) bigmath.Vector {
			c, err := p.LgammaSeries(x, order)
			require.NoError(t, err)
			require.Len(t, c, order)
			return c
		}
		atNext, atTwice := series(wide, next), series(wide, twice)
		atTwice[0] = wide.Sub(atTwice[0], call(t, "log", wide, bigmath.Int(2)))
		for i, c := range series(p, x) {
			requireULP(t, wide.Sub(bigmath.Ldexp(atTwice[i], i+1), atNext[i]), c, "the series of lgamma", x)
		}
	}
}

// The tail has a series of its own, which takes over at a lower x when the precision is lower.
func TestTheTwoSeriesOfErfcAgree(t *testing.T) {
	r := draw.New(13)
	for range 100 {
		x := big.NewFloat(25 * r.Float64())
		wide := bigmath.Prec(2000)
		want := wide.Sub(bigmath.Int(1), call(t, "erf", wide, x))
		requireULP(t, want, call(t, "erfc", bigmath.Prec(r.Bits(900)), x), "erfc", x)
	}
}

func TestGammaSharesItsCoefficientsSafely(t *testing.T) {
	var group sync.WaitGroup
	for i := range 6 {
		group.Go(func() {
			p := bigmath.Prec(4000 + 300*i)
			root, err := p.Gamma(bigmath.Pow2(-1))
			assert.NoError(t, err)
			assert.Zero(t, root.Cmp(p.Root((2 * p).Pi())))
		})
	}
	group.Wait()
}

func TestLimitsOfGammaAndAtan2(t *testing.T) {
	const p bigmath.Prec = 100
	_, err := bigmath.Digits(100_000).Gamma(bigmath.Pow2(-1))
	require.ErrorIs(t, err, bigmath.ErrRange)
	for x, want := range map[string]error{"-2": bigmath.ErrDomain, "1e-1000000": bigmath.ErrRange, "1e1000000": bigmath.ErrRange} {
		_, err = p.LgammaSeries(parse(t, p, x), 1000)
		require.ErrorIs(t, err, want, x)
	}
	zero := new(big.Float)
	_, err = p.Atan2(zero, zero)
	require.ErrorIs(t, err, bigmath.ErrDomain)
	for _, y := range []*big.Float{zero, new(big.Float).Neg(zero)} {
		angle, err := p.Atan2(y, bigmath.Int(-1))
		require.NoError(t, err)
		require.Zero(t, angle.Cmp(p.Pi()))
	}
}
