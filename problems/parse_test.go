package problems

import (
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
)

const fit = `# A minimax fit.
Name = "a \"fit\" <b>\u0007"
F = """
max(i=1..len(t),
    abs(A[1,2]*x1 + x2*t[i] - y[i]))"""
X0 = [0.1, "w/3"]
xstar = "1, -2"
h = "l1(0.5)"
tol = 1e-500
Max_Calls = 1e4
norm = inf

[Settings]
precision = "53bit"
orders = [3, "1..2"]
memory = 5

[local]
radius = "w/8"
x0 = [1, "b"]
memory = 0
norm = 2

[constants]
w = 1_000.5
b = "2*w"

[vectors]
t = [0, 0.1, +0.12345678901234567890123456789]
y = ["b", "t[2]", -1E-400]

[matrices]
A = [[1, 2], [3, 4]]
`

func TestParse(t *testing.T) {
	written := func(p *Problem) string {
		data, err := p.TOML()
		require.NoError(t, err)
		var decoded map[string]any
		require.NoError(t, toml.Unmarshal(data, &decoded), "other readers must take the file")
		return string(data)
	}
	first, err := Parse([]byte("\ufeff" + strings.ReplaceAll(fit, "\n", "\r\n")))
	require.NoError(t, err)
	second, err := Parse([]byte(written(first)))
	require.NoError(t, err)
	require.Equal(t, written(first), written(second))

	for _, p := range []*Problem{first, second} {
		same := func(want string, got expr.Number) {
			require.Zero(t, expr.MustNumber(want).At(2000).Cmp(got.At(2000)), want)
		}
		require.Equal(t, "a \"fit\" <b>\a", p.Name)
		require.Equal(t, "l1(0.5)", p.H)
		same("1/10", p.Start[0])
		same("333.5", p.Start[1])
		same("2001", p.LocalStart[1])
		same("-2", p.Minimiser[1])
		same("0.12345678901234567890123456789", p.Definitions.Vectors["t"][2])
		same("-1e-400", p.Definitions.Vectors["y"][2])
		same("1e-500", p.Settings.Tol)
		same("1e-500", p.Local.Tol)
		same("1000.5/8", p.Local.Radius)
		require.False(t, p.Settings.Radius.IsSet())
		require.Equal(t, []int{1, 2, 3}, p.Local.Orders)
		require.Equal(t, bigmath.Prec(53), p.Settings.Precision)
		require.Equal(t, [3]int{10000, 5, 0}, [3]int{p.Settings.MaxCalls, p.Settings.Memory, p.Local.Memory})
		require.Equal(t, [2]solvers.Norm{solvers.Infinity, solvers.Euclidean}, [2]solvers.Norm{p.Settings.Norm, p.Local.Norm})
		requireNear(t, expr.MustNumber("2000.8").At(testPrec), valueAt(t, p, p.Start), "1e-150")
	}
}

func TestOtherWaysToWriteATable(t *testing.T) {
	for _, text := range []string{"constants = {a = 3}", "constants.a = 3", "[matrices]\na = 3"} {
		p, err := Parse([]byte("f = 'a*x'\nx0 = 2\n" + text))
		require.NoError(t, err)
		require.Zero(t, valueAt(t, p, p.Start).Cmp(bigmath.Int(6)))
	}
}

func TestPastedFromAWebPage(t *testing.T) {
	p, err := Parse([]byte("\n```toml\nf =\u00a0'x'\nx0 = 2\n```\n"))
	require.NoError(t, err)
	require.Equal(t, "x", p.Formula)
}

const valid = "f = 'x1+x2'\nx0 = [1, 2]\n"

var faults = [][2]string{
	{"", "there is no formula"},
	{"f = 'x'", "there is no start"},
	{valid + "raduis = 1", `line 3: unknown key "raduis"; did you mean "radius"?`},
	{"formula = 'x'", `did you mean "f"?`},
	{valid + "t = [1]", "go under [constants]"},
	{valid + "[constant]", `line 3: unknown key "constant"; did you mean "constants"?`},
	{valid + "[settings]\ntolerance = 1", `did you mean "tol"?`},
	{valid + "[local]\nname = 'a'", "name belongs at the top"},
	{"[constants]\na = 1\n" + valid, "line 3: f belongs at the top"},
	{valid + "[constants]\na = 1\ntol = 1e-9", "line 5: tol belongs at the top"},
	{valid + "[constants]\na = 1\nradius = 2", "line 5: radius belongs at the top"},
	{valid + "X0 = [1, 2]", "line 3: X0: it was already given on line 2"},
	{valid + "tol = 1\n[settings]\ntol = 2", "already given on line 3"},
	{"future = 1\nschema = 3", "line 2: schema: this release reads versions 1 and 2"},
	{valid + "xstar = [1]", "line 3: xstar: its length is 1"},
	{valid + "tol = 1e-1000000000", "limit"},
	{valid + "tol = [1]", "not a list"},
	{valid + "tol = nan", "line 3: tol:"},
	{valid + "tol = true", "expected a number"},
	{valid + "order = 2.5", "whole number"},
	{valid + "orders = '1..1000000000'", "limit of 100"},
	{valid + "radius = 2*pi", `line 3, column 11`},
	{valid + "radius = 0,5,5", `line 3, column 11`},
	{"f = “x”", "straight quotes"},
	{"x0 = [1,5; 2.5]", "decimal points"},
	{valid + "My problem", "starts with #"},
	{"tol 1e-5\n" + valid, "key = value"},
	{"f = 'x'\nx0 = [1, '2x']", "line 2: x0: entry 2:"},
	{"f = 'x'\nx0 = []", "at least one"},
	{"x0 = 1\nf = 'x +* 2'", "line 2: f: column 4"},
	{valid + "[constants]\nA = [[1, 2], [3]]", "row 2 has length 1"},
	{valid + "[constants]\nsin = 1\nb = 2", "line 4: sin:"},
	{valid + "[constants]\nA = " + strings.Repeat("[", 100000), "nested"},
	{valid + "[[constants]]", "single brackets"},
	{valid + "oracle = 'lw84'", "not both"},
	{"oracle = 'lw84:n=3'\nx0 = [1]", "the oracle has n = 3"},
}

func TestFaultsNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range append([][2]string{
		{strings.Repeat("#", MaxFileSize+1), "limit of 32 MiB"},
		{"x0 = [" + strings.Repeat("1,", mostValues+1) + "]", "limit of 2000000"},
		{strings.Repeat("[local]\n", 100000), "line 2001: there are more keys than the limit of 2000"},
	}, faults...) {
		_, err := Parse([]byte(c[0]))
		require.ErrorContains(t, err, c[1])
	}
}

// FuzzParse requires that whatever is read can be written and read again, to the same problem.
func FuzzParse(f *testing.F) {
	f.Add(fit)
	f.Add("Title\nf = 'A[1,2]*x1'\nx0 = [1,5;\n2]\n[constants]\nA = [1 2; 3 4D0]")
	for _, c := range faults {
		f.Add(c[0][:min(len(c[0]), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse([]byte(text))
		if err != nil {
			return
		}
		written, err := p.TOML()
		require.NoError(t, err)
		again, err := Parse(written)
		require.NoError(t, err, string(written))
		rewritten, err := again.TOML()
		require.NoError(t, err)
		require.Equal(t, string(written), string(rewritten))
	})
}
