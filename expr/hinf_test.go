package expr_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// The decimals are from mpmath: the inverse of iωI − A on a grid, and golden sections at each peak, to 60 digits.
func TestPeakGains(t *testing.T) {
	const a, two = "[-x,2,0; -3,-1,1; 0,1,-2]", "[1,0; 0,1; 2,-1]"
	sines := "[" + strings.Join(num.Build(6, func(i int) string {
		return strings.Join(num.Build(6, func(j int) string { return fmt.Sprintf("sin(%d*x)", (i+1)*(j+2)) }), ",")
	}), ";") + "] - 3*eye(6)" // too many terms to be multiplied out
	for system, want := range map[string]string{
		"-2*x, 3, 5":                                        "15/2",
		"-x, -1, 1, 3":                                      "3",
		"[0,1; -x,-0.2], [0,1], [1,0]":                      "1/(0.2*sqrt(0.99))",
		"[0,1; -1e12*x,-2e-3], [0,1e12], [1,0], 0":          "1/(2e-9*sqrt(1-1e-18))",
		"[-x,1; 0,-2], eye(2), eye(2)":                      "sqrt((3+sqrt(5))/4)",
		"-diag([x,2,3]), diag([1,5,6]), eye(3)":             "5/2",
		a + ", [1,0,2], [1,0,-1], 0.5":                      "1/2",
		a + ", " + two + ", [1,0,-1]":                       "10/13",
		a + ", [1,0,2], [1,0,-1; 0,1,1; 1,1,0]":             "0.799324293182663924183711122505430974",
		a + ", " + two + ", [1,0,-1; 0,1,1], [0,0.25; 0,0]": "1.15653281313480747492003173346773852",
		a + ", " + two + ", [1,0,-1; 0,1,1; 1,1,0]":         "1.09040487575076445174491299465513105",
		a + ", eye(3), eye(3)":                              "1.21557883641291859668034961147019221",
		sines + ", ones(6), [-1,1,-1,1,-1,1]":               "0.270741105681608754146631928669449808",
	} {
		t.Run(system[:min(len(system), 70)], func(t *testing.T) {
			m, err := taylor("hinf("+system+")", "1", 1)
			require.NoError(t, err)
			assertNear(t, expr.Values(expr.MustVector(want), prec), bigmath.Vector{m.Value()}, 110)
		})
	}
}

func TestTheDerivativesOfAPeakGain(t *testing.T) {
	want, err := taylor("1/(x2*sqrt(x1 - x2^2/4))", "2, 0.3", 3)
	require.NoError(t, err)
	got, err := taylor("hinf([0,1; -x1,-x2], [0,1], [1,0])", "2, 0.3", 3)
	require.NoError(t, err)
	assertNear(t, coefficients(want), coefficients(got), 200)
}

// The matrices are similar to blocks whose eigenvalues are planted, the first pair at x ± iω.
func TestAPeakGainIsDefinedJustWhereTheSystemIsStable(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := 2; n <= 7; n++ {
		rest := num.Build(n-2, func(int) string { return fmt.Sprint(",", -1-rng.IntN(9)) })
		defs := expr.Definitions{Formulas: map[string]string{
			"v": "[" + strings.Join(num.Build(n, func(int) string { return fmt.Sprint(1 + rng.IntN(5)) }), ",") + "]",
			"Q": "eye(len(v)) - 2*v*v'/dot(v,v)", "E": "eye(len(v), 2)",
			"A": fmt.Sprintf("Q*(diag([x,x%s]) + %d*E*[0,1; -1,0]*E')*Q", strings.Join(rest, ""), 1+rng.IntN(5)),
		}}
		f, err := expr.ParseWith("hinf(A, v, v)", 1, defs)
		require.NoError(t, err)
		for at, stable := range map[string]bool{"-0.01": true, "0.01": false, "3": false} {
			x := expr.MustVector(at)
			_, fast := f.Taylor(expr.Values(x, prec), 0, prec)
			_, exact := f.Digits(t.Context(), x, 0, 10)
			_, boxed := f.Lift(t.Context(), []interval.Interval{interval.Point(x[0].At(prec))}, 128)
			for _, err := range []error{fast, exact, boxed} {
				if stable {
					assert.NoError(t, err, n)
				} else if assert.ErrorIs(t, err, bigmath.ErrDomain, n) {
					assert.ErrorContains(t, err, "the system is unstable")
				}
			}
		}
		_, err = f.Digits(t.Context(), expr.MustVector("0"), 0, 10)
		assert.ErrorContains(t, err, "the system is unstable")
	}
}
