package ball

import (
	"cmp"
	"context"
	"maps"
	"slices"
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

type term struct {
	monomial monomial
	value    Ball
}

// A part holds the terms of one degree that are not exactly 0, in order.
type part []term

func scalar(b Ball) part {
	if b.IsExactZero() {
		return nil
	}
	return part{{"", b}}
}

// A Series is a Taylor series, cut off at the order of its Ring.
type Series struct {
	parts    []part // by degree
	constant bool   // known to be constant, also beyond the order
}

// Value returns the constant term.
func (s Series) Value() Ball {
	if len(s.parts[0]) == 0 {
		return Zero
	}
	return s.parts[0][0].value
}

// Coefficient returns the coefficient of the term with these powers.
func (s Series) Coefficient(powers []int) Ball {
	var key []byte
	degree := 0
	for variable, power := range powers {
		if power > 0 {
			key, degree = appendFactor(key, variable, power), degree+power
		}
	}
	terms := s.parts[degree]
	i, found := slices.BinarySearchFunc(terms, monomial(key), func(t term, m monomial) int { return cmp.Compare(t.monomial, m) })
	if !found {
		return Zero
	}
	return terms[i].value
}

// A Ring is the arithmetic of series in one attempt at a computation. After a failure, which Err keeps,
// results mean nothing and cost next to nothing.
type Ring struct {
	Field Field
	Err   error

	ctx   context.Context
	order int
	sums  map[monomial]*Ball // the part being collected
	key   []byte
}

// NewRing returns the arithmetic of series of this order. It fails when ctx is cancelled.
func NewRing(ctx context.Context, f Field, order int) *Ring {
	return &Ring{Field: f, ctx: ctx, order: order, sums: map[monomial]*Ball{}}
}

// Fail records err, unless it is nil or an error came before.
func (r *Ring) Fail(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// Must returns b, or fails with err.
func (r *Ring) Must(b Ball, err error) Ball {
	if r.Fail(cmp.Or(err, b.Check(), r.ctx.Err())); r.Err != nil {
		return One
	}
	return b
}

func (r *Ring) sign(b Ball) int {
	sign, err := r.Field.Sign(b)
	r.Fail(err)
	return sign
}

// Constant returns the series of a constant.
func (r *Ring) Constant(b Ball) Series { return r.starting(b, true) }

func (r *Ring) starting(value Ball, constant bool) Series {
	s := Series{make([]part, r.order+1), constant}
	s.parts[0] = scalar(value)
	return s
}

// Variable returns the series of variable i, from 0, at the given value.
func (r *Ring) Variable(i int, value Ball) Series {
	s := r.starting(value, false)
	if r.order > 0 {
		s.parts[1] = part{{monomial(appendFactor(nil, i, 1)), One}}
	}
	return s
}

// collect adds a·b to the part being collected.
func (r *Ring) collect(a, b part) {
	for _, s := range a {
		if r.Fail(r.ctx.Err()); r.Err != nil {
			return
		}
		for _, t := range b {
			r.key = appendProduct(r.key[:0], s.monomial, t.monomial)
			product := r.Field.Mul(s.value, t.value)
			if sum := r.sums[monomial(r.key)]; sum != nil {
				*sum = r.Field.Add(*sum, product)
			} else {
				r.sums[monomial(r.key)] = new(product)
			}
		}
	}
}

// take returns the collected part divided by a number that excludes zero, and starts afresh.
func (r *Ring) take(divisor Ball) (result part) {
	if len(r.sums) == 0 {
		return nil
	}
	for _, m := range slices.Sorted(maps.Keys(r.sums)) {
		value := *r.sums[m]
		if divisor != One && r.Err == nil {
			value = r.Field.quo(value, divisor)
		}
		if r.Fail(value.Check()); r.Err == nil && !value.IsExactZero() {
			result = append(result, term{m, value})
		}
	}
	clear(r.sums)
	return result
}

func (r *Ring) scaled(a part, factor Ball) part {
	if factor.IsExactZero() {
		return nil
	}
	result := slices.Clone(a)
	for i := range result {
		result[i].value = r.Field.Mul(result[i].value, factor)
	}
	return result
}

// Combine returns Σ weights[i]·terms[i].
func (r *Ring) Combine(weights []Ball, terms []Series) Series {
	y := r.Constant(Zero)
	for k := range y.parts {
		for i, s := range terms {
			r.collect(scalar(weights[i]), s.parts[k])
			y.constant = y.constant && (s.constant || weights[i].IsExactZero())
		}
		y.parts[k] = r.take(One)
	}
	return y
}

// Mul returns a·b.
func (r *Ring) Mul(a, b Series) Series {
	y := r.starting(Zero, a.constant && b.constant)
	for k := range y.parts {
		for j := range k + 1 {
			r.collect(a.parts[j], b.parts[k-j])
		}
		y.parts[k] = r.take(One)
	}
	return y
}

// Quo returns a/b.
func (r *Ring) Quo(a, b Series) Series {
	y := r.starting(r.Must(r.Field.Quo(a.Value(), b.Value())), a.constant && b.constant)
	negative := r.Neg(b)
	for k := 1; k <= r.order; k++ {
		r.collect(scalar(One), a.parts[k])
		for j := 1; j <= k; j++ {
			r.collect(negative.parts[j], y.parts[k-j])
		}
		y.parts[k] = r.take(b.Value())
	}
	return y
}

// Neg returns −a.
func (r *Ring) Neg(a Series) Series { return r.Combine([]Ball{Int(-1)}, []Series{a}) }

// lead returns the degree and the sign of the first term that can be told from zero, or order + 1 and 0.
func (r *Ring) lead(a Series) (degree, sign int) {
	for k, terms := range a.parts {
		for _, t := range terms {
			if sign := r.sign(t.value); sign != 0 {
				return k, sign
			}
		}
	}
	return r.order + 1, 0
}

// Extreme returns the larger of a and b in the graded order if side is 1, and the lesser if it is −1.
func (r *Ring) Extreme(a, b Series, side int) Series {
	_, sign := r.lead(r.Combine([]Ball{One, Int(-1)}, []Series{a, b}))
	switch sign * side {
	case -1:
		return b
	case 0:
		a.constant = a.constant && b.constant
	}
	return a
}
