package theorem

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/spectrum"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// The functions s of an eigenvalue are the lower triangle of a matrix S ⪰ 0. Their multipliers make a matrix U with
// Σ λ_j·s_j = ⟨U, S⟩, and they share one weight, ρ·tr U. As ‖s‖² ≤ ⟨S, S⟩, their terms add up to at least
//
//	⟨U − ρ·tr U·S/2, S⟩,
//
// which is not negative if that first matrix is positive semidefinite, and ρ·tr U ≥ 0.

// MultiplierMatrix returns U. Off the diagonal it has half of each multiplier.
func MultiplierMatrix(own bigmath.Vector) bigmath.Matrix {
	whole := symmetric.Mirrored(own, symmetric.Rows(len(own)))
	return symmetric.Build(len(whole), func(i, j int) *big.Float {
		if i == j {
			return whole[i][i]
		}
		return bigmath.Ldexp(whole[i][j], -1)
	})
}

func multiplierMatrix(own bigmath.Vector) spectrum.Matrix {
	return num.Map(MultiplierMatrix(own), func(row bigmath.Vector) []interval.Interval { return Points(row...) })
}

func trace(own bigmath.Vector, p interval.Prec) (sum interval.Interval) {
	for i, row := range multiplierMatrix(own) {
		sum = p.Add(sum, row[i])
	}
	return sum
}

// semidefinite reports whether the terms of an eigenvalue are shown not to be negative, given its functions.
func (c Case) semidefinite(own bigmath.Vector, functions []expr.Enclosure, p interval.Prec) bool {
	if !slices.ContainsFunc(own, func(lambda *big.Float) bool { return lambda.Sign() != 0 }) {
		return true
	}
	u, half := multiplierMatrix(own), p.Mul(interval.Point(bigmath.Ldexp(c.Rho, -1)), trace(own, p))
	s := symmetric.Mirrored(functions, len(u))
	rest := symmetric.Build(len(u), func(i, j int) interval.Interval { return p.Sub(u[i][j], p.Mul(half, s[i][j].Value)) })
	return Lower(half).Sign() >= 0 && spectrum.Enclose(rest, p).Least().Sign() > 0
}

// leastMultiplier returns a number from 0 to the least eigenvalue of a U ⪰ 0. ⟨U, S⟩ is at least that times ‖s‖.
func leastMultiplier(own bigmath.Vector, p interval.Prec) interval.Interval {
	return interval.Point(bigmath.Max(new(big.Float), Lower(spectrum.Enclose(multiplierMatrix(own), p).Least())))
}
