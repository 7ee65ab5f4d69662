package input

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/internal/core/numeral"
)

func using(names string) Use {
	return Use{Mentions: func(name string) bool { return slices.Contains(strings.Fields(names), name) }, Variables: []string{"a"}}
}

const preamble = `Laboratory notes, 1998
Data:      1 Response (y = volume)
           3 Observations
           2 Parameters
  b1 =   500   250   2.3894212918E+02  2.7070075241E+00
Degrees of Freedom:    12

`

func TestDataInEverySpelling(t *testing.T) {
	for name, c := range map[string]struct{ text, lines string }{
		"csv":         {"x,y\n0.1,2.5\n0.2,-3\n0.3,1e-400\n", "lines 2 to 4"},
		"commas":      {"x;y\n0,1;2,5\n0,2;-3\n0,3;1e-400\n", "lines 2 to 4"},
		"spaces":      {"x y\n0.1 2.5\n0.2 -3\n0.3 1D-400\n", "lines 2 to 4"},
		"savetxt":     {"# x y\n0.1 2.5\n0.2 -3\n0.3 1e-400\n", "lines 2 to 4"},
		"units":       {"x (s),y [m/s2]\n0.1,2.5\n0.2,-3\n0.3,1e-400\n", "lines 2 to 4"},
		"unit row":    {"x,y\ns,m\n0.1,2.5\n0.2,-3\n0.3,1e-400\n", "lines 3 to 5"},
		"pandas":      {",x,y,site\n0,0.1,2.5,n\n1,0.2,-3,s\n2,0.3,1e-400,w\n", "lines 2 to 4"},
		"unused gap":  {"x,z,y\n0.1,1,2.5\n0.2,,-3\n0.3,2,1e-400\n", "lines 2 to 4"},
		"markdown":    {"| x | y |\n|---|---|\n| 0.1 | 2.5 |\n| 0.2 | −3 |\n| 0.3 | 1e-400 |\n", "lines 3 to 5"},
		"preamble":    {preamble + "Data:  x   y\n 0.1  2.5\n 0.2  -3\n 0.3  1e-400\n", "lines 9 to 11"},
		"bare year":   {"Run 7\n2024\n10 20\nx y\n0.1 2.5\n0.2 -3\n0.3 1e-400\n", "lines 5 to 7"},
		"json lists":  {`{"x": [0.1, 0.2, 0.3], "y": [2.5, -3, 1e-400]}`, "entries 1 to 3"},
		"json record": {`[{"x": 0.1, "y": 2.5}, {"x": 0.2, "y": -3}, {"x": 0.3, "y": 1e-400}]`, "entries 1 to 3"},
	} {
		columns, notes, err := Data(c.text, using("x y"))
		require.NoError(t, err, name)
		require.Equal(t, []string{"0.1", "0.2", "0.3"}, numeral.Texts(columns.Vectors["x"]), name)
		require.Equal(t, []string{"2.5", "-3", "1e-400"}, numeral.Texts(columns.Vectors["y"]), name)
		require.Contains(t, notes[0], "read "+c.lines+": 3 rows", name)
	}
}

func TestAHeaderWithCommasMakesThemSeparators(t *testing.T) {
	for _, text := range []string{"x,y,\n1,2,\n3,4,\n", "x,y\n\"1,000.5\",2\n3,4\n"} {
		columns, _, err := Data(text, using("x y"))
		require.NoError(t, err, text)
		require.Equal(t, []string{"2", "4"}, numeral.Texts(columns.Vectors["y"]), text)
	}
}

func TestDataNamesItsColumns(t *testing.T) {
	for text, want := range map[string]string{
		"1 2\n3 4\n":                     "col1, col2",
		"flow rate,length\n1.5,2\n3,4\n": `flow_rate ("flow rate"), col2 ("length")`,
		"x[1],x[2]\n1.5,2\n3,4\n":        `x_1 ("x[1]"), x_2 ("x[2]")`,
		"u,u\n1.5,2\n3,4\n":              `col1 ("u"), col2 ("u")`,
	} {
		_, notes, err := Data(text, using(""))
		require.NoError(t, err, text)
		require.True(t, strings.HasSuffix(notes[0], "2 rows of "+want), notes[0])
	}
}

func TestDataDropsNoRowInSilence(t *testing.T) {
	for text, want := range map[string]string{
		"x,y\n1.5,2\n2,\n3,4\n":                    `line 3 has no value for "y"`,
		"x,y\n,2\n2.5,3\n3,4\n":                    `line 2 has no value for "x"`,
		"x,y\n1.5,2\n2,3\n3,NA\n":                  `line 4 has no value for "y"`,
		"x,y\n1.5,2\n2,NaN\n3,4\n":                 `line 3 has no value for "y"`,
		"x,y\n1.5,oops\n2,oops\n3,4\n4,5\n5,6\n":   `line 2: "oops" is not a number`,
		"x,y\n1.5,a\n2,b\n":                        `line 2: "a" is not a number`,
		"x y z\n2 7\n1 2 3\n4 5 6\n":               "line 2 has 2 of the 3 cells",
		"x y z\n1 2 3\n4 5 6\n2 7\n":               "line 4 has 2 of the 3 cells",
		preamble + "Data: x y\n1 2\n3\n5 6\n7 8\n": "line 10 has 1 of the 2 cells",
		"x y\n1 2\nsensor moved here\n5 6\n7 8\n":  "line 3 does not fit",
		"x,y\n?,2\n3,4\n5,6\n":                     `line 2 has no value for "x"`,
		"x,y\n1,2\n3,4\n.,6\n":                     `line 4 has no value for "x"`,
		"x,y\nlost,2\n3,4\n5,6\n":                  `line 2: "lost" is not a number`,
		"x y\n1\n3 4\nx y\n5 6\n":                  "line 2 has 1 of the 2 cells",
		"x,y,y\n1.5,2,3\n4,5,6\n":                  "columns 2 and 3 are both called y",
		"x,a\n1.5,2\n4,5\n":                        "a is both a column and a variable",
	} {
		_, _, err := Data(text, using("x y a"))
		require.ErrorContains(t, err, want, text)
	}
}

func TestNamedVector(t *testing.T) {
	for _, text := range []string{
		"b1=0.5,shape=1e-4", " b1 = 0.5 , shape = 1e-4 ,", "b1=0.5 shape=1e-4", "b1=0,5; shape=1e-4", "c(b1=0.5, shape=1e-4)",
		"{'b1': np.float64(0.5), \"shape\": 1e-4}", "{b1 -> 0.5, shape -> 1*^-4}", "b1 = 0.5\nshape = 1e-4\n",
	} {
		c, err := NamedVector(text)
		require.NoError(t, err, text)
		require.Equal(t, []string{"b1", "shape"}, c.Names, text)
		require.Equal(t, []string{"0.5", "1e-4"}, numeral.Texts(c.Numbers), text)
	}
	c, err := NamedVector("a=sum(i=1..3, i), b=max(1, 2)")
	require.NoError(t, err)
	require.Equal(t, []string{"sum(i=1..3, i)", "max(1, 2)"}, numeral.Texts(c.Numbers))
	for text, want := range map[string]string{
		"a=1,2": "a takes one number", "1,b=2": "give every entry a name", "a=1,a=2": "a is given twice",
		"a=,b=2": "a has no value", "x=[1,2]": "x takes one number",
	} {
		_, err := NamedVector(text)
		require.ErrorContains(t, err, want, text)
	}
}
