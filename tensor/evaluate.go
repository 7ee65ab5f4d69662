package tensor

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// At returns the value of the polynomial at the offset u, its gradient if order ≥ 1 and its Hessian if order ≥ 2.
// Parts not asked for are nil. Equal entries of the Hessian may be one number. At panics unless u has Dim entries.
//
// For |u[i]| ≤ 1 the error is about 2^−p times the largest coefficient, and the time follows p, not Prec.
func (m *Model) At(u bigmath.Vector, order int, p bigmath.Prec,
) (value *big.Float, gradient bigmath.Vector, hessian bigmath.Matrix) {
	return newPoint([]*Model{m}, u, p).evaluate(m, order)
}

// AtAll returns the values of the models at u, and their gradients if order ≥ 1, as [Model.At] does.
// The models share the work that depends on u alone.
func AtAll(models []*Model, u bigmath.Vector, order int, p bigmath.Prec,
) (values bigmath.Vector, gradients []bigmath.Vector) {
	values = make(bigmath.Vector, len(models))
	if order >= 1 {
		gradients = make([]bigmath.Vector, len(models))
	}
	at := newPoint(models, u, p)
	for i, m := range models {
		var gradient bigmath.Vector
		if values[i], gradient, _ = at.evaluate(m, min(order, 1)); order >= 1 {
			gradients[i] = gradient
		}
	}
	return values, gradients
}

// A point evaluates polynomials one homogeneous part at a time, each at the precision that it contributes. Only
// the highest derivative asked for runs over the coefficients. The lower ones follow from Euler's theorem:
// a form f of degree k has ∇f(u)·u = k·f(u).
type point struct {
	layout *layout
	u      bigmath.Vector
	prec   bigmath.Prec
	reach  int // exponentAbove(u)

	precs     []bigmath.Prec     // of the monomials, by degree
	monomials []bigmath.Vector   // u^β by degree and rank, made on demand
	multiples [][]bigmath.Vector // w·u^β by degree, w and rank, made on demand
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
			at.precs[k] = max(at.precs[k], needed)
		}
	}
	at.monomials = make([]bigmath.Vector, len(at.precs))
	at.multiples = make([][]bigmath.Vector, len(at.precs))
	return at
}

func (at *point) precisions(m *Model) []bigmath.Prec {
	return m.dense().sizes.stretched(at.reach).precisions(at.prec)
}

// monomial returns u^β, or nil if that is 0.
func (at *point) monomial(degree int, rank int32) *big.Float {
	var v *big.Float
	switch degree {
	case 0:
		return one
	case 1:
		v = at.u[rank]
	default:
		level := at.layout.levels[degree]
		if at.monomials[degree] == nil {
			at.monomials[degree] = make(bigmath.Vector, level.size())
		}
		if v = at.monomials[degree][rank]; v == nil {
			parent := at.monomial(degree-1, level.parents[rank])
			v = at.precs[degree+1].Mul(orZero(parent), at.u[level.first(rank).variable])
			at.monomials[degree][rank] = v
		}
	}
	if v.Sign() == 0 {
		return nil
	}
	return v
}

// allMonomials returns u^β for all β of this degree.
func (at *point) allMonomials(degree int) bigmath.Vector {
	if degree == 1 {
		return at.u
	}
	if at.monomials[degree] == nil || slices.Contains(at.monomials[degree], nil) {
		for rank := range int32(at.layout.levels[degree].size()) {
			at.monomial(degree, rank)
		}
	}
	return at.monomials[degree]
}

// multiple returns w·u^β for a second derivative, or nil if that is 0.
func (at *point) multiple(w, degree int, rank int32) *big.Float {
	v := at.monomial(degree, rank)
	switch {
	case w == 1 || v == nil:
		return v
	case w >= len(smallIntegers) || len(at.u) == 1: // too rarely met again to be kept
		return at.precs[degree+2].Mul(v, integer(w))
	}
	for len(at.multiples[degree]) <= w {
		at.multiples[degree] = append(at.multiples[degree], nil)
	}
	if at.multiples[degree][w] == nil {
		at.multiples[degree][w] = make(bigmath.Vector, at.layout.levels[degree].size())
	}
	known := at.multiples[degree][w]
	if known[rank] == nil {
		known[rank] = at.precs[degree+2].Mul(v, integer(w))
	}
	return known[rank]
}

func (at *point) evaluate(m *Model, order int) (value *big.Float, gradient bigmath.Vector, hessian bigmath.Matrix) {
	n, p := len(at.u), at.prec
	view, precs := m.dense(), at.precisions(m)
	var slopes, curvatures bigmath.Vector // totals, nil for 0; the second by the rank of h_i·h_j
	var total dot
	if order >= 1 {
		slopes = make(bigmath.Vector, n)
	}
	degree := len(view.parts) - 1
	if isZero(at.u) {
		degree = min(degree, order)
	}
	// Falling degrees add the small parts first, while the sums are short.
	for k := degree; k >= 2; k-- {
		switch {
		case m.parts[k].empty():
		case order == 0:
			total.add(at.formValue(m.parts[k], k, precs[k]), one)
		default:
			var g bigmath.Vector
			if order == 1 {
				g = at.formGradient(m.partials()[k], k, precs[k])
			} else {
				h := at.formHessian(view.parts[k], k, precs[k])
				g = at.eulerGradient(h, k, precs[k])
				curvatures = accumulate(curvatures, h, precs[k])
			}
			total.add(at.eulerValue(g, k, precs[k]), one)
			slopes = accumulate(slopes, g, precs[k])
		}
	}
	if len(view.parts) > 1 {
		for i, c := range view.parts[1] {
			total.add(c, at.u[i])
		}
	}
	value = total.takeAdding(m.value(), p)
	if order >= 1 {
		gradient = finishGradient(slopes, view, p)
	}
	if order >= 2 {
		hessian = at.unpack(curvatures)
	}
	return value, gradient, hessian
}

// formValue evaluates a form as Σ_i u_i·(its terms that start with variable i, divided by u_i).
func (at *point) formValue(a part, k int, p bigmath.Prec) *big.Float {
	level := at.layout.levels[k]
	var outer dot
	for t, rank := range a.ranks {
		at.sum.add(a.values[t], at.monomial(k-1, level.parents[rank]))
		if v := level.first(rank).variable; t+1 == len(a.ranks) || level.first(a.ranks[t+1]).variable != v {
			outer.add(at.sum.take(p), at.u[v])
		}
	}
	return outer.take(p)
}

// formGradient evaluates the derivatives of a form of degree k.
func (at *point) formGradient(partials []part, k int, p bigmath.Prec) bigmath.Vector {
	g := make(bigmath.Vector, len(partials))
	for i, a := range partials {
		if len(a.values) == at.layout.levels[k-1].size() {
			g[i] = p.Dot(a.values, at.allMonomials(k-1))
			continue
		}
		for t, beta := range a.ranks {
			at.sum.add(a.values[t], at.monomial(k-1, beta))
		}
		g[i] = at.sum.take(p)
	}
	return g
}

// formHessian returns the second derivatives of a form, by the rank of h_i·h_j. They are new numbers.
func (at *point) formHessian(c bigmath.Vector, k int, p bigmath.Prec) bigmath.Vector {
	n, below := len(at.u), at.layout.levels[k-2]
	once, twice := at.layout.raise(k-2), at.layout.raise(k-1)
	h := make(bigmath.Vector, 0, n*(n+1)/2)
	for i := range n {
		for j := i; j < n; j++ {
			for beta := range int32(below.size()) {
				if v := c[twice[int(once[int(beta)*n+i])*n+j]]; v != nil {
					factors := below.monomial(beta)
					wi, wj := factors.power(i)+1, factors.power(j)+1
					if i == j {
						wj++
					}
					at.sum.add(v, at.multiple(wi*wj, k-2, beta))
				}
			}
			h = append(h, at.sum.take(p))
		}
	}
	return h
}

func (at *point) eulerGradient(h bigmath.Vector, k int, p bigmath.Prec) bigmath.Vector {
	n, raised := len(at.u), at.layout.raise(1)
	g := make(bigmath.Vector, n)
	for i := range g {
		for j, rank := range raised[i*n : (i+1)*n] {
			at.sum.add(h[rank], at.u[j])
		}
		if g[i] = at.sum.take(p); g[i] != nil {
			g[i] = over(g[i], k-1, p)
		}
	}
	return g
}

func (at *point) eulerValue(g bigmath.Vector, k int, p bigmath.Prec) *big.Float {
	for i, v := range g {
		at.sum.add(v, at.u[i])
	}
	return over(at.sum.takeAdding(zero, p), k, p)
}

// accumulate adds terms to total, which may be nil, and returns it. In both, nil stands for 0.
func accumulate(total, terms bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	if total == nil {
		return terms
	}
	for i, v := range terms {
		if total[i] == nil {
			total[i] = v
		} else if v != nil {
			total[i] = p.Add(total[i], v)
		}
	}
	return total
}

// finishGradient adds the linear coefficients to the slopes of the higher degrees, in place.
func finishGradient(slopes bigmath.Vector, view *denseView, p bigmath.Prec) bigmath.Vector {
	for i, slope := range slopes {
		linear := zero
		if len(view.parts) > 1 {
			linear = orZero(view.parts[1][i])
		}
		if slope == nil {
			slopes[i] = p.Round(linear)
		} else {
			slopes[i] = p.Add(linear, slope)
		}
	}
	return slopes
}

// unpack turns second derivatives by rank, or nil, into a matrix.
func (at *point) unpack(packed bigmath.Vector) bigmath.Matrix {
	n := len(at.u)
	entries, nought := make(bigmath.Vector, n*n), new(big.Float)
	hessian := make(bigmath.Matrix, n)
	rank := 0
	for i := range n {
		for j := i; j < n; j++ {
			v := nought
			if packed != nil && packed[rank] != nil {
				v = packed[rank]
			}
			entries[i*n+j], entries[j*n+i] = v, v
			rank++
		}
		hessian[i] = entries[i*n : (i+1)*n : (i+1)*n]
	}
	return hessian
}
