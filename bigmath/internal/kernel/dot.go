package kernel

import (
	"math"
	"math/big"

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

// Dot returns a + Σ x[i]·y[i], or a − Σ x[i]·y[i]. A nil a stands for 0.
func Dot(p uint, a *big.Float, x, y []*big.Float, subtract bool) *big.Float {
	return alone.Dot(p, a, x, y, subtract)
}

// Dot is [Dot] into a batch.
func (out *Batch) Dot(p uint, a *big.Float, x, y []*big.Float, subtract bool) *big.Float {
	z, _ := out.dotTop(p, a, x, y, subtract)
	return z
}

// DotTop is Dot that also tells how much cancelled: unless all terms are 0, the largest lies
// between 2^(top−2) and 2^top.
func DotTop(p uint, a *big.Float, x, y []*big.Float, subtract bool) (z *big.Float, top int64) {
	return alone.dotTop(p, a, x, y, subtract)
}

func (out *Batch) dotTop(p uint, a *big.Float, x, y []*big.Float, subtract bool) (z *big.Float, top int64) {
	CheckShape(len(x) <= len(y))
	s := limb.Products{X: viewAll(x), Y: viewAll(y[:len(x)]), Subtract: subtract}
	if p == 0 {
		p = longest(a, x, y)
	}
	forms := survey(&s)
	if a != nil {
		addend := view(a)
		if forms |= addend.Form; addend.Form == limb.Finite {
			s.Addend, s.Top = addend, max(s.Top, int64(addend.Exp)+1)
		}
	}
	switch {
	case forms&limb.Infinite != 0:
		z = dotPlain(p, a, x, y, subtract)
	case len(s.X) == 0 && s.Addend == nil:
		z = out.plain(p)
	case len(s.X) == 0:
		z = out.Round(p, a)
	case len(s.X) == 1 && s.Addend == nil:
		z = out.mul(p, s.X[0].Neg != s.Y[0].Neg != subtract, s.Top, s.X[0].Mant, s.Y[0].Mant)
	default:
		z = out.sum(p, &s)
	}
	return z, s.Top
}

// longest returns the highest precision among the operands of a dot product.
func longest(a *big.Float, x, y []*big.Float) (p uint) {
	if a != nil {
		p = a.Prec()
	}
	for i := range x {
		p = max(p, x[i].Prec(), y[i].Prec())
	}
	return p
}

// survey drops the zero products at either end, sets Top, and returns the union of the forms of all factors.
func survey(s *limb.Products) (forms limb.Form) {
	x, y := s.X, s.Y[:len(s.X)]
	first := 0
	for first < len(x) && (x[first].Form == limb.Zero || y[first].Form == limb.Zero) {
		forms |= x[first].Form | y[first].Form
		first++
	}
	end, top := first, int64(math.MinInt64)
	for i := first; i < len(x); i++ {
		u, v := x[i], y[i]
		if forms |= u.Form | v.Form; u.Form != limb.Zero && v.Form != limb.Zero {
			end, top = i+1, max(top, int64(u.Exp)+int64(v.Exp))
		}
	}
	s.X, s.Y, s.Top = x[first:end], y[first:end], top
	return forms
}

// span returns the number of bits, from Top down, that hold the sum exactly.
func span(s *limb.Products) int64 {
	lowest := func(x *number) int64 { return int64(x.Exp) - 64*int64(len(x.Mant)) }
	bottom := s.Top
	if s.Addend != nil {
		bottom = lowest(s.Addend)
	}
	for i, u := range s.X {
		if v := s.Y[i]; u.Form != limb.Zero && v.Form != limb.Zero {
			bottom = min(bottom, lowest(u)+lowest(v))
		}
	}
	return s.Top - bottom
}

func (out *Batch) sum(p uint, s *limb.Products) *big.Float {
	const narrow = 1024 // up to here, looking for a shorter grid costs more than it saves
	grid := int(p) + gridBits
	if grid > narrow {
		grid = int(min(int64(grid), span(s)))
	}
	width := limb.SumWidth(grid+tieBits+2, len(s.X)+1)

	var scratch limb.Scratch
	defer scratch.Release()
	z := scratch.Take(limb.Count(uint(width)) + 1)
	gridPoint := uint(64*(len(z)-1) - grid)
	for quick := s.QuickSum(z, width); ; quick = false {
		if !quick {
			s.Sum(z)
		}
		if result := out.roundSum(p, z, s.Top, gridPoint, quick); result != nil {
			return result
		}
	}
}

// roundSum rounds z·2^top to the grid whose unit is the bit gridPoint of z, and then to p bits. The last limb of z is
// a whole part in two's complement. It returns nil for a quick sum that lies too near the middle of two grid points.
func (out *Batch) roundSum(p uint, z []uint64, top int64, gridPoint uint, quick bool) *big.Float {
	neg := limb.Abs(z)
	limb.Increment(z[(gridPoint-1)/64:], 1<<((gridPoint-1)%64))
	if quick && uniform(z, gridPoint-tieBits, tieBits) {
		return nil
	}
	z = z[gridPoint/64:]
	z[0] &= math.MaxUint64 << (gridPoint % 64)
	return out.round(p, neg, top+64, z)
}

// dotPlain is Dot with math/big's rules for infinities.
func dotPlain(p uint, a *big.Float, x, y []*big.Float, subtract bool) *big.Float {
	if a == nil {
		a = alone.plain(p)
	}
	for i := range x {
		a = Add(p, a, Mul(p, x[i], y[i]), subtract)
	}
	return Round(p, a)
}
