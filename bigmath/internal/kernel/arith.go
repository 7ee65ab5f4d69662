package kernel

import (
	"cmp"
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// Add returns x + y, or x − y.
func Add(p uint, x, y *big.Float, subtract bool) *big.Float { return alone.Add(p, x, y, subtract) }

// Add is [Add] into a batch.
func (out *Batch) Add(p uint, x, y *big.Float, subtract bool) *big.Float {
	a, b := view(x), view(y)
	aNeg, bNeg := a.Neg, b.Neg != subtract
	switch {
	case p > 0 && a.Form == limb.Finite && b.Form == limb.Finite:
	case p > 0 && a.Form == limb.Finite && b.Form == limb.Zero:
		return out.round(p, aNeg, int64(a.Exp), a.Mant)
	case p > 0 && a.Form == limb.Zero && b.Form == limb.Finite:
		return out.round(p, bNeg, int64(b.Exp), b.Mant)
	case p == 0 && a.Form == limb.Finite && b.Form == limb.Finite:
		return out.Add(uint(max(a.Prec, b.Prec)), x, y, subtract)
	case subtract:
		return out.plain(p).Sub(x, y)
	default:
		return out.plain(p).Add(x, y)
	}
	if a.Exp < b.Exp {
		a, b, aNeg, bNeg = b, a, bNeg, aNeg
	}
	n, small := limb.Count(p), b.Mant
	gap := int64(a.Exp) - int64(b.Exp)
	if far := 64 * int64(max(len(a.Mant), n)+1); gap > far {
		gap, small = far, limb.Top(small, 1) // so far down, only its sign matters
	}
	sign, exact := limb.SignOf(aNeg != bNeg), max(len(a.Mant), limb.Count(uint(gap))+len(small))

	var scratch limb.Scratch
	defer scratch.Release()
	size := exact
	if exact > 2*n+4 { // long operands: their leading limbs nearly always decide
		size = n + 2
	}
	for ; ; size = exact {
		sum, large := scratch.Take(size+1), limb.Top(a.Mant, size)
		if pad := size - len(large); pad > 0 {
			clear(sum[:pad])
		}
		copy(sum[size-len(large):], large)
		sum[size] = 0
		limb.Accumulate(sum, small, uint(gap), sign)
		if flipped := limb.Abs(sum); size == exact || decided(p, sum, 1) {
			return out.round(p, aNeg != flipped, int64(a.Exp)+64, sum)
		}
	}
}

// Mul returns x·y.
func Mul(p uint, x, y *big.Float) *big.Float { return alone.Mul(p, x, y) }

// Mul is [Mul] into a batch.
func (out *Batch) Mul(p uint, x, y *big.Float) *big.Float {
	a, b := view(x), view(y)
	if a.Form != limb.Finite || b.Form != limb.Finite || p == 0 {
		return out.plain(p).Mul(x, y)
	}
	return out.mul(p, a.Neg != b.Neg, int64(a.Exp)+int64(b.Exp), a.Mant, b.Mant)
}

// mul returns ±0.x·0.y·2^exp.
func (out *Batch) mul(p uint, neg bool, exp int64, x, y []uint64) *big.Float {
	var scratch limb.Scratch
	defer scratch.Release()
	if n := limb.Count(p + 2 + spareBits + limb.HighErrorBits); n+2 < len(x)+len(y) {
		high := scratch.Take(n)
		if limb.MulHigh(high, x, y); decided(p, high, limb.HighErrorBits) {
			return out.round(p, neg, exp, high)
		}
	}
	product := scratch.Take(len(x) + len(y))
	limb.Mul(product, x, y)
	return out.round(p, neg, exp, product)
}

// newtonLimbs returns the length of a quotient or a root, which has up to two leading zero bits.
func newtonLimbs(p uint) int { return limb.Count(p + 3 + spareBits + limb.NewtonErrorBits) }

// Quo returns x/y.
func Quo(p uint, x, y *big.Float) *big.Float {
	a, b := view(x), view(y)
	if a.Form != limb.Finite || b.Form != limb.Finite || p == 0 {
		return alone.plain(p).Quo(x, y)
	}
	neg, exp := a.Neg != b.Neg, int64(a.Exp)-int64(b.Exp)+2
	if len(b.Mant) == 1 && b.Mant[0] == 1<<63 {
		return alone.round(p, neg, exp-1, a.Mant)
	}
	var scratch limb.Scratch
	defer scratch.Release()
	q := scratch.Take(newtonLimbs(p))
	if !limb.Quo(q, a.Mant, b.Mant) && !decided(p, q, limb.NewtonErrorBits) {
		settle(p, q, a.Mant, 2, b.Mant)
	}
	return alone.round(p, neg, exp, q)
}

// Sqrt returns √x. Like math/big, it panics if x is negative.
func Sqrt(p uint, x *big.Float) *big.Float {
	a := view(x)
	if a.Form != limb.Finite || a.Neg {
		return alone.plain(p).Sqrt(x)
	}
	p = cmp.Or(p, uint(a.Prec))
	var scratch limb.Scratch
	defer scratch.Release()
	n, odd := max(newtonLimbs(p), 3), uint(a.Exp&1)
	space := scratch.Take(2 * n)
	root, even := space[:n], space[n:]
	limb.ShiftDown(even, a.Mant, odd)
	if limb.Sqrt(root, even); !decided(p, root, limb.NewtonErrorBits) {
		settle(p, root, a.Mant, 4+odd, nil)
	}
	return alone.round(p, false, (int64(a.Exp)+int64(odd))/2+2, root)
}

// settle repairs an estimate z of the solution of z·y = x·2^-shift, where a nil y stands for z,
// that lies next to a number of p+1 bits. It moves z onto that number, and then one unit towards
// the solution, so that both round alike.
func settle(p uint, z, x []uint64, shift uint, y []uint64) {
	nearest := view(alone.round(p+1, false, 0, z))
	limb.ShiftDown(z, nearest.Mant, uint(-nearest.Exp))
	if y == nil {
		y = trim(z)
	}
	n := len(trim(z)) + len(y)
	excess := make([]uint64, max(n, len(x)+1)+1)
	limb.Mul(excess[len(excess)-1-n:len(excess)-1], trim(z), y)
	limb.Accumulate(excess, x, shift, limb.Minus)
	for _, w := range excess {
		if w != 0 {
			limb.Add(z, []uint64{1}, limb.SignOf(excess[len(excess)-1] == 0))
			return
		}
	}
}
