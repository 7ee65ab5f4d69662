package kernel

import (
	"math/big"
	"sync"

	"github.com/crease-opt/crease/bigmath/internal/limb"
)

// Packed is a matrix that is multiplied by many vectors. It keeps its rows in fixed point, where the vector kernel
// is there to use them.
type Packed struct {
	Rows [][]*big.Float

	lock     sync.Mutex
	products int
	grid     *limb.Grid
	digits   int // that grid was made for
}

const (
	// plainProducts are taken before a matrix is packed, which costs about as much as two of them.
	plainProducts = 1
	// leastPacked rows and columns repay the packing of the vector.
	leastPacked = 8
	// slackBits is how far the largest term of a row may lie below its largest entry times that of the vector.
	slackBits = 12
)

// Products sets z[i] to Dot(p, nil, Rows[i], x, false), bit for bit, for the rows that the fixed-point sum decides. It
// rounds that sum to the same grid, and leaves a row alone if it is too coarse for that, or too near a tie.
func (a *Packed) Products(z []*big.Float, p uint, x []*big.Float) {
	width := limb.SumWidth(int(p)+gridBits+tieBits+2, len(x)) + 2 // a Grid halves both factors
	digits := limb.GridDigits(len(x), width+slackBits)
	if p == 0 || digits == 0 || min(len(a.Rows), len(x)) < leastPacked {
		return
	}
	grid := a.pack(len(x), digits)
	if grid == nil {
		return
	}
	out := NewBatch(len(z))
	grid.Multiply(viewAll(x), digits, func(s limb.RowSum) {
		if lost := s.Scale - s.Top; int64(width)+lost-2 <= int64(digits)*limb.DigitBits {
			gridPoint := 64*(len(s.Limbs)-1) - int(p) - gridBits - int(lost)
			z[s.Row] = out.roundSum(p, s.Limbs, s.Scale, uint(gridPoint), true)
		}
	})
}

// pack returns a grid of n columns and at least that many digits, or nil.
func (a *Packed) pack(n, digits int) *limb.Grid {
	a.lock.Lock()
	defer a.lock.Unlock()
	if a.digits >= digits {
		return a.grid
	}
	if a.products++; a.products <= plainProducts {
		return nil
	}
	rows := make([][]*number, len(a.Rows))
	for i, row := range a.Rows {
		rows[i] = viewAll(row)
	}
	a.grid, a.digits, a.products = limb.NewGrid(rows, n, digits), digits, 0
	return a.grid
}
