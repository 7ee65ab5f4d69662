package auto_test

import (
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/tensor"
)

// The oracle is f(x) = x with a wrong fourth derivative, which puts the minimiser of every model at −2·tol. Steps
// from both sides meet there, inside their regions. Only the gradients show that it is no minimiser.
func TestStepsThatMeetOnASlopeAreNoEvidence(t *testing.T) {
	tol := expr.MustNumber("1e-30")
	slope := solvers.FromTensors(1, func(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error) {
		d, err := symmetric.Tensors(1, order)
		d[0].Set(x[0])
		if order == 4 { // h + h⁴/(4a³) is least at h = −a
			a := p.Add(x[0], bigmath.Ldexp(tol.At(p), 1))
			d[1].Set(big.NewFloat(1), 0)
			d[4].Set(p.Quo(bigmath.Int(6), p.Mul(a, p.Mul(a, a))), 0, 0, 0, 0)
		}
		return d, err
	})
	grows, err := auto.Grows(t.Context(), slope, solvers.Settings{Start: expr.MustVector("0"), Tol: tol}, 4)
	require.NoError(t, err)
	require.False(t, grows)
}

func TestAWallOfAnyHeightIsAKink(t *testing.T) {
	const p bigmath.Prec = 1000
	f, err := expr.Parse("max(1e40000*(x1-1), -x1)+x2^2", 2)
	require.NoError(t, err)
	result, err := auto.Method{}.Minimise(t.Context(), f, solvers.Settings{Start: expr.MustVector("-5, 0.5")})
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status, result.Message)
	require.Less(t, bigmath.Log10(p.Norm(p.SubVec(result.X, expr.Values(expr.MustVector("1, 0"), p)))), -100.0)
}
