//go:build long

package auto_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers/auto"
)

func TestAVeryFlatMinimumIsNotTakenForATail(t *testing.T) {
	f, s := problem(t, "(x1-1)^20+(x2-1)^20+1", "2,3")
	s.Tol = expr.MustNumber("1e-40")
	result, err := auto.Method{}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	require.Contains(t, result.Message, "a local minimiser lies within")
}
