package sequence

import (
	"math"
	"slices"
)

// steepestPower is the largest a for which k^−a is still told from linear convergence by its shape alone.
const steepestPower = 12

const (
	// The shapes are told apart between the values that their examples have: see slowing and quickening.
	leastSlowing, mostSlowing, powerSlowing, leastQuickening = 0.7, 1.6, 0.8, 0.55
	// settled bounds the spread of gains that count as constant, and so the error of a rate's logarithm, by 3%.
	settled = 1.03
	// A slope or a change is real at so many standard errors, which scatter all but never reaches.
	realSlope, realChange = 5, 6
	// decisive is the log of a likelihood ratio, about 50 to 1, that chooses between a line and a power law.
	decisive = 4
)

const stillChanging = "the speed of convergence is still changing at the end; take more steps"

// windows holds the mean gains in three equal stretches at the end of a sequence, the earliest first.
type windows struct {
	gain   [3]float64
	noise  float64 // the standard error of a difference between two of them
	width  int     // steps in each
	smooth bool    // the change in the gains stands well above the noise
}

func lastWindows(digits []float64, width int) windows {
	w := windows{width: width}
	for i := range w.gain {
		to := len(digits) - (2-i)*width
		fit := fitLine(digits, to-width-1, to, linear)
		w.gain[i], w.noise = fit.slope, max(w.noise, math.Sqrt2*fit.uncertainty, roundoff(digits))
	}
	w.smooth = slices.Min(w.gain[:]) > 0 && math.Abs(w.gain[2]-w.gain[0]) > realChange*w.noise
	if width < 4 {
		g := gains(digits[max(0, len(digits)-3*width-2):])
		rising := slices.IsSorted(g)
		slices.Reverse(g)
		w.smooth = g[0] > 0 && g[len(g)-1] > 0 && (rising || slices.IsSorted(g))
	}
	return w
}

// change is the relative change of the gain from the first window to the last.
func (w windows) change() float64 { return w.gain[2]/w.gain[0] - 1 }

// power is a such that k^−a would slow down as the last two windows do: its 1/gain grows by ln(10)/a a step.
func (w windows) power() float64 { return math.Ln10 * float64(w.width) / (1/w.gain[2] - 1/w.gain[1]) }

// slowing compares the second increase of 1/gain with the first. It is 1 for a power law, 0.8 for
// exp(−√k), and at most 0.45 where the gain has a positive limit, as for r^k/k.
func (w windows) slowing() float64 {
	return (1/w.gain[2] - 1/w.gain[1]) / (1/w.gain[1] - 1/w.gain[0])
}

// quickening compares the second increase of the gain with the first. It is 0.66 for 1/k!, and at
// most 0.45 where the gain has a limit, as for k·r^k.
func (w windows) quickening() float64 { return (w.gain[2] - w.gain[1]) / (w.gain[1] - w.gain[0]) }

// constant reports whether the gain has settled.
func (w windows) constant() bool {
	if slices.Min(w.gain[:]) <= 0 || slices.Max(w.gain[:]) > settled*slices.Min(w.gain[:]) {
		return false
	}
	powerLaw := w.smooth && w.change() < 0 && w.power() > 0 && w.power() < steepestPower && w.slowing() > powerSlowing
	return !powerLaw && w.noise < 0.01*w.gain[2]
}

// trend judges a sequence that has no settled order above 1 by how its mean gain develops.
func trend(digits []float64) Finding {
	finding := likeliestTrend(digits)
	if finding.Kind != Undetermined {
		return finding.rough(slowWeakness(digits, finding.Kind))
	}
	return finding
}

func likeliestTrend(digits []float64) Finding {
	n := len(digits)
	if n < 4 {
		return undetermined("three errors are too few, unless they span many digits")
	}
	whole, late := lastWindows(digits, max(1, (n-1)/4)), lastWindows(digits, max(1, (n-1)/8))
	switch {
	case whole.constant():
		return linearAt(digits, whole.gain[2])
	case whole.smooth && n >= 5:
		return smoothTrend(digits, whole, late)
	case n < 8:
		return shortTrend(digits)
	}
	return noisyTrend(digits, whole)
}

func smoothTrend(digits []float64, whole, late windows) Finding {
	change := whole.change()
	switch {
	case change > 0.1 && digits[len(digits)-1] > digits[0]+1.5 && whole.quickening() > leastQuickening &&
		slices.IsSorted(gains(digits[len(digits)/2:])) && late.change() > 0.01:
		return accelerating(digits, whole)
	case change < 0 && whole.slowing() > leastSlowing && whole.slowing() < mostSlowing && !late.constant() &&
		(change < -0.25 || whole.power() < steepestPower):
		finding := sublinear(digits)
		if math.Abs(whole.slowing()-1) < 0.1 {
			finding.Power = whole.power()
		}
		return finding
	case late.constant(), late.gain[2] > 0 && math.Abs(late.change()) < 0.15 && math.Abs(change) < 0.5:
		return linearAt(digits, late.gain[2])
	case len(digits) >= 16 && (!late.smooth || change > 0):
		return noisyTrend(digits, whole)
	}
	return undetermined(stillChanging)
}

// shortTrend accepts a few errors as linear if all their ratios are alike.
func shortTrend(digits []float64) Finding {
	g := gains(digits[max(0, len(digits)-5):])
	if least := slices.Min(g); least > 0.1 && slices.Max(g) < 1.2*least {
		return linearAt(digits, fitLine(digits, len(digits)-len(g)-1, len(digits), linear).slope)
	}
	return undetermined("%d errors are too few for so irregular a sequence; take more steps", len(digits))
}

// noisyTrend chooses between a straight line and a power law by their residuals.
func noisyTrend(digits []float64, whole windows) Finding {
	n := len(digits)
	from := n / 8
	straight, power := fitLine(digits, from, n, linear), fitLine(digits, from, n, logarithmic)
	// The log of the likelihood ratio; neighbouring residuals of long sequences are seldom independent.
	evidence := float64(min(n-from, 200)) / 2 * math.Log(power.squares/straight.squares)
	gained := straight.slope * float64(n-from)
	g := whole.gain
	switch doubling, doubles := orderOfDoublings(digits); {
	case doubles && straight.slope > 2.5*straight.uncertainty && digits[n-1] > slices.Max(digits)-clearance:
		return doubling
	case keepsQuickening(digits):
		return irregular(math.Pow(g[2]/g[0], 1/float64(2*whole.width)))
	case straight.slope < realSlope*straight.uncertainty,
		g[2] > 1 && g[2] > 3*fitLine(digits, 0, n/2, linear).slope && n < 40:
		// too uncertain, or speeding up too late to tell how
	case evidence < -decisive && power.slope < steepestPower && fitLine(digits, n/2, n, linear).slope > 0:
		finding := sublinear(digits)
		finding.Power = power.slope
		return finding
	case gained > 1 && (evidence > decisive || power.slope > steepestPower), gained > 0.5 && evidence > 3*decisive:
		for length := n / 2; length >= 6; length /= 2 { // leave out a slower or faster beginning
			later := fitLine(digits, n-length, n, linear)
			// Scatter that comes in runs, as in bisection, tilts a short line by more than its standard error.
			tilt := max(3*later.uncertainty, 2*later.scatter/float64(length))
			if math.Abs(later.slope-straight.slope) <= tilt {
				break
			}
			straight = later
		}
		if straight.slope > realSlope*straight.uncertainty {
			finding := linearAt(digits, straight.slope)
			if n < 24 {
				return finding.rough("so few errors with such scatter do not settle the rate; take more steps")
			}
			return finding
		}
	}
	return undetermined("the errors are too irregular to tell how fast they fall; take more steps")
}

// keepsQuickening reports whether the mean gain rises from each quarter to the next, and in the last eighths too.
func keepsQuickening(digits []float64) bool {
	whole, late := lastWindows(digits, max(1, (len(digits)-1)/4)), lastWindows(digits, max(1, (len(digits)-1)/8))
	g := whole.gain
	return g[2]*float64(whole.width) > 3 && g[0] > 4*whole.noise && g[1] > 1.1*g[0] && g[2] > 1.1*g[1] &&
		g[2]-g[0] > 4*whole.noise && late.gain[2] > 1.1*late.gain[0]
}

// monotone reports whether every step in the second half gains something, as any Q-order needs.
func monotone(digits []float64) bool { return slices.Min(gains(digits[(len(digits)-1)/2:])) > 0 }

func linearAt(digits []float64, gain float64) Finding {
	if monotone(digits) {
		return Finding{Kind: Linear, Q: 1, R: 1, RateGain: &gain}
	}
	return Finding{
		Kind: Linear, R: 1, RateGain: &gain,
		Note: "not every step reduces the error, so there is no Q-order, and the rate is the mean",
	}
}

func sublinear(digits []float64) Finding {
	finding := Finding{Kind: Sublinear, R: 1, RateGain: new(0.0)}
	if monotone(digits) {
		finding.Q = 1
	}
	return finding
}

// accelerating describes gains that grow smoothly, but without a settled quotient.
func accelerating(digits []float64, w windows) Finding {
	// Any method speeds up unevenly at first. Gains like those of 1/k! or 10^−k² grow by less than a third at the end.
	const leastErrors, mostQuotient = 8, 1.3
	g, last := w.gain, latestGains(digits)
	switch {
	case math.Log(g[2]/g[1]) >= 0.9*math.Log(g[1]/g[0]):
		return irregular(math.Pow(g[2]/g[0], 1/float64(2*w.width)))
	case len(digits) < leastErrors || max(last[0]/last[1], last[1]/last[2]) > mostQuotient:
		return undetermined("the errors fall ever faster, but too few steps lie in the asymptotic regime for an order")
	case last[0]-last[1] < (g[2]-g[1])/float64(2*w.width): // the gains level off, as on the way to a linear rate
		return undetermined(stillChanging)
	}
	return Finding{Kind: Superlinear, Q: 1, R: 1,
		Note: "the ratio of successive errors tends to 0, but with no order above 1"}
}
