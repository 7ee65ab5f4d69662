// Package syntax turns the text of a formula into a tree. It knows the notations of other tools, but no names.
package syntax

import "fmt"

// The limits on the text of a formula.
const (
	MaxLength  = 16 << 20 // bytes
	MaxNesting = 1000     // brackets, calls, signs and powers inside each other
)

// Kind is the kind of a Node.
type Kind uint8

// The kinds of nodes, with what their fields hold.
const (
	Number    Kind = iota // Text is digits with an optional point, then an optional "e" and exponent
	Name                  // Text
	Sum                   // Args; those marked Inverse are subtracted
	Product               // Args; those marked Inverse divide
	Power                 // Args[0]^Args[1]
	Call                  // Text(Args...)
	Index                 // Text[Args...]
	Range                 // Text=Args[0]..Args[1], as an argument of a Call
	Interval              // Text in [Args[0], Args[1]], likewise
	List                  // [Args...]
	Matrix                // Args are its rows, each a List
	Transpose             // Args[0]'
	Part                  // (Args[0])[Args[1:]...]
	Span                  // Args[0]..Args[1] as a subscript; a lone ":" has no Args
)

// A Style is a way to write an operator, which matters for vectors and matrices alone.
type Style uint8

// The styles.
const (
	Plain    Style = iota
	Dotted         // .*, ./, .^ and f.( act on each entry
	Python         // @ and **
	lopsided       // a sign with a space before it and none after, which in MATLAB starts an entry
)

// A Node is a part of a formula.
type Node struct {
	Kind    Kind
	Inverse bool  // its role in the Sum or Product above it
	Style   Style // of the operator or the bracket before it
	Pos     int32 // byte offset in the text
	Text    string
	Args    []*Node
}

// An Error is a fault at a byte offset of the text.
type Error struct {
	Pos     int32
	Message string
	Cause   error // what errors.Is finds, or nil
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.Cause }

// Errorf returns an Error without a cause.
func Errorf(pos int32, format string, args ...any) error {
	return &Error{Pos: pos, Message: fmt.Sprintf(format, args...)}
}
