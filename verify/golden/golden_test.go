package golden

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/crease-opt/crease/verify/internal/document"

	"github.com/stretchr/testify/require"
)

// The files in testdata stand for those that users keep. Never write them again: every later release must open them.
func kept(t testing.TB, name string) (*File, []byte) {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	file, err := Parse(data)
	require.NoError(t, err)
	return file, bytes.ReplaceAll(data, []byte("\r"), nil)
}

func TestAFileOfSchema1StillOpens(t *testing.T) {
	file, data := kept(t, "schema1.json")
	require.Equal(t, "CB2 with a third variable, Lukšan–Vlček", file.Problem.Name)
	require.Equal(t, []string{"1.139037651992662655321482", "0.8995599383953928702001334", "0"}, file.Solution.X)
	require.Equal(t, "1.952224493870658993966608", file.Solution.F)
	require.Len(t, file.Active.Pieces[1].Derivatives[1].Entries, 10)
	require.Len(t, file.Trace.Steps, 5)

	again, err := file.Encode()
	require.NoError(t, err)
	require.Equal(t, string(data), string(again), "a key was lost or changed")
}

func TestAFileOfSchema2StillOpens(t *testing.T) {
	file, data := kept(t, "schema2.json")
	require.True(t, file.Problem.Maximise)
	require.Equal(t, []string{"-inf", "-inf", "1/3"}, file.Problem.Lower)
	require.Equal(t, Constraint{"x1 = x2*x3", true, "0.30000000000000000000"}, file.Constraints.List[1])

	again, err := file.Encode()
	require.NoError(t, err)
	require.Equal(t, string(data), string(again), "a key was lost or changed")
}

func TestAnotherSpellingIsNoEdit(t *testing.T) {
	want, data := kept(t, "schema1.json")
	var tree any
	require.NoError(t, json.Unmarshal(data, &tree))
	sorted, err := json.Marshal(tree) // no spaces, sorted keys, letters in place of escapes
	require.NoError(t, err)
	for _, text := range []string{
		string(sorted), "\ufeff" + strings.ReplaceAll(string(data), "\n", "\r\n"), strings.ReplaceAll(string(data), "  ", "\t"),
		strings.Replace(string(data), `"schema": 1`, `"schema": 1.0`, 1), strings.Replace(string(data), "      0.9,", "9e-01,", 1),
	} {
		got, err := Parse([]byte(text))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestEveryEditedDigitIsNoticed(t *testing.T) {
	want, data := kept(t, "schema1-not-unique.json")
	for _, at := range regexp.MustCompile(`\d`).FindAllIndex(data, -1) {
		edited := bytes.Clone(data)
		edited[at[0]] = '0' + (edited[at[0]]-'0'+3)%10
		// The last digit of a float64 may have two spellings.
		if got, err := Parse(edited); err == nil {
			require.Equal(t, want, got, "at byte %d", at[0])
		}
	}
}

func TestEveryTruncationIsNoticed(t *testing.T) {
	_, data := kept(t, "schema1-not-unique.json")
	for length := 1; length < len(data)-1; length++ {
		_, err := Parse(data[:length])
		require.ErrorContains(t, err, "truncated", "at byte %d", length)
	}
}

func TestParseNamesTheCause(t *testing.T) {
	_, data := kept(t, "schema1-not-unique.json")
	for _, c := range []struct{ from, to, want string }{
		{`"schema": 1`, `"schema": 3`, "schema 3, which is newer"},
		{`"schema": 1`, `"schema": "1"`, `"schema" is missing or no known number`},
		{`"unique": false`, `"unique": true`, "was edited"},
		{`abs(x1)`, `abs(x2)`, "was edited"},
		{`"checksum"`, `"sum"`, "has no checksum"},
		{`"settings"`, `"Solution": {"f": "1"}, "settings"`, "was edited"},
		{`"settings": {`, `"settings" {`, "damaged in line"},
		{string(data), `{"x": [1, 2]}`, "not a golden file"},
		{string(data), "1 2", "not a golden file"},
		{string(data), " ", "empty"},
		{string(data), string(data) + string(data), "text follows its end"},
		{string(data), `{"x": [` + strings.Repeat("1,", document.MaxValues), "limit of 1000000 values"},
	} {
		_, err := Parse([]byte(strings.Replace(string(data), c.from, c.to, 1)))
		require.ErrorContains(t, err, c.want)
	}
}

func TestUnknownKeysOfALaterReleaseArePassedOver(t *testing.T) {
	want, data := kept(t, "schema1.json")
	tree, err := document.Parse(kind, data)
	require.NoError(t, err)
	tree["later"] = []any{1.5, nil}
	tree["checksum"] = checksum(tree)
	later, err := json.Marshal(tree)
	require.NoError(t, err)
	got, err := Parse(later)
	require.NoError(t, err)
	require.Equal(t, want, got)
}

// requireDescribed checks the keys of value against a JSON Schema, in both directions.
func requireDescribed(t *testing.T, schema map[string]any, value any) {
	t.Helper()
	switch value := value.(type) {
	case []any:
		if items, ok := schema["items"].(map[string]any); ok {
			for _, item := range value {
				requireDescribed(t, items, item)
			}
		}
	case map[string]any:
		properties, ok := schema["properties"].(map[string]any)
		if !ok {
			require.Contains(t, schema, "additionalProperties")
			return
		}
		for _, key := range schema["required"].([]any) {
			require.Contains(t, value, key)
		}
		for key, member := range value {
			require.Contains(t, properties, key)
			requireDescribed(t, properties[key].(map[string]any), member)
		}
	}
}

func TestThePublishedSchemaDescribesTheFiles(t *testing.T) {
	text, err := os.ReadFile("../../docs/golden.schema.json")
	require.NoError(t, err)
	var schema map[string]any
	require.NoError(t, json.Unmarshal(text, &schema))
	for _, name := range []string{"schema1.json", "schema1-not-unique.json", "schema2.json"} {
		_, data := kept(t, name)
		tree, err := document.Parse(kind, data)
		require.NoError(t, err)
		requireDescribed(t, schema, tree)
	}
}

func TestDigitsThatAgree(t *testing.T) {
	for _, c := range []struct {
		golden []string
		value  string
		want   int
	}{
		{[]string{"1.234567890"}, "1.23456789", 10},
		{[]string{"1.234567890"}, "1.2346", 5},
		{[]string{"1.234567890"}, "1.2345", 4},
		{[]string{"1.000000000"}, "0.99995", 5},
		{[]string{"1.000000000"}, "0.99994" + strings.Repeat("9", 500), 4},
		{[]string{"1.000000000"}, "-1", 0},
		{[]string{"1.000000000"}, "1e-900000000", 0},
		{[]string{"1.000000000"}, "1e900000000", 0},
		{[]string{"1.000000000"}, "NaN", 0},
		{[]string{"1.000000000"}, Float64(math.Inf(1)), 0},
		{[]string{"1.000000000e-1"}, Float64(0.1), 10},
		{[]string{"-2.500000000e-3000000"}, "-2.5004e-3000000", 4},
		{[]string{"0"}, "-0.0", 10},
		{[]string{"0"}, "3e-7", 7},
		{[]string{"0", "1.000000000e12"}, "3e-7", 7},
		{[]string{"0", "1.000000000e-5"}, "3e-7", 2},
	} {
		r, err := newReference(c.golden, "1e-50", 10)
		require.NoError(t, err)
		got, err := r.agreement(0, c.value)
		require.NoError(t, err)
		require.Equal(t, c.want, got, "%.30s beside %v", c.value, c.golden)
	}
}

func traceOf(file *File) []Point {
	var points []Point
	for _, step := range file.Trace.Steps {
		points = append(points, Point{X: append([]string{}, step.X...)})
	}
	return points
}

func TestCheckFindsTheFirstStepThatDeparts(t *testing.T) {
	file, _ := kept(t, "schema1.json")
	trace := traceOf(file)
	report, err := file.Check(Result{Trace: trace}, 25)
	require.NoError(t, err)
	require.True(t, report.Passed)

	trace[2].X[1], trace[3].X[0] = "0.899559938", "2"
	for _, points := range [][]Point{trace, trace[1:]} {
		report, err = file.Check(Result{Trace: points}, 12)
		require.NoError(t, err)
		require.False(t, report.Passed)
		require.Equal(t, 3, report.Departure)
		require.Contains(t, report.Steps, Quantity{"x2", 3, file.Trace.Steps[2].X[1], "0.899559938", 9})
	}

	trace = traceOf(file)
	file.Trace = nil
	report, err = file.Check(Result{Trace: trace}, 20)
	require.NoError(t, err)
	require.True(t, report.Passed, "the last iterate stands for the answer")
	require.Len(t, report.Quantities, 3)
}

func TestCheckComparesOnlyFWhereTheMinimiserIsNotUnique(t *testing.T) {
	file, _ := kept(t, "schema1-not-unique.json")
	report, err := file.Check(Result{Point: Point{X: []string{"0", "77"}, F: Float64(1.0 / 3)}}, 15)
	require.NoError(t, err)
	require.True(t, report.Passed)
	_, err = file.Check(Result{Point: Point{X: []string{"0", "2"}}}, 15)
	require.ErrorContains(t, err, "the result has no f")
}

func TestCheckRefuses(t *testing.T) {
	file, _ := kept(t, "schema1.json")
	for want, result := range map[string]Result{
		"no x, no f and no trace":                            {},
		"x has length 1, but the golden file's has length 3": {Point: Point{X: []string{"1"}}},
		"step 2: the result's x has length 1":                {Trace: []Point{{F: "1"}, {X: []string{"1"}}}},
		`the result's f: "1,5" is not a decimal number`:      {Point: Point{F: "1,5"}},
	} {
		_, err := file.Check(result, 10)
		require.ErrorContains(t, err, want)
	}
	_, err := file.Check(Result{Point: Point{F: "2"}}, 26)
	require.ErrorContains(t, err, "ask for 1 to 25")
	_, err = new(File).Check(Result{Point: Point{F: "2"}}, 1)
	require.Error(t, err)
}

// FuzzParse seals whatever it makes, so that it gets past the checksum.
func FuzzParse(f *testing.F) {
	for _, name := range []string{"schema1.json", "schema1-not-unique.json"} {
		_, data := kept(f, name)
		f.Add(bytes.Join(bytes.Fields(data), nil), "1.5e-3")
	}
	f.Fuzz(func(t *testing.T, data []byte, number string) {
		tree, err := document.Parse(kind, data)
		if err != nil {
			return
		}
		tree["checksum"] = checksum(tree)
		sealed, err := json.Marshal(tree)
		require.NoError(t, err)
		file, err := Parse(sealed)
		if err != nil {
			return
		}
		point := Point{X: file.Solution.X, F: file.Solution.F}
		report, err := file.Check(Result{Point: point}, file.Settings.Digits)
		require.NoError(t, err)
		require.True(t, report.Passed)
		_, _ = file.Check(Result{Point: Point{F: number}, Trace: []Point{point, {F: number}}}, 1)
	})
}
