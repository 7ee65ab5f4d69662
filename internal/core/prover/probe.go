package prover

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
)

// probe moves along the directions in which a case has no curvature, and lets Newton's method bring the point back
// onto the ties that have multipliers. That finds a way down, however narrow, if it is wide within those directions.
//
// It reports whether the case is level. That takes two things. From a direction in general position the method must
// converge fast, next to where it began and to the same value: then A is least on a whole manifold that is tangent to
// all the flat directions, which x₁⁴ and x₁²·x₂ are not. And f itself must have the same value at one such point.
func (s *site) probe(b *branch, flat []bigmath.Vector) (level bool) {
	const generalPairs, mostAxes, asideBits = 2, 3, 8
	p := b.p
	general := func(k int) bigmath.Vector { return p.Combine(pieces.Direction(len(flat), k), flat) }
	directions := []bigmath.Vector{general(0), num.Negated(general(0))}

	// The flat direction in which the most functions without a multiplier rise lies deepest inside the case.
	weights := s.weights(b)
	rows := num.Build(len(weights), func(j int) bigmath.Vector {
		if weights[j].Sign() != 0 {
			return bigmath.Zeros(len(flat))
		}
		return num.Map(flat, func(v bigmath.Vector) *big.Float { return b.slope(j+1, v) })
	})
	if within, ok := s.newCone(rows, p).balance(bigmath.Zeros(len(flat))); ok && coarse.Norm(within.flat).Sign() > 0 {
		inward := unit(p.Combine(within.flat, flat), p)
		directions = append(directions, inward, p.AddScaled(inward, bigmath.Pow2(-asideBits), general(0)))
	}
	for k := 0; len(flat) > 1 && k < min(len(flat), mostAxes); k++ {
		directions = append(directions, flat[k], num.Negated(flat[k]))
		if k < generalPairs {
			directions = append(directions, general(k+1), num.Negated(general(k+1)))
		}
	}

	held := num.Map(weights, func(weight *big.Float) bool { return weight.Sign() != 0 })
	manifold := false
	for k, direction := range directions {
		stays, same := s.follow(b, held, direction)
		if manifold = manifold || k == 0 && stays; s.lower != nil {
			return false
		}
		if same && (manifold || s.atFloor()) {
			return true
		}
	}
	return false
}

// follow is one such move. It reports whether Newton's method stays next to it with the value of F unchanged, and
// whether it finds another point with the same value of f.
func (s *site) follow(b *branch, held []bool, direction bigmath.Vector) (stays, same bool) {
	// The move is long beside the errors of the directions. With a wider margin, it is shorter than any size in f.
	const leastBits = 32
	bits := leastBits
	if s.margin > firstMargin {
		bits += s.margin / spans
	}
	bits = min(bits, s.accuracy/4)
	from := &iterate{form: b.form, w: b.p.AddScaled(s.w, bigmath.Pow2(-bits), direction), lambda: b.lambda, held: held}
	var value interval.Interval
	visit := func(it *iterate) bool {
		var err error
		value, err = s.value(s.x(it), s.bits())
		if err == nil && interval.Below(value, s.here) && !s.equal(value, s.here) {
			s.meet(s.x(it), value)
		}
		return err == nil && s.lower == nil
	}
	if !visit(from) {
		return false, false
	}
	end, converged := s.converge(from, bits, s.accuracy, visit)
	if !converged || !s.solved {
		return false, false
	}
	m, err := s.newModel(b.form, end.w, s.bits())
	stays = err == nil && num.Less(num.Distance(end.w, from.w), bigmath.Pow2(-bits-bits/4)) &&
		s.equal(interval.Point(m.values[0]), interval.Point(b.values[0]))
	const apartBits = 16 // the direction may lie mostly in z
	apart := num.Less(bigmath.Pow2(-bits-apartBits-int(s.measure().Span)), num.Distance(s.x(end), s.w[:len(s.X)]))
	if !apart || !s.equal(value, s.here) {
		return stays, false
	}
	// x¹⁰⁰ too has the same value there, as far as can be seen, but its slope gives it away.
	sizes, err := s.sizesAround(s.x(end), bigmath.Pow2(-s.depth))
	return stays, err == nil && sizes.Faint+float64(bits+s.margin) < float64(s.accuracy)
}

// equal reports whether two values differ by no more than the error of the point explains.
func (s *site) equal(x, y interval.Interval) bool {
	return num.Less(num.Upper(interval.Abs(interval.Prec(coarse).Sub(x, y))), bigmath.Pow2(s.margin-s.accuracy))
}
