package tensor

import (
	"iter"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// HessianAt yields the entries (i, j), i ≤ j, of the Hessian at the offset u that are not 0, row by row. They are those
// of [Model.At], and belong to the caller. It takes no time or memory for the others.
func (m *Model) HessianAt(u bigmath.Vector, p bigmath.Prec) iter.Seq2[[2]int, *big.Float] {
	return m.entries(newPoint([]*Model{m}, u, p).afresh().hessian(m))
}

// entries yields the entries of a symmetric matrix that is held by the rank of h_i·h_j.
func (m *Model) entries(h part) iter.Seq2[[2]int, *big.Float] {
	return func(yield func([2]int, *big.Float) bool) {
		for t, rank := range h.ranks {
			factors := m.layout.levels[2].monomial(rank)
			if !yield([2]int{int(factors[0].variable), int(factors[len(factors)-1].variable)}, h.values[t]) {
				return
			}
		}
	}
}

// hessian returns the second derivatives by the rank of h_i·h_j. They are new numbers.
func (at *point) hessian(m *Model) (h part) {
	precs := at.precisions(m)
	for k := at.degree(m, 2); k >= 2; k-- {
		switch a, p := m.parts[k], precs[k]; {
		case a.empty():
		case k == 2:
			h = h.plus(at.constantHessian(a, p), p)
		case a.fills(at.layout.levels[k]):
			h = h.plus(at.denseHessian(a, k, p), p)
		default:
			h = h.plus(at.sparseHessian(a, k, p), p)
		}
	}
	return h
}

// constantHessian returns the second derivatives of a quadratic form.
func (at *point) constantHessian(a part, p bigmath.Prec) part {
	values := p.RoundVec(a.values)
	for t, rank := range a.ranks {
		if at.layout.levels[2].first(rank).power == 2 {
			values[t] = bigmath.Ldexp(values[t], 1)
		}
	}
	return part{a.ranks, values}
}

// denseHessian returns those of a form of degree k, as Σ_β (β_i + 1)(β_j + 1 + δ_ij)·c_{β+e_i+e_j}·u^β.
func (at *point) denseHessian(a part, k int, p bigmath.Prec) (h part) {
	n, below, c := len(at.u), at.layout.levels[k-2], a.dense(at.layout.levels[k].size())
	once, twice, rank := at.layout.raise(k-2), at.layout.raise(k-1), int64(0)
	for i := range n {
		for j := i; j < n; j, rank = j+1, rank+1 {
			for beta := range below.count() {
				if v := c[twice[int(once[int(beta)*n+i])*n+j]]; v != nil {
					factors := below.monomial(beta)
					wi, wj := factors.power(i)+1, factors.power(j)+1
					if i == j {
						wj++
					}
					at.sum.add(v, at.multiple(wi*wj, k-2, beta))
				}
			}
			h.push(rank, orZero(at.sum.take(p)))
		}
	}
	return h
}

// sparseHessian is denseHessian term by term.
func (at *point) sparseHessian(a part, k int, p bigmath.Prec) part {
	c := newCollector(at.layout, p)
	defer c.release()
	c.begin(2)
	c.room = math.MaxInt // a term gives fewer than k² entries, and the caller has no way to fail
	var once, twice monomial
	for t, rank := range a.ranks {
		alpha := at.layout.levels[k].monomial(rank)
		for i, f := range alpha {
			once = alpha.lowered(i, once)
			for j := i; j < len(once); j++ {
				twice = once.lowered(j, twice)
				place := at.layout.rank(monomial{{f.variable, 1}}, monomial{{once[j].variable, 1}}, 2)
				if v := at.multiple(int(f.power*once[j].power), k-2, at.layout.rank(twice, nil, k-2)); v != nil {
					c.add(place, a.values[t], v)
				}
			}
		}
	}
	return c.reduce(p)
}

// multiple returns w·u^β for a second derivative, or nil if that is 0.
func (at *point) multiple(w, degree int, rank int64) *big.Float {
	v := at.monomial(degree, rank)
	switch {
	case w == 1 || v == nil:
		return v
	case w >= len(smallIntegers) || len(at.u) == 1: // too rarely met again to be kept
		return at.precs[degree+2].Mul(v, integer(w))
	}
	for len(at.multiples[degree]) <= w {
		at.multiples[degree] = append(at.multiples[degree], table[*big.Float]{})
	}
	known := at.table(&at.multiples[degree][w], degree)
	if known.get(rank) == nil {
		known.set(rank, at.precs[degree+2].Mul(v, integer(w)))
	}
	return known.get(rank)
}
