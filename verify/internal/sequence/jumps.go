package sequence

import (
	"fmt"
	"math"
	"slices"
)

// jumpingOrder finds the R-order of a sequence that is superlinear only over several steps.
func jumpingOrder(digits []float64) (Finding, bool) {
	const mostHidden = 3
	order, period, regular, ok := orderOfJumps(digits)
	used := len(digits)
	// The last errors may lie at a floor, which looks like one more stall.
	for end := used; !regular && end >= len(digits)-mostHidden; end-- {
		if q, m, cycles := orderOfCycles(digits[:end]); cycles {
			order, period, regular, ok, used = q, m, true, true, end
		}
	}
	if !ok {
		return Finding{}, false
	}
	return Finding{
		Kind: Superlinear, R: math.Pow(order, 1/period), Rough: !regular, Used: used,
		Note: fmt.Sprintf("the errors stall and jump, so there is no Q-order: order %.2f every %.3g steps",
			order, period),
	}, true
}

// orderOfJumps leaves out the steps that gain next to nothing, and judges the rest. They are regular if
// they come at equal intervals and would give a firm order by themselves.
func orderOfJumps(digits []float64) (order, period float64, regular, ok bool) {
	const leastJump = 0.4 // in digits; less may be scatter
	levels, steps := []float64{digits[0]}, []int{0}
	least := leastJump
	for k := 1; k < len(digits); k++ {
		if gain := min(digits[k]-digits[k-1], digits[k]-levels[len(levels)-1]); gain > least {
			levels, steps, least = append(levels, digits[k]), append(steps, k), max(leastJump, gain/4)
		}
	}
	q, used, ok := settledQuotient(levels, false)
	if !ok || used < 4 || levels[used-1]-levels[used-2] < 2 {
		return 0, 0, false, false
	}
	first := max(1, used-5)
	period = float64(steps[used-1]-steps[first]) / float64(used-1-first)
	jump := digits[steps[used-1]] - digits[steps[used-1]-1]
	sudden := jump > 0.7*(levels[used-1]-levels[used-2]) && slices.Max(digits)-levels[len(levels)-1] < jump/2
	kept := slices.Min(digits[steps[used-1]:]) > levels[used-2]
	// Linear convergence with lucky hits has jumps too, but owes its progress to the steps between them.
	leading := levels[used-1]-levels[used-3] > (levels[used-1]-levels[0])/3
	ok = period > 1 && sudden && kept && leading
	regular = ok && weakness(levels, used, q.order) == ""
	for i := first + 1; i < used; i++ {
		regular = regular && float64(steps[i]-steps[i-1]) == period
	}
	return q.order, period, regular, ok
}

// orderOfCycles looks for a period m such that the gain of m steps grows by one factor from each cycle to the next,
// in whichever step the cycle starts.
func orderOfCycles(digits []float64) (order, period float64, ok bool) {
	const (
		leastOrder, spread = 1.3, 1.05 // of those factors; scatter about a line gives less, or far more
		longest            = 1000
	)
	n := len(digits)
	for m := 2; 3*m+2 <= n && m <= longest; m++ {
		var orders []float64
		for last := n - 1; last >= n-1-m; last-- {
			late, early := digits[last]-digits[last-m], digits[last-m]-digits[last-2*m]
			if early < deepGain || late < leastOrder*early {
				break
			}
			orders = append(orders, late/early)
		}
		if len(orders) > m && slices.Max(orders) < spread*slices.Min(orders) &&
			!slices.IsSorted(gains(digits[n-m-2:])) {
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
	if last := steps[3] - steps[2]; last > 0.8*(steps[2]-steps[0]) || last > max(4, 1.6*(steps[2]-steps[1])) ||
		steps[3]-steps[0] < 2 {
		return Finding{}, false
	}
	return irregular(math.Pow(8, 1/(steps[3]-steps[0]))), true
}

func irregular(order float64) Finding {
	return Finding{Kind: Superlinear, R: order, Rough: true,
		Note: "the steps gain too irregularly for a Q-order"}
}
