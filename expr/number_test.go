package expr_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
)

func TestNumbersSurviveCancellation(t *testing.T) {
	for text, want := range map[string]string{
		"(1e100+1)-1e100":                "1.0000000000000000000",
		"(1e5000+pi)-1e5000":             "3.1415926535897932385",
		"exp(1e-3000)-1":                 "1.0000000000000000000e-3000",
		"sin(1e-900)-1e-900+1e-2700/6":   "8.3333333333333333333e-4503",
		"log(1+1e-400)":                  "1.0000000000000000000e-400",
		"1-tanh(1000)":                   "5.1530717459222993044e-869",
		"exp(pi*sqrt(163))-640320^3-744": "-7.4992740280181431112e-13",
		"sin(1e22)":                      "-0.85220084976718880177",
		"(1+1e-50)^1e50":                 "2.7182818284590452354",
		"1e-100000":                      "1.0000000000000000000e-100000",
		"sin(pi)":                        "0",
		"sqrt(2)^2-2":                    "0",
		"0e99999999999":                  "0",
	} {
		assert.Equal(t, want, bigmath.Format(expr.MustNumber(text).At(100), 20), text)
	}
}

func TestDecimalsAreCorrectlyRounded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?[0-9]{1,30}\.[0-9]{0,400}(e-?[0-9]{1,3})?`).Draw(t, "text")
		p := rapid.UintRange(2, 2000).Draw(t, "precision")
		exact, _ := new(big.Rat).SetString(text)
		require.Zero(t, new(big.Float).SetPrec(p).SetRat(exact).Cmp(expr.MustNumber(text).At(bigmath.Prec(p))))
	})
}

func TestExactNumbersPrintExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := bigmath.Prec(rapid.UintRange(2, 2000).Draw(t, "precision"))
		x := p.Quo(bigmath.Int(rapid.IntRange(-99, 99).Draw(t, "numerator")), bigmath.Int(7))
		x = bigmath.Ldexp(x, rapid.IntRange(-5000, 5000).Draw(t, "exponent"))
		require.Zero(t, x.Cmp(expr.MustNumber(expr.Exact(x).String()).At(p)))
	})
	x := big.NewFloat(-0.375)
	number := expr.Exact(x)
	x.SetInt64(1)
	number.At(53).SetInt64(2)
	assert.Equal(t, "-0.375", number.String())
}

func TestResolution(t *testing.T) {
	for text, want := range map[string]string{"0.4428": "1e-4", "3": "1", "-1.50e3": "10", "mpf('0.10')": "0.01", "1.0D-20": "1e-21"} {
		assert.Zero(t, expr.MustNumber(want).At(64).Cmp(expr.MustNumber(text).Resolution()), text)
	}
	for _, x := range []expr.Number{expr.MustNumber("1/3"), expr.MustNumber("pi"), expr.Exact(big.NewFloat(1)), {}} {
		assert.Nil(t, x.Resolution())
	}
}

func TestParseVector(t *testing.T) {
	for _, text := range []string{"1, max(2,3) ,-1/3", " [1,max(2,3),-1/3] "} {
		var entries []string
		for _, x := range expr.MustVector(text) {
			entries = append(entries, x.String())
		}
		assert.Equal(t, "1;max(2,3);-1/3", strings.Join(entries, ";"))
	}
	for text, message := range map[string]string{"1,,2": "column 3", "1,2,": "ends after", "1,x": "cannot use x", "1,log(0)": "column 3", "": "empty"} {
		_, err := expr.ParseVector(text)
		assert.ErrorContains(t, err, message, text)
	}
	_, err := expr.ParseVector(strings.Repeat("sum(i=1..10^6, i), ", 1000) + "1")
	assert.ErrorContains(t, err, "limit")
}

func TestNumbersMayUseDefinitions(t *testing.T) {
	x, err := data.ParseNumber("sum(i=1..len(t), t[i])*alpha*root^2")
	require.NoError(t, err)
	assert.Zero(t, x.At(prec).Cmp(bigmath.Int(3)))
}
