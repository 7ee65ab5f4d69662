package verify

import (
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
// A margin at the floor is only a lower bound, so it does not show a fall, and neither does one that rounding decides.
func closingIn(entries []Entry) bool {
	last, before := entries[len(entries)-1], entries[len(entries)-2]
	if last.Bound || last.Rounded || before.Radius.Cmp(bigmath.Int(1)) >= 0 {
		return false
	}
	return margin(last)+lookAheadSteps*(margin(last)-margin(before)) < 1
}
