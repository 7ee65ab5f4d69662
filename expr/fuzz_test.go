package expr_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

func FuzzFormula(f *testing.F) {
	for text := range badFormulas {
		if !strings.Contains(text, "1e-") {
			f.Add(text)
		}
	}
	for _, text := range []string{
		"sum(i=1..n, j=i..2, A[i,j]*|x_i|^t(j))", `\frac{x₁²}{√x2}·mpf('1.5*^-3')`, "max([tanh(x1), 1/x2])^-1.5e3", "[1, 2^-3, pi]",
		"prod(k=-2..2, sinh(x1-k))/atan(x2)+tan(1e9999*x2)",
	} {
		f.Add(text)
	}
	for text := range badArrays {
		f.Add(text)
	}
	for text := range arrayFormulas {
		f.Add(text)
	}
	at := expr.MustVector("0, -0.75")
	f.Fuzz(func(t *testing.T, text string) {
		requireFault := func(err error) {
			var fault *expr.Error
			if err != nil {
				require.ErrorAs(t, err, &fault)
				require.NotContains(t, err.Error(), "\n")
			}
		}
		xs, err := expr.ParseVector(text)
		requireFault(err)
		for _, x := range xs {
			require.Zero(t, x.At(80).Cmp(expr.MustNumber(x.String()).At(80)))
			x.Resolution()
		}
		formula, err := expr.ParseWith(text, len(at), data)
		if requireFault(err); err != nil {
			return
		}
		_, err = formula.Taylor(expr.Values(at, 80), 3, 80)
		requireFault(err)
		_, err = formula.Digits(t.Context(), at, 2, 10)
		requireFault(err)
	})
}

func randomFormula(rng *rand.Rand, depth int, leaves, forms []string) string {
	if depth == 0 {
		return leaves[rng.IntN(len(leaves))]
	}
	form := forms[rng.IntN(len(forms))]
	for _, hole := range []string{"A", "B", "C"} {
		if strings.Contains(form, hole) {
			form = strings.ReplaceAll(form, hole, "("+randomFormula(rng, depth-1-rng.IntN(depth)/2, leaves, forms)+")")
		}
	}
	return form
}

var kinkedForms = []string{"A+B", "A-B", "A*B", "-A", "A^2", "2*A-B/4+C", "abs(A)", "max(A,B)", "min(A,B,C)"}

// The fast evaluator and the one with error bounds share no arithmetic on series.
func TestEvaluatorsAgreeOnRandomFormulas(t *testing.T) {
	leaves := []string{"x1", "x2", "x3", "x1", "x2", "0.3", "2", "pi"}
	forms := append([]string{
		"A/B", "A^-2", "A^3", "A^0.7", "(1+A^2)^sin(B)", "sqrt(A)", "exp(-A^2)", "log(A)", "sin(A)", "cos(A)", "tan(A)", "atan(A)",
		"sinh(sin(A))", "cosh(atan(A))", "tanh(atan(A)*3)", "0.1*A+sqrt(3)*B", "exp(cos(A))*(B+exp(cos(A)))+3*exp(cos(A))",
	}, kinkedForms...)
	const at = "0.37, -1.21, 0.83"
	compared := 0
	for seed := range uint64(400) {
		text := randomFormula(rand.New(rand.NewPCG(seed, 3)), 4, leaves, forms)
		m, err := taylor(text, at, 3)
		if errors.Is(err, bigmath.ErrDomain) || errors.Is(err, tensor.ErrNotSmooth) {
			continue
		}
		require.NoError(t, err, text)
		terms, err := digitsOf(t, text, at, 3, 70)
		require.NoError(t, err, text)
		assertNear(t, parsed(t, terms), coefficients(m), 190, text)
		compared++
	}
	require.Greater(t, compared, 200)
}

// At the origin nearly every branch of these formulas is tied. The model must be that of the one piece
// that is active a little way along the curve which the graded order stands for.
func TestNestedTiesSelectOnePiece(t *testing.T) {
	const order, exact = 8, bigmath.Prec(20_000)
	along := bigmath.Vector{bigmath.Pow2(-1000), bigmath.Pow2(-1100)}
	for seed := range uint64(300) {
		text := randomFormula(rand.New(rand.NewPCG(seed, 4)), 3, []string{"x1", "x2", "-x1", "-x2", "0"}, kinkedForms)
		f, err := expr.Parse(text, 2)
		require.NoError(t, err)
		m, err := f.Taylor(bigmath.Zeros(2), order, prec)
		require.NoError(t, err)
		nearby, err := f.Taylor(along, order, exact)
		require.NoError(t, err)
		piece := nearby.Shift(exact.SubVec(bigmath.Zeros(2), along))
		assertNear(t, coefficients(piece), coefficients(m), 250, text)
		terms, err := f.Digits(t.Context(), expr.MustVector("0, 0"), order, 70)
		require.NoError(t, err)
		assertNear(t, coefficients(piece), parsed(t, terms), 220, text)
	}
}

// BenchmarkTaylor times a maximum of pieces in the style of Lewis and Wylie at a new point each time.
func BenchmarkTaylor(b *testing.B) {
	const text = "max(k=1..5, sum(i=1..n, (i-2*k)*(x[i]-i/10))/10 + (sum(i=1..n, (i*k-7)*(x[i]-i/10))/10)^2" +
		" + (exp(sum(i=1..n, (x[i]-i/10)^2))-1)*(k+2)/10)"
	for _, s := range [][3]int{{10, 0, 4000}, {10, 2, 700}, {10, 3, 4000}, {6, 5, 300}, {6, 5, 4000}, {10, 5, 4000}, {50, 2, 2000}} {
		n, order, p := s[0], s[1], bigmath.Prec(s[2])
		b.Run(fmt.Sprintf("n=%d,order=%d,bits=%d", n, order, p), func(b *testing.B) {
			f, err := expr.Parse(text, n)
			require.NoError(b, err)
			x := make(bigmath.Vector, n)
			for i := range x {
				x[i] = p.Quo(bigmath.Int(i+1), bigmath.Int(11))
			}
			for call := 0; b.Loop(); call++ {
				x[0] = p.Quo(bigmath.Int(1), bigmath.Int(7+2*call))
				_, err = f.Taylor(x, order, p)
				require.NoError(b, err)
			}
		})
	}
}
