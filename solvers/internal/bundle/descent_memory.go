package bundle

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// open builds the model from the centre and the memory.
func (d *Descent) open(extra bigmath.Prec) (*model, error) {
	s := d.stepper
	if d.resolution == nil {
		size, err := Variation(s.run, d.Point, s.order, d.Radius, s.gauge.length)
		if err != nil {
			return nil, err
		}
		if size.Sign() == 0 {
			size = bigmath.Int(1)
		}
		d.resolution = bigmath.Ldexp(size, -lookBits)
	}
	m, err := s.open(d.Point, d.Radius, d.resolution, extra)
	if err != nil {
		return nil, err
	}
	d.Value, m.descending = m.base, true
	for _, cut := range d.memory {
		if cut.Model.Degree() > 1 && !m.holds(cut.At, recallRadii) { // an affine cut is as good far away
			continue
		}
		cut, ok, err := s.refresh(m, cut)
		if ok {
			var zoomed *tensor.Model
			if zoomed, _, err = d.lower(m, cut); err == nil {
				err = m.add(cut, zoomed)
			}
			if d.wasActive(cut) {
				m.subproblem.Expect()
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return m, nil
}

// lower returns a cut in the model's coordinates, and by how much it was lowered. A cut that
// overshoots f at the centre is put as far below it, since its slope is as doubtful as its value.
func (d *Descent) lower(m *model, cut run.Cut) (*tensor.Model, *big.Float, error) {
	zoomed, _, err := d.stepper.tame(m, cut)
	if err != nil || zoomed.Value().Sign() <= 0 {
		return zoomed, new(big.Float), err
	}
	shift := bigmath.Ldexp(zoomed.Value(), 1)
	return zoomed.AddConst(bigmath.Neg(shift)), coarse.Mul(shift, m.radius), nil
}

// Forget drops the curved cuts from the memory.
func (d *Descent) Forget() {
	d.memory = slices.DeleteFunc(d.memory, func(c run.Cut) bool { return c.Model.Degree() > 1 })
}

// keep remembers the cuts that were active at the last trial point, and the newest of the others.
func (d *Descent) keep(m *model, t trial) {
	d.active = m.activeCuts(t)
	spare := 2*len(m.centre) + 10
	if d.Order() > 2 { // such cuts are dear, and most would repeat one piece
		spare = len(m.centre) - 1
	}
	d.memory = nil
	for _, cut := range slices.Backward(slices.Concat(m.cuts[1:], m.cuts[:1])) {
		if active := d.wasActive(cut); active || spare > 0 {
			d.memory = append(d.memory, cut)
			if !active {
				spare--
			}
		}
	}
	slices.Reverse(d.memory)
}

func (d *Descent) wasActive(cut run.Cut) bool {
	return hasCutAt(d.active, cut.At)
}
