package stored

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/golden"
)

// A name such as e or gamma has a meaning before it is defined, so the order of the definitions can matter.

// byMeaning splits definitions into those whose names are numbers already, and the others.
func byMeaning(list []certificate.Definition) (builtIn, others []certificate.Definition) {
	for _, d := range list {
		if _, err := expr.ParseNumber(d.Name); err == nil {
			builtIn = append(builtIn, d)
		} else {
			others = append(others, d)
		}
	}
	return builtIn, others
}

// agree reports whether a name has the same numbers in both.
func agree(a, b expr.Definitions, name string) bool {
	values := func(d expr.Definitions) bigmath.Vector {
		const comparedBits = 256
		all := slices.Concat([]expr.Number{d.Constants[name]}, d.Vectors[name], slices.Concat(d.Matrices[name]...))
		return expr.Values(all, comparedBits)
	}
	return num.Equal(values(a), values(b))
}

// InOrder lists definitions so that each comes after those that it uses. A built-in name waits for all that can do
// without it. One that parses too early shows that by its value.
func InOrder(defs expr.Definitions) (ordered []certificate.Definition, err error) {
	builtIn, others := byMeaning(TextsOf(defs).List())
	known := expr.Definitions{Variables: defs.Variables}
	take := func(d certificate.Definition) bool {
		if d.AddTo(&known) != nil {
			return false
		}
		if !agree(known, defs, d.Name) {
			delete(known.Constants, d.Name)
			delete(known.Vectors, d.Name)
			delete(known.Matrices, d.Name)
			return false
		}
		ordered = append(ordered, d)
		return true
	}
	for len(builtIn)+len(others) > 0 {
		before := len(others)
		if others = slices.DeleteFunc(others, take); len(others) < before {
			continue
		}
		i := slices.IndexFunc(builtIn, take)
		if i < 0 {
			return nil, fmt.Errorf("the text of %q does not give its value from the other definitions",
				slices.Concat(others, builtIn)[0].Name)
		}
		builtIn = slices.Delete(builtIn, i, i+1)
	}
	return ordered, nil
}

// Order returns the names for the Order of a golden file's problem, or nil if it is read rightly without one.
func Order(p golden.Problem, defs expr.Definitions) []string {
	nameOf := func(d certificate.Definition) string { return d.Name }
	read, err := definitions(p)
	differs := func(d certificate.Definition) bool { return !agree(read, defs, d.Name) }
	if err == nil && !slices.ContainsFunc(TextsOf(defs).List(), differs) {
		return nil
	}
	ordered, _ := InOrder(defs) // there is none for numbers that a program in Go made from other definitions
	return num.Map(ordered, nameOf)
}

// definitions parses those of a golden file. Unless it has an order, the built-in names are tried first, and each
// definition waits until it can be parsed.
func definitions(p golden.Problem) (defs expr.Definitions, err error) {
	defs.Variables = p.Variables
	texts := Texts{Constants: p.Constants, Vectors: p.Vectors, Matrices: p.Matrices, Formulas: p.Formulas}
	builtIn, others := byMeaning(texts.List())
	pending := slices.Concat(builtIn, others)
	slices.SortStableFunc(pending, func(a, b certificate.Definition) int {
		return slices.Index(p.Order, a.Name) - slices.Index(p.Order, b.Name)
	})
	for len(pending) > 0 {
		before := len(pending)
		pending = slices.DeleteFunc(pending, func(d certificate.Definition) bool {
			fault := d.AddTo(&defs)
			err = cmp.Or(fault, err)
			return fault == nil
		})
		if len(pending) == before {
			return defs, err
		}
	}
	return defs, nil
}
