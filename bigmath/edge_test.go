package bigmath

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPrecisionZeroIsThatOfTheOperands(t *testing.T) {
	for _, text := range []string{"0.1", "1", "0", "1e-400"} {
		_, err := Prec(0).Parse(text)
		require.EqualError(t, err, "the precision is 0 bits")
	}
	type function = func(Prec, *big.Float) (*big.Float, error)
	plain := func(f func(Prec, *big.Float, *big.Float) *big.Float) function {
		return func(p Prec, x *big.Float) (*big.Float, error) { return f(p, x, Int(7)), nil }
	}
	const bits Prec = 200
	x := bits.Quo(Int(4), Int(3))
	for name, f := range map[string]function{
		"Exp": Prec.Exp, "Log": Prec.Log, "Sqrt": Prec.Sqrt, "Sin": Prec.Sin, "Cos": Prec.Cos, "Tan": Prec.Tan,
		"Atan": Prec.Atan, "Sinh": Prec.Sinh, "Cosh": Prec.Cosh, "Tanh": Prec.Tanh,
		"Add": plain(Prec.Add), "Sub": plain(Prec.Sub), "Mul": plain(Prec.Mul), "Quo": plain(Prec.Quo),
		"PowInt": func(p Prec, x *big.Float) (*big.Float, error) { return p.PowInt(x, -5) },
		"Pow":    func(p Prec, x *big.Float) (*big.Float, error) { return p.Pow(Int(3), x) },
		"Norm":   plain(func(p Prec, x, y *big.Float) *big.Float { return p.Norm(Vector{x, y}) }),
		"SubDot": plain(func(p Prec, x, y *big.Float) *big.Float { return p.SubDot(y, Vector{x, x}, Vector{y, x}) }),
	} {
		want, err := f(bits, x)
		require.NoError(t, err, name)
		got, err := f(0, x)
		require.NoError(t, err, name)
		require.Equal(t, want.Text('p', 0), got.Text('p', 0), name)
	}
	require.Zero(t, Prec(0).Pi().Cmp(Prec(64).Pi()))
	require.Zero(t, Prec(0).Add(Pow2(big.MaxExp-2), Pow2(big.MinExp)).Cmp(Pow2(big.MaxExp-2)))
	require.Zero(t, Prec(0).AddDot(new(big.Float), Zeros(2), Zeros(2)).Sign())
}

// ones has spare capacity, which no operation may read.
func ones(n int) Vector { return slices.Repeat(Vector{Int(1)}, n+8)[:n] }

// sparse takes the path of MulVec that skips zeros.
func sparse(n int) Vector { return append(ones(1), Zeros(n-1)...) }

func TestWrongShapesPanic(t *testing.T) {
	const p Prec = 64
	for name, f := range map[string]func(){
		"Dot":                func() { p.Dot(ones(3), ones(2)) },
		"AddDot":             func() { p.AddDot(one, ones(3), ones(2)) },
		"SubDot":             func() { p.SubDot(one, ones(1), ones(0)) },
		"AddVec":             func() { p.AddVec(ones(3), ones(2)) },
		"SubVec":             func() { p.SubVec(ones(3), ones(2)) },
		"AddScaled":          func() { p.AddScaled(ones(3), one, ones(2)) },
		"MulVec":             func() { p.MulVec(Matrix{ones(3)}, ones(2)) },
		"MulVec, sparse":     func() { p.MulVec(Matrix{ones(9)}, sparse(8)) },
		"Combine, many":      func() { p.Combine(sparse(2), Matrix{ones(2)}) },
		"Combine, ragged":    func() { p.Combine(ones(2), Matrix{ones(3), ones(2)}) },
		"Combine, unweighed": func() { p.Combine(sparse(2), Matrix{ones(2), ones(1)}) },
		"Combine, none":      func() { p.Combine(nil, nil) },
	} {
		require.PanicsWithValue(t, "bigmath: dimensions do not match", f, name)
	}
}

func TestALongerOperandIsReadOnlyAsFarAsTheFirst(t *testing.T) {
	const p Prec = 64
	for want, got := range map[int]Vector{
		0: p.SubVec(ones(2), ones(3)),
		1: p.Combine(ones(1), Matrix{ones(2), ones(2)}),
		2: p.AddVec(ones(2), ones(3)),
		3: p.Combine(ones(3), Matrix{ones(2), ones(3), ones(2)}),
		4: p.AddScaled(ones(2), Int(3), ones(3)),
	} {
		require.Len(t, got, 2)
		require.Zero(t, NormInf(p.SubVec(got, Vector{Int(want), Int(want)})).Sign(), want)
	}
}

func TestFusedOperationsHaveNoValueWhereMathBigHasNone(t *testing.T) {
	const p Prec = 64
	inf := new(big.Float).SetInf(false)
	for name, f := range map[string]func(){
		"0·Inf":          func() { p.Dot(Vector{zero}, Vector{inf}) },
		"Inf·0 first":    func() { p.Dot(Vector{inf, one}, Vector{zero, one}) },
		"0·Inf last":     func() { p.AddDot(one, Vector{one, zero}, Vector{one, inf}) },
		"Inf − Inf":      func() { p.Dot(Vector{inf, inf}, Vector{one, minusOne}) },
		"SubDot":         func() { p.SubDot(inf, Vector{inf}, ones(1)) },
		"AddScaled":      func() { p.AddScaled(ones(1), zero, Vector{inf}) },
		"MulVec":         func() { p.MulVec(Matrix{{one, inf}}, sparse(2)) },
		"MulVec, sparse": func() { p.MulVec(Matrix{append(ones(7), inf)}, sparse(8)) },
		"Combine":        func() { p.Combine(sparse(2), Matrix{{one}, {inf}}) },
		"Exp2":           func() { Exp2(math.NaN()) },
	} {
		func() {
			defer func() { require.IsType(t, big.ErrNaN{}, recover(), name) }()
			f()
		}()
	}
}

func TestOverflowGivesInfinityAndUnderflowZero(t *testing.T) {
	const p Prec = 64
	inf, huge, tiny := new(big.Float).SetInf(false), Pow2(big.MaxExp-9), Pow2(big.MinExp+9)
	times := func(i int, x *big.Float) *big.Float { return p.Mul(Int(i), x) }
	for name, c := range map[string]struct{ got, want *big.Float }{
		"Exp2(1e30)":    {Exp2(1e30), inf},
		"Exp2(Inf)":     {Exp2(math.Inf(1)), inf},
		"Exp2(2^31)":    {Exp2(1 << 31), inf},
		"Exp2(−1e30)":   {Exp2(-1e30), zero},
		"Exp2, largest": {Exp2(big.MaxExp - 1), Ldexp(huge, 8)},
		"Exp2, least":   {Exp2(big.MinExp - 1), Ldexp(tiny, -10)},
		"Pow2(MaxInt)":  {Pow2(math.MaxInt), inf},
		"Pow2(MinInt)":  {Pow2(math.MinInt), zero},
		"Ldexp":         {Ldexp(huge, math.MaxInt), inf},
		"Dot":           {p.Dot(Vector{huge, one}, Vector{huge, one}), inf},
		"Dot, one term": {p.Dot(Vector{huge}, Vector{Neg(huge)}), Neg(inf)},
		"Dot, tiny":     {p.Dot(Vector{tiny, tiny}, Vector{tiny, tiny}), zero},
		"Dot, both":     {p.Dot(Vector{tiny, huge}, Vector{tiny, one}), huge},
		"Dot, Inf":      {p.Dot(Vector{inf, zero}, Vector{minusOne, one}), Neg(inf)},
		"SubDot":        {p.SubDot(one, Vector{huge}, Vector{huge}), Neg(inf)},
		"AddScaled":     {p.AddScaled(ones(1), huge, Vector{huge})[0], inf},
		"Norm, huge":    {p.Norm(Vector{times(3, huge), times(4, huge)}), times(5, huge)},
		"Norm, tiny":    {p.Norm(Vector{times(3, tiny), times(4, tiny)}), times(5, tiny)},
		"Norm, Inf":     {p.Norm(Vector{inf, zero}), inf},
	} {
		require.Zero(t, c.got.Cmp(c.want), "%s is %s", name, c.got.Text('p', 0))
	}
}
