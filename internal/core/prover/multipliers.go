package prover

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// An Active constraint cannot be told from an equality at a minimiser.
type Active struct {
	Constraint int

	// Multiplier is its λ in ∇f + Σ λ·∇c = 0, and Doubt an estimate of the error. Both are nil if none was found.
	Multiplier, Doubt *big.Float
}

// Multipliers returns the constraints that are active at a minimiser of a penalty, within the radius of x. dependent
// says that other multipliers balance the gradients too; these are then the shortest. All of that is evidence.
//
// They are found twice: at x, and a radius away with each root at 0 made steeper. A multiplier that depends on the
// slope of such a root is infinite.
func Multipliers(ctx context.Context, penalty *expr.Formula, x bigmath.Vector, radius *big.Float,
) (active []Active, dependent bool) {
	const safetyBits = 8
	s := newSearch(ctx, penalty, Request{X: x, Reach: radius})
	accuracy := bitsBelowOne(radius)
	at := &site{search: s, depth: accuracy, accuracy: accuracy, zero: bigmath.Pow2(-accuracy / 2)}
	var err error
	if at.here, err = s.value(x, at.bits()); err != nil {
		return nil, false
	}
	s.start = at.here
	p := s.prec(at.bits())
	box := s.withinBounds(theorem.Box(x, radius, p), p)
	if at.lifted, err = s.system.Lift(ctx, true, box, p); err != nil {
		if at.lifted, err = s.system.Lift(ctx, false, box, p); err != nil {
			return nil, false
		}
		return at.active(), false
	}
	at.ties, active = at.lifted.Ties(), at.active()
	if at.w, err = at.lifted.At(ctx, num.Map(box, interval.Interval.Mid), p); err != nil || len(active) == 0 {
		return active, false
	}
	var first *branch
	at.explore(at.free(), func(b *branch) bool {
		first = b
		return false
	})
	if first == nil || first.way != nil {
		return active, false
	}
	// One that the search took for 0 may be far above the error of x, so all are fitted once more.
	held, inequality := all(len(first.lambda)), inequalities(at.ties)
	here, err := s.fitted(first.model, at.shortest(first.model, first.lambda), held, accuracy)
	if err != nil {
		return active, false
	}
	aside, err := s.newModel(first.form, first.p.AddScaled(at.w, radius, pieces.Direction(len(at.w), 0)), at.bits())
	if err != nil {
		return active, false
	}
	at.steepen(aside)
	lambda := here.lambda
	other, err := s.fitted(aside, lambda, held, accuracy)
	if err != nil {
		return active, false
	}
	from := len(lambda) - len(active)
	for k := range active {
		own := lambda[from+k]
		if inequality[from+k] && own.Sign() < 0 {
			own = new(big.Float)
		}
		size, gap := num.Size(bigmath.Vector{own}), num.Gap(own, other.lambda[from+k])
		if num.Less(gap, coarse.Mul(at.zero, size)) {
			active[k].Multiplier, active[k].Doubt = own, bigmath.Ldexp(num.MulAdd(radius, size, gap), safetyBits)
		}
	}
	if slices.ContainsFunc(active, func(a Active) bool { return a.Multiplier == nil }) {
		return active, false
	}
	for j, is := range inequality { // the first has as many positive as can be, so any other stays 0
		held[j] = !is || first.lambda[j].Sign() > 0
	}
	moved, err := s.fitted(first.model, first.p.AddVec(lambda, pieces.Direction(len(lambda), 1)), held, accuracy)
	return active, err == nil && num.Less(at.zero, num.Distance(moved.lambda[from:], lambda[from:]))
}

// withinBounds returns the part of a box that lies within the bounds, or else the nearest.
func (s *search) withinBounds(box []interval.Interval, p interval.Prec) []interval.Interval {
	lower, upper := s.system.Bounds()
	for i := range box {
		if lower[i].IsSet() {
			box[i] = interval.Max(box[i], enclosed(lower[i], p))
		}
		if upper[i].IsSet() {
			box[i] = interval.Min(box[i], enclosed(upper[i], p))
		}
	}
	return box
}

// enclosed returns a narrow interval around a number, which is a point if that is short in binary.
func enclosed(x expr.Number, p interval.Prec) interval.Interval {
	return p.Round(interval.Point(x.At(bigmath.Prec(2 * p))))
}

func (s *site) active() (active []Active) {
	for _, tie := range s.lifted.Ties() {
		if tie.IsConstraint() {
			active = append(active, Active{Constraint: tie.Constraint})
		}
	}
	return active
}

// shortest returns the shortest multipliers that balance the gradients, or failing that the given ones.
func (s *site) shortest(m *model, given bigmath.Vector) bigmath.Vector {
	q := s.projection(m, bigmath.Zeros(len(given)), 0, s.accuracy, s.accuracy)
	inequality := inequalities(s.ties)
	found, err := q.holding(all(len(given)))
	for round := 0; err == nil && round < len(given); round++ { // each lets go of those with the wrong sign
		held := slices.Clone(found.held)
		for j, is := range inequality {
			held[j] = held[j] && (!is || num.Less(s.zero, found.lambda[j]))
		}
		if slices.Equal(held, found.held) {
			break
		}
		found, err = q.holding(held)
	}
	if err != nil || !s.balances(m, found) || !s.allowed(found, s.zero) {
		return given
	}
	return found.lambda
}

// steepen doubles the slope of what each root at 0 is taken of.
func (s *site) steepen(m *model) {
	for _, tie := range s.ties {
		for a := 0; tie.Kind == expr.Power && a < len(m.supports[tie.Function]); a++ {
			if m.supports[tie.Function][a] != tie.Variable {
				m.slopes[tie.Function][a] = bigmath.Ldexp(m.slopes[tie.Function][a], 1)
			}
		}
	}
}
