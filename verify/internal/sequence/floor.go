package sequence

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

const (
	// A tail is flat if it spreads over less than this share of what the steps before it gained.
	// Linear convergence gives at least 1/2, and a power law about 1/3.
	flatShare = 0.25
	// clearance is how many digits above the floor an error must be to be right to about 1%.
	clearance = 2.0
	// fastClearance does for large gains, which a tenth of a digit hardly changes.
	fastClearance = 1.0
)

// withoutZeros drops the final zeros, and bounds each other zero by the next error that is not.
func withoutZeros(digits []float64) []float64 {
	n := len(digits)
	for n > 0 && math.IsInf(digits[n-1], 1) {
		n--
	}
	positive := slices.Clone(digits[:n])
	for i := n - 2; i >= 0; i-- {
		if math.IsInf(positive[i], 1) {
			positive[i] = positive[i+1]
		}
	}
	return positive
}

// beforeBlowUp drops an end in which a method that had converged loses most of its digits again.
func beforeBlowUp(digits []float64) []float64 {
	if len(digits) == 0 {
		return digits
	}
	best := slices.Index(digits, slices.Max(digits))
	gained, lost := digits[best]-digits[0], digits[best]-digits[len(digits)-1]
	if gained > 6 && lost > 0.6*gained && best > 2 && median(digits[:best]) > digits[0]+1 &&
		digits[best-1] > digits[0]+gained/4 {
		return digits[:best+1]
	}
	return digits
}

// aboveFloor returns the errors before the flat tail, and the level of that tail if there is one.
func aboveFloor(digits []float64) ([]float64, *float64) {
	best := slices.Clone(digits)
	for i := 1; i < len(best); i++ {
		best[i] = max(best[i], best[i-1])
	}
	// Long sequences are tried in strides of 2%, which keeps the search near linear time.
	for start := 1; start < len(digits)-1; start += 1 + min(start, len(digits)-start)/50 {
		tail := thinned(digits[start:])
		if level := median(tail); flat(tail, level, best, start) && !progressing(tail) && !stalledBefore(best, start) {
			return digits[:clearOf(digits, start, level)], &level
		}
	}
	return digits, nil
}

// flat reports whether tail stays near its median, level, given the best digits so far at each step.
func flat(tail []float64, level float64, best []float64, start int) bool {
	gained := best[start] - best[start-max(1, min(len(best)-1-start, start/2))]
	spread := flatShare * gained
	if best[start]-best[0] < clearance {
		spread /= 10 // mere scatter often looks flat beside so little progress
	}
	endsInJump := tail[len(tail)-1]-level > max(clearance, gained/2)
	return level-slices.Min(tail) < spread && !endsInJump
}

// thinned returns evenly spaced values from the first to the last, few enough to sort again and again.
func thinned(values []float64) []float64 {
	const most = 1000
	if len(values) <= most {
		return values
	}
	return num.Build(most, func(i int) float64 { return values[i*(len(values)-1)/(most-1)] })
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// progressing reports whether a tail that looks flat beside a fast start is still converging.
func progressing(tail []float64) bool {
	n := len(tail)
	if n < 6 {
		return false
	}
	early, late := fitLine(tail, n/4, n/2+1, linear), fitLine(tail, n/2, n, linear)
	return late.slope > realSlope*late.uncertainty+roundoff(tail) && late.slope > 0.3*early.slope
}

// stalledBefore reports whether the sequence has already recovered from a stall as long as the tail.
func stalledBefore(best []float64, start int) bool {
	length := len(best) - 1 - start
	underWay := best[0] + (best[start]-best[0])/6
	for i := 1; i+length < start; i++ {
		if best[i] >= underWay && best[i+length]-best[i] < flatShare*(best[i]-best[max(0, i-length)]) {
			return true
		}
	}
	return false
}

// clearOf returns how many leading errors are clear of a floor that begins near start.
func clearOf(digits []float64, start int, level float64) int {
	end := start
	for end < len(digits)-1 && digits[end] < level-fastClearance && digits[end]-digits[end-1] > clearance {
		end++
	}
	for end <= start {
		margin := clearance
		if end >= 2 && digits[end-1]-digits[end-2] > clearance {
			margin = fastClearance
		}
		if 2*(end-1) < start || digits[end-1] < level-margin {
			break
		}
		end--
	}
	return end
}

// awayFromZero repeats a linear finding without the last errors before a zero, which are a few units
// of the last place and so are coarsely rounded.
func awayFromZero(digits []float64, finding Finding) Finding {
	last := len(digits) - 1
	end := clearOf(digits, last, digits[last])
	if end >= 8 {
		if again := trend(digits[:end]); again.Kind == Linear {
			again.Used = end
			return again
		}
	}
	return finding
}
