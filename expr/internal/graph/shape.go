package graph

import (
	"cmp"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// classify finds the shape of a cell from its polynomial, given the slope in y.
func (s *search) classify(c *cell, slope interval.Interval) {
	c.values, c.middle = meet(c.values, c.poly.over(0, s.prec)), c.poly[0]
	switch s.reached(c.centre(), c.middle); {
	case s.isLow(c.values):
		c.shape = low
	case num.Lower(slope).Sign() >= 0:
		c.shape = rising
		s.reached(c.to, c.poly.end(1, s.prec))
	case num.Upper(slope).Sign() <= 0:
		c.shape = falling
		s.reached(c.from, c.poly.end(-1, s.prec))
	default:
		switch bend := c.poly.over(2, s.prec); bend.Sign() {
		case 1:
			c.shape = hollow
		case -1:
			c.shape, c.locator = capped, c.poly.derivative(s.prec)
			c.decline = s.perLength(s.perLength(s.prec.Add(bend, bend), c), c)
		}
	}
}

// perLength turns a slope in y into one in s.
func (s *search) perLength(slope interval.Interval, c *cell) interval.Interval {
	slope, _ = s.prec.Quo(slope, interval.Point(c.radius())) // a cell with a cap has a width
	return slope
}

// valueAt encloses a side at one point.
func (s *search) valueAt(side int, at *big.Float) (interval.Interval, error) {
	e, err := s.read(&cell{side: side, from: at, to: at}, 0, nil)
	if err != nil {
		return realLine, err
	}
	return e.value(s.outputs[side]), nil
}

// look reads a cell, and finds its shape if it can. An error ends the search.
func (s *search) look(c *cell) error {
	c.fresh, c.poly, c.branches, c.values, c.middle = true, nil, nil, realLine, realLine
	seen, e := s.see(c)
	if seen.err != nil && c.anchor == nil {
		if err := s.anchored(c); err != nil {
			return err
		} else if c.anchor != nil {
			return s.look(c)
		}
	}
	if c.err = seen.err; c.err != nil {
		return s.ctx.Err()
	}
	c.values, c.branches, c.oneSided = seen.values, seen.branches, seen.oneSided
	if num.Upper(c.values).IsInf() || num.Lower(c.values).IsInf() && (c.anchor == nil || !s.isInfinite(c.anchor.at)) {
		c.values, c.err = realLine, s.nodes[s.outputs[c.side]].fault(errUnbounded, nil)
		return nil
	}
	if c.poly = seen.polys[0]; c.poly != nil {
		s.classify(c, seen.slope)
		if c.anchor != nil && c.shape == unknown { // the polynomial has its remainder in every term
			c.middle, _ = s.valueAt(c.side, c.centre())
		}
		return nil
	}
	c.middle, _ = s.valueAt(c.side, c.centre()) // it has no less than the cell
	if s.reached(c.centre(), c.middle); len(e.contests) == 1 && e.contests[0].rivals == 1 && !s.isLow(c.values) {
		s.cross(c, e)
	} else if len(e.contests) == 0 && c.anchor == nil {
		s.follow(c, s.slope(c, e))
	}
	return nil
}

// follow gives a cell the shape that its slope shows, if any.
func (s *search) follow(c *cell, slope interval.Interval) {
	top := c.to
	switch {
	case num.Lower(slope).Sign() >= 0:
		c.shape = rising
	case num.Upper(slope).Sign() <= 0:
		c.shape, top = falling, c.from
	default:
		return
	}
	if value, err := s.valueAt(c.side, top); err == nil {
		s.reached(top, value)
	}
}

// anchored gives a cell that has no values an anchor, if one end has none. If the centre has none either, it gives up.
func (s *search) anchored(c *cell) error {
	_, left := s.valueAt(c.side, c.from)
	_, right := s.valueAt(c.side, c.to)
	if left != nil && right != nil {
		at := simplest(c.from, c.to)
		inside := &cell{side: c.side, from: at, to: at, anchor: &anchor{at, 1}}
		if _, err := s.read(inside, anchorOrder, nil); err != nil && (s.prec >= poleBits || !s.sharpen()) {
			return cmp.Or(s.ctx.Err(), s.undefined(err, s.u, at, false, s.prec))
		}
	}
	switch {
	case left != nil:
		c.anchor = &anchor{c.from, 1}
	case right != nil:
		c.anchor = &anchor{c.to, -1}
	}
	return nil
}

// anchorOrder leaves the first order to a singularity that takes up to ten degrees.
const anchorOrder = firstOrder + 10

// readSharply reads a cell, and doubles the order while that helps more than a cut would: where much cancels, as in the
// error of a good approximation, and the series converges fast.
func (s *search) readSharply(c *cell) (*reading, error) {
	const cancelledBits, sharpBits = 6, 16 // a remainder that small leaves the polynomial good for several cuts
	if c.anchor != nil {
		c.order = max(c.order, anchorOrder)
	}
	for ; ; c.order *= 2 {
		e, err := s.read(c, c.order, nil)
		if err != nil {
			return nil, err
		}
		a := e.all[s.outputs[c.side]]
		if len(e.contests) > 0 {
			a = e.contests[0].lead
		}
		if e.isRough(a) || 2*c.order > mostDegree {
			return e, nil
		}
		poly, naive := e.polynomial(a), bigmath.Log2(a.forms[1].Value().Width())+e.narrowed
		swing, _ := poly.swing()
		rest, order := size(poly[len(poly)-1]), float64(len(poly))
		if swing > naive-cancelledBits || rest > naive-order || math.IsInf(rest, 1) ||
			rest < max(swing-min(order, sharpBits), naive-float64(s.prec)) {
			return e, nil
		}
	}
}

// cross finds the shape of a cell in which one kink may pass from one branch to another.
func (s *search) cross(c *cell, e *reading) {
	k := e.contests[0]
	locator, decline := e.smoothPart(k.lead, c)
	if locator == nil || decline.Sign() == 0 {
		return
	}
	order := [2]int{k.leader, k.rival}
	if decline.Sign() > 0 {
		order, decline = [2]int{k.rival, k.leader}, interval.Neg(decline)
		locator = num.Map(locator, interval.Neg)
	}
	var slopes [2]interval.Interval
	for _, i := range []int{1, 0} {
		part, err := s.read(c, c.order, map[Ref]int{k.kink: order[i]})
		if err != nil {
			return
		}
		var poly polynomial
		if poly, slopes[i] = part.smoothPart(part.all[s.outputs[c.side]], c); poly == nil {
			return
		}
		c.branches = part.branches
	}
	switch up, down := func(i int) bool { return num.Lower(slopes[i]).Sign() >= 0 },
		func(i int) bool { return num.Upper(slopes[i]).Sign() <= 0 }; {
	case up(0) && up(1):
		c.shape = rising
	case down(0) && down(1):
		c.shape = falling
	case down(0) && up(1):
		c.shape = hollow
	case up(0) && down(1):
		c.shape, c.locator, c.crossing = capped, locator, &crossing{k.kink, order[1]}
		c.decline, c.tilt = s.perLength(decline, c), s.perLength(interval.Hull(slopes[0], slopes[1]), c)
	}
	if c.shape != unknown && c.anchor != nil { // its branches do not hold at the anchor
		c.shape = unknown
	}
}
