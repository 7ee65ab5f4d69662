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
	search *search
	step   *step
	p      bigmath.Prec
	useful int // the bits that a Newton step can gain
	extra  int // and those that its precision has for ill-conditioning
	frozen vector

	normals basis     // of the other directions
	hessian curvature // H, in all directions
	slope   vector    // the Lagrangian's gradient, in all directions; nil if the face is a point
	reduced *reduced
}

// reduced is a face in an orthonormal basis Z of its directions, which takes O(n³) operations to find.
type reduced struct {
	tangents []vector
	gradient vector
	hessian  matrix
}

// A move is a step along a face.
type move struct {
	step      vector
	length    *big.Float
	gain      *big.Float // the decrease that the face predicts
	chart     *chart     // with the Hessian shifted as the trust radius required, or nil
	bounded   bool       // the trust radius limits the move
	ambiguous bool       // it follows negative curvature, so its opposite is as good
}

const (
	// faceGuardBits is the least precision of a face, and what it keeps beyond the bits it can gain.
	faceGuardBits = 128
	// From leastRefined variables on, refining a guess is faster than reducing the face. Past mostReduced, a reduction
	// would take many seconds, and there is none.
	leastRefined, mostReduced = 12, 600
)

// newFace returns the face of a step, less the frozen direction if that is not nil.
func (s *search) newFace(current *step, frozen vector) *face {
	f := &face{search: s, step: current, frozen: frozen}
	if size := current.length(); size.Sign() > 0 && current.stiffness.Sign() > 0 {
		needed := bigmath.Log2(current.stiffness) + bigmath.Log2(size) - bigmath.Log2(s.noise)
		possible := bigmath.Log2(s.scale) - bigmath.Log2(current.stiffness) - bigmath.Log2(size)
		f.useful = int(max(0, min(needed, possible)))
	}
	f.build()
	return f
}

func (f *face) build() {
	s, g := f.search, f.step.program
	f.extra = s.conditionBits
	p := min(s.p, bigmath.Prec(faceGuardBits+f.useful+f.extra))
	if f.extra > 0 && 3*p > 2*s.p { // too little is saved to risk a third build
		p = s.p
	}
	f.p, f.normals, f.slope, f.reduced = p, basis{p: p, q: slices.Clone(g.basis.q)}, nil, nil
	if g.ballWeight.Sign() > 0 {
		f.normals.q = append(f.normals.q, p.Scale(p.Quo(one(), p.Norm(g.across)), g.across))
	}
	if f.frozen != nil {
		coordinates, rest := f.normals.split(f.frozen)
		if num.Less(bigmath.Ldexp(coarse.Norm(f.frozen), -4), coarse.Norm(rest)) { // it is not nearly normal already
			f.normals.push(coordinates, rest)
		}
	}
	if len(f.normals.q) >= s.n {
		return
	}
	var weights vector
	var cuts []*tensor.Model
	for k, j := range g.active {
		if j >= len(s.walls) {
			weights, cuts = append(weights, g.lambda[k]), append(cuts, s.cuts[j-len(s.walls)])
		}
	}
	// The Hessian is a small part of a cut, and has to be right relative to its own size.
	wide := min(s.p, p+bigmath.Prec(max(0, min(float64(s.p), bigmath.Log2(s.scale)-bigmath.Log2(f.step.stiffness)))))
	lagrangian := cuts[0]
	if len(cuts) > 1 {
		lagrangian = tensor.Combine(weights, cuts, wide)
	}
	f.hessian = newCurvature(s.n, lagrangian.HessianAt(f.step.from, wide))
	v := p.SubVec(f.step.to, f.step.from)
	f.slope = p.AddScaled(f.hessian.times(v, p), bigmath.Neg(f.step.stiffness), v)
}

// diagonal returns what the model adds to the diagonal of H, given its gradient along the face.
//
// Damping in proportion to the gradient keeps the convergence quadratic. It holds back the pull
// toward the centre, which would undo earlier steps in flat directions, until all else is done.
func (f *face) diagonal(gradient vector) *big.Float {
	const dampingBits = 12
	damping := bigmath.Ldexp(coarse.Norm(gradient), -dampingBits)
	return f.p.Add(f.step.program.ballWeight, f.p.Add(f.search.pull, damping))
}

func (f *face) reduce() *reduced {
	if f.reduced != nil {
		return f.reduced
	}
	p, h, tangents := f.p, bigmath.Pack(f.hessian.dense()), complement(f.normals.q, f.search.n, f.p)
	var triangle vector
	for i, z := range tangents {
		triangle = append(triangle, p.MulVec(tangents[:i+1], p.MulPacked(h, z))...)
	}
	gradient := p.MulVec(tangents, f.slope)
	f.reduced = &reduced{
		tangents, gradient, symmetric.Shift(symmetric.Mirrored(triangle, len(tangents)), f.diagonal(gradient), p),
	}
	return f.reduced
}

// newton minimises the face within a trust radius.
func (f *face) newton(radius *big.Float) *move {
	if f.slope == nil {
		return &move{length: new(big.Float), gain: new(big.Float)}
	}
	switch n := f.search.n; {
	case n > mostReduced:
		return f.newGuide().iterated(radius)
	case n >= leastRefined && f.useful <= mostRefinedBits*n && f.reduced == nil:
		if m := f.newGuide().factorised(radius); m != nil {
			return m
		}
	}
	return f.reducedNewton(radius)
}

// reducedNewton is newton for any face. One that is too ill-conditioned for its precision is built again with more
// bits, which the later faces of the search then have from the start.
func (f *face) reducedNewton(radius *big.Float) *move {
	const spareBits = faceGuardBits / 2 // of the guard, for the condition number
	s, r := f.search, f.reduce()
	m, factor, y := trustRegion{r.hessian, r.gradient, radius, s.pull, f.p}.solve()
	if f.p < s.p {
		pivot := bigmath.Min(factor.Diagonal()[0], factor.Diagonal()...)
		size := bigmath.Max(symmetric.Norm(r.hessian, coarse), f.step.stiffness)
		if lost := int(num.Bits(size, coarse.Mul(pivot, pivot))); lost >= spareBits+f.extra {
			s.conditionBits = max(s.conditionBits, lost+lost/4) // pivots fall on the way to a degenerate minimiser
			if f.build(); f.slope == nil {
				return f.newton(radius)
			}
			return f.reducedNewton(radius)
		}
	}
	m.length, m.chart = coarse.Norm(y), f.reducedChart(factor)
	m.step, m.gain = r.step(y, f.p)
	return m
}

// step returns Zy, and the decrease that the face predicts for it.
func (r *reduced) step(y vector, p bigmath.Prec) (vector, *big.Float) {
	return p.Combine(y, r.tangents), decrease(r.gradient, p.MulVec(r.hessian, y), y, p)
}

// decrease returns −(g·y + yᵀHy/2) from g and Hy, or 0 if that is negative.
func decrease(gradient, change, y vector, p bigmath.Prec) *big.Float {
	return bigmath.Max(bigmath.Neg(p.Dot(p.AddScaled(gradient, big.NewFloat(0.5), change), y)), new(big.Float))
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

// A chart has coordinates of a face in which its convexified Hessian is the identity.
type chart struct {
	pull func(slope vector) vector // the slope of an affine function, in those coordinates
	push func(y vector) (step vector, gain *big.Float)
}

// reducedChart has the coordinates Lᵀy, for a factor of the reduced Hessian.
func (f *face) reducedChart(factor *linalg.Cholesky) *chart {
	r, p := f.reduced, f.p
	tangents := bigmath.Pack(r.tangents)
	return &chart{
		pull: func(slope vector) vector { return factor.Forward(p.MulPacked(tangents, slope)) },
		push: func(y vector) (vector, *big.Float) { return r.step(factor.Backward(y), p) },
	}
}

// bend minimises the convexified face subject to the obstacles, and returns the step and its gain.
// It returns nil if that fails. In the chart of a move the problem is a program with one cut.
func (f *face) bend(ctx context.Context, m *move) (vector, *big.Float) {
	if m.chart == nil {
		return nil, nil
	}
	rows := []row{newRow(new(big.Float), m.chart.pull(f.slope), false)}
	if rows[0].size.Sign() == 0 {
		return nil, nil
	}
	for _, wall := range f.obstacles() {
		slope := m.chart.pull(wall.slope)
		if size := coarse.Norm(slope); size.Sign() > 0 {
			t := coarse.Quo(rows[0].size, size) // makes the wall's multiplier a pure number
			rows = append(rows, newRow(f.p.Mul(t, bigmath.Min(wall.value, new(big.Float))), f.p.Scale(t, slope), true))
		}
	}
	g := newProgram(rows, nil, one(), false, f.p)
	if g.solve(ctx) != nil {
		return nil, nil
	}
	return m.chart.push(g.point)
}
