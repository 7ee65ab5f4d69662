package auto_test

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/tensor"
)

func ExampleMethod_Minimise_constraints() {
	f, _ := expr.Parse("hypot(x1-0.8, x2-0.6)", 2)
	problem, _ := solvers.Minimising(f, expr.Constraints{
		Lower: expr.MustVector("0"), SubjectTo: []string{"abs(x1) + abs(x2) <= 1"},
	})
	result, _ := auto.Method{}.Minimise(context.Background(), problem, solvers.Settings{Start: expr.MustVector("2, 2")})
	fmt.Println(result.Status, bigmath.Format(result.X[0], 5), bigmath.Format(result.X[1], 5), result.Proof != nil)
	for _, c := range result.Constraints {
		if c.Active {
			fmt.Println(c.Text, bigmath.Format(c.Multiplier, 5))
		}
	}
	// Output:
	// converged 0.60000 0.40000 true
	// abs(x1) + abs(x2) <= 1 0.70711
}

// posed takes relations between semicolons, and maximises a formula that begins with "max: ".
func posed(t testing.TB, formula, relations string, n int) *solvers.Problem {
	t.Helper()
	pose := solvers.Minimising
	formula, maximise := strings.CutPrefix(formula, "max: ")
	if maximise {
		pose = solvers.Maximising
	}
	f, err := expr.Parse(formula, n)
	require.NoError(t, err)
	problem, err := pose(f, expr.Constraints{SubjectTo: strings.FieldsFunc(relations, func(r rune) bool { return r == ';' })})
	require.NoError(t, err)
	return problem
}

func solvePosed(t testing.TB, formula, relations string, start []expr.Number) *solvers.Result {
	t.Helper()
	result, err := auto.Method{}.Minimise(t.Context(), posed(t, formula, relations, len(start)), solvers.Settings{Start: start})
	require.NoError(t, err)
	return result
}

// requireMultipliers wants each within its bound. An inactive constraint counts with 0.
func requireMultipliers(t *testing.T, want bigmath.Vector, result *solvers.Result) {
	t.Helper()
	require.Len(t, result.Constraints, len(want))
	for j, c := range result.Constraints {
		if require.Nil(t, c.Violation); !c.Active {
			require.Zero(t, want[j].Sign(), c.Text)
			continue
		}
		require.NotNil(t, c.Multiplier, c.Text)
		require.LessOrEqual(t, bigmath.Abs(p.Sub(want[j], c.Multiplier)).Cmp(c.MultiplierBound), 0, "%s: %s", c.Text, bigmath.Format(c.Multiplier, 20))
		require.Less(t, bigmath.Log10(c.MultiplierBound), -80.0)
	}
}

func TestKnownConstrainedMinimisers(t *testing.T) {
	// The multipliers are left out where they are not unique, or infinite.
	for _, c := range []struct{ f, relations, start, x, value, multipliers string }{
		{"abs(x1-x2)+(x1-3)^2/10+x2^2/10", "0 <= x <= 1", "0.9, 0.1", "1, 1", "1/2", ""},
		{"hypot(x1-0.8,x2-0.6)", "abs(x1)+abs(x2) <= 1", "2, 2", "0.6, 0.4", "sqrt(0.08)", "sqrt(1/2)"},
		{"x1+x2", "x1^2+x2^2 = 1", "0, 0", "-sqrt(1/2), -sqrt(1/2)", "-sqrt(2)", "sqrt(1/2)"},
		{"x1+x2", "1 = x1^2+x2^2", "3, 0", "-sqrt(1/2), -sqrt(1/2)", "-sqrt(2)", "-sqrt(1/2)"},
		{"max: x1+x2", "1 >= x1^2+x2^2", "-5, 7", "sqrt(1/2), sqrt(1/2)", "sqrt(2)", "sqrt(1/2)"},
		{"max: x*exp(-x)", "", "0.2", "1", "exp(-1)", ""},
		{"max: 3*x1+2*x2", "x1+x2 <= 4; x1+3*x2 <= 9; x1 <= 3; x >= 0", "-9, 9", "3, 1", "11", "2, 0, 1, 0, 0"},
		{"x1+x2", "x1 = pi; x2 >= sqrt(2)", "0, 0", "pi, sqrt(2)", "pi+sqrt(2)", "-1, 1"},
		{"x1^2+x2^2", "x1+x2 = 1; 2*x2+2*x1 = 2; x1+x2 >= 1", "5, 0", "1/2, 1/2", "1/2", ""},
		{"x1^2+x2^2", "x1+x2 <= 1/3; x1+x2 >= 1/3", "5, 0", "1/6, 1/6", "1/18", ""},
		{"x1+x2", "x1 >= 0.1; x2 >= 0.1; x1+x2 >= 0.2; x1+2*x2 >= 0.3", "5, 0", "0.1, 0.1", "0.2", ""},
		{"(x1+0.8)^2+(x2+0.6)^2", "x1-4*x2 <= 1.6; abs(x1+0.8)-2*x1-4*x2 <= 4", "-4, -3", "-0.8, -0.6", "0", ""},
		{"(x1-1)^2+(x2-2)^2", "min(x1,x2) = 0", "1, 1", "0, 2", "1", "2"},
		{"x3+x1/2", "hypot(x1,x2) <= x3", "1, 1, 1", "0, 0, 0", "0", "1"},
		{"1e-30*x1+1e-30*x2", "1e20*(x1^2+x2^2) <= 2e20", "3, 0", "-1, -1", "-2e-30", "5e-51"},
		{"(x-1e20)^2", "x <= 1e19", "5", "1e19", "8.1e39", ""},
		{"(x-1+1e-70)^2", "x >= 1", "3", "1", "1e-140", "2e-70"},
		{"-x", "atan(x) <= 1", "0", "tan(1)", "-tan(1)", "1+tan(1)^2"},
		{"sqrt(x)", "x >= 0", "-2", "0", "0", ""},
		{"sqrt(1-x^2)+x", "-1 <= x <= 1", "0", "-1", "-1", ""},
		{"x*log(x)", "x >= 0", "0", "exp(-1)", "-exp(-1)", "0"},
		{"sum(i=1..n, x[i]*log(x[i]))", "x >= 0; sum(i=1..n, x[i]) = 1", "0, -1, 5", "1/3, 1/3, 1/3", "-log(3)", "0, 0, 0, log(3)-1"},
		{"max: x1^0.3*x2^0.7", "x >= 0; x1+2*x2 <= 1", "0, 0", "0.3, 0.35", "0.3^0.3*0.35^0.7", "0, 0, 0.3^0.3*0.35^0.7"},
	} {
		t.Run(c.f+" with "+c.relations, func(t *testing.T) {
			result := solvePosed(t, c.f, c.relations, expr.MustVector(c.start))
			requireAt(t, numbers(c.x), result)
			require.NotNil(t, result.Proof, result.Unproved)
			value := numbers(c.value)[0]
			require.LessOrEqual(t, bigmath.Abs(p.Sub(value, result.F)).Cmp(result.ValueBound), 0)
			require.True(t, result.Proof.Value.Contains(value))
			if c.multipliers != "" {
				requireMultipliers(t, numbers(c.multipliers), result)
				require.False(t, result.Dependent)
			}
		})
	}
}

func TestMultipliersThatAreNotUniqueOrNotThere(t *testing.T) {
	twice := solvePosed(t, "x1^2+x2^2", "x1+x2 = 1; 2*x1+2*x2 = 2", expr.MustVector("5, 0"))
	require.True(t, twice.Dependent)
	requireMultipliers(t, numbers("-1/5, -2/5"), twice) // the shortest

	root := solvePosed(t, "sqrt(x1)+sqrt(x2)", "x1+x2 = 1; x >= 0", expr.MustVector("0.3, 0.7"))
	require.True(t, root.Constraints[1].Active)
	require.Nil(t, root.Constraints[1].Multiplier)

	cusp := solvePosed(t, "(x1-2)^2+x2^2", "(1-x1)^3 >= x2; x >= 0", expr.MustVector("-2, -2"))
	require.Equal(t, solvers.Stalled, cusp.Status)
	require.Contains(t, cusp.Message, "no multipliers")
}

// A convex problem is built around a point and multipliers that meet its optimality conditions. The gradients of its
// constraints form a triangle, and so are independent.
func TestPlantedConstraints(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 15))
		n := 2 + r.IntN(5)
		x := num.Build(n, func(int) string { return fmt.Sprint(r.IntN(41)-20, "/7") })
		d := num.Build(n, func(i int) string { return fmt.Sprintf("(x%d-%s)", i+1, x[i]) })
		f := "cosh" + strings.Join(d, "+cosh")
		var relations, multipliers []string
		for j := range 1 + r.IntN(n) {
			linear := d[j]
			for _, other := range d[j+1:] {
				linear += fmt.Sprintf("%+d*%s", r.IntN(7)-3, other)
			}
			multiplier, relation := r.IntN(4), fmt.Sprintf("%s+%s^2 <= 0", linear, d[r.IntN(n)])
			if r.IntN(3) == 0 {
				multiplier, relation = r.IntN(9)-4, linear+" = 0"
			}
			f += fmt.Sprintf("%+d*(%s)", -multiplier, linear)
			relations, multipliers = append(relations, relation), append(multipliers, fmt.Sprint(multiplier))
		}
		start := num.Build(n, func(int) expr.Number { return expr.MustNumber(fmt.Sprint(r.IntN(13) - 6)) })
		result := solvePosed(t, f, strings.Join(relations, ";"), start)
		requireAt(t, numbers(strings.Join(x, ",")), result)
		require.NotNil(t, result.Proof, "seed %d: %s", seed, result.Unproved)
		requireMultipliers(t, numbers(strings.Join(multipliers, ",")), result)
	}
}

func TestInfeasibleConstraintsAreNamed(t *testing.T) {
	for _, c := range []struct{ relations, violated, by string }{
		{"x1^2+x2^2 <= 1; x1 >= 2", "x1^2+x2^2 <= 1", "3"},
		{"x1^2+x2^2 = -1; x2 <= 7", "x1^2+x2^2 = -1", "1"},
		{"x1^2+x2^2 <= 1; x1 >= 1+1e-150", "x1^2+x2^2 <= 1", "2e-150"},
		{"x1+x2 <= -1e-300; x >= 0", "x1+x2 <= -1e-300", "1e-300"},
		{"1 <= 0", "1 <= 0", "1"},
		{"2*x2 <= -1; x >= 0", "2*x2 <= -1", "1"}, // and f has no lower bound
	} {
		result := solvePosed(t, "x2^2-x1", c.relations, expr.MustVector("1/2, 5"))
		require.Equal(t, solvers.Infeasible, result.Status, "%s: %s", c.relations, result.Message)
		require.Contains(t, result.Message, "local finding")
		require.Nil(t, result.ErrorBound)
		violated := num.Filter(result.Constraints, func(c solvers.Constraint) bool { return c.Violation != nil })
		require.Len(t, violated, 1, c.relations)
		require.Equal(t, c.violated, violated[0].Text)
		require.Equal(t, bigmath.Format(numbers(c.by)[0], 6), bigmath.Format(violated[0].Violation, 6))
	}
	for _, relations := range []string{"exp(x1) <= 0", "x1+x2 = 1; x1+x2 = 1+1e-200", "x1*x2 = 1; x1 = 0"} {
		require.NotEqual(t, solvers.Converged, solvePosed(t, "x1^2+x2^2", relations, expr.MustVector("1, 1")).Status, relations)
	}
}

func TestUnboundedWithinTheConstraints(t *testing.T) {
	for _, c := range [][3]string{
		{"max: x", "x >= 0", "5"},
		{"-x1", "x1 <= x2", "0, 0"},
		{"-x1-x2", "x1 = 2*x2", "1, 0"},
	} {
		result := solvePosed(t, c[0], c[1], expr.MustVector(c[2]))
		require.Equal(t, solvers.Unbounded, result.Status, "%s: %s", c, result.Message)
	}
}

// fenced is a black box that fails outside the unit square.
type fenced struct{ solvers.Oracle }

func (f fenced) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if slices.ContainsFunc(x, func(a *big.Float) bool { return a.Sign() < 0 || a.Cmp(bigmath.Int(1)) > 0 }) {
		panic("f was called outside its bounds")
	}
	return f.Oracle.Taylor(x, order, p)
}

func TestABlackBoxIsCalledWithinItsBoundsAlone(t *testing.T) {
	f, s := problem(t, "(x1-2)^2+(x2-1)^2+x3", "-3, 4, 2")
	boxed, err := solvers.Minimising(fenced{f}, expr.Constraints{
		Lower: expr.MustVector("0"), Upper: expr.MustVector("1"), SubjectTo: []string{"x1+x2 <= 4/3"},
	})
	require.NoError(t, err)
	result, err := auto.Method{}.Minimise(t.Context(), boxed, s)
	require.NoError(t, err)
	requireAt(t, numbers("1, 1/3, 0"), result)
	require.Nil(t, result.Proof)
	requireMultipliers(t, numbers("4/3, 0, 2/3, 0, 0, 1, 0"), result)
}

// ownMethod asks for a model of whatever it is given.
type ownMethod struct{}

func (ownMethod) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return auto.Method{}.Minimise(ctx, struct{ solvers.Oracle }{f}, s)
}

func TestAMethodOfOnesOwnCannotIgnoreAConstraint(t *testing.T) {
	problem, s := posed(t, "(x-3)^2", "x^2 <= 2", 1), solvers.Settings{Start: expr.MustVector("0")}
	_, err := ownMethod{}.Minimise(t.Context(), problem, s)
	require.ErrorContains(t, err, "auto.Penalised")

	result, err := auto.Penalised{Method: ownMethod{}}.Minimise(t.Context(), problem, s)
	require.NoError(t, err)
	requireAt(t, numbers("sqrt(2)"), result)
	requireMultipliers(t, numbers("3/sqrt(2)-1"), result)
	require.Equal(t, "5", result.Weight.String())
}

func TestBudgetsEndAConstrainedRunWithinItsBounds(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	problem := posed(t, "x1+x2", "x1*x2 >= 1; x >= 0.1", 2)
	for status, ctx := range map[solvers.Status]context.Context{solvers.OutOfBudget: t.Context(), solvers.Interrupted: cancelled} {
		result, err := auto.Method{}.Minimise(ctx, problem, solvers.Settings{Start: expr.MustVector("-3, 4"), MaxCalls: 5})
		require.NoError(t, err)
		require.Equal(t, status, result.Status)
		require.Positive(t, result.X[0].Sign())
		require.Nil(t, result.ErrorBound)
	}
}

// The best packing of 10 points, to one decimal and to two. Other local maximisers lie within 0.1 of it.
func TestTenPointsInASquare(t *testing.T) {
	const least = "max: min(i=1..9, min(j=i+1..10, hypot(x[2*i-1]-x[2*j-1], x[2*i]-x[2*j])))"
	for _, drawing := range []string{
		"1,1, .2,0, .6,.4, 1,.2, 0,1, .3,.7, .6,0, .6,1, 1,.6, 0,.4",
		".99,1, .19,0, .61,.42, 1,.16, 0,1, .28,.69, .61,0, .57,1, 1,.58, 0,.38",
	} {
		result := solvePosed(t, least, "0 <= x <= 1", expr.MustVector(drawing))
		require.NotNil(t, result.Proof, result.Message)
		require.Less(t, bigmath.Log10(result.ValueBound), -100.0)
		require.Equal(t, "0.42127954", bigmath.Format(result.F, 8))
	}
}

// With x ≤ 1/2 each term is least, at −1, where both of its variables are 1/2.
func boundedLQ(t testing.TB) *solvers.Result {
	return solvePosed(t, chained("max(-x[i]-x[i+1], -x[i]-x[i+1]+x[i]^2+x[i+1]^2-1)"), "-1 <= x <= 1/2", repeated("-1/2", 1000))
}

func TestChainedLQWithBounds(t *testing.T) {
	result := boundedLQ(t)
	requireStructured(t, result)
	requireAt(t, expr.Values(repeated("1/2", 1000), p), result)
}

// isotonic returns the fit to a noisy ramp, and its least value by dynamic programming over the levels of the data.
func isotonic(t testing.TB, n int) (result *solvers.Result, least int) {
	r := rand.New(rand.NewPCG(1, 15))
	y := num.Build(n, func(i int) int { return i + r.IntN(200) })
	costs := make([]int, n+200) // of the points so far, with the last at or below each level
	for _, datum := range y {
		for level := range costs {
			if costs[level] += max(level-datum, datum-level); level > 0 {
				costs[level] = min(costs[level], costs[level-1])
			}
		}
	}
	terms := num.Build(n, func(i int) string { return fmt.Sprintf("abs(x%d-%d)", i+1, y[i]) })
	return solvePosed(t, strings.Join(terms, "+"), "x[i] <= x[i+1] for i=1..n-1", repeated("0", n)), slices.Min(costs)
}

func TestIsotonicRegression(t *testing.T) {
	result, least := isotonic(t, 1000)
	requireStructured(t, result)
	require.Less(t, bigmath.Log10(p.Sub(result.F, bigmath.Int(least))), -99.0)
}

func BenchmarkConstrainedAtSize(b *testing.B) {
	b.Run("Chained LQ", func(b *testing.B) {
		for b.Loop() {
			boundedLQ(b)
		}
	})
	b.Run("isotonic", func(b *testing.B) {
		for b.Loop() {
			isotonic(b, 1000)
		}
	})
}
