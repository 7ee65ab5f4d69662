package bundle

import (
	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Pattern holds where the active cuts of a step were taken, relative to the point that it reached
// and in units of its radius.
type Pattern []bigmath.Vector

// Echo makes the next step start with cuts in the given pattern, and each later one with cuts in
// the pattern of the step before.
//
// Near a minimiser the pieces of f hold sway over cones, so the scaled points find the same pieces
// without a subproblem for each. This is no part of the published method.
func (s *Stepper) Echo(pattern Pattern) { s.echoing, s.echoes = true, pattern }

// pattern returns the pattern at a trial point, or nil if the cuts are so few that finding them
// again costs nothing. The corners of a box make no pattern for a ball.
func (m *model) pattern(t trial) Pattern {
	const leastCuts, leastBits = 3, 4
	active := m.activeCuts(t)
	if len(active) < leastCuts || m.norm != solvers.Euclidean {
		return nil
	}
	var pattern Pattern
	for _, cut := range active {
		offset := coarse.SubVec(cut.At, t.point)
		if length := coarse.Norm(offset); length.Sign() > 0 {
			// A least length keeps the point clear of the error in the next centre.
			scaled := bigmath.Min(bigmath.Max(length, bigmath.Ldexp(m.radius, -leastBits)), m.radius)
			pattern = append(pattern, coarse.Scale(coarse.Quo(scaled, coarse.Mul(length, m.radius)), offset))
		}
	}
	return pattern
}

// echo adds the cuts that Echo asks for, around a point or else the centre.
func (s *Stepper) echo(m *model, around bigmath.Vector) error {
	if around == nil {
		around = m.centre
	}
	for _, offset := range s.echoes {
		at := m.p.AddScaled(around, m.radius, offset)
		taylor, err := s.run.Taylor(at, s.order, m.p)
		if err == nil {
			err = s.add(m, run.Cut{At: at, Model: taylor})
			m.subproblem.Expect()
		}
		if err != nil && !run.NoDerivatives(err) {
			return err
		}
	}
	return nil
}

// activeCuts returns the cuts that have a positive multiplier at a trial point.
func (m *model) activeCuts(t trial) []run.Cut {
	var active []run.Cut
	for i, weight := range t.multipliers {
		if weight.Sign() > 0 {
			active = append(active, m.cuts[i])
		}
	}
	return active
}
