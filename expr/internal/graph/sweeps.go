package graph

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Value returns the smoothed f at x. It is NaN or infinite outside the domain or the range of float64.
func (t *Tape) Value(x []float64) float64 {
	copy(t.values[:t.n], x)
	for i := range t.code {
		in, value := &t.code[i], 0.0
		switch args := t.args[in.from:in.to]; {
		case in.op == opSum:
			value = in.offset
			for k, slope := range t.slopes[in.from:in.to] {
				value += slope * t.values[args[k]]
			}
		case in.op.isKink():
			value = t.smoothed(in)
		case in.op == opOperator:
			value = t.eigenvalue(in)
		default:
			u := t.values[args[0]]
			if in.norm > 0 {
				u += t.kinks[in.norm-1].mu * t.kinks[in.norm-1].mu
			}
			value, t.curves[in.detail] = in.inFloat64(u, t.values[args[len(args)-1]])
			for k, arg := range args {
				if len(t.supports[arg]) > 0 { // that with respect to a constant may not exist
					t.slopes[int(in.from)+k] = t.curves[in.detail].first[k]
				}
			}
		}
		t.values[int(t.first)+i] = value
	}
	return t.values[t.root]
}

// backward gives each slot its adjoint ā, the derivative of f with respect to it, for the given slopes.
func (t *Tape) backward(slopes []float64) {
	clear(t.adjoints)
	t.adjoints[t.root] = 1
	for i := len(t.code) - 1; i >= 0; i-- {
		if in, adjoint := &t.code[i], t.adjoints[int(t.first)+i]; adjoint != 0 {
			for k := in.from; k < in.to; k++ {
				t.adjoints[t.args[k]] += adjoint * slopes[k]
			}
		}
	}
}

// Derivatives are those of the smoothed f at a point.
type Derivatives struct {
	Gradient []float64

	// The Hessian is Σ Weights[t]·g·gᵀ, where g has the entries Vectors[t] for the variables Supports[t]. The
	// supports are the same at all points. Until Follow is first called, it is exact.
	Supports [][]int
	Vectors  [][]float64
	Weights  []float64

	// Noise is the change of f that rounding errors can cause, and Blur about the most that smoothing one kink adds.
	Noise, Blur float64
}

// Derive returns the derivatives at the point of the last Value. With outer, the Hessian is that of Gauss and Newton:
// it leaves out the curvature of all nodes below a curved one.
func (t *Tape) Derive(outer bool) Derivatives {
	const unitRoundoff = 0x1p-53
	t.backward(t.slopes)
	gradient, noise := slices.Clone(t.adjoints[:t.n]), 0.0
	for slot, adjoint := range t.adjoints {
		noise += math.Abs(times(adjoint, t.values[slot]))
	}
	for i := range t.code {
		in, slot := &t.code[i], int(t.first)+i
		switch {
		case in.op.isKink():
			t.stiffen(in)
		case in.op == opSum: // each addition rounds a partial sum
			noise += math.Abs(times(t.adjoints[slot], t.values[slot])) * math.Sqrt(float64(in.to-in.from))
		case outer && in.op != opOperator:
			clear(t.duals[in.from:in.to])
		default:
			copy(t.duals[in.from:in.to], t.slopes[in.from:in.to])
		}
		if t.gradients[slot] != nil && !in.fixed {
			t.mix(t.gradients[slot], t.supports[slot], t.args[in.from:in.to], t.slopes[in.from:in.to])
		}
	}
	t.backward(t.duals)
	for i := range t.code {
		if in, adjoint := &t.code[i], t.adjoints[int(t.first)+i]; in.op.isKink() {
			t.bend(in, adjoint)
		} else if in.op == opOperator {
			t.turn(in, int(t.first)+i)
		} else if in.op != opSum {
			t.curve(in, adjoint)
		}
	}
	return Derivatives{gradient, t.Supports, t.Vectors, t.Weights, noise * unitRoundoff, t.blur()}
}

// curve sets the terms of a node φ(u, v): ā·(φ_uu·∇u∇uᵀ + φ_vv·∇v∇vᵀ + φ_uv·(∇u∇vᵀ + ∇v∇uᵀ)). The last bracket is the
// square of r·∇u + ∇v, less those of its two parts, over r. Little cancels if r makes those equally long.
func (t *Tape) curve(in *instruction, adjoint float64) {
	args, second, weights := t.args[in.from:in.to], t.curves[in.detail].second, t.Weights[in.term:]
	for k, arg := range args {
		if len(t.supports[arg]) > 0 {
			weights[k] = times(adjoint, second[2*k])
		}
	}
	if !t.mixes(in) {
		return
	}
	const lopsided = 1e100 // beyond that ratio, the bracket is taken for 0
	across := times(adjoint, second[1])
	r := floats.Norm(t.gradients[args[1]], math.Inf(1)) / floats.Norm(t.gradients[args[0]], math.Inf(1))
	if !(1/lopsided < r && r < lopsided) {
		r, across = 1, 0
	}
	weights[0], weights[1], weights[2] = weights[0]-across*r, weights[1]-across/r, across/r
	t.mix(t.Vectors[in.term+2], t.Supports[in.term+2], args, []float64{r, 1})
}

// Follow moves the multipliers along with a Newton step from the point of the last Derive. No Value may come between.
func (t *Tape) Follow(step []float64) {
	copy(t.tangents[:t.n], step)
	t.following = true
	for i := 0; i < len(t.code) && len(t.kinks) > 0; i++ {
		in, change := &t.code[i], 0.0
		for k := in.from; k < in.to; k++ {
			change += t.slopes[k] * t.tangents[t.args[k]]
		}
		if t.tangents[int(t.first)+i] = change; in.op.isKink() {
			t.follow(in)
		}
	}
}
