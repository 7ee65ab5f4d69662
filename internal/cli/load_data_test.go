package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/problems"
)

// The least-squares line through these points is 1/20 + (199/100)·x, and leaves 107/1000.
const lineData, lineFit = "x,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n5,10.1\n", "sum((y - a - b*x)^2)"

type namedAnswer struct {
	Variables, X []string
	F            string
}

var lineAnswer = namedAnswer{[]string{"a", "b"}, []string{"0.050000", "1.9900"}, "0.10700"}

// inFolder makes a new folder with these files the current one.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o700))
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
}

func TestAFitFromAFile(t *testing.T) {
	inFolder(t, map[string]string{
		"line.csv": lineData, "fits/own.csv": lineData, "energy.csv": "n,E\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n5,10.1\n",
		"fits/line.toml":  "f = '" + lineFit + "'\ndata = 'own.csv'\nx0 = { a = 0, b = 1 }\nlower = { b = 0 }\n",
		"fits/other.toml": "f = 'sum(i=1..m, r[i]^2)'\n[x0]\na = 0\nb = '1/2'\n[constants]\nm = 'len(y)'\nr = 'y - a - b*x'\n",
	})
	for _, args := range [][]string{
		{"--f", lineFit, "--x0", "a=0,b=1", "--data", "line.csv"}, {"fits/line.toml"}, {"fits/line.toml", "--x0", "b=3"},
		{"fits/other.toml", "--data", "line.csv"},
		{"--f", "sum((E - a - b*n)^2)", "--x0", "a=0,b=1", "--data", "energy.csv"},
	} {
		require.Equal(t, lineAnswer, creaseJSON[namedAnswer](t, exitOK, append([]string{"solve", "--digits", "5"}, args...)...))
	}
	got := crease(t, lineData, "solve", "--f", lineFit, "--x0", "a=0,b=1", "--data", "-", "--upper", "a=0")
	require.Equal(t, "crease: standard input: read lines 2 to 6: 5 rows of x, y\n", got.stderr)
	require.Regexp(t, `(?s)\na +0\nb +2\.00363636.*active +a <= 0\n`, got.stdout)
}

func TestStoredFilesCarryTheDataAndTheNames(t *testing.T) {
	inFolder(t, map[string]string{"line.csv": lineData})
	fit := []string{"--f", lineFit, "--x0", "a=0,b=1", "--data", "line.csv", "--subject-to", "a <= len(x)", "--digits", "20"}
	require.Equal(t, exitOK, crease(t, "", append([]string{"golden", "-o", "golden.json"}, fit...)...).status)
	require.Equal(t, exitOK, crease(t, "", append([]string{"prove", "-o", "proof.json", "--h", "l2(0.1)"}, fit...)...).status)
	require.NoError(t, os.Remove("line.csv"))

	require.Equal(t, []string{"a", "b"}, creaseJSON[namedAnswer](t, exitOK, "check", "proof.json").Variables)
	require.Equal(t, lineAnswer, creaseJSON[namedAnswer](t, exitOK, "solve", "golden.json", "--digits", "5"))
	for _, result := range []string{"b = 1.99\na = 0.05\n", "b,a\n1.99,0.05\n", `{"b": 1.99, "a": 0.05}`, `{"x": {"b": 1.99, "a": 0.05}}`, "0.05 1.99"} {
		got := crease(t, result, "check", "golden.json", "-")
		require.Equal(t, exitOK, got.status, "%s\n%s%s", result, got.stdout, got.stderr)
		require.Regexp(t, `\nb +1\.99`, got.stdout)
	}
}

// Such a name is built in until it is defined.
func TestStoredFilesKeepTheOrderOfDefinitions(t *testing.T) {
	for constants, want := range map[string]string{
		"E = 210\nA = '2*E'": "420.00", "A = '2*E'\nE = 210": "5.4366", "z = 3\ne = 'z+1'\nA = '2*e'": "8.0000",
		"gamma = [5, 6, 7]\nA = 'gamma(3)'": "7.0000", "A = 'e'\nE = '[A, 1]'\ne = 2": "2.7183",
	} {
		inFolder(t, map[string]string{"p.toml": "f = 'abs(x - A)'\nx0 = 0\n[constants]\n" + constants})
		require.Equal(t, exitOK, crease(t, "", "golden", "p.toml", "-o", "g.json").status, constants)
		require.Equal(t, []string{want}, creaseJSON[namedAnswer](t, exitOK, "solve", "g.json", "--digits", "5").X, constants)
		require.Equal(t, exitOK, crease(t, "", "prove", "p.toml", "-o", "proof.json").status, constants)
		require.Equal(t, exitOK, crease(t, "", "check", "proof.json").status, constants)
	}
}

func TestAStartFromASavedResult(t *testing.T) {
	inFolder(t, nil)
	const f = "(u-3)^2 + (v+1/4)^2"
	for name, args := range map[string][]string{
		"solve.json": {"solve", "--json"}, "golden.json": {"golden"}, "proof.json": {"prove", "-o", "-"},
		"solve.txt": {"solve"}, "solve.csv": {"solve", "--format", "csv"}, "proof.txt": {"prove", "--digits", "200"},
		"trace.csv": {"solve", "--format", "csv", "--trace"},
	} {
		require.NoError(t, os.WriteFile(name, []byte(crease(t, "", append(args, "--f", f, "--x0", "v=0,u=0")...).stdout), 0o600))
		got := creaseJSON[taylorDocument](t, exitOK, "taylor", "--f", "u + 100*v", "--at", name, "--order", "0", "--digits", "4")
		require.Equal(t, "-22.00", got.Terms[0].Coefficient, name)
	}
	for _, format := range [][]string{nil, {"--json"}, {"--format", "csv"}, {"--format", "csv", "--trace"}} {
		saved := crease(t, "", append([]string{"solve", "CB2", "--tol", "1e-20"}, format...)...).stdout
		got := crease(t, saved, "taylor", "--f", "x1 - x2", "--at", "-", "--order", "0", "--digits", "8")
		require.Contains(t, got.stdout, "0.23947771", "%s: %s", format, got.stderr)
	}
}

func TestTheOrderOfATraceWithNames(t *testing.T) {
	order := func(f, start string) string {
		trace := crease(t, "", "solve", "--f", f, "--x0", start, "--method", "bfgs", "--format", "csv", "--trace").stdout
		got := crease(t, trace, "order", "-", "--json")
		require.Contains(t, got.stdout, "q_order", got.stderr)
		return got.stdout
	}
	require.Equal(t, order("cosh(x1)+(x2-x1)^2", "1,2"), order("cosh(u)+(f-u)^2", "u=1,f=2"))
}

func TestMistakesWithNamesAndData(t *testing.T) {
	inFolder(t, map[string]string{
		"line.csv": lineData, "lost.toml": "f = 'a'\nx0 = 'a=1'\ndata = 'lost.csv'\n",
		"twice.toml": "f = 'a'\nx0 = 'a=1'\ndata = 'line.csv'\n[vectors]\ny = [1, 2]\n",
	})
	for line, want := range map[string]string{
		"--f (x-1)^2+(y-2)^2 --x0 0,0":                     "as in --x0 x=1,y=1",
		"--f sum((y-x1*x)^2) --x0 1,2 --data line.csv":     "name those, as in --x0 b1=500,b2=1e-4",
		"--f (1-a*x)^2 --x0 a=1":                           `unknown name "x": the variable is a`,
		"--f a^2 --x0 a=1 --lower c=0":                     "there is no variable c: the variable is a",
		"--f a^2+b^2 --x0 a=1,b=2 --xstar a=0":             "--xstar: b has no value",
		"--f a^2+b^2 --x0 a=1,b=2 --lower b=2 --upper b=1": "the lower bound on b is above the upper",
		"--f sum(a=1..2,a) --x0 a=1":                       `"a" is in use`,
		"--f a --x0 sin=1":                                 `--x0: "sin" cannot be defined`,
		"--f a --x0 result.json":                           "--x0: result.json: no such file",
		"CB2 --data line.csv":                              "--data: it needs --f or a problem file",
		"CB2 --x0 a=1,b=2":                                 "there is no variable a: the variables are x1 to x2",
		"lost.toml":                                        "line 3: data: lost.csv: no such file",
		"twice.toml":                                       "line 5: y: the data have a column y too",
	} {
		got := crease(t, "", shellWords("solve "+line)...)
		require.Equal(t, exitBadInput, got.status, line)
		require.Contains(t, got.stderr, want)
	}
}

func TestNamesSurviveAProblemFile(t *testing.T) {
	p, err := problems.Parse([]byte("f = 'norm(b - data) + variables'\nx0 = 'b1=1/3, b2=2'\n[constants]\ndata = [1, 2]\nvariables = 1\n"))
	require.NoError(t, err)
	text, err := p.TOML()
	require.NoError(t, err)
	require.Contains(t, string(text), `x0 = { b1 = "1/3", b2 = 2 }`)
	got := crease(t, string(text), "taylor", "-", "--order", "0", "--digits", "5")
	require.Contains(t, got.stdout, "1.6667", got.stderr)
}
