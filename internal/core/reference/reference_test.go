package reference

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
)

func TestAnErrorIsMeasuredOnlyAboveTheFloorAndTheAccuracy(t *testing.T) {
	p := &Point{X: bigmath.Zeros(1), Accuracy: bigmath.Pow2(-100)}
	for _, c := range []struct {
		x, floor *big.Float
		bound    bool
	}{
		{bigmath.Pow2(-89), new(big.Float), false},
		{bigmath.Pow2(-91), new(big.Float), true},
		{bigmath.Pow2(-50), bigmath.Pow2(-40), true},
	} {
		entry := p.Measure(solvers.Step{X: bigmath.Vector{c.x}}, solvers.Euclidean, c.floor)
		require.Equal(t, c.bound, entry.Bound)
		if c.bound { // it has to hold for every minimiser within the accuracy
			require.GreaterOrEqual(t, entry.Error.Cmp(Prec.Add(bigmath.Max(c.x, c.floor), p.Accuracy)), 0)
		} else {
			require.Zero(t, entry.Error.Cmp(c.x))
		}
	}
	require.Nil(t, (*Point)(nil).Measure(solvers.Step{}, solvers.Euclidean, nil).Error)
}
