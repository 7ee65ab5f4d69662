package limb

import (
	"math"
	"math/bits"
)

// NewtonErrorBits bounds the errors of Quo and Sqrt: they are below 2^NewtonErrorBits units.
// A step multiplies the error of two cut products by at most 4, and adds that of a third.
const NewtonErrorBits = HighErrorBits + 5

// Long division is the faster up to these lengths of the divisor and of the reciprocal.
const (
	longDivisorLimbs    = 8
	longReciprocalLimbs = 5
)

// half returns the length from which one Newton step reaches n limbs, with 64 bits to spare.
func half(n int) int { return n/2 + 1 }

// Quo sets z to about x/4y, for fractions x and y of at least 1/2. If it returns true, all bits
// of z but the last are those of the quotient, and the last is set if any from there on is.
func Quo(z, x, y []uint64) (settled bool) {
	n := len(z)
	if len(y) <= 2 || len(y) <= longDivisorLimbs && n <= 4*longDivisorLimbs || n <= longDivisorLimbs {
		return longDivide(z, x, y)
	}
	var scratch Scratch
	defer scratch.Release()
	h := half(n)
	space := scratch.Take(h + 2*n)
	r, target, product := space[:h], space[h:h+n], space[h+n:]
	reciprocal(r, y, space[h:])
	// The last step corrects the quotient and not the reciprocal (Karp and Markstein).
	q := z[n-h:]
	MulHigh(q, x, r)
	MulHigh(product, y, q)
	ShiftDown(target, x, 2)
	Add(product, target, Minus)
	refine(z, r, product, target, 2)
	return false
}

// reciprocal sets z to about 1/4y by the step r ← r − 4r·(y·r − 1/4). space has 2·len(z) limbs.
func reciprocal(z, y, space []uint64) {
	n := len(z)
	if n <= longReciprocalLimbs {
		longDivide(z, []uint64{math.MaxUint64, math.MaxUint64, math.MaxUint64, math.MaxUint64, math.MaxUint64}, y)
		return
	}
	r := z[n-half(n):]
	reciprocal(r, y, space)
	MulHigh(space[:n], y, r)
	refine(z, r, space[:n], space[n:], 2)
}

// Sqrt sets z, of at least three limbs, to about √x/4, for a fraction x of at least 1/4.
func Sqrt(z, x []uint64) {
	var scratch Scratch
	defer scratch.Release()
	n := len(z)
	h := half(n)
	space := scratch.Take(h + 2*n)
	r, target, square := space[:h], space[h:h+n], space[h+n:]
	inverseSqrt(r, x, space[h:])
	s := z[n-h:]
	MulHigh(s, x, r)
	MulHigh(square, s, s)
	ShiftDown(target, x, 4)
	Add(square, target, Minus)
	refine(z, r, square, target, 3)
}

// inverseSqrt sets z to about 1/4√x by the step r ← r − 8r·(x·r² − 1/16).
func inverseSqrt(z, x, space []uint64) {
	n := len(z)
	if n == 2 {
		z[1], z[0] = inverseSqrt128(x)
		return
	}
	r, product, square := z[n-half(n):], space[:n], space[n:2*n]
	inverseSqrt(r, x, space)
	MulHigh(square, r, r)
	MulHigh(product, x, square)
	refine(z, r, product, square, 3)
}

// refine finishes a Newton step: it extends the estimate in the upper half of z, and subtracts
// 2^shift·r·residual. The residual is so small that its low limbs, in two's complement, hold all
// of it: the others are not read, and a constant such as 1/4 need not be subtracted from them.
// Both residual and space are overwritten.
func refine(z, r, residual, space []uint64, shift uint) {
	fresh := len(z) - half(len(z))
	residual, space = residual[:fresh+1], space[:fresh+1]
	negative := Abs(residual)
	ShiftUp(space, residual, shift)
	MulHigh(residual, r, space)
	clear(z[:fresh])
	Add(z, residual, SignOf(!negative))
}

// inverseSqrt128 returns 1/4√x to 113 bits: a float64 value r, then r·(1 + e/2 + 3e²/8) with
// e = 1 − 16x·r².
func inverseSqrt128(x []uint64) (high, low uint64) {
	x1, x0 := x[len(x)-1], uint64(0)
	if len(x) > 1 {
		x0 = x[len(x)-2]
	}
	r := uint64(int64(0x1p92/math.Sqrt(float64(int64(x1>>2))))) << 1
	s1, s0 := bits.Mul64(r, r)
	t1, t0 := bits.Mul64(x1, s1)
	cross1, _ := bits.Mul64(x1, s0)
	cross0, _ := bits.Mul64(x0, s1)
	t0, c1 := bits.Add64(t0, cross1, 0)
	t0, c0 := bits.Add64(t0, cross0, 0)
	e := -int64(join(t1+c1+c0, t0, 11)) // times 2^113; |e| < 2^-50, so this fits
	e += 3 * ((e >> 33) * (e >> 33)) >> 49
	p1, p0 := bits.Mul64(r, uint64(e))
	p1 -= r & uint64(e>>63) // e is signed
	return r + uint64(int64(p1)>>50), join(p1, p0, 50)
}

// longDivide is Quo by Knuth's Algorithm D. It cuts off the limbs that hardly matter to z, and
// reports whether there were none.
func longDivide(z, x, y []uint64) (settled bool) {
	d := Top(y, len(z)+1)
	var scratch Scratch
	rest := scratch.Take(len(z) + len(d))
	ShiftDown(rest, x, 2)
	if len(d) == 1 {
		for j := len(z) - 1; j >= 0; j-- {
			z[j], rest[j] = bits.Div64(rest[j+1], rest[j], d[0])
		}
	} else {
		for j := len(z) - 1; j >= 0; j-- {
			z[j] = divideStep(rest[j:j+len(d)+1], d)
		}
	}
	for _, w := range rest[:len(d)] {
		if w != 0 {
			z[0] |= 1
			break
		}
	}
	scratch.Release()
	return len(d) == len(y) && len(x) < len(rest)
}

// divideStep returns the one-limb quotient of u by d, and leaves the remainder in u[:len(d)].
func divideStep(u, d []uint64) uint64 {
	n := len(d)
	q := uint64(math.MaxUint64)
	if u[n] < d[n-1] {
		var r uint64
		q, r = bits.Div64(u[n], u[n-1], d[n-1])
		high, _ := bits.Mul64(q, d[n-2])
		_, tooLarge := bits.Sub64(r, high, 0)
		q -= tooLarge
	}
	var carry uint64
	for i, w := range d {
		high, low := bits.Mul64(w, q)
		low, borrow := bits.Sub64(u[i], low, 0)
		high, _ = bits.Add64(high, 0, borrow)
		u[i], borrow = bits.Sub64(low, carry, 0)
		carry, _ = bits.Add64(high, 0, borrow)
	}
	for u[n] -= carry; u[n] != 0; q-- { // the estimate was too large, by 2 at most
		Add(u, d, Plus)
	}
	return q
}
