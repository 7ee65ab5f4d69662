package tensor_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

func TestIdentitiesOfTheSpecialFunctions(t *testing.T) {
	forShapes(t, func(t *testing.T, rng *rand.Rand, n, order int) {
		one := bigmath.Int(1)
		line := tensor.Combine(randomVector(rng, n, prec), tensor.Variables(bigmath.Zeros(n), order, prec), prec)
		u := line.Sin().MulConst(big.NewFloat(0.25)).WithValue(big.NewFloat(0.625))
		square := u.Mul(u)
		for _, pair := range [][2]*tensor.Model{
			{u, u.Sin().Asin()}, {u, u.Cos().Acos()}, {u, u.Sinh().Asinh()}, {u, u.Cosh().Acosh()}, {u, u.Tanh().Atanh()},
			{u.Exp(), u.Expm1().AddConst(one)}, {u, u.Expm1().Log1p()}, {u.Neg(), u.Neg().PowInt(3).Cbrt()},
			{u.Neg().Erf(), u.Erfc().AddConst(bigmath.Int(-1))}, {u.Neg().Gamma().Mul(u.Neg()), u.Neg().AddConst(one).Gamma()},
			{u.Lgamma().Add(u.Log()), u.AddConst(one).Lgamma()}, {square.AddConst(one), square.AddConst(one).Sin().Atan2(square.AddConst(one).Cos())},
		} {
			requireSame(t, pair[0], pair[1])
		}
	})
}

func TestTheEndsOfADomainHaveNoDerivatives(t *testing.T) {
	for at, f := range map[int]func(*tensor.Model) *tensor.Model{
		1: (*tensor.Model).Acosh, -1: (*tensor.Model).Asin, 0: (*tensor.Model).Cbrt,
		2: func(m *tensor.Model) *tensor.Model { return m.AddConst(bigmath.Int(-2)).Atan2(m.Neg()) },
	} {
		require.NoError(t, f(tensor.Variables(ints(at), 0, prec)[0]).Err())
		require.NoError(t, f(tensor.Constant(bigmath.Int(at), 1, 3, prec)).Err())
		require.ErrorIs(t, f(tensor.Variables(ints(at), 1, prec)[0]).Err(), tensor.ErrNotSmooth)
	}
}

func TestASlopeThatUnderflowsIsNegligible(t *testing.T) {
	far := tensor.Variables(ints(-1e9), 3, prec)[0]
	for _, m := range []*tensor.Model{far.Erf(), far.Expm1(), far.Erfc().AddConst(bigmath.Int(-3))} {
		requireSame(t, tensor.Constant(bigmath.Int(-1), 1, 3, prec), m)
	}
	require.ErrorIs(t, far.Neg().Erfc().Err(), bigmath.ErrRange)
}
