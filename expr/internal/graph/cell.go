package graph

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// A shape is what a side is known to do on a cell.
type shape int

const (
	unknown shape = iota
	low           // it stays below the maximum
	rising
	falling
	hollow // it is largest at an end
	capped // it rises where a locator is positive and falls where that is negative, and the locator falls
)

// A cell is a part of the interval, for one side.
type cell struct {
	side     int
	from, to *big.Float
	anchor   *anchor    // at one of its ends, or nil
	focus    *big.Float // a point toward which the cuts close in, or nil
	kept     [2]int     // through how many cuts it has kept each end
	order    int

	shape    shape
	values   interval.Interval
	middle   interval.Interval // the value at the centre
	err      error             // why it has no values
	fresh    bool              // it has been read, and not just cut from another
	topped   bool              // it is a part of a cell that was highest at its centre
	oneSided bool              // what holds at its anchor may not hold beyond

	poly     polynomial // nil unless the side is smooth
	branches map[Ref]int

	// Those of a cap. The slopes are in s.
	locator       polynomial
	crossing      *crossing
	decline, tilt interval.Interval // the slope of the locator, and that of the side
}

// exact returns a precision at which sums and halves of two numbers are not rounded.
func exact(a, b *big.Float) bigmath.Prec {
	top, bottom := math.MinInt32, math.MaxInt32
	for _, x := range []*big.Float{a, b} {
		if x.Sign() != 0 {
			top, bottom = max(top, x.MantExp(nil)), min(bottom, x.MantExp(nil)-int(x.MinPrec()))
		}
	}
	return bigmath.Prec(max(top, bottom)-bottom) + num.Coarse
}

func (c *cell) centre() *big.Float { return bigmath.Ldexp(exact(c.from, c.to).Add(c.from, c.to), -1) }
func (c *cell) radius() *big.Float { return bigmath.Ldexp(exact(c.from, c.to).Sub(c.to, c.from), -1) }

// cells is a heap. Its top may reach highest, and is the narrowest of those.
type cells []*cell

func (h cells) Len() int      { return len(h) }
func (h cells) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h cells) Less(i, j int) bool {
	if by := num.Upper(h[i].values).Cmp(num.Upper(h[j].values)); by != 0 {
		return by > 0
	}
	return num.Less(h[i].radius(), h[j].radius())
}
func (h *cells) Push(c any) { *h = append(*h, c.(*cell)) }
func (h *cells) Pop() any {
	c := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return c
}
