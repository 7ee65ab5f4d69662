package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/crease-opt/crease/bigmath"
)

// enclosedRun returns how many entries at the end have errors within their radii.
func enclosedRun(entries []Entry) int {
	count := 0
	for j := len(entries) - 1; j >= 0 && entries[j].Error.Cmp(entries[j].Radius) <= 0; j-- {
		count++
	}
	return count
}

// margin returns log e_j / log ε_j, which is at least 1 for an enclosed iterate with ε_j < 1.
func margin(e Entry) float64 { return bigmath.Log2(e.Error) / bigmath.Log2(e.Radius) }

// lookAheadSteps is how far a falling margin is followed.
const lookAheadSteps = 3

// closingIn reports whether the margin falls at a rate that takes it below 1 within lookAheadSteps.
// A margin at the floor is only a lower bound, so it does not show a fall.
func closingIn(entries []Entry) bool {
	last, before := entries[len(entries)-1], entries[len(entries)-2]
	if last.Bound || before.Radius.Cmp(bigmath.Int(1)) >= 0 {
		return false
	}
	return margin(last)+lookAheadSteps*(margin(last)-margin(before)) < 1
}

// observedOrder returns the factor by which the number of right digits grows in a step, fitted to
// the errors that are measurements, or nil.
//
// Regular errors are fitted by least squares, and only the late ones: in the early ones the constant
// of the convergence weighs as much as its order. An R-order bounds errors from above, so irregular
// ones are fitted by their upper envelope over a longer span.
func observedOrder(entries []Entry) *float64 {
	const leastDigits, shortSpan, longSpan, irregular, leastIrregular = 3, 8, 100, 0.1, 5
	var steps, logDigits []float64 // the last first
	for j, e := range slices.Backward(entries) {
		if e.Error == nil || e.Bound {
			continue
		}
		digits := -bigmath.Log10(e.Error)
		if digits < leastDigits {
			break
		}
		steps, logDigits = append(steps, float64(j)), append(logDigits, math.Log(digits))
	}
	if len(steps) < 2 {
		return nil
	}
	within := func(factor float64) ([]float64, []float64) {
		count := 2
		for count < len(steps) && logDigits[0]-logDigits[count] <= math.Log(factor) {
			count++
		}
		return steps[:count], logDigits[:count]
	}
	x, y := within(shortSpan)
	slope, scatter := fit(x, y)
	last := int(steps[0]) == len(entries)-1
	switch {
	case len(steps) == 2 && last && steps[0]-steps[1] == 1:
	case len(steps) > 2 && steps[0]-steps[2] == 2 && math.Abs(logDigits[0]-2*logDigits[1]+logDigits[2]) < irregular && scatter < irregular/2:
	case int(steps[0]) >= len(entries)-2 && len(steps) >= leastIrregular:
		slope = envelope(within(longSpan))
	default:
		return nil
	}
	order := math.Round(1000*math.Exp(slope)) / 1000
	return &order
}

// fit returns the slope of the least-squares line, and the largest distance of a point from it.
func fit(x, y []float64) (slope, scatter float64) {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	for i := range x {
		scatter = max(scatter, math.Abs(y[i]-intercept-slope*x[i]))
	}
	return slope, scatter
}

// envelope returns the slope of the lower convex hull of points, with x falling, in their middle.
func envelope(x, y []float64) float64 {
	middle, lowest, slope := (x[0]+x[len(x)-1])/2, math.Inf(1), 0.0
	for i := range x {
		for j := i + 1; j < len(x) && x[i] > middle; j++ {
			chord := (y[i] - y[j]) / (x[i] - x[j])
			if height := y[i] + chord*(middle-x[i]); x[j] <= middle && height < lowest {
				lowest, slope = height, chord
			}
		}
	}
	return slope
}
