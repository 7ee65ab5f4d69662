package expr_test

import (
	"math/big"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

const prec = bigmath.Prec(256)

var data = expr.Definitions{
	Constants: map[string]expr.Number{"alpha": expr.MustNumber("1/4"), "root": expr.MustNumber("sqrt(2)")},
	Vectors:   map[string][]expr.Number{"t": expr.MustVector("1, 3, 2")},
	Matrices:  map[string][][]expr.Number{"A": {expr.MustVector("1, 2"), expr.MustVector("3, 4")}},
}

func taylor(text, at string, order int) (*tensor.Model, error) {
	x := expr.Values(expr.MustVector(at), prec)
	f, err := expr.ParseWith(text, len(x), data)
	if err != nil {
		return nil, err
	}
	return f.Taylor(x, order, prec)
}

func digitsOf(t *testing.T, text, at string, order, digits int) ([]expr.Term, error) {
	t.Helper()
	x := expr.MustVector(at)
	f, err := expr.ParseWith(text, len(x), data)
	require.NoError(t, err)
	return f.Digits(t.Context(), x, order, digits)
}

func coefficients(m *tensor.Model) (all bigmath.Vector) {
	for _, c := range m.Terms() {
		all = append(all, c)
	}
	return all
}

func parsed(t *testing.T, terms []expr.Term) (all bigmath.Vector) {
	t.Helper()
	for _, term := range terms {
		c, err := prec.Parse(term.Coefficient)
		require.NoError(t, err)
		all = append(all, c)
	}
	return all
}

// assertNear compares to this many bits of the largest number, or of 1.
func assertNear(t *testing.T, want, got bigmath.Vector, bits float64, context ...any) {
	t.Helper()
	require.Len(t, got, len(want), context...)
	size := max(bigmath.Log2(bigmath.NormInf(want)), 0)
	assert.Less(t, bigmath.Log2(bigmath.NormInf(prec.SubVec(want, got))), size-bits, context...)
}

// Both evaluators must give these coefficients.
func TestKnownSeries(t *testing.T) {
	for _, c := range []struct {
		text, at string
		order    int
		want     string
	}{
		{"-x^2", "3", 2, "-9, -6, -1"},
		{"2^3^2 - 2^-1*x", "2", 1, "511, -1/2"},
		{"1/2/x*4", "1", 2, "2, -2, 2"},
		{"x^2", "0", 3, "0, 0, 1, 0"},
		{"x^0", "0", 1, "1, 0"},
		{"x^(-2)", "-2", 2, "1/4, 1/4, 3/16"},
		{"(-2)^(-2)*x + (-2)^sqrt(4)", "0", 1, "4, 1/4"},
		{"(3*x)^(-2)", "1", 1, "1/9, -2/9"},
		{"x^sqrt(4)", "0", 2, "0, 0, 1"},
		{"x + sqrt(0) + 0^2 + 0^0.5 + sqrt(sin(pi))", "1", 2, "1, 1, 0"},
		{"sqrt(max(x,0)) + sqrt(x-x)", "-1", 2, "0, 0, 0"},
		{"abs(x)^2.5", "0", 2, "0, 0, 0"},
		{"abs(x1)^(x2^2+1)", "0, 0", 0, "0"},
		{"abs(x1)^(x2^2+1)", "0, 1", 1, "0, 0, 0"},
		{"x^x", "1", 4, "1, 1, 1, 1/2, 1/3"},
		{"2^x", "3", 2, "8, 8*log(2), 4*log(2)^2"},
		{"x^(1/3)", "8", 2, "2, 1/12, -1/288"},
		{"sqrt(abs(x)+1/4)-1/2", "0", 4, "0, 1, -1, 2, -5"},
		{"tan(x)", "0", 7, "0, 1, 0, 1/3, 0, 2/15, 0, 17/315"},
		{"tanh(x)", "0", 7, "0, 1, 0, -1/3, 0, 2/15, 0, -17/315"},
		{"3*atan(x)", "1", 3, "3*pi/4, 3/2, -3/4, 1/4"},
		{"2*log(x)", "2", 3, "log(4), 1, -1/4, 1/12"},
		{"exp(x1*x2)", "1, 0", 2, "1, 0, 1, 0, 1, 1/2"},
		{"3*sin(x)-2*cos(x)+5*sinh(x)+7*cosh(x)", "0", 3, "5, 8, 9/2, 1/3"},
		{"max(x,0)-max(-x,0)", "0", 1, "0, 1"},
		{"max(0,x)+min(0,x)", "0", 1, "0, 1"},
		{"abs(-x)-abs(x)", "0", 1, "0, 0"},
		{"abs(abs(x1)-abs(x2))", "0, 0", 1, "0, 1, -1"},
		{"max(min(x2,x1),min(-x1,-x2))", "0, 0", 1, "0, 0, 1"},
		{"max(x^3,-x^2,x^4)", "0", 4, "0, 0, 0, 1, 0"},
		{"max(2,sqrt(x))", "0", 2, "2, 0, 0"},
		{"abs(x-0.1)", "0.1", 1, "0, 1"},
		{"sum(i=1..n-1, abs(x[i+1]-x[i]))", "1, 3, 2", 1, "3, -1, 2, -1"},
		{"sum(i=1..n, sum(j=i..n, j*x[i]))", "1, 1, 1", 1, "14, 6, 5, 3"},
		{"sum(i=1..2, j=1..len(A), A[i,j]*x[i]*x[j])", "0, 0", 2, "0, 0, 0, 1, 5, 4"},
		{"prod(i=1..n, x[i]+i)", "0, 0, 0", 1, "6, 6, 3, 2"},
		{"sum(i=1..0, x) + prod(i=3..2, x)", "5", 1, "1, 0"},
		{"max(i=1..len(t), t[i]*x) + min(k=-1..1, k*x)", "2", 1, "4, 2"},
		{"sum(i=1..n/2, x[2*i]*x[t[i]])", "1, 2, 3, 4", 0, "14"},
		{"sum(i=1..300, (x1+i*x2)^2)", "0, 0", 2, "0, 0, 0, 300, 90300, 9045050"},
		{"alpha*x + root^2", "4", 1, "3, 1/4"},
	} {
		want := expr.Values(expr.MustVector(c.want), prec)
		m, err := taylor(c.text, c.at, c.order)
		require.NoError(t, err, c.text)
		assertNear(t, want, coefficients(m), 245, c.text)
		terms, err := digitsOf(t, c.text, c.at, c.order, 80)
		require.NoError(t, err, c.text)
		assertNear(t, want, parsed(t, terms), 245, c.text)
	}
}

func TestEvaluationErrors(t *testing.T) {
	for _, c := range []struct {
		text, at string
		want     error
		message  string
	}{
		{"1+log(x)", "-0.5", bigmath.ErrDomain, "column 3: log(-0.5000) is undefined"},
		{"max(1,sqrt(x))", "-1", bigmath.ErrDomain, "column 7: sqrt(-1.000) is undefined"},
		{"1/(x-1)", "1", bigmath.ErrDomain, "column 2: division by zero"},
		{"x^-1", "0", bigmath.ErrDomain, "column 2"},
		{"x^0.3", "-1", bigmath.ErrDomain, "column 2"},
		{"0*log(x)", "0", bigmath.ErrDomain, "column 3"},
		{"exp(exp(exp(x)))", "10", bigmath.ErrRange, "column 1: exp(9.388e9565)"},
		{"x^1000000000", "10", bigmath.ErrRange, "column 2"},
		{"log(x^1000000000)", "0.1", bigmath.ErrRange, "column 6"},
		{"prod(i=1..99, x+i)", "2^10000000", bigmath.ErrRange, "column 1"},
		{"1+\n sqrt(x)", "0", tensor.ErrNotSmooth, "line 2, column 2: sqrt(0) has a value but no derivatives"},
		{"sqrt(x1^2+x2^2)", "0, 0", tensor.ErrNotSmooth, "column 1"},
		{"sqrt(max(0,x^4))", "0", tensor.ErrNotSmooth, "column 1"},
		{"(abs(x)^2.5)^0.7", "0", tensor.ErrNotSmooth, "column 13"},
		{"x^1.5", "0", tensor.ErrNotSmooth, "column 2"},
		{"abs(x1)^(x2^2+1)", "0, 0", tensor.ErrNotSmooth, "column 8"},
		{"x1^x2", "-1, 2", tensor.ErrNotSmooth, "column 3"},
	} {
		_, fast := taylor(c.text, c.at, 2)
		_, careful := digitsOf(t, c.text, c.at, 2, 20)
		for _, err := range []error{fast, careful} {
			assert.ErrorIs(t, err, c.want, c.text)
			assert.ErrorContains(t, err, c.message, c.text)
		}
		_, err := taylor(c.text, c.at, 0)
		assert.Equal(t, strings.Contains(c.want.Error(), "differentiable"), err == nil, c.text)
	}
}

func TestBadRequests(t *testing.T) {
	f, err := expr.Parse("x1+x2", 2)
	require.NoError(t, err)
	for message, x := range map[string]bigmath.Vector{
		"has 1 coordinates": bigmath.Zeros(1),
		"coordinate 2":      {bigmath.Int(1), nil},
		"coordinate 1":      {new(big.Float).SetInf(true), bigmath.Int(1)},
	} {
		_, err = f.Taylor(x, 1, prec)
		assert.ErrorContains(t, err, message)
	}
	_, err = f.Taylor(bigmath.Zeros(2), -1, prec)
	assert.ErrorContains(t, err, "negative")
	_, err = f.Taylor(bigmath.Zeros(2), 1001, prec)
	assert.ErrorIs(t, err, tensor.ErrTooLarge)
	_, err = f.Digits(t.Context(), make([]expr.Number, 2), 1, 10)
	assert.ErrorContains(t, err, "not set")
	_, err = f.Digits(t.Context(), expr.MustVector("1,2"), 1, 0)
	assert.ErrorContains(t, err, "digits")
}

func TestResultsDoNotDependOnEarlierCalls(t *testing.T) {
	const text = "max(sin(1)*exp(x1/3)+x2^2, cos(x1*x2)+pi/7)"
	shared, err := expr.Parse(text, 2)
	require.NoError(t, err)
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			x := bigmath.Zeros(2)
			for i := range 60 {
				p := bigmath.Prec(53 + 31*((i/2+worker)%20))
				x[0].SetInt64(int64(i % 3)) // the formula must not keep the caller's numbers
				fresh, _ := expr.Parse(text, 2)
				want, _ := fresh.Taylor(x, 3, p)
				value, _ := shared.Taylor(x, 0, p)
				got, _ := shared.Taylor(x, 3, p)
				assert.Zero(t, want.Cmp(got))
				assert.Zero(t, want.Value().Cmp(value.Value()))
				got.Value().SetInt64(7)
			}
		})
	}
	group.Wait()
}
