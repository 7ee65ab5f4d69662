package multivariate

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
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
	// fittingShare of the radius is the longest step that counts as within it.
	fittingShare = 1.25
	// maxShifts bounds the search for the shift. Halving a range of exponents takes at most 32.
	maxShifts = 60
	// inverseIterations is enough for a direction of curvature near the least, because the shift
	// is within an eighth of the least eigenvalue.
	inverseIterations = 8
)

// factor returns the Cholesky factor of H + shift·I, or nil if that is not positive definite.
func (t trustRegion) factor(shift *big.Float) *linalg.Cholesky {
	factor, _ := linalg.NewCholesky(symmetric.Shift(t.hessian, shift, t.p), t.p)
	return factor
}

// solve returns the move with its flags set, the factor of the shifted H, and the step y.
func (t trustRegion) solve() (*move, *linalg.Cholesky, vector) {
	downhill, shift, low := num.Negated(t.gradient), new(big.Float), new(big.Float)
	slope, curvature := coarse.Norm(t.gradient), symmetric.Norm(t.hessian, coarse)
	high := bigmath.Ldexp(bigmath.Max(coarse.Quo(slope, t.radius), curvature, t.floor), 2)
	for range maxShifts {
		next := new(big.Float)
		if factor := t.factor(shift); factor == nil {
			low = shift
		} else {
			y := factor.Solve(downhill)
			length := coarse.Norm(y)
			fits := num.Less(length, coarse.Mul(big.NewFloat(fittingShare), t.radius))
			if fits && (shift.Sign() == 0 || num.Less(half(t.radius), length)) {
				return &move{bounded: shift.Sign() > 0}, factor, y
			}
			if fits {
				high = shift
			} else {
				low = shift
			}
			if length.Sign() > 0 { // Newton's method on 1/‖y‖ = 1/radius
				ratio := coarse.Quo(length, coarse.Norm(factor.Forward(y)))
				beyond := coarse.Quo(coarse.Sub(length, t.radius), t.radius)
				next = coarse.Add(shift, coarse.Mul(coarse.Mul(ratio, ratio), beyond))
			}
		}
		bottom := bigmath.Max(low, bigmath.Ldexp(t.floor, -2))
		if num.Less(bigmath.Ldexp(coarse.Sub(high, bottom), 3), high) {
			break
		}
		if shift = next; !num.Less(bottom, shift) || !num.Less(shift, high) {
			shift = coarse.Root(coarse.Mul(bottom, high))
		}
	}
	return t.hardCase(high)
}

// hardCase completes a short step with a direction of least curvature. H + shift·I is positive
// definite but nearly singular, so inverse iteration finds one, from an irrational start that misses none.
func (t trustRegion) hardCase(shift *big.Float) (*move, *linalg.Cholesky, vector) {
	factor := t.factor(shift)
	for factor == nil { // only where the precision is a few bits
		shift = bigmath.Ldexp(shift, 1)
		factor = t.factor(shift)
	}
	z := num.Build(len(t.gradient), func(i int) *big.Float { return t.p.Root(bigmath.Int(2 + 3*i)) })
	for range inverseIterations {
		z = factor.Solve(z)
		z = t.p.Scale(coarse.Quo(one(), coarse.Norm(z)), z)
	}
	y := factor.Solve(num.Negated(t.gradient))
	if t.p.Dot(z, t.p.MulVec(t.hessian, z)).Sign() >= 0 {
		return &move{bounded: true}, factor, y
	}
	if t.p.Dot(t.gradient, z).Sign() > 0 {
		z = num.Negated(z)
	}
	room := bigmath.Max(coarse.SubDot(coarse.Mul(t.radius, t.radius), y, y), new(big.Float))
	return &move{bounded: true, ambiguous: true}, factor, t.p.AddScaled(y, half(coarse.Root(room)), z)
}
