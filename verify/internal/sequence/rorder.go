package sequence

import (
	"math"
	"slices"
)

const (
	// leastDigits: a larger error is still on its way to the asymptotic regime.
	leastDigits = 3
	// A fit goes back to the error with 1/shortSpan of the last digits: before it, the constant of the convergence
	// weighs as much as its order. An envelope needs several swings, and so longSpan.
	shortSpan, longSpan = 8, 100
	// uneven is the change of the order in one step, about 10%, from which errors count as irregular.
	uneven = 0.1
	// leastCutDigits: errors that end before they have this many have not shown their order yet.
	leastCutDigits = 30
	// leastUneven errors show one whole swing.
	leastUneven = 5
)

// ROrder returns the factor by which the digits grow in a step, or 0. It is for a run that knows its floor, which
// [Analyse] has to guess, and gives only the errors before that. It may be cut short there, and then the next error is
// known to have at least beyond digits, which a regular order has to account for.
//
// Regular errors are fitted by least squares. The constant of the convergence drops out of the ratio of two gains, so
// that is taken where it is the steadier. An R-order bounds errors from above, so irregular ones are fitted by their
// upper envelope.
func ROrder(digits []float64, cutShort bool, beyond float64) float64 {
	var steps, logs []float64 // the last first
	for j := len(digits) - 1; j >= 0 && digits[j] >= leastDigits; j-- {
		steps, logs = append(steps, float64(j)), append(logs, math.Log(digits[j]))
	}
	if len(steps) < 2 {
		return 0
	}
	within := func(span float64) int {
		outside := func(l float64) bool { return logs[0]-l > math.Log(span) }
		return 2 + slices.IndexFunc(append(logs[2:], math.Inf(-1)), outside)
	}
	fit := fitLine(logs, 0, within(shortSpan), func(k int) float64 { return steps[k] })
	order, last := math.Exp(fit.slope), digits[len(digits)-1]
	bend := math.Inf(1) // by how much the ratio of the digits changes in the last step
	if len(steps) > 2 {
		bend = math.Abs(logs[0] - 2*logs[1] + logs[2])
	}
	regular := bend < uneven && fit.scatter < uneven/2
	if ratios := gainRatios(digits); len(ratios) == 2 && math.Abs(math.Log(ratios[0])-fit.slope) < 2*uneven &&
		math.Abs(math.Log(ratios[0]/ratios[1])) < min(bend/2, uneven/2) {
		order, regular = ratios[0], true
	}
	switch swing := swingOrder(digits[len(digits)-len(steps):]); {
	case cutShort && last < leastCutDigits, regular && (1+2*uneven)*order*last < beyond:
		return 0
	case regular, len(steps) == 2 && !cutShort:
	case swing > 0:
		order = swing
	case len(steps) >= leastUneven:
		order = math.Exp(envelope(steps[:within(longSpan)], logs))
	default:
		return 0
	}
	return math.Round(1000*order) / 1000
}

// swingOrder returns the order of errors that swing between two curves, as they do from one side of a kink to the
// other, or 0. The last three errors on each curve have to give the same ratio of gains.
func swingOrder(digits []float64) float64 {
	var ratios []float64
	for last := len(digits) - 1; last >= max(4, len(digits)-2); last-- {
		ratios = append(ratios, gainRatios([]float64{digits[last-4], digits[last-2], digits[last]})...)
	}
	if len(ratios) < 2 || ratios[0] <= 1 || math.Abs(math.Log(ratios[0]/ratios[1])) > uneven/2 {
		return 0
	}
	return math.Sqrt(ratios[0])
}

// gainRatios returns the last two ratios of one step's gain to that of the step before, the last first, as far as
// the gains are positive.
func gainRatios(digits []float64) (ratios []float64) {
	g := gains(digits)
	for k := len(g) - 1; k > 0 && len(ratios) < 2 && g[k] > 0 && g[k-1] > 0; k-- {
		ratios = append(ratios, g[k]/g[k-1])
	}
	return ratios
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
