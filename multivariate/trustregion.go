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

// A factor is the L of a matrix L·Lᵀ. Solve divides by the matrix, and Forward by L.
type factor interface {
	Solve(b vector) vector
	Forward(b vector) vector
}

// factor returns the Cholesky factor of H + shift·I, and whether that is positive definite.
func (t trustRegion) factor(shift *big.Float) (*linalg.Cholesky, bool) {
	factor, err := linalg.NewCholesky(symmetric.Shift(t.hessian, shift, t.p), t.p)
	return factor, err == nil
}

// solve returns the move with its flags set, the factor of the shifted H, and the step y.
func (t trustRegion) solve() (*move, *linalg.Cholesky, vector) {
	shift, factor, y := findShift(t, symmetric.Norm(t.hessian, coarse), t.factor)
	if y == nil {
		return t.hardCase(shift)
	}
	return &move{bounded: shift.Sign() > 0}, factor, y
}

// findShift returns the shift for which y = −(H + shift·I)⁻¹g has about the right length. It knows H only by a bound
// on its norm and by its factors. In the hard case y is nil, and the shift is about the least that has a factor.
func findShift[F factor](t trustRegion, curvature *big.Float, factorise func(shift *big.Float) (F, bool),
) (shift *big.Float, _ F, y vector) {
	downhill, shift, low := num.Negated(t.gradient), new(big.Float), new(big.Float)
	high := bigmath.Ldexp(bigmath.Max(coarse.Quo(coarse.Norm(t.gradient), t.radius), curvature, t.floor), 2)
	for range maxShifts {
		next := new(big.Float)
		if factor, ok := factorise(shift); !ok {
			low = shift
		} else {
			y := factor.Solve(downhill)
			length := coarse.Norm(y)
			fits := num.Less(length, coarse.Mul(big.NewFloat(fittingShare), t.radius))
			if fits && (shift.Sign() == 0 || num.Less(half(t.radius), length)) {
				return shift, factor, y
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
	var none F
	return high, none, nil
}

// hardCase completes a short step with a direction of least curvature. H + shift·I is positive
// definite but nearly singular, so inverse iteration finds one, from an irrational start that misses none.
func (t trustRegion) hardCase(shift *big.Float) (*move, *linalg.Cholesky, vector) {
	factor, ok := t.factor(shift)
	for !ok { // only where the precision is a few bits
		shift = bigmath.Ldexp(shift, 1)
		factor, ok = t.factor(shift)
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
