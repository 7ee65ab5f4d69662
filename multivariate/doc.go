// Package multivariate minimises a maximum of polynomials over the unit ball or the unit box, at
// any precision.
//
// [Subproblem] does that for the cuts of a bundle. [Prox] and [MinNorm] solve the quadratic
// programs of first-order bundle methods with the same active-set method.
package multivariate

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// ErrUnfinished reports that rounding errors kept the active-set method from finishing.
var ErrUnfinished = errors.New("the quadratic program could not be solved at this precision")

// Solution is a minimiser of a maximum of cuts, with the means to check it.
type Solution struct {
	// Point is the minimiser, and Value the largest cut there.
	Point bigmath.Vector
	Value *big.Float

	// Multipliers has one entry for each cut. They are not negative, and sum to 1.
	Multipliers bigmath.Vector

	// BallMultiplier is that of the constraint ‖u‖²/2 ≤ 1/2, and 0 where there is no ball.
	BallMultiplier *big.Float

	// Active lists the cuts with a positive multiplier, in rising order. Their gradients are
	// affinely independent.
	Active []int

	// Residual is the KKT residual: the larger of the norm of the Lagrangian's gradient and of
	// Value less the multipliers' mean of the cuts.
	Residual *big.Float

	// Gap estimates how far Value lies above the local minimum, by the decrease that one more
	// step would bring.
	Gap *big.Float
}

type (
	vector = bigmath.Vector
	matrix = bigmath.Matrix
)

const coarse = num.Coarse

// marginBits is how many of p bits are taken to be lost to rounding in a well-conditioned step.
func marginBits(p bigmath.Prec) int { return min(16, int(p)/12) }

func one() *big.Float { return bigmath.Int(1) }

func half(x *big.Float) *big.Float { return bigmath.Ldexp(x, -1) }

func support(multipliers vector) []int {
	var positive []int
	for i, m := range multipliers {
		if m.Sign() > 0 {
			positive = append(positive, i)
		}
	}
	return positive
}
