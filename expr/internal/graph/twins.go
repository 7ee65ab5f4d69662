package graph

import (
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// The two sides of an abs are mostly cut alike, and what one finds on a cell is the negative of what the other would.

// A sight is what is kept of reading a cell that is smooth or has no values, or of halving its polynomial.
type sight struct {
	err           error
	side, order   int
	values, slope interval.Interval
	polys         [2]polynomial // that of the cell, or those of its halves
	branches      map[Ref]int
	oneSided      bool
}

// A twin names a cell of either side, and what has been done with it.
type twin struct {
	from, to string
	anchor   int // its direction, or 0
	halved   bool
}

// shared returns the sight that the other side has left of a cell, or else makes one. If that says so, it is left.
func (s *search) shared(c *cell, halved bool, see func() (_ *sight, lasts bool)) *sight {
	key := twin{from: c.from.Text('p', 0), to: c.to.Text('p', 0), halved: halved}
	if c.anchor != nil {
		key.anchor = c.anchor.direction
	}
	if other := s.twins[key]; other != nil && other.side != c.side {
		delete(s.twins, key)
		seen := *other
		seen.values, seen.slope = interval.Neg(seen.values), interval.Neg(seen.slope)
		for i, poly := range seen.polys {
			if poly != nil {
				seen.polys[i] = num.Map(poly, interval.Neg)
			}
		}
		return &seen
	}
	seen, lasts := see()
	if seen.side = c.side; lasts && s.mirrored && s.sides() == 2 {
		s.twins[key] = seen
	}
	return seen
}

// see reads a cell. It returns the reading too where the cell has values but no polynomial.
func (s *search) see(c *cell) (seen *sight, rough *reading) {
	seen = s.shared(c, false, func() (*sight, bool) {
		e, err := s.readSharply(c)
		if err != nil {
			return &sight{err: err, order: c.order}, true
		}
		root := s.outputs[c.side]
		own := &sight{order: c.order, values: e.value(root), branches: e.branches, oneSided: e.oneSided}
		if own.polys[0], own.slope = e.smoothPart(e.all[root], c); own.polys[0] == nil {
			rough = e
			return own, false
		}
		own.polys[0] = own.polys[0].shortened(s.prec)
		return own, true
	})
	c.order = seen.order
	return seen, rough
}

// halves returns the polynomials of those of a cell.
func (s *search) halves(c *cell) [2]polynomial {
	return s.shared(c, true, func() (*sight, bool) {
		left, right := c.poly.halves(s.prec)
		s.work += len(c.poly) * len(c.poly) / 4
		return &sight{polys: [2]polynomial{left.shortened(s.prec), right.shortened(s.prec)}}, true
	}).polys
}
