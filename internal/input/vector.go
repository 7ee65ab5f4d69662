package input

import (
	"fmt"

	"github.com/crease-opt/crease/expr"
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

// Bounds reads lower bounds from the command line for side −1, and upper ones for side 1.
func Bounds(text string, side int, defs expr.Definitions) ([]expr.Number, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	return defs.ParseBounds(text, side)
}
