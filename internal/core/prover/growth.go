package prover

import (
	"context"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// Growth is what the structure shows of the p in f(x) ≥ f(x*) + β·‖x − x*‖^p.
type Growth struct {
	X bigmath.Vector // x*

	// Order is 1 or 2 if f grows at least that fast next to the goal, and 0 if there is no proof with multipliers.
	Order int

	// Proved says that it does so at every distance from the goal up to that at which f's finest features show.
	Proved bool

	// Blunt says that f has a direction of zero slope. That is evidence, since no enclosure shows a rank to be low.
	Blunt bool
}

// Grow examines the growth of f at a minimiser. The witness has as many positive multipliers as can be, so the minimum
// is sharp just if their gradients have full rank. The only error is that of the context.
func Grow(ctx context.Context, f theorem.Function, q Request) (Growth, error) {
	s := newSearch(ctx, f, q)
	out := s.examine()
	if out.Verdict != Proved {
		return Growth{X: q.X}, ctx.Err()
	}
	holds := func(order int, w theorem.Witness) bool {
		var proved theorem.Conclusion
		var err error
		if order == 1 { // the gradient of L changes by about the half-width, and no true slope is below its root
			proved, err = w.Sharp(ctx, f, coarse.Root(w.HalfWidth))
		} else {
			proved, err = w.Check(ctx, f)
		}
		return err == nil && num.Less(proved.Radius, q.Goal)
	}
	g, wide := Growth{X: out.X, Order: 1}, *out.Witness
	if !holds(1, wide) {
		g.Order, g.Blunt = 2, s.exact(out.Witness)
	}
	for _, margin := range []int{firstMargin, max(s.margin, spans*int(s.measure().Span)/boxMargins+firstMargin)} {
		wide.HalfWidth = bigmath.Pow2(-boxMargins * margin)
		g.Proved = g.Proved || num.Less(q.Goal, wide.HalfWidth) && holds(g.Order, wide)
	}
	return g, ctx.Err()
}

// exact reports whether the ties of a witness hold each z to its value, to first order. That of a power is only
// bounded, and one with no multiplier or a singular matrix of them is loose, so their lifted form may have a direction
// of zero slope that f lacks.
func (s *search) exact(w *theorem.Witness) bool {
	lifted, err := s.f.Lift(s.ctx, theorem.Box(w.Centre, w.HalfWidth, w.Precision), w.Precision)
	if err != nil {
		return false
	}
	for k, tie := range lifted.Ties() {
		loose := func(c theorem.Case) bool {
			own := c.Multipliers[tie.Function-1:][:tie.Functions]
			if isEigenvalue(tie) {
				return num.Less(depthInside(tie, own, bigmath.Prec(w.Precision)), w.HalfWidth)
			}
			return c.Branches[k] == expr.Free && bigmath.NormInf(own).Sign() == 0
		}
		if tie.Kind == expr.Power || tie.Kind == expr.Stretch || slices.ContainsFunc(w.Cases, loose) {
			return false
		}
	}
	return true
}
