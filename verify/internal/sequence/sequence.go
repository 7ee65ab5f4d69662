// Package sequence finds out how fast a finite sequence of errors converges.
//
// It works on digits, −log₁₀ of each error, which float64 holds at any magnitude. The gain of a step
// is the digits that it adds. Gains that grow by a factor q mean Q-order q, whatever the scale of
// the errors; constant gains mean linear convergence, and gains that fade mean sublinear.
package sequence

import (
	"fmt"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

// Kind is a class of convergence.
type Kind string

// The classes.
const (
	Undetermined Kind = "undetermined"
	Sublinear    Kind = "sublinear"
	Linear       Kind = "linear"
	Superlinear  Kind = "superlinear"
)

// Finding is what a sequence shows. No number in it is NaN or infinite.
type Finding struct {
	Kind     Kind
	Q, R     float64  // the orders; 0 where there is none
	RateGain *float64 // −log₁₀ of the limit of e[k+1]/e[k]^order
	Power    float64  // a in e[k] ~ k^−a; 0 where there is none
	Used     int      // only this many leading errors were used
	Floor    *float64 // in digits
	Rough    bool     // the order is no more than an indication
	Note     string
}

func undetermined(format string, args ...any) Finding {
	return Finding{Kind: Undetermined, Note: fmt.Sprintf(format, args...)}
}

// Analyse judges the errors 10^−digits[k]. An exact zero is +Inf.
func Analyse(digits []float64) Finding {
	positive := withoutZeros(digits)
	usable, floor := aboveWandering(positive)
	if floor == nil {
		usable, floor = aboveFloor(beforeBlowUp(positive))
	}
	finding := classify(usable, len(usable) < len(digits))
	if finding.Used == 0 {
		finding.Used = len(usable)
	}
	switch {
	case floor != nil:
		finding.Floor = floor
	case finding.Used < len(usable):
		finding.Floor = &usable[len(usable)-1]
	case len(usable) < len(positive) && finding.Note == "":
		finding.Note = fmt.Sprintf("the errors grow again after entry %d", len(usable))
	}
	if finding.Q > 1 && !finding.Rough && outruns(positive, finding.Used, finding.Q) {
		return finding.rough("the errors that were left out do not fit this order; a higher precision would check it")
	}
	if finding.Kind != Linear || floor != nil {
		return finding
	}
	n := len(usable)
	if usable[n-1] == usable[n-2] && usable[n-2] == usable[n-3] { // stuck, but a lucky hit before hid the floor
		finding = awayFromZero(usable, finding)
		finding.Floor = &usable[n-1]
	} else if len(positive) < len(digits) {
		finding = awayFromZero(usable, finding)
	}
	return finding
}

// classify judges errors that are all above the floor. ended says that a floor or a zero came next.
func classify(digits []float64, ended bool) Finding {
	n := len(digits)
	switch {
	case n < 3 && ended:
		return undetermined("fewer than three errors lie above the floor; work at a higher precision")
	case n < 3:
		return undetermined("there are fewer than three errors")
	case slices.Max(digits[n/2:]) <= slices.Min(digits[:n/2+1]) || digits[n-1] <= slices.Min(digits):
		return undetermined("the errors do not decrease")
	}
	if finding, ok := steadyOrder(digits, ended); ok {
		return finding
	}
	if finding, ok := jumpingOrder(digits); ok {
		return finding
	}
	return trend(digits)
}

func gains(digits []float64) []float64 {
	return num.Build(len(digits)-1, func(i int) float64 { return digits[i+1] - digits[i] })
}
