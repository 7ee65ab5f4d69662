//go:build long

package cli

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBundleNewtonBeatsItsFirstPhasesOnEigenvalues(t *testing.T) {
	doc := creaseJSON[compareDocument](t, exitNotMet, strings.Fields("compare ex63 --methods bundle-newton,bfgs,proximal-bundle --max-calls 1000")...)
	require.Equal(t, "converged", doc.Runs[0].Status)
	require.GreaterOrEqual(t, *doc.Runs[0].Digits, 100)
	requireWithin(t, "2.5926572545540947", *doc.Runs[0].F, -10) // the best value of HANSO
	for _, run := range doc.Runs[1:] {
		require.Less(t, *run.Digits, 20)
	}
}

func TestTheExperimentOfDaoPhanAndRoberts(t *testing.T) {
	doc := creaseJSON[compareDocument](t, exitNotMet, strings.Fields("compare cutest --h l1 --levels 1e-3,1e-6,1e-30 --tol 1e-45 --max-steps 10001 "+
		"--methods ppg:inner=15,ppg:inner=30,ppg:inner=50,spg:inner=15,spg:inner=30,spg:inner=50")...)
	require.Len(t, doc.Runs, 20*6)
	for _, run := range doc.Runs {
		require.NotEqual(t, failedStatus, run.Status, run.Message)
		if run.Status == "converged" {
			require.NotNil(t, run.Costs[2], "%s, %s", run.Problem, run.Method)
		}
	}
	for _, profile := range doc.Profiles {
		require.Equal(t, []string{"measure", "steps"}, []string{profile.SolvedBy, profile.Cost})
		for _, m := range profile.Methods {
			require.GreaterOrEqual(t, m.Data[len(m.Data)-1][1], 0.75, m.Method)
		}
	}
}
