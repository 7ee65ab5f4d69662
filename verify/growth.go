package verify

import (
	"context"
	"fmt"
	"math/big"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// Basis is what stands behind the growth order of a claim.
type Basis string

// The bases, from the weakest to the strongest.
const (
	// Assumed: f was not examined for it, or was not found to have it.
	Assumed Basis = "assumed"
	// Measured: there is numerical evidence that f grows at that order or faster.
	Measured Basis = "measured"
	// Proved: interval arithmetic has shown that it does. docs/verdicts.md says at which distances.
	Proved Basis = "proved"
)

// A subject is the f of one call of [Orders], with what its structure has shown. All orders share it.
type subject struct {
	solvers.Oracle
	goal *big.Float // the distance down to which growth is proved

	lock  sync.Mutex
	shown []prover.Growth
}

func newSubject(f solvers.Oracle, tol *big.Float) *subject {
	const leastDigits, mostDigits = 100, 1000 // below the box of a proof; in a fraction of a second
	goal := bigmath.Min(bigmath.Max(tol, num.Pow10(-mostDigits)), num.Pow10(-leastDigits))
	return &subject{Oracle: f, goal: goal}
}

// structure returns what that shows of the growth at a minimiser within reach of x.
func (s *subject) structure(ctx context.Context, x bigmath.Vector, reach *big.Float) prover.Growth {
	f, ok := s.Oracle.(solvers.Structured)
	if !ok {
		return prover.Growth{}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	reach = bigmath.Max(reach, s.goal)
	for _, g := range s.shown {
		if g.Order > 0 && num.Less(num.Distance(g.X, x), bigmath.Ldexp(reach, 1)) {
			return g
		}
	}
	g, _ := prover.Grow(ctx, f, prover.Request{X: x, Reach: reach, Goal: s.goal}) // the caller sees to the context
	if num.Less(bigmath.Ldexp(reach, 1), num.Distance(g.X, x)) {
		return prover.Growth{}
	}
	s.shown = append(s.shown, g)
	return g
}

// grows says on what basis f grows at order p, 1 or even, around a minimiser at x, of which the structure has shown g.
// Where that is silent, f is sampled from the distance of a look outward.
func (s *subject) grows(ctx context.Context, g prover.Growth, x bigmath.Vector, look *big.Float, p int) (Basis, error) {
	if basis := basisOf(g, float64(p)); basis != Assumed || g.Blunt && p == 1 {
		return basis, nil
	}
	if grows, err := auto.Grows(ctx, s.Oracle, near(x, look), p); !grows {
		return Assumed, err
	}
	return Measured, nil
}

// basisOf returns the basis that the structure alone gives to growth p.
func basisOf(g prover.Growth, p float64) Basis {
	switch {
	case g.Order == 0 || float64(g.Order) > p:
		return Assumed
	case g.Proved:
		return Proved
	}
	return Measured
}

// checkGrowth looks at an enclosed run. A head start can hide a slower order for any number of steps. So the claim
// stands only if f grows as claimed or, unless that is order 1, the errors show the order or the models are exact.
func (t *orderTest) checkGrowth() (*objection, error) {
	first, last, claimed := t.entries[0], t.entries[len(t.entries)-1], t.claim.growth()
	look := bigmath.Ldexp(bigmath.Min(first.Radius, bigmath.Int(1)), -lookBits)
	if first.Bound {
		return inconclusive("the start is the minimiser, so there is no convergence to observe",
			"start a little way from it"), nil
	}
	x, reach := t.ref.X, bigmath.Max(t.ref.Accuracy, bigmath.Min(last.Radius, look))
	shown := t.subject.structure(t.ctx, x, reach)
	if t.run.Growth = basisOf(shown, claimed); t.run.Growth != Assumed || claimed > 1 && t.showsOrder() {
		return nil, nil
	}
	// A slope shows at any distance, so it is looked for as near as the reference and the run allow.
	growth, nearest := max(1, int(claimed)/2*2), look
	if growth == 1 {
		nearest = bigmath.Min(look, bigmath.Ldexp(bigmath.Max(reach, t.subject.goal), lookBits/2))
	}
	var err error
	if bigmath.Ldexp(t.ref.Accuracy, lookBits/2).Cmp(look) <= 0 {
		t.run.Growth, err = t.subject.grows(t.ctx, shown, x, nearest, growth)
		if t.run.Growth != Assumed || err != nil {
			return nil, err
		}
	}
	// The reference may be too coarse for that look, or no minimiser at all.
	nearby := auto.Method{Radius: expr.Exact(bigmath.Ldexp(look, lookBits-8))}
	found, err := nearby.Minimise(t.ctx, t.f, near(x, bigmath.Ldexp(look, -lookBits/2)))
	if err != nil {
		return nil, err
	}
	if found.Status != solvers.Converged || found.NotIsolated ||
		num.Distance(found.X, x).Cmp(bigmath.Max(look, last.Radius)) > 0 {
		return inconclusive("the iterates stay at a point that could not be shown to be an isolated minimiser",
			"check the minimiser, or try another start"), nil
	}
	if !num.Less(nearest, look) {
		t.run.Growth, err = t.subject.grows(t.ctx, shown, found.X, look, growth)
	}
	switch {
	case t.run.Growth != Assumed || err != nil || claimed > 1 && t.exactModels():
		return nil, err
	case claimed == 1:
		return inconclusive("the errors are within their radii, but the minimum is not sharp: in some direction f "+
			"has no slope, so it does not grow at order 1", "try growth order 2"), nil
	}
	reason := fmt.Sprintf("the errors are within their radii, but do not show order %.4g to the end, "+
		"and f was not found to grow at order %g", t.run.Claimed, claimed)
	return inconclusive(reason, "try a higher growth order, or a smaller tolerance"), nil
}

// showsOrder reports whether the errors themselves show the claimed order, down to the last step.
func (t *orderTest) showsOrder() bool {
	last := t.entries[len(t.entries)-1]
	return !last.Bound && !last.Rounded && t.run.Observed != nil && !t.lagging() &&
		-bigmath.Log10(last.Error) >= shownDigits && !closingIn(t.entries)
}
