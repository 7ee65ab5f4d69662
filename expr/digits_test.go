package expr_test

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
)

func TestDigitsInHardCases(t *testing.T) {
	for _, c := range []struct {
		text, at      string
		order, digits int
		want          string
	}{
		{"(1e100+x)-1e100", "0.1", 1, 5, "0.10000 1.0000"},
		{"(1e100000+x)-1e100000", "1/3", 1, 3, "0.333 1.00"},
		{"log(x)", "1e-100", 3, 5, "-230.26 1.0000e100 -5.0000e199 3.3333e299"},
		{"sin(x)", "pi", 4, 3, "0 -1.00 0 0.167 0"},
		{"sin(x)", "3.14159265358979323846264338327950288", 0, 3, "4.20e-36"},
		{"sin(x)^2+cos(x)^2", "0.7", 3, 3, "1.00 0 0 0"},
		{"(1-cos(x))/x^2", "1e-500", 2, 3, "0.500 -8.33e-502 -0.0417"},
		{"exp(x)-1-x", "1e-2000", 1, 3, "5.00e-4001 1.00e-2000"},
		{"(exp(x)-1)^100", "1e-50", 0, 3, "1.00e-5000"},
		{"sin(tan(x))-tan(sin(x))", "1e-500", 0, 3, "-3.33e-3502"},
		{"tanh(x)", "1000", 1, 3, "1.00 1.03e-868"},
		{"x^2", "0.15", 2, 1, "0.02 0.3 1"},
		{"x^2", "0.15", 0, 2, "0.022"},
		{"x", "-0.135", 0, 2, "-0.14"},
		{"x", "0.995", 0, 2, "1.0"},
		{"exp(log(x))", "0.125", 0, 2, "0.12"},
		{"x+1e-900", "0.125", 0, 2, "0.13"},
		{"x-exp(-5000)", "0.135", 0, 2, "0.13"},
		{"abs(1-3*x)", "1/3", 1, 2, "0 3.0"},
		{"max(0.3-x, 2*x)", "0.1", 1, 2, "0.20 2.0"},
		{"abs(2-x^2)", "sqrt(2)", 2, 2, "0 2.8 1.0"},
		{"abs(x-0.1)", "0.1-1e-700", 1, 2, "1.0e-700 -1.0"},
		{"max(1, 1+x^2/1e600)", "1", 1, 2, "1.0 2.0e-600"},
	} {
		terms, err := digitsOf(t, c.text, c.at, c.order, c.digits)
		require.NoError(t, err, c.text)
		var got []string
		for _, term := range terms {
			got = append(got, term.Coefficient)
		}
		assert.Equal(t, c.want, strings.Join(got, " "), c.text)
	}
}

// The derivative of 1/(1 − a·x) for the powers α is |α|!·a^α/(1 − a·x)^(|α|+1).
func TestDigitsAgainstExactRationals(t *testing.T) {
	const digits = 60
	terms, err := digitsOf(t, "1/(1-x1/3-2*x2/7+x3/11)", "0.3, 0.7, 1.1", 9, digits)
	require.NoError(t, err)
	require.Len(t, terms, 220)
	a, inverse := []*big.Rat{big.NewRat(1, 3), big.NewRat(2, 7), big.NewRat(-1, 11)}, big.NewRat(5, 4)
	for _, term := range terms {
		want := new(big.Rat).Set(inverse)
		degree := int64(0)
		for i, power := range term.Powers {
			for range power {
				degree++
				want.Mul(want, a[i]).Mul(want, inverse).Mul(want, big.NewRat(degree, 1))
			}
		}
		assert.Equal(t, bigmath.Format(new(big.Float).SetPrec(1000).SetRat(want), digits), term.Derivative, term.Powers)
	}
}

func TestDigitsAgainstHigherPrecision(t *testing.T) {
	const text, order, digits = "atan(x1*x2)^x3 + tan(x1)/cosh(x2-x3) - log(x1+x3)*sqrt(x2) + sin(exp(x3)*tanh(x1))", 8, 40
	at := expr.MustVector("0.3, sqrt(2), 2/3")
	f, err := expr.Parse(text, len(at))
	require.NoError(t, err)
	terms, err := f.Digits(t.Context(), at, order, digits)
	require.NoError(t, err)
	m, err := f.Taylor(expr.Values(at, 600), order, 600)
	require.NoError(t, err)
	for i, c := range coefficients(m) {
		assert.Equal(t, bigmath.Format(c, digits), terms[i].Coefficient, terms[i].Powers)
	}
}

func TestDigitsGivesUpRatherThanGuess(t *testing.T) {
	_, err := digitsOf(t, "(1e10000000+x)-1e10000000", "1", 0, 5)
	assert.ErrorContains(t, err, "too many digits cancel")

	f, err := expr.Parse("exp(x)", 1)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = f.Digits(ctx, expr.MustVector("1"), 5, 5)
	assert.ErrorIs(t, err, context.Canceled)
}

func Example() {
	f, err := expr.Parse("max(x1^2 + x2, sum(i=1..n, abs(x[i] - 0.1)))", 2)
	if err != nil {
		panic(err)
	}
	p := bigmath.Digits(50)
	m, err := f.Taylor(expr.Values(expr.MustVector("sqrt(2), 1/3"), p), 1, p)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.20f %.5f\n", m.Value(), m.Gradient())
	// Output: 2.33333333333333333333 [2.82843 1.00000]
}

func ExampleFormula_Digits() {
	f, err := expr.Parse("sin(x)", 1)
	if err != nil {
		panic(err)
	}
	terms, err := f.Digits(context.Background(), expr.MustVector("pi"), 3, 6)
	if err != nil {
		panic(err)
	}
	fmt.Println(terms)
	// Output: [{[0] 0 0} {[1] -1.00000 -1.00000} {[2] 0 0} {[3] 0.166667 1.00000}]
}
