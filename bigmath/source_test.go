package bigmath_test

import (
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/crease-opt/crease/bigmath"
)

// source draws the awkward numbers that the tests share.
type source struct{ *rand.Rand }

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0))} }

// plain returns a destination for math/big's own arithmetic.
func plain(p bigmath.Prec) *big.Float { return new(big.Float).SetPrec(uint(p)) }

// prec draws a precision up to most, evenly on a log scale and often next to a whole limb.
func (r source) prec(most int) bigmath.Prec {
	p := int(math.Pow(float64(most), r.Float64()))
	if r.IntN(4) == 0 {
		p = min(most, p/64*64+63+r.IntN(3))
	}
	return bigmath.Prec(p)
}

// float draws a number of that many bits, of either sign, with an exponent within ±spread.
// Half of the mantissas are long runs of ones and zeros, which carry far and round badly.
func (r source) float(bits, spread int) *big.Float {
	bytes := make([]byte, (bits+7)/8)
	runs, fill := r.IntN(2) == 0, byte(r.IntN(2)*255)
	for i := range bytes {
		if bytes[i] = fill; !runs || r.IntN(len(bytes)) == 0 {
			bytes[i], fill = byte(r.Uint32()), byte(r.IntN(2)*255)
		}
	}
	bytes[0] |= 0x80
	m := new(big.Int).SetBytes(bytes)
	x := plain(bigmath.Prec(bits)).SetInt(m.Rsh(m, uint(8*len(bytes)-bits)))
	if r.IntN(2) == 0 {
		x.Neg(x)
	}
	return x.SetMantExp(x, r.IntN(2*spread+1)-spread-bits)
}
