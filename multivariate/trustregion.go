package multivariate

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
)

// trustRegion is the problem of minimising g·y + yᵀHy/2 subject to ‖y‖ ≤ radius. It is solved
// roughly, after Moré and Sorensen, "Computing a trust region step": an interior Newton step is
// exact, and a step on the boundary has about the right length.
type trustRegion struct {
	hessian  matrix
	gradient vector
	radius   *big.Float
	floor    *big.Float // a positive curvature too small to matter
	p        bigmath.Prec
}

const (
	// maxShifts bounds the search for the shift. Halving a range of exponents takes at most 32.
	maxShifts = 60
	// inverseIterations is enough for a direction of curvature near the least, because the shift
	// is within an eighth of the least eigenvalue.
	inverseIterations = 8
)

// size returns a bound on the norm of the Hessian.
func (t trustRegion) size() *big.Float { return coarse.Norm(slices.Concat(t.hessian...)) }

// factor returns the Cholesky factor of H + shift·I, or nil if that is not positive definite.
func (t trustRegion) factor(shift *big.Float) *linalg.Cholesky {
	shifted := make(matrix, len(t.hessian))
	for i, r := range t.hessian {
		shifted[i] = slices.Clone(r)
		shifted[i][i] = t.p.Add(r[i], shift)
	}
	factor, err := linalg.NewCholesky(shifted, t.p)
	if err != nil {
		return nil
	}
	return factor
}

// solve returns the move with its factor and flags set, and the step y.
func (t trustRegion) solve() (*move, vector) {
	downhill := negated(t.gradient)
	shift, low := new(big.Float), new(big.Float)
	high := bigmath.Ldexp(bigmath.Max(coarse.Quo(coarse.Norm(t.gradient), t.radius), t.size(), t.floor), 2)
	for range maxShifts {
		next := new(big.Float)
		if factor := t.factor(shift); factor == nil {
			low = shift
		} else {
			y := factor.Solve(downhill)
			length := coarse.Norm(y)
			fits := less(length, coarse.Mul(big.NewFloat(1.25), t.radius))
			if fits && (shift.Sign() == 0 || less(half(t.radius), length)) {
				return &move{factor: factor, bounded: shift.Sign() > 0}, y
			}
			if fits {
				high = shift
			} else {
				low = shift
			}
			if length.Sign() > 0 { // Newton's method on 1/‖y‖ = 1/radius
				ratio := coarse.Quo(length, coarse.Norm(factor.Forward(y)))
				next = coarse.Add(shift, coarse.Mul(coarse.Mul(ratio, ratio), coarse.Quo(coarse.Sub(length, t.radius), t.radius)))
			}
		}
		bottom := bigmath.Max(low, bigmath.Ldexp(t.floor, -2))
		if less(bigmath.Ldexp(coarse.Sub(high, bottom), 3), high) {
			break
		}
		if shift = next; !less(bottom, shift) || !less(shift, high) {
			shift = coarse.Root(coarse.Mul(bottom, high))
		}
	}
	return t.hardCase(high)
}

// hardCase completes a short step with a direction of least curvature. H + shift·I is positive
// definite but nearly singular, so inverse iteration finds one.
func (t trustRegion) hardCase(shift *big.Float) (*move, vector) {
	factor := t.factor(shift)
	for factor == nil { // only where the precision is a few bits
		shift = bigmath.Ldexp(shift, 1)
		factor = t.factor(shift)
	}
	z := make(vector, len(t.gradient))
	for i := range z {
		z[i] = t.p.Root(bigmath.Int(2 + 3*i)) // irrational, so as to miss no eigenvector
	}
	for range inverseIterations {
		z = factor.Solve(z)
		z = t.p.Scale(coarse.Quo(one(), coarse.Norm(z)), z)
	}
	y := factor.Solve(negated(t.gradient))
	if t.p.Dot(z, t.p.MulVec(t.hessian, z)).Sign() >= 0 {
		return &move{factor: factor, bounded: true}, y
	}
	if t.p.Dot(t.gradient, z).Sign() > 0 {
		z = negated(z)
	}
	room := bigmath.Max(coarse.SubDot(coarse.Mul(t.radius, t.radius), y, y), new(big.Float))
	return &move{factor: factor, bounded: true, ambiguous: true}, t.p.AddScaled(y, half(coarse.Root(room)), z)
}
