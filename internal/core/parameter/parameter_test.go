package parameter

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
)

func TestEachDefaultLiesInItsRange(t *testing.T) {
	require.NotEmpty(t, Table)
	for _, p := range Table {
		if p.within != "" {
			require.NoError(t, p.Check(p.Or(expr.Number{})), p.Flag)
		}
	}
}

func TestAMethodHasEachFlagOnce(t *testing.T) {
	for _, p := range Table {
		seen := map[string]bool{}
		for _, method := range p.Takers() {
			require.False(t, seen[method], "--%s of %s", p.Flag, method)
			seen[method] = true
		}
	}
}

func TestARangeTellsANumberFromItsEnd(t *testing.T) {
	require.NoError(t, Kappa.Check(expr.MustNumber("1-1e-200")))
	require.EqualError(t, Kappa.Check(expr.MustNumber("1")), "kappa must lie between 0 and 1, not 1")
}
