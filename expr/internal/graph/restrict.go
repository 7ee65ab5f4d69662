package graph

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

// restricted returns a program that equals this one on the box, with the ranges of its nodes. It lacks the branches
// that are ruled out, and what is linear at the top of it is added up exactly. Only a few rows are then left of a fit
// in the 1-norm or the ∞-norm. Every tie keeps its arguments as they are, and its place among the others.
func (e *Ranges) restricted() (*Program, []Range) {
	g := e.program
	b, labels := NewBuilder(0), map[Ref][]int{}
	reads := func(r Ref) []Ref {
		if n := &g.nodes[r]; n.op == opExtreme && !n.constant {
			return num.Map(n.mayBeLargest(n.branches(e.all)), n.argument)
		}
		return g.nodes[r].args
	}
	offset, weights, parts := e.linearPart()
	needed, args := make([]bool, len(g.nodes)), make([][]Ref, len(g.nodes))
	for _, r := range parts {
		needed[r] = true
	}
	for r := g.root(); r >= 0; r-- {
		if needed[r] {
			args[r] = reads(r)
		}
		for _, arg := range args[r] {
			needed[arg] = true
		}
	}

	moved, constant, sum := make([]Ref, len(g.nodes)), []Ref{b.Rational(offset)}, []Ref{zero}
	for r, n := range g.nodes {
		if needed[r] {
			b.Pos, n.args = n.pos, renamed(args[r], moved)
			moved[r] = b.push(n) // equal nodes stay apart
		}
	}
	for i, r := range parts {
		if g.nodes[r].constant {
			constant = append(constant, b.Rational(weights[i]), moved[r])
		} else {
			sum = append(sum, b.Rational(weights[i]), moved[r])
		}
	}
	sum[0] = b.operation(opSum, 0, constant...)
	program, names := b.finish([]Ref{b.operation(opSum, 0, sum...)})
	all := make([]Range, len(program.nodes))
	for r := range g.nodes {
		if !needed[r] {
			continue
		}
		n, name := &g.nodes[r], names[moved[r]]
		if all[name] = e.all[r]; n.op == opExtreme && !n.constant {
			labels[name] = num.Map(n.mayBeLargest(n.branches(e.all)), func(i int) int { return g.label(Ref(r), i) })
		}
	}
	program.labels = labels
	return program, all
}

// label returns the number that branch i of a kink has in the formula.
func (g *Program) label(r Ref, i int) int {
	if labels := g.labels[r]; labels != nil {
		return labels[i]
	}
	return i
}

// linearPart returns the result as offset + Σ weights[i]·parts[i] on the box. Weights are passed down through sums with
// rational coefficients and through kinks with one branch, for as long as they stay short.
func (e *Ranges) linearPart() (_ *big.Rat, weights []*big.Rat, parts []Ref) {
	g, plus, minus := e.program, big.NewRat(1, 1), big.NewRat(-1, 1)
	tallies, offset, short := make([]*tally, len(g.nodes)), new(tally), true
	add := func(r Ref, weight, coefficient *big.Rat) {
		if c := g.nodes[r].rational(); c != nil && coefficient == plus {
			short = short && offset.add(weight, c)
			return
		}
		if tallies[r] == nil {
			tallies[r] = new(tally)
		}
		short = short && tallies[r].add(weight, coefficient)
	}
	add(g.root(), plus, plus)
	for r := g.root(); r >= 0 && short; r-- {
		if tallies[r] == nil {
			continue
		}
		n, weight := &g.nodes[r], tallies[r].total()
		var branches []int
		if tallies[r] = nil; n.isKink() && !n.constant {
			branches = n.mayBeLargest(n.branches(e.all))
		}
		switch {
		case len(branches) == 1 && n.op == opAbs && branches[0] == 1:
			add(n.args[0], weight, minus)
		case len(branches) == 1:
			add(n.argument(branches[0]), weight, plus)
		case n.op == opSum && !n.constant && g.hasRationalCoefficients(n):
			add(n.args[0], weight, plus)
			for i := 1; i < len(n.args); i += 2 {
				add(n.args[i+1], weight, g.nodes[n.args[i]].rational())
			}
		default:
			weights, parts = append(weights, weight), append(parts, r)
		}
	}
	if !short {
		return new(big.Rat), []*big.Rat{plus}, []Ref{g.root()}
	}
	slices.Reverse(weights)
	slices.Reverse(parts)
	return offset.total(), weights, parts
}

func (g *Program) hasRationalCoefficients(n *node) bool {
	for i := 1; i < len(n.args) && n.whole == nil; i += 2 {
		if g.nodes[n.args[i]].rational() == nil {
			return false
		}
	}
	return true
}

// A tally is an exact sum of products. It is kept over a common denominator, which spares decimals all reducing.
type tally struct {
	first [2]*big.Rat // the only product so far
	*fraction
}

type fraction struct{ numerator, denominator, above, below, quotient, rest big.Int }

// add adds x·y, and reports whether the sum is still short.
func (t *tally) add(x, y *big.Rat) bool {
	switch {
	case t.first[0] == nil:
		t.first = [2]*big.Rat{x, y}
		return bitsOf(x)+bitsOf(y) <= MaxRationalBits
	case t.fraction == nil:
		t.fraction = new(fraction)
		t.denominator.SetInt64(1)
		t.add(t.first[0], t.first[1])
	}
	t.above.Mul(x.Num(), y.Num())
	t.below.Mul(x.Denom(), y.Denom())
	if t.quotient.QuoRem(&t.denominator, &t.below, &t.rest); t.rest.Sign() != 0 {
		missing := new(big.Int).GCD(nil, nil, &t.denominator, &t.below)
		missing.Quo(&t.below, missing)
		t.numerator.Mul(&t.numerator, missing)
		t.quotient.Quo(t.denominator.Mul(&t.denominator, missing), &t.below)
	}
	t.numerator.Add(&t.numerator, t.rest.Mul(&t.above, &t.quotient))
	return max(t.numerator.BitLen(), t.denominator.BitLen()) <= MaxRationalBits
}

func (t *tally) total() *big.Rat {
	switch x, y := t.first[0], t.first[1]; {
	case x == nil:
		return new(big.Rat)
	case t.fraction != nil:
		return new(big.Rat).SetFrac(&t.numerator, &t.denominator)
	case isOne(x):
		return y
	case isOne(y):
		return x
	default:
		return new(big.Rat).Mul(x, y)
	}
}

func isOne(r *big.Rat) bool { return r.IsInt() && r.Sign() > 0 && r.Num().BitLen() == 1 }
