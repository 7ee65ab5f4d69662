// Package stored turns a user's definitions into the text of golden files and certificates, and back.
package stored

import (
	"maps"
	"slices"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/golden"
)

// Texts are definitions as they were typed.
type Texts struct {
	Constants map[string]string
	Vectors   map[string][]string
	Matrices  map[string][][]string
	Formulas  map[string]string
}

// TextsOf returns those of the definitions.
func TextsOf(defs expr.Definitions) Texts {
	t := Texts{map[string]string{}, map[string][]string{}, map[string][][]string{}, maps.Clone(defs.Formulas)}
	for name, x := range defs.Constants {
		t.Constants[name] = x.String()
	}
	for name, xs := range defs.Vectors {
		t.Vectors[name] = numeral.Texts(xs)
	}
	for name, rows := range defs.Matrices {
		t.Matrices[name] = num.Map(rows, numeral.Texts)
	}
	return t
}

// List returns the constants, vectors, matrices and formulas, each by name. One may use another that comes later.
func (t Texts) List() (list []certificate.Definition) {
	for _, name := range slices.Sorted(maps.Keys(t.Constants)) {
		list = append(list, certificate.Definition{Name: name, Constant: t.Constants[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(t.Vectors)) {
		list = append(list, certificate.Definition{Name: name, Vector: t.Vectors[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(t.Matrices)) {
		list = append(list, certificate.Definition{Name: name, Matrix: t.Matrices[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(t.Formulas)) {
		list = append(list, certificate.Definition{Name: name, Formula: t.Formulas[name]})
	}
	return list
}

// Constraints returns those of a golden file, with all its definitions.
func Constraints(p golden.Problem) (expr.Constraints, error) {
	defs, err := definitions(p)
	if err != nil {
		return expr.Constraints{}, err
	}
	return certificate.Constraints{Lower: p.Lower, Upper: p.Upper, SubjectTo: p.SubjectTo}.Parse(defs)
}

// definitions parses those of a golden file, which keeps no order. Each waits until it can be parsed. The name e
// has a meaning before it is defined, so it is tried first.
func definitions(p golden.Problem) (defs expr.Definitions, err error) {
	defs.Variables = p.Variables
	pending := Texts{Constants: p.Constants, Vectors: p.Vectors, Matrices: p.Matrices, Formulas: p.Formulas}.List()
	if i := slices.IndexFunc(pending, func(d certificate.Definition) bool { return d.Name == "e" }); i >= 0 {
		pending = slices.Concat(pending[i:i+1], pending[:i], pending[i+1:])
	}
	for len(pending) > 0 {
		before := len(pending)
		pending = slices.DeleteFunc(pending, func(d certificate.Definition) bool {
			err = d.AddTo(&defs)
			return err == nil
		})
		if len(pending) == before {
			return defs, err
		}
	}
	return defs, nil
}
