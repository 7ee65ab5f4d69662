package series

import (
	"cmp"
	"slices"
)

// This file treats a series as one in its last variable, whose coefficients are series in the others.

// Last is a variable that comes after all those of a formula.
const Last = 1<<24 - 1

// split returns the power of a variable that no other in the monomial follows, and the monomial without it.
func (m monomial) split(variable int) (rest monomial, power int) {
	if m == "" {
		return m, 0
	}
	if last, power := m[len(m)-factorBytes:].first(); last == variable {
		return m[:len(m)-factorBytes], power
	}
	return m, 0
}

// Valuation returns the least power of the last variable in any term up to a degree that does not count as zero. It is
// degree + 1 if there is none.
func (s Series[T]) Valuation(variable, degree int, isZero func(T) bool) int {
	least := degree + 1
	for _, part := range s.Parts[:max(0, degree+1)] {
		for _, t := range part {
			if _, power := t.monomial.split(variable); power < least && !isZero(t.Value) {
				least = power
			}
		}
	}
	return least
}

// Divided returns s over the k-th power of its last variable, without the terms that have a lower one. The top k
// degrees of the result are not known, and are left empty.
func (s Series[T]) Divided(variable, k int) Series[T] {
	y := Series[T]{Parts: make([][]Term[T], len(s.Parts))}
	for degree := k; degree < len(s.Parts); degree++ {
		for _, t := range s.Parts[degree] {
			rest, power := t.monomial.split(variable)
			if power > k {
				rest = monomial(appendFactor([]byte(rest), variable, power-k))
			}
			if power >= k {
				y.Parts[degree-k] = append(y.Parts[degree-k], Term[T]{rest, t.Value})
			}
		}
		slices.SortFunc(y.Parts[degree-k], func(a, b Term[T]) int { return cmp.Compare(a.monomial, b.monomial) })
	}
	return y
}

// ByPower returns the coefficients of the powers of the last variable, each cut off at the given order less its power.
func (s Series[T]) ByPower(variable, order int) []Series[T] {
	coefficients := make([]Series[T], order+1)
	for j := range coefficients {
		coefficients[j].Parts = make([][]Term[T], order+1)
	}
	for degree, part := range s.Parts[:order+1] {
		for _, t := range part {
			rest, j := t.monomial.split(variable)
			coefficients[j].Parts[degree-j] = append(coefficients[j].Parts[degree-j], Term[T]{rest, t.Value})
		}
	}
	return coefficients
}

// Along returns the coefficient of each degree, of a series in one variable.
func (s Series[T]) Along() []T {
	coefficients := make([]T, len(s.Parts))
	for k, part := range s.Parts {
		if len(part) > 0 {
			coefficients[k] = part[0].Value
		}
	}
	return coefficients
}

// Fitted returns s with the order of the ring: cut off, or as the polynomial that it is.
func (r *Ring[T]) Fitted(s Series[T]) Series[T] {
	if len(s.Parts) == r.Order+1 {
		return s
	}
	y := r.Starting(*new(T), s.Constant)
	copy(y.Parts, s.Parts)
	return y
}

// WithValue returns s with another constant term.
func (r *Ring[T]) WithValue(s Series[T], value T) Series[T] {
	s.Parts = slices.Clone(s.Parts)
	s.Parts[0] = r.scalar(value)
	return s
}

// Mapped returns the series whose coefficient of each term is f of that of s, and of its degree.
func Mapped[S, T Number](s Series[S], f func(x S, degree int) T) Series[T] {
	y := Series[T]{make([][]Term[T], len(s.Parts)), s.Constant}
	for k, part := range s.Parts {
		for _, t := range part {
			if value := f(t.Value, k); !value.IsZero() {
				y.Parts[k] = append(y.Parts[k], Term[T]{t.monomial, value})
			}
		}
	}
	return y
}

// Univariate returns the series in one variable that starts with these coefficients, and ends there.
func (r *Ring[T]) Univariate(variable int, coefficients []T) Series[T] {
	y := r.Starting(coefficients[0], false)
	for k := 1; k < len(coefficients); k++ {
		if !coefficients[k].IsZero() {
			y.Parts[k] = []Term[T]{{monomial(appendFactor(nil, variable, k)), coefficients[k]}}
		}
	}
	return y
}
