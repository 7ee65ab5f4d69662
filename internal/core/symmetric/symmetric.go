// Package symmetric builds and updates dense symmetric matrices.
package symmetric

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Build returns the symmetric n×n matrix with the given entries. It asks for j ≤ i only.
func Build[T any](n int, entry func(i, j int) T) [][]T {
	a := make([][]T, n)
	for i := range a {
		a[i] = make([]T, n)
		for j := range i + 1 {
			a[i][j] = entry(i, j)
			a[j][i] = a[i][j]
		}
	}
	return a
}

// Scalar returns t·I.
func Scalar(n int, t *big.Float) bigmath.Matrix {
	zero := new(big.Float)
	return Build(n, func(i, j int) *big.Float {
		if i == j {
			return t
		}
		return zero
	})
}

// Shift returns a + t·I.
func Shift(a bigmath.Matrix, t *big.Float, p bigmath.Prec) bigmath.Matrix {
	shifted := make(bigmath.Matrix, len(a))
	for i, row := range a {
		shifted[i] = slices.Clone(row)
		shifted[i][i] = p.Add(row[i], t)
	}
	return shifted
}

// Update returns a + Σ left[k]·right[k]ᵀ, for a sum that is symmetric.
func Update(a bigmath.Matrix, left, right []bigmath.Vector, p bigmath.Prec) bigmath.Matrix {
	u, v := make(bigmath.Vector, len(left)), make(bigmath.Vector, len(left))
	return Build(len(a), func(i, j int) *big.Float {
		for k := range left {
			u[k], v[k] = left[k][i], right[k][j]
		}
		return p.AddDot(a[i][j], u, v)
	})
}

// Combine returns Σ weights[k]·matrices[k].
func Combine(weights bigmath.Vector, matrices []bigmath.Matrix, p bigmath.Prec) bigmath.Matrix {
	entries := make(bigmath.Vector, len(matrices))
	return Build(len(matrices[0]), func(i, j int) *big.Float {
		for k, a := range matrices {
			entries[k] = a[i][j]
		}
		return p.Dot(weights, entries)
	})
}

// Norm returns the Frobenius norm of a, which bounds its eigenvalues.
func Norm(a bigmath.Matrix, p bigmath.Prec) *big.Float { return p.Norm(slices.Concat(a...)) }

// Tensors returns zero tensors in n variables, one of each order from 0 to the given one.
func Tensors(n, order int) ([]*tensor.Symmetric, error) {
	return num.Collect(order+1, func(k int) (*tensor.Symmetric, error) { return tensor.NewSymmetric(n, k) })
}

// Mirrored returns the symmetric n×n matrix with this lower triangle, row by row.
func Mirrored[T any](triangle []T, n int) [][]T {
	return Build(n, func(i, j int) T { return triangle[i*(i+1)/2+j] })
}

// Rows returns the size of the matrix whose lower triangle has that many entries.
func Rows(entries int) int { return int(math.Sqrt(float64(2 * entries))) }

// Triangle is the inverse of Mirrored.
func Triangle[T any](a [][]T) (triangle []T) {
	for i, row := range a {
		triangle = append(triangle, row[:i+1]...)
	}
	return triangle
}

// Principal returns the part of a in some rows and the same columns. It reads the lower triangle if those rise.
func Principal[T any](a [][]T, rows []int) [][]T {
	return Build(len(rows), func(i, j int) T { return a[rows[i]][rows[j]] })
}
