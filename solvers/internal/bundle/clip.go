package bundle

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// Near the tip of a cone, such as a norm or a multiple eigenvalue, the k-th derivatives grow like
// 1/distance^(k−1). A cut from there is exact at the tip, but its higher terms tower over f in nearly all of the
// region. Such a cut is clipped, which is no part of the published method.
const (
	// excessBits: a cut is clipped if a term of degree 2 or more exceeds the steepness of f by that much. A smooth
	// piece in a region that suits its model stays far below it.
	excessBits = 12
	// uselessBits is the excess, one word, beyond which the rest of the cut is lost in rounding errors.
	uselessBits = 64
	// clippedBits: the clipped curvature is that far above the steepness, as a cone's is a quarter radius from its tip.
	clippedBits = 2
)

// Zoom returns a cut in the model's coordinates. One that is clipped loses its terms above degree 2, and has its
// curvature cut down. Zoom also returns the excess of such a cut in bits, or 0.
func (m *Model) Zoom(cut pieces.Cut) (*tensor.Model, float64, error) {
	s, offset := m.stepper, m.P.SubVec(m.Centre, cut.At)
	zoomed := cut.Model.Zoom(offset, m.Radius, m.Base, m.P)
	m.steepness = bigmath.Max(m.steepness, coarse.Round(bigmath.NormInf(cut.Gradient())))
	if zoomed.Err() != nil || zoomed.Degree() < 2 || s.NoClipping {
		return zoomed, 0, zoomed.Err()
	}
	sizes := sizesByDegree(zoomed)
	higher := bigmath.Max(sizes[2], sizes[3:]...)
	excessive := func() bool {
		return num.Less(bigmath.Ldexp(bigmath.Max(m.steepness, coarse.Mul(s.trusted, m.Radius)), excessBits), higher)
	}
	if s.cone != nil {
		m.steepness = bigmath.Max(m.steepness, s.cone)
	} else if excessive() && !m.probed { // next to a smooth minimiser only a value shows how f rises
		value, err := s.Value(m.aside(), m.P)
		if num.Undefined(err) { // the region is too large for f, whatever the cut
			return zoomed, 0, nil
		} else if err != nil {
			return nil, 0, err
		}
		m.probed, m.steepness = true, bigmath.Max(m.steepness, coarse.Quo(num.Gap(value, m.Base), m.Radius))
		if excessive() {
			s.cone = m.steepness
		} else {
			s.trusted = coarse.Quo(higher, m.Radius)
		}
	}
	if !excessive() || m.steepness.Sign() == 0 || tensor.CheckSize(len(offset), 2, m.P) != nil { // clip is dense
		return zoomed, 0, nil
	}
	m.clipped = true
	clipped, err := clip(cut.Model, coarse.Quo(bigmath.Ldexp(m.steepness, clippedBits), m.Radius), m.P)
	if err != nil {
		return nil, 0, err
	}
	return clipped.Zoom(offset, m.Radius, m.Base, m.P), num.Bits(higher, m.steepness), nil
}

// SmallBits makes a radius count as at most 2^−SmallBits of the length scale, so that its powers differ clearly.
const SmallBits = 8

// clippedGap returns the least gap worth asking of a model with clipped cuts, which are of order 2 at best: one of
// order ε^2.5. To close a smaller one, cuts would have to trace the round side of a cone.
func (m *Model) clippedGap() *big.Float {
	if !m.clipped {
		return new(big.Float)
	}
	small := max(SmallBits, num.Bits(m.stepper.Length, m.Radius))
	return coarse.Mul(coarse.Mul(m.steepness, m.Radius), bigmath.Exp2(-1.5*small))
}

// aside returns a point in general position half-way to the boundary of the region.
func (m *Model) aside() bigmath.Vector {
	return m.P.AddScaled(m.Centre, bigmath.Ldexp(m.Radius, -1), pieces.Direction(len(m.Centre), 0))
}

// clip returns the quadratic part of a model, with the eigenvalues of its Hessian cut off at
// ±limit, as a model of the same order.
func clip(m *tensor.Model, limit *big.Float, p bigmath.Prec) (*tensor.Model, error) {
	values, vectors, err := linalg.SymmetricEigen(m.Hessian(), p)
	if err != nil {
		return nil, err
	}
	derivatives, err := symmetric.Tensors(m.Dim(), m.Order())
	if err != nil {
		return nil, err
	}
	derivatives[0], derivatives[1] = m.Derivative(0), m.Derivative(1)
	for i := range m.Dim() {
		row := num.Build(m.Dim(), func(k int) *big.Float { return p.Mul(num.Clip(values[k], limit), vectors[k][i]) })
		for j, entry := range p.Combine(row, vectors)[:i+1] {
			derivatives[2].Set(entry, i, j)
		}
	}
	return tensor.FromTensors(derivatives, p)
}
