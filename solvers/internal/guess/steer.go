package guess

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// This file steers the slope ν of the penalties. Too small a one leaves a violation, or lets f run off. Too large a
// one makes a curved constraint a narrow valley, and drowns the curvature of f in rounding errors.
const (
	// ν begins at firstLead times the slope of f, and rises by factors of raise, to at most mostLead times that.
	firstLead, raise, mostLead = 4, 10, 1e10
	// A constraint is violated once it is missed by that many smoothing distances.
	missed = 10
	// Where no multiplier takes up idleLoad of its weight, ν falls by a factor of ease.
	idleLoad, ease = 0.02, 4
)

// A steering follows the violation of the iterates.
type steering struct {
	first     float64   // ν
	anchor    []float64 // the last iterate that did not stray
	violation float64   // the least of all iterates
}

// beginSteering gives the constraints their first weights. The tape has been derived without them.
func (it *iteration) beginSteering() {
	it.tape.measure()
	it.steering = steering{firstLead * steepness(it.Gradient), it.x, it.tape.violation()}
	it.tape.weigh(it.first)
	it.smooth()
}

// stiffen raises ν. At its limit the constraints are taken for infeasible.
func (it *iteration) stiffen() {
	if it.infeasible = it.tape.nu >= mostLead*it.first; !it.infeasible {
		it.tape.weigh(raise * it.tape.nu)
		it.smooth()
	}
}

// strays reports whether an iterate has been lured far from the constraints. It then goes back, with a larger ν.
func (it *iteration) strays() bool {
	violation := it.tape.violation()
	if violation <= 2*it.violation {
		it.anchor = it.x
	}
	it.violation = min(it.violation, max(violation, it.least*firstShare))
	if violation <= 2*it.violation+max(normInf(it.anchor), it.least) {
		return false
	}
	it.x, it.radius, it.distance = it.anchor, min(it.radius, it.least), min(it.distance, firstShare*it.least)
	it.tape.following = false
	it.smooth()
	it.stiffen()
	return true
}

// violated reports whether an iterate at rest misses a constraint, and then raises ν. Otherwise it fits the weights
// to that point.
func (it *iteration) violated() bool {
	it.Derivatives = it.tape.Derive(false)
	it.tape.measure()
	if violation := it.tape.violation(); violation > missed*it.distance {
		it.distance = max(it.distance, min(violation, it.least)/missed/2)
		it.stiffen()
		return true
	}
	nu := it.tape.nu
	if it.tape.load() < idleLoad {
		nu /= ease
	}
	it.tape.weigh(nu)
	return false
}

// weight returns one for the exact penalty, in the user's units, given those of the variables. It is a few times the
// largest multiplier, and at least the slope that f had at the start, over that of the steepest constraint.
func (it *iteration) weight(units []int) *big.Float {
	m := it.tape
	most, least := new(big.Float), (*big.Float)(nil)
	see := func(weight, share float64, unit int) {
		if unit = m.Unit() - unit; finite(weight) && finite(share) && weight > 0 && max(unit, -unit) < math.MaxInt32/2 {
			own := bigmath.Ldexp(big.NewFloat(weight), unit)
			if most = bigmath.Max(most, num.Coarse.Mul(own, big.NewFloat(firstLead*share))); least == nil {
				least = own
			}
			least = bigmath.Min(least, own)
		}
	}
	for j, p := range m.Penalties() {
		see(m.nu/m.slopes[j], p.Share, p.Unit)
	}
	for _, w := range m.walls {
		if w.side != 0 {
			see(m.nu, min(m.multiplier(w)/m.nu, 1), units[w.variable])
		}
	}
	if least == nil {
		return nil
	}
	return bigmath.Max(most, num.Coarse.Mul(least, big.NewFloat(it.first/firstLead/m.nu)))
}
