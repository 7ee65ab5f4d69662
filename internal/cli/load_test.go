package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWarningsAboutFormulasGoToStandardError(t *testing.T) {
	const formula = "max(t=0..1, abs(x-exp(t)))"
	for _, line := range []string{
		"solve --f '" + formula + "' --x0 0 --json",
		"taylor --f '" + formula + "' --at 0",
		"solve --f x --x0 2 --subject-to '" + formula + " <= 1'",
		"prove -",
	} {
		got := crease(t, `f = "`+formula+"\"\nx0 = 0", shellWords(line)...)
		require.Zero(t, got.status, got.stderr)
		require.Equal(t, 1, strings.Count(got.stderr, `write "t in [0,1]"`), got.stderr)
		require.NotContains(t, got.stdout, "warning")
	}
}

// With x1 at its bound, the least of |x1 + 2·x2 − 1| + |3·x1 + 4·x2 − 2| + x1² + x2² is at (−1, 1).
func TestDefinitionsWithVariablesServeEveryCommand(t *testing.T) {
	const file = `f = "norm(r, 1) + lambda_max(K'*K)"
x0 = [-2, 0]
subject_to = ["K*G <= -1"]
[constants]
A = [[1, 2], [3, 4]]
b = [1, "2,0"]
r = "A*x - b"
K = [["x1 # the first", "[x2]"]]
G = "eye(2,1)"
`
	t.Chdir(t.TempDir())
	written := crease(t, file, "problems", "-")
	require.Zero(t, written.status, written.stderr)
	require.NoError(t, os.WriteFile("p.toml", []byte(written.stdout), 0o600))
	solved := crease(t, "", "solve", "p.toml", "--json")
	require.NoError(t, os.WriteFile("result.json", []byte(solved.stdout), 0o600))
	for _, line := range []string{
		"prove p.toml -o proof.json", "check proof.json", "golden p.toml --digits 15 -o golden.json",
		"check golden.json result.json --digits 10",
	} {
		got := crease(t, "", shellWords(line)...)
		require.Zero(t, got.status, "%s\n%s%s", line, got.stderr, got.stdout)
		require.Regexp(t, `x2 +1\.0000000000`, got.stdout, line)
	}
}

func TestAnUnstableStartIsBadInput(t *testing.T) {
	got := crease(t, "", "solve", "../../examples/feedback/feedback.toml", "--x0", "0,1")
	require.Equal(t, 2, got.status)
	require.Contains(t, got.stderr, "the system is unstable")
}
