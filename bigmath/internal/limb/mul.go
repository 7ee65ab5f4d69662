package limb

import (
	"math/big"
	"math/bits"
)

// Thresholds between the ways to multiply.
const (
	// vectorProducts is the number of limb products from which the vector kernel is used.
	vectorProducts = 40
	// vectorMulLimbs is the longest operand that goes to the vector kernel whole.
	vectorMulLimbs = 300
	// Without the vector kernel, products are summed column by column up to this length of the
	// shorter operand, and cut products up to this length of the result. Then math/big is faster.
	columnLimbs     = 24
	highColumnLimbs = 200
)

// Mul sets z, of length len(x) + len(y), to x·y.
func Mul(z, x, y []uint64) {
	if len(x) < len(y) {
		x, y = y, x
	}
	switch {
	case len(y) == 1:
		z[len(x)] = mulWord(z, x, y[0])
	case len(x)*len(y) < vectorProducts || !vector && len(y) <= columnLimbs:
		columns(z, x, y)
	case !vector:
		mulBig(z, x, y)
	case len(x) <= vectorMulLimbs:
		mulVector(z, x, y)
	case len(y) > (len(x)+1)/2:
		karatsuba(z, x, y)
	default:
		mulLopsided(z, x, y)
	}
}

// HighErrorBits bounds the error of MulHigh: it is below 2^HighErrorBits units.
const HighErrorBits = 12

// MulHigh sets z to the product of the fractions x and y, or to a little less. Its last bits
// depend on the processor, so callers must not let them reach a result.
func MulHigh(z, x, y []uint64) {
	n := len(z)
	x, y = Top(x, n), Top(y, n)
	if vector && len(x)*len(y) >= vectorProducts*3/2 && n < len(x)+len(y) && 64*n <= maxWidth {
		mulVector(z, x, y)
		return
	}
	mulHighPortable(z, x, y)
}

// mulHighPortable is MulHigh with the same bits on every processor, for operands no longer than z.
// Its error is below highColumnLimbs + 4 units.
func mulHighPortable(z, x, y []uint64) {
	whole := len(x) + len(y)
	switch pad := len(z) - whole; {
	case pad >= 0:
		clear(z[:pad])
		Mul(z[pad:], x, y)
	case len(z) <= highColumnLimbs || min(len(x), len(y)) <= columnLimbs:
		columns(z, x, y)
	default:
		var scratch Scratch
		product := scratch.Take(whole)
		Mul(product, x, y)
		copy(z, product[-pad:])
		scratch.Release()
	}
}

// mulWord sets z[:len(x)] to x·w and returns the limb above.
func mulWord(z, x []uint64, w uint64) (carry uint64) {
	z = z[:len(x)]
	for i, a := range x {
		high, low := bits.Mul64(a, w)
		low, c := bits.Add64(low, carry, 0)
		z[i] = low
		carry, _ = bits.Add64(high, 0, c)
	}
	return carry
}

// columnsGo sets z to the top len(z) ≤ len(x) + len(y) limbs of x·y, column by column. Of the
// columns below z it sums only the first, for its carry.
func columnsGo(z, x, y []uint64) {
	skipped := len(x) + len(y) - len(z)
	var s0, s1, s2 uint64
	for k := max(skipped-1, 0); k < len(x)+len(y); k++ {
		for i := max(k-len(y)+1, 0); i < min(k+1, len(x)); i++ {
			high, low := bits.Mul64(x[i], y[k-i])
			var c uint64
			s0, c = bits.Add64(s0, low, 0)
			s1, c = bits.Add64(s1, high, c)
			s2, _ = bits.Add64(s2, 0, c)
		}
		if k >= skipped {
			z[k-skipped] = s0
		}
		s0, s1, s2 = s1, s2, 0
	}
}

// karatsuba multiplies with three products of half the length. With x = x₁B + x₀, and y alike,
// the middle term is (x₀ + x₁)(y₀ + y₁) − x₀y₀ − x₁y₁.
func karatsuba(z, x, y []uint64) {
	h := (len(x) + 1) / 2
	var scratch Scratch
	defer scratch.Release()
	space := scratch.Take(4 * (h + 1))
	middle := space[2*(h+1):]
	Mul(middle, addHalves(space[:h+1], x), addHalves(space[h+1:2*(h+1)], y))
	Mul(z[:2*h], x[:h], y[:h])
	Mul(z[2*h:], x[h:], y[h:])
	Add(middle, z[:2*h], Minus)
	Add(middle, z[2*h:], Minus)
	Add(z[h:], middle[:min(len(middle), len(z)-h)], Plus)
}

// addHalves sets z to the sum of the low len(z) − 1 limbs of x and the others.
func addHalves(z, x []uint64) []uint64 {
	h := len(z) - 1
	z[copy(z, x[:h])] = 0
	Add(z, x[h:], Plus)
	return z
}

// mulLopsided multiplies y by pieces of the much longer x.
func mulLopsided(z, x, y []uint64) {
	size := max(len(y), vectorMulLimbs)
	var scratch Scratch
	defer scratch.Release()
	product := scratch.Take(size + len(y))
	clear(z)
	for start := 0; start < len(x); start += size {
		piece := x[start:min(start+size, len(x))]
		Mul(product[:len(piece)+len(y)], piece, y)
		Add(z[start:], product[:len(piece)+len(y)], Plus)
	}
}

func mulBig(z, x, y []uint64) {
	a := ToInt(x)
	b := a // math/big squares faster, if it sees the same operand twice
	if &x[0] != &y[0] || len(x) != len(y) {
		b = ToInt(y)
	}
	FromInt(z, new(big.Int).Mul(a, b))
}

const wordsPerLimb = 64 / bits.UintSize

// ToInt returns a copy of the integer x.
func ToInt(x []uint64) *big.Int {
	words := make([]big.Word, wordsPerLimb*len(x))
	for i := range words {
		words[i] = big.Word(x[i/wordsPerLimb] >> (i % wordsPerLimb * bits.UintSize))
	}
	return new(big.Int).SetBits(words)
}

// FromInt sets z, which must be long enough, to |x|.
func FromInt(z []uint64, x *big.Int) {
	clear(z)
	for i, word := range x.Bits() {
		z[i/wordsPerLimb] |= uint64(word) << (i % wordsPerLimb * bits.UintSize)
	}
}
