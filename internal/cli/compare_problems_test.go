package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/internal/core/num"
)

const parabola = "f = \"(x-3)^2\"\nx0 = [1]\n"

// inFolderOf moves the test to a new folder with the given files.
func inFolderOf(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for path, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
}

func comparedProblems(t *testing.T, args ...string) []string {
	t.Helper()
	doc := creaseJSON[compareDocument](t, exitNotMet, append([]string{"compare", "--methods=spg", "--max-steps=1", "--stop-at-level"}, args...)...)
	return num.Map(doc.Runs, func(run compareRun) string { return run.Problem })
}

func TestCompareTakesTheProblemFilesOfAFolder(t *testing.T) {
	inFolderOf(t, map[string]string{
		"set/b.toml": parabola, "set/a.Toml": parabola, "set/C.TOML": parabola, "set/d.toml": "name = \"b\"\n" + parabola,
		"set/._b.toml": "\x00", "set/notes.txt": "no problem", "set/b.toml~": "old", "set/deeper.toml/e.toml": parabola,
	})
	require.Equal(t, []string{"C", "a", "b", "b (2)"}, comparedProblems(t, "set"))
	require.Equal(t, []string{"BEALE", "e", "C", "a", "b", "b (2)"}, comparedProblems(t, "BEALE", "set/deeper.toml", "set/"))
	t.Chdir("set")
	require.Equal(t, []string{"C", "a", "b", "b (2)"}, comparedProblems(t, "."))
}

func TestTheCatalogueComesBeforeAFolderOfTheSameName(t *testing.T) {
	inFolderOf(t, map[string]string{"cutest/mine.toml": parabola, "BEALE/other.toml": parabola})
	require.Len(t, comparedProblems(t, "cutest"), 20)
	require.Equal(t, []string{"BEALE"}, comparedProblems(t, "BEALE"))
	require.Equal(t, []string{"mine", "other"}, comparedProblems(t, "./cutest", "BEALE/"))
}

func TestCompareRefusesABadFolder(t *testing.T) {
	inFolderOf(t, map[string]string{
		"empty/.hidden.toml": parabola, "bad/a.toml": parabola, "bad/b.toml": "x0 = [1]\nf = \"x +\"\n", "good/a.toml": parabola, "good/b.toml": parabola,
	})
	for line, message := range map[string]string{
		"empty":         "empty: the folder has no problem files",
		"bad":           filepath.Join("bad", "b.toml") + ": line 2",
		"good --x0 1,2": filepath.Join("good", "a.toml") + ": --x0: it has 2 numbers",
		"no/such":       "no/such: ",
	} {
		got := crease(t, "", shellWords("compare "+line)...)
		require.Equal(t, outcome{exitBadInput, "", got.stderr}, got, line)
		require.Contains(t, got.stderr, message)
	}
}
