package limb

import "math/bits"

// Term is the product ±X·Y·2^-Shift of two fractions. The assembly kernel knows its layout.
type Term struct {
	X, Y  []uint64
	Shift int64
	Sign  Sign
}

// The vector kernel works on digits of 52 bits, in blocks of eight.
const (
	blockBits = 8 * 52
	// maxBlocks keeps a column of one product, 2·8·maxBlocks half-products, below 2^63.
	maxBlocks = 124
)

func blocksFor(bits int) int { return int((uint(bits) + blockBits - 1) / blockBits) }

// SumBits returns the number of bits after the point with which a sum of that many terms is
// carried, so that its error stays below 2^-accuracy.
func SumBits(accuracy, terms int) int {
	perTerm := min(accuracy/26+48, 1<<HighErrorBits) // in units: twice the digits, and a margin
	return accuracy + bits.Len64(uint64(terms)*uint64(perTerm))
}

// Sum sets z to the sum of the terms, with the same bits on every processor. For a width from
// SumBits, z has Count(width) limbs of fraction, and then a whole part in two's complement.
func Sum(z []uint64, terms []Term) {
	var scratch Scratch
	product := scratch.Take(len(z))
	clear(z)
	for i := range terms {
		t := &terms[i]
		if n := min(len(z)-1-int(t.Shift/64), len(t.X)+len(t.Y)); n > 0 {
			mulHighPortable(product[:n], Top(t.X, n), Top(t.Y, n))
			Accumulate(z, product[:n], uint(t.Shift), t.Sign)
		}
	}
	scratch.Release()
}

// QuickSum is Sum on the vector kernel, with the same bound on its error but other last bits.
// It does nothing and returns false where that kernel is missing, or the width is beyond it.
func QuickSum(z []uint64, terms []Term, width int) bool {
	blocks := blocksFor(width)
	if !vector || blocks > maxBlocks {
		return false
	}
	z[0] = 0 // the blocks may end inside this limb
	z[len(z)-1] = sumVector(z[:len(z)-1], terms, blocks)
	return true
}

// mulVector sets z to the top limbs of x·y, exactly if it has room for all.
func mulVector(z, x, y []uint64) {
	sumVector(z, []Term{{X: x, Y: y}}, blocksFor(64*len(z)))
}
