// Package guess finds the neighbourhood of a minimiser of a formula in float64. Nothing rests on what it returns.
//
// It is Newton's method on f with its kinks smoothed, with a trust region for the direction and a search along that.
// Whenever the steps fall below the distance over which the kinks are rounded off, that distance is cut. So it follows
// the central path of an interior-point method on the lifted problem, and every iterate is feasible there.
package guess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/sparse"
)

// A Guess is the last iterate.
type Guess struct {
	X []float64

	// Reach is how far off a minimiser is expected to be, at most. It is 0 if the iteration did not come to rest.
	Reach float64

	// Lower says that f is lower at X than at the start, by more than rounding errors.
	Lower bool
}

const (
	// The smoothing distance begins at firstShare of the radius, falls by a factor of cut at a time, and ends at
	// lastShare of the size of x. Below that, the curvature of a kink drowns that of f in rounding errors.
	firstShare, cut, lastShare = 0.1, 10, 1e-9
	// farthest is how many times its size x may run. What runs farther is left to a method with more range.
	farthest = 1e15
	// All styles together take mostCalls values of f, and each callsEach more for each variable.
	mostCalls, callsEach = 1400, 20
	// leastGain is where gains end on a tail, or at a very flat minimiser, with room to spare for their squares.
	leastGain = 1e-120
	// outerShare of f is the least gain for which the steps of Gauss and Newton go on. Large residuals slow them down.
	outerShare = 1e-6
	// After mostFaint steps in a row that gain less than faintShare of the effect of the smoothing, that is cut.
	mostFaint, faintShare = 6, 1e-2
	// sufficient is the share of the predicted decrease that a step has to bring, and faithful that which widens the
	// region.
	sufficient, faithful = 1e-4, 0.7
	// mostHalvings of a step take it down to the last digits of float64.
	mostHalvings = 50
)

// A Style is one way to take the steps. Each has functions on which it runs off or crawls, and another does not.
type Style struct {
	// Outer begins with the Hessian of Gauss and Newton, which no residual bends the wrong way.
	Outer bool
	// Scaled measures each variable by the largest curvature that f has shown in it, as Marquardt does.
	Scaled bool

	calls int // that it may take
}

// Styles returns those to try in turn. A radius that was asked for is in the units of x, and so allows no scaling.
func Styles(tape *expr.Tape, radiusGiven bool) []Style {
	styles := []Style{{}, {Scaled: true}}
	if radiusGiven {
		styles = styles[:1]
	} else if tape.Squares() {
		styles = []Style{{Outer: true, Scaled: true}, {Outer: true}, {}}
	}
	for i := range styles {
		styles[i].calls = mostCalls / len(styles)
	}
	return styles
}

type iteration struct {
	Style
	tape  *expr.Tape
	shape *sparse.Shape
	spend func() error

	x                []float64
	value            float64 // smoothed
	radius, distance float64
	scales           []float64 // of the variables, in the norm of the region
	shift            float64   // of the last Hessian
	least            float64   // size of x that counts
	kinked           bool
	expr.Derivatives
}

// Minimise iterates from x, with a first radius. It calls spend before each evaluation, and ends with its error.
func Minimise(tape *expr.Tape, x []float64, radius float64, style Style, spend func() error) (Guess, error) {
	it := &iteration{
		Style: style, tape: tape, spend: spend, x: x, radius: radius, distance: firstShare * radius, least: radius,
	}
	it.calls += callsEach * len(x)
	tape.Reset()
	first := tape.Value(x)
	it.smooth()
	it.smooth() // now that the slopes are known
	var err error
	if it.shape, err = sparse.NewShape(len(x), nil, it.Supports); err != nil || !finite(first) {
		return Guess{X: x}, nil //nolint:nilerr // there is no guess, and that is no fault
	}
	reach, err := it.run()
	return Guess{it.x, reach, it.unsmoothed() < first-it.Noise}, err
}

// unsmoothed returns f at x. The tape then needs smoothing again.
func (it *iteration) unsmoothed() float64 {
	it.tape.Smooth(0)
	return it.tape.Value(it.x)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (it *iteration) smooth() {
	it.kinked = it.tape.Smooth(it.distance)
	it.value = it.tape.Value(it.x)
	it.Derivatives = it.tape.Derive(it.Outer)
}

func (it *iteration) size() float64 { return max(floats.Norm(it.x, math.Inf(1)), it.least) }

// run returns the reach of the last iterate.
func (it *iteration) run() (float64, error) {
	const safety = 16 // times the last change, which may have been only a part of the way
	limit, before, first := farthest*it.size(), it.x, it.newOutset()
	for faint := 0; it.calls > 0; {
		last := lastShare * it.size()
		if !it.kinked {
			it.distance = last
		}
		step, ok := it.newton()
		if !ok || it.size() > limit {
			break
		}
		// Along a level set, the smoothing pushes x on for ever, with gains that are small beside its own effect.
		from, value, gain := it.x, it.value, step.gain(1)
		if faint++; gain > faintShare*it.Blur {
			faint = 0
		}
		rests := gain <= max(leastGain, it.Noise, it.Blur*it.distance/it.size()) || faint > mostFaint ||
			step.interior && floats.Norm(step.way, math.Inf(1)) <= it.distance
		moved, err := it.search(step)
		switch rests = rests || !moved; {
		case err != nil:
			return 0, err
		case it.Outer && (rests || value-it.value < outerShare*value):
			it.Outer = false
			it.smooth()
		case !rests:
			if first == nil || !it.review(first) {
				it.Derivatives = it.tape.Derive(it.Outer)
			}
		case it.distance > 2*last:
			it.distance, before, first, faint = max(it.distance/cut, last), it.x, nil, 0
			it.smooth()
		case it.kinked:
			return safety * max(floats.Distance(it.x, before, math.Inf(1)), it.distance), nil
		default:
			return safety * max(floats.Distance(it.x, from, math.Inf(1)), last), nil
		}
	}
	return 0, nil
}

// An outset follows the steps at the first smoothing distance, which is only a guess.
type outset struct {
	steps  int
	x      []float64 // at the last review
	value  float64   // f itself, there
	uphill bool
}

func (it *iteration) newOutset() *outset {
	if !it.kinked {
		return nil
	}
	defer it.smooth()
	return &outset{x: it.x, value: it.unsmoothed()}
}

// review adapts the distance every few steps, and reports whether it has. While f falls, the distance follows the way
// made, since on a long way sharp kinks would be met one by one. If f rises, the smoothing misleads, and is cut.
func (it *iteration) review(o *outset) bool {
	const every = 4
	if o.steps++; o.steps%every != 0 {
		return false
	}
	value := it.unsmoothed()
	if o.uphill = o.uphill || value > o.value; !o.uphill {
		it.distance = max(it.distance, floats.Distance(it.x, o.x, math.Inf(1))/cut)
	} else if value > o.value {
		it.distance = max(it.distance/cut, lastShare*it.size())
	}
	o.x, o.value = it.x, value
	it.smooth()
	return true
}

// search goes along a step as far as f falls enough, and sets the next radius. It reports whether x has moved.
func (it *iteration) search(step step) (bool, error) {
	it.tape.Follow(step.way)
	x, length := slices.Clone(it.x), it.length(step.way)
	for halvings := range mostHalvings {
		if err := it.spend(); err != nil {
			return false, err
		}
		it.calls--
		share := math.Ldexp(1, -halvings)
		value := it.tape.Value(floats.AddScaledTo(x, it.x, share, step.way))
		gain := it.value - value
		if !finite(value) || gain+it.Noise < sufficient*step.gain(share) {
			continue
		}
		switch {
		case halvings > 0: // as a rule a kink was in the way, which says little about the region
			it.radius = max(share*length, it.radius/2)
			if !it.kinked {
				it.radius = share * length
			}
		case gain > faithful*step.gain(1):
			it.radius = max(it.radius, 2*length)
		}
		it.x, it.value = x, value
		return true, nil
	}
	it.tape.Value(it.x)
	return false, nil
}
