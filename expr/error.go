package expr

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// An Error is a fault at a place in a formula. One raised by evaluation wraps bigmath.ErrDomain,
// bigmath.ErrRange or tensor.ErrNotSmooth.
type Error struct {
	Line, Column int // from 1; columns count characters
	Message      string

	cause error
}

// Error returns the place and the message, on one line.
func (e *Error) Error() string {
	if e.Line > 1 {
		return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
	}
	return fmt.Sprintf("column %d: %s", e.Column, e.Message)
}

// Unwrap returns the cause, or nil.
func (e *Error) Unwrap() error { return e.cause }

// A source is the text of a formula. The places of its constraints follow, each one byte after the last text.
type source struct {
	text      string
	relations *[]string // or nil; a list here would keep formulas from being compared
	warnings  *[]string // likewise
	variables *[]string // their names, likewise
}

// warn adds warnings, which have places as faults do.
func (s *source) warn(doubts []error) {
	if len(doubts) > 0 {
		texts := num.Map(doubts, func(err error) string { return s.located(err).Error() })
		s.warnings = new(append(s.warned(), texts...))
	}
}

func (s source) warned() []string {
	if s.warnings == nil {
		return nil
	}
	return slices.Clone(*s.warnings)
}

// Warnings are about parts of the formula that may not mean what was meant, such as max(t=0..1, ...), which takes two
// values of t. Each starts with its place.
func (f *Formula) Warnings() []string { return f.warned() }

// Warnings are those of the formula, and then those of the constraints.
func (s *System) Warnings() []string { return s.warned() }

// located is the function of that name, and says in which constraint the fault lies.
func (s source) located(err error) error {
	fault, ok := errors.AsType[*syntax.Error](err)
	if !ok || int(fault.Pos) <= len(s.text) || s.relations == nil {
		return located(s.text, err)
	}
	moved := *fault
	moved.Pos -= int32(len(s.text) + 1)
	for _, relation := range *s.relations {
		if int(moved.Pos) <= len(relation) {
			return fmt.Errorf("the constraint %s: %w", numeral.Quote(relation), located(relation, &moved))
		}
		moved.Pos -= int32(len(relation) + 1)
	}
	return located(s.text, err)
}

// located turns a fault at a byte offset of text into an Error, and leaves other errors alone.
func located(text string, err error) error {
	var fault *syntax.Error
	if !errors.As(err, &fault) {
		return err
	}
	before := text[:min(int(fault.Pos), len(text))]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &Error{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(line),
		Message: fault.Message, cause: fault.Cause}
}
