package graph

import (
	"context"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// constantsAt returns the values of g.constants, each accurate to p bits whatever cancels inside it.
func (g *Program) constantsAt(p bigmath.Prec) (bigmath.Vector, error) {
	if values, ok := g.constantCache.get(p, nil); ok {
		return values, nil
	}
	values := make(bigmath.Vector, len(g.constants))
	err := refine(p, g.algebraic, func(d Decider) (err error) {
		e := g.newAttempt(context.Background(), d, nil, 0)
		for i := 0; i < len(values) && err == nil; i++ {
			if values[i] == nil {
				values[i], err = e.constant(g.constants[i], p)
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	g.constantCache.put(p, nil, values, len(values))
	return values, nil
}

func (e *attempt) constant(r Ref, p bigmath.Prec) (*big.Float, error) {
	n := &e.nodes[r]
	if n.op == opLiteral {
		value, err := n.literal.rounded(p)
		if err != nil {
			return nil, n.fault(err, nil)
		}
		return value, nil
	}
	s, err := e.result(r)
	if err != nil {
		return nil, err
	}
	switch value, err := e.signed(s.Value()); {
	case err == nil && value.IsZero():
		return new(big.Float), nil
	case err == nil && value.accuracy() >= float64(p+constantGuard):
		return p.Round(value.Mid()), nil
	}
	return nil, n.fault(ErrUndecided, e.shown)
}

func (l *literal) rounded(p bigmath.Prec) (*big.Float, error) {
	switch {
	case l.binary != nil:
		return p.Round(l.binary), nil
	case l.rational != nil:
		return p.Quo(exactly(l.rational.Num()), exactly(l.rational.Denom())), nil
	}
	return p.Parse(l.decimal)
}

// Check evaluates the constants of the formula at precision p, and returns the first fault among them.
func (g *Program) Check(p bigmath.Prec) error {
	_, err := g.constantsAt(p)
	return err
}

// Value returns the result of a program without variables, accurate to p bits. The caller leaves it alone.
func (g *Program) Value(p bigmath.Prec) (*big.Float, error) {
	if l := g.nodes[g.root()].literal; l != nil && l.decimal == "" {
		return l.rounded(p) // too quick to be worth a place in the cache
	}
	values, err := g.constantsAt(p)
	if err != nil {
		return nil, err
	}
	return values[0], nil
}
