package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// constraintFormula returns the c of one constraint, given its [expr.Constraint] text. That is a single comparison, and
// then any intervals and the values of any indices, as in "x[i]*t <= 1, t in [0,1], i=2".
func constraintFormula(text string) string {
	parts := spelling.Split(text, ',')
	words := spelling.Split(parts[0], ' ')
	at := slices.IndexFunc(words, func(w string) bool { return w == "<=" || w == ">=" || w == "=" })
	if at < 0 {
		return text // which is no formula, and so gives an error
	}
	left, right := strings.Join(words[:at], " "), strings.Join(words[at+1:], " ")
	if words[at] == ">=" {
		left, right = right, left
	}
	c := "(" + left + ") - (" + right + ")"
	isIndex := func(part string) bool { return !strings.Contains(part, " in ") }
	if intervals := slices.DeleteFunc(slices.Clone(parts[1:]), isIndex); len(intervals) > 0 {
		c = "max(" + strings.Join(intervals, ", ") + ", " + c + ")"
	}
	for _, part := range slices.Backward(parts[1:]) {
		if _, value, _ := strings.Cut(part, "="); isIndex(part) {
			c = "sum(" + part + ".." + value + ", " + c + ")"
		}
	}
	return c
}

// inConstraint names the constraint in which an error arose. That takes the place of a column, which would be one of
// the constraintFormula.
func inConstraint(c expr.Constraint, err error) error {
	if err == nil {
		return nil
	}
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		err = unplacedError{fault}
	}
	return fmt.Errorf("the constraint %s: %w", numeral.Quote(c.Text), err)
}

type unplacedError struct{ fault *expr.Error }

func (e unplacedError) Error() string { return e.fault.Message }
func (e unplacedError) Unwrap() error { return e.fault }
