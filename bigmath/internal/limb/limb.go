// Package limb is arithmetic on slices of 64-bit limbs, least significant first, on every
// architecture. Most functions read a slice as a fraction: the point lies above its last limb, so
// operands of different lengths line up at the top. A "unit" is the lowest bit of the result.
//
// Unless a function says otherwise, its result must not overlap its operands.
package limb

import (
	"math/bits"
	"sync"
)

// Count returns the number of limbs that hold n bits.
func Count(n uint) int { return int((n + 63) / 64) }

// Top returns the n most significant limbs of x, or all if there are fewer.
func Top(x []uint64, n int) []uint64 { return x[max(len(x)-n, 0):] }

// Sign says whether an operand is added or subtracted. It is the mask that complements its bits.
type Sign uint64

// The two signs.
const (
	Plus  Sign = 0
	Minus      = ^Plus
)

// SignOf returns Minus if negative is set.
func SignOf(negative bool) Sign {
	var s Sign
	if negative {
		s = 1
	}
	return -s
}

// vectorLimbs is the length from which the vector forms of shifts and sums pay.
const vectorLimbs = 8

// funnel sets z[i] to the 64 bits of x from bit 64i + s on, for s < 64 and len(x) > len(z).
func funnel(z, x []uint64, s uint) {
	if vector && len(z) >= vectorLimbs {
		funnelVector(z, x, s)
		return
	}
	low, rest := x[0], x[1:len(z)+1]
	for i, high := range rest {
		z[i], low = join(high, low, s), high
	}
}

// join returns the low limb of (high, low) >> s, for s < 64.
func join(high, low uint64, s uint) uint64 { return low>>(s&63) | high<<1<<(^s&63) }

// ShiftUp sets z to the top limbs of x·2^s, for s < 64 and len(z) ≤ len(x). It drops what passes
// the point.
func ShiftUp(z, x []uint64, s uint) {
	switch {
	case s == 0:
		copy(z, Top(x, len(z)))
	case len(z) == len(x):
		z[0] = x[0] << (s & 63)
		funnel(z[1:], x, 64-s)
	default:
		funnel(z, Top(x, len(z)+1), 64-s)
	}
}

// ShiftDown sets z to x·2^-s, cut or padded to its length, for s < 64.
func ShiftDown(z, x []uint64, s uint) {
	x = Top(x, len(z))
	pad := len(z) - len(x)
	if pad > 0 {
		clear(z[:pad-1])
		z[pad-1] = join(x[0], 0, s)
	}
	funnel(z[pad:len(z)-1], x, s)
	z[len(z)-1] = x[len(x)-1] >> (s & 63)
}

// addShifted adds or subtracts the integer x >> s at the low end of z, for s < 64 and
// 0 < len(x) ≤ len(z), modulo the size of z. A subtraction adds the complement, so its carry is
// 1 where there is no borrow.
func addShifted(z, x []uint64, s uint, sign Sign, carry uint64) {
	flip, last := uint64(sign), len(x)-1
	if vector && last >= vectorLimbs {
		carry = addVector(z[:last], x, s, flip, carry)
	} else {
		low, target := x[0], z[:last]
		for i, high := range x[1:] {
			target[i], carry = bits.Add64(target[i], join(high, low, s)^flip, carry)
			low = high
		}
	}
	z[last], carry = bits.Add64(z[last], x[last]>>(s&63)^flip, carry)
	for i := len(x); i < len(z) && carry != flip&1; i++ {
		z[i], carry = bits.Add64(z[i], flip, carry)
	}
}

// Add adds or subtracts the integer x at the low end of z, modulo the size of z.
func Add(z, x []uint64, sign Sign) { addShifted(z, x, 0, sign, uint64(sign&1)) }

// Accumulate adds or subtracts the fraction x·2^-shift to z, whose last limb is a whole part in
// two's complement. What falls below z, which is less than one unit, is dropped.
func Accumulate(z, x []uint64, shift uint, sign Sign) {
	room, s := len(z)-1-int(shift/64), shift%64
	if room <= 0 {
		return
	}
	x = Top(x, room)
	start, carry := room-len(x), uint64(sign&1)
	if start > 0 {
		z[start-1], carry = bits.Add64(z[start-1], join(x[0], 0, s)^uint64(sign), carry)
	}
	addShifted(z[start:], x, s, sign, carry)
}

// Increment adds w at the low end of z, and reports whether that carried out of it.
func Increment(z []uint64, w uint64) bool {
	for i := 0; i < len(z) && w != 0; i++ {
		z[i], w = bits.Add64(z[i], w, 0)
	}
	return w != 0
}

// Abs replaces z, in two's complement, by its magnitude, and reports whether it was negative.
func Abs(z []uint64) bool {
	if int64(z[len(z)-1]) >= 0 {
		return false
	}
	for i := range z {
		z[i] = ^z[i]
	}
	Increment(z, 1)
	return true
}

// Scratch lends temporary limbs: from the caller's stack if they are few, else from a pool.
type Scratch struct {
	local  [20]uint64
	pooled *[]uint64
}

var pool = sync.Pool{New: func() any { return new([]uint64) }}

// Take returns n limbs with arbitrary contents. They are valid until the next Take or Release.
func (s *Scratch) Take(n int) []uint64 {
	if n <= len(s.local) {
		return s.local[:n]
	}
	return s.borrow(n)
}

func (s *Scratch) borrow(n int) []uint64 {
	if s.pooled == nil {
		s.pooled = pool.Get().(*[]uint64)
	}
	if len(*s.pooled) < n {
		*s.pooled = make([]uint64, n+n/4)
	}
	return (*s.pooled)[:n]
}

// Release gives the limbs back.
func (s *Scratch) Release() {
	if s.pooled != nil {
		pool.Put(s.pooled)
	}
}
