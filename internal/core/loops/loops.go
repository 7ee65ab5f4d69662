// Package loops holds a formula as arithmetic on single numbers, with its indexed forms, vectors and matrices as loops.
// Package expr makes one, and package export writes it in another language. Subscripts count from 1.
package loops

import "slices"

// A Problem is a function and its constraints.
type Problem struct {
	F, Constraints Function
	Tables         []*Array // those that either has read
}

// A Function gives values one after the other.
type Function struct {
	Stored []*Array // are computed first, in this order
	Fills  []Fill
}

// A Fill gives its values for each pass of some loops, the outermost first.
type Fill struct {
	Loops  []*Loop
	At     []*Expr // the subscripts of the one value, in an Array
	Values []*Expr
}

// An Array is a named number, vector or matrix. It is a table of constants, or else it is stored: it starts as zeros,
// and its Fills compute its entries.
type Array struct {
	Name   string  // a wish, or ""
	Shape  []*Expr // a length for each subscript
	Table  [][]float64
	Fills  []Fill
	Varies bool
}

// A Loop runs an index over whole numbers.
type Loop struct {
	Name     string // a wish, or ""
	From, To *Expr
	Stored   []*Array // are computed first in each pass
}

// An Op is the kind of an Expr.
type Op uint8

// The kinds, with what their fields hold.
const (
	Number   Op = iota // Value, which is not negative
	Count              // Value is n, the number of variables
	Pi                 //
	Index              // that of Loop
	Variable           // x[Args[0]]
	Entry              // Array[Args...]
	Sum                // Args; those marked in Inverse are subtracted
	Product            // Args; those marked in Inverse divide
	Power              // Args[0]^Args[1]
	Call               // Name(Args...): a function of numbers, abs, max, min or Length
	Reduce             // Name is sum, prod, max or min, of Args[0] over Loop
	Spectral           // Name is lambda_max or sigma_max, of Array
	Local              // Name, a variable of the language that is written
)

// Length is the square root of a sum of squares. Its subgradient at 0 is 0.
const Length = "length"

// An Expr is a single number. It never changes.
type Expr struct {
	Op      Op
	Name    string
	Value   float64
	Args    []*Expr
	Inverse []bool
	Array   *Array
	Loop    *Loop
	Varies  bool // with x
}

// New completes an expression.
func New(e Expr) *Expr {
	e.Varies = e.Op == Variable || e.Array != nil && e.Array.Varies ||
		slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Varies })
	return &e
}

// Has reports whether the test holds for e or for a part of it, outside stored arrays.
func (e *Expr) Has(test func(*Expr) bool) bool {
	return test(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Has(test) }) ||
		e.Op == Reduce && (e.Loop.From.Has(test) || e.Loop.To.Has(test))
}

// Index returns the value of the loop's index.
func (l *Loop) Index() *Expr { return &Expr{Op: Index, Loop: l} }

// At returns an entry.
func (a *Array) At(subscripts ...*Expr) *Expr {
	return New(Expr{Op: Entry, Array: a, Args: subscripts})
}
