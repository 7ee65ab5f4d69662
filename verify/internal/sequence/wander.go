package sequence

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

const (
	// smoothGains is the factor within which neighbouring gains agree where noise does not yet bend them.
	smoothGains = 1.15
	// A descent has at least so many such steps, which scatter all but never strings together.
	leastDescent = 5
	// wanderDepth is how many digits beyond the end of a descent noise may lie: it bends a gain by a tenth from
	// about one digit above its level.
	wanderDepth = 1.5
	// luckiest is how many digits beyond it chance may take an error, less than once in a thousand steps.
	luckiest = 3.5
)

// aboveWandering finds a floor that is not flat. Where f cancels, as at a multiple root, a step that lands in the
// noise throws the method back by several digits, and it descends again and again. That shows as a smooth descent
// that makes most of the progress, and then setbacks and no more progress. It returns as [aboveFloor] does.
func aboveWandering(digits []float64) ([]float64, *float64) {
	tried := math.Inf(-1)
	for from, to := 0, 1; to < len(digits)-1; to++ {
		before, after := digits[to]-digits[to-1], digits[to+1]-digits[to]
		if before > 0 && after < smoothGains*before && before < smoothGains*after {
			continue
		}
		gained := digits[to] - digits[from]
		// A fast method that is far from its limit descends and is thrown about too, but at errors near 1.
		small := digits[to] > clearance || gained > 2*clearance
		if to-from >= leastDescent && small && gained > max(1, (digits[to]-digits[0])/3) && digits[to] > tried+1 {
			tried = digits[to]
			if level, ok := wanders(digits[to:], gained/float64(to-from)); ok {
				end := clearOf(digits, to, digits[to]+clearance/2) // the noise lies about a digit beyond the descent
				return digits[:min(to, max(from+leastDescent, end))], &level
			}
		}
		from = to
	}
	return digits, nil
}

// wanders reports whether the tail of a descent with the given gain a step is noise, and returns its level.
func wanders(tail []float64, gain float64) (level float64, ok bool) {
	setback := slices.IndexFunc(gains(tail), func(g float64) bool { return g < 0 })
	if _, fast := lastQuotient(tail); fast || setback < 0 {
		return 0, false
	}
	// The time spent on the way back from a setback says nothing about the level, nor that spent stuck at one point.
	near := slices.DeleteFunc(slices.Clone(tail), func(d float64) bool { return d < tail[0]-clearance })
	near = slices.Compact(near)
	if len(num.Filter(near, func(d float64) bool { return d > tail[0]+2*gain+luckiest })) > 1+len(near)/1000 {
		return 0, false
	}
	near = thinned(near)
	deepest := tail[0] + max(wanderDepth, 2*gain)
	level = median(near)
	goesOn := progressing(thinned(tail)) && median(near[len(near)*3/4:]) > slices.Max(tail[:setback+1])+clearance/2
	return level, level < deepest && median(near[len(near)/2:]) < deepest && !goesOn
}
