package graph

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// An evaluation holds the values of the nodes at one point. It is never changed once made.
type evaluation struct {
	*Program
	prec   bigmath.Prec
	values bigmath.Vector
	germs  map[Ref]*tensor.Germ
	local  map[Ref]operatorGerm

	branches *evaluation // at another point, whose branches the kinks take; or nil

	underflow error        // the first, or nil
	flushed   map[Ref]bool // the nodes that underflow with all their derivatives
}

// evaluate returns the values at x. Solvers ask for a value and then for a model at the same point, so they are kept.
func (g *Program) evaluate(x bigmath.Vector, p bigmath.Prec) (*evaluation, error) {
	if e, ok := g.pointCache.get(p, x); ok {
		return e, nil
	}
	x = bigmath.Clone(x)
	e, err := g.evaluateWith(x, p, nil, nil)
	if err == nil {
		g.pointCache.put(p, x, e, len(e.values))
	}
	return e, err
}

// evaluateWith keeps nothing. It takes the germ of each operator from a function, unless that is nil.
func (g *Program) evaluateWith(x bigmath.Vector, p bigmath.Prec, branches *evaluation,
	germ func(Ref, bigmath.Vector) (operatorGerm, error),
) (*evaluation, error) {
	if germ == nil {
		germ = func(r Ref, args bigmath.Vector) (operatorGerm, error) { return g.nodes[r].operator.at(args, p) }
	}
	constants, err := g.constantsAt(p)
	if err != nil {
		return nil, err
	}
	e := &evaluation{
		Program: g, prec: p, values: make(bigmath.Vector, len(g.nodes)), germs: map[Ref]*tensor.Germ{},
		local: map[Ref]operatorGerm{}, branches: branches,
	}
	for i, r := range g.constants {
		e.values[r] = constants[i]
	}
	var scratch bigmath.Vector
	for r := range g.nodes {
		switch n := &g.nodes[r]; {
		case n.constant:
			continue
		case n.op == opVariable:
			e.values[r] = x[n.n]
		case n.op == opSum:
			e.values[r], scratch = e.sum(n, scratch[:0])
		case n.op == opOperator:
			args := num.Map(n.args, func(arg Ref) *big.Float { return e.values[arg] })
			if e.local[Ref(r)], err = germ(Ref(r), args); err == nil {
				e.values[r] = e.local[Ref(r)].Value()
			}
		default:
			e.values[r], err = e.value(Ref(r), n)
		}
		if err == nil {
			err = bigmath.CheckRange(e.values[r])
		}
		if err = e.flush(Ref(r), err); err != nil {
			return nil, cmp.Or(e.underflow, e.fault(Ref(r), err))
		}
	}
	return e, e.checkFlushed(x)
}

func (e *evaluation) fault(r Ref, err error) error {
	return e.nodes[r].fault(err, func(arg Ref) string { return bigmath.Format(e.values[arg], shownDigits) })
}

// sum returns the value of an opSum, and the scratch space for the next one.
func (e *evaluation) sum(n *node, scratch bigmath.Vector) (*big.Float, bigmath.Vector) {
	p, offset := e.prec, e.values[n.args[0]]
	for i := 2; i < len(n.args); i += 2 {
		scratch = append(scratch, e.values[n.args[i]])
	}
	terms := scratch
	switch {
	case n.whole == nil:
		for i := 1; i < len(n.args); i += 2 {
			scratch = append(scratch, e.values[n.args[i]])
		}
		return p.AddDot(offset, scratch[len(terms):], terms), scratch
	case n.whole.denominator == nil:
		return p.AddDot(offset, n.whole.numerators, terms), scratch
	}
	// The offset joins the fused sum, so that it cancels before anything is rounded.
	if offset.Sign() != 0 {
		offset = (p + sumGuard).Mul(offset, n.whole.denominator)
	}
	return p.Quo((p+sumGuard).AddDot(offset, n.whole.numerators, terms), n.whole.denominator), scratch
}

// sumGuard makes a product with an integer of a wholeSum exact.
const sumGuard = wholeBits

func (e *evaluation) value(r Ref, n *node) (*big.Float, error) {
	p, a := e.prec, e.values[n.args[0]]
	switch n.op {
	case opMul:
		return p.Mul(a, e.values[n.args[1]]), nil
	case opDiv:
		if e.values[n.args[1]].Sign() == 0 {
			return nil, bigmath.ErrDomain
		}
		return p.Quo(a, e.values[n.args[1]]), nil
	case opPowInt:
		if n.n == 2 {
			return p.Mul(a, a), nil
		}
		return p.PowInt(a, int(n.n))
	case opAbs:
		if cmp.Or(e.branches, e).values[n.args[0]].Sign() < 0 {
			return bigmath.Neg(a), nil
		}
		return a, nil
	case opExtreme:
		return e.values[cmp.Or(e.branches, e).winner(n)], nil
	}
	germ, err := e.germ(n)
	if err != nil {
		return nil, err
	}
	e.germs[r] = germ
	return germ.Value(), nil
}

// winner returns the first branch of a maximum or minimum that has its value.
func (e *evaluation) winner(n *node) Ref {
	return slices.MaxFunc(n.args, func(x, y Ref) int { return int(n.n) * e.values[x].Cmp(e.values[y]) })
}

func (e *evaluation) germ(n *node) (*tensor.Germ, error) {
	if n.op == opPow {
		return tensor.PowerAt(e.values[n.args[0]], e.values[n.args[1]], e.prec)
	}
	return tensor.Function(n.n).At(e.values[n.args[0]], e.prec)
}
