package expr_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
)

func ExampleFormula_Lift() {
	f, _ := expr.Parse("max(x1^2+x2, 2-x1, -5) + abs(x2-3)", 2)
	near := interval.New(big.NewFloat(0.75), big.NewFloat(1.25))
	lifted, _ := f.Lift(context.Background(), []interval.Interval{near, interval.Int(0)}, 64)
	fmt.Printf("%+v\n", lifted.Ties())
	functions, _ := lifted.Enclose(context.Background(), lifted.Box(), 2, 64)
	for j, e := range functions {
		fmt.Println(lifted.Variables(j), e.Value, e.Hessian)
	}
	// Output:
	// [{Kind:0 Offset:0 Variable:2 Constraint:0 Branches:[0 1] Function:1 Functions:2}]
	// [1 2] [3.75000, 4.56250] []
	// [0 1 2] [-0.812500, 1.00000] [{[0 0] [-2.00000, -2.00000]}]
	// [0 2] [-0.500000, 0.812500] []
}

func boxAround(radius float64, centre ...float64) []interval.Interval {
	box := make([]interval.Interval, len(centre))
	for i, c := range centre {
		box[i] = interval.New(big.NewFloat(c-radius), big.NewFloat(c+radius))
	}
	return box
}

func lift(t testing.TB, formula string, box []interval.Interval) *expr.Lifted {
	f, err := expr.Parse(formula, len(box))
	require.NoError(t, err)
	lifted, err := f.Lift(t.Context(), box, 64)
	require.NoError(t, err)
	return lifted
}

func TestWhichKinksAreLifted(t *testing.T) {
	for formula, want := range map[string][][]int{
		"abs(x1-1)+abs(x2)":                  {{0, 1}, {0, 1}},
		"min(x1, 3, x2, 1)":                  nil,
		"min(x1, 3, x2+1, 1)":                {{0, 2, 3}},
		"abs(x2-2*abs(x1-1))":                {{0, 1}, {0, 1}},
		"max(5, abs(x2))":                    nil,
		"max(x2, x2, 0)":                     {{0, 2}},
		"abs(x2)+abs(x2)^2":                  {{0, 1}},
		"x1*max(sqrt(2)^2, 2)+abs(sin(pi))":  nil,
		"max(abs(x2)-1e-3000, -1e-2999, -1)": {{0, 1}},
	} {
		var got [][]int
		lifted := lift(t, formula, boxAround(0.01, 1, 0))
		for _, tie := range lifted.Ties() {
			got = append(got, tie.Branches)
		}
		require.Equal(t, want, got, formula)
		_, err := lifted.Enclose(t.Context(), lifted.Box(), 2, 64)
		require.NoError(t, err, formula)
	}
	require.Empty(t, lift(t, "abs(x+1e-3000)", boxAround(0, 0)).Ties(), "a tiny number is not zero")
	require.Len(t, lift(t, "abs(x)", boxAround(0, 0)).Ties(), 1)
}

// The functions are given at x = (3/16, −1/4), where z is the value of f.
func TestRootsAndPowersAtZeroAreLifted(t *testing.T) {
	for formula, want := range map[string]struct {
		kind      expr.Kind
		functions []float64
	}{
		"hypot(x1,x2)":                    {expr.Norm, []float64{5.0 / 16, 3.0 / 16, -0.25}},
		"sqrt(4*(x1^2+16*x2^4))":          {expr.Norm, []float64{5.0 / 8, 3.0 / 8, 0.5}},
		"sqrt(abs(x1)^2+x2*x2)":           {expr.Norm, []float64{5.0 / 16, 3.0 / 16, -0.25}},
		"(x2^4)^(1/4)":                    {expr.Power, []float64{0.25 - 1.0/256}},
		"abs(x2)^1.5":                     {expr.Power, []float64{0.125 - 1.0/16}},
		"abs(x2)^2.5":                     {expr.Power, []float64{1.0 / 32}},
		"(64*x2^2)^1.5":                   {expr.Power, []float64{8}},
		"sqrt(x2^2+(x1-3/16)^2*(1+x2^2))": {expr.Power, []float64{0.25 - 1.0/16}},
	} {
		lifted := lift(t, formula, boxAround(0.25, 0, 0))
		require.Len(t, lifted.Ties(), 1, formula)
		require.Equal(t, want.kind, lifted.Ties()[0].Kind, formula)
		_, err := lifted.Enclose(t.Context(), lifted.Box(), 2, 64)
		require.NoError(t, err, formula)
		w, err := lifted.At(t.Context(), bigmath.Vector{big.NewFloat(3.0 / 16), big.NewFloat(-0.25)}, 64)
		require.NoError(t, err)
		at, err := lifted.Enclose(t.Context(), []interval.Interval{interval.Point(w[0]), interval.Point(w[1]), interval.Point(w[2])}, 0, 64)
		require.NoError(t, err)
		require.Len(t, at, 1+len(want.functions), formula)
		for j, value := range want.functions {
			got, _ := at[1+j].Value.Mid().Float64()
			require.InDelta(t, value, got, 1e-15, formula)
		}
	}
}

func TestThePlainValueAgreesWithTheKernels(t *testing.T) {
	x := bigmath.Vector{big.NewFloat(0.3), big.NewFloat(-1.75)}
	for _, formula := range []string{
		"max(x1^3, 1/x2, -abs(x2))+min(x1, 0.1)*x2^-3", "exp(x1)+log(x1)+sqrt(x1)+x1^x2", "sinh(x2)/cosh(x1)-tanh(x2)",
		"exp(425*x2)", "1e-2000*x1",
	} {
		f, err := expr.Parse(formula, 2)
		require.NoError(t, err)
		plain, err := f.Plain(t.Context(), x, 700)
		require.NoError(t, err, formula)
		model, err := f.Taylor(x, 0, 700)
		require.NoError(t, err)
		require.Less(t, bigmath.Log2(fine.Sub(plain, model.Value()))-bigmath.Log2(plain), -660.0, formula)
	}
	for formula, p := range map[string]bigmath.Prec{"sin(x1)": 64, "pi*x1": 64, "log(x2)": 64, "x1/(x2+1.75)": 64, "exp(x1)": 1 << 20} {
		f, err := expr.Parse(formula, 2)
		require.NoError(t, err)
		_, err = f.Plain(t.Context(), x, p)
		require.ErrorIs(t, err, errors.ErrUnsupported, formula)
	}
}

func TestAChainLiftsToSparseFunctions(t *testing.T) {
	const n = 2000
	box := boxAround(1e-6, slices.Repeat([]float64{1}, n)...)
	lifted := lift(t, "sum(i=1..n-1, max(x[i]^4+x[i+1]^2, (2-x[i])^2+(2-x[i+1])^2, 2*exp(x[i+1]-x[i])))", box)
	require.Len(t, lifted.Ties(), n-1)
	require.Equal(t, 1+3*(n-1), lifted.Functions())
	require.Len(t, lifted.Variables(0), n-1)
	enclosures, err := lifted.Enclose(t.Context(), lifted.Box(), 2, 64)
	require.NoError(t, err)
	for k, tie := range lifted.Ties() {
		for b, entries := range []int{2, 2, 3} {
			require.Equal(t, []int{k, k + 1, n + k}, lifted.Variables(tie.Function+b))
			require.Len(t, enclosures[tie.Function+b].Hessian, entries)
		}
	}
}

func TestLiftingSaysWhatItCannotDo(t *testing.T) {
	f, err := expr.Parse("max(1, 0*log(x))", 1)
	require.NoError(t, err)
	_, err = f.Lift(t.Context(), boxAround(1, 0.5), 64)
	require.ErrorIs(t, err, bigmath.ErrDomain)
	require.EqualError(t, err, "column 10: log([-0.500000, 1.50000]) is undefined")
	_, err = f.Lift(t.Context(), boxAround(0, 1, 1), 64)
	require.ErrorContains(t, err, "2 coordinates")
	_, err = f.Lift(t.Context(), boxAround(0, 1), 0)
	require.ErrorContains(t, err, "0 bits")
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = f.Lift(cancelled, boxAround(0, 1), 64)
	require.ErrorIs(t, err, context.Canceled)

	f, err = expr.Parse("abs(x1)^(x2^2)", 2)
	require.NoError(t, err)
	_, err = f.Lift(t.Context(), boxAround(0.5, 0, 0), 64)
	require.ErrorContains(t, err, "may jump at 0^0")
	kink := lift(t, "abs(x)", boxAround(1, 0))
	for _, chosen := range [][]int{nil, {2}, {0, 0}} {
		_, err = kink.Choose(chosen)
		require.Error(t, err)
	}
	_, err = kink.Enclose(t.Context(), boxAround(1, 0), 1, 64)
	require.ErrorContains(t, err, "has 2 variables")
}

func randomKinked(r *rand.Rand, n, depth int) string {
	if depth == 0 {
		return fmt.Sprintf("(%d/7*x%d+%d/10)", r.IntN(15)-7, 1+r.IntN(n), r.IntN(11)-5)
	}
	forms := []string{
		"(%s+%s)", "(%s-pi*%s)", "(%s*%s)", "(%s/(3+%s))", "max(%s,%s,0.1)", "min(%s,%s)", "abs(%s-%s)", "abs(%s)*%s",
		"(%s^3+%s^2)", "(2+%s)^%s", "((2+%s)^-2+(3+%s)^1.5)", "hypot(1,%s,%s)", "(exp(%s)+log(3+%s))",
		"(sin(%s)+cos(%s))", "(tan(%s/2)+atan(%s))", "(sinh(%s)-cosh(%s))", "(tanh(%s)+log2(4+%s))",
	}
	return fmt.Sprintf(forms[r.IntN(len(forms))], randomKinked(r, n, depth-1), randomKinked(r, n, r.IntN(depth)))
}

func entry(partials []expr.Partial, variables ...int) interval.Interval {
	for _, d := range partials {
		if slices.Equal(d.Variables, variables) {
			return d.Value
		}
	}
	return interval.Interval{}
}

// requireHolds allows for the rounding errors of want, which matter where the enclosure is exact.
func requireHolds(t *testing.T, x interval.Interval, want *big.Float, formula string) {
	t.Helper()
	slack := interval.New(bigmath.Neg(bigmath.Pow2(-500)), bigmath.Pow2(-500))
	require.True(t, interval.Prec(fine).Add(x, slack).Contains(want), "%s: %v misses %.20g", formula, x, want)
}

const fine bigmath.Prec = 640

// settle returns z(x) after x, and the branches that are taken there. Each z is the least that its s allow.
func settle(t *testing.T, lifted *expr.Lifted, x bigmath.Vector) (w []interval.Interval, chosen []int) {
	w = make([]interval.Interval, len(lifted.Box()))
	for i, a := range x {
		w[i] = interval.Point(a)
	}
	for _, tie := range lifted.Ties() {
		for i := tie.Variable + 1; i < len(w); i++ { // the later ones only have to keep f defined
			w[i] = interval.Point(lifted.Box()[i].Mid())
		}
		w[tie.Variable] = interval.Point(lifted.Box()[tie.Variable].Mid())
		values, err := lifted.Enclose(t.Context(), w, 0, interval.Prec(fine))
		require.NoError(t, err)
		slacks, least := values[tie.Function:tie.Function+len(tie.Branches)], 0
		for b, s := range slacks {
			if s.Value.Mid().Cmp(slacks[least].Value.Mid()) < 0 {
				least = b
			}
		}
		w[tie.Variable] = interval.Point(fine.Sub(w[tie.Variable].Mid(), slacks[least].Value.Mid()))
		chosen = append(chosen, tie.Branches[least])
	}
	return w, chosen
}

// The Taylor models of package tensor share no code with the enclosures.
func TestTheLiftedFormHoldsTheFormulaAtRandomPointsOfRandomBoxes(t *testing.T) {
	checked, ties := 0, 0
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 11))
		n, p, radius := 1+r.IntN(3), interval.Prec(10+r.IntN(200)), math.Pow(2, -1-30*math.Pow(r.Float64(), 4))
		formula := randomKinked(r, n, 3)
		f, err := expr.Parse(formula, n)
		require.NoError(t, err)
		centre, x := make([]float64, n), make(bigmath.Vector, n)
		for i := range x {
			centre[i] = r.Float64() - 0.5
			x[i] = big.NewFloat(centre[i] + radius*(1.98*r.Float64()-0.99))
		}
		lifted, err := f.Lift(t.Context(), boxAround(radius, centre...), p)
		if err != nil {
			require.ErrorIs(t, err, bigmath.ErrDomain)
			continue
		}
		model, err := f.Taylor(x, 2, fine)
		require.NoError(t, err, formula)

		w, chosen := settle(t, lifted, x)
		for i, a := range w {
			requireHolds(t, lifted.Box()[i], a.Mid(), formula)
		}
		at, err := lifted.Enclose(t.Context(), w, 2, interval.Prec(fine))
		require.NoError(t, err)
		requireHolds(t, at[0].Value, model.Value(), formula)

		piece, err := lifted.Choose(chosen)
		require.NoError(t, err)
		over, err := piece.Enclose(t.Context(), lifted.Box(), 2, p)
		if err != nil { // a branch may leave the domain where it is not the largest
			continue
		}
		requireHolds(t, over[0].Value, model.Value(), formula)
		for i := range n {
			requireHolds(t, entry(over[0].Gradient, i), model.Gradient()[i], formula)
			for j := i; j < n; j++ {
				requireHolds(t, entry(over[0].Hessian, i, j), model.Hessian()[i][j], formula)
			}
		}
		checked, ties = checked+1, ties+len(chosen)
	}
	require.Greater(t, checked, 400)
	require.Greater(t, ties, 80)
}

func BenchmarkLiftedChain(b *testing.B) {
	const formula = "sum(i=1..n-1, max(x[i]^4+x[i+1]^2, (2-x[i])^2+(2-x[i+1])^2, 2*exp(x[i+1]-x[i])))"
	box := boxAround(1e-6, slices.Repeat([]float64{1}, 1000)...)
	lifted := lift(b, formula, box)
	tape, err := lifted.Formula().Tape(make([]int, lifted.Dim()))
	require.NoError(b, err)
	tape.Smooth(1e-6)
	x := slices.Repeat([]float64{1}, lifted.Dim())
	for name, job := range map[string]func(){
		"parse and lift": func() { lift(b, formula, box).Functions() },
		"enclose":        func() { _, err = lifted.Enclose(b.Context(), lifted.Box(), 2, 700) },
		"tape":           func() { tape.Value(x); tape.Derive(false) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				job()
			}
			require.NoError(b, err)
		})
	}
}
