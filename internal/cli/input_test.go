package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func TestBadInputExitsWithOneMessage(t *testing.T) {
	hundred := strings.Repeat("1,", 99) + "1"
	deep := strings.Repeat("(", 100000) + "x" + strings.Repeat(")", 100000)
	for _, c := range [][2]string{
		{"verify --f 'max(exp(x),2-x' --x0 0.4", "--f: column 4"},
		{"verify --f foo(x) --x0 0.4", `"foo"`},
		{"solve --f x1+x2 --x0 1", "column 4"},
		{"verify ex66", "did you mean"},
		{"verify --f log(x) --x0 -1", "at the start"},
		{"solve --f log(x) --x0 -1 --json", "at the start"},
		{"verify ex61 --orders 1 --growth 2", "growth"},
		{"verify ex61 --tol 0", "positive"},
		{"solve CB2 --tol -1", "positive"},
		{"verify ex61 --kappa 1", "kappa"},
		{"solve CB2 --precision double", "53bit"},
		{"solve CB2 --method newton", "auto, local"},
		{"solve CB2 --kappa 0.5", "the method auto cannot take --kappa"},
		{"solve CB2 --method global --memory 5", "the method global cannot take --memory"},
		{"solve CB2 --lower 1 --upper 2,0", "the lower bound on x2 is above the upper: 1 > 0"},
		{"prove CB2 --h box(1,0)", "the lower bound on x1 is above the upper"},
		{"golden CB2 --upper 1,2,3", "a list of 3 upper bounds, but x has 2 entries"},
		{"solve CB2 --lower inf", "leaves no value"},
		{"verify CB2 --subject-to x1<1", "column 3: a minimiser may lie on the edge that a strict < leaves out: write <="},
		{"solve CB2 --subject-to x1+x2", "it has no relation"},
		{"solve CB2 --subject-to x1<=1 --subject-to x3<=1", `the constraint "x3<=1": column 1: there is no x[3]`},
		{"solve CB2 --subject-to log(x1-5)<=1 --upper 4", `the constraint "log(x1-5)<=1": column 1: log(-4.000) is undefined`},
		{"golden HS14 --derivatives 2", "no derivatives"},
		{"verify ex61 --tol 1e-1000000000", "limit"},
		{"solve CB2 --tol 1e-2000000", "limit"},
		{"solve CB2 --precision 1000000000", "limit"},
		{"verify --f sum(i=1..n,exp(x[i])) --orders 30 --x0 " + hundred, "limit"},
		{"solve --f sum(i=1..n,exp(x[i])) --order 30 --x0 " + hundred, "limit"},
		{"taylor --f sum(i=1..n,exp(x[i])) --order 30 --at " + hundred, "limit"},
		{"solve --x0 1 --f x+10^10^10^10", "limit"},
		{"solve --x0 1 --f sum(i=1..10^12,x)", "limit"},
		{"solve --x0 1 --f " + deep, "limit"},
		{"solve " + strings.Repeat("a", 100000), "unknown problem"},
	} {
		got, about := crease(t, "", shellWords(c[0])...), c[0][:min(len(c[0]), 80)]
		require.Equal(t, exitBadInput, got.status, about)
		require.Empty(t, got.stdout, about)
		require.Regexp(t, `^crease: [^\n]+\n$`, got.stderr, about)
		require.Contains(t, got.stderr, c[1], about)
		require.Less(t, len(got.stderr), 1100, about)
	}
}

func TestProblemFilesInAnyEncodingAndFromStandardInput(t *testing.T) {
	text, err := os.ReadFile("testdata/fit.toml")
	require.NoError(t, err)
	want := crease(t, string(text), "problems", "-")
	require.Contains(t, want.stdout, "y = [1.02, 1.31")

	windows, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(string(text), "\n", "\r\n"))
	require.NoError(t, err)
	require.Equal(t, want, crease(t, windows, "problems", "-"))

	got := crease(t, "tolerance = 1\n"+string(text), "solve", "-")
	require.Equal(t, exitBadInput, got.status)
	require.Contains(t, got.stderr, `standard input: line 1: unknown key "tolerance"; did you mean "tol"?`)

	got = crease(t, "h = 'box(1.5, 9)'\n"+string(text), "solve", "-")
	require.Equal(t, exitOK, got.status)
	require.Contains(t, got.stdout, "x1 >= 1.5")
}

func TestAPrintedProblemRunsLikeItsName(t *testing.T) {
	for name, flags := range map[string]string{
		"CB2": "solve --tol 1e-20", "ex61": "verify --orders 2", "lw85:n=3,k=2": "verify --tol 1e-20", "ex65:n=2": "solve --method local",
	} {
		path := filepath.Join(t.TempDir(), "problem.toml")
		require.NoError(t, os.WriteFile(path, []byte(crease(t, "", "problems", name).stdout), 0o600))
		want := crease(t, "", append(shellWords(flags), name)...)
		require.Equal(t, exitOK, want.status, want)
		require.Equal(t, want, crease(t, "", append(shellWords(flags), path)...))
	}
}
