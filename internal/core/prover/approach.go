package prover

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// Approach takes a point with a minimiser about within reach to within tol of that, by SQP on the ties around it.
// Unlike [Examine], it finds out which of them meet. It returns the point and a lifted form that serves for f near it,
// or nil unless the iterates converge fast. That is only evidence. visit sees each iterate, with the length of the step
// from it, and a lifted form that changes with each new attempt.
func Approach(ctx context.Context, f theorem.Function, x bigmath.Vector, reach, tol *big.Float, visit Visitor,
) (bigmath.Vector, *expr.Lifted) {
	// A tie that the box lacks shows as a step that runs off, or as an F that is not f. Then a wider one is tried.
	const boxes, widerBits = 3, 8
	s := &search{Request: Request{X: x, Reach: reach, Goal: tol}, ctx: ctx, f: f, margin: firstMargin}
	accuracy, functions := bitsBelowOne(reach), 0
	for k := range boxes {
		p := s.prec(2*accuracy + s.margin)
		near, err := f.Lift(ctx, theorem.Box(x, bigmath.Ldexp(reach, k*widerBits), p), p)
		if err != nil {
			break
		} else if near.Functions() == functions {
			continue
		}
		s.f, functions = near, near.Functions()
		if end := s.approach(near, accuracy, visit); end != nil {
			return end, near
		}
	}
	return nil, nil
}

// A Visitor follows [Approach].
type Visitor func(near *expr.Lifted, x bigmath.Vector, length *big.Float)

// approach takes the steps. σ is about the error, which keeps multipliers that are not unique as they are, and so is τ.
// Each slow step squares τ, in case a small curvature is the cause, and the later ones square σ too.
func (s *search) approach(form *expr.Lifted, accuracy int, visit Visitor) bigmath.Vector {
	const (
		leastBits      = 32 // of σ and τ
		mostSlow, kept = 6, 2
		fastBits       = 4  // a step is slow unless it is that much shorter than the last
		farBits        = 32 // a step that is so much longer than x has run off
	)
	w, err := form.At(s.ctx, s.X, s.prec(2*accuracy+s.margin))
	if err != nil {
		return nil
	}
	inequality, target := inequalities(form.Ties()), bitsBelowOne(s.Goal)+fastBits
	it := &iterate{form: form, w: w}
	for slow, last := 0, -farBits; slow <= mostSlow; {
		accuracy = max(accuracy, leastBits)
		bits, damping := max(accuracy, leastBits<<max(slow-kept, 0)), max(accuracy, leastBits<<slow)
		m, err := s.newModel(form, it.w, bits+damping+s.margin)
		if err != nil {
			return nil
		}
		if it.lambda == nil {
			found, err := s.multipliers(m, inequality, accuracy)
			if err != nil {
				return nil
			}
			it.lambda, it.held = found.lambda, found.held
		}
		found, err := s.stabilised(m, it, bits, bigmath.Pow2(-damping)).settled(it.held, inequality, s.Goal)
		if err != nil {
			return nil
		}
		size := bigmath.Max(m.remaining(found), bigmath.Pow2(-2*accuracy))
		visit(form, s.x(it), size)
		it = &iterate{form, m.p.AddVec(it.w, found.step), found.lambda, found.held}
		if num.CheckPoint(it.w) != nil || num.Less(bigmath.Ldexp(num.Size(s.X), farBits), size) {
			return nil
		}
		length := -size.MantExp(nil)
		if length >= target && s.agrees(it, m, found) {
			return s.x(it)
		} else if length >= target {
			return nil
		}
		if length < last+fastBits {
			slow++
		}
		accuracy, last = min(2*length, target), length
	}
	return nil
}

// remaining returns how far the point of a model is from meeting the conditions that a solution holds.
func (m *model) remaining(found solution) *big.Float {
	size := bigmath.NormInf(found.step)
	for j, held := range found.held {
		if held {
			size = bigmath.Max(size, coarse.Quo(bigmath.Abs(m.values[j+1]), num.OrOne(bigmath.NormInf(m.slopes[j+1]))))
		}
	}
	return size
}

// agrees reports whether F, after the last step, is f there.
func (s *search) agrees(it *iterate, m *model, found solution) bool {
	bits := bitsBelowOne(s.Goal)
	value, err := s.value(s.x(it), bits)
	lifted := interval.Point(m.p.Add(m.values[0], m.slope(0, found.step)))
	gap := theorem.Lower(interval.Abs(interval.Prec(coarse).Sub(value, lifted)))
	return err == nil && num.Less(gap, coarse.Mul(num.Size(m.values[:1]), bigmath.Pow2(-bits/2)))
}

// settled solves a program with its inequalities. It tries those that were held before, and mends that choice a few
// times, which is enough where only some multiplier or slack near 0 has the wrong sign. Failing that it searches.
func (q *quadratic) settled(held, inequality []bool, least *big.Float) (found solution, err error) {
	const mends, doubtBits, searchBits = 4, 8, 96
	var length *big.Float
	for range mends {
		if found, err = q.holding(held); err != nil {
			return found, err
		}
		if length == nil {
			length = bigmath.Max(q.remaining(found), least)
		}
		doubt := bigmath.Neg(bigmath.Ldexp(bigmath.Max(bigmath.Min(length, q.remaining(found)), least), -doubtBits))
		held = slices.Clone(held)
		for j, is := range inequality {
			if held[j] {
				held[j] = !is || !num.Less(found.lambda[j], doubt)
			} else {
				held[j] = num.Less(q.p.Add(q.slacks[j], q.slope(j+1, found.step)), doubt)
			}
		}
		if slices.Equal(held, found.held) {
			return found, nil
		}
	}
	return q.interior(inequality, length, searchBits)
}
