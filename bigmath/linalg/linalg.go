// Package linalg is dense linear algebra at any precision: LU, Cholesky, symmetric indefinite and
// rank-revealing QR factorisations, and the symmetric eigenproblem.
//
// Every function takes its precision, leaves its input alone and returns numbers of its own.
// No threshold is a constant: each follows from the precision and from the size of the entries.
// A factorisation is safe for concurrent use. A matrix or vector of the wrong shape is a
// programmer's mistake, and panics. A precision of 0 is an error, or in [NewQR] a panic.
package linalg

import (
	"errors"
	"math"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

var (
	// ErrSingular reports a pivot that is zero, or no larger than the rounding errors made in forming it.
	ErrSingular = errors.New("the matrix is singular at this precision")
	// ErrNotPositiveDefinite reports a Cholesky pivot that is not positive.
	ErrNotPositiveDefinite = errors.New("the matrix is not positive definite")
)

// order returns the size of a square matrix.
func order(a bigmath.Matrix) int {
	for _, row := range a {
		checkLength(row, len(a))
	}
	return len(a)
}

// orderOfLower is order for a matrix whose rows may end anywhere from the diagonal on.
func orderOfLower(a bigmath.Matrix) int {
	for i, row := range a {
		checkLength(row, min(max(len(row), i+1), len(a)))
	}
	return len(a)
}

func checkLength(v bigmath.Vector, n int) {
	if len(v) != n {
		panic("linalg: dimensions do not match")
	}
}

// lower returns entry (i, j) of the symmetric matrix whose lower triangle is that of a.
func lower(a bigmath.Matrix, i, j int) *big.Float { return a[max(i, j)][min(i, j)] }

// emptyRows returns n empty rows with room for n entries each.
func emptyRows(n int) bigmath.Matrix {
	rows, entries := make(bigmath.Matrix, n), make(bigmath.Vector, n*n)
	for i := range rows {
		rows[i] = entries[i*n : i*n : (i+1)*n]
	}
	return rows
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// unit returns column i of the identity of size n.
func unit(n, i int) bigmath.Vector {
	e := bigmath.Zeros(n)
	e[i] = bigmath.Int(1)
	return e
}

// zeroExponent stands for the exponent of 0: it is below all others, and two of it can be added.
const zeroExponent = math.MinInt32

// exponent returns e with 2^(e−1) ≤ |x| < 2^e.
func exponent(x *big.Float) int64 {
	if x.Sign() == 0 {
		return zeroExponent
	}
	return int64(x.MantExp(nil))
}

// trustedBits returns how far a number may lie below the terms that formed it, in n steps at
// precision p, and still be told from their rounding errors.
func trustedBits(p bigmath.Prec, n int) int64 {
	return max(int64(p)-int64(bits.Len(uint(n)))-4, int64(p)/2)
}

// eliminate returns a − x·y, or 0 if all that is left of the terms is their rounding error.
// The test looks at cancellation alone, so scaling rows or columns does not change it.
func eliminate(a *big.Float, x, y bigmath.Vector, p bigmath.Prec) *big.Float {
	rest, top := kernel.DotTop(uint(p), a, x, y, true)
	if rest.Sign() != 0 && top-exponent(rest) > trustedBits(p, len(x)) {
		return new(big.Float)
	}
	return rest
}

func largestExponent(v bigmath.Vector) int64 {
	largest := int64(zeroExponent)
	for _, x := range v {
		largest = max(largest, exponent(x))
	}
	return largest
}

// divider returns a function that divides by d, at the cost of a product. The reciprocal has so
// many guard bits that a quotient which fits p bits still comes out exactly.
func divider(d *big.Float, p bigmath.Prec) func(x *big.Float) *big.Float {
	const guard = 32 // for the two roundings, with room to tell an exact quotient
	reciprocal := (p + guard).Quo(bigmath.Int(1), d)
	return func(x *big.Float) *big.Float { return p.Mul(x, reciprocal) }
}
