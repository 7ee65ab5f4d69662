package linalg

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// QR is the factorisation A·P = Q·R of an m×n matrix by Householder reflections. Each step takes
// the longest remaining column, so the diagonal of R falls, and reveals the rank.
type QR struct {
	prec       bigmath.Prec
	m          int
	pivots     []int
	reflectors []reflector
	r          bigmath.Matrix // from the diagonal on
	rank       int
}

// NewQR factorises a.
func NewQR(a bigmath.Matrix, p bigmath.Prec) *QR {
	if p == 0 {
		panic("linalg: " + kernel.ErrNoPrecision.Error())
	}
	columns := transpose(a)
	m, n := len(a), len(columns)
	f := &QR{prec: p, m: m, pivots: indices(n)}
	for k := range min(m, n) {
		best := k + longest(columns[k:], k)
		columns[k], columns[best] = columns[best], columns[k]
		f.pivots[k], f.pivots[best] = f.pivots[best], f.pivots[k]
		h, head := newReflector(columns[k][k:], p)
		f.reflectors, columns[k][k] = append(f.reflectors, h), head
		for _, column := range columns[k+1:] {
			h.apply(column, p)
		}
		if f.rank == k && head.Sign() != 0 && exponent(columns[0][0])-exponent(head) < trustedBits(p, max(m, n)) {
			f.rank++
		}
	}
	for k, row := range transpose(columns)[:min(m, n)] {
		f.r = append(f.r, p.RoundVec(row[k:]))
	}
	return f
}

func transpose(a bigmath.Matrix) bigmath.Matrix {
	if len(a) == 0 {
		return nil
	}
	columns := make(bigmath.Matrix, len(a[0]))
	for j := range columns {
		columns[j] = make(bigmath.Vector, len(a))
	}
	for i, row := range a {
		checkLength(row, len(columns))
		for j, entry := range row {
			columns[j][i] = entry
		}
	}
	return columns
}

// longest returns the first of the columns that are longest from row k down.
func longest(columns bigmath.Matrix, k int) int {
	const rough bigmath.Prec = 53 // only the order of the lengths matters
	best, bestSize := 0, math.Inf(-1)
	for j, column := range columns {
		if size := bigmath.Log2(rough.Dot(column[k:], column[k:])); size > bestSize {
			best, bestSize = j, size
		}
	}
	return best
}

// Rank returns the number of diagonal entries of R above about 16·max(m, n)·2^-p times the first.
func (f *QR) Rank() int { return f.rank }

// Pivots returns the permutation P: column k of A·P is column Pivots()[k] of A.
func (f *QR) Pivots() []int { return slices.Clone(f.pivots) }

// Diagonal returns the min(m, n) magnitudes |r_kk|, largest first.
func (f *QR) Diagonal() bigmath.Vector { return absDiagonal(f.r) }

// Q returns the orthogonal m×m factor. Its first Rank columns span the columns of A.
func (f *QR) Q() bigmath.Matrix { return transpose(f.columnsFrom(0)) }

// NullSpace returns an orthonormal basis of the null space of Aᵀ: the last m − Rank columns of Q.
func (f *QR) NullSpace() []bigmath.Vector { return f.columnsFrom(f.rank) }

func (f *QR) columnsFrom(first int) []bigmath.Vector {
	var columns []bigmath.Vector
	timesQ := product(f.reflectors, f.m, f.prec)
	for j := first; j < f.m; j++ {
		columns = append(columns, timesQ(unit(f.m, j)))
	}
	return columns
}

// LeastSquares returns an x that minimises ‖A·x − b‖. If the columns are dependent it is the basic
// solution, which is 0 at all but the first Rank pivots.
func (f *QR) LeastSquares(b bigmath.Vector) bigmath.Vector {
	checkLength(b, f.m)
	y, triangle := slices.Clone(b), make(bigmath.Matrix, f.rank)
	for k, h := range f.reflectors[:f.rank] {
		h.apply(y, f.prec)
		triangle[k] = f.r[k][:f.rank-k]
	}
	backSubstitute(triangle, y[:f.rank], f.prec)
	x := bigmath.Zeros(len(f.pivots))
	for k, j := range f.pivots[:f.rank] {
		x[j] = y[k]
	}
	return x
}
