package tensor

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

var errDivision = fmt.Errorf("division by zero: %w", bigmath.ErrDomain)

// blankWith returns the zero polynomial of the size that an operation on m and o has, with their error.
func (m *Model) blankWith(o *Model) *Model {
	r := m.blank()
	switch {
	case m.err != nil:
	case o == nil:
		r.err = errors.New("a model is nil")
	case o.err != nil:
		r.err = o.err
	case m.Dim() != o.Dim():
		r.err = fmt.Errorf("models in %d and in %d variables cannot be combined", m.Dim(), o.Dim())
	default:
		r.parts = r.parts[:min(len(m.parts), len(o.parts))]
		r.prec = max(m.prec, o.prec)
		r.constant = m.constant && o.constant
	}
	return r
}

// fill sets the parts of the new model m from degree `from` on, each to the sum of what terms adds for it.
func (m *Model) fill(from int, terms func(c *collector, k int)) *Model {
	return m.build(func(c *collector) {
		for k := from; k < len(m.parts); k++ {
			c.begin(k)
			terms(c, k)
			m.parts[k] = c.finish()
		}
	})
}

// build lends a collector to work, which completes the new model m.
func (m *Model) build(work func(c *collector)) *Model {
	if m.err != nil {
		return m
	}
	c := newCollector(m.layout, m.prec)
	work(c)
	err := c.err
	c.release()
	if err != nil {
		return m.fail(err)
	}
	return m
}

// Add returns m + o.
func (m *Model) Add(o *Model) *Model { return m.addScaled(o, one) }

// Sub returns m − o.
func (m *Model) Sub(o *Model) *Model { return m.addScaled(o, minusOne) }

func (m *Model) addScaled(o *Model, s *big.Float) *Model {
	return m.blankWith(o).fill(0, func(c *collector, k int) {
		c.addScaled(m.parts[k], one)
		c.addScaled(o.parts[k], s)
	})
}

// Neg returns −m.
func (m *Model) Neg() *Model { return m.MulConst(minusOne) }

// AddConst returns m + v.
func (m *Model) AddConst(v *big.Float) *Model {
	if err := checkNumbers(v); err != nil {
		return m.fail(err)
	}
	return m.WithValue(m.prec.Add(m.value(), v))
}

// MulConst returns v·m.
func (m *Model) MulConst(v *big.Float) *Model {
	if err := checkNumbers(v); err != nil {
		return m.fail(err)
	}
	r := m.blank()
	for k, a := range m.parts {
		r.parts[k] = a.scaled(v, m.prec)
	}
	return r.checked()
}

// Mul returns m·o.
func (m *Model) Mul(o *Model) *Model {
	if m == o {
		return m.square()
	}
	r := m.blankWith(o)
	if r.err == nil && r.Dim() == 1 {
		return r.lineProduct(m.line(), o.line())
	}
	return r.fill(0, func(c *collector, k int) {
		for j := range k + 1 {
			c.addProduct(m.parts[j], j, o.parts[k-j])
		}
	})
}

func (m *Model) square() *Model {
	twice := num.Map(m.parts[:m.Order()/2+1], func(a part) part { return a.mapped(doubled) })
	return m.blank().fill(0, func(c *collector, _ int) { c.addSquare(m.parts, twice) })
}

func doubled(_ int64, v *big.Float) *big.Float { return bigmath.Ldexp(v, 1) }

// Div returns m/o.
func (m *Model) Div(o *Model) *Model {
	y := m.blankWith(o)
	if y.err != nil {
		return y
	}
	if o.value().Sign() == 0 {
		return y.fail(errDivision)
	}
	y.parts[0] = constantPart(y.prec.Quo(m.value(), o.value()))
	if y.Order() == 0 {
		return y.checked()
	}
	// o·y = m gives y_k = m_k/o_0 − Σ (o_j/o_0)·y_{k−j}, with one more division in all.
	inverse := y.prec.Quo(one, o.value())
	ratios := o.tailScaled(bigmath.Neg(inverse), y.prec)
	return y.fill(1, func(c *collector, k int) {
		c.addScaled(m.parts[k], inverse)
		for j := 1; j <= k; j++ {
			c.addProduct(ratios[j], j, y.parts[k-j])
		}
	}).checked()
}

// tailScaled returns the parts of s·(m − its value).
func (m *Model) tailScaled(s *big.Float, p bigmath.Prec) []part {
	parts := make([]part, len(m.parts))
	for j := 1; j < len(parts); j++ {
		parts[j] = m.parts[j].scaled(s, p)
	}
	return parts
}

// PowInt returns m^n. It is a product for n ≥ 0, so the value of m may have any sign; m^0 is 1.
func (m *Model) PowInt(n int) *Model {
	switch {
	case m.err != nil:
		return m
	case n < 0:
		return m.powConst(bigmath.Int(n))
	case n == 0:
		return Constant(one, m.Dim(), m.Order(), m.prec)
	}
	power := m
	for bit := bits.Len(uint(n)) - 2; bit >= 0; bit-- {
		power = power.square()
		if n>>bit&1 == 1 {
			power = power.Mul(m)
		}
	}
	return power
}

// Cmp compares the coefficients of m and o in the graded order, and returns −1, 0 or +1 for the first that differ.
func (m *Model) Cmp(o *Model) int {
	for k := range min(len(m.parts), len(o.parts)) {
		if c := m.parts[k].compare(o.parts[k]); c != 0 {
			return c
		}
	}
	return 0
}

// Abs returns m or −m, whichever is larger in the graded order.
func (m *Model) Abs() *Model {
	if k := m.valuation(); k < len(m.parts) && m.parts[k].values[0].Sign() < 0 {
		return m.Neg()
	}
	return m
}

// Max returns the largest of m and the others in the graded order: the piece that is active at the centre.
func (m *Model) Max(others ...*Model) *Model { return m.extreme(others, 1) }

// Min returns the least of m and the others in the graded order.
func (m *Model) Min(others ...*Model) *Model { return m.extreme(others, -1) }

func (m *Model) extreme(others []*Model, side int) *Model {
	best := m
	for _, o := range others {
		r := best.blankWith(o)
		if r.err != nil {
			return r
		}
		c := o.Cmp(best) * side
		if c > 0 {
			best = o
		}
		if c != 0 { // models that agree to the order may differ beyond it
			r.constant = best.constant
		}
		copy(r.parts, best.parts)
		best = r
	}
	return best
}

// Combine returns the polynomial Σ weights[i]·models[i], with the highest order among the models and one
// rounding for each coefficient. There must be at least one model. If all come from [Model.Zoom], the
// result has the accuracy described there.
func Combine(weights bigmath.Vector, models []*Model, p bigmath.Prec) *Model {
	if len(models) == 0 || len(weights) != len(models) {
		return failed(fmt.Errorf("cannot combine %d models with %d weights", len(models), len(weights)))
	}
	if err := checkNumbers(weights...); err != nil {
		return models[0].fail(err)
	}
	longest, constant, zoomed := models[0], true, true
	factors := make(bigmath.Vector, len(weights))
	for i, m := range models {
		if m.err != nil || m.Dim() != longest.Dim() {
			return longest.blankWith(m)
		}
		if m.Order() > longest.Order() {
			longest = m
		}
		if factors[i] = weights[i]; weights[i].Cmp(one) == 0 {
			factors[i] = one
		}
		constant = constant && (m.constant || weights[i].Sign() == 0)
		zoomed = zoomed && m.zoomed
	}
	r := longest.blank()
	r.prec, r.constant, r.zoomed = p, constant, zoomed
	var precs []bigmath.Prec
	if zoomed {
		precs = combinedSizes(weights, models, r.Order()).precisions(p)
	}
	return r.build(func(c *collector) {
		for k := range r.parts {
			if c.begin(k); zoomed {
				c.prec = precs[k]
			}
			var used bigmath.Vector
			var parts []part
			for i, m := range models {
				if k < len(m.parts) && factors[i].Sign() != 0 && !m.parts[k].empty() {
					used, parts = append(used, factors[i]), append(parts, m.parts[k])
				}
			}
			r.parts[k] = c.combine(used, parts)
		}
	})
}
