package limb

import (
	"math/big"
	"math/bits"
)

// Number has the fields of a big.Float, so that a sum can read its terms where they lie.
// A finite one is ±0.Mant·2^Exp.
type Number struct {
	Prec uint32
	Mode big.RoundingMode
	Acc  big.Accuracy
	Form Form
	Neg  bool
	Mant []uint64
	Exp  int32
}

// Form is the kind of a Number.
type Form byte

// The kinds, in the order of math/big.
const (
	Zero Form = iota
	Finite
	Infinite
)

// Products is the sum Addend ± Σ X[i]·Y[i], divided by 2^Top. No number is infinite.
type Products struct {
	X, Y     []*Number
	Addend   *Number // finite, or nil
	Subtract bool
	Top      int64 // at least the sum of the exponents in each product, and above that of Addend
}

// one is the second factor of an addend.
var one = Number{Form: Finite, Mant: []uint64{1 << 63}, Exp: 1}

// The vector kernel works on digits of 52 bits, in blocks of eight.
const (
	DigitBits = 52
	blockBits = 8 * DigitBits
	// maxBlocks keeps a column of one product, 2·8·maxBlocks half-products, below 2^63.
	maxBlocks = 124
	maxWidth  = maxBlocks * blockBits
)

func digitsFor(width int) int { return int((uint(width) + DigitBits - 1) / DigitBits) }

// SumWidth returns the number of bits after the point with which a sum of that many terms is
// carried, so that its error stays below 2^-accuracy.
func SumWidth(accuracy, terms int) int {
	perTerm := min(uint(accuracy)/26+16, 1<<HighErrorBits) // in units: twice the digits, and a margin
	return accuracy + bits.Len64(uint64(terms)*uint64(perTerm))
}

// Sum sets z to the sum, with the same bits on every processor. For a width from SumWidth, z has
// Count(width) limbs of fraction, and then a whole part in two's complement.
func (s *Products) Sum(z []uint64) {
	var scratch Scratch
	defer scratch.Release()
	product := scratch.Take(len(z))
	add := func(x, y *Number, negative bool) {
		shift := s.Top - int64(x.Exp) - int64(y.Exp)
		if n := int(min(int64(len(z)-1)-shift/64, int64(len(x.Mant)+len(y.Mant)))); n > 0 {
			mulHighPortable(product[:n], Top(x.Mant, n), Top(y.Mant, n))
			Accumulate(z, product[:n], uint(shift), SignOf(negative))
		}
	}
	clear(z)
	if s.Addend != nil {
		add(s.Addend, &one, s.Addend.Neg)
	}
	for i, x := range s.X {
		if y := s.Y[i]; x.Form == Finite && y.Form == Finite {
			add(x, y, x.Neg != y.Neg != s.Subtract)
		}
	}
}

// QuickSum is Sum on the vector kernel, with the same bound on its error but other last bits.
// It does nothing and returns false where that kernel is missing, or the width is beyond it.
func (s *Products) QuickSum(z []uint64, width int) bool {
	if !vector || width > maxWidth {
		return false
	}
	z[0] = 0 // the blocks may end inside this limb
	z[len(z)-1] = sumVector(z[:len(z)-1], s, digitsFor(width))
	return true
}

// mulVector sets z to the top limbs of x·y, exactly if it has room for all.
func mulVector(z, x, y []uint64) {
	s := Products{X: []*Number{{Form: Finite, Mant: x}}, Y: []*Number{{Form: Finite, Mant: y}}}
	sumVector(z, &s, digitsFor(64*len(z)))
}
