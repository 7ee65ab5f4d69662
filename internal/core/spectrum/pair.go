// Package spectrum finds the largest eigenvalue of a symmetric matrix: at a point with its derivatives, and over
// intervals with a proof.
package spectrum

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

const (
	// Guard is the extra precision of an eigenvector, which loses as many bits as the two largest eigenvalues share.
	Guard = 32

	// Rough is the precision of bounds.
	Rough = bigmath.Prec(32)

	// noiseBits is how far the rounding errors of a residual or a factorisation may exceed 2^−p times the norm.
	noiseBits = 8

	// solvesPerShift is the number of inverse iterations for each factorisation, which costs about as much as they do.
	solvesPerShift = 3

	// mostShifts cost about as much as all eigenvalues. Bisection into a close cluster would take one for each bit.
	mostShifts = 24
)

// ErrMultiple reports a largest eigenvalue that has no derivatives.
var ErrMultiple = fmt.Errorf("the largest eigenvalue is multiple, and so %w", tensor.ErrNotSmooth)

// A Pair is the largest eigenvalue of a matrix with a unit eigenvector. It is never changed once made.
type Pair struct {
	matrix bigmath.Matrix
	norm   *big.Float // an upper bound
	prec   bigmath.Prec
	value  *big.Float
	vector bigmath.Vector
}

// Value returns the eigenvalue, which the caller leaves alone.
func (e *Pair) Value() *big.Float { return e.value }

// Vector returns the eigenvector, likewise.
func (e *Pair) Vector() bigmath.Vector { return e.vector }

// Norm returns a bound on that of the symmetric matrix with this lower triangle and size.
func Norm(triangle bigmath.Vector, size int) *big.Float {
	return Rough.Mul(bigmath.NormInf(triangle), bigmath.Int(size))
}

// Largest finds the pair by inverse iteration, at a fraction of the cost of all eigenvalues. The shift always
// lies above the spectrum, which a Cholesky factorisation proves, so no other eigenvector can attract the iterates.
// Each new shift is the Rayleigh quotient plus the residual. Where that proves too low, it is found by bisection.
func Largest(a bigmath.Matrix, norm *big.Float, p bigmath.Prec) (*Pair, error) {
	e := &Pair{matrix: a, norm: norm, prec: p, value: new(big.Float), vector: make(bigmath.Vector, len(a))}
	for i := range e.vector {
		e.vector[i] = p.Quo(bigmath.Int(1), bigmath.Int(2*i+7)) // any start will do that follows no pattern of a
	}
	if norm.Sign() == 0 { // the zero matrix, for which any scale will do
		e.norm, e.vector = bigmath.Int(1), append(bigmath.Zeros(len(a)-1), bigmath.Int(1))
		return e, nil
	}
	noise := bigmath.Ldexp(norm, noiseBits-int(p))
	tolerance := bigmath.Ldexp(noise, 2)
	lower, upper := bigmath.Neg(norm), bigmath.Ldexp(norm, 1)
	shift := upper
	for range mostShifts {
		factors, err := linalg.NewCholesky(subtractedFrom(shift, a, p), p)
		if err != nil {
			lower, shift = shift, midpoint(shift, upper, p)
			continue
		}
		upper = shift
		residual := e.iterate(factors, p)
		if residual.Cmp(noise) <= 0 && p.Sub(upper, e.value).Cmp(tolerance) <= 0 {
			return e, nil
		}
		lower = bigmath.Max(lower, e.value)
		if shift = p.Add(e.value, p.Add(residual, noise)); shift.Cmp(lower) <= 0 || shift.Cmp(upper) >= 0 {
			shift = bigmath.Min(upper, p.Add(midpoint(lower, upper, p), noise))
		}
	}
	values, vectors, err := linalg.SymmetricEigen(a, p)
	if err != nil {
		return nil, err
	}
	e.value, e.vector = values[len(a)-1], vectors[len(a)-1]
	return e, nil
}

func midpoint(a, b *big.Float, p bigmath.Prec) *big.Float { return bigmath.Ldexp(p.Add(a, b), -1) }

// iterate improves the pair with the factors of shift − A, and returns the norm of its residual.
func (e *Pair) iterate(factors *linalg.Cholesky, p bigmath.Prec) *big.Float {
	v := e.vector
	for range solvesPerShift {
		v = factors.Solve(v)
	}
	e.vector = p.Scale(p.Quo(bigmath.Int(1), p.Norm(v)), v)
	image := p.MulVec(e.matrix, e.vector)
	e.value = p.Dot(e.vector, image)
	return Rough.Norm(p.AddScaled(image, bigmath.Neg(e.value), e.vector))
}

// subtractedFrom returns shift·I − a.
func subtractedFrom(shift *big.Float, a bigmath.Matrix, p bigmath.Prec) bigmath.Matrix {
	return symmetric.Shift(symmetric.Build(len(a), func(i, j int) *big.Float { return bigmath.Neg(a[i][j]) }), shift, p)
}

// IsSimple reports whether the gap below the eigenvalue is one that rounding the matrix to p bits could not close.
func (e *Pair) IsSimple(p bigmath.Prec) bool {
	_, err := e.deflated(bigmath.Ldexp(e.norm, -int(p)), e.prec)
	return err == nil
}

// deflated factorises (λ − gap)·I − A + 2·norm·v·vᵀ. That succeeds if all other eigenvalues lie more than gap below λ.
func (e *Pair) deflated(gap *big.Float, p bigmath.Prec) (*linalg.Cholesky, error) {
	m := subtractedFrom(p.Sub(e.value, gap), e.matrix, p)
	for r, v := range p.Scale(bigmath.Ldexp(e.norm, 1), e.vector) {
		copy(m[r], p.AddScaled(m[r][:r+1], v, e.vector))
	}
	return linalg.NewCholesky(m, p)
}
