//go:build long

package problems_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/local"
)

func TestAutoSolvesTheLargeProblems(t *testing.T) {
	solveCatalogue(t, func(p *problems.Problem) bool { return !quickToSolve(p) })
}

func TestTheLargeProblemsAreProved(t *testing.T) {
	proveCatalogue(t, func(p *problems.Problem) bool { return !quickToSolve(p) })
}

// The errors and oracle calls are read off the figures of Gebken and Ulbrich. For ex63 the error is
// that in f, against the best value of HANSO.
func TestExamplesMatchTheAuthors(t *testing.T) {
	for name, authors := range map[string]struct {
		digits float64
		calls  int
	}{"ex62": {8, 72}, "ex63": {5, 37}, "ex64": {10, 18}, "ex65": {10, 860}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			problem, err := problems.Lookup(name)
			require.NoError(t, err)
			s := problem.Local
			method := local.Method{Order: s.Order, Growth: s.Growth, Radius: s.Radius, Norm: s.Norm, Memory: s.Memory}
			result, err := method.Minimise(t.Context(), problem.Oracle, solvers.Settings{Start: problem.Start, Tol: s.Tol})
			require.NoError(t, err)
			require.Equal(t, solvers.Converged, result.Status, result.Message)
			off := s.Norm.Of(result.X, 64)
			if name == "ex63" {
				off = solvePrec.Sub(result.F, expr.MustNumber("2.5926572545540947").At(solvePrec))
			}
			require.Less(t, bigmath.Log10(off), -authors.digits)
			require.LessOrEqual(t, 2*result.OracleCalls, 3*authors.calls)
		})
	}
}

// HANSO's best value is 2.5926572545540947, which no minimum can exceed.
func TestAMultipleEigenvalueInFiftyVariablesIsProved(t *testing.T) {
	problem, err := problems.Lookup("ex63")
	require.NoError(t, err)
	result, err := auto.Method{}.Minimise(t.Context(), problem.Oracle, solvers.Settings{Start: problem.Start})
	require.NoError(t, err)
	require.NotNil(t, result.Proof, result.Message)
	require.Less(t, bigmath.Log10(result.ErrorBound), -100.0)
	gain := solvePrec.Sub(problem.PublishedValue.At(solvePrec), result.F)
	require.True(t, gain.Sign() > 0 && bigmath.Log10(gain) < -10)
}
