package expr

import (
	"fmt"
	"maps"
	"slices"
	"unicode"

	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Definitions are named data for a formula. It reads a vector as t[i] and a matrix as A[i,j], counting
// from 1. len(t) is the length of a vector, and len(A) the number of rows of a matrix.
//
// The names of the variables, of pi and of the functions are taken. n and e may be given another meaning.
type Definitions struct {
	Constants map[string]Number
	Vectors   map[string][]Number
	Matrices  map[string][][]Number
}

func isPlainName(name string) bool {
	for i, r := range name {
		if !unicode.IsLetter(r) && (i == 0 || r != '_' && (r < '0' || r > '9')) {
			return false
		}
	}
	return name != ""
}

// isTaken reports whether a name has a meaning that neither a definition nor an index may change.
func isTaken(name string) bool {
	_, isVariable := variableNumber(name)
	return isVariable || name == "x" || name == "pi" || syntax.IsFunction(name)
}

func (d Definitions) names() []string {
	names := slices.Collect(maps.Keys(d.Constants))
	names = slices.AppendSeq(names, maps.Keys(d.Vectors))
	names = slices.AppendSeq(names, maps.Keys(d.Matrices))
	slices.Sort(names)
	return names
}

// IsEmpty reports whether nothing is defined.
func (d Definitions) IsEmpty() bool { return len(d.Constants)+len(d.Vectors)+len(d.Matrices) == 0 }

func (d Definitions) check() error {
	if d.IsEmpty() {
		return nil
	}
	names := d.names()
	for i, name := range names {
		switch {
		case !isPlainName(name):
			return fmt.Errorf("%s cannot be a name: use a letter, then letters, digits and underscores",
				numeral.Quote(name))
		case isTaken(name):
			return fmt.Errorf("%s cannot be defined: formulas use that name already", numeral.Quote(name))
		case i > 0 && name == names[i-1]:
			return fmt.Errorf("%s is defined twice", numeral.Quote(name))
		}
	}
	return nil
}
