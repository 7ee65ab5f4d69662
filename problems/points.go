package problems

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// pointKeys have an entry for each variable. They may be tables, as in x0 = { b1 = 500, b2 = 1e-4 }.
var pointKeys = strings.Fields("x0 xstar lower upper")

// addCoordinate files an entry of such a table, in the form that the command line has for it.
func (d *document) addCoordinate(key string, e entry) error {
	whole, begun := d.top[key]
	text, err := withPoint(e.value.text)
	switch {
	case e.value.isList:
		return fmt.Errorf("%s: expected a number, not a list", e.key)
	case err != nil:
		return fmt.Errorf("%s: %w", e.key, err)
	case begun && whole.table == "":
		return fmt.Errorf("%s was already given on line %d", key, whole.line)
	case begun:
		whole.value.text += ", "
	default:
		whole = entry{table: key, key: key, line: e.line}
	}
	whole.value.text += e.key + " = " + text
	d.top[key] = whole
	return nil
}

// variables returns the names that the start gives them, or nil.
func (d *document) variables() ([]string, error) {
	names, _, err := spelling.Named(d.top["x0"].value.text)
	if err == nil && names != nil {
		_, err = expr.ParseWith("0", len(names), expr.Definitions{Variables: names}) // formulas rule on names
	}
	return names, d.top["x0"].wrap(err)
}

// point reads a vector, which may also be written as on the command line: one number, "1, 2", "1,5; 2" or "a=1, b=2".
func (v value) point(defs expr.Definitions) ([]expr.Number, error) {
	if v.isList {
		return v.vector(defs)
	}
	if names, texts, err := spelling.Named(v.text); err != nil {
		return nil, err
	} else if names != nil {
		return namedPoint(names, texts, defs)
	}
	if strings.Contains(v.text, ";") && !strings.ContainsAny(v.text, "[{") {
		item := func(entry string) value { return value{text: strings.TrimSpace(entry)} }
		return value{items: num.Map(strings.Split(v.text, ";"), item)}.vector(defs)
	}
	if number, err := v.number(defs); err == nil && !hasComma(v.text) {
		return []expr.Number{number}, nil
	}
	plain, err := spelling.Point(v.text)
	if err != nil {
		return nil, err
	}
	return expr.ParseVector(plain)
}

func namedPoint(names, texts []string, defs expr.Definitions) ([]expr.Number, error) {
	n := max(len(names), len(defs.Variables))
	texts, err := spelling.Arrange(make([]string, n), defs.Variables, names, texts)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(texts, ""); i >= 0 {
		return nil, fmt.Errorf("%s has no value", numeral.Variable(defs.Variables, i, n))
	}
	return value{items: num.Map(texts, func(text string) value { return value{text: text} })}.vector(defs)
}

// startLine writes the start, with the names of the variables if they have any.
func (p *Problem) startLine() string {
	names := p.Definitions.Variables
	if len(names) != len(p.Start) {
		return "x0 = " + list(p.Start)
	}
	entries := num.Build(len(names), func(i int) string {
		return keyOf(names[i]) + " = " + scalar(p.Start[i].String())
	})
	return "x0 = { " + strings.Join(entries, ", ") + " }"
}
