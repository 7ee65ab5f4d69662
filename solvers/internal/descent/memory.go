package descent

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/tensor"
)

// open builds the model from the centre and the memory.
func (d *Descent) open(extra bigmath.Prec) (*bundle.Model, error) {
	if d.resolution == nil {
		size, err := bundle.Variation(d.stepper.Run, d.Point, d.Order, d.Radius, d.stepper.Length)
		if err != nil {
			return nil, err
		}
		d.resolution = bigmath.Ldexp(num.OrOne(size), -lookBits)
	}
	m, err := d.stepper.Open(d.Point, d.Radius, d.resolution, extra)
	if err != nil {
		return nil, err
	}
	d.Value, m.Share = m.Base, bigmath.Pow2(-shareBits)
	for _, cut := range d.memory {
		if cut.Curved() && !m.Holds(cut.At, recallRadii) { // an affine cut is as good far away
			continue
		}
		cut, err := m.Refresh(cut)
		if cut.Model != nil && err == nil {
			var zoomed *tensor.Model
			if zoomed, _, err = lower(m, cut); err == nil {
				err = m.Add(cut, zoomed, cut.In(d.active))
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
func lower(m *bundle.Model, cut pieces.Cut) (*tensor.Model, *big.Float, error) {
	zoomed, _, err := m.Zoom(cut)
	if err != nil || zoomed.Value().Sign() <= 0 {
		return zoomed, new(big.Float), err
	}
	shift := bigmath.Ldexp(zoomed.Value(), 1)
	return zoomed.AddConst(bigmath.Neg(shift)), coarse.Mul(shift, m.Radius), nil
}

// Forget drops the curved cuts from the memory.
func (d *Descent) Forget() { d.memory = slices.DeleteFunc(d.memory, pieces.Cut.Curved) }

// keep remembers the cuts that were active at the last trial point, and the newest of the others.
func (d *Descent) keep(m *bundle.Model, z bundle.Minimum) {
	d.active, d.memory = z.Active, nil
	spare := spareCuts(len(m.Centre), d.Order)
	for _, cut := range slices.Backward(slices.Concat(m.Cuts[1:], m.Cuts[:1])) {
		if !cut.In(d.active) {
			if spare--; spare < 0 {
				continue
			}
		}
		d.memory = append(d.memory, cut)
	}
	slices.Reverse(d.memory)
}
