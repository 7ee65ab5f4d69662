package ball

import (
	"fmt"
	"math/bits"

	"github.com/crease-opt/crease/tensor"
)

// The recurrences come from differentiating along the offset h, which multiplies the part of degree k by k.

func (r *Ring) radial(u Series) Series {
	d := r.starting(Zero, u.constant)
	for k := 1; k <= r.order; k++ {
		d.parts[k] = r.scaled(u.parts[k], Int(k))
	}
	return d
}

// integral returns the part of degree k of the y with dy = g·du, divided by sign.
func (r *Ring) integral(du, g Series, k, sign int) part {
	for j := 1; j <= k; j++ {
		r.collect(du.parts[j], g.parts[k-j])
	}
	return r.take(Int(sign * k))
}

func (r *Ring) exponential(u Series, value Ball) Series {
	y, du := r.starting(value, false), r.radial(u)
	for k := 1; k <= r.order; k++ {
		y.parts[k] = r.integral(du, y, k, 1)
	}
	return y
}

// pair returns sin u and cos u for sign −1, and sinh u and cosh u for sign 1.
func (r *Ring) pair(u Series, sign int) (s, c Series) {
	odd, even := tensor.Sin, tensor.Cos
	if sign > 0 {
		odd, even = tensor.Sinh, tensor.Cosh
	}
	s = r.starting(r.Must(r.Field.Apply(odd, u.Value())), false)
	c = r.starting(r.Must(r.Field.Apply(even, u.Value())), false)
	du := r.radial(u)
	for k := 1; k <= r.order; k++ {
		s.parts[k], c.parts[k] = r.integral(du, c, k, 1), r.integral(du, s, k, sign)
	}
	return s, c
}

// primitive returns the y with dy = du/w and the given value.
func (r *Ring) primitive(u, w Series, value Ball) Series {
	y, dy := r.starting(value, false), r.Quo(r.radial(u), w)
	for k := 1; k <= r.order; k++ {
		r.collect(scalar(One), dy.parts[k])
		y.parts[k] = r.take(Int(k))
	}
	return y
}

// Apply returns fn(u).
func (r *Ring) Apply(fn tensor.Function, u Series) Series {
	value := r.Must(r.Field.Apply(fn, u.Value()))
	if r.order == 0 || u.constant || r.Err != nil {
		return r.Constant(value)
	}
	switch fn {
	case tensor.Sqrt:
		return r.power(u, r.Field.quo(One, Int(2)), value)
	case tensor.Exp:
		return r.exponential(u, value)
	case tensor.Log:
		return r.primitive(u, u, value)
	case tensor.Atan:
		return r.primitive(u, r.Combine([]Ball{One, One}, []Series{r.Constant(One), r.Mul(u, u)}), value)
	}
	sign := -1
	if fn == tensor.Sinh || fn == tensor.Cosh || fn == tensor.Tanh {
		sign = 1
	}
	s, c := r.pair(u, sign)
	switch fn {
	case tensor.Sin, tensor.Sinh:
		return s
	case tensor.Cos, tensor.Cosh:
		return c
	}
	return r.primitive(u, r.Mul(c, c), value)
}

// PowInt returns u^n for n ≥ 0.
func (r *Ring) PowInt(u Series, n int) Series {
	y := r.Constant(One)
	for bit := bits.Len(uint(n)) - 1; bit >= 0; bit-- {
		if y = r.Mul(y, y); n>>bit&1 == 1 {
			y = r.Mul(y, u)
		}
	}
	return y
}

// Pow returns u^v, by the rules of tensor.Model.Pow.
func (r *Ring) Pow(u, v Series) Series {
	value := r.Must(r.Field.Pow(u.Value(), v.Value()))
	if r.order == 0 || u.constant && v.constant || r.Err != nil {
		return r.Constant(value)
	}
	sign := r.sign(u.Value())
	if v.constant && sign == 0 {
		n, whole, err := r.Field.Integer(v.Value())
		if r.Fail(err); whole && n.size < 31 {
			i, _ := n.Mid.Int64()
			return r.PowInt(u, int(i))
		}
	}
	switch {
	case sign == 0:
		return r.flatPower(u, v.Value())
	case v.constant:
		return r.power(u, v.Value(), value)
	case sign < 0:
		r.Fail(fmt.Errorf("a negative number to a varying power is %w", tensor.ErrNotSmooth))
	}
	return r.exponential(r.Mul(v, r.Apply(tensor.Log, u)), value)
}

// power returns u^a from its value, by u·dy = a·y·du.
func (r *Ring) power(u Series, a, value Ball) Series {
	if r.sign(u.Value()) == 0 {
		return r.flatPower(u, a)
	}
	f, y := r.Field, r.starting(value, false)
	for k := 1; k <= r.order; k++ {
		for j := 1; j <= k; j++ {
			if len(u.parts[j]) > 0 {
				r.collect(r.scaled(u.parts[j], f.Add(f.Mul(a, Int(j)), Int(j-k))), y.parts[k-j])
			}
		}
		y.parts[k] = r.take(f.Mul(u.Value(), Int(k)))
	}
	return y
}

// flatPower returns the series of u^a where u is 0: it is 0 if the power vanishes faster than the order.
func (r *Ring) flatPower(u Series, a Ball) Series {
	degree, _ := r.lead(u)
	constant := u.constant && r.sign(a) > 0
	if !constant && r.sign(r.Field.Sub(r.Field.Mul(a, Int(min(degree, r.order))), Int(r.order))) <= 0 {
		r.Fail(fmt.Errorf("a root or power of 0 is %w", tensor.ErrNotSmooth))
	}
	return r.starting(Zero, constant)
}
