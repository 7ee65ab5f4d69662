package prover

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// IsNearFeasible reports whether a feasible point is proved to lie next to x, which is off by up to the radius.
func IsNearFeasible(ctx context.Context, system *expr.System, x bigmath.Vector, radius *big.Float) bool {
	s := &search{Request: Request{X: x, Reach: radius}, ctx: ctx, system: system, margin: firstMargin}
	return s.feasible(x, bitsBelowOne(radius)-stepBits) != nil
}

// stepBits is how much longer than the error of a point the step from it into the feasible set is.
const stepBits = 16

// feasible returns a proved feasible point about 2^−bits from x, whose error is well below that, or nil. That is x
// itself if it lies on its constraints exactly. Otherwise it steps inside the inequalities, and onto the equalities.
func (s *search) feasible(x bigmath.Vector, bits int) *theorem.Feasible {
	const sides = 4 // of the kinks inside the constraints, that are tried
	p := s.prec(bits + 2*s.margin)
	proved := func(y bigmath.Vector, radius *big.Float) *theorem.Feasible {
		if found := (&theorem.Feasible{Point: y, Radius: radius}); y != nil && found.Check(s.ctx, s.system, p) == nil {
			return found
		}
		return nil
	}
	rounded := num.Map(x, func(a *big.Float) *big.Float {
		if places := a.MantExp(nil) + bits; places > 0 {
			return bigmath.Prec(places).Round(a)
		}
		return new(big.Float)
	})
	if found := proved(rounded, new(big.Float)); found != nil {
		return found
	}
	lifted, err := s.system.Lift(s.ctx, false, theorem.Box(x, bigmath.Pow2(s.margin/2-bits), p), p)
	if err != nil {
		return nil
	}
	for side := 0; side <= sides && s.ctx.Err() == nil; side++ {
		chosen, err := s.branchesToward(lifted, x, bits, side)
		if err != nil {
			return nil
		}
		if found := proved(s.inside(lifted, chosen, x, bits), bigmath.Pow2(-bits-s.margin/2)); found != nil {
			return found
		}
		if !slices.ContainsFunc(lifted.Ties(), func(tie expr.Tie) bool { return tie.Kind == expr.Maximum }) {
			break
		}
	}
	return nil
}

// branchesToward returns the branch that each tie takes on one side of x. Side 0 leaves all free, which suits convex
// inequalities.
func (s *search) branchesToward(lifted *expr.Lifted, x bigmath.Vector, bits, side int) ([]int, error) {
	ties, p := lifted.Ties(), s.prec(bits+s.margin)
	chosen := slices.Repeat([]int{expr.Free}, len(ties))
	if side == 0 {
		return chosen, nil
	}
	length := bigmath.Ldexp(bigmath.Int(1-side%2*2), s.margin/4-bits)
	w, err := lifted.At(s.ctx, bigmath.Prec(p).AddScaled(x, length, pieces.Direction(len(x), (side-1)/2)), p)
	if err != nil {
		return nil, err
	}
	functions, err := lifted.Enclose(s.ctx, theorem.Points(w...), 0, p)
	for k, tie := range ties {
		if err == nil && tie.Kind == expr.Maximum {
			slacks := num.Map(functions[tie.Function:][:tie.Functions], func(e expr.Enclosure) *big.Float {
				return e.Value.Mid()
			})
			chosen[k] = tie.Branches[slices.Index(slacks, slices.MinFunc(slacks, (*big.Float).Cmp))]
		}
	}
	return chosen, err
}

// inside returns a point next to x at which each inequality of a form has a slack of about 2^−bits, or nil. Those
// that can have none, as a ≤ b beside b ≤ a, are solved with the equalities.
func (s *search) inside(lifted *expr.Lifted, chosen []int, x bigmath.Vector, bits int) bigmath.Vector {
	const rounds, searchBits = 6, 48 // each takes a step, or finds more that can have none
	form, err := lifted.Choose(chosen)
	if err != nil {
		return nil
	}
	w, err := form.At(s.ctx, x, s.prec(bits+2*s.margin))
	if err != nil {
		return nil
	}
	inequality, allowed := inequalities(form.Ties()), bigmath.Pow2(-stepBits)
	for range rounds {
		m, err := s.newModel(form, w, bits+2*s.margin)
		if err != nil {
			return nil
		}
		q := s.nearest(m, inequality, bits)
		if q.meets(bigmath.Zeros(len(w)), inequality, bigmath.Pow2(-s.margin)) {
			return w[:len(x):len(x)]
		}
		found, err := q.holding(all(len(inequality)))
		if err == nil && !q.meets(found.step, inequality, allowed) {
			found, err = q.interior(inequality, bigmath.Int(1), searchBits)
		}
		if err != nil {
			return nil
		}
		// What a step that fails leaves over, σ·y, is a mix of the gradients that vanishes, as in Farkas' lemma.
		left, fewer := q.p.Scale(q.sigma, found.lambda), slices.Clone(inequality)
		for j := range fewer {
			fewer[j] = fewer[j] && num.Less(left[j], allowed)
		}
		if q.meets(found.step, inequality, allowed) || slices.Equal(fewer, inequality) {
			w = m.p.AddScaled(w, bigmath.Pow2(-bits), found.step)
		} else {
			inequality = fewer
		}
	}
	return nil
}

// nearest returns the program for the shortest step, in units of 2^−bits, to the slack 1 in each inequality and 0 in
// each equality. Each function gets the slope 1. One with none is left as it is.
func (s *search) nearest(m *model, inequality []bool, bits int) *quadratic {
	q := s.projection(m, bigmath.Zeros(len(inequality)), 2*s.margin, 0, s.margin)
	q.slopes, q.slacks = slices.Clone(m.slopes), slices.Clone(q.slacks)
	for j, is := range inequality {
		if steepest := bigmath.NormInf(m.slopes[j+1]); steepest.Sign() > 0 {
			scale := bigmath.Pow2(-steepest.MantExp(nil))
			q.slopes[j+1] = q.p.Scale(scale, m.slopes[j+1])
			if q.slacks[j] = bigmath.Ldexp(q.p.Mul(scale, m.values[j+1]), bits); is {
				q.slacks[j] = q.p.Sub(q.slacks[j], bigmath.Int(1))
			}
		}
	}
	return q
}

// meets reports whether a step of that program leaves at least half of each slack, and the equalities within an error.
func (q *quadratic) meets(step bigmath.Vector, inequality []bool, allowed *big.Float) bool {
	for j, is := range inequality {
		t := q.p.Add(q.slacks[j], q.slope(j+1, step))
		if is && num.Less(t, big.NewFloat(-0.5)) || !is && num.Less(allowed, bigmath.Abs(t)) {
			return false
		}
	}
	return true
}
