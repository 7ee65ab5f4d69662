package multivariate

import (
	"iter"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// A curvature is a symmetric matrix that holds only its non-zero entries, row by row.
type curvature struct {
	columns [][]int32 // rising
	values  matrix
}

// newCurvature takes the entries (i, j) with i ≤ j, row by row. It goes over them twice.
func newCurvature(n int, entries iter.Seq2[[2]int, *big.Float]) curvature {
	counts, total := make([]int, n), 0
	both := func(put func(i, j int, v *big.Float)) {
		for place, v := range entries {
			if put(place[0], place[1], v); place[0] != place[1] {
				put(place[1], place[0], v)
			}
		}
	}
	both(func(i, _ int, _ *big.Float) { counts[i], total = counts[i]+1, total+1 })
	h, columns, values := curvature{make([][]int32, n), make(matrix, n)}, make([]int32, total), make(vector, total)
	for i, count := range counts {
		h.columns[i], h.values[i], columns, values = columns[:count], values[:count], columns[count:], values[count:]
	}
	clear(counts)
	both(func(i, j int, v *big.Float) {
		h.columns[i][counts[i]], h.values[i][counts[i]], counts[i] = int32(j), v, counts[i]+1
	})
	return h
}

// times returns H·v.
func (h curvature) times(v vector, p bigmath.Prec) vector {
	if !slices.ContainsFunc(h.values, func(row vector) bool { return len(row) < len(v) }) {
		return p.MulVec(h.values, v)
	}
	product := make(vector, len(v))
	var factors vector
	for i, columns := range h.columns {
		factors = factors[:0]
		for _, j := range columns {
			factors = append(factors, v[j])
		}
		product[i] = p.Dot(h.values[i], factors)
	}
	return product
}

func (h curvature) dense() matrix {
	rows, zeros := slices.Clone(h.values), bigmath.Zeros(len(h.values))
	for i, values := range h.values {
		if len(values) < len(rows) {
			rows[i] = slices.Clone(zeros)
			for k, j := range h.columns[i] {
				rows[i][j] = values[k]
			}
		}
	}
	return rows
}
