package prove_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIntervalsAndEigenvaluesAreProved(t *testing.T) {
	for _, c := range []struct{ formula, start, x, f string }{
		{"max(t in [0,1], abs(x1+x2*t+x3*t^2-t^3))", "0,0,0", "1/32, -9/16, 3/2", "1/32"},
		{"max(t in [0,1], x1*t-t^2)+(x1-1)^2+x2^2", "3,3", "0.8, 0", "0.2"},
		{"max(t in [0,inf], abs(x1-t*exp(-t)))+x2^2", "1,1", "1/(2*e), 0", "1/(2*e)"},
		{"lambda_max([x1,x2,0; x2,-x1,x3; 0,x3,-1])+x3^2+x1/3", "1,2,3", "0, 0, 0", "0"},
		{"hinf([0,1; -1,-x1], [0,1], [1,0])*x1*sqrt(1-x1^2/4)+(x1-1/2)^2+x2^2", "1,1", "1/2, 0", "1"},
	} {
		t.Run(c.formula, func(t *testing.T) {
			t.Parallel()
			requireHolds(t, minimiser(t, c.formula, c.start), c.formula, c.x, c.f)
		})
	}
}

// Without the spike, which no sample meets, the point would be the minimiser.
func TestASpikeIsNotProvedAway(t *testing.T) {
	const at = "-1/8, 1"
	require.NotNil(t, near(t, "max(t in [0,1], abs(x1+x2*t-t^2))", at, "1e-9").Certificate)
	require.Nil(t, near(t, "max(t in [0,1], abs(x1+x2*t-t^2+exp(-1e20*(t-0.31)^2)/20))", at, "1e-9").Certificate)
}
