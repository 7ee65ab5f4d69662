// Package draw gives the tests of bigmath and its kernels their awkward numbers.
package draw

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/rand/v2"
)

// Source is a seeded generator.
type Source struct{ *rand.Rand }

// New returns a generator.
func New(seed uint64) Source { return Source{rand.New(rand.NewPCG(seed, 0))} }

// Bits draws a precision up to most, evenly on a log scale and often next to a whole limb.
func (r Source) Bits(most int) int {
	p := int(math.Pow(float64(most), r.Float64()))
	if r.IntN(4) == 0 {
		p = min(most, p/64*64+63+r.IntN(3))
	}
	return p
}

// Float draws a number of that many bits, of either sign, with an exponent within ±spread.
// Half of the mantissas are long runs of ones and zeros, which carry far and round badly.
func (r Source) Float(bits, spread int) *big.Float {
	bytes := make([]byte, (bits+7)/8)
	runs, fill := r.IntN(2) == 0, byte(r.IntN(2)*255)
	for i := range bytes {
		if bytes[i] = fill; !runs || r.IntN(len(bytes)) == 0 {
			bytes[i], fill = byte(r.Uint32()), byte(r.IntN(2)*255)
		}
	}
	bytes[0] |= 0x80
	m := new(big.Int).SetBytes(bytes)
	x := new(big.Float).SetPrec(uint(bits)).SetInt(m.Rsh(m, uint(8*len(bytes)-bits)))
	if r.IntN(2) == 0 {
		x.Neg(x)
	}
	return x.SetMantExp(x, r.IntN(2*spread+1)-spread-bits)
}

// Limbs draws a fraction of n limbs, with its top bit set.
func (r Source) Limbs(n int) []uint64 {
	whole, _ := new(big.Float).SetMantExp(r.Float(64*n, 0), 64*n).Int(nil)
	bytes, limbs := whole.Bytes(), make([]uint64, n)
	for i := range limbs {
		limbs[i] = binary.BigEndian.Uint64(bytes[8*(n-1-i):])
	}
	return limbs
}
