package graph

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/ball"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/tensor"
)

const (
	firstGuard = 64 // extra bits of the first attempt

	// The most bits that are spent on cancellation, with and without elementary functions.
	maxGuard          = 1 << 18
	maxAlgebraicGuard = 1 << 20

	constantGuard = 8 // right bits that a constant has beyond those it is rounded to
)

// refine repeats attempt at rising precision for as long as it returns ball.ErrUndecided.
func refine(wanted bigmath.Prec, algebraic bool, attempt func(f ball.Field) error) error {
	guard := bigmath.Prec(maxGuard)
	if algebraic {
		guard = maxAlgebraicGuard
	}
	limit := max(min(4*wanted+guard, bigmath.MaxPrec), wanted+firstGuard)
	for p := wanted + firstGuard; ; p = min(2*p+8*firstGuard, limit) {
		err := attempt(ball.Field{Prec: p, Wanted: wanted})
		if !errors.Is(err, ball.ErrUndecided) {
			return err
		}
		if p == limit {
			fault := &syntax.Error{}
			errors.As(err, &fault)
			fault.Message = fmt.Sprintf("too many digits cancel: the result is still uncertain at %d digits, the limit", p.Digits())
			fault.Cause = bigmath.ErrRange
			return fault
		}
	}
}

// An enclosure evaluates nodes, on demand, to series with error bounds.
type enclosure struct {
	*Program
	ring   *ball.Ring
	point  []ball.Ball
	known  map[Ref]ball.Series
	values *enclosure // the same at order 0, which selects the branches; nil at order 0
}

func (g *Program) newEnclosure(ctx context.Context, f ball.Field, point []ball.Ball, order int) *enclosure {
	e := &enclosure{Program: g, ring: ball.NewRing(ctx, f, order), point: point, known: map[Ref]ball.Series{}}
	if order > 0 {
		e.values = g.newEnclosure(ctx, f, point, 0)
	}
	return e
}

// result returns the series of r. Values come first, so that a fault in any branch is found.
func (e *enclosure) result(r Ref) (ball.Series, error) {
	if e.values != nil {
		if _, err := e.values.result(r); err != nil {
			return ball.Series{}, err
		}
	}
	s := e.series(r)
	return s, e.ring.Err
}

func (e *enclosure) series(r Ref) ball.Series {
	if s, ok := e.known[r]; ok {
		return s
	}
	n, ring := &e.nodes[r], e.ring
	var args []ball.Series
	for _, arg := range e.needed(n) {
		if args = append(args, e.series(arg)); ring.Err != nil {
			return args[0]
		}
	}
	s := e.apply(n, args)
	if ring.Err != nil && !errors.Is(ring.Err, context.Canceled) && !errors.Is(ring.Err, context.DeadlineExceeded) {
		ring.Err = n.fault(ring.Err, func(arg Ref) *big.Float { return e.shown(arg) })
	}
	e.known[r] = s
	return s
}

// shown returns the value of a node for a message.
func (e *enclosure) shown(r Ref) *big.Float {
	value := e.known[r].Value()
	if sign, _ := e.ring.Field.Sign(value); sign == 0 {
		return new(big.Float)
	}
	return value.Mid
}

// needed returns the arguments of n, without the branches that their values rule out.
func (e *enclosure) needed(n *node) []Ref {
	if n.op != opExtreme || e.values == nil {
		return n.args
	}
	f, best := e.ring.Field, e.values.extreme(n)
	var active []Ref
	for _, arg := range n.args {
		if sign, _ := f.Sign(f.Sub(e.values.known[arg].Value(), best)); sign != -int(n.n) {
			active = append(active, arg)
		}
	}
	return active
}

func (e *enclosure) extreme(n *node) ball.Ball {
	var args []ball.Series
	for _, arg := range n.args {
		args = append(args, e.known[arg])
	}
	return e.apply(n, args).Value()
}

func (e *enclosure) apply(n *node, args []ball.Series) ball.Series {
	ring := e.ring
	switch n.op {
	case opLiteral:
		return ring.Constant(ring.Must(n.literal.enclose(ring.Field)))
	case opPi:
		return ring.Constant(ring.Field.Pi())
	case opVariable:
		return ring.Variable(int(n.n), e.point[n.n])
	case opSum:
		weights, terms := []ball.Ball{ball.One}, []ball.Series{args[0]}
		for i := 1; i < len(args); i += 2 {
			weights, terms = append(weights, args[i].Value()), append(terms, args[i+1])
		}
		return ring.Combine(weights, terms)
	case opMul:
		return ring.Mul(args[0], args[1])
	case opDiv:
		return ring.Quo(args[0], args[1])
	case opPowInt:
		return ring.PowInt(args[0], int(n.n))
	case opPow:
		return ring.Pow(args[0], args[1])
	case opFunction:
		return ring.Apply(tensor.Function(n.n), args[0])
	case opAbs:
		return ring.Extreme(args[0], ring.Neg(args[0]), 1)
	}
	best := args[0]
	for _, s := range args[1:] {
		best = ring.Extreme(best, s, int(n.n))
	}
	return best
}

func (l *literal) enclose(f ball.Field) (ball.Ball, error) {
	switch {
	case l.rational != nil:
		return f.Rational(l.rational), nil
	case l.binary != nil:
		return ball.Exact(l.binary), nil
	}
	return f.Decimal(l.decimal)
}

// Enclose calls accept with the Taylor series at a point, given by constant programs, at rising precision
// for as long as accept returns ball.ErrUndecided.
func (g *Program) Enclose(ctx context.Context, at []*Program, order int, wanted bigmath.Prec, accept func(ball.Field, ball.Series) error) error {
	algebraic := g.algebraic
	for _, coordinate := range at {
		algebraic = algebraic && coordinate.algebraic
	}
	return refine(wanted, algebraic, func(f ball.Field) error {
		if err := tensor.CheckSize(len(at), order, f.Prec); err != nil {
			return err
		}
		point := make([]ball.Ball, len(at))
		for i, coordinate := range at {
			s, err := coordinate.newEnclosure(ctx, f, nil, 0).result(coordinate.root())
			if fault, ok := errors.AsType[*syntax.Error](err); ok {
				return fmt.Errorf("coordinate %d: %w", i+1, fault.Cause) // its place is not in this formula
			} else if err != nil {
				return err
			}
			point[i] = s.Value()
		}
		s, err := g.newEnclosure(ctx, f, point, order).result(g.root())
		if err != nil {
			return err
		}
		return accept(f, s)
	})
}

// constantsAt returns the values of g.constants, each accurate to p bits whatever cancels inside it.
func (g *Program) constantsAt(p bigmath.Prec) (bigmath.Vector, error) {
	if values, ok := g.constantCache.get(p, nil); ok {
		return values, nil
	}
	values := make(bigmath.Vector, len(g.constants))
	err := refine(p, g.algebraic, func(f ball.Field) error {
		e := g.newEnclosure(context.Background(), f, nil, 0)
		for i, r := range g.constants {
			if values[i] == nil {
				var err error
				if values[i], err = e.constant(r, p); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	g.constantCache.put(p, nil, values, len(values))
	return values, nil
}

func (e *enclosure) constant(r Ref, p bigmath.Prec) (*big.Float, error) {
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
	value := s.Value()
	switch sign, err := e.ring.Field.Sign(value); {
	case err == nil && sign == 0:
		return new(big.Float), nil
	case err != nil || value.Accuracy() < float64(p+constantGuard):
		return nil, n.fault(ball.ErrUndecided, e.shown)
	}
	return p.Round(value.Mid), nil
}

func (l *literal) rounded(p bigmath.Prec) (*big.Float, error) {
	switch {
	case l.binary != nil:
		return p.Round(l.binary), nil
	case l.rational != nil:
		return p.Quo(new(big.Float).SetInt(l.rational.Num()), new(big.Float).SetInt(l.rational.Denom())), nil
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
