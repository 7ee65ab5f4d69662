package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/problems"
)

// looksLikeFile matches a path with an ending, which no list of numbers is.
var looksLikeFile = spelling.Lazily(`^[^=]*[^=*+(,]\.\pL\w+$`)

// point reads a flag that gives a point: numbers, named or not, or else the file of a saved result. variables are the
// names that are known already.
func (r *flagReader) point(f flag, variables []string) input.Coordinates {
	return parseFlag(r, f, func(text string) (input.Coordinates, error) {
		point, err := input.NamedVector(text)
		if err == nil {
			return point, nil
		}
		if _, missing := os.Stat(text); missing != nil && text != "-" && !looksLikeFile().MatchString(text) {
			return point, err
		}
		saved, err := input.ReadText(text, r.cmd.InOrStdin())
		if err != nil {
			return point, err
		}
		if point, err = input.SavedPoint(saved, variables, readMark(r)); err != nil {
			err = fmt.Errorf("%s: %w", input.Name(text), err)
		}
		return point, err
	})
}

// pointOf reads a point for a problem. A variable that a list by name leaves out keeps its value in base, if any.
func (r *flagReader) pointOf(p *problems.Problem, f flag, base []expr.Number) []expr.Number {
	n, variables := p.Oracle.Dim(), p.Definitions.Variables
	typed := r.point(f, variables)
	if r.err != nil {
		return nil
	}
	if typed.Names == nil {
		if len(typed.Numbers) != n {
			r.fail(f, fmt.Errorf("it has %s, but the function has %s",
				count(len(typed.Numbers), "number"), count(n, "variable")))
		}
		return typed.Numbers
	}
	if base == nil {
		base = make([]expr.Number, n)
	}
	point, err := spelling.Arrange(base, variables, typed.Names, typed.Numbers)
	if i := slices.IndexFunc(point, func(x expr.Number) bool { return !x.IsSet() }); i >= 0 {
		err = fmt.Errorf("%s has no value", numeral.Variable(variables, i, n))
	}
	r.fail(f, err)
	return point
}

// namedList writes a point as --x0 takes it.
func namedList(variables []string, point []expr.Number) string {
	entries := numeral.Texts(point)
	for i, name := range variables {
		entries[i] = name + "=" + entries[i]
	}
	return strings.Join(entries, ",")
}
