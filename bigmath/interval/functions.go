package interval

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// guardBits is how many more bits a function is evaluated with, so that the allowance for its error
// is small beside the rounding of the result.
const guardBits = 8

func (p Prec) working() bigmath.Prec { return bigmath.Prec(p + guardBits) }

// around returns the numbers within four units in the last place of y, a result at the working precision.
// The functions keep their relative accuracy next to their zeros, so a result of 0 is exact.
func (p Prec) around(y *big.Float) Interval {
	if y.Sign() == 0 {
		return Interval{}
	}
	slack := bigmath.Pow2(y.MantExp(nil) - int(p.working()) + 2)
	return outward(p.nearest().Sub(y, slack), p.nearest().Add(y, slack))
}

// valueAt encloses y, the computed value of a function at t. At t = 0 all of them are 0 or 1, exactly.
func (p Prec) valueAt(t, y *big.Float) Interval {
	if t.Sign() == 0 {
		return Interval{y, y}
	}
	return p.around(y)
}

// Pi returns an interval that holds π.
func (p Prec) Pi() Interval { return p.around(p.working().Pi()) }

// Parse returns an interval that holds the decimal number s. Its errors are those of [bigmath.Prec.Parse].
func (p Prec) Parse(s string) (Interval, error) {
	y, err := p.working().Parse(s)
	if err != nil {
		return Interval{}, err
	}
	return p.around(y), nil
}

// largestArgument is just below the largest number whose exponential is in range, 2^27·log 2.
const largestArgument = 93_000_000

// increasing returns the range over x of a function that increases on it, and whose values all lie in image.
// Where f is out of range at an end, its value at a smaller argument bounds it on one side, and image on the other.
func (p Prec) increasing(f func(*big.Float) (*big.Float, error), x, image Interval) Interval {
	return p.increasingWith(largestArgument, f, x, image)
}

// increasingWith is increasing for a function that is in range up to another largest argument.
func (p Prec) increasingWith(largest int, f func(*big.Float) (*big.Float, error), x, image Interval) Interval {
	at := func(t *big.Float) Interval {
		if y, err := f(t); err == nil {
			return p.valueAt(t, y)
		}
		nearer := bigmath.Int(t.Sign() * largest)
		y, err := f(nearer)
		switch {
		case err != nil || bigmath.Abs(t).Cmp(bigmath.Abs(nearer)) < 0:
			return image
		case t.Sign() > 0:
			return Interval{p.around(y).low, image.high}
		}
		return Interval{image.low, p.around(y).high}
	}
	low, high := x.ends()
	y := at(low)
	if low.Cmp(high) != 0 {
		y = Hull(y, at(high))
	}
	return y.within(image)
}

// within returns the part of x that lies in an image, which it meets.
func (x Interval) within(image Interval) Interval {
	low, high := x.ends()
	return Interval{bigmath.Max(low, image.low), bigmath.Min(high, image.high)}
}

var (
	one      = bigmath.Int(1)
	unit     = Interval{bigmath.Neg(one), one}
	realLine = Interval{infinity(down), infinity(up)}
)

// Exp returns eˣ.
func (p Prec) Exp(x Interval) Interval {
	if low, offsets, ok := x.narrow(); ok { // 1 ≤ eᵗ ≤ 1 + t·(1 + t) for 0 ≤ t ≤ 1
		w := p + guardBits
		return p.Mul(w.Exp(low), w.Add(Int(1), w.Mul(offsets, w.Add(Int(1), offsets))))
	}
	return p.increasing(p.working().Exp, x, Interval{zero, infinity(up)})
}

// narrow splits an x that is no point, but so narrow that one value of a function and a bound on its slope do as well
// as two values, into its lower end and the offsets from that.
func (x Interval) narrow() (low, offsets Interval, ok bool) {
	const narrowBits = 64
	a, _ := x.ends()
	width := x.Width()
	return Interval{a, a}, Interval{zero, width}, width.Sign() > 0 && width.Cmp(bigmath.Pow2(-narrowBits)) < 0
}

// Log returns the natural logarithm of x, or an error unless all of x is positive.
func (p Prec) Log(x Interval) (Interval, error) {
	if x.Sign() <= 0 {
		return Interval{}, outside("the argument of a logarithm")
	}
	return p.increasing(p.working().Log, x, realLine), nil
}

// Expm1 returns eˣ − 1.
func (p Prec) Expm1(x Interval) Interval {
	return p.increasing(p.working().Expm1, x, Interval{unit.low, infinity(up)})
}

// Log1p returns log(1 + x), or an error unless all of x is above −1.
func (p Prec) Log1p(x Interval) (Interval, error) {
	if !Below(Int(-1), x) {
		return Interval{}, outside("the argument of a logarithm")
	}
	return p.increasing(p.working().Log1p, x, realLine), nil
}

// Cbrt returns the real cube root of x. That of a short cube is exact.
func (p Prec) Cbrt(x Interval) Interval {
	if low, high := x.ends(); low.Cmp(high) == 0 {
		y, err := p.working().Cbrt(low)
		exact := 3 * p.working()
		if err == nil && exact.Mul(y, exact.Mul(y, y)).Cmp(low) == 0 {
			return p.Round(Interval{y, y})
		}
	}
	return p.increasing(p.working().Cbrt, x, realLine)
}

// Erf returns the error function of x.
func (p Prec) Erf(x Interval) Interval { return p.increasing(p.working().Erf, x, unit) }

// Erfc returns 1 − erf x.
func (p Prec) Erfc(x Interval) Interval {
	const largest = 9643 // the root of largestArgument
	mirrored := func(t *big.Float) (*big.Float, error) { return p.working().Erfc(bigmath.Neg(t)) }
	return p.increasingWith(largest, mirrored, Neg(x), Interval{zero, bigmath.Int(2)})
}

// Sinh returns the hyperbolic sine of x.
func (p Prec) Sinh(x Interval) Interval { return p.increasing(p.working().Sinh, x, realLine) }

// Cosh returns the hyperbolic cosine of x.
func (p Prec) Cosh(x Interval) Interval {
	return p.increasing(p.working().Cosh, Abs(x), Interval{one, infinity(up)})
}

// Tanh returns the hyperbolic tangent of x.
func (p Prec) Tanh(x Interval) Interval { return p.increasing(p.working().Tanh, x, unit) }

// Atan returns the arctangent of x.
func (p Prec) Atan(x Interval) Interval {
	rightAngle := bigmath.Ldexp(p.Pi().high, -1)
	return p.increasing(p.working().Atan, x, Interval{bigmath.Neg(rightAngle), rightAngle})
}

// SinCos returns the sine and the cosine of x.
func (p Prec) SinCos(x Interval) (sin, cos Interval) {
	const belowPi, aboveTwoPi = 3, 7
	if low, offsets, ok := x.narrow(); ok && x.Sign() != 0 { // no slope changes by more than the offset
		w, change := p+guardBits, Hull(offsets, Neg(offsets))
		s, c := w.SinCos(low)
		sin, cos = p.Add(s, w.Mul(offsets, w.Add(c, change))), p.Sub(c, w.Mul(offsets, w.Add(s, change)))
		return sin.within(unit), cos.within(unit)
	}
	a, b := x.ends()
	switch width := x.Width(); {
	case width.Cmp(bigmath.Int(aboveTwoPi)) > 0:
		return unit, unit
	case width.Cmp(bigmath.Int(belowPi)) > 0:
		s, c := p.SinCos(Interval{a, x.Mid()})
		sin, cos = p.SinCos(Interval{x.Mid(), b})
		return Hull(s, sin), Hull(c, cos)
	}
	sinA, cosA, err := p.working().SinCos(a)
	sinB, cosB := sinA, cosA
	if err == nil && a.Cmp(b) != 0 {
		sinB, cosB, err = p.working().SinCos(b)
	}
	if err != nil { // the angle is too large to reduce
		return unit, unit
	}
	// Over less than π a derivative has at most one zero, so its signs at the ends show an extremum inside.
	wave := func(atA, atB *big.Float, slopeA, slopeB int) Interval {
		y := Hull(p.valueAt(a, atA), p.valueAt(b, atB))
		if slopeA*slopeB < 0 {
			y = Hull(y, Int(slopeA))
		}
		return y.within(unit)
	}
	return wave(sinA, sinB, cosA.Sign(), cosB.Sign()), wave(cosA, cosB, -sinA.Sign(), -sinB.Sign())
}

// Sin returns the sine of x.
func (p Prec) Sin(x Interval) Interval {
	sin, _ := p.SinCos(x)
	return sin
}

// Cos returns the cosine of x.
func (p Prec) Cos(x Interval) Interval {
	_, cos := p.SinCos(x)
	return cos
}

// Tan returns the tangent of x, or an error if x may hold a pole.
func (p Prec) Tan(x Interval) (Interval, error) {
	const signBits Prec = 16 // the cosine is accurate relative to its size
	if signBits.Cos(x).Sign() == 0 {
		return Interval{}, outside("the argument of a tangent")
	}
	return p.increasing(p.working().Tan, x, realLine), nil
}

// Pow returns x^y, with 0⁰ = 1. An x that reaches below 0 needs a y that is one integer, and an x
// that contains 0 needs y ≥ 0. Anything else is an error.
func (p Prec) Pow(x, y Interval) (Interval, error) {
	const intBits = 31 // a whole exponent has to fit an int everywhere
	c, d := y.ends()
	whole := c.Cmp(d) == 0 && c.IsInt()
	if whole && c.MantExp(nil) <= intBits {
		n, _ := c.Int64()
		return p.PowInt(x, int(n))
	}
	if low, _ := x.ends(); low.Sign() < 0 && !whole || x.Sign() == 0 && c.Sign() < 0 {
		return Interval{}, outside("the base of a power")
	}
	w := p + guardBits + intBits // the integer part of y·log x takes bits away from its fraction
	odd := whole && int(c.MinPrec()) == c.MantExp(nil)
	return p.bySymmetry(x, odd, func(t Interval) (Interval, error) {
		if t.IsZero() {
			return Interval{zero, bigmath.Int(1 - c.Sign())}, nil
		}
		a, b := t.ends()
		log := w.increasing(w.working().Log, Interval{pick(a.Sign() > 0, a, b), b}, realLine)
		if a.Sign() == 0 {
			log.low = infinity(down)
		}
		return w.Exp(w.Mul(y, log)), nil
	})
}
