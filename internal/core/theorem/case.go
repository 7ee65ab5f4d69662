package theorem

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Case bounds f from below, on the part of the box where some ties take the chosen branches, by
//
//	A(w) = F(w) − Σ (λ_j·s_j(w) − ρ_j·s_j(w)²/2).
//
// ρ_j is Rho·λ_j. For the functions of a norm it is Rho times the multiplier of the first, which is z.
// eigenvalue.go has those of an eigenvalue.
type Case struct {
	Branches    []int          // for each tie, or expr.Free
	Multipliers bigmath.Vector // λ_j for each function after F
	Rho, Mu     *big.Float
}

// Weights returns the ρ_j, for multipliers that are [Aligned].
func (c Case) Weights(ties []expr.Tie, p interval.Prec) (weights []interval.Interval) {
	for _, tie := range ties {
		own := Points(c.Multipliers[tie.Function-1:][:tie.Functions]...)
		if tie.Kind == expr.Eigenvalue {
			own = byDiagonal(own, p.Add)
		}
		for _, lambda := range own {
			if tie.Kind == expr.Norm {
				lambda = own[0]
			}
			weights = append(weights, p.Mul(interval.Point(c.Rho), lambda))
		}
	}
	return weights
}

// enclose aligns the multipliers, and shows that f ≥ A. It returns the functions over the box, to an order, and at w̃.
func (c *Case) enclose(ctx context.Context, lifted *expr.Lifted, w bigmath.Vector, order int, p interval.Prec,
) (over, at []expr.Enclosure, err error) {
	form, err := lifted.Choose(c.Branches)
	if err != nil {
		return nil, nil, err
	}
	if len(c.Multipliers) != form.Functions()-1 {
		return nil, nil, fmt.Errorf("there are %d multipliers for %d functions", len(c.Multipliers), form.Functions()-1)
	}
	if form, c.Multipliers, err = Aligned(form, c.Multipliers, new(big.Float), bigmath.Prec(p)); err != nil {
		return nil, nil, err
	}
	point, box := Points(w...), form.Box()
	for i := range box {
		box[i] = interval.Hull(box[i], point[i])
	}
	if over, err = form.Enclose(ctx, box, order, p); err != nil {
		return nil, nil, fmt.Errorf("the lifted form is not shown to be smooth on the box: %w", err)
	}
	if at, err = form.Enclose(ctx, point, 1, p); err != nil {
		return nil, nil, err
	}
	return over, at, c.below(form.Ties(), over, p)
}

// curved shows that ∇²A ⪰ μI. Then for any w̃ = (x̃, z̃), with g ≥ ‖∇A(w̃)‖ and d = ‖w − w̃‖ ≥ ‖x − x̃‖,
//
//	f(x) ≥ A(w̃) − g·d + μ·d²/2 ≥ A(w̃) − g²/(2μ).
//
// So with δ ≥ f(x̃) − A(w̃), f(x) ≤ f(x̃) implies d ≤ r = (g + √(g² + 2μδ))/μ.
func (c Case) curved(ctx context.Context, lifted *expr.Lifted, w bigmath.Vector, atCentre interval.Interval,
	p interval.Prec,
) (Conclusion, error) {
	if c.Mu.Sign() <= 0 {
		return Conclusion{}, errors.New("mu is not positive")
	}
	over, at, err := c.enclose(ctx, lifted, w, 2, p)
	if err != nil {
		return Conclusion{}, err
	}
	weights := c.Weights(lifted.Ties(), p)
	mu := interval.Point(c.Mu)
	if err := c.hessian(over, weights, len(w)-len(c.Branches), p).exceeds(ctx, mu); err != nil {
		return Conclusion{}, err
	}

	value, gradient := c.start(at, weights, len(w), p)
	g, delta := Norm(gradient, p), interval.Max(p.Sub(atCentre, value), interval.Interval{})
	twiceMu := p.Add(mu, mu)
	root, _ := p.Sqrt(p.Add(p.Mul(g, g), p.Mul(twiceMu, delta))) // no term is negative, and μ is not 0
	radius, _ := p.Quo(p.Add(g, root), mu)
	drop, _ := p.Quo(p.Mul(g, g), twiceMu)
	return Conclusion{num.Upper(radius), interval.Min(p.Sub(value, drop), atCentre)}, nil
}

// below returns an error unless the terms that A takes from F are not negative at any (x, z(x)) of the case.
//
// Where s ≥ 0, λ·s − ρλ·s²/2 ≥ 0 if λ ≥ 0 and ρ·s ≤ 2. For z = ‖v‖, with the multipliers λ of z and u of v, the terms
// add up to λ·z + uᵀv − ρλ·z², which is at least z·(λ − ‖u‖ − ρλ·z).
func (c Case) below(ties []expr.Tie, over []expr.Enclosure, p interval.Prec) error {
	for k, tie := range ties {
		own := Points(c.Multipliers[tie.Function-1:][:tie.Functions]...)
		for i, lambda := range own {
			if tie.Kind == expr.Norm && i > 0 {
				break
			}
			size := over[tie.Function+i].Value
			if tie.Kind == expr.Eigenvalue {
				size = trace(over[tie.Function:][:tie.Functions], p)
			}
			reach := p.Mul(interval.Point(c.Rho), size)
			margin := p.Mul(lambda, p.Sub(interval.Int(2), reach))
			if tie.Kind == expr.Norm {
				margin = p.Sub(p.Mul(lambda, p.Sub(interval.Int(1), reach)), Norm(own[1:], p))
			}
			switch {
			case lambda.Sign() < 0:
				return fmt.Errorf("a multiplier of tie %d is negative", k+1)
			case num.Lower(margin).Sign() < 0:
				return fmt.Errorf("at tie %d, rho or a multiplier is too large for A to stay below f", k+1)
			}
		}
	}
	return nil
}

// slope returns ρ_j·s_j − λ_j, the derivative of A with respect to s_j. That with respect to F is 1.
func (c Case) slope(j int, functions []expr.Enclosure, weights []interval.Interval, p interval.Prec) interval.Interval {
	if j == 0 {
		return interval.Int(1)
	}
	return p.Sub(p.Mul(weights[j-1], functions[j].Value), interval.Point(c.Multipliers[j-1]))
}

// start returns A and its gradient, from the functions at w̃.
func (c Case) start(at []expr.Enclosure, weights []interval.Interval, n int, p interval.Prec,
) (value interval.Interval, gradient []interval.Interval) {
	value, gradient = at[0].Value, make([]interval.Interval, n)
	for j, s := range at {
		slope := c.slope(j, at, weights, p)
		for _, d := range s.Gradient {
			gradient[d.Variables[0]] = p.Add(gradient[d.Variables[0]], p.Mul(slope, d.Value))
		}
		if j > 0 { // ρ_j·s²/2 − λ·s = (slope − λ)·s/2
			half := p.Mul(interval.Point(bigmath.Pow2(-1)), s.Value)
			value = p.Add(value, p.Mul(half, p.Sub(slope, interval.Point(c.Multipliers[j-1]))))
		}
	}
	return value, gradient
}

// hessian returns ∇²A = Σ slope_j·∇²s_j + Σ ρ_j·∇s_j·∇s_jᵀ over the box. It has a row for each of the n entries of x,
// and for each z on which A depends.
func (c Case) hessian(over []expr.Enclosure, weights []interval.Interval, n int, p interval.Prec) *matrix {
	h := newMatrix(n+len(c.Branches), p)
	for i := range n {
		h.add(i, i, interval.Interval{})
	}
	for j, s := range over {
		slope := c.slope(j, over, weights, p)
		if slope.IsZero() && weights[j-1].IsZero() {
			continue
		}
		for _, d := range s.Hessian {
			h.add(d.Variables[0], d.Variables[1], p.Mul(slope, d.Value))
		}
		for _, d := range s.Gradient {
			h.add(d.Variables[0], d.Variables[0], interval.Interval{})
		}
	}
	h.addSquares(weights, num.Map(over[1:], func(s expr.Enclosure) []expr.Partial { return s.Gradient }))
	return h
}
