package tensor

import (
	"math/big"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// A part is the homogeneous part of one degree of a polynomial: its non-zero coefficients by rising rank.
// Parts and their numbers are never changed once made, so models share them.
type part struct {
	ranks  []int32
	values bigmath.Vector
}

var rankZero = []int32{0}

func constantPart(v *big.Float) part {
	if v.Sign() == 0 {
		return part{}
	}
	return part{rankZero, bigmath.Vector{v}}
}

// sparsePart collects the entries that are neither nil nor 0.
func sparsePart(dense bigmath.Vector) part {
	count := 0
	for _, v := range dense {
		if v != nil {
			count++
		}
	}
	a := part{make([]int32, 0, count), make(bigmath.Vector, 0, count)}
	for rank, v := range dense {
		if v != nil {
			a.push(int32(rank), v)
		}
	}
	return a
}

func (a *part) push(rank int32, v *big.Float) {
	if v.Sign() != 0 {
		a.ranks, a.values = append(a.ranks, rank), append(a.values, v)
	}
}

func (a part) empty() bool { return len(a.ranks) == 0 }

// only returns the coefficient of a part that can have no more than one.
func (a part) only() *big.Float {
	if a.empty() {
		return zero
	}
	return a.values[0]
}

// dense returns the coefficients by rank, with nil for 0. The result may be a's own slice.
func (a part) dense(size int) bigmath.Vector {
	if len(a.values) == size {
		return a.values
	}
	dense := make(bigmath.Vector, size)
	for i, rank := range a.ranks {
		dense[rank] = a.values[i]
	}
	return dense
}

// mapped applies f, which keeps numbers non-zero, to each coefficient.
func (a part) mapped(f func(rank int32, v *big.Float) *big.Float) part {
	return part{a.ranks, num.Build(len(a.values), func(i int) *big.Float { return f(a.ranks[i], a.values[i]) })}
}

func (a part) scaled(s *big.Float, p bigmath.Prec) part {
	if s.Sign() == 0 {
		return part{}
	}
	return a.mapped(func(_ int32, v *big.Float) *big.Float { return p.Mul(v, s) })
}

// compare returns the sign of the first coefficient of a − b that is not 0.
func (a part) compare(b part) int {
	for i := 0; i < len(a.ranks) || i < len(b.ranks); i++ {
		switch {
		case i == len(b.ranks) || i < len(a.ranks) && a.ranks[i] < b.ranks[i]:
			return a.values[i].Sign()
		case i == len(a.ranks) || b.ranks[i] < a.ranks[i]:
			return -b.values[i].Sign()
		}
		if c := a.values[i].Cmp(b.values[i]); c != 0 {
			return c
		}
	}
	return 0
}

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
	err    error // the first coefficient out of range; parts come back empty from then on

	pending []product
	latest  []int32 // by rank: 1 + the index in pending of its latest product, or 0
	touched []int32
	sum     dot
}

type product struct {
	x, y     *big.Float
	previous int32 // as collector.latest
}

var collectors = sync.Pool{New: func() any { return new(collector) }}

func newCollector(l *layout, p bigmath.Prec) *collector {
	c := collectors.Get().(*collector)
	c.layout, c.prec, c.err = l, p, nil
	return c
}

func (c *collector) release() { collectors.Put(c) }

// begin starts a part of this degree.
func (c *collector) begin(degree int) {
	c.degree = degree
	if size := c.layout.levels[degree].size(); len(c.latest) < size {
		c.latest = make([]int32, size)
	}
}

func (c *collector) add(rank int32, x, y *big.Float) {
	if c.latest[rank] == 0 {
		c.touched = append(c.touched, rank)
	}
	c.pending = append(c.pending, product{x, y, c.latest[rank]})
	c.latest[rank] = int32(len(c.pending))
}

// addScaled adds s·a.
func (c *collector) addScaled(a part, s *big.Float) {
	for i, rank := range a.ranks {
		c.add(rank, a.values[i], s)
	}
}

// addRow adds x·m·b, where m is a monomial and b has the given degree.
func (c *collector) addRow(x *big.Float, m monomial, b part, degree int) {
	level := c.layout.levels[degree]
	for i, rank := range b.ranks {
		c.add(c.layout.rank(m, level.monomial(rank), c.degree), x, b.values[i])
	}
	if len(c.pending) > maxPending+2*len(c.touched) {
		c.addScaled(c.reduce(c.prec+flushGuard), one)
	}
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

// finish returns the part, in slices of its own.
func (c *collector) finish() part {
	a := c.reduce(c.prec)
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
	a := part{make([]int32, 0, len(c.touched)), make(bigmath.Vector, 0, len(c.touched))}
	for _, rank := range c.touched {
		if t := c.pending[c.latest[rank]-1]; t.previous == 0 && t.y == one && t.x.Prec() <= uint(p) {
			a.push(rank, t.x)
		} else {
			for i := c.latest[rank]; i != 0; i = c.pending[i-1].previous {
				c.sum.add(c.pending[i-1].x, c.pending[i-1].y)
			}
			a.push(rank, c.sum.take(p))
		}
		c.latest[rank] = 0
	}
	clear(c.pending)
	c.pending, c.touched = c.pending[:0], c.touched[:0]
	return a
}
