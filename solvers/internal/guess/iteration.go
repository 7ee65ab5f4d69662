package guess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/sparse"
)

const (
	// The smoothing distance begins at firstShare of the radius, falls by a factor of cut at a time, and ends at
	// lastShare of the size of x. Below that, the curvature of a kink drowns that of f in rounding errors.
	firstShare, cut, lastShare = 0.1, 10, 1e-9
	// sharpShare is what a sharp style begins with, of that first distance.
	sharpShare = 1e-3
	// farthest is how many times its size x may run. What runs farther is left to a method with more range.
	farthest = 1e15
	// All styles together take mostCalls values of f, and each callsEach more for each variable.
	// A near style has nearCalls on top.
	mostCalls, callsEach, nearCalls = 1400, 20, 300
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

type iteration struct {
	Style
	tape  *merit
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

	steering
	infeasible bool // no weight has met the constraints
}

// minimise iterates from x. It returns the reach of its last iterate, and whether f is lower there.
func (it *iteration) minimise() (reach float64, lower bool, err error) {
	it.distance, it.least = firstShare*it.radius, it.radius
	if it.sharp {
		it.distance *= sharpShare
	}
	if it.near {
		it.radius *= firstShare
	}
	it.tape.Reset()
	it.tape.enter(it.x, it.distance/2)
	first := it.tape.Value(it.x)
	it.smooth()
	it.smooth() // now that the slopes are known
	if it.tape.constrained {
		it.beginSteering()
	}
	if it.shape, err = sparse.NewShape(len(it.x), nil, it.Supports); err != nil || !finite(first) {
		return 0, false, nil //nolint:nilerr // there is no guess, and that is no fault
	}
	reach, err = it.run()
	if it.tape.constrained { // the weights have changed, so the values say nothing
		it.smooth()
		return reach, true, err
	}
	return reach, it.unsmoothed() < first-it.Noise, err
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
	it.Derivatives = it.tape.Derive(it.outer)
}

func (it *iteration) size() float64 { return max(normInf(it.x), it.least) }

func normInf(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }

// run returns the reach of the last iterate.
func (it *iteration) run() (float64, error) {
	const safety = 16 // times the last change, which may have been only a part of the way
	limit, start, before, first := farthest*it.size(), it.x, it.x, it.newOutset()
	for faint := 0; it.calls > 0 && !it.infeasible; {
		last := lastShare * it.size()
		if !it.kinked {
			it.distance = last
		}
		step, ok := it.newton()
		if !ok || it.size() > limit || it.near && floats.Distance(it.x, start, math.Inf(1)) > firstShare*it.least {
			break
		}
		// Along a level set, the smoothing pushes x on for ever, with gains that are small beside its own effect.
		from, value, gain := it.x, it.value, step.gain(1)
		if faint++; gain > faintShare*it.Blur {
			faint = 0
		}
		rests := gain <= max(leastGain, it.Noise, it.Blur*it.distance/it.size()) || faint > mostFaint ||
			step.interior && normInf(step.way) <= it.distance
		moved, err := it.search(step)
		switch rests = rests || !moved; {
		case err != nil:
			return 0, err
		case it.outer && (rests || value-it.value < outerShare*value):
			it.outer = false
			it.smooth()
		case !rests:
			if first == nil || !it.review(first) {
				it.Derivatives = it.tape.Derive(it.outer)
			}
			if it.tape.constrained && it.strays() {
				first, faint = it.newOutset(), 0
			}
		case it.tape.constrained && it.violated():
			first, faint = it.newOutset(), 0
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
	if !it.kinked || it.sharp {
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
		it.distance = max(it.distance, floats.Distance(it.x, o.x, math.Inf(1))/2)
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
		value := it.tape.Value(it.tape.confine(floats.AddScaledTo(x, it.x, share, step.way), it.x))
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
