package graph

import (
	"errors"
	"maps"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A reading encloses one side of a body over a cell, for all inputs in a box. Its first form is at the centre of the
// cell, or at an anchor at one end. A node that is not shown to be smooth is rough: only its values are enclosed.
type reading struct {
	*germs
	rough  *germs            // the same at order 0, with both forms over the cell
	radius interval.Interval // of the cell, or its width if it has an anchor

	all      []local
	values   map[Ref]interval.Interval // of the nodes that are rough
	branches map[Ref]int               // of the kinks that keep one, or were given one
	tight    map[Ref]bool              // the nodes that have been tightened
	narrowed float64                   // bits that the last quotient took off its range, until a function reads it
	contests []contest                 // of the other kinks
}

// A contest is a kink that may change its branch in a cell.
type contest struct {
	kink           Ref
	leader, rivals int
	rival          int   // one of those
	lead           local // over that
}

// read returns the reading of a cell to an order, with the given branches at some kinks. It is cancelled only
// between two nodes, since it takes a failure inside one for a sign of roughness, and would go on with what is left.
func (s *search) read(c *cell, order int, given map[Ref]int) (*reading, error) {
	over, first, radius := interval.New(c.from, c.to), c.centre(), c.radius()
	if c.anchor != nil {
		first, radius = c.anchor.at, bigmath.Ldexp(radius, 1)
	}
	e := &reading{
		germs: newGerms(background, order, s.prec, c.anchor, interval.Point(first), over),
		rough: newGerms(background, 0, s.prec, c.anchor, over, over), radius: interval.Point(radius),
		all: make([]local, len(s.nodes)), values: map[Ref]interval.Interval{}, branches: map[Ref]int{},
		tight: map[Ref]bool{},
	}
	maps.Copy(e.branches, given)
	s.work += readWork + len(s.needs[c.side])*(order+2)
	var args []local
	for _, at := range s.plans[c.side] {
		if err := s.ctx.Err(); err != nil {
			return nil, err
		}
		n := &s.nodes[at]
		if args = args[:0]; n.op == opDiv || n.op == opPow || n.op == opFunction || n.op == opOperator {
			e.tighten(n.args)
			e.narrowed = 0
		}
		for _, arg := range n.args {
			args = append(args, e.all[arg])
		}
		switch {
		case len(args) == 0:
			e.all[at] = e.leaf(n, s.held)
		case s.sums[at] != nil:
			e.sum(at, s.sums[at])
		case n.op.isKink():
			e.kink(at, n, args)
		case !e.smooth(at, n, args):
			if err := e.roughly(at, n); err != nil {
				shown := func(arg Ref) string { return bigmath.Format(e.value(arg).Mid(), shownDigits) }
				return nil, n.fault(err, shown)
			}
		}
	}
	return e, nil
}

func (e *reading) isRough(a local) bool { return a.lost >= e.Order }

func (e *reading) smooth(at Ref, n *node, args []local) bool {
	for _, a := range args {
		if e.isRough(a) {
			return false
		}
	}
	if n.op == opDiv && e.h == nil && !args[1].forms[1].Constant {
		e.all[at] = e.quotient(args[0], args[1])
	} else {
		e.all[at] = e.apply(n, args)
	}
	ok := e.Err == nil
	e.Err = nil
	return ok
}

// sum reads a powerSum. Its other terms may be rough, but cannot fail.
func (e *reading) sum(at Ref, sum *powerSum) {
	if e.all[at] = e.summed(sum, e.all); e.isRough(e.all[at]) {
		e.all[at] = e.bounded(e.all[at].power, e.all[at].forms[1].Value())
	}
}

// polynomial returns that of g, for a = h^power·g.
func (e *reading) polynomial(a local) polynomial {
	g := newPolynomial(a.forms[0], a.forms[1], min(e.Order-a.lost, mostDegree), e.radius, e.prec)
	if e.h != nil {
		_, g = g.halves(e.prec)
	}
	return g
}

// factor encloses g, for a = h^power·g.
func (e *reading) factor(a local) interval.Interval {
	if e.isRough(a) || a.forms[1].Constant {
		return a.forms[1].Value()
	}
	return meet(a.forms[1].Value(), e.polynomial(a).values(e.prec))
}

// meet returns the common part of two enclosures of one thing.
func meet(x, y interval.Interval) interval.Interval {
	a, b := x.Ends()
	c, d := y.Ends()
	return interval.New(bigmath.Max(a, c), bigmath.Min(b, d))
}

// tighten narrows the series of some nodes, each once. A quotient or a root would magnify any excess with each degree.
func (e *reading) tighten(nodes []Ref) {
	for _, at := range nodes {
		if !e.tight[at] {
			e.all[at], e.tight[at] = e.tightened(e.all[at]), true
		}
	}
}

// tightened narrows the series over the cell by the Taylor polynomial, which sees what cancels inside it.
func (e *reading) tightened(a local) local {
	if e.isRough(a) || a.forms[1].Constant {
		return a
	}
	poly, over, unit := e.polynomial(a), a.forms[1].Along(), interval.Int(1)
	perLength, err := e.prec.Quo(unit, e.radius)
	if e.h != nil { // the radius is then the width
		perLength = e.prec.Add(perLength, perLength)
	}
	for k := 0; k < len(poly)-1 && (k == 0 || err == nil); k++ {
		over[k], unit = meet(over[k], e.prec.Mul(unit, poly.over(k, e.prec))), e.prec.Mul(unit, perLength)
	}
	a.forms = []Range{a.forms[0], e.Univariate(series.Last, over)}
	return a
}

// quotient returns a/b in a cell with no anchor, as c + (a − c·b)/b for its value c at the centre. Where it is nearly
// level, as the gain of a system is over many decades, all that is large cancels in that numerator.
func (e *reading) quotient(a, b local) local {
	centre := e.Quotient(a.forms[0], b.forms[0])
	c, value := interval.Point(centre.Value().Mid()), e.Must(e.Quo(a.forms[1].Value(), b.forms[1].Value()))
	if e.Err != nil {
		return a
	}
	rest := e.tightened(a.mapped(func(i int, form Range) Range {
		return e.Combine([]interval.Interval{interval.Int(1), interval.Neg(c)}, form, b.forms[i])
	}))
	over := e.Quotient(rest.forms[1], b.forms[1])
	narrow := meet(value, e.Add(c, over.Value()))
	if narrow.Width().Sign() > 0 && !value.Width().IsInf() {
		e.narrowed = num.Bits(value.Width(), narrow.Width())
	}
	return local{forms: []Range{centre, e.WithValue(over, narrow)}}
}

// enclosed returns the range of a, which may be unbounded.
func (e *reading) enclosed(a local) interval.Interval {
	if a.power == 0 {
		return e.factor(a)
	}
	a, _ = e.reduced(a, -a.power)
	power := e.PowInt(e.h[1].Value(), max(a.power, -a.power))
	if a.power < 0 {
		_, most := power.Ends()
		least, _ := e.rough.Must(e.Quo(interval.Int(1), interval.Point(most))).Ends()
		power = interval.New(least, new(big.Float).SetInf(false))
	}
	return e.Mul(e.factor(a), power)
}

func (e *reading) value(at Ref) interval.Interval {
	if value, ok := e.values[at]; ok {
		return value
	}
	return e.enclosed(e.all[at])
}

// bounded returns h^power·g, of which only the range of g is known.
func (e *reading) bounded(power int, g interval.Interval) local {
	form := e.Starting(g, false)
	return local{power, e.Order, []Range{form, form}}
}

// roughly encloses a node in two ways: from the ranges of its arguments, and at an anchor from their powers of h too.
func (e *reading) roughly(at Ref, n *node) error {
	r := e.rough
	value := r.plain(n, num.Map(n.args, func(arg Ref) Range { return r.Starting(e.value(arg), false) })).Value()
	err := r.Err
	e.all[at], r.Err = e.bounded(0, value), nil
	if e.h != nil {
		args := num.Map(n.args, func(arg Ref) local {
			a, _ := e.reduced(e.all[arg], e.Order-1)
			form := r.Starting(e.factor(a), false)
			return local{a.power, 0, []Range{form, form}}
		})
		y := r.apply(n, args)
		if errors.Is(r.Err, errPole) && err == nil {
			y = e.slowly(n, args)
		} else if r.Err != nil && n.isLog() {
			y = e.logarithm(args[0])
		}
		if r.Err == nil {
			if e.all[at] = e.bounded(y.power, y.forms[1].Value()); err != nil {
				value = e.enclosed(e.all[at])
			}
			value, err = meet(value, e.enclosed(e.all[at])), nil
		}
		r.Err = nil
	}
	e.values[at] = value
	return err
}

// slowly bounds a root, a power or the logarithm of a u that grows beyond all bounds: it lies between 0 and
// u^(a − m)·u^m, for a whole m above a. For the logarithm of u ≥ 1, a = 1/2 serves.
func (e *reading) slowly(n *node, args []local) (y local) {
	r, u, a := e.rough, e.value(n.args[0]), interval.Point(bigmath.Pow2(-1))
	if n.op == opPow {
		a = e.value(n.args[1])
	} else if !n.isRoot() && !n.isLog() {
		return y
	}
	_, most := a.Ends()
	m, _ := most.Int64()
	if m++; a.Sign() <= 0 || m > mostLost || !interval.Below(interval.Int(1), u) {
		return y
	}
	r.Err = nil
	share := e.Mul(halfRange, r.Must(e.Pow(u, e.prec.Sub(a, interval.Int(int(m))))))
	return e.bounded(args[0].power*int(m), e.Mul(share, e.PowInt(args[0].forms[1].Value(), int(m))))
}

func (n *node) isLog() bool { return n.op == opFunction && tensor.Function(n.n) == tensor.Log }

// logarithm bounds that of u = h^k·g, which falls to 0. It is (k·h·log h + h·log g)/h, and h·log h falls up to 1/e.
func (e *reading) logarithm(u local) (y local) {
	h, g := e.h[1].Value(), u.forms[1].Value()
	widest := interval.Point(num.Upper(h))
	if u.power <= 0 || g.Sign() <= 0 || widest.Sign() <= 0 || size(h) > -2 {
		return y
	}
	r := e.rough
	r.Err = nil
	own := e.Mul(halfRange, e.Mul(widest, r.Must(e.prec.Log(widest))))
	return e.bounded(-1, e.Add(e.Mul(e.Int(u.power), own), e.Mul(h, r.Must(e.prec.Log(g)))))
}

// kink takes the branch that wins all over the cell. Failing that, the node is rough.
func (e *reading) kink(at Ref, n *node, args []local) {
	leader, given := e.branches[at]
	found := contest{kink: at}
	if !given {
		leader = e.leader(n, args)
	}
	for i := 0; !given && i < n.branchCount(); i++ {
		if i == leader || n.op == opExtreme && n.args[i] == n.args[leader] {
			continue
		}
		lead, _ := e.reduced(e.lead(n, args, leader, i), e.Order-1)
		if least, _ := e.factor(lead).Ends(); least.Sign() < 0 {
			found = contest{at, leader, found.rivals + 1, i, lead}
		}
	}
	if found.rivals == 0 {
		e.all[at], e.branches[at] = e.branch(n, args, leader), leader
		if !e.isRough(e.all[at]) {
			return
		}
	} else {
		e.contests = append(e.contests, found)
	}
	ranges := make([]Range, len(e.all))
	for _, arg := range n.args {
		ranges[arg] = e.rough.Starting(e.value(arg), false)
	}
	if e.values[at] = n.oriented(largest(n.branches(ranges))); found.rivals > 0 {
		e.all[at] = e.bounded(0, e.values[at])
	}
}

// smoothPart returns the polynomial of a in the direction of s, and an enclosure of its slope in y, or nil.
func (e *reading) smoothPart(a local, c *cell) (g polynomial, slope interval.Interval) {
	a, err := e.regular(a)
	if err != nil || e.isRough(a) {
		return nil, slope
	}
	g, slope = e.polynomial(a), e.Mul(a.forms[1].Along()[1], interval.Point(c.radius()))
	if c.anchor != nil && c.anchor.direction < 0 {
		g, slope = g.scaled(interval.Int(-1), e.prec), interval.Neg(slope)
	}
	return g, meet(slope, g.over(1, e.prec))
}
