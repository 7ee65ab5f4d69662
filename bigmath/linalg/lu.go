package linalg

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// LU is the factorisation P·A = L·U of a square matrix, by Gaussian elimination with scaled
// partial pivoting. Each entry of the factors is one fused dot product.
type LU struct {
	prec bigmath.Prec
	rows []int          // row k of P·A is row rows[k] of A
	l    bigmath.Matrix // left of the unit diagonal
	u    bigmath.Matrix // from the diagonal on
}

// NewLU factorises a. It returns [ErrSingular] if elimination cancels a whole column down to its
// rounding errors. A matrix that is only badly scaled is not singular.
func NewLU(a bigmath.Matrix, p bigmath.Prec) (*LU, error) {
	if p == 0 {
		return nil, kernel.ErrNoPrecision
	}
	n := order(a)
	f := &LU{prec: p, rows: indices(n), l: emptyRows(n), u: emptyRows(n)}
	scales := rowScales(a)
	columns := emptyRows(n) // of U, above the diagonal
	column := make(bigmath.Vector, n)
	for k := range n {
		best, bestSize := -1, math.Inf(-1)
		for i := k; i < n; i++ {
			column[i] = eliminate(a[f.rows[i]][k], f.l[i], columns[k], p)
			if size := bigmath.Log2(column[i]) - scales[f.rows[i]]; size > bestSize {
				best, bestSize = i, size
			}
		}
		if best < 0 {
			return nil, ErrSingular
		}
		f.rows[k], f.rows[best] = f.rows[best], f.rows[k]
		f.l[k], f.l[best] = f.l[best], f.l[k]
		column[k], column[best] = column[best], column[k]

		f.u[k] = append(f.u[k], column[k])
		over := divider(column[k], p)
		for i := k + 1; i < n; i++ {
			entry := eliminate(a[f.rows[k]][i], f.l[k], columns[i], p)
			f.u[k], columns[i] = append(f.u[k], entry), append(columns[i], entry)
			f.l[i] = append(f.l[i], over(column[i]))
		}
	}
	return f, nil
}

// rowScales returns the exponent of the largest entry of each row.
func rowScales(a bigmath.Matrix) []float64 {
	scales := make([]float64, len(a))
	for i, row := range a {
		scales[i] = float64(largestExponent(row))
	}
	return scales
}

// Solve returns the x with A·x = b.
func (f *LU) Solve(b bigmath.Vector) bigmath.Vector {
	checkLength(b, len(f.rows))
	x := make(bigmath.Vector, len(b))
	for k, row := range f.rows {
		x[k] = f.prec.SubDot(b[row], f.l[k], x[:k])
	}
	backSubstitute(f.u, x, f.prec)
	return x
}

// backSubstitute replaces x by U⁻¹·x, where u[k] is row k of U from its diagonal on.
func backSubstitute(u bigmath.Matrix, x bigmath.Vector, p bigmath.Prec) {
	for k, row := range slices.Backward(u) {
		x[k] = p.Quo(p.SubDot(x[k], row[1:], x[k+1:]), row[0])
	}
}

// Solve returns the x with a·x = b, or [ErrSingular].
func Solve(a bigmath.Matrix, b bigmath.Vector, p bigmath.Prec) (bigmath.Vector, error) {
	f, err := NewLU(a, p)
	if err != nil {
		return nil, err
	}
	return f.Solve(b), nil
}
