package bundle

import (
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
)

// recall adds the known cuts that lie in the region.
func (m *Model) recall(known []pieces.Cut) error {
	for _, cut := range known {
		if !m.Holds(cut.At, 1) {
			continue
		}
		cut, err := m.Refresh(cut)
		if cut.Model != nil && err == nil {
			err = m.add(cut, false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Refresh returns a known cut at the model's precision and order. It has no Model if it is of no use.
func (m *Model) Refresh(cut pieces.Cut) (_ pieces.Cut, err error) {
	if cut.In(m.Cuts[:1]) {
		return pieces.Cut{}, nil
	}
	if s := m.stepper; cut.Model.Prec() < m.P || cut.Model.Order() != s.Order {
		if cut.Model, err = s.Taylor(cut.At, s.Order, m.P); pieces.NoDerivatives(err) {
			return pieces.Cut{}, nil
		}
	}
	return cut, err
}

// remember puts the cuts at the end of the memory, the centre's last, and forgets the oldest beyond its capacity.
func (s *Stepper) remember(cuts []pieces.Cut) {
	older := num.Filter(s.remembered, func(old pieces.Cut) bool { return !old.In(cuts) })
	all := slices.Concat(older, cuts[1:], cuts[:1])
	s.remembered = all[max(0, len(all)-s.Memory):]
}

// Forget empties the memory.
func (s *Stepper) Forget() { s.remembered = nil }

// A Pattern holds where the active cuts of a step were taken, relative to the point that it reached
// and in units of its radius.
type Pattern []bigmath.Vector

// Seed makes the next step start with cuts in the given pattern, and each later one with cuts in the pattern of
// the step before. Near a minimiser each piece of f is active on a cone, so the scaled points find the same pieces
// without a subproblem for each. This is no part of the published method.
func (s *Stepper) Seed(pattern Pattern) { s.seeding, s.seeds = true, pattern }

// Pattern returns the pattern at a minimum, or nil. The corners of a box make no pattern for a ball.
func (m *Model) Pattern(z Minimum) (pattern Pattern) {
	const leastCuts = 3 // finding fewer again costs nothing
	const leastBits = 4 // a least length keeps a seed clear of the error in the next centre
	if len(z.Active) < leastCuts || m.stepper.Norm != solvers.Euclidean {
		return nil
	}
	for _, cut := range z.Active {
		offset := coarse.SubVec(cut.At, z.Point)
		if length := coarse.Norm(offset); length.Sign() > 0 {
			scaled := bigmath.Min(bigmath.Max(length, bigmath.Ldexp(m.Radius, -leastBits)), m.Radius)
			pattern = append(pattern, coarse.Scale(coarse.Quo(scaled, coarse.Mul(length, m.Radius)), offset))
		}
	}
	return pattern
}

// seed adds the cuts that Seed asks for, around a point or else the centre.
func (m *Model) seed(around bigmath.Vector) error {
	if around == nil {
		around = m.Centre
	}
	for _, offset := range m.stepper.seeds {
		cut, err := m.stepper.Around(around, m.stepper.Order, m.P).At(m.Radius, offset)
		if cut.Model != nil && err == nil {
			err = m.add(cut, true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
