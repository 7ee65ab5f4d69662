package bundle

import (
	"slices"

	"github.com/crease-opt/crease/solvers/internal/run"
)

// recall adds the known cuts that lie in the region, evaluated again if the precision has risen.
func (s *Stepper) recall(m *model, known []run.Cut) error {
	for _, cut := range known {
		if !m.holds(cut.At, 1) {
			continue
		}
		cut, ok, err := s.refresh(m, cut)
		if ok {
			err = s.add(m, cut)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refresh returns a known cut at the model's precision and order, and whether the model can use it.
func (s *Stepper) refresh(m *model, cut run.Cut) (run.Cut, bool, error) {
	if equal(cut.At, m.cuts[0].At) {
		return cut, false, nil
	}
	if cut.Model.Prec() >= m.p && cut.Model.Order() == s.order {
		return cut, true, nil
	}
	var err error
	cut.Model, err = s.run.Taylor(cut.At, s.order, m.p)
	if run.NoDerivatives(err) {
		return cut, false, nil
	}
	return cut, err == nil, err
}

// remember puts the cuts first in the memory, newest first, and forgets the oldest beyond capacity.
func (s *Stepper) remember(cuts []run.Cut) {
	if s.capacity == 0 {
		return
	}
	older := slices.DeleteFunc(slices.Clone(s.memory), func(old run.Cut) bool {
		return hasCutAt(cuts, old.At)
	})
	s.memory = slices.Concat(older, cuts[1:], cuts[:1])
	s.memory = s.memory[max(0, len(s.memory)-s.capacity):]
}

// Forget empties the memory.
func (s *Stepper) Forget() { s.memory = nil }
