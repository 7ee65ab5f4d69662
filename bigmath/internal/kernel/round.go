package kernel

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// round returns ±0.m·2^exp rounded to p > 0 bits. The limbs may have zeros at either end.
func (out *Batch) round(p uint, neg bool, exp int64, m []uint64) *big.Float {
	for len(m) > 0 && m[len(m)-1] == 0 {
		m, exp = m[:len(m)-1], exp-64
	}
	if len(m) == 0 {
		return out.plain(p)
	}
	m = trim(m)
	shift := uint(bits.LeadingZeros64(m[len(m)-1]))
	if exp -= int64(shift); !direct || exp < math.MinInt32 || exp >= math.MaxInt32 {
		return roundPlain(p, neg, exp, m)
	}
	n := min(limb.Count(p), len(m))
	z := out.allocate(n)
	z.Prec, z.Form, z.Neg, z.Exp = uint32(p), limb.Finite, neg, int32(exp)
	limb.ShiftUp(z.Mant, m, shift)
	if uint(64*n) >= p {
		var below uint64 // the next 64 bits, with the last one set if any later bit is
		if rest := m[:len(m)-n]; len(rest) > 0 {
			if below = rest[len(rest)-1] << shift; len(rest) > 1 {
				below |= rest[len(rest)-2]>>1>>(63-shift) | min(rest[len(rest)-2]<<shift|uint64(len(rest)-2), 1)
			}
		}
		roundOff(z, uint(64*n)-p, below)
	}
	if z.Mant[0] == 0 {
		z.Mant = trim(z.Mant)
	}
	return float(z)
}

// roundOff rounds away the lowest spare < 64 bits of the mantissa, and the bits below them.
func roundOff(a *number, spare uint, below uint64) {
	low, unit := a.Mant[0], uint64(1)<<(spare&63)
	if spare > 0 {
		below = low<<((64-spare)&63) | min(below, 1)<<((63-spare)&63)
	}
	if below == 0 {
		return
	}
	const half = 1 << 63
	_, up := bits.Sub64(half, below|low>>(spare&63)&1, 0) // an odd last bit breaks a tie upwards
	a.Acc = big.Accuracy(2*int(up^uint64(limb.SignOf(a.Neg)&1)) - 1)
	low, carry := bits.Add64(low&-unit, unit&-up, 0)
	if a.Mant[0] = low; carry != 0 && limb.Increment(a.Mant[1:], 1) {
		a.Mant[len(a.Mant)-1] = half
		a.Exp++
	}
}

// trim drops the zero limbs at the low end of a mantissa that is not zero.
func trim(m []uint64) []uint64 {
	for m[0] == 0 {
		m = m[1:]
	}
	return m
}

// roundPlain is round through math/big, for a value with that binary exponent. It overflows to an
// infinity and underflows to 0.
func roundPlain(p uint, neg bool, exp int64, m []uint64) *big.Float {
	x := new(big.Float).SetInt(limb.ToInt(m))
	if x.MantExp(x); neg {
		x.Neg(x)
	}
	half := int(max(min(exp/2, math.MaxInt32-1), math.MinInt32+1)) // in two steps, for an int of 32 bits
	x.SetMantExp(x.SetMantExp(x, half), half+int(exp%2))
	return alone.plain(p).Set(x)
}

// spareBits is the least number of bits computed between the rounding bit and the error. About
// one result in 2^(spareBits−1) is in doubt, at worst.
const spareBits = 9

// decided reports whether every number within 2^errorBits units of m rounds to p bits as m does,
// and in the same direction: whether the bits between are neither all zeros nor all ones.
func decided(p uint, m []uint64, errorBits int) bool {
	for len(m) > 1 && m[len(m)-1] == 0 {
		m = m[:len(m)-1]
	}
	roundingBit := 64*len(m) - bits.LeadingZeros64(m[len(m)-1]) - int(p) - 1
	width := min(roundingBit-errorBits, 63)
	return width > 1 && !uniform(m, uint(roundingBit-width), uint(width))
}

// uniform reports whether the width < 64 bits of m from that position up are all alike.
func uniform(m []uint64, position, width uint) bool {
	i, s := position/64, position%64
	field := m[i] >> s
	if s+width > 64 {
		field |= m[i+1] << (64 - s)
	}
	return (field+1)&(1<<width-1) <= 1
}

// Round returns x rounded to p bits.
func Round(p uint, x *big.Float) *big.Float { return alone.Round(p, x) }

// Round is [Round] into a batch.
func (out *Batch) Round(p uint, x *big.Float) *big.Float {
	a := view(x)
	if a.Form != limb.Finite || p == 0 {
		return out.plain(p).Set(x)
	}
	return out.round(p, a.Neg, int64(a.Exp), a.Mant)
}

// Scale returns x·2^e, or its negative, at the precision of x.
func Scale(x *big.Float, e int, negate bool) *big.Float { return alone.Scale(x, e, negate) }

// Scale is [Scale] into a batch.
func (out *Batch) Scale(x *big.Float, e int, negate bool) *big.Float {
	a := view(x)
	if a.Form == limb.Finite {
		return out.round(uint(a.Prec), a.Neg != negate, int64(a.Exp)+clip(e), a.Mant)
	}
	if negate {
		return out.plain(0).Neg(x)
	}
	return out.plain(0).Set(x)
}

// clip returns a shift that has the effect of e, and is safe to add to an exponent.
func clip(e int) int64 {
	const far = 1 << 33 // beyond every exponent
	return max(min(int64(e), far), -far)
}

// Int returns i·2^e at 64 bits.
func Int(i int64, e int) *big.Float {
	return alone.round(64, i < 0, 64+clip(e), []uint64{uint64(max(i, -i))})
}

// Log2 returns log₂|x|.
func Log2(x *big.Float) float64 {
	switch a := view(x); a.Form {
	case limb.Zero:
		return math.Inf(-1)
	case limb.Infinite:
		return math.Inf(1)
	default:
		return float64(a.Exp) + math.Log2(float64(a.Mant[len(a.Mant)-1])*0x1p-64)
	}
}

// Frexp returns the first 53 bits of a finite x as f·2^exp, with ½ ≤ |f| < 1 unless x is 0.
func Frexp(x *big.Float) (f float64, exp int) {
	a := view(x)
	if a.Form != limb.Finite {
		return 0, 0
	}
	const dropped = 64 - 53
	sign := int64(limb.SignOf(a.Neg))
	return float64(int64(a.Mant[len(a.Mant)-1]>>dropped)^sign-sign) * 0x1p-53, int(a.Exp)
}

// CmpAbs compares |x| with |y|.
func CmpAbs(x, y *big.Float) int {
	if !direct {
		return new(big.Float).Abs(x).Cmp(new(big.Float).Abs(y))
	}
	a, b := *view(x), *view(y)
	a.Neg, b.Neg = false, false
	return float(&a).Cmp(float(&b))
}
