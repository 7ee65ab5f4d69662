package expr_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
)

func TestARangeThatLooksLikeAnIntervalGetsAWarning(t *testing.T) {
	for text, advice := range map[string]string{
		"max(t=-1..1, abs(x1+x2*t+x3*t^2-exp(t)))":        `column 5: "t=-1..1" takes only whole numbers`,
		"max(t=0..1, abs(sum(j=1..n, x[j]*t^(j-1))-2^t))": `write "t in [0,1]"`,
		"1+min(i=1..3, w=0..10, x[i]*w-exp(-w/2))":        `write "w in [0,10]"`,
		"max(s=0..1, x1*exp(s/2))":                        `write "s in [0,1]"`,
		"max(i=1..3, abs(x1-i))":                          "",
		"max(s=1..n, abs(x1-s))":                          "",
		"max(s=1..3, abs(x[s]-s))":                        "",
		"max(s=1..3, abs(x_s-s))":                         "",
		"max(s=1..3, abs(t(s)*x1-s))":                     "",
		"max(p=1..3, x1^p)":                               "",
		"max(r=1..3, sum(j=1..r, x[j])/r)":                "",
		"max(s=0..100, abs(x1*s/100-exp(0.01*s)))":        "",
		"sum(s=0..1, abs(x1-s))":                          "",
	} {
		f, err := expr.ParseWith(text, 3, data)
		require.NoError(t, err, text)
		if advice == "" {
			assert.Empty(t, f.Warnings(), text)
		} else if assert.Len(t, f.Warnings(), 1, text) {
			assert.Contains(t, f.Warnings()[0], advice)
		}
	}
}

func TestAWarningNamesItsConstraint(t *testing.T) {
	f, err := expr.Parse("max(t=0..1, x*t)", 1)
	require.NoError(t, err)
	s, err := expr.NewSystem(f, 1, expr.Constraints{SubjectTo: []string{"x <= 2", "max(s=0..2, x*s) <= 1"}})
	require.NoError(t, err)
	require.Len(t, s.Warnings(), 2)
	assert.Contains(t, s.Warnings()[1], `the constraint "max(s=0..2, x*s) <= 1": column 5: `)
	assert.Len(t, f.Warnings(), 1)
}
