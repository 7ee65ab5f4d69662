package tensor

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
)

// ErrNotSmooth reports a function that has a value at the centre but no derivatives of the order asked for,
// as sqrt has at 0. Outside a function's domain the error is [bigmath.ErrDomain] instead.
var ErrNotSmooth = errors.New("not differentiable here")

// A Model is a Taylor polynomial in the offset h from its centre, cut off at a fixed order. Only its non-zero
// terms take memory and time. It is immutable and safe for concurrent use.
//
// Operations chain. Each rounds every coefficient to the model's precision; one on two models takes the lower
// order and the higher precision. A failed operation gives a model that is 0 with [Model.Err] set, and so
// does every later operation on that model.
type Model struct {
	layout *layout
	prec   bigmath.Prec
	parts  []part // by degree, from 0 to the order
	err    error

	constant bool // the function is known to be constant, also beyond the order
	zoomed   bool // small coefficients have absolute accuracy only

	viewOnce sync.Once
	view     view
}

// failed returns the result of an operation that could not be done and has no model to take its size from.
func failed(err error) *Model {
	return &Model{layout: layoutFor(1, 0), prec: 1, parts: make([]part, 1), err: err}
}

// blank returns the zero polynomial of m's size, for the caller to fill in.
func (m *Model) blank() *Model {
	return &Model{layout: m.layout, prec: m.prec, parts: make([]part, len(m.parts)), err: m.err, constant: m.constant}
}

func (m *Model) fail(err error) *Model {
	r := m.blank()
	if r.err == nil {
		r.err = err
	}
	return r
}

// checked returns m, or a failure if a coefficient is out of range.
func (m *Model) checked() *Model {
	for _, a := range m.parts {
		if err := checkNumbers(a.values...); err != nil {
			return m.fail(err)
		}
	}
	return m
}

// Constant returns the model of the constant v in n variables.
func Constant(v *big.Float, n, order int, p bigmath.Prec) *Model {
	if err := CheckShape(n, order, p); err != nil {
		return failed(err)
	}
	m := &Model{layout: layoutFor(n, order), prec: p, parts: make([]part, order+1), constant: true}
	return m.WithValue(v)
}

// Variables returns the models of the coordinates at the centre x: entry i is x[i] + h[i].
func Variables(x bigmath.Vector, order int, p bigmath.Prec) []*Model {
	origin := Constant(zero, len(x), order, p)
	variables := make([]*Model, len(x))
	for i := range x {
		m := origin.WithValue(x[i])
		m.constant = false
		if m.err == nil && order > 0 {
			m.parts[1] = part{[]int64{int64(i)}, smallIntegers[1:2:2]}
		}
		variables[i] = m
	}
	return variables
}

// FromTensors returns the model with these derivatives at its centre; derivatives[k] has order k.
func FromTensors(derivatives []*Symmetric, p bigmath.Prec) (*Model, error) {
	if len(derivatives) == 0 {
		return nil, errors.New("no derivatives: a model needs at least its value, a tensor of order 0")
	}
	for k, t := range derivatives {
		switch {
		case t == nil || t.layout == nil:
			return nil, fmt.Errorf("derivative %d is missing", k)
		case t.order != k:
			return nil, fmt.Errorf("derivative %d has order %d", k, t.order)
		case t.Dim() != derivatives[0].Dim():
			return nil, fmt.Errorf("derivative %d has %d variables, but the value has %d",
				k, t.Dim(), derivatives[0].Dim())
		}
	}
	m := Constant(zero, derivatives[0].Dim(), len(derivatives)-1, p)
	if m.err != nil {
		return nil, m.err
	}
	m.constant = false
	for k, t := range derivatives {
		m.parts[k] = t.part()
		if err := cmp.Or(t.err, checkNumbers(m.parts[k].values...)); err != nil {
			return nil, fmt.Errorf("derivative %d: %w", k, err)
		}
	}
	if err := m.fits(p); err != nil {
		return nil, err
	}
	for k, entries := range m.parts {
		values := p.RoundVec(entries.values)
		for i, rank := range entries.ranks {
			if alpha := m.layout.levels[k].monomial(rank); len(alpha) < k {
				values[i] = p.Quo(entries.values[i], alpha.factorial())
			}
		}
		m.parts[k].values = values
	}
	return m, nil
}

// fits returns an error unless the terms of m can be held at precision p.
func (m *Model) fits(p bigmath.Prec) error {
	terms := 0
	for _, a := range m.parts {
		terms += len(a.ranks)
	}
	return checkTerms(m.Dim(), m.Order(), float64(terms), p)
}

// WithValue returns m with v in place of its value, and the same derivatives.
func (m *Model) WithValue(v *big.Float) *Model {
	if err := checkNumbers(v); err != nil || m.err != nil {
		return m.fail(err)
	}
	r := m.blank()
	copy(r.parts, m.parts)
	r.parts[0] = constantPart(m.prec.Round(v))
	return r
}

// Err returns the first error among the operations that led to m.
func (m *Model) Err() error { return m.err }

// Dim returns the number of variables.
func (m *Model) Dim() int {
	if m.layout == nil {
		return 0 // the zero Model, which a faulty oracle may return
	}
	return m.layout.n
}

// Order returns the degree at which the Taylor series is cut off.
func (m *Model) Order() int { return len(m.parts) - 1 }

// Prec returns the precision that operations on m round to.
func (m *Model) Prec() bigmath.Prec { return m.prec }

// Degree returns the highest degree with a non-zero coefficient, and 0 if there is none.
func (m *Model) Degree() int {
	k := m.Order()
	for k > 0 && m.parts[k].empty() {
		k--
	}
	return k
}

func (m *Model) value() *big.Float { return m.parts[0].only() }

// Value returns the value at the centre.
func (m *Model) Value() *big.Float { return copyOf(m.value()) }

// Gradient returns the gradient at the centre. It is zero at order 0.
func (m *Model) Gradient() bigmath.Vector {
	gradient := bigmath.Zeros(m.Dim())
	if m.Order() >= 1 {
		for i, rank := range m.parts[1].ranks {
			gradient[rank].Copy(m.parts[1].values[i])
		}
	}
	return gradient
}

// Hessian returns the Hessian at the centre. It is zero below order 2. Unlike [Model.HessianAt] it takes memory for
// all its entries.
func (m *Model) Hessian() bigmath.Matrix {
	hessian := slices.Collect(slices.Chunk(bigmath.Zeros(m.Dim()*m.Dim()), max(1, m.Dim())))
	if m.Order() < 2 {
		return hessian
	}
	for t, rank := range m.parts[2].ranks {
		factors, v := m.layout.levels[2].monomial(rank), m.parts[2].values[t]
		i, j := factors[0].variable, factors[len(factors)-1].variable
		if i == j {
			v = bigmath.Ldexp(v, 1)
		}
		hessian[i][j].Copy(v)
		hessian[j][i].Copy(v)
	}
	return hessian
}

// Derivative returns the partial derivatives of order k at the centre. It panics unless 0 ≤ k ≤ Order.
func (m *Model) Derivative(k int) *Symmetric {
	if k < 0 || k > m.Order() {
		panic(fmt.Sprintf("tensor: derivative %d of a model of order %d", k, m.Order()))
	}
	t := newSymmetric(m.layout, k, len(m.parts[k].ranks))
	for i, rank := range m.parts[k].ranks {
		t.entries.set(rank, m.prec.Mul(m.parts[k].values[i], m.layout.levels[k].monomial(rank).factorial()))
	}
	return t
}

// Terms yields the powers and the coefficient of every term up to the order, zeros included, in the graded order.
// Both belong to the caller.
func (m *Model) Terms() iter.Seq2[[]int, *big.Float] {
	return func(yield func([]int, *big.Float) bool) {
		for k, a := range m.parts {
			level := m.layout.levels[k]
			for rank := range level.count() {
				var v *big.Float
				if !a.empty() && a.ranks[0] == rank {
					v, a = a.values[0], part{a.ranks[1:], a.values[1:]}
				}
				powers := make([]int, m.Dim())
				for _, f := range level.monomial(rank) {
					powers[f.variable] = int(f.power)
				}
				if !yield(powers, copyOf(v)) {
					return
				}
			}
		}
	}
}

// Holding returns the model in which each variable that is held stays at the centre: it lacks all terms in those.
// It panics unless there is an entry for each variable.
func (m *Model) Holding(held []bool) *Model {
	if len(held) != m.Dim() {
		panic("tensor: a model needs to know of each variable whether it is held")
	}
	r, isHeld := m.blank(), func(f factor) bool { return held[f.variable] }
	for k, a := range m.parts {
		for i, rank := range a.ranks {
			if !slices.ContainsFunc(m.layout.levels[k].monomial(rank), isHeld) {
				r.parts[k].push(rank, a.values[i])
			}
		}
	}
	return r
}

// Coefficients yields the degree and the coefficient of each term that is not 0, in the graded order.
// Unlike [Model.Terms] it takes no time for the others.
func (m *Model) Coefficients() iter.Seq2[int, *big.Float] {
	return func(yield func(int, *big.Float) bool) {
		for k, a := range m.parts {
			if slices.ContainsFunc(bigmath.Clone(a.values), func(v *big.Float) bool { return !yield(k, v) }) {
				return
			}
		}
	}
}

// valuation returns the lowest degree with a non-zero coefficient, or the first beyond the order.
func (m *Model) valuation() int {
	if k := slices.IndexFunc(m.parts, func(a part) bool { return !a.empty() }); k >= 0 {
		return k
	}
	return len(m.parts)
}
