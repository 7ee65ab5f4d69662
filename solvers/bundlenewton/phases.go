package bundlenewton

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/bfgs"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/multicut"
	"github.com/crease-opt/crease/solvers/internal/quasinewton"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/proxbundle"
)

// A firstPhase is a global method that can say which points near the minimiser it has seen: Ω.
type firstPhase interface {
	guide.Stepper
	Samples() []guide.Point
}

func (m Method) firstPhase(g *guide.Guide) (firstPhase, error) {
	switch first := m.FirstPhase.(type) {
	case nil:
		return quasinewton.New(g, quasinewton.Parameters{})
	case bfgs.Method:
		return quasinewton.New(g, quasinewton.Parameters(first))
	case proxbundle.Method:
		return multicut.New(g, multicut.Parameters(first))
	default:
		return nil, fmt.Errorf("the first phase must be a bfgs.Method or a proxbundle.Method, not a %T", first)
	}
}

// remoteness returns the length that Handover limits, after a step that was not stuck. It is
// infinite while BFGS has too few iterates to tell.
func remoteness(phase firstPhase, outcome guide.Outcome) *big.Float {
	if _, proximal := phase.(*multicut.Stepper); proximal {
		return outcome.Length
	}
	samples, x := phase.Samples(), phase.Entry().X
	if len(samples) <= 2*len(x) {
		return new(big.Float).SetInf(false)
	}
	return guide.Spread(samples, x)
}

// fromStart runs the first phase, and tries Newton steps whenever that has gained enough.
func (m Method) fromStart(g *guide.Guide) error {
	const (
		firstPhaseBits = 64 // it seldom has to resolve more, and doubles its precision if so
		leastGainBits  = 4  // between the first two tries; it doubles with each
		mostGainBits   = 64
	)
	g.P = min(g.P, g.Prec(firstPhaseBits))
	phase, err := m.firstPhase(g)
	if err != nil {
		return err
	}
	handover, err := run.Positive("the handover length", m.Handover, "1e-3", coarse)
	if err != nil {
		return err
	}
	if err := g.Begin(phase, g.Start(g.P)); err != nil {
		return err
	}
	for gain := leastGainBits; ; {
		outcome, err := g.Advance(phase)
		if err != nil {
			return err
		}
		if outcome.Stuck != nil || !guide.Less(handover, remoteness(phase, outcome)) {
			ahead, err := m.try(g, phase)
			switch {
			case err != nil:
				return err
			case ahead != nil: // the first phase goes on from where the Newton steps got to
				handover, gain, g.Stride = ahead.width, leastGainBits, ahead.width
				g.P = max(g.P, min(g.Sufficient(ahead.x), g.Prec(4*run.Bits(guide.Size(ahead.x), ahead.width))))
				if err := g.Begin(phase, ahead.x); err != nil {
					return err
				}
				continue
			case outcome.Stuck == nil:
				handover, gain = bigmath.Ldexp(remoteness(phase, outcome), -gain), min(2*gain, mostGainBits)
			}
		}
		if err := g.Judge(phase, outcome); err != nil {
			return err
		}
	}
}

// A lead is the best point that a try has found, with the width of the bundle that it came from.
type lead struct {
	x            bigmath.Vector
	value, width *big.Float
}

// try takes Newton steps at the full precision. If they fail, it returns the point that they
// reached, provided that is well ahead of the first phase.
func (m Method) try(g *guide.Guide, phase firstPhase) (*lead, error) {
	const aheadBits = 8
	low, entry := g.P, phase.Entry()
	defer func() { g.P = low; g.Resume() }()
	g.P = max(low, g.Sufficient(entry.X))
	width := guide.Spread(phase.Samples(), entry.X)
	best := &lead{entry.X, entry.F, width}
	if err := m.pursue(g, phase.Samples(), best); err != nil {
		return nil, err
	}
	if guide.Less(best.value, entry.F) && guide.Less(bigmath.Ldexp(best.width, aheadBits), width) && guide.Less(g.Threshold, best.width) {
		return best, nil
	}
	return nil, nil
}

// pursue takes Newton steps from the bundles that the samples suggest and then, for as long as
// that gains ground, from fresh samples around the best point. It returns nil if all fail.
func (m Method) pursue(g *guide.Guide, samples []guide.Point, best *lead) error {
	const leastGainBits = 4 // in two rounds
	var widths bigmath.Vector
	for round := 0; ; round++ { // the width has to fall, and does so only down to the threshold
		for _, bundle := range m.candidates(samples, g.P) {
			err := (&iteration{Method: m, g: g, best: best, fresh: round > 0}).run(bundle)
			if errors.Is(err, spent) {
				break
			} else if _, failed := errors.AsType[setback](err); !failed {
				return err
			}
		}
		widths = append(widths, best.width)
		if guide.Less(best.width, g.Threshold) || round > 0 && best.width == widths[round-1] ||
			round > 1 && guide.Less(widths[round-2], bigmath.Ldexp(best.width, leastGainBits)) {
			return nil
		}
		var err error
		if samples, err = sampleAround(g, best.x, best.width); err != nil {
			return err
		}
	}
}
