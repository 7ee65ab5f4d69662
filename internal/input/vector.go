package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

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

// SavedPoint reads the x of a saved result, or the last of a trace. JSON brings the names of its variables; any other
// file may use those that are given.
func SavedPoint(text string, variables []string, mark Mark) (c Coordinates, err error) {
	if c, err = NamedVector(text); err == nil && c.Names != nil && !slices.ContainsFunc(c.Names, isValue) {
		return c, nil
	}
	var saved struct {
		Variables, X []string
		Problem      json.RawMessage
	}
	// Only crease's own JSON fits. Its problem is an object in a golden file, and the f of a certificate is no number.
	if json.Unmarshal(strictJSON(text), &saved) != nil || len(saved.X) == 0 {
		_ = json.Unmarshal(saved.Problem, &saved)
		if saved.X, err = lastPoint(text, Expected{Length: len(variables), Variables: variables}, mark); err != nil {
			return c, err
		}
	}
	if c.Names = saved.Variables; c.Names != nil && len(c.Names) != len(saved.X) {
		return c, fmt.Errorf("it names %d variables, but x has %d entries", len(c.Names), len(saved.X))
	}
	c.Numbers, err = Vector(strings.Join(saved.X, ","))
	return c, err
}

func lastPoint(text string, want Expected, mark Mark) ([]string, error) {
	result, _, err := Result(text, want, mark)
	if len(result.X) == 0 && len(result.Trace) > 0 {
		result.Point = result.Trace[len(result.Trace)-1]
	}
	if err == nil && len(result.X) == 0 {
		err = errors.New("it has no x")
	}
	return result.X, err
}

func isValue(name string) bool { return roleOf(name) == value }

// Bounds reads lower bounds from the command line for side −1, and upper ones for side 1.
func Bounds(text string, side int, defs expr.Definitions) ([]expr.Number, error) {
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	return defs.ParseBounds(text, side)
}
