package expr_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// randomFit returns a formula of many rows with decimals and fractions of all lengths.
func randomFit(r *rand.Rand, n int) string {
	number := func() string {
		return []string{"%d", "%de-3", "%d/7", "0.%d", "%de-20", "%de20"}[r.IntN(6)]
	}
	row := func(int) string {
		text := fmt.Sprintf(number(), r.IntN(1000))
		for j := range n {
			text += fmt.Sprintf("%c"+number()+"*x%d", "+-"[r.IntN(2)], r.IntN(1000), j+1)
		}
		if r.IntN(8) == 0 { // it ties at 0
			return fmt.Sprintf("x%d/%d", 1+r.IntN(n), 1+r.IntN(3))
		}
		return "(" + text + ")/3"
	}
	terms := num.Build(160, func(k int) string {
		forms := []string{"abs(%s)-abs(%s)/2", "max(%s,-1,%s)", "(%s)^2-2*(%s)^2", "min(abs(%s),%s)", "(%s+pi)^2+sin(%s)"}
		return fmt.Sprintf(forms[r.IntN(len(forms))], row(k), row(k))
	})
	return strings.Join(terms, "+")
}

// Formula.Taylor evaluates every row, and a Lifted only what is left of them.
func TestALiftedFormServesForItsFormulaInsideItsBox(t *testing.T) {
	const p bigmath.Prec = 1500
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 13))
		n, radius := 1+r.IntN(3), math.Ldexp(1, -r.IntN(40))
		f, err := expr.Parse(randomFit(r, n), n)
		require.NoError(t, err)
		wide, err := f.Lift(t.Context(), boxAround(radius, make([]float64, n)...), 200)
		require.NoError(t, err)
		for _, share := range []float64{0, 0.9, 40} { // the last lies outside
			x := num.Build(n, func(int) float64 { return share * radius * (2*r.Float64() - 1) })
			want, err := f.Taylor(num.Map(x, big.NewFloat), 2, p)
			require.NoError(t, err)
			got, err := wide.Taylor(num.Map(x, big.NewFloat), 2, p)
			require.NoError(t, err)
			flat := func(m *tensor.Model) bigmath.Vector {
				return slices.Concat(append(m.Hessian(), m.Gradient(), bigmath.Vector{m.Value()})...)
			}
			require.Less(t, bigmath.Log2(num.Distance(flat(want), flat(got))), -1200.0)

			box := boxAround(radius/100, x...)
			direct, err := f.Lift(t.Context(), box, interval.Prec(p))
			require.NoError(t, err)
			narrowed, err := wide.Lift(t.Context(), box, interval.Prec(p))
			require.NoError(t, err)
			require.Equal(t, direct.Ties(), narrowed.Ties(), "a certificate numbers them so")
			require.True(t, narrowed.Range().Contains(want.Value()))
		}
	}
}

func TestOnlyTheRowsThatTieAreLeftOfAFit(t *testing.T) {
	lifted := lift(t, "max(i=1..5000, abs(x1+i*x2/1000-i^2/1e6)) + sum(i=1..5000, abs(x1-i/7))", boxAround(1e-9, 1, 5))
	ties := lifted.Ties()
	require.Len(t, ties, 1)
	functions, err := lifted.Enclose(t.Context(), lifted.Box(), 1, 64)
	require.NoError(t, err)
	// Row 2500 of the maximum has the slopes 1 and 2.5. In the sum, 6 rows rise, 4993 fall, and the seventh is the tie.
	require.Equal(t, "[{[0] [-4986.00, -4986.00]} {[1] [2.50000, 2.50000]} {[2] [1.00000, 1.00000]}]", fmt.Sprint(functions[0].Gradient))
}

func TestShortDecimalsAreExactAndReduced(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 14))
	for range 2000 {
		digits := fmt.Sprint(r.Uint64() >> r.IntN(64) << r.IntN(8))
		text := fmt.Sprintf("%s%s.%s%se%d", "-"[:r.IntN(2)], digits[:1], digits[1:], "500"[:r.IntN(4)], r.IntN(40)-30)
		exact, _ := new(big.Rat).SetString(text)
		require.Zero(t, new(big.Float).SetPrec(300).SetRat(exact).Cmp(expr.MustNumber(text).At(300)), text)
		// Equal rationals are one node, so the two kinks are one tie.
		formula := fmt.Sprintf("abs(c*x)+abs(%s*x)", exact.RatString())
		f, err := expr.ParseWith(formula, 1, expr.Definitions{Constants: map[string]expr.Number{"c": expr.MustNumber(text)}})
		require.NoError(t, err)
		lifted, err := f.Lift(t.Context(), boxAround(1, 0), 64)
		require.NoError(t, err)
		require.Len(t, lifted.Ties(), 1, text)
	}
}

func TestALongFormulaReportsItsFirstFault(t *testing.T) {
	f, err := expr.Parse("sum(i=1..3000, log(exp(sin(x+i))-1/2) + 1/(x-2500+i))", 1)
	require.NoError(t, err)
	_, err = f.Lift(t.Context(), boxAround(0, 0), 64)
	require.ErrorContains(t, err, "column 16: log([-0.0308")
}
