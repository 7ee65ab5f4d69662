package cli

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
)

func precise(text string) *big.Float { return expr.MustNumber(text).At(400) }

func TestDecimalStopsAtTheBound(t *testing.T) {
	for _, c := range []struct{ x, bound, want string }{
		{"pi", "4e-6", "3.14159"},
		{"pi", "6e-6", "3.1416"},
		{"1-1e-9", "4e-12", "0.99999999900"},
		{"1-1e-30", "4e-6", "1.00000"},
		{"-1e12-1/3", "4e-3", "-1000000000000.33"},
		{"2.7512e-832", "1e-835", "2.75e-832"},
		{"1e-832", "1e-500", "0"},
		{"123456", "40", "1.235e5"},
	} {
		require.Equal(t, c.want, decimal(precise(c.x), precise(c.bound), 0), c)
	}
	require.Equal(t, "3.14", decimal(precise("pi"), precise("1e-50"), 3))
	require.Equal(t, "3.14159265358979", decimal(bigmath.Prec(53).Pi(), nil, 0))
}

func TestPrintedDigitsAreRightForAllWithinTheBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) *big.Float {
			mantissa := rapid.OneOf(rapid.Int64Range(1, 1e18), rapid.Int64Range(1e18-1e9, 1e18)).Draw(t, name)
			return precise(fmt.Sprintf("%de%d", mantissa, rapid.IntRange(-40, 10).Draw(t, "exponent")))
		}
		x, bound := draw("x"), draw("bound")
		printed, _ := new(big.Rat).SetString(decimal(x, bound, 0))
		exact, _ := x.Rat(nil)
		slack, _ := bound.Rat(nil)
		if printed.Sign() == 0 {
			require.LessOrEqual(t, exact.Cmp(new(big.Rat).Mul(slack, big.NewRat(11, 1))), 0)
		} else {
			unit, _ := new(big.Rat).SetString(fmt.Sprintf("1e%d", placeOf(decimal(x, bound, 0))))
			off := new(big.Rat).Sub(printed, exact)
			require.LessOrEqual(t, off.Add(off.Abs(off), slack).Cmp(unit), 0)
		}

		above := precise(upperBound(bound))
		require.Positive(t, sizeBits.Mul(above, precise("1+1e-12")).Cmp(bound))
		require.LessOrEqual(t, above.Cmp(bigmath.Ldexp(bound, 1)), 0)
	})
}

func TestIterateKeepsThirtyDigits(t *testing.T) {
	third := bigmath.Vector{precise("1/3")}
	require.Len(t, iterate(third, precise("1e-5"), 0)[0], 2+30)
	require.Len(t, iterate(third, precise("1e-61"), 0)[0], 2+60)
	require.Len(t, iterate(third, nil, 0)[0], 2+120)
	require.Len(t, iterate(bigmath.Prec(53).RoundVec(third), precise("1e-5"), 0)[0], 2+15)
	require.Equal(t, "1e-100", upperBound(precise("1e-100")))
}
