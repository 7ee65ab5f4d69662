package auto_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

const (
	p   bigmath.Prec = 2000
	cb2              = "max(x1^2+x2^4, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))"
)

func problem(t testing.TB, formula, start string) (solvers.Oracle, solvers.Settings) {
	t.Helper()
	s := solvers.Settings{Start: expr.MustVector(start), MaxCalls: 20_000}
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	return f, s
}

func minimise(t *testing.T, formula, start string) *solvers.Result {
	t.Helper()
	f, s := problem(t, formula, start)
	result, err := auto.Method{}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	return result
}

// minimiseBlindly hides the structure of the formula, as a user's own oracle would.
func minimiseBlindly(t *testing.T, formula, start string) *solvers.Result {
	t.Helper()
	f, s := problem(t, formula, start)
	result, err := auto.Method{}.Minimise(t.Context(), struct{ solvers.Oracle }{f}, s)
	require.NoError(t, err)
	require.Nil(t, result.Proof)
	require.Equal(t, result.ErrorBound != nil, strings.Contains(result.Unproved, "black box"))
	return result
}

// bothWays runs a test on a formula, and on the same as a black box.
func bothWays(t *testing.T, formula, start string, test func(*testing.T, *solvers.Result)) {
	t.Run(formula, func(t *testing.T) { test(t, minimise(t, formula, start)) })
	t.Run(formula+" as a black box", func(t *testing.T) { test(t, minimiseBlindly(t, formula, start)) })
}

func numbers(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), p) }

// requireAt checks the status, and that the error bound is true and within 1e-100.
func requireAt(t *testing.T, want bigmath.Vector, result *solvers.Result) {
	t.Helper()
	require.Equal(t, solvers.Converged, result.Status, result.Message)
	require.LessOrEqual(t, p.Norm(p.SubVec(want, result.X)).Cmp(result.ErrorBound), 0, "at %s", bigmath.Format(result.X[0], 20))
	require.Less(t, bigmath.Log10(result.ErrorBound), -100.0)
	require.False(t, result.NotIsolated)
}

func TestKnownMinimisers(t *testing.T) {
	for _, c := range [][3]string{
		{"abs(sin(x))", "3", "pi"},
		{"x-2*sqrt(x)", "100", "1"},
		{"x*log(x)", "5", "exp(-1)"},
		{"cosh(x-1/3)", "1000", "1/3"},
		{"(1e100+(x-1/3)^2)-1e100", "3", "1/3"},
		{"1e40*x1^2+(x2-1/3)^2", "1, 5", "0, 1/3"},
		{"100*abs(x2-x1^2)+abs(1-x1)", "-1.2, 1", "1, 1"},
		{"x1^2+(x2+x2^2)^2+(exp(x3)-1)^2", "2, 3, -8", "0, 0, 0"}, // a plateau lies downhill of the start
		// Growth that is not quadratic.
		{"(x-1)^4", "2", "1"},
		{"(x-1/3)^10+1", "2", "1/3"},
		{"abs(x-1)^1.5", "2", "1"},
		{"sqrt(abs(x-1/3))", "1", "1/3"},
		{"(x1-1)^4+(x2-x1^2)^2", "0, 3", "1, 1"},
		{"sum(i=1..14, (x[i]-1/3)^4)", strings.Repeat("0,", 13) + "2", strings.Repeat("1/3,", 13) + "1/3"},
		// Cones, with the tip at the minimiser or only next to it.
		{"sqrt(x1^2+x2^2)+x1/2", "1, 1", "0, 0"},
		{"sqrt(x1^2+x2^2)+1.01*x1+x1^2", "0, 0", "-0.005, 0"},
		// Starts that are stationary, and no minimisers.
		{"x^3+x^4", "0", "-3/4"},
		{"min(x^2,x)+x^4", "0", "-(1/4)^(1/3)"},
		{"x1^2+x2^5+x2^6", "0, 0", "0, -5/6"},
		// Concave kinks: Nesterov's function has a stationary point for each pattern of signs.
		{"abs(x1-1)/4+abs(x2-2*abs(x1)+1)", "-1, 1", "1, 1"},
		{"abs(x1-1)/4+abs(x2-2*abs(x1)+1)+abs(x3-2*abs(x2)+1)", "-1, 1, 1", "1, 1, 1"},
		{"abs(abs(x1)-abs(x2))+abs(x1)/2", "1, 3", "0, 0"},
	} {
		bothWays(t, c[0], c[1], func(t *testing.T, result *solvers.Result) { requireAt(t, numbers(c[2]), result) })
	}
}

func TestLeavesASaddle(t *testing.T) {
	result := minimise(t, "x1^2-x2^2+x2^4", "0, 0")
	requireAt(t, numbers(fmt.Sprintf("0, %d/sqrt(2)", result.X[1].Sign())), result)
	require.LessOrEqual(t, bigmath.Abs(p.Sub(result.F, numbers("-1/4")[0])).Cmp(result.ValueBound), 0)
}

func TestScalesOfXAndF(t *testing.T) {
	plain := minimise(t, cb2, "1, -0.1")
	for _, f := range []string{"1e200*" + cb2, "1e-200*" + cb2, "1e200+" + cb2} {
		requireAt(t, plain.X, minimise(t, f, "1, -0.1"))
	}
	substitute := func(with string) string {
		return strings.NewReplacer("x1", "(x1"+with+")", "x2", "(x2"+with+")").Replace(cb2)
	}
	requireAt(t, p.AddVec(plain.X, numbers("1e12, 1e12")), minimise(t, substitute("-1e12"), "1e12+1, 1e12-0.1"))
	requireAt(t, p.Scale(numbers("1e30")[0], plain.X), minimise(t, substitute("/1e30"), "1e30, 0"))
	requireAt(t, p.Scale(numbers("1e-30")[0], plain.X), minimise(t, substitute("*1e30"), "0, 0"))
	// The error of an old cut once held this start still, and the radius then overshot into a cliff.
	requireAt(t, plain.X, minimise(t, cb2, "1.14, 0.9"))
}

func TestPlantedMinimisers(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 12 {
		n := 2 + rng.IntN(3)
		var star, start, terms []string
		for i := range n {
			star, start = append(star, fmt.Sprintf("(%d/7)", rng.IntN(41)-20)), append(start, fmt.Sprint(rng.IntN(21)-10))
			d := fmt.Sprintf("(x%d-%s)", i+1, star[i])
			other := fmt.Sprintf("(x%d-%s)", 1, star[0])
			terms = append(terms, fmt.Sprintf([]string{"abs(%s+%s/2)", "cosh(%s+%s/2)", "max(exp(%s)-1, -%[1]s)+%s^2", "%s^2+abs(%s)"}[rng.IntN(4)], d, other))
		}
		requireAt(t, numbers(strings.Join(star, ",")), minimise(t, strings.Join(terms, "+"), strings.Join(start, ",")))
	}
}

func TestMinimisersThatAreNotIsolated(t *testing.T) {
	for _, c := range [][2]string{
		{"0", "1, 2"}, {"max(abs(x)-1,0)", "3"}, {"abs(x1-x2)", "1, 3"}, {"(x1^2+x2^2-1)^2", "2, 1"}, {"x1^2*x2^2", "1, 2"}, {"max(x1,x2,0)", "1, 2"},
	} {
		bothWays(t, c[0], c[1], func(t *testing.T, result *solvers.Result) {
			require.Equal(t, solvers.Converged, result.Status, result.Message)
			require.True(t, result.NotIsolated)
			require.LessOrEqual(t, bigmath.Abs(result.F).Cmp(result.ValueBound), 0)
			require.Less(t, bigmath.Log10(result.ValueBound), -100.0)
		})
	}
	constant := minimise(t, "7", "1")
	require.Zero(t, constant.X[0].Cmp(bigmath.Int(1)))
	require.Equal(t, 1, constant.OracleCalls)
}

func TestFunctionsWithNoMinimiser(t *testing.T) {
	for want, cases := range map[solvers.Status][][2]string{
		solvers.Unbounded: {
			{"x", "0"}, {"-exp(x)", "0"}, {"x^3", "0"}, {"x1*x2", "0, 0"}, {"x+sin(x)/2", "0"}, {"-log(x)", "1"},
			{"log(abs(x))", "1"}, {"-1/x^2", "1"}, // poles attract as minimisers do
		},
		solvers.Stalled: {
			{"exp(-x)", "0"}, {"1+exp(-x)", "0"}, {"1+exp(-x)", "1e5"}, {"1/x", "1"}, {"x1^2+exp(-x2)", "1, 1"},
			{"(x1-x2)^2+exp(-x1-x2)", "1, 0"}, {"sqrt(x)", "1"},
		},
	} {
		for _, c := range cases {
			bothWays(t, c[0], c[1], func(t *testing.T, result *solvers.Result) {
				require.Equal(t, want, result.Status, result.Message)
				require.NotEmpty(t, result.Advice)
				require.Less(t, result.OracleCalls, 2000)
			})
		}
	}
}

func TestSaysWhatItReached(t *testing.T) {
	flat := minimiseBlindly(t, "(x-1)^20+1", "2")
	require.Equal(t, solvers.Stalled, flat.Status)
	require.LessOrEqual(t, bigmath.Abs(p.Sub(flat.X[0], bigmath.Int(1))).Cmp(flat.ErrorBound), 0)

	f, s := problem(t, "max(exp(x),2-x)", "0.4")
	s.Precision = bigmath.Digits(30)
	short, err := auto.Method{}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	require.Equal(t, solvers.OutOfPrecision, short.Status)
	require.Less(t, bigmath.Log10(short.ErrorBound), -20.0)
	require.LessOrEqual(t, p.Norm(p.SubVec(short.X, minimise(t, "max(exp(x),2-x)", "0.4").X)).Cmp(short.ErrorBound), 0)
}

func TestActiveGradients(t *testing.T) {
	result := minimise(t, "max(-x1-x2, -x1-x2+x1^2+x2^2-1)", "-0.5, -0.5")
	require.Len(t, result.Gradients, 2)
	require.Less(t, bigmath.Log10(p.Norm(p.Combine(result.Multipliers, result.Gradients))), -100.0)
	largest := bigmath.Max(result.Multipliers[0], result.Multipliers[1])
	require.Less(t, bigmath.Log10(p.Sub(largest, numbers("1/sqrt(2)")[0])), -100.0)
}

func TestCheck(t *testing.T) {
	for _, c := range []struct {
		formula, start string
		want           solvers.Status
	}{
		{"abs(x1-x2^2)+x2^2", "1e-101, 0", solvers.Converged},
		{"abs(x1-x2^2)+x2^2", "0, 1e-99", solvers.Stalled},
		{"abs(x1-x2^2)+x2^3", "1e-600, 1e-300", solvers.Stalled},
		{"x^4", "2.5e-100", solvers.Stalled},
		{"abs(x1-1)/4+abs(x2-2*abs(x1)+1)", "0, -1", solvers.Stalled},
		{"log(abs(x))", "1e-200", solvers.Stalled},
	} {
		f, s := problem(t, c.formula, c.start)
		result, err := auto.Check(t.Context(), f, s)
		require.NoError(t, err)
		require.Equal(t, c.want, result.Status, "%s at %s", c.formula, c.start)
	}
}

func TestGrows(t *testing.T) {
	for formula, least := range map[string]int{"abs(x1)+abs(x2)": 1, "abs(x1)+x2^2": 2, "x1^2+x2^2": 2, "abs(x1)+x2^4": 4, "x1^2+x2^6": 6} {
		f, s := problem(t, formula, "0, 0")
		s.Tol = expr.MustNumber("1e-20")
		for _, order := range []int{1, 2, 4, 6} {
			grows, err := auto.Grows(t.Context(), f, s, order)
			require.NoError(t, err)
			require.Equal(t, order >= least, grows, "%s at order %d", formula, order)
		}
	}
}

func Example() {
	f, _ := expr.Parse("max(x1^2+x2^4, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))", 2)
	result, _ := auto.Method{}.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("2, 2")})
	fmt.Println(result.Status, bigmath.Format(result.F, 40))
	// Output: converged 1.952224493870658993966607731144527397669
}
