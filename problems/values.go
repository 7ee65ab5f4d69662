package problems

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

func (p *Problem) beginDefinitions() {
	if d := &p.Definitions; d.Constants == nil {
		d.Constants, d.Vectors = map[string]expr.Number{}, map[string][]expr.Number{}
		d.Matrices, d.Formulas = map[string][][]expr.Number{}, map[string]string{}
	}
}

// define adds a constant, a vector or a matrix, whichever the value is. If it needs the variables, or a formula in it
// has several entries, it is kept as a formula.
func (p *Problem) define(name string, v value) error {
	d := &p.Definitions
	p.beginDefinitions()
	p.defined = append(p.defined, name)
	// Formulas rule on which names are allowed.
	_, err := expr.Definitions{Constants: map[string]expr.Number{name: {}}, Variables: d.Variables}.ParseNumber("0")
	if err != nil {
		return err
	}
	isFormula := false
	entry := func(item value) (expr.Number, error) {
		number, err := item.number(*d)
		if errors.Is(err, expr.ErrNotNumber) {
			isFormula, err = true, nil
		}
		return number, err
	}
	var rows [][]expr.Number
	isMatrix := len(v.items) > 0 && v.items[0].isList
	switch {
	case isMatrix:
		rows, err = v.matrix(entry)
	case v.isList:
		rows = make([][]expr.Number, 1)
		rows[0], err = v.list(entry)
	default:
		rows = [][]expr.Number{{{}}}
		rows[0][0], err = entry(v)
	}
	switch {
	case err != nil:
	case isFormula:
		d.Formulas[name] = v.formula(*d)
	case isMatrix:
		d.Matrices[name] = rows
	case v.isList:
		d.Vectors[name] = rows[0]
	default:
		d.Constants[name] = rows[0][0]
	}
	return err
}

// formula returns a value whose entries have been read as one formula.
func (v value) formula(defs expr.Definitions) string {
	if !v.isList {
		return v.text
	}
	return "[" + strings.Join(num.Map(v.items, func(item value) string {
		text := strings.TrimSpace(item.formula(defs))
		if number, err := item.number(defs); err == nil {
			text = number.String() // without another tool's spelling
		}
		if strings.Contains(text, "#") { // a comment runs to the end of its line
			text += "\n"
		}
		if !item.isList && strings.ContainsAny(text, "[{") && !unicode.IsLetter(rune(text[0])) { // it is no row
			return "(" + text + ")"
		}
		return text
	}), ", ") + "]"
}

func (v value) number(defs expr.Definitions) (expr.Number, error) {
	switch _, isDecimal := numeral.Plain.Read(v.text); {
	case v.isList:
		return expr.Number{}, errors.New("expected a number, not a list")
	case isDecimal: // it uses no name, so the names need no check
		return expr.ParseNumber(v.text)
	}
	text, err := withPoint(v.text)
	if err != nil {
		return expr.Number{}, err
	}
	return readNumber(text, defs)
}

// readNumber reads a constant formula or, failing that, a number as another tool prints it. The formula comes first
// because 1.5f-3 is one where f is a constant.
func readNumber(text string, defs expr.Definitions) (expr.Number, error) {
	number, err := defs.ParseNumber(text)
	if err != nil {
		if plain, ok := printedNumber(text); ok {
			return expr.ParseNumber(plain)
		}
	}
	return number, err
}

// printedNumber respells a number as another tool prints it. One with a comma is left to withPoint.
func printedNumber(text string) (plain string, ok bool) {
	if strings.Contains(spelling.Unwrap(text), ",") {
		return "", false
	}
	return spelling.Entry(text)
}

func (v value) vector(defs expr.Definitions) ([]expr.Number, error) {
	return v.list(func(item value) (expr.Number, error) { return item.number(defs) })
}

func (v value) list(read func(item value) (expr.Number, error)) ([]expr.Number, error) {
	if len(v.items) == 0 {
		return nil, errors.New("expected a list of at least one number")
	}
	vector := make([]expr.Number, len(v.items))
	for i, item := range v.items {
		var err error
		if vector[i], err = read(item); err != nil {
			return nil, fmt.Errorf("entry %d: %w", i+1, err)
		}
	}
	return vector, nil
}

func (v value) matrix(read func(item value) (expr.Number, error)) ([][]expr.Number, error) {
	matrix := make([][]expr.Number, len(v.items))
	for i, row := range v.items {
		var err error
		if matrix[i], err = row.list(read); err != nil {
			return nil, fmt.Errorf("row %d: %w", i+1, err)
		}
		if len(matrix[i]) != len(matrix[0]) {
			return nil, fmt.Errorf("row %d has length %d, but row 1 has length %d", i+1, len(matrix[i]), len(matrix[0]))
		}
	}
	return matrix, nil
}

// mentions reports whether a name occurs in the value.
func (v value) mentions(name string) bool {
	return slices.Contains(spelling.Words(v.text), name) ||
		slices.ContainsFunc(v.items, func(item value) bool { return item.mentions(name) })
}
