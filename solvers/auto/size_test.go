package auto_test

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"runtime"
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

// A fit has rows of whole numbers, and data that are formulas.
type fit struct {
	rows [][]int
	y    []string
}

const (
	residual = "abs(sum(j=1..n, A[i,j]*x[j]) - y[i])"
	l1       = "sum(i=1..len(y), " + residual + ")"
	minimax  = "max(i=1..len(y), " + residual + ")"
)

// add appends a row that has the given residual at x_j = j/7.
func (d *fit) add(row []int, residual string) {
	sum := 0
	for j, a := range row {
		sum += (j + 1) * a
	}
	d.rows, d.y = append(d.rows, row), append(d.y, fmt.Sprintf("%d/7-(%s)", sum, residual))
}

func randomRow(r *rand.Rand, n int) []int {
	return num.Build(n, func(int) int { return r.IntN(199) - 99 })
}

// plantedL1 has n rows that are met, and pairs of equal rows with a residual of each sign. The signs cancel, so all
// multipliers are 0, and x_j = j/7 is the only minimiser. No residual is below the gap.
func plantedL1(seed uint64, m, n int, gap string) (d fit) {
	r := rand.New(rand.NewPCG(seed, 1))
	for len(d.y) < m {
		if row := randomRow(r, n); len(d.y) < n {
			d.add(row, "0")
		} else if size := fmt.Sprint(1+r.IntN(999), "/100"); len(d.y) < 2*n {
			d.add(row, size+"*"+gap)
			d.add(row, "-"+gap)
		} else {
			d.add(row, size)
			d.add(row, fmt.Sprint(-1-r.IntN(999), "/100"))
		}
	}
	return d
}

// plantedMinimax has n + 1 rows that add up to 0, with the residual 1. All others are lower by the gap or more.
func plantedMinimax(seed uint64, m, n int, gap string) (d fit) {
	r, last := rand.New(rand.NewPCG(seed, 2)), make([]int, n)
	for range n {
		row := randomRow(r, n)
		for j, a := range row {
			last[j] -= a
		}
		d.add(row, "1")
	}
	for d.add(last, "1"); len(d.y) < 2*n; {
		d.add(randomRow(r, n), "1-"+gap)
	}
	for len(d.y) < m {
		d.add(randomRow(r, n), fmt.Sprint(r.IntN(1999)-999, "/1000"))
	}
	return d
}

// solve multiplies column j by 10^(first + j·step), and the data by 10^data.
func (d fit) solve(t testing.TB, formula string, first, step, data int) (want bigmath.Vector, result *solvers.Result) {
	n := len(d.rows[0])
	entries := func(row []int) []expr.Number {
		return num.Build(n, func(j int) expr.Number { return expr.MustNumber(fmt.Sprintf("%de%d", row[j], first+j*step)) })
	}
	y := num.Map(d.y, func(text string) expr.Number { return expr.MustNumber(fmt.Sprintf("(%s)*1e%d", text, data)) })
	f, err := expr.ParseWith(formula, n, expr.Definitions{
		Vectors: map[string][]expr.Number{"y": y}, Matrices: map[string][][]expr.Number{"A": num.Map(d.rows, entries)},
	})
	require.NoError(t, err)
	result, err = auto.Method{}.Minimise(t.Context(), f, solvers.Settings{Start: repeated("0", n), SkipGradients: true})
	require.NoError(t, err)
	return num.Build(n, func(j int) *big.Float { return numbers(fmt.Sprintf("%d/7*1e%d", j+1, data-first-j*step))[0] }), result
}

func repeated(period string, n int) []expr.Number {
	return slices.Repeat(expr.MustVector(period), n)[:n]
}

// requireStructured checks that the structured path gave the result alone: only the descent takes cuts.
func requireStructured(t *testing.T, result *solvers.Result) {
	t.Helper()
	require.Equal(t, solvers.Converged, result.Status, result.Message)
	require.False(t, slices.ContainsFunc(result.Trace, func(step solvers.Step) bool { return step.Cuts > 0 }))
	require.Equal(t, result.NotIsolated, result.Proof == nil)
}

func TestPlantedFitsAreProved(t *testing.T) {
	for _, c := range []struct {
		name              string
		m, n              int
		gap               string
		first, step, data int
	}{
		{"many rows", 3000, 5, "1/100", 0, 0, 0}, {"many columns", 300, 20, "1/100", 0, 0, 0},
		{"near-ties", 200, 6, "1e-40", 0, 0, 0}, {"ties at the limit of float64", 200, 6, "1e-11", 0, 0, 0},
		{"all large", 100, 3, "1/100", 400, 0, 400}, {"all small", 100, 2, "1/100", -400, 0, -400},
		{"large data", 200, 4, "1/100", 0, 0, 400}, {"small data", 200, 4, "1/100", 0, 0, -30},
		{"columns of all sizes", 200, 5, "1/100", -20, 10, 0},
	} {
		for formula, plant := range map[string]func(uint64, int, int, string) fit{l1: plantedL1, minimax: plantedMinimax} {
			t.Run(c.name+", "+formula[:3], func(t *testing.T) {
				t.Parallel()
				want, result := plant(1, c.m, c.n, c.gap).solve(t, formula, c.first, c.step, c.data)
				requireAt(t, want, result)
				requireStructured(t, result)
			})
		}
	}
}

// Each row comes twice, with opposite residuals, so those are orthogonal to all columns.
func TestAPlantedLeastSquaresFitIsProved(t *testing.T) {
	r, d := rand.New(rand.NewPCG(1, 3)), fit{}
	for range 1000 {
		row, size := randomRow(r, 6), r.IntN(100)
		d.add(row, fmt.Sprint(size))
		d.add(row, fmt.Sprint(-size))
	}
	want, result := d.solve(t, "sum(i=1..len(y), "+residual+"^2)", 0, 0, 0)
	requireAt(t, want, result)
	requireStructured(t, result)
}

func solveAtSize(t testing.TB, formula, period string, n int) *solvers.Result {
	f, err := expr.Parse(formula, n)
	require.NoError(t, err)
	result, err := auto.Method{}.Minimise(t.Context(), f, solvers.Settings{Start: repeated(period, n), SkipGradients: true})
	require.NoError(t, err)
	return result
}

func chained(term string) string { return "sum(i=1..n-1, " + term + ")" }

func TestLargeProblemsWithClosedForms(t *testing.T) {
	const n = 200
	cb3 := []string{"x[i]^4+x[i+1]^2", "(2-x[i])^2+(2-x[i+1])^2", "2*exp(x[i+1]-x[i])"}
	crescent := []string{"x[i]^2+(x[i+1]-1)^2+x[i+1]-1", "x[i+1]+1-x[i]^2-(x[i+1]-1)^2"}
	largest := func(terms []string) string { return "max(" + strings.Join(terms, ",") + ")" }
	for name, c := range map[string][3]string{
		"LQ":          {chained("max(-x[i]-x[i+1], -x[i]-x[i+1]+x[i]^2+x[i+1]^2-1)"), "-0.5", "sqrt(1/2)"},
		"CB3 I":       {chained(largest(cb3)), "2", "1"},
		"CB3 II":      {largest(num.Map(cb3, chained)), "2", "1"},
		"Crescent I":  {largest(num.Map(crescent, chained)), "-1.5, 2", "0"},
		"Crescent II": {chained(largest(crescent)), "-1.5, 2", "0"},
		"Brown 2":     {chained("abs(x[i])^(x[i+1]^2+1) + abs(x[i+1])^(x[i]^2+1)"), "-1, 1", "0"},
		"Maxq":        {"max(i=1..n, (x[i]-1/3)^2)", "1, -20, 300", "1/3"},
		"Rosenbrock":  {chained("100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2"), "-1.2, 1", "1"},
		"a long norm": {"sqrt(sum(i=1..n, (x[i]-1/7)^2)) + sum(i=1..n, x[i])/100", "1", "1/7"},
		// The data are 0 and 1 in turn. The partial sums of their residuals reach 1/2, the weight of the differences.
		"weak ties": {"sum(i=1..n, (x[i]-(1+(-1)^i)/2)^2)/2 + " + chained("abs(x[i+1]-x[i])/2"), "3, -1", "1/2"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := solveAtSize(t, c[0], c[1], n)
			requireAt(t, expr.Values(repeated(c[2], n), p), result)
			requireStructured(t, result)
		})
	}
}

func TestAConditionBeyondFloat64(t *testing.T) {
	for _, reduction := range []string{"sum", "max"} {
		result := solveAtSize(t, reduction+"(i=1..n, abs(sum(j=1..n, (x[j]-j)/(i+j-1))))", "1", 20)
		requireAt(t, num.Build(20, func(j int) *big.Float { return bigmath.Int(j + 1) }), result)
		requireStructured(t, result)
	}
}

func TestALevelSetInManyVariablesIsFoundAndNotProved(t *testing.T) {
	for _, formula := range []string{"n*max(i=1..n, x[i]) - sum(i=1..n, x[i])", chained("abs(x[i+1]-x[i])")} {
		result := solveAtSize(t, formula, "1, 5, -2", 200)
		requireStructured(t, result)
		require.True(t, result.NotIsolated)
		require.Less(t, bigmath.Log10(num.Gap(result.X[0], result.X[199])), -100.0)
	}
}

func TestAStartOnASaddleInManyVariablesIsLeft(t *testing.T) {
	result := solveAtSize(t, chained("abs(x[i+1]-x[i])")+"+(x1^2-1)^2", "0", 100)
	require.NotZero(t, result.X[0].Sign())
	requireAt(t, slices.Repeat(bigmath.Vector{bigmath.Int(result.X[0].Sign())}, 100), result)
	requireStructured(t, result)
}

// The check's own search for multipliers and for flat directions is sparse beyond 128 variables and ties.
func TestTheCheckOfManyVariablesTellsAMinimiserFromASaddleOrASlope(t *testing.T) {
	for rest, minimiser := range map[string]bool{
		"x1^2": true, "-x1^2": false, "x1^3": false, "x1*x150": true, "x1/1000": false, "x1^2+1.5*(x2-x1)": false,
		"x1^2+x2^2+(x2-x1)": true, "x1^2-2*abs(x2-x1)": false,
	} {
		f, err := expr.Parse(chained("abs(x[i+1]-x[i])")+"+"+rest, 150)
		require.NoError(t, err)
		result, err := auto.Check(t.Context(), f, solvers.Settings{Start: repeated("0", 150), SkipGradients: true})
		require.NoError(t, err)
		require.Equal(t, minimiser, result.Proof != nil, rest)
		require.Equal(t, minimiser, result.Status == solvers.Converged, rest)
	}
}

func TestTheNumberOfThreadsChangesNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []*solvers.Result
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		results = append(results, solveAtSize(t, chained("max(exp(x[i]-x[i+1]), x[i]^2+x[i+1]^2+sin(i))"), "1", 200))
	}
	require.NotNil(t, results[0].Proof)
	require.Equal(t, results[0], results[1])
}

func TestTheDescentCanBeChosen(t *testing.T) {
	f, s := problem(t, cb2, "2, 2")
	chosen, err := auto.Method{Descent: true}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	blind, structured := minimiseBlindly(t, cb2, "2, 2"), minimise(t, cb2, "2, 2")
	require.NotNil(t, chosen.Proof)
	require.Equal(t, blind.Trace[:5], chosen.Trace[:5])
	requireStructured(t, structured)
	require.Len(t, structured.Gradients, 2)
}

type counted struct {
	*expr.Formula
	calls *int
}

func (c counted) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	*c.calls++
	return c.Formula.Taylor(x, order, p)
}

func TestAnOracleThatEmbedsAFormulaIsStillCalled(t *testing.T) {
	f, s := problem(t, cb2, "2, 2")
	oracle := counted{f.(*expr.Formula), new(int)}
	result, err := auto.Method{}.Minimise(t.Context(), oracle, s)
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status)
	require.GreaterOrEqual(t, *oracle.calls, result.OracleCalls)
	require.Positive(t, result.Trace[0].Cuts)
}

func TestBudgetsEndTheStructuredPathAtItsBestPoint(t *testing.T) {
	for _, budget := range []solvers.Settings{{MaxCalls: 5}, {MaxSteps: 3}} {
		f, s := problem(t, cb2, "2, 2")
		budget.Start = s.Start
		result, err := auto.Method{}.Minimise(t.Context(), f, budget)
		require.NoError(t, err)
		require.Equal(t, solvers.OutOfBudget, result.Status)
		require.LessOrEqual(t, result.OracleCalls, cmp.Or(budget.MaxCalls, 100))
		require.LessOrEqual(t, len(result.Trace), 3)
		require.Equal(t, -1, result.F.Cmp(bigmath.Int(3)))
	}
}

func BenchmarkFit(b *testing.B) {
	d := plantedL1(1, 10_000, 5, "1/100")
	for b.Loop() {
		d.solve(b, l1, 0, 0, 0)
	}
}
