package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The error of the best line for exp is largest where the slopes agree.
func TestTheActivePointsAreListedAndDrawn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "error.svg")
	doc := creaseJSON[struct{ Intervals []continuumRecord }](t, exitOK,
		"solve", "--f", "max(t in [0,1], abs(x1+x2*t-exp(t)))/1e400", "--x0", "0,0", "--plot", path)
	require.Len(t, doc.Intervals, 1)
	active := doc.Intervals[0].Active
	require.Equal(t, []string{"0", active[1], "1"}, active)
	requireRightDigits(t, "log(e-1)", active[1], -95)
	svg, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(svg), "over t, at the last x")
	require.Contains(t, string(svg), "active")
}

func TestEveryKindOfIntervalCanBeDrawn(t *testing.T) {
	for formula, label := range map[string]string{
		"max(t in [-inf,inf], abs(x-exp(-t^2)))":     "over t,",
		"max(t in [-inf,0], abs(x-exp(t)))":          "over t,",
		"max(t in [0,1e-400], abs(x-1-t)*1e400)":     "−400",
		"max(t in [1,1], (x-t)^2)":                   "over t,",
		"hinf(-1, 1, -2, x)":                         "over omega,",
		"sum(i=1..12, max(t in [0,i], (x-t)^2))/100": "over t (8),",
	} {
		path := filepath.Join(t.TempDir(), "curve.svg")
		got := crease(t, "", "solve", "--f", formula, "--x0", "0.3", "--tol", "1e-20", "--plot", path)
		require.Equal(t, exitOK, got.status, "%s: %s%s", formula, got.stderr, got.stdout)
		svg, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, strings.Contains(string(svg), label) && !strings.Contains(string(svg), "NaN"), formula)
	}
}

func TestGoldenDataOverAnInterval(t *testing.T) {
	_, _, file := makeGolden(t, "--f", "max(t in [0,1], abs(x1+x2*t-exp(t)))", "--x0", "0,0", "--digits", "40")
	require.True(t, *file.Solution.Proved)
	requireRightDigits(t, "(e-(e-1)*log(e-1))/2", file.Solution.X[0], -40)
	requireRightDigits(t, "e-1", file.Solution.X[1], -39)
}
