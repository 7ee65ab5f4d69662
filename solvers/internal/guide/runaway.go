package guide

import (
	"errors"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
)

// firstProbe is the number of steps after which a descent that has not slowed is first probed.
const firstProbe = 128

// observe returns a Stop if a step shows that f has no minimiser.
func (g *Guide) observe(from, to solvers.Step) error {
	if g.steps == 0 { // so that even the first step can run away
		_ = g.watch.Observe(from.X, from.F, new(big.Float)) // no step, so no verdict
	}
	if gain := coarse.Sub(from.F, to.F); gain.Sign() > 0 {
		if err := g.watch.Observe(to.X, to.F, gain); err != nil {
			return err
		}
	}
	if g.steps++; bits.OnesCount(uint(g.steps)) != 1 {
		return nil
	}
	earlier := g.landmark
	if g.landmark = to.X; g.steps < firstProbe || !g.watch.Falling() {
		return nil
	}
	return g.probe(to, coarse.SubVec(to.X, earlier))
}

// probe looks along a ray, at doubling distances, for as long as f falls. A method whose steps
// have a bounded length would take for ever to show that f is unbounded.
func (g *Guide) probe(from solvers.Step, ray bigmath.Vector) error {
	checker, watch, last := g.Checker(), search.NewWatch(from.X, coarse.Norm(ray)), from.F
	for e := 0; ; e++ { // the watch ends it
		x := g.P.AddScaled(from.X, bigmath.Pow2(e), ray)
		value, err := g.Objective(checker, x, g.P)
		if run.Undefined(err) || run.StatusOf(err) == solvers.OutOfBudget || err == nil && !Less(value, last) {
			return nil
		}
		if err == nil {
			err = watch.Observe(x, value, coarse.Sub(last, value))
		}
		switch stop, _ := errors.AsType[*run.Stop](err); run.StatusOf(err) {
		case solvers.Stalled:
			return nil // f levels off along this ray, which says nothing of the method's path
		case solvers.Unbounded:
			stop.Message = "farther along the line of the last steps, " + stop.Message
		}
		if err != nil {
			return err
		}
		last = value
	}
}
