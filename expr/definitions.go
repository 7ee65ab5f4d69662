package expr

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"unicode"

	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Definitions are named data for a formula. It reads a vector as t[i] and a matrix as A[i,j], counting
// from 1. len(t) is the length of a vector, and len(A) the number of rows of a matrix. Without an index, a name
// stands for all its entries, as in norm(A*x - b).
//
// The names of the variables, of pi and of the basic functions are taken. n, e and the names of the other functions,
// such as gamma and norm, may be given another meaning.
type Definitions struct {
	Constants map[string]Number
	Vectors   map[string][]Number
	Matrices  map[string][][]Number

	// Formulas may use the variables and all other names, and may be vectors or matrices: "K" may be "[[x1, x2]]", and
	// "Acl" then "A + B*K*C". Each is compiled where it is first used.
	Formulas map[string]string

	// Variables, unless it is nil, names the variables in their order, and frees x and x1 to xn for other uses. If the
	// names are like b1 to bn, then b is their vector.
	Variables []string
}

// ErrNotNumber is wrapped by the error of [Definitions.ParseNumber] for a formula that needs the variables or has
// several entries, and so belongs among the Formulas.
var ErrNotNumber = errors.New("the formula is no single number")

func isPlainName(name string) bool {
	for i, r := range name {
		if !unicode.IsLetter(r) && (i == 0 || r != '_' && (r < '0' || r > '9')) {
			return false
		}
	}
	return name != ""
}

// isTaken reports whether a name has a meaning that neither a definition nor an index may change.
func (d Definitions) isTaken(name string) bool {
	_, isVariable := variableNumber(name)
	return d.Variables == nil && (isVariable || name == "x") || name == "pi" || syntax.IsReserved(name)
}

func (d Definitions) names() []string {
	names := slices.Collect(maps.Keys(d.Constants))
	names = slices.AppendSeq(names, maps.Keys(d.Vectors))
	names = slices.AppendSeq(names, maps.Keys(d.Matrices))
	names = slices.AppendSeq(names, maps.Keys(d.Formulas))
	names = append(names, d.Variables...)
	slices.Sort(names)
	return names
}

// IsEmpty reports whether nothing is defined.
func (d Definitions) IsEmpty() bool {
	return len(d.Constants)+len(d.Vectors)+len(d.Matrices)+len(d.Formulas)+len(d.Variables) == 0
}

// check takes the number of variables, or 0 for a constant formula.
func (d Definitions) check(n int) error {
	if count := len(d.Variables); d.Variables != nil && (count == 0 || n > 0 && count != n) {
		return fmt.Errorf("there are %d names for %d variables", count, n)
	}
	if d.IsEmpty() {
		return nil
	}
	names := d.names()
	for i, name := range names {
		switch {
		case !isPlainName(name):
			return fmt.Errorf("%s cannot be a name: use a letter, then letters, digits and underscores",
				numeral.Quote(name))
		case d.isTaken(name):
			return fmt.Errorf("%s cannot be defined: formulas use that name already", numeral.Quote(name))
		case i > 0 && name == names[i-1]:
			return fmt.Errorf("%s is defined twice", numeral.Quote(name))
		}
	}
	return nil
}
