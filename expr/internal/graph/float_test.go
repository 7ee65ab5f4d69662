package graph

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
)

func TestFunctionsInFloat64MatchTheirModels(t *testing.T) {
	for f, name := range functionNames {
		b, checked := NewBuilder(0), 0
		g := b.Finish(b.Apply(f, b.Variable(0)))
		for _, u := range []float64{-25.3, -2.5, -0.99, -0.3, 1e-9, 0.6, 1.001, 3, 19.5, 140} {
			m, err := g.Taylor(bigmath.Vector{big.NewFloat(u)}, 2, 100)
			if err != nil {
				require.ErrorIs(t, err, bigmath.ErrDomain)
				continue
			}
			checked++
			y, first, second := elementary(f, u)
			for k, got := range []float64{y, first, second} {
				want, _ := m.Derivative(k).At(make([]int, k)...).Float64()
				require.InDelta(t, want, got, 1e-12*math.Abs(want), "derivative %d of %s at %g", k, name, u)
			}
		}
		require.Greater(t, checked, 3, name)
	}
}
