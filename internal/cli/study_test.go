package cli

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestStudyShowsTheFloorFallingAndClaimsNoFalseOrder(t *testing.T) {
	for order := 1; order <= 5; order++ {
		doc := creaseJSON[studyDocument](t, exitOK, "study", "ex61", "--precisions", "53bit,32,64,128", "--order", strconv.Itoa(order))
		for i, digits := range []float64{16, 32, 64, 128} {
			run := doc.Runs[i]
			require.InDelta(t, digits, *run.Digits, 3)
			require.False(t, run.Reached)
			require.GreaterOrEqual(t, *run.Departure, *doc.Runs[max(0, i-1)].Departure)
			if run.Observed != nil {
				require.InDelta(t, float64(order)+0.5, *run.Observed, 0.1)
			}
		}
		require.Equal(t, order == 1, doc.Runs[0].Observed != nil, "16 digits hold too few steps of a higher order")
		require.InDelta(t, float64(order)+0.5, *doc.Reference.Observed, 0.1)
		require.Nil(t, doc.Least)
	}
}

func TestStudyDrawsEachPrecision(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.svg")
	doc := creaseJSON[studyDocument](t, exitOK, "study", "CB2", "--tol", "1e-25", "--precisions", "64,53bit,40", "--plot", path)
	require.Equal(t, "40", *doc.Least)
	svg, err := os.ReadFile(path)
	require.NoError(t, err)
	for _, name := range []string{"53bit", "40 digits", "64 digits", "reference"} {
		require.Contains(t, string(svg), name)
	}
}
