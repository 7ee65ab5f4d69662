package problems

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/verify"
)

// The gradients at the minimiser of (8.5) are the sums ±g_1 ± … ± g_k, which lie in k − 1 dimensions.
func TestGoldenPiecesOfDependentGradientsCancel(t *testing.T) {
	const n, k, p = 6, 4, bigmath.Prec(200)
	problem := mustLookup(t, "lw85:n=6,k=4")
	file, err := verify.Golden(t.Context(), problem.Oracle, verify.GoldenSettings{Start: problem.Start, Digits: 30})
	require.NoError(t, err)
	require.Equal(t, strings.Repeat("0", n), strings.Join(file.Solution.X, ""))
	require.LessOrEqual(t, len(file.Active.Pieces), k)
	sum, total := bigmath.Zeros(n), bigmath.Int(-1)
	for _, piece := range file.Active.Pieces {
		weight, gradient := expr.MustNumber(piece.Multiplier).At(p), expr.MustVector(strings.Join(piece.Gradient, ","))
		sum, total = p.AddScaled(sum, weight, expr.Values(gradient, p)), p.Add(total, weight)
	}
	require.Less(t, bigmath.Log10(p.Norm(append(sum, total))), -28.0)
}
