package kernel

import (
	"math/big"
	"unsafe"
)

// A Batch gives the results of one vector operation their memory, in a few blocks instead of one for each. That is
// cheaper to allocate, and keeps the entries together in the cache. No two results overlap.
type Batch struct {
	left    int // results still to come
	headers []number
	limbs   []uint64
}

// alone is the batch that gives each result a block of its own.
var alone *Batch

const (
	// A result that is kept holds on to its whole block, so that has at most batchSize results of batchLimbs limbs.
	batchSize, batchLimbs = 64, 35
	// leastBatch results repay the second block that a batch takes.
	leastBatch = 4
)

// NewBatch returns a batch for n results. More can be taken from it.
func NewBatch(n int) Batch {
	if n < leastBatch || !direct {
		return Batch{}
	}
	return Batch{left: n}
}

// header returns a zero from a batch that has results left.
func (out *Batch) header() *number {
	if len(out.headers) == 0 {
		out.headers = make([]number, min(out.left, batchSize))
	}
	z := &out.headers[0]
	out.headers, out.left = out.headers[1:], out.left-1
	return z
}

// plain returns a destination for math/big's own arithmetic, which serves zeros and infinities.
func (out *Batch) plain(p uint) *big.Float {
	if out == nil || out.left == 0 {
		return new(big.Float).SetPrec(p)
	}
	return float(out.header()).SetPrec(p)
}

// allocate returns a number with a mantissa of n limbs.
func (out *Batch) allocate(n int) *number {
	if out == nil || out.left == 0 || n > batchLimbs {
		return allocateAlone(n)
	}
	if len(out.limbs) < n {
		out.limbs = make([]uint64, n*min(out.left, batchSize))
	}
	z := out.header()
	z.Mant, out.limbs = out.limbs[:n:n], out.limbs[n:]
	return z
}

// allocateAlone puts a short mantissa in one block with its header. The lengths fill the allocator's size classes.
func allocateAlone(n int) *number {
	switch {
	case n <= 1:
		return allocateWith[[1]uint64](n)
	case n <= 3:
		return allocateWith[[3]uint64](n)
	case n <= 5:
		return allocateWith[[5]uint64](n)
	case n <= 7:
		return allocateWith[[7]uint64](n)
	case n <= 11:
		return allocateWith[[11]uint64](n)
	case n <= 15:
		return allocateWith[[15]uint64](n)
	case n <= 21:
		return allocateWith[[21]uint64](n)
	case n <= 27:
		return allocateWith[[27]uint64](n)
	case n <= 35:
		return allocateWith[[35]uint64](n)
	}
	return &number{Mant: make([]uint64, n)}
}

func allocateWith[Array any](n int) *number {
	block := new(struct {
		number
		limbs Array
	})
	block.Mant = unsafe.Slice((*uint64)(unsafe.Pointer(&block.limbs)), n)
	return &block.number
}
