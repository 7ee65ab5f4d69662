package ppg_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// The lifted form of f alone would describe another function.
func TestTheStructureOfASumIsThatOfFAndH(t *testing.T) {
	f, err := expr.Parse("x1^2 # a comment", 2)
	require.NoError(t, err)
	two := expr.MustNumber("2")
	for want, h := range map[int]ppg.Term{9 + 7: ppg.L1{}, 9 + 2*5: ppg.L2{Weight: two}, 9 + 2*4: ppg.LInf{Weight: two}} {
		sum, err := ppg.Sum(f, h)
		require.NoError(t, err)
		at := []interval.Interval{interval.Int(3), interval.Int(-4)}
		lifted, err := sum.(solvers.Structured).Lift(t.Context(), at, 64)
		require.NoError(t, err)
		typed, err := expr.Parse(lifted.Formula().String(), 2)
		require.NoError(t, err)
		again, err := typed.Lift(t.Context(), at, 64)
		require.NoError(t, err)
		for _, value := range []interval.Interval{lifted.Range(), again.Range()} {
			require.True(t, value.Contains(bigmath.Int(want)) && value.Width().Sign() == 0, "%v is not %d", value, want)
		}
	}
	sum, err := ppg.Sum(struct{ solvers.Oracle }{f}, ppg.L1{})
	require.NoError(t, err)
	require.NotImplements(t, (*solvers.Structured)(nil), sum)
}
