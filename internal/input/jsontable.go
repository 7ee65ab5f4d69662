package input

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

type object = map[string]any

// member returns the value of the first of names that o has, in any letter case.
func member(o object, names ...string) any {
	keys := slices.Sorted(maps.Keys(o))
	for _, name := range names {
		for _, key := range keys {
			if strings.EqualFold(strings.TrimSpace(key), name) && o[key] != nil {
				return o[key]
			}
		}
	}
	return nil
}

// steps returns the list of steps that o has, or nil.
func steps(o object) []any {
	switch found := member(o, "trace", "history", "trajectory", "iterates", "steps", "iterations").(type) {
	case []any:
		return found
	case object:
		if inner := steps(found); inner != nil {
			return inner
		}
		return parallelRows(found)
	}
	return nil
}

// parallelRows turns lists of one length, such as {"k": [...], "error": [...]}, into one object a step.
func parallelRows(o object) []any {
	var rows []any
	for key, v := range o {
		if list, ok := v.([]any); ok && len(list) > 1 {
			for len(rows) < len(list) {
				rows = append(rows, object{})
			}
			for i, item := range list {
				rows[i].(object)[key] = item
			}
		}
	}
	return rows
}

func cellOf(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case json.Number:
		return string(v)
	case string:
		return strings.TrimSpace(spelling.Numbers(v))
	case bool:
		return fmt.Sprint(v)
	case []any:
		if len(v) == 1 {
			return cellOf(v[0])
		}
		return "[...]"
	}
	return "{...}"
}

// vectorOf returns the entries of a list, or of a matrix of one row, or nil for anything else.
func vectorOf(v any) []any {
	list, _ := v.([]any)
	if len(list) == 1 {
		if inner := vectorOf(list[0]); inner != nil {
			return inner
		}
	}
	return list
}

// namedCells returns the cells of one step: an object, a vector or a number. Nameless ones have their index as a key.
func namedCells(step any) (names, cells []string) {
	o, isObject := step.(object)
	if !isObject {
		items := vectorOf(step)
		if items == nil {
			items = []any{step}
		}
		for i, item := range items {
			names, cells = append(names, fmt.Sprint("\x00", i)), append(cells, cellOf(item))
		}
		return names, cells
	}
	for _, key := range slices.Sorted(maps.Keys(o)) {
		if items := vectorOf(o[key]); len(items) > 0 && roleOf(key) == point {
			names, cells = append(names, coordinateNames(len(items))...), append(cells, num.Map(items, cellOf)...)
		} else if _, nested := o[key].(object); !nested {
			names, cells = append(names, key), append(cells, cellOf(o[key]))
		}
	}
	return names, cells
}

// jsonTable makes a row of each step.
func jsonTable(steps []any, mark Mark) (*table, error) {
	t := &table{unit: "entry", mark: mark, forced: mark != 0}
	at := map[string]int{}
	for i, step := range steps {
		t.places = append(t.places, i+1)
		names, cells := namedCells(step)
		for j, name := range names {
			if _, ok := at[name]; !ok {
				if (len(t.columns)+1)*len(steps) > 4*MaxValues {
					return nil, fmt.Errorf("so many different keys pass the limit of %d values", MaxValues)
				}
				at[name] = len(t.columns)
				c := column{number: len(t.columns) + 1, cells: make([]string, len(steps))}
				if !strings.HasPrefix(name, "\x00") {
					c.name = name
				}
				t.columns = append(t.columns, c)
			}
			cell := &t.columns[at[name]].cells[i]
			if *cell != "" {
				return nil, fmt.Errorf("%s has more than one x", t.place(i))
			}
			*cell = cells[j]
		}
	}
	return t, t.dropWords()
}
