package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/sparse"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// asCase returns a branch as the theorem takes it, so far without μ.
func (s *site) asCase(b *branch) theorem.Case {
	return theorem.Case{Branches: b.chosen, Multipliers: b.lambda, Rho: bigmath.Pow2(s.margin)}
}

// weights returns the ρ_j of a branch. An eigenvalue whose multipliers lie inside their cone need not be aligned: it
// gets weights that add less curvature than the theorem's do.
func (s *site) weights(b *branch) bigmath.Vector {
	c := s.asCase(b)
	weights := num.Map(c.Weights(s.ties, interval.Prec(b.p)), interval.Interval.Mid)
	for _, tie := range num.Filter(s.ties, isEigenvalue) {
		if depth := depthInside(tie, b.lambda[tie.Function-1:][:tie.Functions], b.p); num.Less(s.zero, depth) {
			copy(weights[tie.Function-1:], filled(tie.Functions, coarse.Mul(c.Rho, depth)))
		}
	}
	return weights
}

// aligned returns a branch that equals b, and has weights: one in which each singular matrix of multipliers is
// diagonal.
func (s *site) aligned(b *branch) *branch {
	singular := func(tie expr.Tie) bool {
		own := b.lambda[tie.Function-1:][:tie.Functions]
		return isEigenvalue(tie) && bigmath.NormInf(own).Sign() > 0 && !num.Less(s.zero, depthInside(tie, own, b.p))
	}
	if !slices.ContainsFunc(s.ties, singular) {
		return b
	}
	turned := &branch{chosen: b.chosen}
	var err error
	if turned.form, turned.lambda, err = theorem.Aligned(b.form, b.lambda, s.zero, b.p); err == nil {
		turned.model, err = s.newModel(turned.form, s.w, s.bits())
	}
	if err != nil { // with no multipliers, it shows nothing
		return &branch{b.chosen, b.form, b.model, balance{lambda: bigmath.Zeros(len(b.lambda))}}
	}
	return turned
}

// curve looks for multipliers that make ∇²A positive definite, and leaves the best in b. Where there are none, it
// returns the directions that lack curvature, the worst first.
//
// Multipliers that are not unique differ in their curvature. Each direction v that lacks it adds the condition
// vᵀ·∇²L·v > 0, which is linear in them: one more row of the balance, with a generator of its own for the excess.
func (s *site) curve(b *branch) (c theorem.Case, flat []bigmath.Vector) {
	const rounds = 12    // each halves the set of multipliers that is left, or more
	const leastBits = 64 // a point that is less accurate shows no curvature that is worth a search
	var rows []bigmath.Vector
	count, spent := len(b.lambda), s.accuracy < leastBits || !b.small()
	for round := 1; ; round++ {
		c = s.asCase(b)
		if c.Mu, flat = s.leastCurvature(s.aligned(b)); flat == nil || !b.curved() || spent || round == rounds {
			return c, flat
		}
		if rows == nil {
			rows = b.denseGradients()
		}
		for _, v := range flat {
			for j, row := range rows {
				entry := new(big.Float)
				if j <= count {
					entry = b.curvature(j, v)
				}
				rows[j] = append(slices.Clip(row), entry)
			}
			rows = append(rows, append(bigmath.Zeros(len(rows[0])-1), bigmath.Int(1)))
		}
		better, ok := s.newCone(rows[1:], b.p).balance(rows[0])
		if !ok || better.way != nil {
			return c, flat
		}
		// An excess that has to be 0 leaves multipliers whose curvature is at least not negative.
		b.lambda, spent = better.lambda[:count], bigmath.Min(bigmath.Int(1), better.lambda[count:]...).Sign() == 0
	}
}

// leastCurvature returns a μ well below the eigenvalues of ∇²A, or else directions that allow none. For a small form
// they are all such eigenvectors, and otherwise a few mixes of those.
func (s *site) leastCurvature(b *branch) (mu *big.Float, flat []bigmath.Vector) {
	// Three steps of inverse iteration are within a factor of 256 of the least eigenvalue from almost any start.
	const iterations, safetyBits, mixes = 3, 8, 3
	p, weights, curves := b.p, s.weights(b), b.curves(signed(b.lambda))
	diagonal := func(shift *big.Float) bigmath.Vector {
		return num.Map(s.used(b), func(used bool) *big.Float {
			if used {
				return shift
			}
			return bigmath.Pow2(s.margin)
		})
	}
	iterated := func(factor *sparse.Factor[*big.Float], k int) bigmath.Vector {
		v := pieces.Direction(b.size, k)
		for range iterations {
			v = factor.Solve(unit(v, p))
		}
		return v
	}
	if factor := b.matrix(curves, weights).Factor(diagonal(bigmath.Neg(s.zero))); factor != nil {
		least := coarse.Add(s.zero, coarse.Quo(bigmath.Int(1), coarse.Norm(iterated(factor, 0))))
		return bigmath.Ldexp(least, -safetyBits), nil
	}

	weights = p.Scale(bigmath.Pow2(s.accuracy/2), weights) // so stiff that the directions lie along the ties
	if !b.small() {
		h := b.matrix(curves, weights)
		for bits := s.accuracy / 2; bits > -s.margin && s.ctx.Err() == nil; bits = min(bits/2, bits-1) {
			if factor := h.Factor(diagonal(bigmath.Pow2(-bits))); factor != nil {
				return nil, num.Build(mixes, func(k int) bigmath.Vector { return unit(iterated(factor, k), p) })
			}
		}
		return nil, []bigmath.Vector{pieces.Direction(b.size, 0)}
	}
	h := b.denseHessian(b.lambda, weights)
	for i, entry := range diagonal(new(big.Float)) {
		h[i][i] = p.Add(h[i][i], entry)
	}
	values, vectors, err := linalg.SymmetricEigen(h, p)
	if err != nil {
		return nil, []bigmath.Vector{pieces.Direction(b.size, 0)}
	}
	count := 1
	for count < len(values) && !num.Less(s.zero, values[count]) {
		count++
	}
	return nil, vectors[:count]
}
