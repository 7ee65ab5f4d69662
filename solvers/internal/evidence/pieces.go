package evidence

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// pieces are cuts taken near a minimiser, with the oracle's own gradients at their points.
type pieces struct {
	cuts      []run.Cut
	gradients []bigmath.Vector
	p         bigmath.Prec
}

func newPieces(cuts []run.Cut, p bigmath.Prec) pieces {
	s := pieces{cuts: cuts, p: p}
	for _, cut := range cuts {
		s.gradients = append(s.gradients, cut.Model.Gradient())
	}
	return s
}

// steepest returns the length of the longest gradient.
func (s pieces) steepest() *big.Float {
	longest := new(big.Float)
	for _, g := range s.gradients {
		longest = bigmath.Max(longest, coarse.Norm(g))
	}
	return longest
}

// bending returns how much the gradient of cut i may change over a distance.
func (s pieces) bending(i int, distance *big.Float) *big.Float {
	model := s.cuts[i].Model
	if model.Order() < 2 {
		return new(big.Float)
	}
	return coarse.Mul(distance, coarse.Norm(slices.Concat(model.Hessian()...)))
}

// balanced reports whether some convex combination of the gradients is no longer than they change
// over the distance, plus a share of the longest.
func (s pieces) balanced(distance, share *big.Float) bool {
	p := min(s.p, 256+bigmath.Prec(run.Bits(bigmath.Int(1), share)))
	shortest, _, err := multivariate.MinNorm(s.gradients, p)
	allowed := coarse.Mul(share, s.steepest())
	for i := range s.cuts {
		allowed = bigmath.Max(allowed, s.bending(i, distance))
	}
	return err == nil && coarse.Norm(shortest).Cmp(allowed) <= 0
}

// describe gives an answer the gradients, at its point, that have a vanishing convex combination.
// Cuts within reach of that point whose gradients differ by less than a share are one piece, and
// multipliers below the share are zero.
func (s pieces) describe(answer *run.Answer, reach, share *big.Float) {
	steepest := s.steepest()
	var gradients, points []bigmath.Vector
	for _, cut := range slices.Backward(s.cuts) { // the later cuts are the nearer ones
		value, g, _ := cut.Model.Zoom(s.p.SubVec(answer.X, cut.At), reach, answer.F, s.p).At(bigmath.Zeros(len(cut.At)), 1, s.p)
		doubt := coarse.Mul(share, steepest)
		inactive := less(doubt, bigmath.Neg(value))
		if !inactive && !slices.ContainsFunc(gradients, func(h bigmath.Vector) bool { return run.Distance(g, h).Cmp(doubt) <= 0 }) {
			gradients, points = append(gradients, g), append(points, cut.At)
		}
	}
	_, weights, err := multivariate.MinNorm(gradients, s.p)
	if err != nil {
		return
	}
	for i, weight := range slices.Backward(weights) {
		if less(share, weight) {
			answer.Gradients, answer.Points = append(answer.Gradients, gradients[i]), append(answer.Points, points[i])
			answer.Multipliers = append(answer.Multipliers, weight)
		}
	}
}

// level reports whether, in each coordinate, the gradients cancel or are so small that a move of
// tol explains them. It sees a slope that is far too faint to show in the value of f, such as that
// of 1 + exp(−x) at x = 10⁶, because the oracle gives each entry to its own relative accuracy.
// The cuts of finer, at the same points and a higher precision, tell entries from rounding errors.
func (s pieces) level(finer pieces, tol *big.Float) bool {
	const stableBits = 32
	_, weights, err := multivariate.MinNorm(finer.gradients, finer.p)
	if err != nil {
		return false
	}
	hessians := make([]bigmath.Matrix, len(weights))
	for i, cut := range finer.cuts {
		hessians[i] = cut.Model.Hessian()
	}
	rough, fine := s.p.Combine(weights, s.gradients), finer.p.Combine(weights, finer.gradients)
	for j, slope := range fine {
		allowed := bigmath.Ldexp(bigmath.Abs(coarse.Sub(slope, rough[j])), stableBits)
		for i, weight := range weights {
			part := coarse.Add(bigmath.Ldexp(bigmath.Abs(finer.gradients[i][j]), -stableBits), coarse.Mul(tol, coarse.Norm(hessians[i][j])))
			allowed = coarse.AddDot(allowed, bigmath.Vector{weight}, bigmath.Vector{part})
		}
		if less(allowed, bigmath.Abs(slope)) {
			return false
		}
	}
	return true
}
