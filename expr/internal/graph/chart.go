package graph

import (
	"math/big"

	"github.com/crease-opt/crease/tensor"
)

// A chart says how the t that was typed follows from the parameter s of a body. It makes the interval bounded, and puts
// the singularities that it can foresee at binary fractions, where the search can cut exactly.
type chart struct {
	ends     [2]Ref // of s
	infinite []int  // the values of s at which t is
	origin   Ref    // what t needs besides s
	folds    bool   // t has a constant factor, which is to be moved out of powers and products

	// node returns t in the builder of the body, or any other node that has a simpler form in s.
	node func(in *Builder, r, s, origin Ref) (Ref, bool)
}

func (b *Builder) chartOf(over span) chart {
	if over.from == Infinite || over.to == Infinite {
		return unbounded(over)
	}
	for r := over.t; r <= over.body; r++ {
		if side := b.rootAtEnd(r, over); side != 0 {
			return b.squared(over, side)
		}
	}
	return b.scaled(over)
}

// unbounded is t = from − 1 + 1/s or t = to + 1 − 1/s on [0, 1], or t = s/(1 − s²) on [−1, 1].
func unbounded(over span) chart {
	c := chart{ends: [2]Ref{zero, one}, infinite: []int{0}, origin: max(over.from, over.to)}
	if c.origin == Infinite {
		c = chart{ends: [2]Ref{minusOne, one}, infinite: []int{-1, 1}}
	}
	c.node = func(in *Builder, r, s, origin Ref) (Ref, bool) {
		switch reach := in.Sub(in.div(one, s), one); {
		case r != over.t:
			return 0, false
		case over.from == over.to:
			return in.div(s, in.mul(in.Sub(one, s), in.Sub(s, minusOne))), true
		case over.to == Infinite:
			return in.Sum([]Term{in.Split(origin), in.Split(reach)}), true
		default:
			return in.Sub(origin, reach), true
		}
	}
	return c
}

// A line is a node that is slope·(t − zero), with rational numbers.
type line struct{ slope, zero *big.Rat }

func (b *Builder) lineOf(r, t Ref) (line, bool) {
	if r == t {
		return line{big.NewRat(1, 1), new(big.Rat)}, true
	}
	n := &b.nodes[r]
	if n.op != opSum || len(n.args) != 3 || n.args[2] != t {
		return line{}, false
	}
	start, slope := b.RationalOf(n.args[0]), b.RationalOf(n.args[1])
	if start == nil || slope == nil || slope.Sign() == 0 {
		return line{}, false
	}
	return line{slope, new(big.Rat).Quo(new(big.Rat).Neg(start), slope)}, true
}

// scaled is s = m·t, for an odd m that makes the zero of each line a binary fraction, as in sin(3t − 1)/(3t − 1).
func (b *Builder) scaled(over span) chart {
	const mostBits = 64
	m := big.NewRat(1, 1)
	for r := over.t; r <= over.body; r++ {
		if l, ok := b.lineOf(r, over.t); ok {
			odd := new(big.Int).Set(new(big.Rat).Mul(l.zero, m).Denom())
			if odd.Rsh(odd, odd.TrailingZeroBits()); bitsOf(m)+odd.BitLen() <= mostBits {
				m.Mul(m, new(big.Rat).SetInt(odd))
			}
		}
	}
	factor := b.Rational(m)
	c := chart{ends: [2]Ref{b.times(factor, over.from), b.times(factor, over.to)}, folds: factor != one}
	c.node = func(in *Builder, r, s, _ Ref) (Ref, bool) {
		l, ok := b.lineOf(r, over.t)
		switch {
		case !ok:
			return 0, false
		case l.zero.Sign() != 0:
			s = in.Sub(s, in.Rational(new(big.Rat).Mul(l.zero, m)))
		}
		return in.times(in.Rational(new(big.Rat).Quo(l.slope, m)), s), true
	}
	return c
}

// rootAtEnd returns 1 if r is the square root of a line that is 0 at the first end, −1 for the second, and else 0.
func (b *Builder) rootAtEnd(r Ref, over span) int {
	if n := &b.nodes[r]; n.isRoot() && b.IsConstant(over.from) && b.IsConstant(over.to) {
		if l, ok := b.lineOf(n.args[0], over.t); ok && b.Rational(l.zero) == over.end(l.slope.Sign()) {
			return l.slope.Sign()
		}
	}
	return 0
}

// end returns the first one for side 1, and the second for −1.
func (over span) end(side int) Ref {
	if side > 0 {
		return over.from
	}
	return over.to
}

// squared is t = end ± s², in which such a root is smooth. So is sin(√t)/√t, the form that libraries approximate.
func (b *Builder) squared(over span, side int) chart {
	c := chart{ends: [2]Ref{zero, b.Apply(tensor.Sqrt, b.Sub(over.to, over.from))}, origin: over.end(side), folds: true}
	c.node = func(in *Builder, r, s, origin Ref) (Ref, bool) {
		if b.rootAtEnd(r, over) == side {
			l, _ := b.lineOf(b.nodes[r].args[0], over.t)
			return in.times(in.Apply(tensor.Sqrt, in.Rational(new(big.Rat).Abs(l.slope))), s), true
		}
		offset := Term{in.Int(int64(side)), in.powInt(s, 2)}
		return in.Sum([]Term{in.Split(origin), offset}), r == over.t
	}
	return c
}
