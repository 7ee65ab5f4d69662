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

// observedOrder returns the factor by which the number of right digits grows in a step, from the
// last errors that are measurements, or nil. Early errors are left out: in them the constant of
// the convergence weighs as much as its order.
func observedOrder(entries []Entry) *float64 {
	const leastDigits, span = 3, 8
	var steps, logDigits []float64
	for j := len(entries) - 1; j >= 0; j-- {
		if entries[j].Error == nil || entries[j].Bound {
			continue
		}
		digits := -bigmath.Log10(entries[j].Error)
		if digits < leastDigits || len(steps) >= 2 && math.Log(digits*span) < logDigits[0] || len(steps) == span {
			break
		}
		steps, logDigits = append(steps, float64(j)), append(logDigits, math.Log(digits))
	}
	if len(steps) < 2 {
		return nil
	}
	_, slope := stat.LinearRegression(steps, logDigits, nil, false)
	order := math.Round(1000*math.Exp(slope)) / 1000
	return &order
}
