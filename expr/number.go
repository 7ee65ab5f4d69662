package expr

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// A Number is a formula without variables, which is evaluated afresh at each precision: 0.1 is one tenth at
// all of them. It is an immutable value. The zero Number means "not set".
type Number struct{ *number }

type number struct {
	text     string
	program  *graph.Program // nil beside a rational
	rational *big.Rat       // the value of a short decimal, as the data of a fit are
	exact    *big.Float     // in place of the text, for Exact
	rough    *big.Float     // the value at checkPrec
	literal  string         // the digits, if the text is a plain decimal
}

// ParseNumber reads a constant formula. A fault in it is an [*Error].
func ParseNumber(text string) (Number, error) { return Definitions{}.ParseNumber(text) }

// ParseNumber reads a constant formula that may use the names in d.
func (d Definitions) ParseNumber(text string) (Number, error) {
	if err := d.check(0); err != nil {
		return Number{}, err
	}
	if r := rationalOf(text); r != nil && text[0] != '+' {
		return Number{&number{text: text, rational: r, literal: strings.TrimPrefix(text, "-")}}, nil
	}
	tree, err := syntax.Parse(text)
	if err != nil {
		return Number{}, located(text, err)
	}
	x, err := newNumber(newCompiler(0, d, tree), tree, strings.TrimSpace(text))
	return x, located(text, err)
}

func newNumber(c *compiler, tree *syntax.Node, text string) (Number, error) {
	program, err := c.compile(tree)
	if err != nil {
		return Number{}, err
	}
	x := Number{&number{text: text, program: program}}
	if tree.Kind == syntax.Sum && len(tree.Args) == 1 {
		tree = tree.Args[0]
	}
	if tree.Kind == syntax.Number {
		x.literal = tree.Text
	}
	x.rough, err = program.Value(checkPrec)
	return x, err
}

// ParseVector reads constant formulas separated by commas, such as "1, max(2, 3)", with or without square brackets.
func ParseVector(text string) ([]Number, error) {
	entries, err := syntax.ParseList(text)
	if err != nil {
		return nil, located(text, err)
	}
	if len(entries) > maxVariables {
		return nil, fmt.Errorf("the list has %d entries, and the limit is %d", len(entries), maxVariables)
	}
	trees := num.Map(entries, func(entry syntax.Entry) *syntax.Node { return entry.Root })
	c, xs := newCompiler(0, Definitions{}, trees...), make([]Number, len(entries))
	for i, entry := range entries {
		c.reset(0)
		if xs[i], err = newNumber(c, entry.Root, entry.Text); err != nil {
			return nil, located(text, err)
		}
	}
	return xs, nil
}

// MustNumber is [ParseNumber] for a text that is part of the program. It panics on a fault.
func MustNumber(text string) Number { return must(ParseNumber(text)) }

// MustVector is [ParseVector] for a text that is part of the program. It panics on a fault.
func MustVector(text string) []Number { return must(ParseVector(text)) }

func must[T any](result T, err error) T {
	if err != nil {
		panic("expr: " + err.Error())
	}
	return result
}

// Exact returns the Number that is exactly x. It is not set if x is nil or infinite.
func Exact(x *big.Float) Number {
	if x == nil || x.IsInf() {
		return Number{}
	}
	x = new(big.Float).Copy(x)
	return Number{&number{program: graph.Binary(x), exact: x}}
}

// ExactVector applies [Exact] to each entry.
func ExactVector(x bigmath.Vector) []Number { return num.Map(x, Exact) }

// Values returns the numbers at precision p.
func Values(xs []Number, p bigmath.Prec) bigmath.Vector {
	return num.Map(xs, func(x Number) *big.Float { return x.At(p) })
}

func (x Number) compiled() *graph.Program {
	if x.rational != nil {
		return graph.Rational(x.rational)
	}
	return x.program
}

// IsSet reports whether x is not the zero Number.
func (x Number) IsSet() bool { return x.number != nil }

// At returns x to within one unit in the last of p bits, however many digits cancel inside it. Decimals and
// fractions are correctly rounded. What cannot be told from zero, such as sin(pi), is 0, and so is an unset Number.
func (x Number) At(p bigmath.Prec) *big.Float {
	switch {
	case !x.IsSet():
		return p.Round(new(big.Float))
	case x.exact != nil:
		return p.Round(x.exact)
	}
	value, err := x.compiled().Value(p)
	if err != nil {
		// Parsing took two numbers for equal that differ at this precision, and the difference is outside a domain.
		value = x.rough
	}
	return p.Round(value)
}

// String returns a text that [ParseNumber] reads as the same number, given the same definitions.
// It is the text as typed, if there was one, and "" if x is not set.
func (x Number) String() string {
	switch {
	case !x.IsSet():
		return ""
	case x.exact != nil:
		return exactText(x.exact)
	}
	return x.text
}

// exactText writes x = m·2^e as a decimal, unless that is much longer than m.
func exactText(x *big.Float) string {
	const plainExponent = 200 // bits, or 60 zeros
	bits := int(x.MinPrec())
	e := x.MantExp(nil) - bits
	if max(e, -e) > bits+plainExponent {
		m, _ := bigmath.Ldexp(x, -e).Int(nil)
		return fmt.Sprintf("%d*2^%d", m, e)
	}
	r, _ := x.Rat(nil)
	return r.FloatString(max(-e, 0))
}

// Resolution returns one unit of the last written digit of a plain decimal: 1e-4 for 0.4428, and 1 for 3.
// It returns nil for any other formula, since that stands for its exact value.
func (x Number) Resolution() *big.Float {
	if !x.IsSet() || x.literal == "" {
		return nil
	}
	d, _ := numeral.Plain.Read(x.literal)
	unit, _ := checkPrec.Parse(fmt.Sprint("1e", d.LastPlace())) // nil for 0e-999999999999
	return unit
}
