package graph

import (
	"cmp"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

var unit, negativeUnit = bigmath.Int(1), bigmath.Int(-1)

// Taylor returns the model at x of the piece that is active there. The caller has checked x and the size.
func (g *Program) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	values, err := g.evaluate(x, p)
	if err != nil {
		return nil, err
	}
	if order == 0 {
		return tensor.Constant(values.values[g.root()], len(x), 0, p), nil
	}
	return values.expansion(tensor.Variables(bigmath.Zeros(len(x)), order, p)).result(g.root())
}

// expansion begins one, given the models of the variables less their values.
func (e *evaluation) expansion(offsets []*tensor.Model) *expansion {
	origin := tensor.Constant(new(big.Float), offsets[0].Dim(), offsets[0].Order(), e.prec)
	return &expansion{evaluation: e, origin: origin, offsets: offsets, models: map[Ref]*tensor.Model{}}
}

// offsetsOf returns some models less their values.
func offsetsOf(models []*tensor.Model) []*tensor.Model {
	return num.Map(models, func(m *tensor.Model) *tensor.Model { return m.WithValue(new(big.Float)) })
}

func (e *expansion) result(r Ref) (*tensor.Model, error) {
	m := e.model(r)
	if e.err != nil {
		return nil, e.err
	}
	return m, nil
}

// An expansion computes the derivatives behind an evaluation, for the active branches only.
//
// Once the branches are chosen, sums, abs, max and min are all linear. Their models are never formed: weights
// are passed down through them to the variables and the nonlinear nodes, and one fused sum adds those up.
// A term that many pieces of a sum share is so multiplied once.
type expansion struct {
	*evaluation
	origin  *tensor.Model   // the constant 0
	offsets []*tensor.Model // the variables, less their values
	models  map[Ref]*tensor.Model
	err     error // the first fault; models mean nothing from then on
}

// model returns the model of r, with the evaluation's value.
func (e *expansion) model(r Ref) *tensor.Model {
	if m := e.models[r]; m != nil {
		return m
	}
	var m *tensor.Model
	switch n := &e.nodes[r]; {
	case n.constant || e.err != nil || e.flushed[r]:
		m = e.origin
	case n.op == opVariable:
		m = e.offsets[n.n]
	case n.isLinear():
		m = e.linear(r)
	default:
		m = e.nonlinear(r)
	}
	if m = e.checked(r, m).WithValue(e.values[r]); e.nodes[r].reused {
		e.models[r] = m
	}
	return m
}

func (e *expansion) checked(r Ref, m *tensor.Model) *tensor.Model {
	if m.Err() != nil && e.err == nil {
		e.err = e.fault(r, m.Err())
	}
	return m
}

func (e *expansion) nonlinear(r Ref) *tensor.Model {
	n := &e.nodes[r]
	if n.op == opOperator {
		args := num.Map(n.args, e.model)
		if e.err != nil {
			return e.origin
		}
		m, err := e.local[r].Compose(args, e.prec)
		if err != nil {
			m, e.err = e.origin, e.fault(r, err)
		}
		return m
	}
	a := e.model(n.args[0])
	switch {
	case e.composes(n):
		return e.germs[r].Compose(a, unit)
	case n.op == opPowInt:
		return a.PowInt(int(n.n))
	case n.op == opMul:
		return a.Mul(e.model(n.args[1]))
	case n.op == opDiv:
		return a.Div(e.model(n.args[1]))
	}
	return a.Pow(e.model(n.args[1]))
}

// composes reports whether n is a function of its first argument alone, with a germ.
func (e *expansion) composes(n *node) bool {
	return n.op == opFunction || n.op == opPow && e.nodes[n.args[1]].constant
}

func (e *expansion) linear(top Ref) *tensor.Model {
	sum := combination{prec: e.prec}
	pending := &queue{latest: map[Ref]int{}}
	pending.add(top, unit, unit)
	for !pending.empty() && e.err == nil {
		r, w := pending.next(e.prec)
		if err := bigmath.CheckRange(w); err != nil {
			e.err = e.fault(r, err)
		}
		switch n := &e.nodes[r]; {
		case n.constant || w.Sign() == 0 || e.flushed[r]:
		case n.op == opVariable:
			sum.add(w, e.offsets[n.n])
		case e.models[r] != nil:
			sum.add(w, e.models[r])
		case n.op == opSum:
			e.distribute(pending, n, w)
		case n.op == opAbs:
			pending.add(n.args[0], w, e.sign(n.args[0]))
		case n.op == opExtreme:
			if branch, tied := e.active(r); tied == nil {
				pending.add(branch, w, unit)
			} else {
				sum.add(w, tied)
			}
		case top == e.root() && e.composes(n):
			// Every other user of this node came before, so the weight can go into the recurrence, where it is free.
			sum.add(unit, e.checked(r, e.germs[r].Compose(e.model(n.args[0]), w)))
		default:
			sum.add(w, e.model(r))
		}
	}
	if len(sum.terms) == 0 || e.err != nil {
		return e.origin
	}
	return tensor.Combine(sum.weights, sum.terms, e.prec)
}

// A combination collects weighted models. It adds them up whenever it has a batch, so that a sum of many
// dense terms takes the memory of a few.
type combination struct {
	prec      bigmath.Prec
	weights   bigmath.Vector
	terms     []*tensor.Model
	nonlinear int // among the terms
}

func (c *combination) add(w *big.Float, m *tensor.Model) {
	const batch = 64 // enough that the partial sums add few roundings
	if c.nonlinear == batch {
		partial := tensor.Combine(c.weights, c.terms, c.prec+sumGuard)
		c.weights, c.terms, c.nonlinear = bigmath.Vector{unit}, []*tensor.Model{partial}, 0
	}
	if c.weights, c.terms = append(c.weights, w), append(c.terms, m); m.Degree() > 1 {
		c.nonlinear++
	}
}

func (e *expansion) distribute(pending *queue, n *node, w *big.Float) {
	if n.whole != nil && n.whole.denominator != nil {
		w = e.prec.Quo(w, n.whole.denominator)
	}
	for i := 1; i < len(n.args); i += 2 {
		coefficient := e.values[n.args[i]]
		if n.whole != nil {
			coefficient = n.whole.numerators[i/2]
		}
		pending.add(n.args[i+1], w, coefficient)
	}
}

// sign returns 1 or −1, as the sign of r in the graded order.
func (e *expansion) sign(r Ref) *big.Float {
	sign := cmp.Or(e.branches, e.evaluation).values[r].Sign()
	if sign == 0 && e.branches == nil {
		e.models[r] = e.model(r)
		sign = e.models[r].Cmp(e.origin)
	}
	if sign < 0 {
		return negativeUnit
	}
	return unit
}

// active returns the one branch of a maximum or minimum that has its value, or else the model that wins the tie.
func (e *expansion) active(r Ref) (branch Ref, tied *tensor.Model) {
	n := &e.nodes[r]
	if e.branches != nil {
		return e.branches.winner(n), nil
	}
	branches := num.Filter(n.args, func(arg Ref) bool { return e.values[arg].Cmp(e.values[r]) == 0 })
	if len(branches) == 1 {
		return branches[0], nil
	}
	tied = e.model(branches[0])
	for _, other := range branches[1:] {
		if n.n > 0 {
			tied = tied.Max(e.model(other))
		} else {
			tied = tied.Min(e.model(other))
		}
	}
	return 0, tied
}
