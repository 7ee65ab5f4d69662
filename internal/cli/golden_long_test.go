//go:build long

package cli

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGoldenAgreesOnTheHarderProblems(t *testing.T) {
	requireIndependentDigits(t, "El-Attar", "Maxquad", "Gill", "WF", "OET6", "EXP", "Polak3", "Polak4", "Chained LQ", "Chained CB3 I",
		"Chained Mifflin 2", "Chained Crescent I", "ROSENBR", "BEALE", "BROWNBS", "HELIX", "ZANGWIL2", "EXPFIT", "HAIRY")
}

// DENSCHND grows at order 8, and the run with models of order 2 once stalled on it.
func TestGoldenAtADegenerateMinimiser(t *testing.T) {
	_, _, file := makeGolden(t, "DENSCHND", "--digits", "30")
	require.Equal(t, []string{"0", "0", "0"}, file.Solution.X)
}

func TestThePytestExample(t *testing.T) {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import pytest").Run() == nil {
			output, err := exec.Command(python, "-B", "-m", "pytest", "-p", "no:cacheprovider", "../../examples/pytest").CombinedOutput()
			require.NoError(t, err, string(output))
			return
		}
	}
	t.Skip("pytest is not installed")
}
