package theorem

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// The functions of an eigenvalue are the lower triangle of a matrix S ⪰ 0, and their multipliers make a matrix U with
// Σ λ_j·s_j = ⟨U, S⟩. V·S·Vᵀ ⪰ 0 for any V, so S is first turned into the eigenvectors of U, however roughly. Then only
// the diagonal has multipliers u_i ≥ 0. With the weights ρ·u_i there and ρ·(u_i + u_j) off it, the terms add up to
//
//	Σ u_i·(S − ρ·S²/2)_ii,
//
// which is not negative if ρ·tr S ≤ 2.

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

// Aligned returns a form with each eigenvalue turned so, and its multipliers. A u_i below least, which is not
// negative, becomes 0.
func Aligned(form *expr.Lifted, multipliers bigmath.Vector, least *big.Float, p bigmath.Prec,
) (*expr.Lifted, bigmath.Vector, error) {
	ties, aligned := form.Ties(), bigmath.Clone(multipliers)
	bases := make([]bigmath.Matrix, len(ties))
	for k, tie := range ties {
		own := aligned[tie.Function-1:][:tie.Functions]
		if tie.Kind != expr.Eigenvalue || bigmath.NormInf(own).Sign() == 0 {
			continue
		}
		values, vectors, err := linalg.SymmetricEigen(MultiplierMatrix(own), p)
		if err != nil {
			return nil, nil, err
		}
		bases[k] = vectors
		copy(own, symmetric.Triangle(symmetric.Build(len(values), func(i, j int) *big.Float {
			if i != j || num.Less(values[i], least) {
				return new(big.Float)
			}
			return values[i]
		})))
	}
	turned, err := form.Turn(bases)
	return turned, aligned, err
}

// byDiagonal returns a lower triangle with the diagonal of the given one, and off it what pair makes of two of those.
func byDiagonal(triangle []interval.Interval, pair func(a, b interval.Interval) interval.Interval) []interval.Interval {
	a := symmetric.Mirrored(triangle, symmetric.Rows(len(triangle)))
	return symmetric.Triangle(symmetric.Build(len(a), func(i, j int) interval.Interval {
		if i == j {
			return a[i][i]
		}
		return pair(a[i][i], a[j][j])
	}))
}

// trace returns that of S.
func trace(functions []expr.Enclosure, p interval.Prec) (sum interval.Interval) {
	for i, row := range symmetric.Mirrored(functions, symmetric.Rows(len(functions))) {
		sum = p.Add(sum, row[i].Value)
	}
	return sum
}
