package main

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// requireExperiment wants f below 1e-100 in all six runs and, where the theorem applies, its rate.
func requireExperiment(t *testing.T, n int, proximal bool) {
	t.Helper()
	var out strings.Builder
	require.NoError(t, experiment(t.Context(), &out, n, 1, proximal))
	t.Log("\n" + out.String())
	rows := strings.Split(strings.TrimSpace(out.String()), "\n")[1:]
	require.Len(t, rows, 6)
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		return x
	}
	for _, row := range rows {
		cells := strings.Fields(row)
		require.Equal(t, "converged", cells[1], row)
		require.Less(t, number(cells[5]), 1e-100, row)
		if strings.HasPrefix(row, "lw84") {
			require.Contains(t, cells[0], ",k="+cells[4]+",", row)
			require.Greater(t, number(cells[7]), 1.75, row) // 2, less what M takes at 1e-10
		}
	}
}

func TestSmallExperiment(t *testing.T) { requireExperiment(t, 10, true) }
