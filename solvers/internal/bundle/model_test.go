package bundle

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// The test of Algorithm 4.1 passes at any point where the model is close to f, minimiser or not. So a solver of
// subproblems that stops short has to be caught by its own certificate.
func TestAnUnfinishedSolutionIsRejected(t *testing.T) {
	f, err := expr.Parse("exp(x1)-2*x1+(x2-x1)^2", 2)
	require.NoError(t, err)
	r, err := run.New(t.Context(), f, solvers.Settings{Start: expr.MustVector("0.5, 0.25")})
	require.NoError(t, err)
	one, tolerance := bigmath.Int(1), bigmath.Pow2(-100)
	m, err := NewStepper(r, 2, one).Open(r.Start(64), one, tolerance, 0)
	require.NoError(t, err)
	solved, err := m.subproblem.Solve(t.Context(), tolerance, m.P)
	require.NoError(t, err)
	_, err = m.accept(solved, tolerance, m.P)
	require.NoError(t, err)

	for fault, spoil := range map[string]func(s *multivariate.Solution){
		"a gap":                 func(s *multivariate.Solution) { s.Gap = bigmath.Pow2(-80) },
		"a residual":            func(s *multivariate.Solution) { s.Residual = bigmath.Pow2(-30) },
		"no convex combination": func(s *multivariate.Solution) { s.Multipliers = bigmath.Vector{big.NewFloat(0.999)} },
		"a negative multiplier": func(s *multivariate.Solution) { s.Multipliers = bigmath.Vector{bigmath.Int(2), bigmath.Int(-1)} },
	} {
		short := *solved
		spoil(&short)
		_, err := m.accept(&short, tolerance, m.P)
		require.ErrorIs(t, err, ErrUnfinished, fault)
	}
}
