// Package series computes sparse Taylor series whose coefficients are intervals. It is slow and plain, shares no
// code with package tensor, and decides nothing: where an interval is too wide for an operation, that fails.
package series

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A monomial is a string of factors by rising variable, five bytes each: the variable, then the complement of
// its power. Monomials of one degree so sort as strings in the graded order of package tensor.
type monomial string

const factorBytes = 5

func appendFactor(m []byte, variable, power int) []byte {
	return append(m, byte(variable>>16), byte(variable>>8), byte(variable), ^byte(power>>8), ^byte(power))
}

func (m monomial) first() (variable, power int) {
	return int(m[0])<<16 | int(m[1])<<8 | int(m[2]), int(^m[3])<<8 | int(^m[4])
}

func appendProduct(product []byte, a, b monomial) []byte {
	for a != "" && b != "" {
		va, pa := a.first()
		vb, pb := b.first()
		switch {
		case va < vb:
			product, a = append(product, a[:factorBytes]...), a[factorBytes:]
		case vb < va:
			product, b = append(product, b[:factorBytes]...), b[factorBytes:]
		default:
			product, a, b = appendFactor(product, va, pa+pb), a[factorBytes:], b[factorBytes:]
		}
	}
	return append(append(product, a...), b...)
}

// A Term is a monomial with its coefficient.
type Term[T any] struct {
	monomial monomial
	Value    T
}

// Variables lists the variables of the monomial, each as often as its power.
func (t Term[T]) Variables() (variables []int) {
	for m := t.monomial; m != ""; m = m[factorBytes:] {
		variable, power := m.first()
		variables = append(variables, slices.Repeat([]int{variable}, power)...)
	}
	return variables
}

// A Series is a Taylor series, cut off at the order of its Ring. Its parts are never changed once made.
type Series[T any] struct {
	Parts    [][]Term[T] // by degree: the terms that are not exactly 0, in order
	Constant bool        // it is known to be constant, also beyond the order
}

// Value returns the constant term.
func (s Series[T]) Value() (zero T) {
	if len(s.Parts[0]) == 0 {
		return zero
	}
	return s.Parts[0][0].Value
}

// Coefficient returns the coefficient of the term with these powers.
func (s Series[T]) Coefficient(powers []int) (zero T) {
	var key []byte
	degree := 0
	for variable, power := range powers {
		if power > 0 {
			key, degree = appendFactor(key, variable, power), degree+power
		}
	}
	byMonomial := func(t Term[T], m monomial) int { return cmp.Compare(t.monomial, m) }
	if i, found := slices.BinarySearchFunc(s.Parts[degree], monomial(key), byMonomial); found {
		return s.Parts[degree][i].Value
	}
	return zero
}

// A Ring is the arithmetic of series of one order. After a failure, which Err keeps, results mean nothing and
// cost next to nothing.
type Ring[T Number] struct {
	Field[T]
	Order int
	Err   error

	ctx context.Context
	one T

	// The part being collected. A short one is searched, and has no index.
	sums  []sum[T]
	index map[monomial]int
	key   []byte
}

// A sum is the coefficient Σ x[i]·y[i] of a monomial.
type sum[T any] struct {
	monomial monomial
	x, y     []T
}

// NewRing returns the arithmetic of series of this order. It fails when ctx is cancelled.
func NewRing[T Number](ctx context.Context, f Field[T], order int) *Ring[T] {
	r := &Ring[T]{Field: f, ctx: ctx, Order: order}
	r.one = r.Int(1)
	return r
}

// WithOrder returns a new ring of another order, with the same field and context.
func (r *Ring[T]) WithOrder(order int) *Ring[T] { return NewRing(r.ctx, r.Field, order) }

// Context returns that of the ring.
func (r *Ring[T]) Context() context.Context { return r.ctx }

// Must returns x, or fails with err unless an error came before.
func (r *Ring[T]) Must(x T, err error) T {
	if r.Err = cmp.Or(r.Err, err, r.ctx.Err()); r.Err != nil {
		return r.one
	}
	return x
}

// Int returns the number i.
func (r *Ring[T]) Int(i int) T { return r.Literal(interval.Int(i), bits.Len(uint(max(i, -i)))) }

func (r *Ring[T]) scalar(x T) []Term[T] {
	if x.IsZero() {
		return nil
	}
	return []Term[T]{{"", x}}
}

// Starting returns the series that has only a value, so far.
func (r *Ring[T]) Starting(value T, constant bool) Series[T] {
	s := Series[T]{make([][]Term[T], r.Order+1), constant}
	s.Parts[0] = r.scalar(value)
	return s
}

// Variable returns the series of variable i, from 0, at the given value.
func (r *Ring[T]) Variable(i int, value T) Series[T] {
	s := r.Starting(value, false)
	if r.Order > 0 {
		s.Parts[1] = []Term[T]{{monomial(appendFactor(nil, i, 1)), r.one}}
	}
	return s
}

// maxTerms bounds one part to about a gigabyte. No dense model of package tensor has as many.
const maxTerms = 1 << 22

// collect adds a·b to the part being collected.
func (r *Ring[T]) collect(a, b []Term[T]) {
	for _, s := range a {
		if r.Err = cmp.Or(r.Err, r.ctx.Err()); r.Err != nil {
			return
		}
		if len(r.sums) > maxTerms {
			r.Err = fmt.Errorf("a series of over %d terms is %w", maxTerms, tensor.ErrTooLarge)
		}
		for _, t := range b {
			const batch = 32 // factors that a sum holds at most
			into := r.sumOf(s.monomial, t.monomial)
			if len(into.x) == batch {
				into.x, into.y = append(into.x[:0], r.Dot(into.x, into.y)), append(into.y[:0], r.one)
			}
			into.x, into.y = append(into.x, s.Value), append(into.y, t.Value)
		}
	}
}

// sumOf returns the sum that belongs to the product of two monomials.
func (r *Ring[T]) sumOf(a, b monomial) *sum[T] {
	const short = 8
	r.key = appendProduct(r.key[:0], a, b)
	if len(r.sums) > short {
		if i, ok := r.index[monomial(r.key)]; ok {
			return &r.sums[i]
		}
	}
	for i := 0; len(r.sums) <= short && i < len(r.sums); i++ {
		if r.sums[i].monomial == monomial(r.key) {
			return &r.sums[i]
		}
	}
	r.sums = slices.Grow(r.sums, 1)[:len(r.sums)+1] // with the lists of an earlier part
	fresh := &r.sums[len(r.sums)-1]
	if fresh.monomial, fresh.x, fresh.y = b, fresh.x[:0], fresh.y[:0]; a != "" {
		fresh.monomial = monomial(r.key)
	}
	if len(r.sums) == short+1 {
		r.index = make(map[monomial]int, 4*short)
	}
	for i := len(r.index); len(r.sums) > short && i < len(r.sums); i++ {
		r.index[r.sums[i].monomial] = i
	}
	return fresh
}

// take returns the collected part, divided by the divisors, and starts afresh.
func (r *Ring[T]) take(divisors ...T) []Term[T] {
	part := make([]Term[T], 0, len(r.sums))
	for _, s := range r.sums {
		value := r.Dot(s.x, s.y)
		for _, divisor := range divisors {
			value = r.Must(r.Quo(value, divisor))
		}
		if !value.IsZero() {
			part = append(part, Term[T]{s.monomial, value})
		}
	}
	slices.SortFunc(part, func(a, b Term[T]) int { return cmp.Compare(a.monomial, b.monomial) })
	r.sums = r.sums[:0]
	return part
}

func (r *Ring[T]) scaled(a []Term[T], factor T) []Term[T] {
	part := slices.Clone(a)
	for i := range part {
		part[i].Value = r.Mul(part[i].Value, factor)
	}
	return part
}

// Combine returns Σ weights[i]·terms[i].
func (r *Ring[T]) Combine(weights []T, terms ...Series[T]) Series[T] {
	y := r.Starting(*new(T), true)
	for k := range y.Parts {
		for i, s := range terms {
			if !weights[i].IsZero() {
				r.collect([]Term[T]{{"", weights[i]}}, s.Parts[k])
			}
			y.Constant = y.Constant && (s.Constant || weights[i].IsZero())
		}
		y.Parts[k] = r.take()
	}
	return y
}

// Sum returns that of some series. A part that only one of them has is taken as it is.
func (r *Ring[T]) Sum(terms ...Series[T]) Series[T] {
	y := r.Starting(*new(T), !slices.ContainsFunc(terms, func(s Series[T]) bool { return !s.Constant }))
	for k := range y.Parts {
		parts := slices.DeleteFunc(num.Map(terms, func(s Series[T]) []Term[T] { return s.Parts[k] }),
			func(part []Term[T]) bool { return len(part) == 0 })
		if len(parts) == 1 {
			y.Parts[k] = parts[0]
			continue
		}
		for _, part := range parts {
			r.collect(r.scalar(r.one), part)
		}
		y.Parts[k] = r.take()
	}
	return y
}

// Product returns a·b.
func (r *Ring[T]) Product(a, b Series[T]) Series[T] {
	y := r.Starting(*new(T), a.Constant && b.Constant)
	for k := range y.Parts {
		for j := range k + 1 {
			r.collect(a.Parts[j], b.Parts[k-j])
		}
		y.Parts[k] = r.take()
	}
	return y
}

// Quotient returns a/b.
func (r *Ring[T]) Quotient(a, b Series[T]) Series[T] {
	y := r.Starting(r.Must(r.Quo(a.Value(), b.Value())), a.Constant && b.Constant)
	negative := r.Combine([]T{r.Int(-1)}, b)
	for k := 1; k <= r.Order; k++ {
		r.collect(r.scalar(r.one), a.Parts[k])
		for j := 1; j <= k; j++ {
			r.collect(negative.Parts[j], y.Parts[k-j])
		}
		y.Parts[k] = r.take(b.Value())
	}
	return y
}
