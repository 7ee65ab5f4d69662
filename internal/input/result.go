package input

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/verify/golden"
)

// Expected is what a golden file says about the shape of a result.
type Expected struct {
	Length int  // of x
	Trace  bool // the file has one

	Multipliers bool // the file has constraints

	Variables []string // their names, or nil
}

// Result reads another solver's answer or trace. The notes tell how anything doubtful was read.
func Result(text string, want Expected, mark Mark) (result golden.Result, notes []string, err error) {
	if err := checkLimits(text); err != nil {
		return result, nil, err
	}
	if text = withPlainTrace(withCoordinates(text, want.Variables)); objectStart(text) >= 0 {
		result, err = jsonResult(text, want, mark)
		return result, nil, err
	}
	lines, err := splitLines(text, 1)
	if err != nil {
		return result, nil, err
	}
	t, err := labelledTable(lines, want.Length, mark)
	if t == nil && err == nil {
		t, err = parseTable(lines, reading{mark: mark, length: want.Length})
	}
	if err != nil {
		return result, nil, err
	}
	result, err = t.result(want)
	return result, t.notes, err
}

// withCoordinates writes x1 to xn for the names of the variables, in a text that has them all. JSON with a list
// called x needs none.
func withCoordinates(text string, variables []string) string {
	if variables == nil || listCalledX().MatchString(text) {
		return text
	}
	coordinates := coordinateNames(len(variables))
	seen := map[string]bool{}
	renamed := word().ReplaceAllStringFunc(text, func(name string) string {
		if i := slices.Index(variables, name); i >= 0 {
			seen[name] = true
			return coordinates[i]
		}
		return name
	})
	if len(seen) < len(variables) {
		return text
	}
	return renamed
}

var (
	word        = spelling.Lazily(`[\pL\d_]+(?:\.[\pL\d_]*)?`) // with a point, so that the e of 1.e-3 is no name
	listCalledX = spelling.Lazily(`["']x["']\s*:\s*\[`)
)

func jsonResult(text string, want Expected, mark Mark) (golden.Result, error) {
	root, err := parseJSON(text)
	if err != nil {
		return golden.Result{}, err
	}
	read := func(steps []any, want Expected) (golden.Result, error) {
		t, err := jsonTable(steps, mark)
		if err != nil {
			return golden.Result{}, err
		}
		return t.result(want)
	}
	o, isObject := root.(object)
	if !isObject {
		list, _ := root.([]any)
		return read(list, want)
	}

	var result golden.Result
	trace := steps(o)
	if inner, ok := member(o, "solution", "result").(object); ok {
		o = inner
	}
	answer := maps.Clone(o)
	if byName, ok := o["x"].(object); ok {
		delete(answer, "x")
		maps.Copy(answer, byName)
	}
	maps.DeleteFunc(answer, func(key string, v any) bool {
		return roleOf(key) != point && roleOf(key) != value || v == nil || strings.EqualFold(key, "iterates")
	})
	if isHistory(answer, want) && trace == nil {
		trace, answer = parallelRows(answer), nil
	}
	if len(answer) == 0 && len(trace) == 0 {
		return result, errors.New(`the JSON has no "x", "f" or "trace"`)
	}
	if len(answer) > 0 {
		if result, err = read([]any{preferPlainNames(answer)}, want); err != nil {
			return result, errors.New(strings.TrimPrefix(err.Error(), "entry 1: "))
		}
	}
	if list, _ := member(o, "multipliers").([]any); want.Multipliers && len(list) > 0 && !slices.Contains(list, nil) {
		multipliers, err := read([]any{object{"x": list}}, Expected{Length: len(list)})
		if result.Multipliers = multipliers.X; err != nil {
			return result, fmt.Errorf("in the multipliers, %s", strings.TrimPrefix(err.Error(), "entry 1: "))
		}
	}
	if len(trace) > 0 {
		t, err := jsonTable(trace, mark)
		if err == nil {
			result.Trace, err = t.points(want.Length)
		}
		if err != nil && (want.Trace || len(answer) == 0) {
			return result, fmt.Errorf("in the trace, %w", err)
		}
	}
	return result, nil
}

// preferPlainNames drops keys like "x0" and "cost" where there is an "x" or an "f".
func preferPlainNames(answer object) object {
	kept := object{}
	for key, v := range answer {
		plain := map[role]string{point: "x", value: "f"}[roleOf(key)]
		if strings.EqualFold(key, plain) || member(answer, plain) == nil {
			kept[key] = v
		}
	}
	return kept
}

// isHistory reports whether x or f in an object has a value for each step.
func isHistory(answer object, want Expected) bool {
	for key, v := range answer {
		list, _ := v.([]any)
		if len(list) > 1 && (roleOf(key) == value || len(vectorOf(list[0])) > 1 || want.Length == 1 && want.Trace) {
			return true
		}
	}
	return false
}

// label matches "x = ...", "fun: ..." and "x2,...": a name, and then numbers or the end of the line.
var label = spelling.Lazily(`^\s*"?(\pL[\pL\d_*\[\]() ]*?)"?\s*(?:[=:]\s*(.*)|[,;\s]\s*("?[-+.\d\[].*))$`)

// labelledTable reads text in which x and f stand once each, after their names. It returns nil for other text.
func labelledTable(lines []line, length int, mark Mark) (*table, error) {
	var names []string
	var sections [][]line
	inSection := false
	for _, l := range lines {
		parts := []string(nil)
		if !l.comment && strings.ContainsFunc(l.text[:min(len(l.text), 20)], isLetter) {
			parts = label().FindStringSubmatch(l.text)
		}
		if parts != nil {
			r := roleOf(parts[1])
			l.text = strings.TrimRight(parts[2]+parts[3], " ,;")
			if inSection = r == point || r == value; inSection {
				if slices.Contains(names, parts[1]) ||
					strings.ContainsAny(l.text, "=:") && !strings.HasSuffix(l.text, ":") {
					return nil, nil
				}
				names, sections = append(names, parts[1]), append(sections, nil)
			}
		}
		if inSection && l.text != "" {
			sections[len(sections)-1] = append(sections[len(sections)-1], l)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}

	whole := &table{unit: "line", mark: mark, forced: mark != 0}
	for i, name := range names {
		r, index := classify(name)
		isVector := r == point && index == 0
		if name == "x0" && slices.Contains(names, "x") {
			continue
		}
		count := 1
		if isVector {
			count = length
		}
		t, err := parseTable(sections[i], reading{mark: mark, length: count})
		if err != nil {
			return nil, fmt.Errorf("after %s: %w", numeral.Quote(name), err)
		}
		if len(t.places) == 1 {
			t = t.transposed()
		}
		cells := t.columns[0].cells
		if len(t.columns) > 1 || !isVector && len(cells) > 1 {
			return nil, nil
		}
		own := []string{name}
		if isVector {
			own = coordinateNames(len(cells))
		}
		for j, cell := range cells {
			if _, err := t.number(t.columns[0], j); err != nil {
				return nil, err
			}
			whole.columns = append(whole.columns, column{name: own[j], cells: []string{cell}})
		}
		whole.places, whole.notes = t.places[:1], append(whole.notes, t.notes...)
	}
	return whole, nil
}

func isLetter(r rune) bool { return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' }

// result tells an answer from a trace.
func (t *table) result(want Expected) (golden.Result, error) {
	if len(t.columns) != want.Length || len(t.columns) == 2 && len(t.places) == 2 || len(t.withRole(counter)) > 0 {
		if err := t.dropCounter(); err != nil {
			return golden.Result{}, err
		}
	}
	if only := t.columns[0]; len(t.columns) == 1 && len(t.places) > 1 {
		r, index := classify(only.name)
		isTrace := want.Trace && want.Length == 1 || r == value && !strings.HasPrefix(simplified(only.name), "value")
		if !isTrace && index == 0 { // x, written as a column
			x, err := num.Collect(len(t.places), func(row int) (string, error) { return t.number(only, row) })
			return golden.Result{Point: golden.Point{X: x}}, err
		}
	}
	points, err := t.points(want.Length)
	if len(points) == 1 {
		return golden.Result{Point: points[0]}, err
	}
	return golden.Result{Trace: points}, err
}

// points returns x and f of each row. Without names, every column but a step number is a coordinate.
func (t *table) points(length int) ([]golden.Point, error) {
	x, err := t.coordinates()
	if err != nil {
		return nil, err
	}
	f := t.withRole(value)
	if len(f) > 1 {
		return nil, fmt.Errorf("each of %s may be f; keep one", titles(f))
	}
	if len(x) == 0 {
		if len(t.columns) != length {
			if err := t.dropCounter(); err != nil {
				return nil, err
			}
		}
		if x = t.withRole(unknown); len(f) > 0 && len(x) > 0 {
			t.notes = append(t.notes, "no column is named as x, so only f was read")
			x = nil
		}
	}
	if len(x)+len(f) == 0 {
		return nil, fmt.Errorf("it has no x and no f, only %s", titles(t.columns))
	}
	return num.Collect(len(t.places), func(row int) (golden.Point, error) {
		numbers, err := t.numbers(slices.Concat(x, f), row)
		return golden.Point{X: numbers[:len(x)], F: strings.Join(numbers[len(x):], "")}, err
	})
}
