package tensor

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// Symmetric is a symmetric tensor, such as all partial derivatives of one order. Each distinct entry is
// stored once. Indices count from 0; a wrong number of them, or one out of range, is a panic.
type Symmetric struct {
	layout  *layout
	order   int
	entries bigmath.Vector // by rank; nil stands for 0
}

// NewSymmetric returns the zero tensor of this order over n variables.
func NewSymmetric(n, order int) (*Symmetric, error) {
	if err := CheckSize(n, order, 1); err != nil {
		return nil, err
	}
	return newSymmetric(layoutFor(n, order), order), nil
}

func newSymmetric(l *layout, order int) *Symmetric {
	return &Symmetric{layout: l, order: order, entries: make(bigmath.Vector, l.levels[order].size())}
}

// Dim returns the number of variables.
func (t *Symmetric) Dim() int { return t.layout.n }

// Order returns the number of indices.
func (t *Symmetric) Order() int { return t.order }

// At returns a copy of the entry with these indices, in any order.
func (t *Symmetric) At(idx ...int) *big.Float { return copyOf(t.entries[t.rank(idx)]) }

// Set stores a copy of v at these indices and at all their permutations.
func (t *Symmetric) Set(v *big.Float, idx ...int) { t.entries[t.rank(idx)] = new(big.Float).Copy(v) }

func (t *Symmetric) rank(idx []int) int32 {
	if len(idx) != t.order {
		panic(fmt.Sprintf("tensor: %d indices for a tensor of order %d", len(idx), t.order))
	}
	m := make(monomial, len(idx))
	for k, i := range idx {
		if i < 0 || i >= t.Dim() {
			panic(fmt.Sprintf("tensor: index %d is outside 0..%d", i, t.Dim()-1))
		}
		m[k] = factor{int32(i), 1}
	}
	slices.SortFunc(m, func(a, b factor) int { return int(a.variable - b.variable) })
	return t.layout.rank(m, nil, t.order)
}

// Contract returns the tensor of one order less with entries Σ_i t[i, j, ...]·v[i].
// It panics at order 0, and unless v has Dim entries.
func (t *Symmetric) Contract(v bigmath.Vector, p bigmath.Prec) *Symmetric {
	n := t.Dim()
	if t.order == 0 || len(v) != n {
		panic(fmt.Sprintf("tensor: cannot contract order %d in %d variables with %d numbers", t.order, n, len(v)))
	}
	result := newSymmetric(t.layout, t.order-1)
	raised := t.layout.raise(t.order - 1)
	var sum dot
	for r := range result.entries {
		for i, rank := range raised[r*n : (r+1)*n] {
			sum.add(t.entries[rank], v[i])
		}
		result.entries[r] = sum.take(p)
	}
	return result
}
