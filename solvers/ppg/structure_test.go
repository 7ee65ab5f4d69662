package ppg_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// The lifted form of f alone would describe another function.
func TestASumDoesNotPassOnTheStructureOfF(t *testing.T) {
	f, err := expr.Parse("x^2", 1)
	require.NoError(t, err)
	require.Implements(t, (*solvers.Structured)(nil), f)
	sum, err := ppg.Sum(f, ppg.L1{})
	require.NoError(t, err)
	require.NotImplements(t, (*solvers.Structured)(nil), sum)
}
