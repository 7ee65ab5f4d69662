package evidence

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A cutSet holds cuts that were taken near a minimiser, at precision p.
type cutSet struct {
	cuts []pieces.Cut
	p    bigmath.Prec
}

func (s cutSet) gradients() []bigmath.Vector { return num.Map(s.cuts, pieces.Cut.Gradient) }

// steepest returns the length of the longest gradient.
func (s cutSet) steepest() *big.Float { return num.Largest(s.gradients(), coarse.Norm) }

// shortest returns the shortest convex combination of the gradients, or nil. They are balanced if it is no longer than
// they change over the distance, or than a share of the longest.
func (s cutSet) shortest(distance, share *big.Float) (shortest bigmath.Vector, balanced bool) {
	const guardBits = 256 // for the square of a condition number, beyond the bits of the share
	shortest, _, err := multivariate.MinNorm(s.gradients(), min(s.p, guardBits+bigmath.Prec(-bigmath.Log2(share))))
	change := coarse.Mul(distance, num.Largest(s.cuts, pieces.Cut.Bending))
	return shortest, err == nil && coarse.Norm(shortest).Cmp(bigmath.Max(coarse.Mul(share, s.steepest()), change)) <= 0
}

// describe gives an answer the gradients, at its point, that have a vanishing convex combination.
// Cuts within reach of that point whose gradients differ by less than a share are one piece, and
// multipliers below the share are zero.
func (s cutSet) describe(answer *run.Answer, reach, share *big.Float) {
	doubt := coarse.Mul(share, s.steepest())
	var gradients, points []bigmath.Vector
	for _, cut := range slices.Backward(s.cuts) { // the later cuts are the nearer ones
		zoomed := cut.Model.Zoom(s.p.SubVec(answer.X, cut.At), reach, answer.F, s.p)
		value, g, _ := zoomed.At(bigmath.Zeros(len(cut.At)), 1, s.p)
		same := func(h bigmath.Vector) bool { return num.Distance(g, h).Cmp(doubt) <= 0 }
		if !num.Less(doubt, bigmath.Neg(value)) && !slices.ContainsFunc(gradients, same) {
			gradients, points = append(gradients, g), append(points, cut.At)
		}
	}
	_, weights, _ := multivariate.MinNorm(gradients, s.p) // with an error there are no weights
	for i, weight := range slices.Backward(weights) {
		if num.Less(share, weight) {
			answer.Gradients, answer.Points = append(answer.Gradients, gradients[i]), append(answer.Points, points[i])
			answer.Multipliers = append(answer.Multipliers, weight)
		}
	}
}

// gather gives an answer that was found from the structure its gradients. It takes cuts around the minimiser, each in
// the direction in which those so far still show a way down, as in Wolfe's method, until they balance.
func (c checker) gather(answer *run.Answer, tol *big.Float) error {
	const nearBits, asideBits = 8, 20 // well within the tolerance, and off any kink that the direction runs along
	n, reach := len(answer.X), bigmath.Ldexp(bigmath.Min(tol, bigmath.Ldexp(c.length, -closeBits)), -nearBits)
	small := num.Bits(c.length, reach)
	share, p := bigmath.Exp2(-small/2), c.run.Prec(small+num.Bits(num.Size(answer.X), reach))
	around, cuts := c.run.Around(answer.X, 2, p), cutSet{p: p}
	directions := append(slices.Clone(c.pattern), pieces.Direction(n, 0))
	for k := range bundle.MaxCuts(n) {
		for _, direction := range directions {
			cut, err := around.At(reach, direction)
			if err != nil {
				return err
			} else if cut.Model != nil {
				cuts.cuts = append(cuts.cuts, cut)
			}
		}
		way, balanced := cuts.shortest(bigmath.Ldexp(reach, 3), share)
		if balanced {
			cuts.describe(answer, reach, share)
		}
		if balanced || way == nil {
			break
		}
		// The cuts so far fall by only the length of way, so a longer step aside would find one of them again.
		slope := coarse.Norm(way)
		aside := bigmath.Min(bigmath.Pow2(-asideBits), bigmath.Ldexp(coarse.Quo(slope, cuts.steepest()), -1))
		down := p.Scale(p.Quo(bigmath.Int(-1), slope), way)
		directions = []bigmath.Vector{p.AddScaled(down, aside, pieces.Direction(n, k+1))}
	}
	return nil
}

// level reports whether, in each coordinate, the gradients cancel or are so small that a move of
// tol explains them. It sees a slope that is far too faint to show in the value of f, such as that
// of 1 + exp(−x) at x = 10⁶, because the oracle gives each entry to its own relative accuracy.
// The cuts of finer, at the same points and a higher precision, tell entries from rounding errors.
func (s cutSet) level(finer cutSet, tol *big.Float) bool {
	const stableBits = 32 // a slope is real only if ten digits of it are the same at both precisions
	gradients := finer.gradients()
	_, weights, err := multivariate.MinNorm(gradients, finer.p)
	if err != nil {
		return false
	}
	hessians := num.Map(finer.cuts, pieces.Cut.HessianRows)
	rough := s.p.Combine(weights, s.gradients())
	for j, slope := range finer.p.Combine(weights, gradients) {
		explained := num.Build(len(weights), func(i int) *big.Float {
			rounding := bigmath.Ldexp(bigmath.Abs(gradients[i][j]), -stableBits)
			return num.MulAdd(tol, coarse.Norm(hessians[i][j]), rounding)
		})
		noise := bigmath.Ldexp(num.Gap(slope, rough[j]), stableBits)
		if num.Less(coarse.AddDot(noise, weights, explained), bigmath.Abs(slope)) {
			return false
		}
	}
	return true
}
