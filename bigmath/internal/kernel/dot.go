package kernel

import (
	"math"
	"math/big"
	"sync"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// A dot product is summed in fixed point and rounded to a grid, gridBits below the last of the p
// bits of its largest term. That wipes out the errors of the cut products, which lie tieBits
// lower still and differ between the vector kernel and the portable one. Where a sum is too near
// the middle of two grid points for that, the portable kernel decides. So every processor gives
// the same result, and one that lies on the grid is exact.
const (
	gridBits = 32
	tieBits  = 11
)

var (
	termPool = sync.Pool{New: func() any { return new([]limb.Term) }}
	oneHalf  = []uint64{1 << 63}
)

// Dot returns a + Σ x[i]·y[i], or a − Σ x[i]·y[i]. A nil a stands for 0.
func Dot(p uint, a *big.Float, x, y []*big.Float, subtract bool) *big.Float {
	const few = 4
	if len(x) < few {
		var terms [few]limb.Term
		return dot(p, a, x, y, subtract, terms[:])
	}
	terms := termPool.Get().(*[]limb.Term)
	if len(*terms) <= len(x) {
		*terms = make([]limb.Term, 2*len(x))
	}
	z := dot(p, a, x, y, subtract, *terms)
	termPool.Put(terms)
	return z
}

// dot lists the terms that are not zero, with their exponents in place of their shifts.
func dot(p uint, a *big.Float, x, y []*big.Float, subtract bool, terms []limb.Term) *big.Float {
	n, top := 0, int64(math.MinInt64)
	forms := zero
	y = y[:len(x)]
	for i := range x {
		u, v := view(x[i]), view(y[i])
		if forms |= u.form | v.form; u.form&v.form == finite {
			t := &terms[n]
			t.X, t.Y, t.Shift, t.Sign = u.mant, v.mant, int64(u.exp)+int64(v.exp), limb.SignOf(u.neg != v.neg != subtract)
			n, top = n+1, max(top, t.Shift)
		}
	}
	if a != nil {
		u := view(a)
		if forms |= u.form; u.form == finite {
			t := &terms[n]
			t.X, t.Y, t.Shift, t.Sign = u.mant, oneHalf, int64(u.exp)+1, limb.SignOf(u.neg)
			n, top = n+1, max(top, t.Shift)
		}
	}
	switch t := &terms[0]; {
	case forms&infinite != 0 || p == 0:
		return dotPlain(p, a, x, y, subtract)
	case n == 0:
		return plain(p)
	case n > 1:
		return sum(p, terms[:n], top)
	case &t.Y[0] == &oneHalf[0]:
		return Round(p, a)
	default:
		return mul(p, t.Sign == limb.Minus, top, t.X, t.Y)
	}
}

// sum adds terms whose Shift holds their exponent, of which top is the largest.
func sum(p uint, terms []limb.Term, top int64) *big.Float {
	const negligible = 1 << 30 // a shift beyond every precision
	var present int64
	for i := range terms {
		t := &terms[i]
		t.Shift = min(top-t.Shift, negligible)
		present = max(present, t.Shift+64*int64(len(t.X)+len(t.Y)))
	}
	grid := int(min(int64(p)+gridBits, present))
	width := limb.SumBits(grid+tieBits+2, len(terms))

	var scratch limb.Scratch
	defer scratch.Release()
	z := scratch.Take(limb.Count(uint(width)) + 1)
	gridPoint := uint(64*(len(z)-1) - grid)
	for quick := limb.QuickSum(z, terms, width); ; quick = false {
		if !quick {
			limb.Sum(z, terms)
		}
		neg := limb.Abs(z)
		limb.Increment(z[(gridPoint-1)/64:], 1<<((gridPoint-1)%64))
		if !quick || !uniform(z, gridPoint-tieBits, tieBits) {
			z = z[gridPoint/64:]
			z[0] &= math.MaxUint64 << (gridPoint % 64)
			return round(p, neg, top+64, z)
		}
	}
}

// dotPlain is Dot with math/big's rules for infinities.
func dotPlain(p uint, a *big.Float, x, y []*big.Float, subtract bool) *big.Float {
	if a == nil {
		a = plain(p)
	}
	for i := range x {
		a = Add(p, a, Mul(p, x[i], y[i]), subtract)
	}
	return Round(p, a)
}
