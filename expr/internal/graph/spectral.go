package graph

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/crease-opt/crease/internal/core/num"
)

// On a tape, the largest eigenvalue of M is a kink whose branches are all the eigenvalues e_i, each an instruction
// that reads the lower triangle. Its smoothed value is then the least, over z, of z + μ²·tr (z·I − M)⁻¹, which is
// smooth also where they meet.
//
// With the eigenvectors v_i, and g_ij = ∇(v_iᵀ·M·v_j) for those held fixed, the gradient of e_i is g_ii. The curvature
// of e_i has poles, but with the multipliers λ_i = (μ/s_i)² of the kink they cancel, and leave for each pair
//
//	2·(λ_i − λ_j)/(e_i − e_j)·g_ij·g_ijᵀ = 2·(λ_i/s_j + λ_j/s_i)·g_ij·g_ijᵀ.
type decomposition struct {
	kink    int32
	matrix  *mat.SymDense
	values  []float64
	vectors mat.Dense // as columns
	weights []float64 // by argument, for one g_ij
}

// maxTapeRows bounds the rows of a matrix. The slopes take their cube in memory, and the Hessian more in time.
const maxTapeRows = 256

// isTaped reports whether a tape can hold the node.
func (n *node) isTaped() bool {
	o, is := n.operator.(eigenvalue)
	return n.op != opOperator || n.constant || is && o.size <= maxTapeRows
}

// eigenvalue writes the instructions of one.
func (c *taping) eigenvalue(n *node) slot {
	size, unit := n.operator.(eigenvalue).size, noExponent
	for _, arg := range n.args {
		unit = max(unit, c.slots[arg].unit)
	}
	args := num.Map(n.args, func(arg Ref) slot { return c.in(unit, c.slots[arg]) })
	emit := func(in instruction, args []slot) slot {
		in.from = int32(len(c.args))
		for _, arg := range args {
			c.read(arg, 0)
		}
		return c.emit(in, unit)
	}
	branches := num.Build(size, func(i int) slot {
		return emit(instruction{op: opOperator, n: int32(i), detail: int32(len(c.decompositions))}, args)
	})
	d := &decomposition{
		kink: int32(len(c.kinks)), matrix: mat.NewSymDense(size, nil),
		values: make([]float64, size), weights: make([]float64, len(args)),
	}
	c.decompositions, c.kinks = append(c.decompositions, d), append(c.kinks, newKink(size))
	return emit(instruction{op: opExtreme, n: 1, detail: d.kink}, branches)
}

// eigenvalue returns the value of an e_i, and sets its slopes. The first decomposes the matrix for all.
func (t *Tape) eigenvalue(in *instruction) float64 {
	d := t.decompositions[in.detail]
	if in.n == 0 {
		d.decompose(num.Map(t.args[in.from:in.to], func(arg int32) float64 { return t.values[arg] }))
	}
	d.form(t.slopes[in.from:in.to], int(in.n), int(in.n))
	return d.values[in.n]
}

func (d *decomposition) decompose(triangle []float64) {
	size, sum := len(d.values), 0.0
	for i := range size {
		for j, entry := range triangle[i*(i+1)/2:][:i+1] {
			d.matrix.SetSym(i, j, entry)
			sum += math.Abs(entry)
		}
	}
	if e := new(mat.EigenSym); sum <= math.MaxFloat64 && e.Factorize(d.matrix, true) { //nolint:misspell // gonum's
		e.Values(d.values)
		e.VectorsTo(&d.vectors)
		return
	}
	copy(d.values, slices.Repeat([]float64{math.NaN()}, size))
	d.vectors = *mat.NewDense(size, size, nil)
}

// form sets the derivatives of v_iᵀ·M·v_j with respect to the lower triangle of M.
func (d *decomposition) form(slopes []float64, i, j int) {
	u, v := mat.Col(nil, i, &d.vectors), mat.Col(nil, j, &d.vectors)
	for a := range u {
		row := slopes[a*(a+1)/2:]
		for b := range a {
			row[b] = u[a]*v[b] + u[b]*v[a]
		}
		row[a] = u[a] * v[a]
	}
}

// turn sets the terms of e_i with each earlier e_j. Their adjoints are the multipliers times that of the kink.
func (t *Tape) turn(in *instruction, slot int) {
	d, i := t.decompositions[in.detail], int(in.n)
	slacks, adjoints := t.kinks[d.kink].slacks, t.adjoints[slot-i:]
	for j := range i {
		term := int(in.term) + j
		t.Weights[term] = 2 * (adjoints[i]/slacks[j] + adjoints[j]/slacks[i])
		d.form(d.weights, i, j)
		t.mix(t.Vectors[term], t.Supports[term], t.args[in.from:in.to], d.weights)
	}
}
