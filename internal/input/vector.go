package input

import (
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Vector reads a point from the command line: constant formulas separated by commas, or a list of
// numbers as another tool prints it.
func Vector(text string) ([]expr.Number, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	plain, err := spelling.Point(text)
	if err != nil {
		return nil, err
	}
	xs, err := expr.ParseVector(plain)
	if err != nil && plain != text {
		return nil, fmt.Errorf("read as %s: %w", numeral.Quote(plain), err)
	}
	return xs, err
}

// Coordinates are those of a point, or some of them by name.
type Coordinates struct {
	Names   []string // or nil
	Numbers []expr.Number
}

// NamedVector is [Vector] for a point whose entries may have names, as in b1=500,b2=1e-4.
func NamedVector(text string) (c Coordinates, err error) {
	if err := checkLimits(text); err != nil {
		return c, err
	}
	var values []string
	if c.Names, values, err = spelling.Named(text); err != nil {
		return c, err
	} else if c.Names == nil {
		c.Numbers, err = Vector(text)
		return c, err
	}
	c.Numbers, err = num.Collect(len(values), func(i int) (expr.Number, error) {
		number, err := expr.ParseNumber(values[i])
		if err != nil {
			err = fmt.Errorf("%s: %w", c.Names[i], err)
		}
		return number, err
	})
	return c, err
}

// Bounds reads lower bounds from the command line for side −1, and upper ones for side 1.
func Bounds(text string, side int, defs expr.Definitions) ([]expr.Number, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	return defs.ParseBounds(text, side)
}
