package series

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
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
	return r.fromRadial(r.Quotient(r.radial(u), w), value)
}

// fromRadial is the inverse of radial.
func (r *Ring[T]) fromRadial(dy Series[T], value T) Series[T] {
	y := r.Starting(value, false)
	for k := 1; k <= r.Order; k++ {
		r.collect(r.scalar(r.one), dy.Parts[k])
		y.Parts[k] = r.take(r.Int(k))
	}
	return y
}

// antiderivative returns the y with dy = sign·g·du and the given value.
func (r *Ring[T]) antiderivative(u, g Series[T], value T, sign int) Series[T] {
	y, du := r.Starting(value, false), r.radial(u)
	for k := 1; k <= r.Order; k++ {
		y.Parts[k] = r.integral(du, g, k, sign)
	}
	return y
}

// substituted returns value + Σ coefficients[k−1]·(u − its value)^k.
func (r *Ring[T]) substituted(u Series[T], value T, coefficients []T) Series[T] {
	top := r.Order // the degree of u
	for top > 1 && len(u.Parts[top]) == 0 {
		top--
	}
	y := r.Starting(value, u.Constant)
	powers := make([][][]Term[T], len(coefficients)) // powers[i][j] is the part of degree i + 1 + j of power i + 1
	for k := 1; k <= min(r.Order, top*len(coefficients)); k++ {
		first, last := (k-1)/top, min(k, len(coefficients))-1 // the powers that have a part of degree k
		for i := first; i <= last; i++ {
			part := u.Parts[k]
			if i > 0 {
				for j := max(0, k-i-top); j <= k-i-1 && j < len(powers[i-1]); j++ {
					r.collect(u.Parts[k-i-j], powers[i-1][j])
				}
				part = r.take()
			}
			powers[i] = append(powers[i], part)
		}
		for i := first; i <= last; i++ {
			r.collect(r.scalar(coefficients[i]), powers[i][k-i-1])
		}
		y.Parts[k] = r.take()
	}
	return y
}

// quadratic returns a + b·u².
func (r *Ring[T]) quadratic(a, b int, u Series[T]) Series[T] {
	return r.Combine([]T{r.Int(a), r.Int(b)}, r.Starting(r.one, true), r.square(u))
}

// over returns x/y, or fails with ErrNotSmooth if y may be 0: it is for slopes.
func (r *Ring[T]) over(x, y T) T {
	if y.Sign() == 0 {
		r.Err = cmp.Or(r.Err, tensor.ErrNotSmooth)
	}
	return r.Must(r.Quo(x, y))
}

// inverseRoot returns 1/√w.
func (r *Ring[T]) inverseRoot(w Series[T]) Series[T] {
	inverse := r.over(r.one, w.Value())
	a, value := r.over(r.one, r.Int(-2)), r.Must(r.Apply(tensor.Sqrt, inverse))
	return r.power(w, a, value, r.Mul(a, r.Mul(value, inverse)))
}

// bell returns 2·exp(−u²)/√π, the slope of the error function.
func (r *Ring[T]) bell(u Series[T]) Series[T] {
	exponent, pi := r.quadratic(0, -1, u), r.Must(r.Apply(tensor.Acos, r.Int(-1)))
	height := r.over(r.Int(2), r.Must(r.Apply(tensor.Sqrt, pi)))
	return r.exponential(exponent, r.Mul(height, r.Must(r.Apply(tensor.Exp, exponent.Value()))))
}

// logGamma returns log|Γ(u)|, but with the given value.
func (r *Ring[T]) logGamma(u Series[T], value T) Series[T] {
	if r.Err != nil {
		return u
	}
	coefficients, err := r.LgammaSeries(u.Value(), r.Order)
	return r.substituted(u, r.Must(value, err), coefficients)
}

// Angle returns atan2(y, x) from its value. Its differential is (x·dy − y·dx)/(x² + y²).
func (r *Ring[T]) Angle(y, x Series[T], value T) Series[T] {
	if constant := y.Constant && x.Constant; r.Order == 0 || constant || r.Err != nil {
		return r.Starting(value, constant)
	}
	turn := r.Combine([]T{r.one, r.Int(-1)}, r.Product(x, r.radial(y)), r.Product(y, r.radial(x)))
	return r.fromRadial(r.Quotient(turn, r.Sum(r.square(x), r.square(y))), value)
}

// Compose returns fn(u).
func (r *Ring[T]) Compose(fn tensor.Function, u Series[T]) Series[T] {
	at := func(fn tensor.Function) T { return r.Must(r.Apply(fn, u.Value())) }
	if r.Order == 0 || u.Constant || r.Err != nil {
		return r.Starting(at(fn), u.Constant)
	}
	switch fn {
	case tensor.Sin, tensor.Cos, tensor.Tan, tensor.Sinh, tensor.Cosh, tensor.Tanh:
		return r.wave(fn, u, at)
	}
	switch value := at(fn); fn { // first, since its error says more than that of a slope
	case tensor.Sqrt:
		a := r.over(r.one, r.Int(2))
		return r.power(u, a, value, r.over(a, value))
	case tensor.Cbrt:
		a := r.over(r.one, r.Int(3))
		return r.power(u, a, value, r.over(a, r.PowInt(value, 2)))
	case tensor.Exp:
		return r.exponential(u, value)
	case tensor.Expm1:
		return r.WithValue(r.exponential(u, at(tensor.Exp)), value)
	case tensor.Log:
		return r.primitive(u, u, value)
	case tensor.Log1p:
		return r.primitive(u, r.WithValue(u, r.Add(r.one, u.Value())), value)
	case tensor.Atan:
		return r.primitive(u, r.quadratic(1, 1, u), value)
	case tensor.Atanh:
		return r.primitive(u, r.quadratic(1, -1, u), value)
	case tensor.Asin:
		return r.antiderivative(u, r.inverseRoot(r.quadratic(1, -1, u)), value, 1)
	case tensor.Acos:
		return r.antiderivative(u, r.inverseRoot(r.quadratic(1, -1, u)), value, -1)
	case tensor.Asinh:
		return r.antiderivative(u, r.inverseRoot(r.quadratic(1, 1, u)), value, 1)
	case tensor.Acosh:
		return r.antiderivative(u, r.inverseRoot(r.quadratic(-1, 1, u)), value, 1)
	case tensor.Erf:
		return r.antiderivative(u, r.bell(u), value, 1)
	case tensor.Erfc:
		return r.antiderivative(u, r.bell(u), value, -1)
	case tensor.Gamma:
		return r.exponential(r.logGamma(u, value), value)
	default:
		return r.logGamma(u, value)
	}
}

// wave is Compose for the circular and hyperbolic functions, whose values it gets from at.
func (r *Ring[T]) wave(fn tensor.Function, u Series[T], at func(tensor.Function) T) Series[T] {
	var s, c Series[T]
	switch fn {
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
	if n > 2 && r.Order > 0 && len(u.Parts[1]) == 1 && !slices.ContainsFunc(u.Parts[2:], hasTerms) {
		return r.binomial(u, n)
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

func hasTerms[T any](part []Term[T]) bool { return len(part) > 0 }

// binomial returns u^n for a u that is a value v plus one linear term. Degree k has the factor C(n, k)·v^(n−k).
func (r *Ring[T]) binomial(u Series[T], n int) Series[T] {
	v, top := u.Value(), min(n, r.Order)
	factors, choices := make([]T, top+1), new(big.Int).Binomial(int64(n), int64(top))
	var power T
	for k := top; k >= 0; k-- {
		if k == top || v.Sign() == 0 { // a product of intervals forgets the sign of a square
			power = r.PowInt(v, n-k)
		} else {
			power = r.Mul(power, v)
		}
		factors[k] = r.Mul(power, r.Literal(interval.Point(new(big.Float).SetInt(choices)), choices.BitLen()))
		choices.Quo(choices.Mul(choices, big.NewInt(int64(k))), big.NewInt(int64(n-k+1)))
	}
	return r.substituted(u, factors[0], factors[1:])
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
	case v.Constant && v.Value().Sign() > 0 && u.Value().Sign() > 0:
		lower := r.Must(r.Pow(u.Value(), r.Add(v.Value(), r.Int(-1)))) // u^a/u would count the width of u twice
		return r.power(u, v.Value(), value, r.Mul(v.Value(), lower))
	case v.Constant:
		return r.power(u, v.Value(), value, r.Mul(v.Value(), r.over(value, u.Value())))
	case u.Value().Sign() <= 0:
		r.Err = tensor.ErrNotSmooth
	}
	return r.exponential(r.Product(v, r.Compose(tensor.Log, u)), value)
}

// power returns u^a from its value and its slope a·u^(a−1), by u·dy = a·y·du.
func (r *Ring[T]) power(u Series[T], a, value, slope T) Series[T] {
	y := r.Starting(value, false)
	for k := 1; k <= r.Order; k++ {
		for j := 1; j < k; j++ {
			if len(u.Parts[j]) > 0 {
				r.collect(r.scaled(u.Parts[j], r.Add(r.Mul(a, r.Int(j)), r.Int(j-k))), y.Parts[k-j])
			}
		}
		if y.Parts[k] = r.take(r.Mul(u.Value(), r.Int(k))); len(u.Parts[k]) > 0 {
			r.collect(r.scalar(r.one), y.Parts[k])
			r.collect(r.scalar(slope), u.Parts[k])
			y.Parts[k] = r.take()
		}
	}
	return y
}
