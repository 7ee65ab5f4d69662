package tensor

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// Each elementary function y = f(u) obeys a differential equation, which gives the part of y of degree k from the
// lower ones. A composition so costs about one product with u, and less the sparser u is. The value of u is
// never read here: the callers pass what depends on it.

// A chain solves dy = g·du for one degree of y at a time. The coefficient of h^α needs only the derivative
// along the first variable i of α:
//
//	α_i·y_α = Σ β_i·u_β·g_{α−β}
//
// where β starts with variable i and α − β has no earlier one. For u = Σ(a_i + h_i)² that leaves two
// products for each coefficient, however many variables there are.
type chain []part // β_i·u_β, by degree

func newChain(u *Model, sign *big.Float) chain {
	weighted := make(chain, u.Degree()+1)
	for j := 1; j < len(weighted); j++ {
		weighted[j] = u.parts[j].mapped(func(rank int64, v *big.Float) *big.Float {
			if w := int(u.layout.levels[j].first(rank).power) * sign.Sign(); w != 1 {
				return u.prec.Mul(v, integer(w))
			}
			return v
		})
	}
	return weighted
}

// solve returns the part of y of degree k, from the parts of g below k.
func (u chain) solve(c *collector, g []part, k int) part {
	levels := c.layout.levels
	c.begin(k)
	for j := 1; j <= k && j < len(u); j++ {
		rest := g[k-j]
		if j == k || c.layout.n == 1 {
			c.addProduct(u[j], j, rest)
			continue
		}
		for i, rank := range u[j].ranks {
			beta := levels[j].monomial(rank)
			for !rest.empty() && levels[k-j].first(rest.ranks[0]).variable < beta[0].variable {
				rest = part{rest.ranks[1:], rest.values[1:]}
			}
			c.addRow(u[j].values[i], beta, rest, k-j)
		}
	}
	y := c.finish()
	for i, rank := range y.ranks {
		y.values[i] = over(y.values[i], int(levels[k].first(rank).power), c.prec)
	}
	return y
}

// exponential solves dy = y·dm from the given value.
func (m *Model) exponential(value *big.Float) *Model {
	if m.err == nil && m.Dim() == 1 {
		return m.lineExponential(value)
	}
	y := m.blank().WithValue(value)
	return y.build(func(c *collector) {
		du := newChain(m, one)
		for k := 1; k < len(y.parts); k++ {
			y.parts[k] = du.solve(c, y.parts, k)
		}
	})
}

// integral solves dy = g·dm from the given value.
func (m *Model) integral(g *Model, value *big.Float) *Model {
	y := m.blankWith(g).WithValue(value)
	return y.build(func(c *collector) {
		du := newChain(m, one)
		for k := 1; k < len(y.parts); k++ {
			y.parts[k] = du.solve(c, g.parts, k)
		}
	})
}

// oscillation solves dy = z·dm and dz = sign·y·dm from the values of y and z.
func (m *Model) oscillation(value, slope, sign *big.Float) *Model {
	y := m.blank().WithValue(value)
	z := slices.Clone(y.parts)
	z[0] = constantPart(slope)
	return y.build(func(c *collector) {
		du, signed := newChain(m, one), newChain(m, sign)
		for k := 1; k < len(y.parts); k++ {
			y.parts[k] = du.solve(c, z, k)
			if k < y.Order() {
				z[k] = signed.solve(c, y.parts, k)
			}
		}
	})
}

// tangent solves dy = z·dm with z = 1 + sign·y², from the values of y and z.
func (m *Model) tangent(value, slope, sign *big.Float) *Model {
	y := m.blank().WithValue(value)
	z, twice := slices.Clone(y.parts), slices.Clone(y.parts)
	z[0], twice[0] = constantPart(slope), y.parts[0].mapped(doubled)
	return y.build(func(c *collector) {
		du := newChain(m, one)
		for k := 1; k < len(y.parts); k++ {
			y.parts[k] = du.solve(c, z, k)
			if k < y.Order() {
				twice[k] = y.parts[k].mapped(doubled)
				c.begin(k)
				c.addSquare(y.parts, twice)
				z[k] = c.finish().scaled(sign, m.prec)
			}
		}
	})
}

// primitive solves w·dy = scale·dm from the given value. By Euler's theorem the derivative along h multiplies
// the part of degree k by k, so this is one division of series.
func (m *Model) primitive(w *Model, value, scale *big.Float) *Model {
	radial := m.blank()
	for k := 1; k < len(m.parts); k++ {
		radial.parts[k] = m.parts[k].scaled(m.prec.Mul(scale, integer(k)), m.prec)
	}
	y := radial.Div(w)
	for k := 2; k < len(y.parts); k++ {
		y.parts[k] = y.parts[k].mapped(func(_ int64, v *big.Float) *big.Float { return over(v, k, m.prec) })
	}
	return y.WithValue(value)
}

// power solves u·dy = a·y·du from the given value, where u is m with the non-zero value base:
//
//	k·y_k = Σ (a·j − (k − j))·(u_j/base)·y_{k−j}
func (m *Model) power(base, a, value *big.Float) *Model {
	p := m.prec
	y := m.blank().WithValue(value)
	ratios := m.tailScaled(p.Quo(one, base), p)[:m.Degree()+1]
	return y.build(func(c *collector) {
		for k := 1; k < len(y.parts); k++ {
			c.begin(k)
			for j := 1; j <= k && j < len(ratios); j++ {
				weight := p.AddDot(integer(j-k), bigmath.Vector{a}, bigmath.Vector{integer(j)})
				c.addProduct(ratios[j].scaled(weight, p), j, y.parts[k-j])
			}
			y.parts[k] = c.finish()
			for i, v := range y.parts[k].values {
				y.parts[k].values[i] = over(v, k, p)
			}
		}
	})
}
