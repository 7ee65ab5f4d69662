package sequence

import (
	"math"
	"slices"
)

// A method with memory m makes each error about the product of the last m, so each gain is the sum of the last m:
// the secant method has 2, and Muller's method and inverse quadratic interpolation have 3. The quotients of such
// gains settle only slowly, but the sum holds from the first steps. Gains come latest first in this file.
const (
	longestMemory = 3
	// lawSlack is the share by which the last gain may miss that sum.
	lawSlack = 0.03
)

// latestGains returns the last few gains, the latest first.
func latestGains(digits []float64) []float64 {
	g := gains(digits[max(0, len(digits)-9):])
	slices.Reverse(g)
	return g
}

// factor returns a in g[0] = a·(g[1] + … + g[memory]).
func factor(g []float64, memory int) float64 {
	sum := 0.0
	for _, gain := range g[1 : memory+1] {
		sum += gain
	}
	return g[0] / sum
}

func misfit(g []float64, memory int) float64 { return math.Abs(factor(g, memory) - 1) }

// lawOrder returns the positive root of 1 = a·(1/q + … + 1/q^memory), or 0 unless a is positive and finite.
func lawOrder(a float64, memory int) float64 {
	if !(a > 0) || math.IsInf(a, 1) {
		return 0
	}
	low, high := 0.0, a+1
	for range 53 {
		q, sum := (low+high)/2, 0.0
		for range memory {
			sum = (sum + 1) / q
		}
		if a*sum > 1 {
			low = q
		} else {
			high = q
		}
	}
	return high
}

// orderWithMemory returns the order that the last gain shows. For a settled quotient, any memory gives that.
func orderWithMemory(g []float64, memory int) float64 { return lawOrder(factor(g, memory), memory) }

// quotientWithMemory returns the order of the law that the last two gains fit best, if they fit one.
func quotientWithMemory(g []float64) (best quotient, ok bool) {
	const leastLast, earlySlack = 3, 0.2 // digits of the last gain; and the share by which the one before may miss
	for memory := 2; memory <= longestMemory && memory < len(g) && g[0] >= leastLast; memory++ {
		early := lawSlack
		if len(g) > memory+1 {
			early = misfit(g[1:], memory)
		} else if memory == longestMemory {
			break
		}
		order := orderWithMemory(g, memory)
		doubt := min(misfit(g, memory)+early/4, math.Abs(order-g[0]/g[1])+math.Abs(order-g[1]/g[2]))
		if misfit(g, memory) <= lawSlack && early <= earlySlack && (!ok || doubt < best.doubt) {
			best, ok = quotient{order, doubt}, true
		}
	}
	return best, ok
}
