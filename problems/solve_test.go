package problems_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/verify"
)

const solvePrec bigmath.Prec = 1000

type knownSolution struct {
	Name, Fstar string
	Xstar       []string
}

func knownSolutions(t *testing.T) map[string]knownSolution {
	t.Helper()
	data, err := os.ReadFile("testdata/solutions.json")
	require.NoError(t, err)
	var list []knownSolution
	require.NoError(t, json.Unmarshal(data, &list))
	known := map[string]knownSolution{}
	for _, s := range list {
		known[s.Name] = s
	}
	return known
}

// eachTestProblem runs a test on the unconstrained problems that pass the filter, with the least value of each: that of a known
// solution, or else the published one.
func eachTestProblem(t *testing.T, filter func(*problems.Problem) bool, test func(*testing.T, *problems.Problem, expr.Number)) {
	known := knownSolutions(t)
	for _, name := range problems.Names() {
		problem, err := problems.Lookup(name)
		require.NoError(t, err)
		if problem.Set == "examples" || problem.Set == "hock-schittkowski" || !filter(problem) {
			continue
		}
		want := problem.PublishedValue
		if fstar := known[name].Fstar; fstar != "" {
			want = expr.MustNumber(fstar)
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, problem, want)
		})
	}
}

// solveCatalogue checks auto: f to 1e-99, or to the digits of a shorter published value.
func solveCatalogue(t *testing.T, filter func(*problems.Problem) bool) {
	eachTestProblem(t, filter, func(t *testing.T, problem *problems.Problem, want expr.Number) {
		result, err := auto.Method{}.Minimise(t.Context(), problem.Oracle, solvers.Settings{Start: problem.Start})
		require.NoError(t, err)
		require.Equal(t, solvers.Converged, result.Status, result.Message)
		require.Equal(t, beyondTheTheorem[problem.Name] == "", result.Proof != nil, result.Unproved)
		allowed := expr.MustNumber("1e-99").At(64)
		if !want.At(64).IsInt() {
			allowed = bigmath.Max(allowed, want.Resolution())
		}
		require.LessOrEqual(t, bigmath.Abs(solvePrec.Sub(result.F, want.At(solvePrec))).Cmp(allowed), 0, "f = %s", bigmath.Format(result.F, 20))
	})
}

func quickToSolve(p *problems.Problem) bool { return len(p.Start) < 15 && p.Name != "DENSCHND" }

func TestAutoSolvesTheCatalogue(t *testing.T) { solveCatalogue(t, quickToSolve) }

func TestOrdersNearKnownMinimisers(t *testing.T) {
	known := knownSolutions(t)
	for _, name := range []string{"CB2", "CB3", "Rosen-Suzuki", "Wong2"} {
		problem, err := problems.Lookup(name)
		require.NoError(t, err)
		claim := verify.Claim{Method: local.Method{Growth: expr.MustNumber("2"), Radius: expr.MustNumber("0.25")}}
		for i, x := range known[name].Xstar {
			claim.Settings.Start = append(claim.Settings.Start, expr.MustNumber(fmt.Sprintf("%s+(-1)^%d*0.02/sqrt(%d)", x, i, len(problem.Start))))
		}
		report, err := verify.Orders(t.Context(), problem.Oracle, claim)
		require.NoError(t, err)
		require.Len(t, report.Runs, 4)
		require.Equal(t, verify.Confirmed, report.Verdict, name)
	}
}

// At this tolerance the check falls back on descents, which once ended with too few gradients.
func TestAutoAtALooseTolerance(t *testing.T) {
	problem, err := problems.Lookup("Spiral")
	require.NoError(t, err)
	settings := solvers.Settings{Start: expr.MustVector("1.13831, -4.72462"), Tol: expr.MustNumber("0.01")}
	result, err := auto.Method{}.Minimise(t.Context(), problem.Oracle, settings)
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status, result.Message)
	require.LessOrEqual(t, solvePrec.Norm(result.X).Cmp(result.ErrorBound), 0)
}
