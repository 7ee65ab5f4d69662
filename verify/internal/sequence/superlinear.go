package sequence

import (
	"fmt"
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
	g := gains(digits[max(0, n-9):])
	slices.Reverse(g)
	if min(g[0], g[1], g[2]) <= 1e3*roundoff(digits) {
		return quotient{}, false
	}
	if q, ok := twoStepQuotient(g); ok {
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

// twoStepQuotient serves methods like the secant method, in which each gain is about the sum of the
// two before it and the quotients settle only slowly. The gains come latest first. If
// g[0] = a·(g[1] + g[2]), the order is the positive root of q² = a·(q + 1), as it is for a settled quotient.
func twoStepQuotient(g []float64) (quotient, bool) {
	a := g[0] / (g[1] + g[2])
	if g[0] < 3 || math.Abs(a-1) > 0.03 || len(g) > 3 && math.Abs(g[1]/(g[2]+g[3])-1) > 0.2 {
		return quotient{}, false
	}
	order := (a + math.Sqrt(a*a+4*a)) / 2
	return quotient{order: order, doubt: min(math.Abs(a-1), math.Abs(order-g[0]/g[1]))}, true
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
	atFloat64Floor := digits[n-1] > 14.8 && digits[n-1] < 17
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
	switch {
	case used == 3:
		finding.Rough = true
		finding.Note = "the order rests on three errors alone; a higher precision would check it"
	case q.doubt > 0.05:
		finding.Rough = q.doubt > 0.06*q.order
		finding.Note = fmt.Sprintf("the last two estimates of the order differ by %.2f", q.doubt)
	}
	return finding, true
}

// jumpingOrder finds the R-order of a sequence that is superlinear only over several steps.
func jumpingOrder(digits []float64) (Finding, bool) {
	order, period, even := orderOfCycles(digits)
	ok := even
	if !ok {
		order, period, ok = orderOfJumps(digits)
	}
	if !ok {
		return Finding{}, false
	}
	return Finding{
		Kind: Superlinear, R: math.Pow(order, 1/period), Rough: !even,
		Note: fmt.Sprintf("the errors stall and jump, so there is no Q-order: order %.2f every %.3g steps", order, period),
	}, true
}

// orderOfJumps leaves out the steps that gain next to nothing, and judges the rest.
func orderOfJumps(digits []float64) (order, period float64, ok bool) {
	const leastJump = 0.4 // in digits; less may be scatter
	levels, steps := []float64{digits[0]}, []int{0}
	least := leastJump
	for k, d := range digits {
		if gain := d - levels[len(levels)-1]; gain > least && d-digits[k-1] > gain/2 {
			levels, steps, least = append(levels, d), append(steps, k), max(leastJump, gain/4)
		} else if gain > least {
			levels[len(levels)-1] = d
		}
	}
	q, used, ok := settledQuotient(levels, false)
	if !ok || used < 4 || levels[used-1]-levels[used-2] < 2 {
		return 0, 0, false
	}
	first := max(1, used-5)
	period = float64(steps[used-1]-steps[first]) / float64(used-1-first)
	return q.order, period, period > 1
}

// orderOfCycles looks for a period m such that every m-th error has a Q-order, in whichever step the cycle starts.
func orderOfCycles(digits []float64) (order, period float64, ok bool) {
	n := len(digits)
	for m := 2; 3*m+2 <= n && m <= 1000; m++ {
		var orders []float64
		for last := n - 1; last >= max(n-m, n-4, 3*m); last-- {
			cycle := []float64{digits[last-3*m], digits[last-2*m], digits[last-m], digits[last]}
			q, ok := lastQuotient(cycle)
			if !ok || q.order < 1.3 || q.doubt > 0.1*(q.order-1) || cycle[3]-cycle[2] < 3 {
				orders = nil
				break
			}
			orders = append(orders, q.order)
		}
		if len(orders) >= 2 && slices.Max(orders) < 1.05*slices.Min(orders) {
			return orders[0], float64(m), true
		}
	}
	return 0, 0, false
}

// orderOfDoublings finds superlinear convergence in an irregular sequence by the steps that it takes to
// double its digits. That takes about as long each time, where linear convergence takes twice as long.
func orderOfDoublings(digits []float64) (Finding, bool) {
	start := median(digits[:1+len(digits)/8]) - 1
	total := slices.Max(digits) - start
	if total < 12 {
		return Finding{}, false
	}
	var steps [4]float64 // at which 1/8, 1/4, 1/2 and all of the digits are reached
	for i := range steps {
		goal := math.Ldexp(total, i-3)
		k := slices.IndexFunc(digits, func(d float64) bool { return d-start >= goal })
		if k < 1 {
			return Finding{}, false
		}
		from := max(digits[k-1]-start, 1)
		steps[i] = float64(k) - math.Log((digits[k]-start)/goal)/math.Log((digits[k]-start)/from)
	}
	if steps[3]-steps[2] > 0.75*(steps[2]-steps[0]) || steps[3]-steps[0] < 2 {
		return Finding{}, false
	}
	return irregular(math.Pow(8, 1/(steps[3]-steps[0]))), true
}

func irregular(order float64) Finding {
	return Finding{Kind: Superlinear, R: order, Rough: true, Note: "the steps gain too irregularly for a Q-order, and the R-order is rough"}
}
