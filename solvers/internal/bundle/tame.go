package bundle

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// Near the tip of a cone, such as a norm or a multiple eigenvalue, the k-th derivatives grow like
// 1/distance^(k−1). A cut from there is exact at the tip, but its higher terms tower over f in
// nearly all of the region. Such a cut is wild.
const (
	// wildBits: a cut is wild if a term of degree 2 or more exceeds the steepness of f by that much.
	wildBits = 12
	// hopelessBits is the excess beyond which the rest of the cut is lost in rounding errors.
	hopelessBits = 64
	// tamedBits: the curvature of a tamed cut is that far above the steepness.
	tamedBits = 2
)

// tame returns a cut in the model's coordinates. A wild cut loses its terms above degree 2, and has
// its curvature clipped. It also returns by how many bits the cut was wild, or 0.
func (s *Stepper) tame(m *model, cut run.Cut) (*tensor.Model, float64, error) {
	offset := m.p.SubVec(m.centre, cut.At)
	zoomed := cut.Model.Zoom(offset, m.radius, m.base, m.p)
	m.steepness = bigmath.Max(m.steepness, bigmath.NormInf(coarse.RoundVec(cut.Model.Gradient())))
	if zoomed.Err() != nil || zoomed.Degree() < 2 {
		return zoomed, 0, zoomed.Err()
	}
	sizes := sizesByDegree(zoomed)
	higher := bigmath.Max(sizes[2], sizes[3:]...)
	wild := func() bool {
		return less(bigmath.Ldexp(bigmath.Max(m.steepness, coarse.Mul(s.trusted, m.radius)), wildBits), higher)
	}
	switch {
	case s.cone != nil:
		m.steepness = bigmath.Max(m.steepness, s.cone)
	case wild() && !m.probed: // next to a smooth minimiser, slopes say nothing of how f rises
		err := s.probe(m)
		if run.Undefined(err) { // the region is too large for f, whatever the cut
			return zoomed, 0, nil
		}
		if err != nil {
			return nil, 0, err
		}
		if wild() {
			s.cone = m.steepness
		} else {
			s.trusted = coarse.Quo(higher, m.radius)
		}
	}
	if !wild() || m.steepness.Sign() == 0 {
		return zoomed, 0, nil
	}
	m.tamed = true
	clipped, err := clip(cut.Model, coarse.Quo(bigmath.Ldexp(m.steepness, tamedBits), m.radius), m.p)
	if err != nil {
		return nil, 0, err
	}
	return clipped.Zoom(offset, m.radius, m.base, m.p), run.Bits(higher, m.steepness), nil
}

// tamedGap returns the least gap worth asking of a model with tamed cuts, which are of order 2 at
// best, and otherwise 0. To close a smaller one, cuts would have to trace the round side of a cone.
func (s *Stepper) tamedGap(m *model) *big.Float {
	if !m.tamed {
		return new(big.Float)
	}
	const leastSmallBits = 8
	small := max(leastSmallBits, run.Bits(s.gauge.length, m.radius))
	return coarse.Mul(coarse.Mul(m.steepness, m.radius), bigmath.Exp2(-1.5*small))
}

// aside returns a point in general position half-way to the boundary of the region.
func (m *model) aside() bigmath.Vector {
	return m.p.AddScaled(m.centre, bigmath.Ldexp(m.radius, -1), run.Direction(len(m.centre), 0))
}

// probe raises the model's steepness to what the value of f shows at a point aside.
func (s *Stepper) probe(m *model) error {
	value, err := s.run.Value(m.aside(), m.p)
	if err == nil {
		m.probed = true
		m.steepness = bigmath.Max(m.steepness, coarse.Quo(bigmath.Abs(coarse.Sub(value, m.base)), m.radius))
	}
	return err
}

// clip returns the quadratic part of a model, with the eigenvalues of its Hessian cut off at
// ±limit, as a model of the same order.
func clip(m *tensor.Model, limit *big.Float, p bigmath.Prec) (*tensor.Model, error) {
	values, vectors, err := linalg.SymmetricEigen(m.Hessian(), p)
	if err != nil {
		return nil, err
	}
	n := m.Dim()
	derivatives := make([]*tensor.Symmetric, m.Order()+1)
	for k := range derivatives {
		if k < 2 {
			derivatives[k] = m.Derivative(k)
		} else if derivatives[k], err = tensor.NewSymmetric(n, k); err != nil {
			return nil, err
		}
	}
	weights := make(bigmath.Vector, n)
	for i := range n {
		for k, value := range values {
			weights[k] = p.Mul(bigmath.Max(bigmath.Min(value, limit), bigmath.Neg(limit)), vectors[k][i])
		}
		for j, entry := range p.Combine(weights, vectors)[:i+1] {
			derivatives[2].Set(entry, i, j)
		}
	}
	return tensor.FromTensors(derivatives, p)
}
