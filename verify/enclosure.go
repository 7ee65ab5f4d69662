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
// Where the last three errors are regular, the fit takes only late ones: in the early ones the
// constant of the convergence weighs as much as its order. Irregular errors need a long fit, and
// give none if the floor cut them short.
func observedOrder(entries []Entry) *float64 {
	const leastDigits, shortSpan, longSpan, irregular = 3, 8, 100, 0.1
	var steps, logDigits []float64 // the last first
	for j, e := range slices.Backward(entries) {
		if e.Error != nil && !e.Bound && -bigmath.Log10(e.Error) >= leastDigits {
			steps, logDigits = append(steps, float64(j)), append(logDigits, math.Log(-bigmath.Log10(e.Error)))
		}
	}
	if len(steps) < 2 {
		return nil
	}
	regular := len(steps) > 2 && steps[0]-steps[2] == 2 && math.Abs(logDigits[0]-2*logDigits[1]+logDigits[2]) < irregular
	toTheEnd := int(steps[0]) >= len(entries)-2 && (len(steps) > 2 || int(steps[0]) == len(entries)-1)
	if !regular && !toTheEnd {
		return nil
	}
	within := func(factor float64) int {
		count := 2
		for count < len(steps) && logDigits[0]-logDigits[count] <= math.Log(factor) {
			count++
		}
		return count
	}
	count := within(shortSpan)
	if !regular || scatter(steps[:count], logDigits[:count]) > irregular/2 {
		count = within(longSpan)
	}
	_, slope := stat.LinearRegression(steps[:count], logDigits[:count], nil, false)
	order := math.Round(1000*math.Exp(slope)) / 1000
	return &order
}

// scatter returns the largest distance of a point from the line that fits them all.
func scatter(x, y []float64) float64 {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	largest := 0.0
	for i := range x {
		largest = max(largest, math.Abs(y[i]-intercept-slope*x[i]))
	}
	return largest
}
