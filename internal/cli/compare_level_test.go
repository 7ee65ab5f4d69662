package cli

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestStoppingAtTheLevelChangesNoCost(t *testing.T) {
	for _, line := range []string{
		"compare BEALE DENSCHNA --h l1 --methods ppg,spg --levels 1e-6,1e-3 --tol 1e-20",
		"compare BEALE --subject-to x1+x2<=20 --methods spg,bfgs --solved-by measure --cost calls --levels 1e-6,1e-3 --tol 1e-20",
	} {
		whole := creaseJSON[compareDocument](t, exitOK, strings.Fields(line)...)
		stopped := creaseJSON[compareDocument](t, exitOK, strings.Fields(line+" --stop-at-level")...)
		require.Equal(t, whole.Profiles, stopped.Profiles)
		for i, run := range stopped.Runs {
			require.Equal(t, whole.Runs[i].Costs, run.Costs)
			require.Equal(t, []string{"unchecked", "the measure reached the level 1e-6"}, []string{run.Status, run.Message})
			require.Less(t, run.Steps, whole.Runs[i].Steps)
			require.Nil(t, run.Digits)
		}
	}
}

func TestARunEndsAtTheLevelOrAtItsBudgetWithNoCheck(t *testing.T) {
	const line = "compare BEALE --h l1 --methods ppg --stop-at-level"
	free := creaseJSON[compareDocument](t, exitOK, strings.Fields(line)...).Runs[0]
	require.Equal(t, free.Steps, *free.Costs[1])
	require.Zero(t, free.CheckCalls)

	just := creaseJSON[compareDocument](t, exitOK, strings.Fields(fmt.Sprint(line, " --max-steps ", free.Steps+1))...)
	require.Equal(t, free, just.Runs[0])

	short := creaseJSON[compareDocument](t, exitNotMet, strings.Fields(fmt.Sprint(line, " --max-steps ", free.Steps))...).Runs[0]
	require.Equal(t, "out-of-budget", short.Status)
	require.Nil(t, short.Costs[1])
	require.Zero(t, short.CheckCalls)
}

func TestATimeoutIsNotTakenForTheLevel(t *testing.T) {
	doc := creaseJSON[compareDocument](t, exitNotMet, strings.Fields("compare BEALE --methods ppg --stop-at-level --run-timeout 1ns")...)
	require.Equal(t, "interrupted", doc.Runs[0].Status)
}

func TestStoppedRunsShareOneNoteAndGiveTheSameBytes(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	args := strings.Fields("compare BEALE BOX3 HIMMELBG --h l1 --methods ppg,spg --stop-at-level")
	one := crease(t, "", args...)
	require.Equal(t, exitOK, one.status, one.stdout)
	require.Equal(t, 1, strings.Count(one.stdout, "measure reached"))
	requireFits(t, one.stdout)
	runtime.GOMAXPROCS(4)
	require.Equal(t, one, crease(t, "", args...))
}
