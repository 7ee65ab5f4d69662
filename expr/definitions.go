package expr

import (
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/crease-opt/crease/expr/internal/syntax"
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

var (
	plainName    = regexp.MustCompile(`^\pL[\pL0-9_]*$`)
	variableName = regexp.MustCompile(`^x(?:_?([0-9]+))?$`)
)

func (d Definitions) names() []string {
	names := slices.Collect(maps.Keys(d.Constants))
	names = slices.AppendSeq(names, maps.Keys(d.Vectors))
	names = slices.AppendSeq(names, maps.Keys(d.Matrices))
	slices.Sort(names)
	return names
}

func (d Definitions) check() error {
	names := d.names()
	for i, name := range names {
		switch {
		case !plainName.MatchString(name):
			return fmt.Errorf("%s cannot be a name: use a letter, then letters, digits and underscores", syntax.Quote(name))
		case variableName.MatchString(name) || name == "pi" || syntax.IsFunction(name):
			return fmt.Errorf("%s cannot be defined: formulas use that name already", syntax.Quote(name))
		case i > 0 && name == names[i-1]:
			return fmt.Errorf("%s is defined twice", syntax.Quote(name))
		}
	}
	return nil
}
