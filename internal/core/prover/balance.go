package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
)

// A balance is the answer to whether a vector lies in a cone.
type balance struct {
	// lambda has as many positive multipliers as can be. With a way, it gives the nearest point of the cone.
	lambda bigmath.Vector

	// way is nil if the vector is in the cone. Otherwise it is a direction in which that falls, and no generator does.
	way bigmath.Vector

	// flat is one in which the vector neither rises nor falls, and each generator with a zero multiplier rises.
	flat bigmath.Vector
}

// balance finds out whether the gradient of F lies in the cone of the ties.
func (s *site) balance(m *model) (b balance, ok bool) {
	inequality := inequalities(s.ties)
	found, err := s.fitted(m, halves(len(inequality)), all(len(inequality)), s.accuracy)
	if err == nil && s.balances(m, found) && (s.allowed(found, s.zero) || s.forced(m, found)) {
		return balance{lambda: found.lambda}, true
	}
	if m.small() {
		gradients := m.denseGradients()
		return s.newCone(gradients[1:], m.p).balance(gradients[0])
	}
	if err == nil {
		found, err = s.signed(m, found, inequality, s.accuracy)
	}
	if b.lambda = found.lambda; err == nil && !s.balances(m, found) {
		b.way = unit(found.step, m.p)
	}
	return b, err == nil && (b.way != nil || s.allowed(found, s.zero))
}

// allowed reports whether each multiplier that is held exceeds a limit, or for a round tie lies that far inside
// its cone.
func (s *site) allowed(found solution, limit *big.Float) bool {
	for _, tie := range s.ties {
		first := tie.Function - 1
		own := found.lambda[first:][:tie.Functions]
		if isRound(tie) {
			own = bigmath.Vector{depthInside(tie, own, bigmath.Prec(s.prec(s.accuracy)))}
		}
		for i, lambda := range own {
			if tie.Kind != expr.Equality && found.held[first+i] && !num.Less(limit, lambda) {
				return false
			}
		}
	}
	return true
}

// forced reports whether multipliers on the edge of the cone of an eigenvalue are the only ones. The generators of a
// cone would reach them slowly.
func (s *site) forced(m *model, found solution) bool {
	if !slices.ContainsFunc(s.ties, isEigenvalue) || !s.allowed(found, bigmath.Neg(s.zero)) {
		return false
	}
	other, err := s.fitted(m, pieces.Direction(len(found.lambda), 0), found.held, s.accuracy)
	if err != nil || num.Less(s.zero, num.Distance(other.lambda, found.lambda)) {
		return false
	}
	for j, is := range inequalities(s.ties) {
		if is && num.Less(found.lambda[j], s.zero) {
			found.lambda[j] = new(big.Float)
		}
	}
	return true
}

// balances reports whether the gradient of the Lagrangian vanishes.
func (s *site) balances(m *model, found solution) bool {
	return num.Less(coarse.Norm(m.gradient(found.lambda)), s.zero)
}

// projection returns the program with no curvature and no slacks. For a small τ its multipliers give the point of
// the cone that is nearest to the gradient of F, and its step leads from that gradient to that point.
// σ and τ are given in bits, and the result is good to 2^−accuracy.
func (s *search) projection(m *model, lambda bigmath.Vector, sigma, tau, accuracy int) *quadratic {
	none, own := filled(len(m.values), new(big.Float)), *m
	own.p = bigmath.Prec(s.prec(accuracy + sigma + tau + s.margin))
	return &quadratic{&own, s.ctx, m.curves(none), none[1:], lambda, bigmath.Pow2(-sigma), bigmath.Pow2(-tau)}
}

// fitted returns the multipliers nearest to lambda that balance the gradients, of a point with the given accuracy,
// as well as those that are held can.
func (s *search) fitted(m *model, lambda bigmath.Vector, held []bool, accuracy int) (solution, error) {
	return s.projection(m, lambda, 0, accuracy, accuracy).holding(held)
}

// halves returns the n multipliers from which a fit starts.
func halves(n int) bigmath.Vector { return filled(n, bigmath.Pow2(-1)) }

// multipliers is fitted with their signs, and as many positive as can be. Those of an eigenvalue are brought into
// their cone, since outside it they would bend the Lagrangian downward.
func (s *search) multipliers(m *model, ties []expr.Tie, accuracy int) (solution, error) {
	inequality := inequalities(ties)
	found, err := s.fitted(m, halves(len(inequality)), all(len(inequality)), accuracy)
	if err == nil {
		found, err = s.signed(m, found, inequality, accuracy)
	}
	at := &site{search: s, ties: ties, accuracy: accuracy, zero: bigmath.Pow2(-accuracy / 2)}
	if err != nil || !slices.ContainsFunc(ties, isEigenvalue) || !m.small() || at.allowed(found, at.zero) {
		return found, err
	}
	gradients := m.denseGradients()
	if b, ok := at.newCone(gradients[1:], m.p).balance(gradients[0]); ok {
		found.lambda = b.lambda
		found.held = num.Build(len(inequality), func(j int) bool { return !inequality[j] || b.lambda[j].Sign() > 0 })
	}
	return found, nil
}

// signed is multipliers, given the fit that holds them all. One that can only be below 2^−depthBits of the gradient
// is taken for 0.
func (s *search) signed(m *model, free solution, inequality []bool, accuracy int) (solution, error) {
	const depthBits = 96
	clearly, positive := bigmath.Pow2(-accuracy/2), true
	for j, is := range inequality {
		positive = positive && (!is || num.Less(clearly, free.lambda[j]))
	}
	if positive {
		return free, nil
	}
	bits := min(accuracy/2, depthBits)
	q := s.projection(m, halves(len(inequality)), 2*bits, bits, bits)
	found, err := q.interior(inequality, bigmath.Int(1), float64(bits))
	if err != nil {
		return found, err
	}
	return s.fitted(m, found.lambda, found.held, accuracy)
}
