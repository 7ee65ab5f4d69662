package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

// An iterate of Newton's method, for the least F at which the functions that are held are 0.
type iterate struct {
	form      *expr.Lifted
	w, lambda bigmath.Vector
	held      []bool

	hessians [][]curve      // those that the last step has used, or nil
	taken    bigmath.Vector // the w at which they hold
}

func (s *search) x(it *iterate) bigmath.Vector { return it.w[:len(s.X):len(s.X)] }

// stabilised returns the program of a step, with σ = 2^−bits.
func (s *search) stabilised(m *model, it *iterate, bits int, tau *big.Float) *quadratic {
	return &quadratic{m, s.ctx, m.curves(signed(it.lambda)), m.values[1:], it.lambda, bigmath.Pow2(-bits), tau}
}

// step is one of stabilised SQP. With σ and τ about as large as the error it converges quadratically, also where the
// gradients are dependent or the minimisers are not isolated. The result is exact to 2^−accuracy.
func (s *search) step(it *iterate, bits int, tau *big.Float, accuracy int) (*iterate, error) {
	hessians, taken := it.hessians, it.taken
	// Within σ, the Hessians change a step by less than σ itself does.
	if hessians == nil || num.Less(bigmath.Pow2(-bits), num.Distance(it.w, taken)) {
		hessians, taken = nil, it.w
	}
	m, err := s.modelWith(hessians, it.form, it.w, accuracy+bits)
	if err != nil {
		return nil, err
	}
	found, err := s.stabilised(m, it, bits, tau).holding(it.held)
	if err != nil {
		return nil, err
	}
	next := &iterate{it.form, m.p.AddVec(it.w, found.step), found.lambda, it.held, m.hessians, taken}
	return next, num.CheckPoint(slices.Concat(next.w, next.lambda))
}

// converge takes steps from an iterate with the given accuracy, for as long as they shrink faster than linearly.
// It returns the last one, and whether that has the accuracy of the target. Each iterate is shown to visit, which may
// end the iteration.
func (s *search) converge(it *iterate, accuracy, target int, visit func(*iterate) bool) (*iterate, bool) {
	const (
		leastBits = 24 // a larger σ slows the first steps down
		patience  = 3  // slow steps, as the first few may only mend the multipliers; one that does not shrink is two
	)
	for slow, last := 0, 0; slow <= patience; {
		// Beyond half the target, a smaller σ only costs precision. A wider margin allows for small derivatives.
		bits := min(max(accuracy, leastBits), target/2) + s.margin - firstMargin
		reached := min(2*bits, target)
		next, err := s.step(it, bits, bigmath.Pow2(-bits), reached+leastBits)
		if err != nil || !visit(next) {
			break
		}
		length := bitsBelowOne(bigmath.Max(num.Distance(s.x(next), s.x(it)), bigmath.Pow2(-reached)))
		if it = next; length >= target {
			return it, true
		}
		if length <= last {
			slow++
		}
		if 4*length <= 5*last+leastBits {
			slow++
		}
		accuracy, last = min(2*length, reached), length
	}
	return it, false
}

// solve returns the x that Newton's method converges to, with 0 for what cannot be told from it, or nil. Where the
// method only leads downhill, it follows that valley.
func (s *search) solve(it *iterate, accuracy, target int) bigmath.Vector {
	var before, lowest *iterate
	previous := it
	it, converged := s.converge(it, accuracy, target, func(next *iterate) bool {
		if num.Less(s.Reach, num.Distance(s.x(next), s.X)) && s.visit(next, 2*accuracy+s.margin) {
			before, lowest = previous, next
		}
		previous = next
		return true
	})
	if !converged {
		if lowest != nil {
			s.slide(lowest, coarse.SubVec(lowest.w, before.w))
		}
		return nil
	}
	return num.Map(s.x(it), func(a *big.Float) *big.Float {
		if num.Less(bigmath.Abs(a), bigmath.Pow2(-target-s.extra)) {
			return new(big.Float)
		}
		return a
	})
}

// visit reports whether an iterate is the lowest point so far.
func (s *search) visit(it *iterate, bits int) bool {
	value, err := s.value(s.x(it), bits)
	return err == nil && s.meet(s.x(it), value)
}

// slide follows a curved valley that is far narrower than the tolerance, such as that of a·exp(b·t) for a large t. It
// strides along, and falls back to the floor by steps so damped that they only move across. A stride that gains is
// doubled, and one that does not is halved and reversed.
func (s *search) slide(it *iterate, stride bigmath.Vector) {
	const strides, falls, shortestBits = 100, 2, 4 // below the Newton step that it began with, a descent does as well
	shortest := bigmath.Ldexp(coarse.Norm(stride), -shortestBits)
	for k := 0; k < strides && num.Less(shortest, coarse.Norm(stride)); k++ {
		w := bigmath.Prec(s.prec(3*s.margin)).AddVec(it.w, stride)
		next := &iterate{form: it.form, w: w, lambda: it.lambda, held: it.held}
		var err error
		for fall := 0; fall < falls && err == nil; fall++ {
			if next, err = s.step(next, 3*s.margin, bigmath.Pow2(s.margin), s.margin); err == nil {
				next.lambda = it.lambda
			}
		}
		factor := big.NewFloat(-0.5)
		if err == nil && s.visit(next, s.margin) {
			it, factor = next, bigmath.Int(2)
		}
		stride = coarse.Scale(factor, stride)
	}
}
