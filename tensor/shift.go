package tensor

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// shiftGuard covers the roundings of a shift, one for each variable.
const shiftGuard = 16

// Scale returns the polynomial u ↦ m(s·u).
func (m *Model) Scale(s *big.Float) *Model {
	if err := checkNumbers(s); err != nil {
		return m.fail(err)
	}
	r, power := m.blank(), one
	r.parts[0] = m.parts[0]
	for k := 1; k <= m.Degree(); k++ {
		power = (m.prec + shiftGuard).Mul(power, s)
		if err := checkNumbers(power); err != nil {
			return m.fail(err)
		}
		r.parts[k] = m.parts[k].scaled(power, m.prec)
	}
	return r.checked()
}

// Shift returns the polynomial u ↦ m(h + u).
func (m *Model) Shift(h bigmath.Vector) *Model {
	if err := m.checkOffset(h); err != nil {
		return m.fail(err)
	}
	r := m.blank()
	copy(r.parts, m.parts)
	return r.shift(h, slices.Repeat([]bigmath.Prec{m.prec + shiftGuard}, m.Degree()+1)).checked()
}

func (m *Model) checkOffset(h bigmath.Vector) error {
	if m.err != nil {
		return m.err
	}
	if len(h) != m.Dim() {
		return fmt.Errorf("an offset of length %d for a model in %d variables", len(h), m.Dim())
	}
	return checkNumbers(h...)
}

// Zoom returns the polynomial u ↦ (m(offset + radius·u) − base)/radius at precision p: the view that a
// trust-region subproblem has of m.
//
// The error of each coefficient is about 2^−p times the largest one. Coefficients of a degree that is small
// throughout get short mantissas, of at least 64 bits, and cost little here and in [Model.At].
func (m *Model) Zoom(offset bigmath.Vector, radius, base *big.Float, p bigmath.Prec) *Model {
	if err := errors.Join(m.checkOffset(offset), checkNumbers(radius, base), m.fits(p)); err != nil {
		return m.fail(err)
	}
	if radius.Sign() == 0 {
		return m.fail(errDivision)
	}
	// Scale first: then each degree has its final size, and the shift is by offset/radius.
	wide, reach := p, bigmath.NormInf(offset)
	if reach.Sign() != 0 {
		growth := max(reach.MantExp(nil)-radius.MantExp(nil)+1, 0) + bits.Len(uint(m.Dim()))
		wide += shiftGuard + bigmath.Prec(min(m.Degree()*growth, int(m.prec)))
	}
	precs := m.sizes().stretched(radius.MantExp(nil)).precisions(wide)
	r := m.blank()
	r.prec, r.zoomed = p, true
	power := one
	for k := 1; k < len(precs); k++ {
		r.parts[k] = m.parts[k]
		if k > 1 {
			power = (precs[k] + shiftGuard).Mul(power, radius)
			if err := checkNumbers(power); err != nil {
				return m.fail(err)
			}
			r.parts[k] = r.parts[k].scaled(power, precs[k])
		}
	}
	height := wide.Sub(m.value(), base)
	if reach.Sign() == 0 {
		r.parts[0] = constantPart(wide.Quo(height, radius))
		return r.shift(nil, precs)
	}
	inverse := wide.Quo(one, radius)
	r.parts[0] = constantPart(wide.Mul(height, inverse))
	return r.shift(wide.Scale(inverse, offset), precs)
}

// shift moves the centre of the new model m by h, and rounds it to its precision. Degree k is computed at precs[k].
// One variable after the other takes |α| products for the term h^α, but visits the zero terms too. All variables
// at once take Π(α_i + 1) products.
func (m *Model) shift(h bigmath.Vector, precs []bigmath.Prec) *Model {
	degree := len(precs) - 1
	if reach := exponentAbove(h); reach*degree > maxShiftExponent {
		return m.fail(fmt.Errorf("an offset of 2^%d at degree %d: %w", reach, degree, bigmath.ErrRange))
	}
	switch {
	case degree == 0 || isZero(h):
	case degree <= 2:
		m.shiftQuadratic(h, precs)
	case m.isSparse():
		if err := m.shiftTerms(h, precs); err != nil {
			return m.fail(err)
		}
	default:
		dense := num.Build(degree+1, func(k int) bigmath.Vector {
			return slices.Clone(m.parts[k].dense(m.layout.levels[k].size()))
		})
		for v := range h {
			m.layout.shiftVariable(dense, v, h[v], precs)
		}
		for k := range degree {
			m.parts[k] = sparsePart(dense[k])
		}
	}
	for k, a := range m.parts {
		if slices.ContainsFunc(a.values, func(v *big.Float) bool { return v.Prec() > uint(m.prec) }) {
			m.parts[k] = part{a.ranks, m.prec.RoundVec(a.values)}
		}
	}
	return m
}

// maxShiftExponent keeps the powers of an offset inside the range of big.Float.
const maxShiftExponent = 1 << 29

// shiftQuadratic shifts a polynomial of degree 1 or 2 in long dot products: the new gradient is g + H·h, and
// the value grows by the mean of the two gradients times h.
func (m *Model) shiftQuadratic(h bigmath.Vector, precs []bigmath.Prec) {
	var rise dot
	gradient := slices.Clone(m.parts[1].dense(m.Dim()))
	for i, slope := range gradient {
		rise.add(slope, h[i])
	}
	if len(precs) > 2 {
		c := newCollector(m.layout, precs[2])
		defer c.release()
		c.begin(1)
		c.room = m.Dim()
		for t, rank := range m.parts[2].ranks {
			factors := m.layout.levels[2].monomial(rank)
			i, j := factors[0].variable, factors[len(factors)-1].variable
			c.add(int64(i), m.parts[2].values[t], h[j])
			c.add(int64(j), m.parts[2].values[t], h[i])
		}
		change := c.reduce(precs[2])
		for t, i := range change.ranks {
			gradient[i] = precs[1].Add(orZero(gradient[i]), change.values[t])
			rise.add(bigmath.Ldexp(change.values[t], -1), h[i])
		}
	}
	m.parts[0], m.parts[1] = constantPart(rise.takeAdding(m.value(), precs[0])), sparsePart(gradient)
}

// isSparse reports whether shiftTerms is cheaper than a visit to each term of the top degree, or the only way.
func (m *Model) isSparse() bool {
	const visitsPerProduct = 16 // a visit to a zero is a look at a table
	products := 0.0
	for k, a := range m.parts {
		products += math.Ldexp(float64(len(a.values)), k) // Π(α_i + 1) ≤ 2^|α|
	}
	top := m.layout.levels[m.Degree()]
	return !top.listed() || CheckSize(m.Dim(), m.Degree(), m.prec) != nil ||
		visitsPerProduct*products < float64(top.size())
}

// shiftTerms multiplies out each term c·(h + u)^α, for one degree of the result after the other.
func (m *Model) shiftTerms(h bigmath.Vector, precs []bigmath.Prec) error {
	c := newCollector(m.layout, m.prec)
	defer c.release()
	var expand func(v *big.Float, kept, rest monomial, missing int32)
	expand = func(v *big.Float, kept, rest monomial, missing int32) {
		if len(rest) == 0 || c.err != nil {
			if missing == 0 && c.err == nil {
				c.add(m.layout.rank(kept, nil, c.degree), v, one)
			}
			return
		}
		f, p := rest[0], precs[c.degree]
		for k := f.power; k > 0; k-- { // v has the factor C(α, k)·h^(α−k), for u^k
			if k <= missing {
				expand(v, append(kept, factor{f.variable, k}), rest[1:], missing-k)
			}
			v = over(p.Mul(p.Mul(v, h[f.variable]), integer(int(k))), int(f.power-k+1), p)
		}
		expand(v, kept, rest[1:], missing)
	}
	for k := range len(precs) - 1 {
		c.begin(k)
		for degree := k; degree < len(precs); degree++ {
			for t, rank := range m.parts[degree].ranks {
				expand(m.parts[degree].values[t], nil, m.layout.levels[degree].monomial(rank), int32(k))
				c.flush()
			}
		}
		m.parts[k] = c.accept(c.reduce(precs[k]))
	}
	return c.err
}

// shiftVariable replaces variable v by t + v in place: c_γ gains Σ_j C(γ_v + j, j)·t^j·c_{γ + j·e_v}.
// Rising degrees read only coefficients that are still unchanged.
func (l *layout) shiftVariable(dense []bigmath.Vector, v int, t *big.Float, precs []bigmath.Prec) {
	if t.Sign() == 0 {
		return
	}
	degree := len(dense) - 1
	weights := binomialPowers(t, precs)
	raised := num.Build(degree, l.raise)
	var sum dot
	for k := range degree {
		for rank, c := range dense[k] {
			row, above := weights[l.levels[k].monomial(int64(rank)).power(v)], int32(rank)
			for j := 1; k+j <= degree; j++ {
				above = raised[k+j-1][int(above)*l.n+v]
				sum.add(dense[k+j][above], row[j])
			}
			if len(sum.xs) > 0 {
				dense[k][rank] = sum.takeAdding(orZero(c), precs[k])
			}
		}
	}
}

// binomialPowers returns the table of C(a + j, j)·t^j, by a and j, at the precision of degree a + j.
func binomialPowers(t *big.Float, precs []bigmath.Prec) bigmath.Matrix {
	degree := len(precs) - 1
	table := num.Build(degree, func(a int) bigmath.Vector { return make(bigmath.Vector, degree-a+1) })
	power := t
	for j := 1; j <= degree; j++ {
		if j > 1 {
			power = precs[j].Mul(power, t)
		}
		table[0][j] = power
		binomial := big.NewInt(1)
		for a := 1; a+j <= degree; a++ {
			binomial.Mul(binomial, big.NewInt(int64(a+j))).Quo(binomial, big.NewInt(int64(a)))
			table[a][j] = precs[a+j].Mul(power, new(big.Float).SetInt(binomial))
		}
	}
	return table
}
