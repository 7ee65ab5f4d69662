package graph

import (
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
)

// A powerSum is a sum in a body, with its terms c·u·s^j set apart. Those are the polynomial of an approximation. Their
// series takes one table of powers, and a dot product for each coefficient.
type powerSum struct {
	rest   node // the sum of the other terms
	terms  []powerTerm
	degree int
}

type powerTerm struct {
	weight, input Ref // two leaves
	degree        int
}

// findPowerSums sets the plan of each output: its nodes, without those that only the terms of a powerSum read.
func (b *body) findPowerSums() {
	const leastTerms = 2
	b.sums = map[Ref]*powerSum{}
	short := &Program{nodes: slices.Clone(b.nodes)}
	for r, n := range b.nodes {
		if n.op != opSum {
			continue
		}
		sum := &powerSum{rest: node{op: opSum, args: n.args[:1:1]}}
		var leaves []Ref
		for i := 1; i < len(n.args); i += 2 {
			if term, ok := b.powerTerm(n.args[i], n.args[i+1]); ok {
				sum.terms, sum.degree = append(sum.terms, term), max(sum.degree, term.degree)
				leaves = append(leaves, term.weight, term.input)
			} else {
				sum.rest.args = append(sum.rest.args, n.args[i:i+2]...)
			}
		}
		if len(sum.terms) >= leastTerms {
			b.sums[Ref(r)], short.nodes[r].args = sum, slices.Concat(leaves, sum.rest.args)
			b.degree = max(b.degree, sum.degree)
		}
	}
	b.plans = num.Map(b.outputs, func(r Ref) []Ref { return short.read([]Ref{r}, 1) })
}

func (b *body) powerTerm(weight, r Ref) (powerTerm, bool) {
	degree := func(r Ref) int { // of a power of s, or else 0
		n, j := &b.nodes[r], 1
		if n.op == opPowInt && n.n <= mostDegree {
			n, j = &b.nodes[n.args[0]], int(n.n)
		}
		if n.op != opVariable || int(n.n) != b.inputs {
			return 0
		}
		return j
	}
	if n := &b.nodes[r]; n.op == opMul {
		for i, factor := range n.args {
			if other := n.args[1-i]; b.nodes[factor].op == opVariable && degree(factor) == 0 && degree(other) > 0 {
				return powerTerm{weight, factor, degree(other)}, true
			}
		}
	}
	return powerTerm{}, false
}

// summed returns a powerSum, given the nodes before it.
func (r *germs) summed(sum *powerSum, all []local) local {
	rest := r.apply(&sum.rest, num.Map(sum.rest.args, func(arg Ref) local { return all[arg] }))
	powers := num.Map(r.parameter, func(s Range) Range { return r.powers(sum, all, s) })
	return r.combined(1, rest, 1, local{forms: powers})
}

// powers returns the sum of the terms for one form of s. Coefficient k of s^j is C(j, k)·s^(j − k).
func (r *germs) powers(sum *powerSum, all []local, s Range) Range {
	one := interval.Int(1)
	table := make([]interval.Interval, sum.degree+1)
	for j := range table {
		if j < 2 || s.Value().Sign() == 0 { // a product of intervals forgets the sign of a square
			table[j] = r.PowInt(s.Value(), j)
		} else {
			table[j] = r.Mul(table[j-1], s.Value())
		}
	}
	times := func(factor, x interval.Interval) interval.Interval {
		if factor.Inside(one) {
			return x
		}
		return r.Mul(factor, x)
	}
	along := func(coefficients []interval.Interval) Range {
		for k := 1; k < len(coefficients) && r.backward; k += 2 {
			coefficients[k] = interval.Neg(coefficients[k])
		}
		return r.Univariate(series.Last, coefficients)
	}
	var parts []Range
	var held []powerTerm // those whose u is a constant here, with c·u
	var products []interval.Interval
	for _, t := range sum.terms {
		weight, u := all[t.weight].forms[0].Value(), all[t.input].forms[0]
		if u.Constant {
			held, products = append(held, t), append(products, times(weight, u.Value()))
			continue
		}
		parts = append(parts, r.Product(u, along(num.Build(min(t.degree, r.Order)+1, func(k int) interval.Interval {
			return times(weight, times(binomials[k]()[t.degree-k], table[t.degree-k]))
		}))))
	}
	// At a point other than 0, each term is formed once, and coefficient k is Σ C(j, k)·term/s^k.
	scale, inverse := one, one
	isPoint := s.Value().Sign() != 0 && s.Value().Width().Sign() == 0
	if isPoint {
		inverse, _ = r.Quo(one, s.Value())
		for i, t := range held {
			products[i] = r.Mul(products[i], table[t.degree])
		}
	}
	var weights, factors []interval.Interval
	parts = append(parts, along(num.Build(min(sum.degree, r.Order)+1, func(k int) interval.Interval {
		if weights, factors = weights[:0], factors[:0]; k > 0 {
			scale = times(inverse, scale)
		}
		for i, t := range held {
			switch {
			case t.degree < k || table[t.degree-k].IsZero():
			case isPoint:
				weights, factors = append(weights, binomials[k]()[t.degree-k]), append(factors, products[i])
			default:
				weights = append(weights, times(binomials[k]()[t.degree-k], products[i]))
				factors = append(factors, table[t.degree-k])
			}
		}
		return times(scale, r.Dot(weights, factors))
	})))
	return r.Sum(parts...)
}
