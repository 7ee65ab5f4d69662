package bundlenewton

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/multicut"
	"github.com/crease-opt/crease/solvers/internal/quasinewton"
	"github.com/crease-opt/crease/solvers/proxbundle"
)

// A firstPhase is a global method that can say which points near the minimiser it has seen: Ω.
type firstPhase interface {
	driver.Method
	Samples() []driver.Point
}

func (m Method) firstPhase(outer *driver.Outer) (firstPhase, error) {
	switch first := m.FirstPhase.(type) {
	case nil:
		return quasinewton.New(outer, quasinewton.Parameters{})
	case bfgs.Method:
		return quasinewton.New(outer, quasinewton.Parameters(first))
	case proxbundle.Method:
		return multicut.New(outer, multicut.Parameters(first))
	default:
		return nil, fmt.Errorf("the first phase must be a bfgs.Method or a proxbundle.Method, not a %T", first)
	}
}

// remoteness returns the length that Handover limits, after a step that was not stuck. It is
// infinite while BFGS has too few iterates to tell.
func remoteness(phase firstPhase, outcome driver.Outcome) *big.Float {
	if _, proximal := phase.(*multicut.Method); proximal {
		return outcome.Length
	}
	samples, x := phase.Samples(), phase.Entry().X
	if len(samples) <= 2*len(x) {
		return new(big.Float).SetInf(false)
	}
	return driver.Spread(samples, x)
}

// fromStart runs the first phase, and tries Newton steps whenever that has gained enough.
func (m Method) fromStart(outer *driver.Outer) error {
	const (
		firstPhaseBits = 64 // it seldom has to resolve more, and doubles its precision if so
		leastGainBits  = 4  // between the first two tries; it doubles with each
		mostGainBits   = 64 // so that a linear first phase still gets its tries
	)
	outer.P = min(outer.P, outer.Prec(firstPhaseBits))
	phase, err := m.firstPhase(outer)
	if err != nil {
		return err
	}
	handover, gain := parameter.Handover.At(m.Handover, coarse), leastGainBits
	return outer.Drive(phase, func(outcome driver.Outcome) (bool, error) {
		if outcome.Stuck == nil && num.Less(handover, remoteness(phase, outcome)) {
			return false, nil
		}
		ahead, err := m.try(outer, phase)
		if ahead == nil {
			if outcome.Stuck == nil {
				handover, gain = bigmath.Ldexp(remoteness(phase, outcome), -gain), min(2*gain, mostGainBits)
			}
			return false, err
		}
		// The first phase goes on from where the Newton steps got to.
		handover, gain, outer.Stride = ahead.width, leastGainBits, ahead.width
		outer.P = max(outer.P, min(outer.Sufficient(ahead.x), outer.Prec(4*num.Bits(num.Size(ahead.x), ahead.width))))
		return true, outer.Begin(phase, ahead.x)
	})
}

// A bestPoint is the best point that a try has found, with the width of the bundle that it came from.
type bestPoint struct {
	x            bigmath.Vector
	value, width *big.Float
}

// try takes Newton steps at the full precision. If they fail, it returns the point that they
// reached, provided that is well ahead of the first phase.
func (m Method) try(outer *driver.Outer, phase firstPhase) (*bestPoint, error) {
	const aheadBits = 8 // for less, a restart loses more of what the first phase has learnt
	low, entry := outer.P, phase.Entry()
	defer func() { outer.P = low }()
	outer.P = max(low, outer.Sufficient(entry.X))
	width := driver.Spread(phase.Samples(), entry.X)
	best := &bestPoint{entry.X, entry.F, width}
	if err := m.pursue(outer, phase.Samples(), best); err != nil {
		return nil, err
	}
	if num.Less(best.value, entry.F) && num.Less(bigmath.Ldexp(best.width, aheadBits), width) &&
		num.Less(outer.Threshold, best.width) {
		return best, nil
	}
	return nil, nil
}

// pursue takes Newton steps from the bundles that the samples suggest and then, for as long as
// that gains ground, from fresh samples around the best point. It returns nil if all fail.
func (m Method) pursue(outer *driver.Outer, samples []driver.Point, best *bestPoint) error {
	const leastGainBits = 4 // in two rounds
	var widths bigmath.Vector
	for round := 0; ; round++ { // the width has to fall, and does so only down to the threshold
		for _, bundle := range m.candidates(samples, outer.P) {
			err := (&iteration{Method: m, Outer: outer, best: best, fresh: round > 0}).run(bundle)
			if errors.Is(err, spent) {
				break
			} else if _, failed := errors.AsType[failure](err); !failed {
				return err
			}
		}
		widths = append(widths, best.width)
		if num.Less(best.width, outer.Threshold) || round > 0 && best.width == widths[round-1] ||
			round > 1 && num.Less(widths[round-2], bigmath.Ldexp(best.width, leastGainBits)) {
			return nil
		}
		var err error
		if samples, err = sampleAround(outer, best.x, best.width); err != nil {
			return err
		}
	}
}
