package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/sparse"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A model holds the functions of a lifted form at a point, to second order. F comes first.
type model struct {
	p      bigmath.Prec
	size   int // of w
	values bigmath.Vector

	// The gradient of function j has the entries slopes[j] for the variables supports[j].
	supports [][]int
	slopes   []bigmath.Vector
	hessians [][]curve

	shape *sparse.Shape // of the Hessian of any Lagrangian, plus any Σ weight·∇s_j·∇s_jᵀ
}

// A curve is an entry in the upper triangle of a Hessian.
type curve struct {
	at    [2]int
	value *big.Float
}

// newModel evaluates a form at w to within 2^−bits.
func (s *search) newModel(form *expr.Lifted, w bigmath.Vector, bits int) (*model, error) {
	return s.modelWith(nil, form, w, bits)
}

// modelWith is newModel with the Hessians of a point nearby, unless those are nil.
func (s *search) modelWith(hessians [][]curve, form *expr.Lifted, w bigmath.Vector, bits int) (*model, error) {
	order := 2
	if hessians != nil {
		order = 1
	}
	var m *model
	err := s.resolved(bits, func(p interval.Prec) (*big.Float, error) {
		functions, err := form.Enclose(s.ctx, theorem.Points(w...), order, p)
		width := new(big.Float)
		middle := func(x interval.Interval) *big.Float {
			width = bigmath.Max(width, x.Width())
			return x.Mid()
		}
		m = &model{p: bigmath.Prec(p), size: len(w)}
		for _, e := range functions {
			m.values = append(m.values, middle(e.Value))
			m.supports = append(m.supports, num.Map(e.Gradient, func(d expr.Partial) int { return d.Variables[0] }))
			m.slopes = append(m.slopes, num.Map(e.Gradient, func(d expr.Partial) *big.Float { return middle(d.Value) }))
			m.hessians = append(m.hessians, num.Map(e.Hessian, func(d expr.Partial) curve {
				return curve{[2]int(d.Variables), d.Value.Mid()}
			}))
		}
		return width, err
	})
	if err == nil {
		if hessians != nil {
			m.hessians = hessians
		}
		entries := num.Map(slices.Concat(m.hessians...), func(c curve) [2]int { return c.at })
		m.shape, err = sparse.NewShape(len(w), entries, m.supports[1:])
	}
	return m, err
}

// signed returns the weights of F and the s_j in the Lagrangian F − Σ λ_j·s_j.
func signed(lambda bigmath.Vector) bigmath.Vector {
	return append(bigmath.Vector{bigmath.Int(1)}, num.Negated(lambda)...)
}

// curves returns the entries of the Hessian of Σ weights[j]·function j, in the order of the shape.
func (m *model) curves(weights bigmath.Vector) (entries bigmath.Vector) {
	for j, hessian := range m.hessians {
		for _, c := range hessian {
			entries = append(entries, m.p.Mul(weights[j], c.value))
		}
	}
	return entries
}

// matrix returns the one with those entries, plus Σ weights[j]·∇s_j·∇s_jᵀ.
func (m *model) matrix(curves, weights bigmath.Vector) *sparse.Matrix[*big.Float] {
	return sparse.Assemble(m.shape, sparse.Big{Prec: m.p}, curves, weights, m.slopes[1:])
}

// slope returns the derivative of function j along v.
func (m *model) slope(j int, v bigmath.Vector) *big.Float {
	return m.p.Dot(m.slopes[j], num.Map(m.supports[j], func(i int) *big.Float { return v[i] }))
}

// rates returns the derivatives of all functions along v.
func (m *model) rates(v bigmath.Vector) bigmath.Vector {
	return num.Build(len(m.values), func(j int) *big.Float { return m.slope(j, v) })
}

// gradient returns that of the Lagrangian.
func (m *model) gradient(lambda bigmath.Vector) bigmath.Vector {
	weights, slopes := make([]bigmath.Vector, m.size), make([]bigmath.Vector, m.size)
	for j, weight := range signed(lambda) {
		for a, i := range m.supports[j] {
			weights[i], slopes[i] = append(weights[i], weight), append(slopes[i], m.slopes[j][a])
		}
	}
	return num.Build(m.size, func(i int) *big.Float { return m.p.Dot(weights[i], slopes[i]) })
}

// curved reports whether the multipliers have any say in the curvature.
func (m *model) curved() bool {
	return slices.ContainsFunc(m.hessians[1:], func(h []curve) bool { return len(h) > 0 })
}

// curvature returns vᵀ·∇²s_j·v.
func (m *model) curvature(j int, v bigmath.Vector) *big.Float {
	sum := new(big.Float)
	for _, c := range m.hessians[j] {
		term := m.p.Mul(c.value, m.p.Mul(v[c.at[0]], v[c.at[1]]))
		if c.at[0] != c.at[1] {
			term = bigmath.Ldexp(term, 1)
		}
		sum = m.p.Add(sum, term)
	}
	return sum
}

// denseSize is the most entries of w for which the dense methods are used. They take its cube in time, and in return
// tell sizes apart all the way down to the error of the point.
const denseSize = 128

func (m *model) small() bool { return m.size <= denseSize }

// denseGradients returns the gradients of all functions, with their zeros.
func (m *model) denseGradients() []bigmath.Vector {
	return num.Build(len(m.values), func(j int) bigmath.Vector {
		gradient := filled(m.size, new(big.Float))
		for a, i := range m.supports[j] {
			gradient[i] = m.slopes[j][a]
		}
		return gradient
	})
}

// denseHessian returns that of the Lagrangian, plus Σ weights[j]·∇s_j·∇s_jᵀ.
func (m *model) denseHessian(lambda, weights bigmath.Vector) bigmath.Matrix {
	h, entries := symmetric.Scalar(m.size, new(big.Float)), m.curves(signed(lambda))
	for k, c := range slices.Concat(m.hessians...) {
		a, b := c.at[0], c.at[1]
		h[a][b] = m.p.Add(h[a][b], entries[k])
		h[b][a] = h[a][b]
	}
	var left, right []bigmath.Vector
	for j, gradient := range m.denseGradients()[1:] {
		if weights[j].Sign() != 0 {
			left, right = append(left, m.p.Scale(weights[j], gradient)), append(right, gradient)
		}
	}
	return symmetric.Update(h, left, right, m.p)
}

func filled(n int, x *big.Float) bigmath.Vector { return slices.Repeat(bigmath.Vector{x}, n) }

// unit returns v over its length, or v if that is 0.
func unit(v bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	return p.Scale(p.Quo(bigmath.Int(1), num.OrOne(p.Norm(v))), v)
}
