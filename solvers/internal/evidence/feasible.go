package evidence

import (
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// refuse returns the finding for a minimiser of a penalty that does not meet its constraints, and nil for any other.
//
// A proof has a feasible point. Otherwise the violation has to be one that cannot be told from 0. Then either a
// feasible point is proved to lie next to the minimiser, or that is known more finely than any size in the constraints.
func (c checker) refuse(at *run.Answer) *Finding {
	ctx, system := c.run.Context(), c.run.System()
	if system == nil || at.Proof != nil {
		return nil
	}
	p := interval.Prec(c.run.Prec(num.Bits(num.Size(at.X), at.ErrorBound)))
	box := theorem.Box(at.X, at.ErrorBound, p)
	violations, err := theorem.Violations(ctx, system, box, p)
	if err == nil && slices.ContainsFunc(violations, func(v interval.Interval) bool { return v.Sign() > 0 }) {
		return &Finding{
			Final: true, Violating: &run.Answer{X: at.X, F: at.F},
			Reason: "a minimiser of the penalty violates the constraints",
		}
	}
	if prover.IsNearFeasible(ctx, system, at.X, at.ErrorBound) {
		return nil
	}
	if lifted, err := system.Lift(ctx, false, box, p); err == nil {
		if sizes, _ := lifted.Sizes(ctx, p); sizes.Span+significantBits <= depthOf(at.ErrorBound) {
			return nil
		}
	}
	return &Finding{Final: true, Reason: "it could not be decided whether the constraints can be met exactly"}
}
