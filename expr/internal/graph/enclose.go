package graph

import (
	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/tensor"
)

// encloseNode returns the series of a node that is no kink, from those of its arguments.
func encloseNode[T series.Number](n *node, ring *series.Ring[T], p interval.Prec, at []T, args []series.Series[T],
) series.Series[T] {
	switch n.op {
	case opLiteral:
		x, bits, err := n.literal.enclose(p)
		return ring.Starting(ring.Must(ring.Literal(x, bits), err), true)
	case opPi:
		return ring.Starting(ring.Literal(p.Pi(), 0), true)
	case opVariable:
		return ring.Variable(int(n.n), at[n.n])
	case opSum:
		weights, terms := []T{ring.Int(1)}, args[:1:1]
		for i := 1; i < len(args); i += 2 {
			weights, terms = append(weights, args[i].Value()), append(terms, args[i+1])
		}
		return ring.Combine(weights, terms...)
	case opMul:
		return ring.Product(args[0], args[1])
	case opDiv:
		return ring.Quotient(args[0], args[1])
	case opPowInt:
		return ring.WholePower(args[0], int(n.n))
	case opPow:
		return ring.Power(args[0], args[1])
	}
	return ring.Compose(tensor.Function(n.n), args[0])
}

// enclose returns an interval that holds the literal, and the number of bits that it is written with.
func (l *literal) enclose(p interval.Prec) (x interval.Interval, bits int, err error) {
	switch {
	case l.rational != nil:
		return p.Rat(l.rational), bitsOf(l.rational), nil
	case l.binary != nil:
		return interval.Point(l.binary), int(l.binary.MinPrec()), nil
	}
	x, err = p.Parse(l.decimal)
	return x, int(bigmath.Digits(len(l.decimal))), err
}
