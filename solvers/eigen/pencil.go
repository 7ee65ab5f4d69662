package eigen

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

const (
	// symmetryPrec is the precision at which two formulas for mirrored entries must agree, up to symmetrySlack bits.
	symmetryPrec  = bigmath.Prec(256)
	symmetrySlack = 4 // for the roundings of two different formulas

	roughPrec = bigmath.Prec(32) // of bounds
)

// lowerTriangle checks a matrix, and returns its lower triangle row by row.
func lowerTriangle(matrix [][]expr.Number, size int) (triangle []expr.Number, err error) {
	if len(matrix) != size {
		return nil, fmt.Errorf("it has %d rows, not %d", len(matrix), size)
	}
	for r, row := range matrix {
		if len(row) != size {
			return nil, fmt.Errorf("row %d has %d entries, not %d", r+1, len(row), size)
		}
		for c, entry := range row {
			if !entry.IsSet() {
				return nil, fmt.Errorf("entry (%d,%d) is not set", r+1, c+1)
			}
			if c < r && !agree(entry, matrix[c][r]) {
				return nil, fmt.Errorf("it is not symmetric: entries (%d,%d) and (%[2]d,%[1]d) differ", r+1, c+1)
			}
		}
		triangle = append(triangle, row[:r+1]...)
	}
	return triangle, nil
}

func agree(a, b expr.Number) bool {
	if a == b {
		return true
	}
	x, y := a.At(symmetryPrec), b.At(symmetryPrec)
	return bigmath.Abs(roughPrec.Sub(x, y)).Cmp(bigmath.Ldexp(bigmath.Abs(x), symmetrySlack-int(symmetryPrec))) <= 0
}

// A pencil holds the matrices A0, A1, ... at one precision. It is never changed once made.
type pencil struct {
	size      int
	prec      bigmath.Prec
	triangles []bigmath.Vector
	matrices  []bigmath.Matrix // the same numbers in full
	norms     bigmath.Vector   // an upper bound for each matrix
}

func newPencil(triangles [][]expr.Number, size int, p bigmath.Prec) *pencil {
	a := &pencil{size: size, prec: p}
	for _, numbers := range triangles {
		triangle := expr.Values(numbers, p)
		a.triangles = append(a.triangles, triangle)
		a.matrices = append(a.matrices, symmetric.Mirrored(triangle, size))
		a.norms = append(a.norms, roughPrec.Mul(bigmath.NormInf(triangle), bigmath.Int(size)))
	}
	return a
}

// at returns A0 + Σ x[i]·A_(i+1).
func (a *pencil) at(x bigmath.Vector) bigmath.Matrix {
	return symmetric.Mirrored(a.prec.Combine(append(bigmath.Vector{bigmath.Int(1)}, x...), a.triangles), a.size)
}

// bound returns an upper bound on the sum of the norms of the terms at x.
func (a *pencil) bound(x bigmath.Vector) *big.Float {
	return roughPrec.AddDot(a.norms[0], num.Map(x, bigmath.Abs), a.norms[1:])
}

// forms returns vᵀ·A_i·v for i from 1, as products of the triangles with that of v·vᵀ.
func (a *pencil) forms(v bigmath.Vector) bigmath.Vector {
	var outer bigmath.Vector
	for r := range v {
		outer = append(outer, a.prec.Scale(bigmath.Ldexp(v[r], 1), v[:r])...)
		outer = append(outer, a.prec.Mul(v[r], v[r]))
	}
	return a.prec.MulVec(a.triangles[1:], outer)
}
