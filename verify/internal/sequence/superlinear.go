package sequence

import (
	"math"
	"slices"
)

// quotient is an estimate of the Q-order from the last gains of a sequence.
type quotient struct {
	order float64
	doubt float64 // by how much the last two quotients differ
}

// lastQuotient reports whether the last gains grow by a settled factor.
func lastQuotient(digits []float64) (quotient, bool) {
	n := len(digits)
	if n < 4 {
		return quotient{}, false
	}
	g := latestGains(digits)
	if min(g[0], g[1], g[2]) <= 1e3*roundoff(digits) {
		return quotient{}, false
	}
	if q, ok := quotientWithMemory(g); ok && q.doubt <= math.Abs(g[0]/g[1]-g[1]/g[2]) {
		return q, true
	}
	var q []float64 // the latest first
	for i := 0; i+1 < len(g) && g[i+1] > 0; i++ {
		q = append(q, g[i]/g[i+1])
	}
	excess, doubt := min(q[0], q[1])-1, math.Abs(q[0]-q[1])

	// Noise can make three gains grow by chance, but then they neither agree closely nor stand out.
	exact := excess > 0.01 && doubt < 0.01*excess && (len(q) == 2 || math.Abs(q[1]-q[2]) < 0.1*excess)
	standsOut := len(g) < 5 || g[0] > 1.5*slices.Max(g[3:len(g)-1])
	plain := excess > 0.15 && standsOut && (g[0] > 3 && doubt < 0.25*q[0] || g[0] > 1 && doubt < 0.1*excess)
	if !exact && !plain || fading(q) {
		return quotient{}, false
	}
	return quotient{order: extrapolate(q), doubt: doubt}, true
}

// fading reports whether the quotients, the latest first, fall towards 1 like 1 + c/k.
func fading(q []float64) bool {
	if len(q) < 3 || q[0] > 1.5 || q[2] <= q[1] {
		return false
	}
	latest, before := 1/(q[0]-1)-1/(q[1]-1), 1/(q[1]-1)-1/(q[2]-1)
	return latest > 0.2 && latest > 0.7*before
}

// extrapolate returns the limit of the quotients, the latest first. Those of methods with memory
// swing about it, and Aitken's formula then picks a point between the last two.
func extrapolate(q []float64) float64 {
	if len(q) < 3 {
		return q[0]
	}
	latest, before := q[0]-q[1], q[1]-q[2]
	if latest*before >= 0 || math.Abs(latest) >= math.Abs(before) {
		return q[0]
	}
	return q[0] - latest*latest/(latest-before)
}

// threePoints estimates the order from three errors alone. Nothing checks it, so they must span many digits.
func threePoints(digits []float64, ended bool) (quotient, bool) {
	span := 10.0
	if ended {
		span = 4
	}
	g := gains(digits)
	if g[0] < 0.5 || g[1] < 1.15*g[0] || g[0]+g[1] < span {
		return quotient{}, false
	}
	return quotient{order: g[1] / g[0], doubt: 0.12 * g[1] / g[0]}, true
}

func anyQuotient(digits []float64, ended bool) (quotient, bool) {
	if len(digits) == 3 {
		return threePoints(digits, ended)
	}
	return lastQuotient(digits)
}

// settledQuotient returns the Q-order and how many errors it used. A floor that only the last error
// touches does not look flat; it shows as a last quotient that unsettles the ones before it.
func settledQuotient(digits []float64, ended bool) (q quotient, used int, ok bool) {
	n := len(digits)
	q, ok = anyQuotient(digits, ended)
	if n < 4 || digits[n-1]-slices.Min(digits) < 5 {
		return q, n, ok
	}
	before, okBefore := anyQuotient(digits[:n-1], true)
	if !okBefore {
		return q, n, ok
	}
	lastOrder := (digits[n-1] - digits[n-2]) / (digits[n-2] - digits[n-3])
	atFloat64Floor := digits[n-1] > 14.8 && digits[n-1] < 17 // from 7 units in its last place to a twentieth of one
	switch {
	case !ok && lastOrder < before.order,
		ok && q.doubt > max(0.01, before.doubt),
		ok && atFloat64Floor && lastOrder < before.order-0.03:
		return before, n - 1, true
	}
	return q, n, ok
}

// steadyOrder finds a Q-order above 1.
func steadyOrder(digits []float64, ended bool) (Finding, bool) {
	q, used, ok := settledQuotient(digits, ended)
	if !ok {
		return Finding{}, false
	}
	gain := digits[used-1] - q.order*digits[used-2]
	finding := Finding{Kind: Superlinear, Q: q.order, R: q.order, RateGain: &gain, Used: used}
	return finding.rough(weakness(digits, used, q.order)), true
}
