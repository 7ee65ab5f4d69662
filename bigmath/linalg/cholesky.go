package linalg

import (
	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Cholesky is the factorisation A = L·Lᵀ of a symmetric positive definite matrix.
type Cholesky struct {
	prec bigmath.Prec
	l    bigmath.Matrix // left of the diagonal
	lt   bigmath.Matrix // rows of Lᵀ, from the diagonal on
}

// NewCholesky factorises a, of which it reads the lower triangle only. It returns
// [ErrNotPositiveDefinite] if a pivot is not positive, and accepts every other, however small.
func NewCholesky(a bigmath.Matrix, p bigmath.Prec) (*Cholesky, error) {
	if p == 0 {
		return nil, kernel.ErrNoPrecision
	}
	n := orderOfLower(a)
	f := &Cholesky{prec: p, l: emptyRows(n), lt: emptyRows(n)}
	for k := range n {
		pivot := p.SubDot(a[k][k], f.l[k], f.l[k])
		if pivot.Sign() <= 0 {
			return nil, ErrNotPositiveDefinite
		}
		f.lt[k] = append(f.lt[k], p.Root(pivot))
		over := divider(f.lt[k][0], p)
		for i := k + 1; i < n; i++ {
			entry := over(p.SubDot(a[i][k], f.l[i], f.l[k]))
			f.l[i], f.lt[k] = append(f.l[i], entry), append(f.lt[k], entry)
		}
	}
	return f, nil
}

// Solve returns the x with A·x = b.
func (f *Cholesky) Solve(b bigmath.Vector) bigmath.Vector { return f.Backward(f.Forward(b)) }

// Forward returns L⁻¹·b.
func (f *Cholesky) Forward(b bigmath.Vector) bigmath.Vector {
	checkLength(b, len(f.l))
	x := make(bigmath.Vector, len(b))
	for k, row := range f.l {
		x[k] = f.prec.Quo(f.prec.SubDot(b[k], row, x[:k]), f.lt[k][0])
	}
	return x
}

// Backward returns L⁻ᵀ·b.
func (f *Cholesky) Backward(b bigmath.Vector) bigmath.Vector {
	checkLength(b, len(f.l))
	x := append(bigmath.Vector{}, b...)
	backSubstitute(f.lt, x, f.prec)
	return x
}

// Diagonal returns the diagonal of L.
func (f *Cholesky) Diagonal() bigmath.Vector { return absDiagonal(f.lt) }

// absDiagonal returns the magnitudes on the diagonal of a triangle whose rows start there.
func absDiagonal(u bigmath.Matrix) bigmath.Vector {
	diagonal := make(bigmath.Vector, len(u))
	for k, row := range u {
		diagonal[k] = bigmath.Abs(row[0])
	}
	return diagonal
}
