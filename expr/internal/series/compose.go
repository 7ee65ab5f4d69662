package series

import (
	"math/bits"

	"github.com/crease-opt/crease/tensor"
)

// The recurrences come from differentiating along the offset h, which multiplies the part of degree k by k.

func (r *Ring[T]) radial(u Series[T]) Series[T] {
	d := r.Starting(*new(T), u.Constant)
	for k := 1; k <= r.Order; k++ {
		if d.Parts[k] = u.Parts[k]; k > 1 {
			d.Parts[k] = r.scaled(u.Parts[k], r.Int(k))
		}
	}
	return d
}

// integral returns the part of degree k of the y with dy = g·du, divided by sign.
func (r *Ring[T]) integral(du, g Series[T], k, sign int) []Term[T] {
	for j := 1; j <= k; j++ {
		r.collect(du.Parts[j], g.Parts[k-j])
	}
	if sign*k == 1 {
		return r.take()
	}
	return r.take(r.Int(sign * k))
}

func (r *Ring[T]) exponential(u Series[T], value T) Series[T] {
	y, du := r.Starting(value, false), r.radial(u)
	for k := 1; k <= r.Order; k++ {
		y.Parts[k] = r.integral(du, y, k, 1)
	}
	return y
}

// pair returns sin u and cos u for sign −1, and sinh u and cosh u for sign 1, from their values.
func (r *Ring[T]) pair(u Series[T], odd, even T, sign int) (s, c Series[T]) {
	s, c = r.Starting(odd, false), r.Starting(even, false)
	du := r.radial(u)
	for k := 1; k <= r.Order; k++ {
		s.Parts[k], c.Parts[k] = r.integral(du, c, k, 1), r.integral(du, s, k, sign)
	}
	return s, c
}

// primitive returns the y with dy = du/w and the given value.
func (r *Ring[T]) primitive(u, w Series[T], value T) Series[T] {
	y, dy := r.Starting(value, false), r.Quotient(r.radial(u), w)
	for k := 1; k <= r.Order; k++ {
		r.collect(r.scalar(r.one), dy.Parts[k])
		y.Parts[k] = r.take(r.Int(k))
	}
	return y
}

// Compose returns fn(u).
func (r *Ring[T]) Compose(fn tensor.Function, u Series[T]) Series[T] {
	at := func(fn tensor.Function) T { return r.Must(r.Apply(fn, u.Value())) }
	if r.Order == 0 || u.Constant || r.Err != nil {
		return r.Starting(at(fn), u.Constant)
	}
	var s, c Series[T]
	switch one := r.one; fn {
	case tensor.Sqrt:
		return r.power(u, r.Must(r.Quo(one, r.Int(2))), at(fn))
	case tensor.Exp:
		return r.exponential(u, at(fn))
	case tensor.Log:
		return r.primitive(u, u, at(fn))
	case tensor.Atan:
		return r.primitive(u, r.Combine([]T{one, one}, r.Starting(one, true), r.WholePower(u, 2)), at(fn))
	case tensor.Sin, tensor.Cos, tensor.Tan:
		sin, cos := r.SinCos(u.Value())
		s, c = r.pair(u, sin, cos, -1)
	default:
		s, c = r.pair(u, at(tensor.Sinh), at(tensor.Cosh), 1)
	}
	switch fn {
	case tensor.Sin, tensor.Sinh:
		return s
	case tensor.Cos, tensor.Cosh:
		return c
	}
	value := at(fn) // first, since its error says more than that of the quotient
	return r.primitive(u, r.Product(c, c), value)
}

// WholePower returns u^n for n ≥ 0.
func (r *Ring[T]) WholePower(u Series[T], n int) Series[T] {
	if n == 0 {
		return r.Starting(r.one, true)
	}
	y, power := u, 1
	for bit := bits.Len(uint(n)) - 2; bit >= 0; bit-- {
		if y, power = r.square(y), 2*power; n>>bit&1 == 1 {
			y, power = r.Product(y, u), power+1
		}
		if power > 2 {
			y.Parts[0] = r.scalar(r.PowInt(u.Value(), power)) // a product of intervals forgets the sign of a square
		}
	}
	return y
}

// square returns u². Each product of two different terms is formed once.
func (r *Ring[T]) square(u Series[T]) Series[T] {
	y, two := r.Starting(r.PowInt(u.Value(), 2), u.Constant), r.Int(2)
	var doubled [][]Term[T]
	for k := 1; k <= r.Order; k++ {
		if k == 1 || k%2 == 0 {
			doubled = append(doubled, r.scaled(u.Parts[k/2], two))
		}
		for j := 0; 2*j < k; j++ {
			r.collect(doubled[j], u.Parts[k-j])
		}
		for i := 0; k%2 == 0 && i < len(u.Parts[k/2]); i++ {
			own := u.Parts[k/2][i:]
			r.collect(own[:1], own[:1])
			r.collect(doubled[k/2][i:i+1], own[1:])
		}
		y.Parts[k] = r.take()
	}
	return y
}

// Power returns u^v.
func (r *Ring[T]) Power(u, v Series[T]) Series[T] {
	value := r.Must(r.Pow(u.Value(), v.Value()))
	switch constant := u.Constant && v.Constant; {
	case r.Order == 0 || constant || r.Err != nil:
		return r.Starting(value, constant)
	case v.Constant:
		return r.power(u, v.Value(), value)
	case u.Value().Sign() <= 0:
		r.Err = tensor.ErrNotSmooth
	}
	return r.exponential(r.Product(v, r.Compose(tensor.Log, u)), value)
}

// power returns u^a from its value, by u·dy = a·y·du.
func (r *Ring[T]) power(u Series[T], a, value T) Series[T] {
	if u.Value().Sign() == 0 {
		r.Err = tensor.ErrNotSmooth
	}
	y := r.Starting(value, false)
	for k := 1; k <= r.Order; k++ {
		for j := 1; j <= k; j++ {
			if len(u.Parts[j]) > 0 {
				r.collect(r.scaled(u.Parts[j], r.Add(r.Mul(a, r.Int(j)), r.Int(j-k))), y.Parts[k-j])
			}
		}
		y.Parts[k] = r.take(r.Mul(u.Value(), r.Int(k)))
	}
	return y
}
