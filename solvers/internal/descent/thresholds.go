package descent

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// The thresholds of the descent. Those in bits are exponents of 2.
const (
	// acceptBits: a trial point has to bring an eighth of the predicted decrease, the usual share in trust regions.
	acceptBits = 3
	// faithfulShare of the predicted decrease lets the radius grow; near the usual 3/4.
	faithfulShare = 0.7
	// shareBits and toleranceBits: a subproblem is solved to 1/256 of its decrease, or of the least decrease looked
	// for. That is small beside the two shares above.
	shareBits, toleranceBits = 8, 8
	// lookBits is how far below the expected gain the next step looks for a decrease: gains may fall by 1e14 in a
	// step before one is wasted on raising the precision.
	lookBits = 48
	// MaxGrowth is the highest order of growth that the precision provides for, and the highest order of a model.
	MaxGrowth = 12
	// leastDepthBits: the precision provides for at least 30 digits of x, however loose the tolerance.
	leastDepthBits = 100
	// mostTerms bounds a model, so that a step stays cheap: it allows order 12 in 3 variables and 4 in 10.
	mostTerms = 1100
	// recallRadii is how far from the centre, in radii, curved cuts are still used: across the last region.
	recallRadii = 3
	// nudgeBits: a cut from beside its trial point is within 1/16 of the step, and so still excludes that point.
	nudgeBits = 4
	// maxShrinks bounds the shrinkings of the region in one step. They speed up to 2^fastestShrink bits each, and
	// so span 300 orders of magnitude.
	maxShrinks, fastestShrink = 40, 5
	// The radius doubles in each of plainDoublings good steps in a row. Then its exponent does, up to 2^fastestGrowth
	// bits a step, which shows within dozens of steps that x runs away.
	plainDoublings, fastestGrowth = 3, 10
	// leastFallBits: one very short step may only have mended an error of the model, so the radius follows the steps
	// down by no more than that, plus twice its last fall.
	leastFallBits = 24
)

// mostCurved is how many curved cuts a region may take before it counts as too large: two for each of the n + 1
// pieces that meet at a vertex, and a few more.
func mostCurved(n int) int { return 4 + 2*n }

// spareCuts is how many inactive cuts are remembered. Above order 2 they are dear, and most would repeat one piece.
func spareCuts(n, order int) int {
	if order > 2 {
		return n - 1
	}
	return 2*n + 10
}

// Affordable returns the highest even order, from 2 to MaxGrowth, whose models in n variables stay cheap.
func Affordable(n int) int {
	order := 2
	for order < MaxGrowth && math.Round(combin.GeneralizedBinomial(float64(n+order+2), float64(n))) <= mostTerms {
		order += 2
	}
	return order
}
