package series

import (
	"math/bits"

	"github.com/crease-opt/crease/tensor"
)

// The recurrences come from differentiating along the offset h, which multiplies the part of degree k by k.

func (r *Ring[T]) radial(u Series[T]) Series[T] {
	d := r.Starting(r.Int(0), u.Constant)
	for k := 1; k <= r.Order; k++ {
		d.Parts[k] = r.scaled(u.Parts[k], r.Int(k))
	}
	return d
}

// integral returns the part of degree k of the y with dy = g·du, divided by sign.
func (r *Ring[T]) integral(du, g Series[T], k, sign int) []Term[T] {
	for j := 1; j <= k; j++ {
		r.collect(du.Parts[j], g.Parts[k-j])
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

// pair returns sin u and cos u for sign −1, and sinh u and cosh u for sign 1.
func (r *Ring[T]) pair(u Series[T], odd, even tensor.Function, sign int) (s, c Series[T]) {
	s, c = r.Starting(r.Must(r.Apply(odd, u.Value())), false), r.Starting(r.Must(r.Apply(even, u.Value())), false)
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
		r.collect(r.scalar(r.Int(1)), dy.Parts[k])
		y.Parts[k] = r.take(r.Int(k))
	}
	return y
}

// Compose returns fn(u).
func (r *Ring[T]) Compose(fn tensor.Function, u Series[T]) Series[T] {
	value := r.Must(r.Apply(fn, u.Value()))
	if r.Order == 0 || u.Constant || r.Err != nil {
		return r.Starting(value, u.Constant)
	}
	var s, c Series[T]
	switch one := r.Int(1); fn {
	case tensor.Sqrt:
		return r.power(u, r.Must(r.Quo(one, r.Int(2))), value)
	case tensor.Exp:
		return r.exponential(u, value)
	case tensor.Log:
		return r.primitive(u, u, value)
	case tensor.Atan:
		return r.primitive(u, r.Combine([]T{one, one}, r.Starting(one, true), r.WholePower(u, 2)), value)
	case tensor.Sin, tensor.Cos, tensor.Tan:
		s, c = r.pair(u, tensor.Sin, tensor.Cos, -1)
	default:
		s, c = r.pair(u, tensor.Sinh, tensor.Cosh, 1)
	}
	switch fn {
	case tensor.Sin, tensor.Sinh:
		return s
	case tensor.Cos, tensor.Cosh:
		return c
	}
	return r.primitive(u, r.Product(c, c), value)
}

// WholePower returns u^n for n ≥ 0.
func (r *Ring[T]) WholePower(u Series[T], n int) Series[T] {
	y, power := r.Starting(r.Int(1), true), 0
	for bit := bits.Len(uint(n)) - 1; bit >= 0; bit-- {
		if y, power = r.Product(y, y), 2*power; n>>bit&1 == 1 {
			y, power = r.Product(y, u), power+1
		}
		y.Parts[0] = r.scalar(r.PowInt(u.Value(), power)) // a product of intervals forgets the sign of a square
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
