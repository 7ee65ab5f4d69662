package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// The functions of a norm or an eigenvalue lie in a round cone together, and are held at its tip. Its multipliers are
// the sums of infinitely many mixes: (1, u) for a norm, and u·uᵀ for an eigenvalue, each with ‖u‖ = 1.

func isRound(tie expr.Tie) bool { return tie.Kind == expr.Norm || tie.Kind == expr.Eigenvalue }

func isEigenvalue(tie expr.Tie) bool { return tie.Kind == expr.Eigenvalue }

// firstMixes returns some mixes of a round tie that span all its multipliers, and add up to the middle of their cone.
func firstMixes(tie expr.Tie) (mixes []bigmath.Vector) {
	rows := tie.Functions
	if tie.Kind == expr.Eigenvalue {
		rows = symmetric.Rows(tie.Functions)
	}
	pair := func(i, j, sign int) bigmath.Vector {
		u := bigmath.Zeros(rows)
		u[j] = bigmath.Int(sign)
		u[i] = bigmath.Int(1)
		return u
	}
	for i := range rows {
		switch {
		case tie.Kind == expr.Eigenvalue:
			mixes = append(mixes, outer(pair(i, i, 1), coarse))
			for j := range i {
				mixes = append(mixes, outer(pair(i, j, 1), coarse), outer(pair(i, j, -1), coarse))
			}
		case i > 0:
			mixes = append(mixes, pair(0, i, 1), pair(0, i, -1))
		}
	}
	return mixes
}

// outer returns the multipliers of the matrix u·uᵀ.
func outer(u bigmath.Vector, p bigmath.Prec) (mix bigmath.Vector) {
	for i, entry := range u {
		mix = append(append(mix, p.Scale(bigmath.Ldexp(entry, 1), u[:i])...), p.Mul(entry, entry))
	}
	return mix
}

// lowestMix returns the mix of a round tie that rises least, and by how much, if its functions rise at these rates.
func lowestMix(tie expr.Tie, rates bigmath.Vector, p bigmath.Prec) (mix bigmath.Vector, rate *big.Float) {
	if tie.Kind == expr.Norm {
		mix = slices.Concat(bigmath.Vector{bigmath.Int(1)}, num.Negated(unit(rates[1:], p)))
		return mix, p.Sub(rates[0], p.Norm(rates[1:]))
	}
	u, least := leastPair(symmetric.Mirrored(rates, symmetric.Rows(len(rates))), p)
	return outer(u, p), least
}

// depthInside returns how far the multipliers of a round tie lie inside their cone.
func depthInside(tie expr.Tie, own bigmath.Vector, p bigmath.Prec) *big.Float {
	if tie.Kind == expr.Norm {
		return coarse.Sub(own[0], coarse.Norm(own[1:]))
	}
	_, least := leastPair(theorem.MultiplierMatrix(own), p)
	return least
}

// leastPair returns the least eigenvalue of a matrix with its vector, or zeros if they cannot be found.
func leastPair(a bigmath.Matrix, p bigmath.Prec) (bigmath.Vector, *big.Float) {
	values, vectors, err := linalg.SymmetricEigen(a, p)
	if err != nil {
		return bigmath.Zeros(len(a)), new(big.Float)
	}
	return vectors[0], values[0]
}
