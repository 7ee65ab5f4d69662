package multivariate

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

const (
	// refinedGuardBits is what a refined step has right beyond the bits that it can gain.
	refinedGuardBits = 32
	// leastGainBits: a round that shrinks the residual by less shows a face too ill-conditioned for float64.
	leastGainBits = 12
	// mostRefinedBits is where the rounds, of about 45 bits each, cost more than a reduction: so many for each variable.
	mostRefinedBits = 24
)

// refined finds the Newton step d by iterative refinement, in O(n²) operations on long numbers for each 45 bits or so.
// With the projection P on the face, a sketch in float64 solves for the residual
//
//	r = −P(slope + (H + diagonal·I)·d),
//
// which is computed at the face's precision, and alone decides when d is right.
//
// It returns nil unless the face is well-conditioned and convex, and the step fits the radius. Where a face is too large
// to be reduced, it returns the best step that it has instead, as one that the radius limits.
func (f *face) refined(radius *big.Float) *move {
	p, n, bits := f.p, f.search.n, f.useful+refinedGuardBits
	large := n > mostReduced
	if bits > mostRefinedBits*n && !large {
		return nil
	}
	gradient := f.along(f.slope)
	diagonal := f.diagonal(gradient)
	model := newSketch(f.hessian, diagonal, f.step.stiffness, f.normals.q)
	if !large && !model.factorise() {
		return nil
	}
	goal, reach := bigmath.Ldexp(coarse.Norm(gradient), -bits), coarse.Mul(big.NewFloat(fittingShare), radius)
	m := &move{step: bigmath.Zeros(n), length: new(big.Float), gain: new(big.Float)}
	if !large {
		m.chart = f.sketchedChart(model, gradient, diagonal)
	}
	residual, size := gradient, coarse.Norm(gradient)
	for num.Less(goal, size) {
		guess, inside := model.solve(residual, bigmath.Ldexp(reach, 1))
		step := f.along(p.SubVec(m.step, guess))
		length := coarse.Norm(step)
		if m.bounded = !inside || !num.Less(length, reach); m.bounded && !large {
			return nil
		} else if m.bounded && length.Sign() > 0 {
			step, length = p.Scale(coarse.Quo(radius, length), step), radius
		}
		change := p.AddScaled(f.hessian.times(step, p), diagonal, step)
		m.step, m.length, m.gain = step, length, decrease(gradient, change, step, p)
		residual = f.along(p.AddVec(gradient, change))
		before := size
		size = coarse.Norm(residual)
		goal = bigmath.Max(goal, bigmath.Ldexp(bigmath.Max(coarse.Norm(f.slope), coarse.Mul(model.size(), length)),
			marginBits(p)-int(p))) // the rounding errors of the residual
		if m.bounded || num.Less(goal, size) && num.Less(before, bigmath.Ldexp(size, leastGainBits)) {
			if m.bounded = true; !large {
				return nil
			}
			break
		}
	}
	return m
}

// sketchedChart has the coordinates Lᵀd, for the factor of a sketch. A step from it has only the digits of float64,
// which is enough to find the next face.
func (f *face) sketchedChart(model *sketch, gradient vector, diagonal *big.Float) *chart {
	p := f.p
	return &chart{
		pull: func(slope vector) vector { return model.substitute(f.along(slope), model.forward) },
		push: func(y vector) (vector, *big.Float) {
			step := f.along(model.substitute(y, model.backward))
			return step, decrease(gradient, p.AddScaled(f.hessian.times(step, p), diagonal, step), step, p)
		},
	}
}

// along returns the part of v along the face.
func (f *face) along(v vector) vector {
	if len(f.normals.q) == 0 {
		return v
	}
	return f.normals.remove(v, f.p.MulVec(f.normals.q, v))
}
