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
	// mostRefinedBits for each variable are where the rounds, of about 45 bits each, cost more than a reduction.
	mostRefinedBits = 24
)

// A guide finds steps on a face from a sketch in float64, in O(n²) operations on long numbers.
type guide struct {
	*face
	sketch   *sketch
	gradient vector     // along the face
	added    *big.Float // to the diagonal of H
}

func (f *face) newGuide() *guide {
	gradient := f.along(f.slope)
	added := f.diagonal(gradient)
	return &guide{f, newSketch(f.hessian, added, f.step.stiffness, f.normals.q), gradient, added}
}

// factorised is newton by a dense factor of the sketch. It returns nil for a face that is too ill-conditioned for that.
// A step that the radius limits, or that is bent, keeps the digits of float64, which are enough to find the next face.
func (g *guide) factorised(radius *big.Float) *move {
	problem := trustRegion{gradient: g.gradient, radius: radius, floor: g.sketch.leastCurvature()}
	shift, l, y := findShift(problem, coarse.Mul(bigmath.Int(len(g.gradient)), g.sketch.size()), g.sketch.factors())
	if y == nil {
		return nil
	}
	var m *move
	var right bool
	if shift.Sign() > 0 {
		m = g.move(g.apply(y))
		m.bounded = true
	} else if m, right = g.refine(y, l.Solve); !right {
		return nil
	}
	m.chart = &chart{
		pull: func(slope vector) vector { return l.Forward(g.along(slope)) },
		push: func(y vector) (vector, *big.Float) {
			bent := g.move(g.apply(l.Backward(y)))
			return bent.step, bent.gain
		},
	}
	return m
}

// iterated is newton by conjugate gradients, for a face that is too large for a dense matrix. A step that cannot be
// refined counts as limited by the radius, since it may not show all of the decrease.
func (g *guide) iterated(radius *big.Float) *move {
	y, inside := g.sketch.iterate(num.Negated(g.gradient), radius)
	m := g.move(g.apply(y))
	if inside {
		m, inside = g.refine(y, func(r vector) vector {
			correction, _ := g.sketch.iterate(r, m.length)
			return correction
		})
	}
	m.bounded = !inside
	return m
}

// apply returns the part d of y along the face, and the change (H + added·I)·d of the gradient.
func (g *guide) apply(y vector) (step, change vector) {
	step = g.along(y)
	return step, g.p.AddScaled(g.hessian.times(step, g.p), g.added, step)
}

func (g *guide) move(step, change vector) *move {
	return &move{step: step, length: coarse.Norm(step), gain: decrease(g.gradient, change, step, g.p)}
}

// refine improves a guess of the Newton step d by iterative refinement, about 45 bits a round. The residual, the part
// of gradient + (H + added·I)·d along the face, is computed at the face's precision, and alone decides whether d is
// right. If a round gains too little, refine returns the move before it.
func (g *guide) refine(y vector, solve func(residual vector) vector) (m *move, right bool) {
	p, best, last := g.p, y, coarse.Norm(g.gradient)
	goal, slope := bigmath.Ldexp(last, -g.useful-refinedGuardBits), coarse.Norm(g.slope)
	for {
		step, change := g.apply(y)
		residual := g.along(p.AddVec(g.gradient, change))
		size := coarse.Norm(residual)
		rounding := bigmath.Ldexp(num.MulAdd(g.sketch.size(), coarse.Norm(step), slope), marginBits(p)-int(p))
		if size.Cmp(bigmath.Max(goal, rounding)) <= 0 {
			return g.move(step, change), true
		}
		if num.Less(last, bigmath.Ldexp(size, leastGainBits)) {
			return g.move(g.apply(best)), false
		}
		best, last, y = step, size, p.SubVec(step, solve(residual))
	}
}

// along returns the part of v along the face.
func (f *face) along(v vector) vector {
	if len(f.normals.q) == 0 {
		return v
	}
	return f.normals.remove(v, f.p.MulVec(f.normals.q, v))
}
