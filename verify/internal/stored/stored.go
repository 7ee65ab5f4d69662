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
