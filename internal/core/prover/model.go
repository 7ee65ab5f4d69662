package prover

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/internal/core/theorem"
)

// A model holds the functions of a lifted form at a point, to second order. F comes first.
type model struct {
	p         bigmath.Prec
	values    bigmath.Vector
	gradients []bigmath.Vector
	hessians  [][]expr.Partial
}

// newModel evaluates a form at w to within 2^−bits.
func (s *search) newModel(form *expr.Lifted, w bigmath.Vector, bits int) (*model, error) {
	var m *model
	err := s.resolved(bits, func(p interval.Prec) (*big.Float, error) {
		functions, err := form.Enclose(s.ctx, theorem.Points(w...), 2, p)
		width, zero := new(big.Float), new(big.Float)
		m = &model{p: bigmath.Prec(p)}
		for _, e := range functions {
			gradient := num.Map(w, func(*big.Float) *big.Float { return zero })
			for _, d := range e.Gradient {
				gradient[d.Variables[0]], width = d.Value.Mid(), bigmath.Max(width, d.Value.Width())
			}
			m.values, width = append(m.values, e.Value.Mid()), bigmath.Max(width, e.Value.Width())
			m.gradients, m.hessians = append(m.gradients, gradient), append(m.hessians, e.Hessian)
		}
		return width, err
	})
	return m, err
}

// signed returns the weights of F and the s_j in the Lagrangian F − Σ λ_j·s_j.
func signed(lambda bigmath.Vector) bigmath.Vector {
	return append(bigmath.Vector{bigmath.Int(1)}, num.Negated(lambda)...)
}

// hessian returns that of the Lagrangian, plus Σ weights[j]·∇s_j·∇s_jᵀ.
func (m *model) hessian(lambda, weights bigmath.Vector) bigmath.Matrix {
	h := symmetric.Scalar(len(m.gradients[0]), new(big.Float))
	for j, factor := range signed(lambda) {
		for _, d := range m.hessians[j] {
			a, b := d.Variables[0], d.Variables[1]
			h[a][b] = m.p.Add(h[a][b], m.p.Mul(factor, d.Value.Mid()))
			h[b][a] = h[a][b]
		}
	}
	var left, right []bigmath.Vector
	for j, weight := range weights {
		if weight.Sign() != 0 {
			left, right = append(left, m.p.Scale(weight, m.gradients[j+1])), append(right, m.gradients[j+1])
		}
	}
	return symmetric.Update(h, left, right, m.p)
}

// curvature returns vᵀ·∇²s_j·v.
func (m *model) curvature(j int, v bigmath.Vector) *big.Float {
	sum := new(big.Float)
	for _, d := range m.hessians[j] {
		term := m.p.Mul(d.Value.Mid(), m.p.Mul(v[d.Variables[0]], v[d.Variables[1]]))
		if d.Variables[0] != d.Variables[1] {
			term = bigmath.Ldexp(term, 1)
		}
		sum = m.p.Add(sum, term)
	}
	return sum
}

// unit returns v over its length, or v if that is 0.
func unit(v bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	return p.Scale(p.Quo(bigmath.Int(1), num.OrOne(p.Norm(v))), v)
}
