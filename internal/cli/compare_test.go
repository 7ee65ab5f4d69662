package cli

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCompareRunsWhatSolveRuns(t *testing.T) {
	doc := creaseJSON[compareDocument](t, exitOK, "compare", "CB2", "LQ", "--methods", "bfgs,bfgs:wolfe=0.9,proximal-bundle", "--rho", "2", "--tol", "1e-20")
	require.Len(t, doc.Runs, 6)
	for i, run := range doc.Runs {
		flags := [][]string{{"bfgs"}, {"bfgs", "--wolfe", "0.9"}, {"proximal-bundle", "--rho", "2"}}[i%3]
		alone := creaseJSON[solveDocument](t, exitOK, append([]string{"solve", run.Problem, "--tol", "1e-20", "--method"}, flags...)...)
		require.Equal(t, alone.OracleCalls, run.OracleCalls)
		require.GreaterOrEqual(t, *run.Digits, 20)
		require.LessOrEqual(t, *run.Costs[0], *run.Costs[1])
		if run.Problem == "LQ" {
			requireWithin(t, "sqrt(1/2)", run.X[0], -19)
		}
	}
	require.Equal(t, []string{"1e-6", "error", "calls"}, []string{doc.Profiles[1].Level, doc.Profiles[1].SolvedBy, doc.Profiles[1].Cost})
}

func TestOneFailingRunEndsNoOther(t *testing.T) {
	args := strings.Fields("compare ROSENBR ROSENBR --h box(-2,0.5) --methods auto:order=1,ppg:max-steps=3,spg --tol 1e-20")
	doc := creaseJSON[compareDocument](t, exitNotMet, args...)
	for i, run := range doc.Runs {
		require.Equal(t, []string{"failed", "out-of-budget", "converged"}[i%3], run.Status)
	}
	require.Contains(t, doc.Runs[0].Message, "an order of at least 2")
	require.Equal(t, "ROSENBR (2)", doc.Runs[3].Problem)

	rows, err := csv.NewReader(strings.NewReader(crease(t, "", append(args, "--format", "csv")...).stdout)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 7)
	require.Equal(t, []string{"ROSENBR", "spg", "converged"}, rows[3][:3])
	require.Contains(t, crease(t, "", append(args, "--format", "latex")...).stdout, "ROSENBR (2) & spg & converged")
	requireFits(t, crease(t, "", args...).stdout)
}

func TestCompareGivesTheSameBytesOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var outputs []string
	for _, threads := range []int{1, 4} {
		runtime.GOMAXPROCS(threads)
		errors, profiles := filepath.Join(t.TempDir(), "e.svg"), filepath.Join(t.TempDir(), "p.svg")
		got := crease(t, "", "compare", "CB2", "LQ", "--tol", "1e-15", "--json", "--plot", errors, "--profile-plot", profiles)
		require.Equal(t, exitOK, got.status, got.stderr)
		for _, file := range []string{errors, profiles} {
			picture, err := os.ReadFile(file)
			require.NoError(t, err)
			require.Contains(t, string(picture), "bundle-newton")
			got.stdout += string(picture)
		}
		outputs = append(outputs, got.stdout)
	}
	require.Equal(t, outputs[0], outputs[1])
}

func TestCompareRefusesBadInputBeforeAnyRun(t *testing.T) {
	for flags, message := range map[string]string{
		"CB2 --methods newton":                     "unknown method",
		"CB2 --methods bfgs,BFGS":                  "listed twice",
		"CB2 --methods bfgs:rho=1":                 `no flag "rho"`,
		"CB2 --methods ppg:inner":                  "needs a value",
		"CB2 --methods ppg:inner=x":                "whole number",
		"CB2 --methods bfgs --rho 1":               "cannot take --rho",
		"CB2 --levels 0":                           "must be positive",
		"CB2 --stop-at-level":                      "it needs --solved-by measure",
		"CB2 Maxquad --x0 1,2":                     "Maxquad",
		"CB2 --profile-plot no/such/folder/p.svg":  "--profile-plot",
		"--f log(x) --x0 -1 --methods bfgs,global": "at the start",
	} {
		got := crease(t, "", strings.Fields("compare "+flags)...)
		require.Equal(t, outcome{exitBadInput, "", got.stderr}, got, flags)
		require.Contains(t, got.stderr, message)
	}
}
