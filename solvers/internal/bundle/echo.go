package bundle

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// Echo makes each step from now on start with cuts at the points of the last step's active cuts,
// scaled down to the new region. The first such cuts are given, with the point that they lie around
// and the radius of their region.
//
// Near a minimiser the pieces of f hold sway over cones, so the scaled points find the same pieces
// without a subproblem for each. This is no part of the published method.
func (s *Stepper) Echo(cuts []run.Cut, point bigmath.Vector, radius *big.Float) {
	s.echoing, s.echoes = true, nil
	if len(cuts) < 3 { // finding so few again costs nothing
		return
	}
	for _, cut := range cuts {
		offset := coarse.SubVec(cut.At, point)
		if length := coarse.Norm(offset); length.Sign() > 0 {
			// The least length keeps an echo clear of the error in the next centre.
			const leastBits = 4
			scaled := bigmath.Min(bigmath.Max(length, bigmath.Ldexp(radius, -leastBits)), radius)
			s.echoes = append(s.echoes, coarse.Scale(coarse.Quo(scaled, coarse.Mul(length, radius)), offset))
		}
	}
}

// echo adds the cuts that Echo asks for.
func (s *Stepper) echo(m *model) error {
	for _, offset := range s.echoes {
		at := m.p.AddScaled(m.centre, m.radius, offset)
		taylor, err := s.run.Taylor(at, s.order, m.p)
		if err == nil {
			err = s.add(m, run.Cut{At: at, Model: taylor})
			m.subproblem.Expect()
		}
		if err != nil && !errors.Is(err, tensor.ErrNotSmooth) && !run.Undefined(err) {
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
