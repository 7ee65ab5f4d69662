package graph

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A Tape is a program in float64, with its kinks smoothed. This file lays it out, and sweeps.go runs it.
//
// Each variable, and each node that is not a coefficient of a sum, has a slot. Only the arguments of curved nodes
// need a gradient of their own, and each has it on the variables that it depends on.
type Tape struct {
	Derivatives // only the terms of the Hessian

	Squares bool // f is a sum of squares, and perhaps a constant

	n, root int32
	code    []instruction // instruction i fills slot first + i
	first   int32

	values, adjoints, tangents []float64 // by slot, as are the next two
	supports                   [][]int
	gradients                  [][]float64

	args          []int32   // the slots that the instructions read
	slopes, duals []float64 // by argument: the derivative with respect to it, and the same from the multipliers
	curves        []partials
	kinks         []kink
	following     bool      // the kinks have multipliers of their own
	dense         []float64 // by variable; all 0 between two nodes

	decompositions []*decomposition

	unit      int    // of f, in bits
	penalties []slot // the kinks of the other outputs, which the last instruction weighs and adds to f
}

// An instruction is a node that depends on the variables.
type instruction struct {
	op       op
	fixed    bool // it is affine, so its gradient is computed once
	n        int32
	from, to int32   // in args
	detail   int32   // in curves, kinks or decompositions
	norm     int32   // for a power of a sum of squares, 1 + its place in kinks
	term     int32   // its first, in the Hessian
	offset   float64 // of a sum
}

// maxTapeEntries bounds the entries of all gradients to about a gigabyte.
const maxTapeEntries = 1 << 26

var errLongTape = fmt.Errorf("the tape is %w: its derivatives pass %d entries", tensor.ErrTooLarge, maxTapeEntries)

// NewTape returns the tape of a program in variables x_i/2^units[i]. Each output after the first is a kink.
func (g *Program) NewTape(units []int) (*Tape, error) {
	if slices.ContainsFunc(g.nodes, func(n node) bool { return !n.isTaped() }) {
		return nil, fmt.Errorf("a tape of this formula: %w", errors.ErrUnsupported)
	}
	c, err := g.newTaping()
	if err != nil {
		return nil, err
	}
	n := len(units)
	t := &Tape{n: int32(n), values: make([]float64, n+len(g.constants)), dense: make([]float64, n)}
	t.Squares = g.squares(g.root(), nil, func(Ref) bool { return true }, g.looksPositive) != nil
	t.first, c.Tape = int32(len(t.values)), t
	for i, r := range g.constants {
		size := c.constants[r]
		c.slots[r] = slot{int32(n + i), spared(size.exponent)}
		t.values[n+i] = size.over(c.slots[r].unit)
	}
	for r := range g.nodes {
		switch node := &g.nodes[r]; {
		case node.op == opVariable:
			c.slots[r] = slot{node.n, units[node.n]}
		case node.constant:
		case node.op == opSum:
			c.slots[r] = c.sum(node)
		case node.op == opOperator:
			c.slots[r] = c.eigenvalue(node)
		default:
			c.slots[r] = c.nonlinear(node)
		}
	}
	root := c.penalised(c.slots[g.root()], num.Map(g.outputs[1:], func(r Ref) slot { return c.slots[r] }))
	t.root, t.unit, t.duals = root.index, root.unit, slices.Clone(t.slopes)
	t.values = append(t.values, make([]float64, len(t.code))...)
	t.adjoints, t.tangents = make([]float64, len(t.values)), make([]float64, len(t.values))
	if !t.layGradients() {
		return nil, errLongTape
	}
	t.layTerms()
	return t, nil
}

// layGradients makes room for the gradients that are needed, and computes those that never change.
func (t *Tape) layGradients() bool {
	needed := make([]bool, len(t.values))
	for i, in := range slices.Backward(t.code) {
		for _, arg := range t.args[in.from:in.to] {
			needed[arg] = needed[arg] || in.op != opSum || needed[t.first+int32(i)]
		}
	}
	t.supports, t.gradients = make([][]int, len(t.values)), make([][]float64, len(t.values))
	for i := range int(t.n) {
		t.supports[i], t.gradients[i] = []int{i}, []float64{1}
	}
	var union, last []int
	entries := 0
	for i, in := range t.code {
		slot := t.first + int32(i)
		if in.op == opSum && !needed[slot] {
			continue
		}
		union = union[:0]
		for _, arg := range t.args[in.from:in.to] {
			if !slices.Equal(union, t.supports[arg]) {
				union = append(union, t.supports[arg]...)
			}
			if entries += len(t.supports[arg]); entries > maxTapeEntries {
				return false
			}
		}
		slices.Sort(union)
		if union = slices.Compact(union); !slices.Equal(union, last) { // the rows of a fit share one list
			last = slices.Clone(union)
		}
		if t.supports[slot] = last; needed[slot] {
			t.gradients[slot] = make([]float64, len(last))
		}
		if in.fixed {
			t.mix(t.gradients[slot], last, t.args[in.from:in.to], t.slopes[in.from:in.to])
		}
	}
	return true
}

// layTerms lists the terms of the Hessian. A node has one for the gradient of each argument, and one for a mix of
// them if there are two or more. A kink with two branches needs only the mix. An eigenvalue has one for each
// that comes before it.
func (t *Tape) layTerms() {
	for i := range t.code {
		in, slot := &t.code[i], t.first+int32(i)
		if in.term = int32(len(t.Supports)); in.op == opSum {
			continue
		}
		if in.op == opOperator {
			for range in.n {
				t.addTerm(slot)
			}
			continue
		}
		args := t.args[in.from:in.to]
		if !in.op.isKink() || len(args) > 2 {
			for _, arg := range args {
				t.Supports, t.Vectors = append(t.Supports, t.supports[arg]), append(t.Vectors, t.gradients[arg])
			}
		}
		if t.mixes(in) {
			t.addTerm(slot)
		}
	}
	t.Weights = make([]float64, len(t.Supports))
}

// addTerm adds one with a vector of its own, on the variables of a slot.
func (t *Tape) addTerm(slot int32) {
	t.Supports = append(t.Supports, t.supports[slot])
	t.Vectors = append(t.Vectors, make([]float64, len(t.supports[slot])))
}

func (t *Tape) mixes(in *instruction) bool {
	args := t.args[in.from:in.to]
	return in.op.isKink() || len(args) == 2 && len(t.supports[args[0]]) > 0 && len(t.supports[args[1]]) > 0
}

// mix sets sum, which has entries for the support, to Σ weights[k]·the gradient of args[k].
func (t *Tape) mix(sum []float64, support []int, args []int32, weights []float64) {
	clear(sum)
	scattered := false
	for k, arg := range args {
		weight, gradient := weights[k], t.gradients[arg]
		switch {
		case weight == 0:
		case len(gradient) == len(sum):
			for a, slope := range gradient {
				sum[a] += weight * slope
			}
		default:
			scattered = true
			for a, i := range t.supports[arg] {
				t.dense[i] += weight * gradient[a]
			}
		}
	}
	for a := 0; scattered && a < len(sum); a++ {
		sum[a], t.dense[support[a]] = sum[a]+t.dense[support[a]], 0
	}
}
