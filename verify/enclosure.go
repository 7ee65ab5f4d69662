package verify

import (
	"math"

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

// observedOrder returns the factor by which the number of right digits grows in a step, or nil. It
// is fitted to the last unbroken run of errors that are measurements. Early errors are left out:
// in them the constant of the convergence weighs as much as its order. If the run was cut short by
// the floor, it counts only if it is regular.
func observedOrder(entries []Entry) *float64 {
	const leastDigits, span, irregular = 3, 8, 0.15
	end := len(entries) - 1
	for end >= 0 && (entries[end].Error == nil || entries[end].Bound) {
		end--
	}
	var steps, logDigits []float64
	for j := end; j >= 0 && !entries[j].Bound && len(steps) < span; j-- {
		digits := -bigmath.Log10(entries[j].Error)
		early := len(steps) >= 2 && math.Log(digits*span) < logDigits[0]
		if digits < leastDigits || early && (end == len(entries)-1 || len(steps) > 2) {
			break
		}
		steps, logDigits = append(steps, float64(j)), append(logDigits, math.Log(digits))
	}
	if len(steps) < 2 {
		return nil
	}
	// The last step may be beyond the reference; a run that ends earlier has met the floor.
	short := end < len(entries)-2 || logDigits[0] < math.Log(100) && end < len(entries)-1
	if short && (len(steps) < 3 || math.Abs(logDigits[0]-2*logDigits[1]+logDigits[2]) > irregular) {
		return nil
	}
	if len(steps) == 3 && math.Log(span) < logDigits[0]-logDigits[2] {
		steps, logDigits = steps[:2], logDigits[:2]
	}
	_, slope := stat.LinearRegression(steps, logDigits, nil, false)
	order := math.Round(1000*math.Exp(slope)) / 1000
	return &order
}
