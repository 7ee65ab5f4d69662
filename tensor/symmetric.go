package tensor

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// Symmetric is a symmetric tensor, such as all partial derivatives of one order. Each distinct entry is
// stored once. Indices count from 0; a wrong number of them, or one out of range, is a panic.
//
// A large one holds only the entries that are set. If those pass 256 MiB it gives them up: then [FromTensors] returns
// an error that wraps [ErrTooLarge], and reading it panics with that error.
type Symmetric struct {
	layout  *layout
	order   int
	entries table[*big.Float] // nil stands for 0
	bytes   float64           // that have been set, if entries is sparse
	err     error
}

// NewSymmetric returns the zero tensor of this order over n variables.
func NewSymmetric(n, order int) (*Symmetric, error) {
	if err := CheckShape(n, order, 1); err != nil {
		return nil, err
	}
	return newSymmetric(layoutFor(n, order), order, math.MaxInt), nil
}

func newSymmetric(l *layout, order, expected int) *Symmetric {
	return &Symmetric{layout: l, order: order, entries: newTable[*big.Float](l.levels[order], expected)}
}

// part returns the entries that are not 0.
func (t *Symmetric) part() part {
	a := sparsePart(t.entries.list)
	for _, rank := range slices.Sorted(maps.Keys(t.entries.sparse)) {
		a.push(rank, t.entries.sparse[rank])
	}
	return a
}

func (t *Symmetric) mustBeWhole() {
	if t.err != nil {
		panic(t.err)
	}
}

// Dim returns the number of variables.
func (t *Symmetric) Dim() int { return t.layout.n }

// Order returns the number of indices.
func (t *Symmetric) Order() int { return t.order }

// At returns a copy of the entry with these indices, in any order.
func (t *Symmetric) At(idx ...int) *big.Float {
	t.mustBeWhole()
	return copyOf(t.entries.get(t.rank(idx)))
}

// Set stores a copy of v at these indices and at all their permutations.
func (t *Symmetric) Set(v *big.Float, idx ...int) {
	rank := t.rank(idx)
	if t.entries.sparse != nil && t.entries.get(rank) == nil {
		if v.Sign() == 0 || t.err != nil {
			return
		}
		if t.bytes += termBytes(bigmath.Prec(v.MinPrec())); t.bytes > maxBytes {
			t.entries.sparse, t.err = map[int64]*big.Float{}, errFull(t.Dim(), t.order, bigmath.Prec(v.MinPrec()))
			return
		}
	}
	t.entries.set(rank, bigmath.Ldexp(v, 0))
}

func (t *Symmetric) rank(idx []int) int64 {
	if len(idx) != t.order {
		panic(fmt.Sprintf("tensor: %d indices for a tensor of order %d", len(idx), t.order))
	}
	m := make(monomial, 0, 8) // on the stack, for the usual orders
	for _, i := range idx {
		if i < 0 || i >= t.Dim() {
			panic(fmt.Sprintf("tensor: index %d is outside 0..%d", i, t.Dim()-1))
		}
		m = append(m, factor{int32(i), 1})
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
	t.mustBeWhole()
	entries, sums := t.part(), map[int64]*dot{}
	var buffer monomial
	for k, rank := range entries.ranks {
		alpha := t.layout.levels[t.order].monomial(rank)
		for i, f := range alpha {
			buffer = alpha.lowered(i, buffer)
			rest := t.layout.rank(buffer, nil, t.order-1)
			if sums[rest] == nil {
				sums[rest] = new(dot)
			}
			sums[rest].add(entries.values[k], v[f.variable])
		}
	}
	result := newSymmetric(t.layout, t.order-1, len(sums))
	for rank, sum := range sums {
		result.entries.set(rank, sum.take(p))
	}
	return result
}
