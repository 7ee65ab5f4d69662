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

// firstPhase returns the first phase, and the length at which it hands over.
func (m Method) firstPhase(g *guide.Guide) (phase firstPhase, handover *big.Float, err error) {
	fallback := "1e-5"
	switch first := m.FirstPhase.(type) {
	case nil:
		phase, err = quasinewton.New(g, quasinewton.Parameters{})
	case bfgs.Method:
		phase, err = quasinewton.New(g, quasinewton.Parameters(first))
	case proxbundle.Method:
		phase, err = multicut.New(g, multicut.Parameters(first))
		fallback = "1e-3"
	default:
		err = fmt.Errorf("the first phase must be a bfgs.Method or a proxbundle.Method, not a %T", first)
	}
	if err != nil {
		return nil, nil, err
	}
	handover, err = run.Positive("the handover length", m.Handover, fallback, coarse)
	return phase, handover, err
}

// fromStart runs the first phase, and tries Newton steps whenever that has gained enough.
func (m Method) fromStart(g *guide.Guide) error {
	const (
		leastGainBits = 4  // between the first two tries; it doubles with each
		mostGainBits  = 64 //
	)
	g.P = min(g.P, g.Prec(mostGainBits)) // the first phase seldom needs more, and doubles it if so
	phase, handover, err := m.firstPhase(g)
	if err != nil {
		return err
	}
	err = g.Begin(phase, g.Start(g.P))
	for gain := leastGainBits; err == nil; {
		var outcome guide.Outcome
		if outcome, err = g.Advance(phase); err != nil {
			break
		}
		if outcome.Stuck != nil || !guide.Less(handover, outcome.Length) {
			if err = m.try(g, phase); err != nil {
				break
			}
			if outcome.Stuck == nil {
				handover, gain = bigmath.Ldexp(outcome.Length, -gain), min(2*gain, mostGainBits)
			}
		}
		err = g.Judge(phase, outcome)
	}
	return err
}

// A lead is the best point that a try has found, with the width of the bundle that it came from.
type lead struct {
	x            bigmath.Vector
	value, width *big.Float
}

// try takes Newton steps from the bundles that the first phase suggests and then, for as long as
// that gains ground, from fresh samples around the best point. It returns nil if all fail.
func (m Method) try(g *guide.Guide, phase firstPhase) error {
	const leastGainBits = 4 // in two rounds
	low, entry, samples := g.P, phase.Entry(), phase.Samples()
	defer func() { g.P = low; g.Resume() }()
	g.P = max(low, g.Sufficient(entry.X))
	best := &lead{entry.X, entry.F, new(big.Float)}
	for _, s := range samples {
		best.width = bigmath.Max(best.width, guide.Distance(s.X, entry.X))
	}
	var widths bigmath.Vector
	for round := 0; ; round++ { // the width has to fall, and does so only down to the threshold
		for _, bundle := range m.candidates(samples, low) {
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
