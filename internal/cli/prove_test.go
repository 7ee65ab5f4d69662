package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
)

func TestACertificateIsCheckedAgain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	for _, problem := range []string{"CB2", "testdata/fit.toml", "--f (x1-3)^2+(x2-1/7)^2 --x0 0,0 --h l1(1)"} {
		proved := creaseJSON[proofDocument](t, exitOK, append(shellWords("prove --digits 100 "+problem), "-o", path)...)
		require.True(t, *proved.SecondOpinion)
		checked := creaseJSON[proofDocument](t, exitOK, "check", path)
		require.True(t, checked.Proved)
		require.Equal(t, proved.X, checked.X)
		require.Equal(t, proved.Radius, checked.Radius)

		text, err := os.ReadFile(path)
		require.NoError(t, err)
		moved := strings.Replace(string(text), proved.X[0], "1"+proved.X[0], 1)
		got := crease(t, moved, "check", "-")
		require.Equal(t, exitNotMet, got.status, got)
		require.Contains(t, got.stdout, "more than is claimed")
	}
}

func TestWithoutAProofAnOldCertificateStays(t *testing.T) {
	path := filepath.Join(t.TempDir(), "proof.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	require.False(t, creaseJSON[proofDocument](t, exitNotMet, "prove", "--f", "(x1-x2)^2", "--x0", "1,2", "-o", path).Proved)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, "old", string(text))
}

func TestBoundsHoldForThePrintedNumbers(t *testing.T) {
	const cliff = "solve --f (0.01*x1-0.03)^2+(-x1+x2)+exp(20*(x1-x2)) --x0 0,-1 "
	for _, flags := range []string{"--tol 1e-30", "--tol 1e-3", "--digits 5", "--tol 1e-12 --method bfgs", "--digits 120"} {
		doc := creaseJSON[solveDocument](t, exitOK, shellWords(cliff+flags)...)
		require.True(t, doc.Proved, flags)
		for _, slack := range []string{
			fmt.Sprintf("%s - hypot(%s-3, %s-3-log(20)/20)", *doc.ErrorBound, doc.X[0], doc.X[1]),
			fmt.Sprintf("%s - abs(%s-(1+log(20))/20)", *doc.ValueBound, doc.F),
		} {
			require.Positive(t, expr.MustNumber(slack).At(64).Sign(), "%s: %s", flags, slack)
		}
	}
}

func TestATinyNumberIsNeverPrintedAsZero(t *testing.T) {
	const tiny = "solve --f abs(x1-1e-300)+(x2-1)^2+1e-400 --x0 1,2 "
	doc := creaseJSON[solveDocument](t, exitOK, shellWords(tiny)...)
	requireRightDigits(t, "1e-300", doc.X[0], -315)
	requireRightDigits(t, "1e-400", doc.F, -415)

	// Another method keeps its own point, and says what that does not show.
	doc = creaseJSON[solveDocument](t, exitOK, shellWords(tiny+"--method bfgs --tol 1e-10")...)
	require.NotEqual(t, "0", doc.F)
	require.Contains(t, strings.Join(doc.Notes, "\n"), "at the minimiser it is about 1.00e-400")
}

func TestGoldenSaysWhatIsProved(t *testing.T) {
	_, _, file := makeGolden(t, "--f", "((1e600+x)-1e600-1/3)^2+x^2", "--x0", "1", "--digits", "5")
	require.Equal(t, []string{"0.16667", "0.055556"}, append(file.Solution.X, file.Solution.F))
	require.True(t, *file.Solution.Proved)

	_, _, file = makeGolden(t, "--f", "min(x1^2+x2^2,abs(x2))", "--x0", "0,0")
	require.False(t, file.Solution.Unique)
	require.False(t, *file.Solution.Proved)
	require.Contains(t, file.Notes[0], "not proved")
}

func TestNothingIsVouchedForAtAConcaveKinkWithAWayDown(t *testing.T) {
	for _, command := range []string{"golden", "prove", "solve", "verify"} {
		for _, slope := range []string{"5", "20"} {
			got := crease(t, "", command, "--f", "min(x1^2+x2^2,"+slope+"*abs(x2)-x1)", "--x0", "-1,1")
			require.Equal(t, exitNotMet, got.status, got)
			require.Contains(t, strings.Join(strings.Fields(got.stdout+got.stderr), " "), "no sign of a lower bound")
		}
	}
}
