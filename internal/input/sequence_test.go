package input

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// spelled returns the rows of a sequence as "1 2; 3 4".
func spelled(s *Sequence) string {
	var rows []string
	for _, row := range s.Rows {
		var cells []string
		for _, x := range row {
			cells = append(cells, x.Text('g', 12))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return strings.Join(rows, "; ")
}

// spellingsOfErrors all hold the errors 0.5, 0.025, 1.5e-30.
var spellingsOfErrors = map[string]string{
	"column":         "0.5\n0.025\n1.5e-30\n",
	"row":            "0.5, 0.025, 1.5e-30",
	"final commas":   "0.5,\n0.025,\n1.5e-30\n",
	"awkward text":   "k,error,note\n1,0.5,a\tb &amp; c\n2,0.025,\"two\nlines\"\n3,1.5e-30,25 µm or 3\n",
	"comments":       "# run 7\n% more\n\n0.5 # first\n  \n.025\n// c\n1.5E-30\n",
	"fence":          "```csv\n0.5\n0.025\n1.5e-30\n```\n",
	"title":          "Newton's method, 2024\n\nK,Error\n0,0.5\n,\n1,0.025\n2,1.5e-30\n,\n",
	"padded title":   "Errors of run 3,,\nstep,ERR,note\n1,0.5,ok\n2,0.025,\n3,1.5e-30,\"done, at 3\"\n",
	"units":          "sep=;\nk;abs. error (m)\n-;m\n0;0,5\n1;0,025\n2;1,5E-30\n",
	"tabs":           "k\terror\n0\t0,5\n1\t0,025\n2\t1,5e-30\n",
	"aligning tabs":  "k\terror\n0\t0.5\n1\t0.025\n2\t\t1.5e-30\n",
	"quoted commas":  "k,error\n0,\"0,5\"\n1,\"0,025\"\n2,\"1,5e-30\"\n",
	"comma column":   "0,5\n0,025\n1,5e-30\n",
	"comma pairs":    "1 0,5\n2 0,025\n3 1,5e-30\n",
	"comma row":      "0,5; 0,025; 1,5e-30",
	"counter":        "1,5e-1\n2,25e-3\n3,15e-31\n",
	"savetxt":        "# k err\n0.000e+00 5.000e-01\n1.000e+00 2.500e-02\n2.000e+00 1.500e-30\n",
	"pandas":         ",0\n0,0.5\n1,0.025\n2,1.5e-30\n",
	"data frame":     "     error\n0  0.5\n1  0.025\n2  1.5e-30\n",
	"fortran":        "  1  0.5000D+00\n  2  0.2500d-01\n  3  0.1500Q-29\n",
	"mathematica":    "{0.5`20., 0.02\\\n5, 1.5`20.*^-30}",
	"mpmath":         "[mpf('0.5'), mpf('0.025'),\n mpf('1.5e-30')]",
	"numpy scalars":  "np.float64(0.5)\nnp.float64(0.025)\nnp.float64(1.5e−30)\n",
	"numpy":          "array([5.0e-01, 2.5e-02,\n       1.5e-30], dtype=float32)",
	"matlab":         "err =\n\n   [0.5; 0.025; 1.5e-30];\n",
	"julia":          "3-element Vector{Float64}:\n 0.5\n 0.025\n 1.5e-30\n",
	"R":              "[1] 5.0e-01 2.5e-02\n[3] 1.5e-30\n",
	"log":            "Starting with n = 3\niter 1: err = 0.5, f = 3\niter 2: err = 0.025, f = 2\niter 3: err=1.5e-30, f=1\nConverged in 3 steps\n",
	"ratios":         "k  error  err ratio\n-----\n0  0.5\n1  0.025  0.05\n2  1.5e-30  6e-29\n",
	"markdown":       "| k | ‖x − x*‖ |\n|---|---|\n| 1 | 0.5 |\n| 2 | 2.5×10⁻² |\n| 3 | 1.5 × 10^-30 |\n",
	"latex":          "\\hline\nk & error \\\\\n1 & $0.5$ \\\\\n2 & $2.5\\times10^{-2}$ \\\\\n3 & $1.5 \\cdot 10^{-30}$ \\\\\n",
	"total":          "k,error\n1,0.5\n2,0.025\n3,1.5e-30\nTotal,0.525\n",
	"ends in NaN":    "k,x,error\n0,3,\n1,1,0.5\n2,1,0.025\n3,1,1.5e-30\n4,nan,nan\n",
	"full width":     "０.５\n0.025\n1.5e-30",
	"JSON list":      `["0.5", 0.025, "1.5e-30"]`,
	"JSON columns":   "// log\n{\"K\": [1, 2, 3], \"Errors\": [0.5, 0.025, 1.5e-30,], \"method\": \"it's # 1\"}",
	"JSON rows":      "[\n {\"k\": 1, \"error\": 0.5}, {\"k\": 2, \"error\": 0.025}, {\"k\": 3, \"error\": 1.5e-30}]",
	"JSON lines":     "{\"error\": 0.5}\n{\"error\": 0.025}\n{\"error\": 1.5e-30}\n{\"error\": NaN}\n",
	"Python's print": "{'errors': array([5.0e-01, 2.5e-02, 1.5e-30]), 'ok': True}",
	"crease verify": `{"orders": [2, 3], "runs": [{"order": 2, "trace": [{"step": 1, "x": ["3"], "error": "0.5"}, {"step": 2, "x": ["2"], "error": "0.025"},
		{"step": 3, "x": ["1"], "error": "1.5e-30"}, {"step": 4, "x": ["1"], "error": "1e-40", "error_is_bound": true}]}]}`,
}

func TestReadSequenceOfErrors(t *testing.T) {
	for name, text := range spellingsOfErrors {
		t.Run(name, func(t *testing.T) {
			s, err := ReadSequence(text, Choice{})
			require.NoError(t, err)
			require.Equal(t, "0.5; 0.025; 1.5e-30", spelled(s))
			require.Equal(t, Errors, s.Content)
		})
	}
}

func TestReadSequenceOfIterates(t *testing.T) {
	for name, text := range map[string]string{
		"matlab":       "[1.5 -2; 3 4; 5 6]",
		"matlab lines": "X = [1.5 -2\n 3 4\n 5 6]",
		"numpy":        "array([[ 1.5, -2. ],\n [ 3. , 4. ],\n [5, 6]])",
		"arrays":       "[array([ 1.5, -2. ]), array([3., 4.]), array([5., 6.])]",
		"tuples":       "(1.5, -2)\n(3, 4)\n(5, 6)\n",
		"reversed":     "f,X_2,X_1,k\n9,-2,1.5,1\n8,4,3,2\n7,6,5,3\n",
		"x and y":      "y x\n-2 1.5\n4 3\n6 5\n",
		"vector cells": "k,x,f\n0,\"[1.5, -2]\",9\n1,\"[3, 4]\",8\n2,\"[5, 6]\",7\n",
		"counter":      "0 [ 1.5 -2. ]\n1 [3. 4.]\n2 [5. 6.]\n",
		"R":            "     [,1] [,2]\n[1,]  1.5   -2\n[2,]  3.0    4\n[3,]  5.0    6\n",
		"JSON":         `{"iterates": [[1.5, -2], [3, 4], [5, 6]]}`,
		"crease solve": `{"x": ["5", "6"], "trace": [{"step": 1, "x": ["1.5", "-2"], "f": "9"}, {"step": 2, "x": ["3", "4"]}, {"step": 3, "x": ["5", "6"]}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			s, err := ReadSequence(text, Choice{})
			require.NoError(t, err)
			require.Equal(t, "1.5 -2; 3 4; 5 6", spelled(s))
			require.Equal(t, Iterates, s.Content)
		})
	}
}

func TestReadSequenceTellsIteratesFromErrorsByTheirLimit(t *testing.T) {
	for text, want := range map[string]Content{
		"1 1.5 1.41667 1.414216 1.41421356237469":                      Iterates,
		"100 50 25 12.6 6.4 3.3 1.97 1.49 1.4163 1.414215 1.414213562": Iterates,
		"1e6 5e5 1e3 30 3.3 1.97 1.49 1.4163 1.414215 1.414213562":     Iterates,
		"3 2.5 2.25 2.125 2.0625 2.03125":                              Iterates,
		"1 0.5 0.25 0.125 0.0625":                                      Errors,
		"1 0.5 0.3333 0.25 0.2 0.1667 0.1429 0.125":                    Errors,
		"0.1 0.01 1e-4 1e-8 2e-16 2e-16 2.1e-16":                       Errors,
	} {
		s, err := ReadSequence(text, Choice{})
		require.NoError(t, err)
		require.Equal(t, want, s.Content, text)
	}
}

func TestReadSequenceKeepsEveryDigitAndExponent(t *testing.T) {
	s, err := ReadSequence("x\n0.1\n0.1"+strings.Repeat("0", 498)+"1\n0.1-105\n1e-100000\n", Choice{})
	require.NoError(t, err)
	require.InDelta(t, -500, bigmath.Log10(s.Precision.Sub(s.Rows[1][0], s.Rows[0][0])), 1e-9)
	require.InDelta(t, -106, bigmath.Log10(s.Rows[2][0]), 1e-9)
	require.InDelta(t, -100000, bigmath.Log10(s.Rows[3][0]), 1e-9)
}

func TestReadSequenceFollowsAChoice(t *testing.T) {
	for _, c := range []struct {
		text   string
		choice Choice
		want   string
	}{
		{"k,Newton,Secant\n1,2,3\n2,4,5\n", Choice{Columns: []string{"secant"}}, "3; 5"},
		{"1 2 3\n2 4 5\n", Choice{Columns: []string{"3", "2"}}, "3 2; 5 4"},
		{"x,error\n1,2\n3,4\n", Choice{Content: Iterates}, "1; 3"},
		{"1,5\n2,5\n", Choice{Mark: Comma}, "1.5; 2.5"},
		{"7,5\n2,5\n", Choice{Mark: Point}, "7 5; 2 5"},
		{"a;err\nb;1.234\nc;0,5\n", Choice{Mark: Comma}, "1234; 0.5"},
		{"err\n\"1,234.5\"\n0.5\n", Choice{}, "1234.5; 0.5"},
		{`{"runs": [{"order": 1, "trace": [{"error": 1}, {"error": 2}]}, {"order": 2, "trace": [{"error": 3}, {"error": 4}]}]}`, Choice{Run: 2}, "3; 4"},
	} {
		s, err := ReadSequence(c.text, c.choice)
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, spelled(s), c.text)
	}
}

func TestReadSequenceTellsWhatItPassedOver(t *testing.T) {
	s, err := ReadSequence("about 0.5\n0.25\n0.125\n", Choice{})
	require.NoError(t, err)
	require.Equal(t, []string{`line 1 was not read as data: "about 0.5"`}, s.Notes)
}

func TestReadSequenceRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "no numbers",
		"k,error\n":                              "no numbers",
		"0,5\n0,25\n":                            `line 1: "0,5" may be one number or two`,
		"0.5\n0.25x\n0.1\n":                      `line 2: "0.25x" is not a number`,
		"0.5x\n0.25\n0.1\n":                      `line 1: "0.5x" is not a number`,
		"0.5\n0.25\n0.1-\n":                      `line 3: "0.1-" is not a number`,
		"0.5\n(0.25)\n0.1\n":                     `line 2: "(0.25)" is not a number`,
		"0.5\n#DIV/0!\n0.1\n":                    `line 2: "#DIV/0!" is not a number`,
		"0.5\nnan\n0.1\n":                        "line 2: NaN is not a finite number",
		"0.5 oops 0.1":                           `"oops" is not a number`,
		"k,e\n1,0.5\n2,\n3,0.1\n":                `line 3 has no value for "e"`,
		"k;e\n1;0,5\n2;1.234\n":                  `line 3: "1.234" does not have the decimal mark ","`,
		"0.5 1\n0.25\n0.1 2\n":                   "line 2 has 1 of the 2 cells",
		"0.5\n0.1\nSecant method\n0.5\n0.2":      "line 3 does not fit",
		"k,e\n1,0.5\n2,0.1\n1,0.4\n":             "line 4: the step number falls from 2 to 1",
		"k,newton,secant\n1,2,3\n2,4,5\n":        "choose with --column",
		"abs_err,rel_err\n1,2\n3,4\n":            "choose one with --column",
		"x1,x3\n1,2\n3,4\n":                      "not the coordinates of one point",
		"[0.5, 0.25, ..., 0.1]":                  "dots in place of some numbers",
		"[0.5, 0.25":                             "never closed",
		"1.0e+03 *\n0.5\n0.25\n":                 "format long e",
		"1e-1000000000\n":                        "line 1",
		`{"errors": [0.5, 0.25`:                  "truncated",
		`{"runs": [{"order": 1}, {"order": 2}]}`: "runs of order 1, 2; choose one with --run",
		strings.Repeat("[", 100_000):             "limit of 100",
		strings.Repeat("1\n", MaxValues+1):       "limit of 1000000",
		strings.Repeat("1", MaxNumberLength+1):   "limit of 2000000",
	} {
		_, err := ReadSequence(text, Choice{})
		require.ErrorContains(t, err, want, numeral.Quote(text))
	}
}

func FuzzReadSequence(f *testing.F) {
	for _, text := range spellingsOfErrors {
		f.Add(text, "")
	}
	f.Add("i h N L2 rate\n1 1/8 8x8 0.5\n2 2^-4 16x16 0.1 2\n3 1/32 32x32 - -\n", "")
	f.Add("n 10 20 40\nerror 0.5 0.1 0.02\n", "error")
	f.Fuzz(func(t *testing.T, text, column string) {
		s, err := ReadSequence(text, Choice{Columns: strings.Fields(column)})
		if err != nil {
			return
		}
		require.NotEmpty(t, s.Rows)
		for _, row := range s.Rows {
			require.Len(t, row, len(s.Rows[0]))
		}
	})
}
