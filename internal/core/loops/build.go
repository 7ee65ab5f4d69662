package loops

import (
	"math"
	"slices"
)

// Constant returns a number of either sign.
func Constant(x float64) *Expr {
	if x < 0 {
		return Neg(Constant(-x))
	}
	return &Expr{Op: Number, Value: math.Abs(x)}
}

// Int returns a whole number.
func Int(k int) *Expr { return Constant(float64(k)) }

// Apply returns a Call.
func Apply(name string, args ...*Expr) *Expr { return New(Expr{Op: Call, Name: name, Args: args}) }

// Pow returns base^exponent.
func Pow(base, exponent *Expr) *Expr {
	switch {
	case exponent.Is(1):
		return base
	case exponent.Is(2) && base.Op == Call && base.Name == Length:
		return base.Args[0]
	}
	return New(Expr{Op: Power, Args: []*Expr{base, exponent}})
}

// Unsigned returns e without a minus before all of it, and whether it had one.
func (e *Expr) Unsigned() (size *Expr, negative bool) {
	if e.Op == Sum && len(e.Args) == 1 {
		return e.Args[0], true
	}
	return e, false
}

// Neg returns −e.
func Neg(e *Expr) *Expr {
	if size, negative := e.Unsigned(); negative {
		return size
	}
	return New(Expr{Op: Sum, Args: []*Expr{e}, Inverse: []bool{true}})
}

// Chain returns a Sum or a Product. It takes the signs out of the operands, drops factors of 1, and goes on with a
// first operand of its own kind. None of that changes how it rounds.
func Chain(op Op, args []*Expr, inverse []bool) *Expr {
	e, negative := Expr{Op: op}, false
	for i, arg := range args {
		size, minus := arg.Unsigned()
		switch inverted := inverse[i] != (minus && op == Sum); {
		case op == Product && size.Is(1):
		case len(e.Args) == 0 && size.Op == op && !inverted:
			e.Args, e.Inverse = slices.Clone(size.Args), slices.Clone(size.Inverse)
		default:
			e.Args, e.Inverse = append(e.Args, size), append(e.Inverse, inverted)
		}
		negative = negative != (minus && op == Product)
	}
	result := New(e)
	switch {
	case len(e.Args) == 0:
		result = Int(map[Op]int{Sum: 0, Product: 1}[op])
	case len(e.Args) == 1 && !e.Inverse[0]:
		result = e.Args[0]
	}
	if negative {
		return Neg(result)
	}
	return result
}

// Add returns the sum of the terms.
func Add(terms ...*Expr) *Expr { return Chain(Sum, terms, make([]bool, len(terms))) }

// Sub returns a − b.
func Sub(a, b *Expr) *Expr { return Add(a, Neg(b)) }

// Mul returns the product of the factors.
func Mul(factors ...*Expr) *Expr { return Chain(Product, factors, make([]bool, len(factors))) }

// Quo returns a/b.
func Quo(a, b *Expr) *Expr { return Chain(Product, []*Expr{a, b}, []bool{false, true}) }

// IsInteger reports whether e has only sums and products of indices and small whole numbers.
func (e *Expr) IsInteger() bool {
	return !e.Has(func(part *Expr) bool {
		switch part.Op {
		case Number:
			return part.Value != math.Trunc(part.Value) || part.Value > math.MaxInt32
		case Product:
			return slices.Contains(part.Inverse, true)
		}
		return part.Op != Count && part.Op != Index && part.Op != Sum
	})
}

// Known returns the value of an integer that has no index in it.
func (e *Expr) Known() (k int, ok bool) {
	if !e.IsInteger() || e.Has(func(part *Expr) bool { return part.Op == Index }) {
		return 0, false
	}
	if k = int(e.Value); e.Op == Product {
		k = 1
	}
	for i, arg := range e.Args {
		switch part, _ := arg.Known(); {
		case e.Op == Product:
			k *= part
		case e.Inverse[i]:
			k -= part
		default:
			k += part
		}
	}
	return k, true
}

// Is reports whether e is typed as that number.
func (e *Expr) Is(k int) bool { return e.Op == Number && e.Value == float64(k) }

// Offset returns the sum of k and some subscripts, with their whole numbers gathered and equal indices cancelled.
func Offset(k int, subscripts ...*Expr) *Expr {
	var terms []*Expr
	var gather func(e *Expr, sign int)
	gather = func(e *Expr, sign int) {
		cancelled := slices.IndexFunc(terms, func(term *Expr) bool {
			size, negative := term.Unsigned()
			return e.Op == Index && size.Op == Index && size.Loop == e.Loop && negative == (sign > 0)
		})
		switch {
		case e.Op == Sum:
			for i, arg := range e.Args {
				gather(arg, map[bool]int{false: sign, true: -sign}[e.Inverse[i]])
			}
		case e.Op == Number && e.IsInteger():
			k += sign * int(e.Value)
		case cancelled >= 0:
			terms = slices.Delete(terms, cancelled, cancelled+1)
		default:
			terms = append(terms, Mul(Int(sign), e))
		}
	}
	for _, e := range subscripts {
		gather(e, 1)
	}
	if k != 0 {
		terms = append(terms, Int(k))
	}
	return Add(terms...)
}
