package eigen

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/spectrum"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

const (
	// symmetryPrec is the precision at which two formulas for mirrored entries must agree, up to symmetrySlack bits.
	symmetryPrec  = bigmath.Prec(256)
	symmetrySlack = 4 // for the roundings of two different formulas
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
	gap := bigmath.Abs(spectrum.Rough.Sub(x, y))
	return gap.Cmp(bigmath.Ldexp(bigmath.Abs(x), symmetrySlack-int(symmetryPrec))) <= 0
}

// A pencil holds the matrices A0, A1, ... at one precision. It is never changed once made.
type pencil struct {
	size      int
	prec      bigmath.Prec
	triangles []bigmath.Vector
	norms     bigmath.Vector // an upper bound for each matrix
}

func newPencil(triangles [][]expr.Number, size int, p bigmath.Prec) *pencil {
	a := &pencil{size: size, prec: p}
	for _, numbers := range triangles {
		triangle := expr.Values(numbers, p)
		a.triangles = append(a.triangles, triangle)
		a.norms = append(a.norms, spectrum.Norm(triangle, size))
	}
	return a
}

// at returns A0 + Σ x[i]·A_(i+1).
func (a *pencil) at(x bigmath.Vector) bigmath.Matrix {
	return symmetric.Mirrored(a.prec.Combine(append(bigmath.Vector{bigmath.Int(1)}, x...), a.triangles), a.size)
}

// bound returns an upper bound on the sum of the norms of the terms at x.
func (a *pencil) bound(x bigmath.Vector) *big.Float {
	return spectrum.Rough.AddDot(a.norms[0], num.Map(x, bigmath.Abs), a.norms[1:])
}

// family returns the pencil as a series in x.
func (a *pencil) family() spectrum.Family {
	triangle := func(alpha []int) bigmath.Vector { return a.triangles[alpha[0]+1] }
	return spectrum.Family{Variables: len(a.triangles) - 1, Degree: 1, Triangle: triangle}
}
