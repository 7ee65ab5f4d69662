package bigmath_test

import (
	"math"
	"math/big"
	"sync"
	"testing"

	"github.com/ALTree/bigfloat"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/draw"
)

type function func(bigmath.Prec, *big.Float) (*big.Float, error)

var functions = map[string]function{
	"sqrt": bigmath.Prec.Sqrt, "exp": bigmath.Prec.Exp, "log": bigmath.Prec.Log,
	"sin": bigmath.Prec.Sin, "cos": bigmath.Prec.Cos, "tan": bigmath.Prec.Tan, "atan": bigmath.Prec.Atan,
	"sinh": bigmath.Prec.Sinh, "cosh": bigmath.Prec.Cosh, "tanh": bigmath.Prec.Tanh,
	"asin": bigmath.Prec.Asin, "acos": bigmath.Prec.Acos, "asinh": bigmath.Prec.Asinh, "acosh": bigmath.Prec.Acosh,
	"atanh": bigmath.Prec.Atanh, "expm1": bigmath.Prec.Expm1, "log1p": bigmath.Prec.Log1p, "cbrt": bigmath.Prec.Cbrt,
	"erf": bigmath.Prec.Erf, "erfc": bigmath.Prec.Erfc, "gamma": bigmath.Prec.Gamma, "lgamma": bigmath.Prec.Lgamma,
}

func call(t *testing.T, name string, p bigmath.Prec, x *big.Float) *big.Float {
	t.Helper()
	y, err := functions[name](p, x)
	require.NoError(t, err, name)
	require.EqualValues(t, p, y.Prec(), name)
	return y
}

// requireULP checks that got is within one unit of its last place of want.
func requireULP(t *testing.T, want, got *big.Float, name string, x *big.Float) {
	t.Helper()
	ulp := float64(got.MantExp(nil) - int(got.Prec()))
	if got.Sign() == 0 {
		ulp = math.Inf(-1)
	}
	require.LessOrEqual(t, bigmath.Log2(plain(64).Sub(want, got)), ulp, "%s(%s) at %d bits", name, x.Text('p', 0), got.Prec())
}

// taylorSinCos sums the two series as they stand, with no reduction.
func taylorSinCos(x *big.Float) (sin, cos *big.Float) {
	p := bigmath.Prec(x.Prec())
	sums, term := [2]*big.Float{plain(p), plain(p)}, plain(p).SetInt64(1)
	for k := 0; k < 2 || term.MantExp(nil) > -2*int(p); k++ {
		sums[k%2].Add(sums[k%2], term)
		term.Quo(term.Mul(term, x), big.NewFloat(float64((k+1)*(1-2*(k%2)))))
	}
	return sums[1], sums[0]
}

// references evaluates every function without bigmath, at the precision of x.
func references(x *big.Float) map[string]*big.Float {
	z := func() *big.Float { return plain(bigmath.Prec(x.Prec())) }
	up, half := bigfloat.Exp(x), big.NewFloat(0.5)
	down := z().Quo(big.NewFloat(1), up)
	sinh, cosh := z().Mul(half, z().Sub(up, down)), z().Mul(half, z().Add(up, down))
	sin, cos := taylorSinCos(x)
	all := map[string]*big.Float{
		"exp": up, "sinh": sinh, "cosh": cosh, "tanh": z().Quo(sinh, cosh),
		"sin": sin, "cos": cos, "tan": z().Quo(sin, cos),
	}
	if x.Sign() > 0 && x.Cmp(big.NewFloat(1)) != 0 {
		all["sqrt"], all["log"] = z().Sqrt(x), bigfloat.Log(x)
	}
	return all
}

func TestFunctionsMatchIndependentValues(t *testing.T) {
	r := draw.New(3)
	for range 300 {
		p, bits := bigmath.Prec(r.Bits(1500)), bigmath.Prec(r.Bits(1500))
		x := r.Float(int(bits), 6)
		if r.IntN(4) == 0 {
			x = bigmath.Ldexp(x, -r.IntN(int(p)+60))
		}
		wide := 2*p + bits + 300
		for name, want := range references(plain(wide).Set(x)) {
			requireULP(t, want, call(t, name, p, x), name, x)
		}
		// tan(atan x − y) bounds how far y is from the arctangent.
		y := call(t, "atan", p, x)
		sin, cos := taylorSinCos(plain(wide).Set(y))
		step, slope := plain(wide).Mul(x, cos), plain(wide).Mul(x, sin)
		requireULP(t, step.Add(y, step.Quo(step.Sub(step, sin), slope.Add(slope, cos))), y, "atan", x)
	}
}

func TestFunctionsAgreeWithDoubledPrecisionAtHardArguments(t *testing.T) {
	r := draw.New(4)
	for range 200 {
		p, bits := bigmath.Prec(r.Bits(3000)), bigmath.Prec(r.Bits(4000))
		nearOne := (bits + 64).Add(bigmath.Int(1), bigmath.Ldexp(r.Float(64, 0), -int(bits)))
		nearPole := bits.Mul(bits.Pi(), bigmath.Ldexp(bigmath.Int(r.IntN(2000)-1000), -1))
		for _, x := range []*big.Float{nearOne, nearPole, r.Float(int(bits), 26), r.Float(int(bits), 5000)} {
			for name, f := range functions {
				if want, err := f(2*p+64, x); err == nil {
					requireULP(t, want, call(t, name, p, x), name, x)
				}
			}
		}
	}
}

func TestCancellationKeepsEveryBit(t *testing.T) {
	const p, wide bigmath.Prec = 4000, 20000
	d := bigmath.Pow2(-3000)
	x := p.Add(bigmath.Int(1), d)
	requireULP(t, wide.Sub(d, bigmath.Pow2(-6001)), call(t, "log", p, x), "log", x)
	x = p.Pi()
	requireULP(t, wide.Sub(wide.Pi(), x), call(t, "sin", p, x), "sin", x)
}

func TestPublishedValues(t *testing.T) {
	const p bigmath.Prec = 200
	require.Equal(t, "3.1415926535897932384626433832795028841971693993751", bigmath.Format(p.Pi(), 50))
	// Ng, "Argument reduction for huge arguments: good to the last bit".
	require.Equal(t, "-0.852200849767189", bigmath.Format(call(t, "sin", p, parse(t, p, "1e22")), 15))
}

func TestExactCases(t *testing.T) {
	for _, p := range []bigmath.Prec{8, 53, 64, 1000} {
		for _, c := range [][3]string{
			{"exp", "0", "1"}, {"log", "1", "0"}, {"sqrt", "0.25", "0.5"}, {"sqrt", "0", "0"}, {"sin", "0", "0"},
			{"cos", "0", "1"}, {"tan", "0", "0"}, {"atan", "0", "0"}, {"sinh", "0", "0"}, {"cosh", "0", "1"},
			{"tanh", "0", "0"}, {"tanh", "-1e1000000", "-1"}, {"exp", "1e-30000000", "1"}, {"cos", "1e-30000000", "1"},
			{"asin", "0", "0"}, {"acos", "1", "0"}, {"asinh", "0", "0"}, {"acosh", "1", "0"}, {"atanh", "0", "0"},
			{"expm1", "0", "0"}, {"expm1", "-1e1000000", "-1"}, {"log1p", "0", "0"}, {"cbrt", "0", "0"}, {"cbrt", "-0.125", "-0.5"},
			{"cbrt", "27", "3"}, {"erf", "0", "0"}, {"erf", "-1e1000000", "-1"}, {"erfc", "0", "1"}, {"erfc", "-1e1000000", "2"},
			{"gamma", "1", "1"}, {"gamma", "6", "120"}, {"lgamma", "1", "0"}, {"lgamma", "2", "0"},
		} {
			require.Zero(t, parse(t, p, c[2]).Cmp(call(t, c[0], p, parse(t, p, c[1]))), c)
		}
		for _, c := range [][3]string{
			{"-2", "-2", "0.25"}, {"-3", "3", "-27"}, {"0", "0", "1"}, {"0", "2", "0"}, {"0", "0.5", "0"}, {"9", "1.5", "27"},
			{"16", "-0.25", "0.5"}, {"1", "1e1000", "1"}, {"-1", "1e30", "1"}, {"-1", "10000000001", "-1"}, {"7", "1", "7"},
		} {
			got, err := p.Pow(parse(t, 200, c[0]), parse(t, 200, c[1]))
			require.NoError(t, err, c)
			require.Zero(t, parse(t, p, c[2]).Cmp(got), c)
		}
	}
}

func TestPowMatchesBigfloat(t *testing.T) {
	r := draw.New(5)
	for range 200 {
		p := bigmath.Prec(r.Bits(1000))
		x, y := bigmath.Abs(r.Float(r.Bits(1000), 20)), r.Float(r.Bits(100), 12)
		got, err := p.Pow(x, y)
		require.NoError(t, err)
		requireULP(t, bigfloat.Pow(plain(p+1200).Set(x), plain(p+1200).Set(y)), got, "pow", x)
	}
}

func TestErrors(t *testing.T) {
	const p bigmath.Prec = 100
	for want, cases := range map[error][][2]string{
		bigmath.ErrDomain: {{"sqrt", "-1e-500"}, {"log", "0"}, {"log", "-1"}, {"asin", "1.1"}, {"acos", "-2"}, {"acosh", "0.9"}, {"atanh", "-1"}, {"log1p", "-1"}, {"gamma", "0"}, {"gamma", "-1e100"}, {"lgamma", "-3"}},
		bigmath.ErrRange:  {{"exp", "1e8"}, {"exp", "-1e8"}, {"exp", "1e1000"}, {"sinh", "-1e8"}, {"cosh", "1e8"}, {"sin", "1e1000000"}, {"tan", "1e1000000"}, {"expm1", "1e8"}, {"erfc", "9700"}, {"erfc", "1e1000"}, {"gamma", "1e7"}, {"gamma", "-10000000.5"}, {"gamma", "1e30000000"}},
	} {
		for _, c := range cases {
			_, err := functions[c[0]](p, parse(t, p, c[1]))
			require.ErrorIs(t, err, want, c)
		}
	}
	for want, cases := range map[error][][2]string{
		bigmath.ErrDomain: {{"0", "-1"}, {"0", "-0.5"}, {"-8", "0.5"}},
		bigmath.ErrRange:  {{"10", "1e10"}, {"10", "-1e9"}, {"0.1", "2e9"}, {"1e30000000", "2"}, {"2", "1e30000000"}},
	} {
		for _, c := range cases {
			_, err := p.Pow(parse(t, p, c[0]), parse(t, p, c[1]))
			require.ErrorIs(t, err, want, c)
		}
	}
	for name, f := range functions {
		_, err := f(p, new(big.Float).SetInf(false))
		require.ErrorIs(t, err, bigmath.ErrRange, name)
	}
}

func TestConcurrentUse(t *testing.T) {
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			p := bigmath.Prec(30000 + 3000*i)
			quarter, err := p.Atan(bigmath.Int(1))
			assert.NoError(t, err)
			assert.Zero(t, bigmath.Ldexp(quarter, 2).Cmp(p.Pi()))
		})
	}
	group.Wait()
}

// Long arguments are cut into pieces from 70,000 bits on. Identities tie that path to the other.
func TestVeryHighPrecision(t *testing.T) {
	const low, high bigmath.Prec = 69_000, 150_000
	r := draw.New(6)
	for _, exponent := range []int{-3000, -200, 0, 1, 20} {
		x := bigmath.Abs(bigmath.Ldexp(r.Float(int(high), 0), exponent))
		for _, name := range []string{"exp", "log", "sin", "cos", "atan"} {
			y := call(t, name, high, x)
			requireULP(t, y, call(t, name, low, x), name, bigmath.Pow2(exponent))
			requireULP(t, call(t, name, high+5000, x), y, name, bigmath.Pow2(exponent))
		}
		requireULP(t, x, call(t, "log", high, call(t, "exp", high+4000, x)), "log∘exp", bigmath.Pow2(exponent))
	}
}
