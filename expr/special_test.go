package expr_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

// highestTermOf returns the coefficient of that order at a point, to 10 digits.
func highestTermOf(t *testing.T, formula, at string, order int) (string, error) {
	t.Helper()
	f, err := expr.Parse(formula, 1)
	require.NoError(t, err)
	x, err := expr.ParseNumber(at)
	require.NoError(t, err)
	terms, err := f.Digits(t.Context(), []expr.Number{x}, order, 10)
	if err != nil {
		return "", err
	}
	return terms[order].Coefficient, nil
}

// roughlyOne is 1, but no enclosure of it is a point.
const roughlyOne = "sqrt(2)^2/2"

func TestDigitsAtTheEdgesOfTheSpecialFunctions(t *testing.T) {
	for _, c := range []struct {
		formula, at string
		order       int
		want        string
	}{
		{"asin(x)", roughlyOne, 0, "1.570796327"}, {"acos(-x)", roughlyOne, 0, "3.141592654"}, {"acosh(x)", roughlyOne, 0, "0"},
		{"asin(x)", "1-1e-200", 1, "7.071067812e99"}, {"cbrt(x)", "sin(pi)", 0, "0"}, {"lgamma(x)", roughlyOne, 0, "0"},
		{"gamma(x)", "1e-100-3", 0, "-1.666666667e99"}, {"gamma(x+1)-x*gamma(x)", "1/3", 2, "0"}, {"gamma(x)", "1", 1, "-0.5772156649"},
		{"1-erf(x)", "50", 0, "2.070920779e-1088"}, {"expm1(x)+1", "-3000", 0, "1.307839019e-1303"},
		{"atan2(sin(pi),x)", "-1", 1, "0"}, {"atan2(x,-1)", "sin(pi)", 0, "3.141592654"}, {"atan2(x,-1)", "-1e-700", 0, "-3.141592654"},
	} {
		got, err := highestTermOf(t, c.formula, c.at, c.order)
		require.NoError(t, err, c)
		require.Equal(t, c.want, got, c)
	}
	for want, formulas := range map[error][]string{
		tensor.ErrNotSmooth: {"asin(x)", "acos(-x)", "acosh(x)", "cbrt(x-1)", "atan2(x-1,-1)"},
		bigmath.ErrDomain:   {"atanh(x)", "log1p(-x)", "gamma(-3*x)", "lgamma(x-1)", "asin(x+1e-300)", "acosh(-x)", "atan2(x-1,0)"},
		bigmath.ErrRange:    {"gamma(1e10*x)"},
	} {
		for _, formula := range formulas {
			_, err := highestTermOf(t, formula, roughlyOne, 1)
			require.ErrorIs(t, err, want, formula)
		}
	}
}

func TestAnAngleHasNoLiftedFormAcrossItsJump(t *testing.T) {
	f, err := expr.Parse("atan2(x,-1)", 1)
	require.NoError(t, err)
	_, err = f.Lift(t.Context(), []interval.Interval{interval.New(bigmath.Int(-1), bigmath.Int(0))}, 64)
	require.ErrorContains(t, err, "may jump")
	_, err = f.Lift(t.Context(), []interval.Interval{interval.New(bigmath.Int(0), bigmath.Int(1))}, 64)
	require.NoError(t, err)
}

func TestACubeRootIsATieWhereItsBaseEndsAtZero(t *testing.T) {
	for formula, ties := range map[string]int{"cbrt(x^2)": 1, "cbrt(x)": 0} {
		f, err := expr.Parse(formula, 1)
		require.NoError(t, err)
		lifted, err := f.Lift(t.Context(), []interval.Interval{interval.New(bigmath.Int(-1), bigmath.Int(1))}, 64)
		require.NoError(t, err)
		require.Len(t, lifted.Ties(), ties, formula)
	}
}

func TestTheTapeHasAnglesInEveryQuadrant(t *testing.T) {
	_, tape := tapeOf(t, "atan2(x1,x2)", 0, 0)
	for _, x := range [][]float64{{1, 2}, {0, 1}, {2, 0}, {0.1, -2}, {-1, -2}, {-3, 1}} {
		require.InDelta(t, math.Atan2(x[0], x[1]), tape.Value(x), 1e-12)
	}
}
