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
	// leastUneven errors show one whole swing.
	leastUneven = 5
)

// ROrder returns the factor by which the digits grow in a step, or 0. It is for a run that knows its floor, which
// [Analyse] has to guess: an error that lies there, wherever in the sequence, is +Inf.
//
// Regular errors are fitted by least squares. An R-order bounds errors from above, so irregular ones are fitted
// by their upper envelope.
func ROrder(digits []float64) float64 {
	var steps, logs []float64 // the last first
	for j := len(digits) - 1; j >= 0 && digits[j] >= leastDigits; j-- {
		if !math.IsInf(digits[j], 1) {
			steps, logs = append(steps, float64(j)), append(logs, math.Log(digits[j]))
		}
	}
	if len(steps) < 2 {
		return 0
	}
	within := func(span float64) int {
		beyond := func(l float64) bool { return logs[0]-l > math.Log(span) }
		return 2 + slices.IndexFunc(append(logs[2:], math.Inf(-1)), beyond)
	}
	fit := fitLine(logs, 0, within(shortSpan), func(k int) float64 { return steps[k] })
	unseen := len(digits) - 1 - int(steps[0])
	regular := len(steps) > 2 && steps[0]-steps[2] == 2 && math.Abs(logs[0]-2*logs[1]+logs[2]) < uneven
	switch {
	case len(steps) == 2 && unseen == 0 && steps[0]-steps[1] == 1, regular && fit.scatter < uneven/2:
	case unseen <= 1 && len(steps) >= leastUneven:
		fit.slope = envelope(steps[:within(longSpan)], logs)
	default:
		return 0
	}
	return math.Round(1000*math.Exp(fit.slope)) / 1000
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
