package tensor

import (
	"math/big"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

const (
	maxPending = 1 << 18 // products that a collector holds before it sums them, which bounds its memory
	flushGuard = 32      // extra bits of those partial sums
)

// A collector builds one part at a time as a sum of products. It files each product under the rank of
// its monomial, and then takes one fused dot product for each rank.
type collector struct {
	layout *layout
	prec   bigmath.Prec
	degree int
	room   int   // how many more terms the model may have
	err    error // that it has more, or a coefficient out of range; parts come back empty from then on

	pending []product
	latest  table[int32] // 1 + the index in pending of the latest product of each rank, or 0
	touched []int64
	sum     dot
}

type product struct {
	x, y     *big.Float
	previous int32 // as collector.latest
}

var collectors = sync.Pool{New: func() any { return new(collector) }}

func newCollector(l *layout, p bigmath.Prec) *collector {
	c := collectors.Get().(*collector)
	c.layout, c.prec, c.room, c.err = l, p, mostTerms(p), nil
	return c
}

func (c *collector) release() {
	c.latest.sparse = nil
	collectors.Put(c)
}

// begin starts a part of this degree.
func (c *collector) begin(degree int) {
	c.degree = degree
	c.latest.sparse = nil
	if level := c.layout.levels[degree]; !level.listed() {
		c.latest.sparse = map[int64]int32{}
	} else if len(c.latest.list) < level.size() {
		c.latest.list = make([]int32, level.size())
	}
}

func (c *collector) add(rank int64, x, y *big.Float) {
	previous := c.latest.get(rank)
	if previous == 0 {
		if len(c.touched) >= c.room {
			c.overflow()
			return
		}
		c.touched = append(c.touched, rank)
	}
	c.pending = append(c.pending, product{x, y, previous})
	c.latest.set(rank, int32(len(c.pending)))
}

func (c *collector) overflow() {
	if c.err == nil {
		c.err = errFull(c.layout.n, len(c.layout.levels)-1, c.prec)
	}
}

// flush sums the pending products if they are too many.
func (c *collector) flush() {
	if len(c.pending) > maxPending+2*len(c.touched) {
		c.addScaled(c.reduce(c.prec+flushGuard), one)
	}
}

// addScaled adds s·a.
func (c *collector) addScaled(a part, s *big.Float) {
	for i, rank := range a.ranks {
		c.add(rank, a.values[i], s)
	}
}

// addRow adds x·m·b, where m is a monomial and b has the given degree.
func (c *collector) addRow(x *big.Float, m monomial, b part, degree int) {
	if c.err != nil {
		return
	}
	level := c.layout.levels[degree]
	for i, rank := range b.ranks {
		c.add(c.layout.rank(m, level.monomial(rank), c.degree), x, b.values[i])
	}
	c.flush()
}

// addProduct adds a·b, where a has the given degree and b the rest.
func (c *collector) addProduct(a part, degree int, b part) {
	switch {
	case a.empty() || b.empty():
	case c.layout.n == 1:
		c.add(0, a.values[0], b.values[0])
	case degree == 0:
		c.addScaled(b, a.values[0])
	case degree == c.degree:
		c.addScaled(a, b.values[0])
	default:
		for i, rank := range a.ranks {
			c.addRow(a.values[i], c.layout.levels[degree].monomial(rank), b, c.degree-degree)
		}
	}
}

// addSquare adds the current degree of a², with each mixed product formed once. twice holds 2a up to half that degree.
func (c *collector) addSquare(a, twice []part) {
	for j := 0; 2*j < c.degree; j++ {
		c.addProduct(twice[j], j, a[c.degree-j])
	}
	if j := c.degree / 2; c.degree%2 == 0 {
		for i, rank := range a[j].ranks {
			m := c.layout.levels[j].monomial(rank)
			c.add(c.layout.rank(m, m, c.degree), a[j].values[i], a[j].values[i])
			c.addRow(twice[j].values[i], m, part{a[j].ranks[:i], a[j].values[:i]}, j)
		}
	}
}

// combine returns Σ weights[i]·parts[i], as finish does. Parts that have the same terms need no filing.
func (c *collector) combine(weights bigmath.Vector, parts []part) part {
	differs := func(a part) bool { return !slices.Equal(a.ranks, parts[0].ranks) }
	if len(parts) < 2 || slices.ContainsFunc(parts[1:], differs) {
		for i, a := range parts {
			c.addScaled(a, weights[i])
		}
		return c.finish()
	}
	const run = 128 // terms in one job
	sum, values := part{ranks: make([]int64, 0, len(parts[0].ranks))}, make(bigmath.Vector, len(parts[0].ranks))
	share((len(values)+run-1)/run, len(parts)*len(values), func() func(int) {
		return func(job int) {
			terms := func(a part) bigmath.Vector { return a.values[job*run : min((job+1)*run, len(values))] }
			copy(values[job*run:], c.prec.Combine(weights, num.Map(parts, terms)))
		}
	})
	sum.values = values[:0]
	for i, v := range values {
		sum.push(parts[0].ranks[i], v)
	}
	return c.accept(sum)
}

// finish returns the part, in slices of its own.
func (c *collector) finish() part { return c.accept(c.reduce(c.prec)) }

// accept counts and checks a part of the model.
func (c *collector) accept(a part) part {
	if c.room -= len(a.ranks); c.room < 0 {
		c.overflow()
	}
	if c.err == nil {
		c.err = checkNumbers(a.values...)
	}
	if c.err != nil {
		return part{}
	}
	return a
}

func (c *collector) reduce(p bigmath.Prec) part {
	if len(c.touched) == 0 {
		return part{}
	}
	slices.Sort(c.touched)
	a := part{make([]int64, 0, len(c.touched)), make(bigmath.Vector, 0, len(c.touched))}
	for _, rank := range c.touched {
		latest := c.latest.get(rank)
		switch t := c.pending[latest-1]; {
		case c.err != nil:
		case t.previous == 0 && t.y == one && t.x.Prec() <= uint(p):
			a.push(rank, t.x)
		default:
			for i := latest; i != 0; i = c.pending[i-1].previous {
				c.sum.add(c.pending[i-1].x, c.pending[i-1].y)
			}
			a.push(rank, c.sum.take(p))
		}
		c.latest.set(rank, 0)
	}
	clear(c.pending)
	c.pending, c.touched = c.pending[:0], c.touched[:0]
	return a
}
