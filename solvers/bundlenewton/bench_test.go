package bundlenewton_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/bundlenewton"
)

func BenchmarkSumOfAbsoluteValues(b *testing.B) {
	problem, err := problems.Lookup("lw85:n=50,k=25")
	require.NoError(b, err)
	for b.Loop() {
		result, err := bundlenewton.Method{}.Minimise(b.Context(), problem.Oracle, solvers.Settings{Start: problem.Start})
		require.NoError(b, err)
		require.Equal(b, solvers.Converged, result.Status)
	}
}
