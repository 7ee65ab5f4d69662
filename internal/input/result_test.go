package input

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify/golden"
)

// spellingsOfAnswer all hold x = (1.25, -0.5) and f = 2.5e-30.
var spellingsOfAnswer = []string{
	`{"x": [1.25, "-0.5"], "f": 2.5e-30, "x0": [7, 8], "iterations": 12, "grad": [0, 0]}`,
	"Result of run 2\n```json\n{\n  // best\n  \"X\": [[1.25], [-0.5],],\n  \"Fun\": \"2.5D-30\",\n}\n```\n",
	`{"solution": {"x": ["1.25", "−0.5"], "f": "2.5e-30", "x_float64": [1, 2]}}`,
	`{"x2": -0.5, "x1": 1.25, "f": 2.5e-30}`,
	"{'x': array([ 1.25, -0.5 ]), 'fun': np.float64(2.5e-30), 'success': True}",
	"x = [1.25, -0.5]\nf = 2.5e-30\n",
	"x = 1,25; -0,5\nf(x) = 2,5e-30\n",
	"x =\n\n    1.25\n   -0.5\n\nfval =\n\n   2.5e-30\n",
	"  message: Done.\n      fun: 2.5e-30\n        x: [ 1.25 -0.5]\n      nit: 3\n hess_inv: [[1 2]\n  [3 4]]\n",
	"name,value\nx1,1.25\nx2,-0.5\nf,2.5e-30\n",
	"Best point\nF;X[2];X[1]\n2,5e-30;-0,5;1,25\n",
	"x1=1.25 x2=-0.5 f=2.5e-30",
	"x = [1.25, -0.5], f = 2.5e-30",
}

func TestResultReadsAnAnswer(t *testing.T) {
	for _, text := range spellingsOfAnswer {
		t.Run(text, func(t *testing.T) {
			got, _, err := Result(text, Expected{Length: 2}, 0)
			require.NoError(t, err)
			require.Equal(t, golden.Result{Point: golden.Point{X: []string{"1.25", "-0.5"}, F: "2.5e-30"}}, got)
		})
	}
}

func TestResultReadsAPlainList(t *testing.T) {
	for _, text := range []string{"1.25 -0.5", "1.25\n-0.5\n", "[1.25; -0.5]", "1,25\n-0,5", "x\n1.25\n-0.5", ",0\n0,1.25\n1,-0.5\n", "1.25,-0.5,"} {
		got, _, err := Result(text, Expected{Length: 2}, 0)
		require.NoError(t, err, text)
		require.Equal(t, golden.Result{Point: golden.Point{X: []string{"1.25", "-0.5"}}}, got, text)
	}
}

func TestResultSettlesACommaByTheLength(t *testing.T) {
	for length, want := range map[int][]string{1: {"1.5"}, 2: {"1", "5"}} {
		got, _, err := Result("1,5\n", Expected{Length: length}, 0)
		require.NoError(t, err)
		require.Equal(t, want, got.X)
	}
}

func TestResultKeepsAListOfTheWrongLengthWhole(t *testing.T) {
	for _, text := range []string{"1 2.5 3", "1\n2.5\n3", `{"x": [1, 2.5, 3]}`, "x = 1 2.5 3"} {
		for length := 1; length <= 2; length++ {
			got, _, err := Result(text, Expected{Length: length}, 0)
			require.NoError(t, err, text)
			require.Equal(t, []string{"1", "2.5", "3"}, got.X, text)
		}
	}
}

func TestResultReadsATrace(t *testing.T) {
	want := []golden.Point{{X: []string{"1.5", "2"}, F: "9"}, {X: []string{"3", "4"}, F: "8"}, {X: []string{"5", "NaN"}, F: "7"}}
	for _, text := range []string{
		"step,x1,x2,f,radius\n1,1.5,2,9,0.1\n2,3,4,8,0.1\n3,5,nan,7,0.1\n",
		`{"trace": [{"step": 1, "x": [1.5, 2], "f": 9}, {"step": 2, "x": [3, 4], "f": 8}, {"step": 3, "x": [5, NaN], "f": 7}]}`,
		`{"x": [[1.5, 2], [3, 4], [5, NaN]], "f": [9, 8, 7]}`,
		"k=0 x=[1.5, 2] f=9\nk=1 x=[3, 4] f=8\nk=2 x=[5, nan] f=7\n",
	} {
		got, _, err := Result(text, Expected{Length: 2, Trace: true}, 0)
		require.NoError(t, err, text)
		require.Equal(t, golden.Result{Trace: want}, got, text)
	}
	for _, text := range []string{"1.5 2\n3 4\n", "1 1.5 2\n2 3 4\n", "[[1.5, 2], [3, 4]]", `{"iterates": [[1.5, 2], [3, 4]]}`} {
		got, _, err := Result(text, Expected{Length: 2, Trace: true}, 0)
		require.NoError(t, err, text)
		require.Equal(t, []golden.Point{{X: []string{"1.5", "2"}}, {X: []string{"3", "4"}}}, got.Trace, text)
	}
}

func TestResultRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "no numbers",
		`{"status": "ok"}`:           `no "x", "f" or "trace"`,
		`{"x": [1, null]}`:           `no value for "x2"`,
		`{"x": [1, "two"]}`:          `"two" is not a number`,
		`{"x": [1, 2], "f": "n/a"}`:  `no value for "f"`,
		`{"x": [1, 2], "X": [3, 4]}`: "more than one x",
		`{"x": [1, 2], "f": true}`:   `"true" is not a number`,
		`{"x": [], "f": 1}`:          `is not a number`,
		"{\"x\": [1, 2]\n \"f\": 3}": "line 2 is not valid JSON",
		"x = [1, 2]\nf = unknown\n":  `after "f"`,
		"f,cost\n1,2\n":              "may be f",
		"x1,x2,f\n1.5,#VALUE!,2\n":   `line 2: "#VALUE!" is not a number`,
	} {
		_, _, err := Result(text, Expected{Length: 2}, 0)
		require.ErrorContains(t, err, want, text)
	}
}

func FuzzResult(f *testing.F) {
	for _, text := range spellingsOfAnswer {
		f.Add(text, uint8(2), false)
	}
	for _, text := range spellingsOfErrors {
		f.Add(text, uint8(1), true)
	}
	f.Fuzz(func(t *testing.T, text string, length uint8, trace bool) {
		result, _, err := Result(text, Expected{Length: 1 + int(length%4), Trace: trace}, 0)
		if err != nil {
			return
		}
		for _, point := range append(result.Trace, result.Point) {
			for _, x := range point.X {
				require.Regexp(t, `^(-?\d+(\.\d+)?(e[+-]?\d+)?|NaN|-?Inf)$`, x)
			}
		}
	})
}
