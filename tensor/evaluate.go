package tensor

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// At returns the value of the polynomial at the offset u, its gradient if order ≥ 1 and its Hessian if order ≥ 2.
// Parts not asked for are nil. Equal entries of the Hessian may be one number. At panics unless u has Dim entries.
//
// For |u[i]| ≤ 1 the error is about 2^−p times the largest coefficient, and the time follows p, not Prec.
func (m *Model) At(u bigmath.Vector, order int, p bigmath.Prec,
) (value *big.Float, gradient bigmath.Vector, hessian bigmath.Matrix) {
	at := newPoint([]*Model{m}, u, p).afresh()
	if value, gradient = at.evaluate(m, order); order >= 2 {
		hessian = slices.Collect(slices.Chunk(slices.Repeat(bigmath.Zeros(1), len(u)*len(u)), len(u)))
		for place, v := range m.entries(at.hessian(m)) {
			hessian[place[0]][place[1]], hessian[place[1]][place[0]] = v, v
		}
	}
	return value, gradient, hessian
}

// AtAll returns the values of the models at u, and their gradients if order ≥ 1, as [Model.At] does.
// The models share the work that depends on u alone. Large ones are spread over the cores, with the same results.
func AtAll(models []*Model, u bigmath.Vector, order int, p bigmath.Prec,
) (values bigmath.Vector, gradients []bigmath.Vector) {
	values = make(bigmath.Vector, len(models))
	if order >= 1 {
		gradients = make([]bigmath.Vector, len(models))
	}
	at := newPoint(models, u, p)
	share(len(models), at.terms, func() func(int) {
		own := at.afresh()
		return func(i int) {
			var gradient bigmath.Vector
			if values[i], gradient = own.evaluate(models[i], order); order >= 1 {
				gradients[i] = gradient
			}
		}
	})
	return values, gradients
}

// A point evaluates polynomials one homogeneous part at a time, each at the precision that it contributes. Where
// it has the gradient, the value follows from Euler's theorem: a form f of degree k has ∇f(u)·u = k·f(u).
type point struct {
	layout *layout
	u      bigmath.Vector
	prec   bigmath.Prec
	reach  int // exponentAbove(u)

	terms     int                   // of all its models
	precs     []bigmath.Prec        // of the monomials, by degree
	monomials []table[*big.Float]   // u^β by degree, made on demand
	all       []bigmath.Vector      // the same in full
	multiples [][]table[*big.Float] // w·u^β by degree and w, made on demand
	sum       dot
}

func newPoint(models []*Model, u bigmath.Vector, p bigmath.Prec) *point {
	at := &point{u: u, prec: p, reach: exponentAbove(u)}
	for _, m := range models {
		if len(u) != m.Dim() {
			panic(fmt.Sprintf("tensor: a point of length %d for a model in %d variables", len(u), m.Dim()))
		}
		for k, needed := range at.precisions(m) {
			if k == len(at.precs) {
				at.precs, at.layout = append(at.precs, 0), m.layout
			}
			at.precs[k], at.terms = max(at.precs[k], needed), at.terms+len(m.parts[k].ranks)
		}
	}
	return at
}

// afresh returns the point with empty tables, for one goroutine to evaluate at.
func (at point) afresh() *point {
	at.monomials = make([]table[*big.Float], len(at.precs))
	at.all = make([]bigmath.Vector, len(at.precs))
	at.multiples = make([][]table[*big.Float], len(at.precs))
	return &at
}

func (at *point) precisions(m *Model) []bigmath.Prec {
	return m.viewed().sizes.stretched(at.reach).precisions(at.prec)
}

// monomial returns u^β, or nil if that is 0.
func (at *point) monomial(degree int, rank int64) *big.Float {
	var v *big.Float
	switch degree {
	case 0:
		return one
	case 1:
		v = at.u[rank]
	default:
		known := at.table(&at.monomials[degree], degree)
		if v = known.get(rank); v == nil {
			variable, parent := at.layout.levels[degree].split(rank)
			v = at.precs[degree+1].Mul(orZero(at.monomial(degree-1, parent)), at.u[variable])
			known.set(rank, v)
		}
	}
	if v.Sign() == 0 {
		return nil
	}
	return v
}

// table returns t, which it makes on its first use.
func (at *point) table(t *table[*big.Float], degree int) *table[*big.Float] {
	if !t.made() {
		*t = newTable[*big.Float](at.layout.levels[degree], at.terms)
	}
	return t
}

// allMonomials returns u^β for all β of a degree that has no more of them than a few times the terms of a model.
func (at *point) allMonomials(degree int) bigmath.Vector {
	if degree == 1 {
		return at.u
	}
	if at.all[degree] == nil {
		at.all[degree] = num.Build(int(at.layout.levels[degree].count()), func(rank int) *big.Float {
			return orZero(at.monomial(degree, int64(rank)))
		})
	}
	return at.all[degree]
}

// degree returns the highest degree of m that counts in its derivatives of the given order.
func (at *point) degree(m *Model, order int) int {
	if isZero(at.u) {
		return min(m.Degree(), order)
	}
	return m.Degree()
}

func (at *point) evaluate(m *Model, order int) (value *big.Float, gradient bigmath.Vector) {
	view, precs := m.viewed(), at.precisions(m)
	var slopes bigmath.Vector
	var total dot
	// Falling degrees add the small parts first, while the sums are short.
	for k := at.degree(m, 1); k >= 2; k-- {
		form, p := view.forms[k], precs[k]
		var g bigmath.Vector
		switch {
		case m.parts[k].empty():
			continue
		case form.packed != nil:
			g = p.MulPacked(form.packed(), at.allMonomials(k-1))
		case order == 0:
			total.add(p.AddDot(zero, at.apply(form.nested(), k-1, p), at.u), one)
			continue
		default:
			g = at.apply(form.partials(), k-1, p)
		}
		if total.add(over(p.AddDot(zero, g, at.u), k, p), one); order > 0 {
			slopes = accumulate(slopes, g, p)
		}
	}
	total.xs, total.ys = append(total.xs, view.linear...), append(total.ys, at.u...)
	value = total.takeAdding(m.value(), at.prec)
	switch {
	case order == 0:
		return value, nil
	case slopes == nil:
		return value, at.prec.RoundVec(view.linear)
	}
	return value, at.prec.AddVec(view.linear, slopes)
}

// apply evaluates a form of the given degree for each variable.
func (at *point) apply(forms []part, degree int, p bigmath.Prec) bigmath.Vector {
	return num.Map(forms, func(a part) *big.Float {
		if int64(len(a.ranks)) == at.layout.levels[degree].count() {
			return p.Dot(a.values, at.allMonomials(degree))
		}
		for t, beta := range a.ranks {
			at.sum.add(a.values[t], at.monomial(degree, beta))
		}
		return orZero(at.sum.take(p))
	})
}

// accumulate adds terms to total, which may be nil, and returns it. It leaves an entry as it is beside the shared zero.
func accumulate(total, terms bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	if total == nil {
		return terms
	}
	for i, v := range terms {
		if total[i] == zero {
			total[i] = v
		} else if v != zero {
			total[i] = p.Add(total[i], v)
		}
	}
	return total
}
