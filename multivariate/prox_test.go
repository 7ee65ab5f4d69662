package multivariate_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/multivariate"
)

// Entries from −2 to 2 make most instances degenerate. The KKT conditions, checked here from the
// data alone, prove a point optimal.
func TestProxSatisfiesKKT(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, k := rapid.IntRange(1, 5).Draw(t, "n"), rapid.IntRange(1, 20).Draw(t, "k")
		draw := func(count int) bigmath.Vector {
			var v bigmath.Vector
			for _, a := range rapid.SliceOfN(rapid.IntRange(-2, 2), count, count).Draw(t, "entries") {
				v = append(v, bigmath.Int(a))
			}
			return v
		}
		values, gradients := draw(k), make([]bigmath.Vector, k)
		for i := range gradients {
			gradients[i] = draw(n)
		}
		weight := bigmath.Pow2(rapid.IntRange(-100, 20).Draw(t, "weight"))
		s, err := multivariate.ProxFrom(draw(k/2), values, gradients, weight, p)
		require.NoError(t, err)

		excess := bigmath.Int(-1)
		for i, m := range s.Multipliers {
			slack := p.Sub(s.Value, p.AddDot(values[i], gradients[i], s.Point))
			require.GreaterOrEqual(t, m.Sign(), 0)
			require.GreaterOrEqual(t, slack.Sign(), 0)
			require.Less(t, bigmath.Log2(p.Mul(m, slack)), -500.0)
			excess = p.Add(excess, m)
		}
		require.Less(t, bigmath.Log2(excess), -500.0)
		require.Less(t, bigmath.Log2(p.Norm(p.AddScaled(p.Combine(s.Multipliers, gradients), weight, s.Point))), -500.0)
	})
}

func TestMinNorm(t *testing.T) {
	point, weights, err := multivariate.MinNorm([]bigmath.Vector{numbers("3, 1"), numbers("-1, 1"), numbers("0, 5")}, p)
	require.NoError(t, err)
	requireNear(t, numbers("0, 1, 1/4, 3/4, 0"), append(point, weights...), 650)

	point, _, err = multivariate.MinNorm([]bigmath.Vector{numbers("1/3, 1/7"), numbers("-1, -3/7")}, p)
	require.NoError(t, err)
	require.Zero(t, p.Norm(point).Sign())

	_, _, err = multivariate.MinNorm([]bigmath.Vector{numbers("1, 2"), numbers("1")}, p)
	require.ErrorContains(t, err, "gradient 2 has 1 entries")
}
