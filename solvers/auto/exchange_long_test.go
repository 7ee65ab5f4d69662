//go:build long

package auto_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
)

// Carpenter, Ruttan and Varga, "Extended numerical computations on the '1/9' conjecture in rational approximation theory".
func TestTheBestRationalApproximationOnTheHalfLine(t *testing.T) {
	result := minimise(t, "max(t in [0,inf], abs(sum(j=0..4, x[j+1]*t^j)/(1+sum(j=1..4, x[j+5]*t^j))-exp(-t)))",
		"1, 0, 0, 0, 0, 1, 1/2, 1/6, 1/24")
	require.NotNil(t, result.Proof, result.Message)
	require.Equal(t, "0.00008652", bigmath.Format(result.F, 4))
	require.Len(t, result.Continua[0].Active, 10)
}

// The gain is |C|/√(1 + ω²), and the singular values of C are 1/2 ± hypot(x1 − 1/2, x2).
func TestADoubleSingularValueAtThePeak(t *testing.T) {
	result := minimise(t, "hinf(-eye(2), eye(2), [x1,x2; x2,1-x1])", "0.1, 1")
	require.NotNil(t, result.Proof, result.Message)
	requireAt(t, numbers("1/2, 0"), result)
}
