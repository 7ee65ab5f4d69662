package cli

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestExportKeepsLoops(t *testing.T) {
	for _, language := range []string{"python", "matlab", "c"} {
		lines := func(n string) int {
			start := strings.Repeat("0,", len(n)*3) + "0"
			got := crease(t, "", "export", "--to", language, "--x0", start, "--h", "l1", "--subject-to", "x[i] <= x[i+1] for i=1..n-1",
				"--f", "sum(k=1.."+n+", max(abs(x - 1/k))) + norm(eye(n)*x)")
			require.Equal(t, exitOK, got.status, got.stderr)
			return strings.Count(got.stdout, "\n")
		}
		require.Equal(t, lines("2"), lines("200"), language)
	}
}

func TestExportOfAGoldenFileHasTheAnswer(t *testing.T) {
	inFolder(t, nil)
	require.Equal(t, exitOK, crease(t, "", "golden", "--f", "abs(3*u-1)+2", "--x0", "u=1", "--digits", "20", "-o", "g.json").status)
	doc := creaseJSON[exportDocument](t, exitOK, "export", "g.json", "-o", "third.m")
	code, err := os.ReadFile("third.m")
	require.NoError(t, err)
	require.Equal(t, doc.Code, string(code))
	require.True(t, strings.HasPrefix(doc.Code, "function problem = third()\n"))
	require.Contains(t, doc.Code, "problem.xstar = [0.33333333333333333333];\n    problem.fstar = 2.0000000000000000000;")
	for _, changed := range [][]string{{"--h", "l1"}, {"--upper", "0"}} {
		require.NotContains(t, crease(t, "", append([]string{"export", "g.json", "--to", "c"}, changed...)...).stdout, "xstar")
	}
}

func TestExportRefusesByName(t *testing.T) {
	for line, want := range map[string]string{
		"--to python --f 'max(t in [0,1], abs(x-t))' --x0 1":         `column 1: the max over the interval "t in [0,1]" cannot be exported`,
		"--to matlab --f x --x0 1 --subject-to 'x >= t, t in [0,1]'": `a constraint for all of the interval "t in [0,1]" cannot be exported`,
		"--to python --f 'hinf(-1-x^2,1,1,0)' --x0 1":                "hinf cannot be exported",
		"--to c --f 'sigma_max([x,1;2,x])' --x0 1":                   "sigma_max cannot be exported to C",
		"--to c --f 1e400*x --x0 1":                                  "1.00e400 cannot be exported",
		"--to c --f x --x0 1e-400":                                   "1e-400 cannot be exported",
		"--to python ex62":                                           "ex62 cannot be exported, since its function is written in Go",
		"--to fortran CB2":                                           "expected python, matlab or c",
		"CB2":                                                        "name the language with --to",
	} {
		got := crease(t, "", shellWords("export "+line)...)
		require.Equal(t, outcome{exitBadInput, "", got.stderr}, got, line)
		require.Contains(t, got.stderr, want)
	}
}
