package prover

import (
	"context"
	"math"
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
func Approach(ctx context.Context, f theorem.Function, x, reach bigmath.Vector, tol *big.Float, visit Visitor,
) (bigmath.Vector, *expr.Lifted) {
	// A tie that the box lacks shows as a step that runs off, or as an F that is not f. Then a wider one is tried.
	// An eigenvalue cannot let go of others that do not meet it, so there narrower ones come first.
	const widerBits = 8
	s := newSearch(ctx, f, Request{X: x, Reach: bigmath.NormInf(reach), Goal: tol})
	p := s.prec(2*bitsBelowOne(bigmath.Min(s.Reach, reach...)) + s.margin)
	var tried []int // numbers of functions
	for _, k := range []int{0, -1, -2, 1, 2} {
		if k < 0 && !slices.ContainsFunc(s.f.(*expr.Lifted).Ties(), isEigenvalue) {
			continue
		}
		near, err := f.Lift(ctx, num.Build(len(x), func(i int) interval.Interval {
			return theorem.Box(x[i:i+1], bigmath.Ldexp(reach[i], k*widerBits), p)[0]
		}), p)
		if err != nil {
			break
		} else if slices.Contains(tried, near.Functions()) {
			continue
		}
		s.f, tried = near, append(tried, near.Functions())
		if end := s.approach(near, reach, visit); end != nil {
			return end, near
		}
	}
	return nil, nil
}

// A Visitor follows [Approach].
type Visitor func(near *expr.Lifted, x bigmath.Vector, length *big.Float)

// approach takes the steps, in units in which all is about 1. σ is about the error, which keeps multipliers that are
// not unique as they are, and τ is lower still. Each slow step squares τ, in case a small curvature is the cause, and
// the later ones square σ too.
func (s *search) approach(form *expr.Lifted, reach bigmath.Vector, visit Visitor) bigmath.Vector {
	const (
		leastBits      = 32 // of σ
		mostSlow, kept = 5, 1
		fastBits       = 4  // a step is slow unless it is that much shorter than the last
		farBits        = 32 // a step that is so many units long has run off
	)
	u := newUnits(reach, leastBits)
	accuracy, widest := bitsBelowOne(s.Reach)+slices.Max(u.variables), slices.Max(u.variables)
	w, err := form.At(s.ctx, s.X, s.prec(2*accuracy+s.margin))
	if err != nil {
		return nil
	}
	least := bigmath.Ldexp(s.Goal, -widest)
	it, inequality, target := &iterate{form: form, w: w}, inequalities(form.Ties()), bitsBelowOne(least)+fastBits
	for slow, last := 0, math.MinInt; slow <= mostSlow; {
		accuracy = max(accuracy, leastBits)
		bits, damping := max(accuracy, leastBits<<max(slow-kept, 0)), max(accuracy+2*leastBits, 2*leastBits<<slow)
		if slices.ContainsFunc(form.Ties(), isEigenvalue) {
			// Its minimisers often fill a face, along which no step may run.
			damping = max(accuracy-leastBits/2, leastBits/2<<slow)
		}
		m, err := s.newModel(form, it.w, bits+damping+s.margin)
		if err != nil {
			return nil
		}
		if u.apply(m, form.Ties()); it.lambda == nil {
			found, err := s.multipliers(m, form.Ties(), accuracy)
			if err != nil {
				return nil
			}
			it.lambda, it.held = found.lambda, found.held
		}
		found, err := s.stabilised(m, it, bits, bigmath.Pow2(-damping)).settled(it.held, inequality, least)
		if err != nil {
			return nil
		}
		size := bigmath.Max(m.remaining(found), bigmath.Pow2(-2*accuracy))
		visit(form, s.x(it), bigmath.Ldexp(size, widest))
		it = &iterate{form: form, w: m.p.AddVec(it.w, u.undo(found.step)), lambda: found.lambda, held: found.held}
		length := -size.MantExp(nil)
		switch {
		case num.CheckPoint(it.w) != nil || length < -farBits-max(0, bigmath.NormInf(s.X).MantExp(nil)-widest):
			return nil
		case length >= target:
			lifted := m.p.Add(m.values[0], m.slope(0, found.step))
			if !s.agrees(it, lifted, u.functions[0], length) {
				return nil
			}
			return s.x(it)
		case length < last+fastBits:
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

// agrees reports whether f at an iterate of that accuracy is what F is there, in its unit.
func (s *search) agrees(it *iterate, lifted *big.Float, unit, accuracy int) bool {
	if -unit > mostExtra { // as on a tail that underflows
		return false
	}
	value, err := s.value(s.x(it), accuracy-min(unit, 0))
	gap := num.Lower(interval.Abs(interval.Prec(coarse).Sub(value, interval.Point(bigmath.Ldexp(lifted, unit)))))
	return err == nil && num.Less(gap, bigmath.Ldexp(num.Size(bigmath.Vector{lifted}), unit-accuracy/2))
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
