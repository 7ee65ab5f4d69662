package theorem

import (
	"context"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// Sharp is Check with a linear bound in place of the quadratic one: it proves that, on the box and beyond the radius,
// f rises with at least half the given slope. No certificate rests on it.
//
// With ρ = 0, A is the Lagrangian L, and f − L = Σ λ_j·s_j ≥ ‖Λs‖. If ΛJ has no singular value below the slope β for
// any Jacobian J of the s over the box, and ‖∇L‖ ≤ β/2 there, then with d = ‖w − w̃‖
//
//	f(x) ≥ L(w̃) − ‖Λs(w̃)‖ + β·d/2.
func (w *Witness) Sharp(ctx context.Context, f Function, slope *big.Float) (Conclusion, error) {
	if len(w.Cases) == 0 || slope.Sign() <= 0 {
		return Conclusion{}, errors.New("a slope needs a case, and has to be positive")
	}
	beta, half := interval.Point(slope), interval.Point(bigmath.Ldexp(slope, -1))
	return w.check(ctx, f, func(c Case, ctx context.Context, lifted *expr.Lifted, point bigmath.Vector,
		atCentre interval.Interval, p interval.Prec,
	) (Conclusion, error) {
		c.Rho = new(big.Float)
		over, at, err := c.enclose(ctx, lifted, point, 1, p)
		if err != nil {
			return Conclusion{}, err
		}
		none, margins := c.Weights(lifted.Ties(), p), c.margins(lifted.Ties(), p)
		if _, gradient := c.start(over, none, len(point), p); p.Sub(half, Norm(gradient, p)).Sign() <= 0 {
			return Conclusion{}, errors.New("the multipliers do not balance the gradients all over the box")
		}
		squares := num.Map(margins, func(m interval.Interval) interval.Interval { return p.Mul(m, m) })
		gram := c.hessian(over, squares, len(point)-len(c.Branches), p) // over has no second derivatives
		if gram.exceeds(ctx, p.Mul(beta, beta)) != nil {
			return Conclusion{}, errors.New("the gradients with positive multipliers are not shown to have full rank")
		}
		value, _ := c.start(at, none, len(point), p)
		slacks := num.Build(len(margins), func(j int) interval.Interval { return p.Mul(margins[j], at[j+1].Value) })
		least := interval.Min(p.Sub(value, Norm(slacks, p)), atCentre)
		radius, _ := p.Quo(p.Sub(atCentre, least), half) // the slope is not 0
		return Conclusion{num.Upper(radius), least}, nil
	})
}

// margins returns the diagonal of Λ. It is λ_j, but for a norm, where λ·z + uᵀv ≥ (λ − ‖u‖)·‖(z, v)‖/2. For
// an eigenvalue S_ij² ≤ S_ii·S_jj, so an entry off the diagonal may have the lesser of their multipliers.
func (c Case) margins(ties []expr.Tie, p interval.Prec) []interval.Interval {
	margins := Points(c.Multipliers...)
	for _, tie := range ties {
		if own := margins[tie.Function-1:][:tie.Functions]; tie.Kind == expr.Norm {
			margin := interval.Point(bigmath.Ldexp(num.Lower(p.Sub(own[0], Norm(own[1:], p))), -1))
			for i := range own {
				own[i] = margin
			}
		} else if tie.Kind == expr.Eigenvalue {
			copy(own, byDiagonal(own, interval.Min))
		}
	}
	return margins
}
