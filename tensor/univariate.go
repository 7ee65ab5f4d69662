package tensor

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// In one variable a coefficient of a product is a dot product of two plain slices, one of them reversed.
// At low precision that halves the time, so the two commonest operations go this way.

// line returns the coefficients of a model in one variable, up to its degree.
func (m *Model) line() bigmath.Vector { return num.Map(m.parts[:m.Degree()+1], part.only) }

// fillLine completes the new model m with coefficient(k) for rising k. That may read the earlier ones, latest first.
func (m *Model) fillLine(coefficient func(k int, earlier bigmath.Vector) *big.Float) *Model {
	reversed := make(bigmath.Vector, len(m.parts))
	for k := range m.parts {
		at := m.Order() - k
		reversed[at] = coefficient(k, reversed[at+1:])
		if err := checkNumbers(reversed[at]); err != nil {
			return m.fail(err)
		}
		if reversed[at].Sign() != 0 {
			m.parts[k] = part{rankZero, reversed[at : at+1 : at+1]}
		}
	}
	return m
}

// lineProduct completes the new model m as the product of a and b.
func (m *Model) lineProduct(a, b bigmath.Vector) *Model {
	slices.Reverse(b)
	return m.fillLine(func(k int, _ bigmath.Vector) *big.Float {
		from, to := max(k+1-len(b), 0), min(k+1, len(a))
		if from >= to {
			return zero
		}
		return m.prec.Dot(a[from:to], b[len(b)-1-k+from:])
	})
}

// lineExponential is exponential in one variable: k·y_k = Σ j·m_j·y_{k−j}.
func (m *Model) lineExponential(value *big.Float) *Model {
	p, slopes := m.prec, m.line()[1:]
	for j := 2; j <= len(slopes); j++ {
		slopes[j-1] = p.Mul(slopes[j-1], integer(j))
	}
	return m.blank().fillLine(func(k int, earlier bigmath.Vector) *big.Float {
		if k == 0 {
			return value
		}
		return over(p.Dot(slopes[:min(k, len(slopes))], earlier), k, p)
	})
}
