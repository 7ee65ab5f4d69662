package cli

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify"
)

func TestVerifyJSON(t *testing.T) {
	doc := creaseJSON[verifyDocument](t, exitOK, shellWords("verify --f cosh(x)-x --x0 0.8 --growth 2 --radius 0.25 --orders 2,3")...)
	require.Equal(t, verify.Confirmed, doc.Verdict)
	require.False(t, doc.Tuned)
	require.Len(t, doc.Runs, 2)
	for _, run := range doc.Runs {
		require.InDelta(t, (float64(run.Order)+0.5)/2, run.Claimed, 0)
		last := run.Trace[len(run.Trace)-1]
		requireRightDigits(t, "log(1+sqrt(2))", last.X[0][:502], -500)
		for _, step := range run.Trace {
			if !step.Bound {
				requireRightDigits(t, "abs(log(1+sqrt(2))-"+step.X[0]+")", *step.Error, 0)
			}
		}
	}
}

func TestVerifySaysWhyAndWhatToTry(t *testing.T) {
	const sharp = "--f max(exp(x),2-x) --x0 0.4 --radius 0.25 --growth 1 "
	for _, flags := range []string{
		"ex61 --x0 3 --radius 0.1",
		"--f exp(x)-2*x --x0 0.6 --radius 0.25 --orders 2 --growth 1",
		"--f (x-1)^4 --x0 1.1 --radius 0.25 --orders 2 --growth 2",
		sharp + "--precision 50",
		sharp + "--xstar 0.44285440",
		sharp + "--timeout 1ns",
		"--f x --x0 1",
	} {
		args := shellWords("verify " + flags)
		doc, got := creaseJSON[verifyDocument](t, exitNotMet, args...), crease(t, "", args...)
		require.Equal(t, exitNotMet, got.status)
		requireFits(t, got.stdout)
		text := strings.Join(strings.Fields(got.stdout), " ")
		for _, run := range doc.Runs {
			require.NotEqual(t, verify.Confirmed, run.Verdict, flags)
			require.NotEmpty(t, run.Advice)
			require.Contains(t, text, string(run.Verdict)+": "+run.Reason)
			require.Contains(t, text, "Advice: "+run.Advice)
		}
	}
}

func TestErrorsAtTheFloorAreShownAsBounds(t *testing.T) {
	args := shellWords("verify --f abs(x-1/3) --x0 0.4 --xstar 1/3 --growth 1 --radius 0.25 --orders 2")
	trace := creaseJSON[verifyDocument](t, exitOK, args...).Runs[0].Trace
	require.True(t, trace[len(trace)-1].Bound)
	require.Contains(t, crease(t, "", args...).stdout, " <"+*trace[len(trace)-1].Error+" ")
}

func TestThePrintedCommandRepeatsATunedRun(t *testing.T) {
	args := shellWords("verify --f '1e9 * max(exp(x1), 2-x1) + 1e9*x2^2' --x0 -3,2 --tol 1e-60 --sigma 0.6")
	tuned := creaseJSON[verifyDocument](t, exitOK, args...)
	require.True(t, tuned.Tuned)
	_, printed, found := strings.Cut(crease(t, "", args...).stdout, "  crease ")
	require.True(t, found)
	require.Equal(t, shellWords(tuned.Command)[1:], shellWords(printed))

	again := creaseJSON[verifyDocument](t, exitOK, shellWords(printed)...)
	require.False(t, again.Tuned)
	again.Tuned = true
	require.Equal(t, tuned, again)
}

func TestVerifyAddsANormToF(t *testing.T) {
	doc := creaseJSON[verifyDocument](t, exitOK, shellWords("verify --f exp(x)-3*x --h l1(1) --x0 2 --orders 2 --tol 1e-60")...)
	require.Contains(t, doc.Command, "--h 'l1(1)'")
	trace := doc.Runs[0].Trace
	requireRightDigits(t, "log(2)", trace[len(trace)-1].X[0][:62], -60)
	requireRightDigits(t, "2-2*log(2)", trace[len(trace)-1].F[:62], -60)
}

func TestAShellReadsWrappedCommandsBack(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no POSIX shell")
	}
	words := []string{"it's", "$HOME `a` \\", "", "--f", strings.Repeat("abs(x−1) + ", 40), "--x0", strings.Repeat("-1.5,", 70)}
	lines := shellLines(append([]string{"printf", "%s|"}, words...))
	requireFits(t, lines)
	printed, err := exec.CommandContext(t.Context(), "sh", "-c", lines).Output()
	require.NoError(t, err)
	require.Equal(t, strings.Join(words, "|")+"|", string(printed))
}

func TestOutputDoesNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := crease(t, "", "verify", "ex61", "--json")
	runtime.GOMAXPROCS(4)
	require.Equal(t, alone, crease(t, "", "verify", "ex61", "--json"))
}
