package sequence

import (
	"fmt"
	"math"
	"slices"
)

const (
	// tolerance is the most by which an order that is not rough may be off; evidence must agree to half of it.
	tolerance = 0.1
	// An error is C·e^q·(1 + O(e)), and the last factor bends the quotient of two gains until the earlier of
	// them is about so many digits.
	leastGain = 1.7
	// Even a lucky start makes no coincidences among gains of more than so many digits.
	deepGain = 3
	// Nor does it make two quotients agree to this.
	exactly = 1e-5
	// rivalSlack is the share of the last gain by which early steps may miss the law of their own method.
	rivalSlack = 0.1
	// So many steps that give the same order are no coincidence. One fewer often are, among early steps.
	convincing = 3

	tooFewSteps = "too few steps lie in the asymptotic regime to check the order; a higher precision would give more"
)

// mayBeFloat64Noise reports whether an error lies where rounding to float64 leaves those of numbers near 1.
func mayBeFloat64Noise(digits float64) bool { return digits > 14.3 && digits < 19.5 }

// agreeing counts the last gains, the latest first, that give the order under the law with so long a memory.
func agreeing(g []float64, memory int, order float64) int {
	return within(tolerance/2, g, memory, order)
}

// within is agreeing with another slack, which widens for orders above 3.
func within(slack float64, g []float64, memory int, order float64) (n int) {
	for n+memory < len(g) && math.Abs(orderWithMemory(g[n:], memory)-order) < slack*max(1, order/3) {
		n++
	}
	return n
}

// weakness says why the Q-order of the first used errors may be a coincidence, or returns "".
// At most one error follows them, which was taken for the floor.
func weakness(digits []float64, used int, order float64) string {
	if used == 3 {
		return "the order rests on three errors alone; a higher precision would check it"
	}
	g := latestGains(digits[:used])
	// A true law holds to so many digits where the gain is shallow enough for a false one to fit by chance.
	const shallow = 8
	lawDigits := [...]float64{2: 0.03, 3: 0.1}
	steady, lawful := agreeing(g, 1, order), 0
	for memory := 2; memory <= longestMemory && memory < len(g); memory++ {
		if misfit(g, memory)*g[0] <= max(lawDigits[memory], lawSlack*(g[0]-shallow)) {
			lawful = max(lawful, agreeing(g, memory, order))
		}
	}
	// Most methods without memory have a whole order, so chance is the less likely reason for quotients near one.
	whole := steady >= 2 && order > 1.5 && math.Abs(g[0]/g[1]-math.Round(order)) < tolerance/7
	// Above the orders of methods with memory, which stay below 2, deep gains have quotients that settle at once.
	deep := g[2] > deepGain &&
		(order > 2-tolerance && steady >= 2 || order > 2+2*tolerance && within(2*tolerance, g, 1, order) >= 2)
	switch {
	case steady >= convincing && (within(tolerance, g, 1, order) > convincing || whole && g[1] > leastGain),
		max(steady, lawful) >= convincing && g[2] > deepGain:
		return ""
	case g[1] < leastGain:
		return tooFewSteps
	case used < len(digits) && !deep && !mayBeFloat64Noise(digits[used]):
		return tooFewSteps // the last error may be no floor, but a step that contradicts the order
	case mayBeFloat64Noise(digits[used-1]):
		if weakness(digits[:used-1], used-1, order) != "" {
			return "the order rests on a last error that may be rounding noise; a higher precision would check it"
		}
		return ""
	case lawful < 2 && !whole && !deep && math.Abs(g[0]/g[1]-g[1]/g[2]) > exactly:
		return tooFewSteps
	}
	return rival(g, order)
}

// outruns reports whether errors that were left out contradict the order. A floor makes the first of them no
// smaller than the order allows, and is not followed by far smaller ones.
func outruns(digits []float64, used int, order float64) bool {
	if used >= len(digits) {
		return false
	}
	g := latestGains(digits[:used+1])
	stalls := g[0] < (order-2*tolerance)*g[1] && median(digits[used:]) > digits[used]+clearance
	return stalls || g[0] > (order+2*tolerance)*g[1]+0.5
}

// rival names another order whose law the last gain fits too, or returns "".
func rival(g []float64, order float64) string {
	var orders []float64
	if whole := math.Round(g[0] / g[1]); agreeing(g, 1, whole) >= 2 || math.Abs(g[0]/g[1]-whole) < tolerance/3 {
		orders = append(orders, whole)
	}
	for memory := 2; memory <= longestMemory && memory < len(g); memory++ {
		if misfit(g, memory) < rivalSlack {
			orders = append(orders, lawOrder(1, memory))
		}
	}
	at := slices.IndexFunc(orders, func(q float64) bool { return math.Abs(q-order) > tolerance })
	if at < 0 {
		return ""
	}
	return fmt.Sprintf("the last steps also fit a method of order %.2f; a higher precision would tell", orders[at])
}

// slowWeakness says why errors that look of order 1 may be the start of something faster, or returns "".
func slowWeakness(digits []float64, kind Kind) string {
	const (
		short     = 12  // errors; a fast method can take nearly so many to get going
		alike     = 1.2 // the factor between gains that count as equal in so few
		leap      = 3   // a last gain of so many times the usual one is no scatter of a monotone sequence
		checked   = 4   // gains
		lateShare = 0.6 // of the progress; a steady rate makes 0.25 of it in the last quarter
	)
	n, g := len(digits), latestGains(digits)
	last := g[:min(checked, len(g))]
	switch {
	case monotone(digits) && g[0] > leap*median(gains(digits[n/2:])) && g[0] > 1.5*slices.Max(g[2:]):
		return "the last step gains far more than those before it; take more steps"
	case n >= short && digits[n-1]-digits[3*n/4] > lateShare*(digits[n-1]-slices.Min(digits)):
		return "the last quarter of the steps makes most of the progress; take more steps"
	case n >= short && kind == Linear && median(digits[5*n/6:]) <= median(digits[2*n/3:5*n/6]):
		return "the errors stop falling at the end, but show no clear floor"
	case n < short && kind == Superlinear:
		return "too few steps show that the order is no more than 1; take more steps"
	case n < short && kind == Linear &&
		(slices.Max(last) > alike*slices.Min(last) || len(last) < checked && slices.Max(last) > 1.01*slices.Min(last)):
		return "too few steps have the same ratio to check it; take more steps"
	}
	return ""
}

// rough marks a finding as no more than an indication, unless the reason is empty.
func (f Finding) rough(reason string) Finding {
	if reason != "" {
		f.Rough, f.Note = true, reason
	}
	return f
}
