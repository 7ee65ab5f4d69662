package multivariate

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// A face is the quadratic model of the Lagrangian at the end of a proximal step, restricted to the
// directions that keep the active cuts level with each other and the active constraints tight.
//
// It is held only to the precision that a Newton step can gain, which is often far below the
// working precision. The residual suffers no cancellation, because the proximal step v has already
// done the cancelling: the Lagrangian's gradient at its end is (H − M)v.
type face struct {
	search   *search
	step     *step
	p        bigmath.Prec
	frozen   vector
	tangents []vector // an orthonormal basis Z of the directions
	gradient vector   // in that basis
	hessian  matrix
}

// A move is a step along a face.
type move struct {
	step      vector
	length    *big.Float
	gain      *big.Float       // the decrease that the face predicts
	factor    *linalg.Cholesky // of the Hessian, shifted as the trust radius required
	bounded   bool             // the trust radius limits the move
	ambiguous bool             // it follows negative curvature, so its opposite is as good
}

// faceGuardBits is the least precision of a face, and what it keeps beyond the bits it can gain.
const faceGuardBits = 128

// newFace returns the face of a step, less the frozen direction if that is not nil.
func (s *search) newFace(current *step, frozen vector) *face {
	f := &face{search: s, step: current, frozen: frozen, p: min(s.p, faceGuardBits)}
	if size := current.length(); size.Sign() > 0 && current.stiffness.Sign() > 0 {
		needed := bigmath.Log2(current.stiffness) + bigmath.Log2(size) - bigmath.Log2(s.noise)
		possible := bigmath.Log2(s.scale) - bigmath.Log2(current.stiffness) - bigmath.Log2(size)
		f.p = min(s.p, faceGuardBits+bigmath.Prec(max(0, min(needed, possible))))
	}
	f.build()
	return f
}

func (f *face) build() {
	s, g, p := f.search, f.step.program, f.p
	normals := g.basis.q
	if g.ballWeight.Sign() > 0 {
		normals = append(slices.Clone(normals), p.Scale(p.Quo(one(), p.Norm(g.across)), g.across))
	}
	if f.frozen != nil {
		b := basis{p: p, q: slices.Clone(normals)}
		coordinates, rest := b.split(f.frozen)
		if num.Less(bigmath.Ldexp(coarse.Norm(f.frozen), -4), coarse.Norm(rest)) { // it is not nearly normal already
			b.push(coordinates, rest)
			normals = b.q
		}
	}
	if len(normals) >= s.n {
		return
	}
	f.tangents = complement(normals, s.n, p)

	var weights vector
	var cuts []*tensor.Model
	for k, j := range g.active {
		if j >= len(s.walls) {
			weights, cuts = append(weights, g.lambda[k]), append(cuts, s.cuts[j-len(s.walls)])
		}
	}
	// The Hessian is a small part of a cut, and has to be right relative to its own size.
	wide := min(s.p, p+bigmath.Prec(max(0, min(float64(s.p), bigmath.Log2(s.scale)-bigmath.Log2(f.step.stiffness)))))
	_, _, h := tensor.Combine(weights, cuts, wide).At(f.step.from, 2, wide)

	v := p.SubVec(f.step.to, f.step.from)
	f.gradient = p.MulVec(f.tangents, p.AddScaled(p.MulVec(h, v), bigmath.Neg(f.step.stiffness), v))
	// Damping in proportion to the gradient keeps the convergence quadratic. It holds back the pull
	// toward the centre, which would undo earlier steps in flat directions, until all else is done.
	const dampingBits = 12
	diagonal := p.Add(g.ballWeight, p.Add(s.pull, bigmath.Ldexp(coarse.Norm(f.gradient), -dampingBits)))
	var triangle vector
	for i, z := range f.tangents {
		triangle = append(triangle, p.MulVec(f.tangents[:i+1], p.MulVec(h, z))...)
	}
	f.hessian = symmetric.Shift(symmetric.Mirrored(triangle, len(f.tangents)), diagonal, p)
}

// newton minimises the face within a trust radius. A face too ill-conditioned for its precision is
// built again at the working precision.
func (f *face) newton(radius *big.Float) *move {
	if len(f.tangents) == 0 {
		return &move{length: new(big.Float), gain: new(big.Float)}
	}
	t := trustRegion{f.hessian, f.gradient, radius, f.search.pull, f.p}
	m, y := t.solve()
	if f.p < f.search.p {
		pivot := bigmath.Min(m.factor.Diagonal()[0], m.factor.Diagonal()...)
		size := bigmath.Max(symmetric.Norm(t.hessian, coarse), f.step.stiffness)
		if num.Less(coarse.Mul(pivot, pivot), bigmath.Ldexp(size, -faceGuardBits/2)) {
			f.p = f.search.p
			f.build()
			return f.newton(radius)
		}
	}
	m.step, m.length, m.gain = f.p.Combine(y, f.tangents), coarse.Norm(y), f.gain(y)
	return m
}

// gain returns the decrease that the face predicts for a step y in its basis.
func (f *face) gain(y vector) *big.Float {
	slope := f.p.AddScaled(f.gradient, big.NewFloat(0.5), f.p.MulVec(f.hessian, y))
	return bigmath.Max(bigmath.Neg(f.p.Dot(slope, y)), new(big.Float))
}

// obstacles returns the inactive cuts and constraints, linearised, as walls for a step from the
// end of the proximal step. The ball gives the half-space in which 2w·d ≤ 1 − ‖w‖².
func (f *face) obstacles() []row {
	s, g := f.search, f.step.program
	level := g.at(g.active[0])
	var walls []row
	for j, r := range g.rows {
		switch {
		case slices.Contains(g.active, j):
		case r.wall:
			walls = append(walls, row{value: g.at(j), slope: r.slope})
		default:
			walls = append(walls, row{value: s.p.Sub(g.at(j), level), slope: g.column(j)})
		}
	}
	if s.region == Ball && g.ballWeight.Sign() == 0 {
		room := s.p.SubDot(one(), g.point, g.point)
		walls = append(walls, row{value: s.p.Mul(bigmath.Neg(half(room)), s.scale), slope: s.p.Scale(s.scale, g.point)})
	}
	return walls
}

// blocks reports whether a step crosses an obstacle, and whether it does so clearly: by more than
// the curvature that the linearisation leaves out could make up for.
func (f *face) blocks(step vector) (blocked, clearly bool) {
	s := f.search
	doubt := num.MulAdd(f.step.stiffness, coarse.Dot(step, step), s.tolerance)
	doubt = coarse.Add(doubt, bigmath.Ldexp(coarse.Mul(s.scale, coarse.Norm(step)), marginBits(f.p)-int(f.p)))
	for _, wall := range f.obstacles() {
		excess := s.p.AddDot(wall.value, wall.slope, step)
		blocked, clearly = blocked || num.Less(s.noise, excess), clearly || num.Less(doubt, excess)
	}
	return blocked, clearly
}

// bend minimises the convexified face subject to the obstacles, and returns the step and its gain.
// It returns nil if that fails. In the coordinates Lᵀy the problem is a program with one cut.
func (f *face) bend(ctx context.Context, m *move) (vector, *big.Float) {
	pulled := m.factor.Forward(f.gradient)
	rows := []row{newRow(new(big.Float), pulled, false)}
	if rows[0].size.Sign() == 0 {
		return nil, nil
	}
	for _, wall := range f.obstacles() {
		slope := m.factor.Forward(f.p.MulVec(f.tangents, wall.slope))
		if size := coarse.Norm(slope); size.Sign() > 0 {
			t := coarse.Quo(rows[0].size, size) // makes the wall's multiplier a pure number
			rows = append(rows, newRow(f.p.Mul(t, bigmath.Min(wall.value, new(big.Float))), f.p.Scale(t, slope), true))
		}
	}
	g := newProgram(rows, nil, one(), false, f.p)
	if g.solve(ctx) != nil {
		return nil, nil
	}
	y := m.factor.Backward(g.point)
	return f.p.Combine(y, f.tangents), f.gain(y)
}
