package problems_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
)

func spell(numbers ...expr.Number) []string {
	var texts []string
	for _, x := range numbers {
		texts = append(texts, bigmath.Format(x.At(100), 3))
	}
	return texts
}

func TestLinesThatAreNotTOML(t *testing.T) {
	const head = "f = \"x1^2+x2^2\"\n"
	for _, text := range []string{
		"My fit, second try\nof 3 March\n\n" + head + "x0 = [-1.5, 0.25]",
		head + "x0 = [-1,5; 0,25] # from a spreadsheet",
		head + "x0 = [-1,5\t0,25]",
		head + "x0 = [\n  -1.5; # first\n  0.25\n]\n",
		head + "x0 = [-1.5 1/4]",
		head + "x0 = [−1.5, 2.5D-1]",
		head + "x0 = [mpf('-1.5'), 2.5*^-1]",
		head + `x0 = "-1,5; 0,25"`,
		head + `x0 = ["-1,5", "0,25"]`,
	} {
		problem, err := problems.Parse([]byte(text))
		require.NoError(t, err, text)
		require.Equal(t, []string{"-1.50", "0.250"}, spell(problem.Start...), text)
	}

	problem, err := problems.Parse([]byte(head + "x0 = [1; 2]\ntol = 1,5e-20\n[constants]\nA = [1 2; 3, 4]\nb = [0; 0,5; 1]\nc = 0,5"))
	require.NoError(t, err)
	d := problem.Definitions
	require.Equal(t, []string{"1.50e-20", "3.00", "0.500", "0.500"}, spell(problem.Settings.Tol, d.Matrices["A"][1][0], d.Vectors["b"][1], d.Constants["c"]))
}

func TestLinesWithTwoMeanings(t *testing.T) {
	for line, want := range map[string]string{
		"x0 = [1,5, 2,5]":                      "line 2: the commas of this list could be decimal commas",
		"x0 = 1,5":                             "line 2: 1,5 could be one number or two",
		"x0 = [1,5; 2.5]":                      "line 2: a comma in this list could be",
		"x0 = [1 - 2]":                         "line 2, column",
		"x0 = 1\ntol = 1,234":                  "line 3: the comma in 1,234 could mark decimals or thousands",
		"x0 = 1\n[constants]\nA = [1,5; 2,5]":  "line 4: this could be a vector with decimal commas or a matrix",
		"x0 = 1\n[constants]\nA = [1 2\n3 4]":  "line 4, column",
		"x0 = [1 2]\ntol 1e-5":                 "line 3, column",
		"x0 = [1;\n2]\n\nprecison = \"53bit\"": "line 5",
	} {
		_, err := problems.Parse([]byte("f = \"x1^2\"\n" + line))
		require.ErrorContains(t, err, want, line)
	}
}

func TestNumbersAreReadAsOnTheCommandLine(t *testing.T) {
	for _, number := range []string{
		"1.5f-3", "1.5D-3", "1.5×10⁻³", `1.5\times10^{-3}`, "0x1.89p-10", "Float32(1.5f-3)", "mpfr('0.0015',100)",
		"１.５e-3",
	} {
		for _, value := range []string{number, "'''" + number + "'''"} {
			text := "f = 'x+c'\nx0 = " + value + "\ntol = " + value + "\n[constants]\nc = " + value
			p, err := problems.Parse([]byte(text))
			require.NoError(t, err, text)
			got := spell(p.Start[0], p.Settings.Tol, p.Definitions.Constants["c"])
			require.Equal(t, []string{"0.00150", "0.00150", "0.00150"}, got, text)
		}
	}
	for _, point := range []string{
		"[1.5f-3, 2f0]", "Float32[1.5f-3, 2.0]", "np.array([1.5e-3, 2.], dtype=float32)", "1.5f-3 2", "1.5f-3, 2",
		"{0.0015, 2}", "(0.0015, 2)", "c(0.0015, 2)", "[0.0015; 2]", "[0.0015 2]'",
	} {
		for _, value := range []string{point, `"` + point + `"`} {
			p, err := problems.Parse([]byte("f = 'x1+x2'\nx0 = " + value + "\nxstar = " + value))
			require.NoError(t, err, value)
			require.Equal(t, []string{"0.00150", "2.00", "0.00150", "2.00"}, spell(append(p.Start, p.Minimiser...)...))
		}
	}
}
