// Package parameter is the one table of the methods' parameters: their flags, ranges, defaults and help.
package parameter

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Parameter is a flag of the command line. Those in the [Table] are also fields of a method.
type Parameter struct {
	Flag    string
	Usage   string   // a word in backquotes stands for the value in the help
	Default string   // a constant formula or a choice; "" if there is none, or if it is derived and Usage says how
	Choices []string // the values that it takes, if they are words
	Switch  bool     // it takes no value

	Methods string // the names of those that take it
	name    string // in a message
	within  bounds
}

// bounds are the range of a number, as a message words it.
type bounds string

const (
	positive    bounds = "be positive, not"
	fraction    bounds = "lie between 0 and 1, not"
	notNegative bounds = "not be negative, but is"
	atLeastOne  bounds = "be at least 1, not"
	belowOne    bounds = "be below 1, not"
)

// Help returns the usage with the default.
func (p Parameter) Help() string {
	if p.Default == "" {
		return p.Usage
	}
	return p.Usage + " (default " + p.Default + ")"
}

// Saying returns the parameter with another line of help, and another default or none.
func (p Parameter) Saying(usage, fallback string) Parameter {
	p.Usage, p.Default = usage, fallback
	return p
}

// Or returns the given number or, if that is not set, the default. The result is not set if there is none.
func (p Parameter) Or(given expr.Number) expr.Number {
	if given.IsSet() || p.Default == "" {
		return given
	}
	return expr.MustNumber(p.Default)
}

// At is Or at a precision. It returns nil for a number that is not set.
func (p Parameter) At(given expr.Number, prec bigmath.Prec) *big.Float {
	if x := p.Or(given); x.IsSet() {
		return x.At(prec)
	}
	return nil
}

// Float is At for a number that is only reported or sets a threshold.
func (p Parameter) Float(given expr.Number) float64 {
	value, _ := p.At(given, num.Coarse).Float64()
	return value
}

// Int returns the given count or, if that is 0, the default.
func (p Parameter) Int(given int) int { return cmp.Or(given, int(p.Float(expr.Number{}))) }

// Check returns an error if a number is set and outside the parameter's range.
func (p Parameter) Check(given expr.Number) error {
	const fine = 1024 // bits, to tell 1 from a number next to it
	sign, againstOne := given.At(fine).Sign(), given.At(fine).Cmp(bigmath.Int(1))
	inside := map[bounds]bool{
		positive: sign > 0, fraction: sign > 0 && againstOne < 0, notNegative: sign >= 0,
		atLeastOne: againstOne >= 0, belowOne: againstOne < 0,
	}
	if given.IsSet() && !inside[p.within] {
		return fmt.Errorf("%s must %s %s", p.name, p.within, given)
	}
	return nil
}

// Table lists the methods' own parameters as they are declared. A flag has a row for each meaning or default.
var Table []Parameter

// Of returns the parameters of a method.
func Of(method string) []Parameter {
	return num.Filter(Table, func(row Parameter) bool { return slices.Contains(strings.Fields(row.Methods), method) })
}

// Takers returns the methods that take the parameter's flag, in any of its meanings.
func (p Parameter) Takers() (methods []string) {
	for _, row := range Table {
		if row.Flag == p.Flag {
			methods = append(methods, strings.Fields(row.Methods)...)
		}
	}
	return methods
}

func add(methods string, p Parameter) Parameter {
	if p.Methods = methods; methods != "" {
		Table = append(Table, p)
	}
	return p
}

func number(methods, flag, fallback, name string, within bounds, usage string) Parameter {
	return add(methods, Parameter{Flag: flag, Default: fallback, name: name, within: within, Usage: usage})
}

func plain(methods, flag, fallback, usage string) Parameter {
	return number(methods, flag, fallback, "", "", usage)
}

func choice(methods, flag, usage string, choices ...string) Parameter {
	return add(methods, Parameter{Flag: flag, Default: choices[0], Choices: choices, Usage: usage})
}

func toggle(methods, flag, usage string) Parameter {
	return add(methods, Parameter{Flag: flag, Switch: true, Usage: usage})
}

// PrecisionText returns a precision as --precision takes it.
func PrecisionText(p bigmath.Prec) string {
	const float64Bits, float32Bits, quadrupleBits = 53, 24, 113
	if bigmath.Digits(p.Digits()) != p || p == float32Bits || p == float64Bits || p == quadrupleBits {
		return fmt.Sprintf("%dbit", p)
	}
	return strconv.Itoa(p.Digits())
}
