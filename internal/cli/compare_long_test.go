//go:build long

package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/internal/core/num"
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

// The command of docs/methods.md, on a sample. The iterations are those of a separate implementation in float64.
func TestTheExperimentOfDaoPhanAndRoberts(t *testing.T) {
	iterations := map[string][]int{
		"BEALE":    {37, 21, 14, 6, 6, 6},
		"BRYBND":   {233, 119, 73, 27, 26, 18},
		"ENGVAL2":  {104, 55, 35, 51, 20, 13},
		"KOWOSB":   {43, 20, 13, 5, 5, 5},
		"NONCVXU2": {115, 60, 41, 22, 22, 21},
		"PENALTY2": {67, 34, 24, 14, 14, 14},
		"POWELLSG": {80, 41, 25, 7, 6, 6},
		"TOINTQOR": {30, 17, 12, 10, 9, 7},
		"TRIDIA":   {64, 33, 21, 9, 5, 5},
	}
	for name, want := range iterations {
		doc := creaseJSON[compareDocument](t, exitOK, strings.Fields("compare ../../examples/cutest/"+name+".toml --h l1 "+
			"--levels 1e-3,1e-6 --stop-at-level --max-steps 10001 --precision 128bit "+
			"--methods ppg:inner=15,ppg:inner=30,ppg:inner=50,spg:inner=15,spg:inner=30,spg:inner=50")...)
		require.Equal(t, want, num.Map(doc.Runs, func(run compareRun) int { return *run.Costs[1] }), name)
	}
}

func TestPPGAndSPGGoFarBeyondTheLevelsOfTheirPaper(t *testing.T) {
	names, err := expandProblems("cutest")
	require.NoError(t, err)
	names = slices.DeleteFunc(names, func(name string) bool { return name == "BRKMCC" }) // all run into its pole, slowly
	doc := creaseJSON[compareDocument](t, exitNotMet, strings.Fields("compare "+strings.Join(names, " ")+" --h l1 --levels 1e-3,1e-6,1e-30 --tol 1e-45 --max-steps 10001 "+
		"--methods ppg:inner=15,ppg:inner=30,ppg:inner=50,spg:inner=15,spg:inner=30,spg:inner=50")...)
	require.Len(t, doc.Runs, 19*6)
	for _, run := range doc.Runs {
		require.NotEqual(t, failedStatus, run.Status, run.Message)
		if run.Status == "converged" {
			require.NotNil(t, run.Costs[2], "%s, %s", run.Problem, run.Method)
		}
	}
	for _, profile := range doc.Profiles {
		require.Equal(t, []string{"measure", "steps"}, []string{profile.SolvedBy, profile.Cost})
		for _, m := range profile.Methods {
			require.GreaterOrEqual(t, m.Data[len(m.Data)-1][1], 15.0/19, m.Method)
		}
	}
}
