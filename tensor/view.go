package tensor

import (
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// A view is a model as evaluation reads it, up to its degree. A subproblem evaluates one model many times, so all that
// is derived from it is kept.
type view struct {
	sizes  sizes
	linear bigmath.Vector // the gradient at the centre
	forms  []form         // by degree, from 2 on
}

// A form is a homogeneous part f of degree k, as lists of n forms of degree k − 1. A dense one in many variables has
// only its derivatives, packed: fetching a second matrix from memory would cost more than their extra terms.
type form struct {
	nested   func() []part // the g_i of f = Σ u_i·g_i, where g_i has no variable before i
	partials func() []part
	packed   func() *bigmath.Packed // multiplies the monomials of degree k − 1
}

func (m *Model) viewed() *view {
	m.viewOnce.Do(func() {
		m.view.sizes, m.view.linear = m.sizes(), make(bigmath.Vector, m.Dim())
		if m.Order() > 0 {
			m.view.linear = m.parts[1].dense(m.Dim())
		}
		m.view.linear = num.Map(m.view.linear, orZero)
		m.view.forms = make([]form, len(m.view.sizes))
		for k := 2; k < len(m.view.forms); k++ {
			m.view.forms[k] = m.layout.levels[k].newForm(m.parts[k])
		}
	})
	return &m.view
}

func (l *level) newForm(a part) form {
	const leastPacked = 8 // variables; fewer leave most of the vector kernel idle
	if l.layout.n < leastPacked || !a.fills(l) {
		return form{
			nested:   sync.OnceValue(func() []part { return l.nest(a) }),
			partials: sync.OnceValue(func() []part { return l.differentiate(a) }),
		}
	}
	size := l.layout.levels[l.degree-1].size()
	row := func(partial part) bigmath.Vector { return num.Map(partial.dense(size), orZero) }
	pack := func() *bigmath.Packed { return bigmath.Pack(num.Map(l.differentiate(a), row)) }
	return form{packed: sync.OnceValue(pack)}
}

// nest returns for each variable the terms of a that start with it, divided by it.
func (l *level) nest(a part) []part {
	nested, parents, start := make([]part, l.layout.n), make([]int64, len(a.ranks)), 0
	for t, rank := range a.ranks {
		var v int32
		if v, parents[t] = l.split(rank); nested[v].empty() {
			start = t
		}
		nested[v] = part{parents[start : t+1], a.values[start : t+1]}
	}
	return nested
}

// differentiate returns for each variable i the form with the coefficients α_i·c_α at α − e_i, exactly. Dividing by
// one variable keeps the order of the monomials.
func (l *level) differentiate(a part) []part {
	const powerBits = 10 // of MaxOrder
	partials := make([]part, l.layout.n)
	var beta monomial
	for t, rank := range a.ranks {
		alpha := l.monomial(rank)
		for i, f := range alpha {
			v := a.values[t]
			if f.power > 1 {
				v = bigmath.Prec(v.Prec()+powerBits).Mul(v, integer(int(f.power)))
			}
			beta = alpha.lowered(i, beta)
			partials[f.variable].push(l.layout.rank(beta, nil, l.degree-1), v)
		}
	}
	return partials
}
