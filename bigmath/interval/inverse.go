package interval

import "github.com/crease-opt/crease/bigmath"

// Asin returns the arcsine of x, or an error if x reaches beyond ±1.
func (p Prec) Asin(x Interval) (Interval, error) {
	if !x.Inside(unit) {
		return Interval{}, outside("the argument of an arcsine")
	}
	return p.increasing(p.working().Asin, x, realLine), nil
}

// Acos returns the arccosine of x, or an error if x reaches beyond ±1.
func (p Prec) Acos(x Interval) (Interval, error) {
	low, high := x.ends()
	most, err := p.working().Acos(low)
	least := most
	if err == nil && low.Cmp(high) != 0 {
		least, err = p.working().Acos(high)
	}
	if err != nil {
		return Interval{}, outside("the argument of an arccosine")
	}
	return Hull(p.around(least), p.around(most)), nil
}

// Atan2 returns the angle of the points (x, y), or an error if they include the origin. The angle is π on the
// negative x-axis and near −π just below it, so points on both sides give all of [−π, π].
func (p Prec) Atan2(y, x Interval) (Interval, error) {
	w := p + guardBits
	arctangent := func(above, below Interval) Interval {
		ratio, _ := w.Quo(above, below) // the callers know its sign
		return w.Atan(ratio)
	}
	switch low, _ := y.ends(); {
	case x.Sign() > 0:
		return p.Round(arctangent(y, x)), nil
	case y.Sign() != 0:
		return p.Sub(w.Mul(w.Pi(), Point(bigmath.Ldexp(bigmath.Int(y.Sign()), -1))), arctangent(x, y)), nil
	case x.Sign() == 0:
		return Interval{}, outside("a point whose angle is taken")
	case low.Sign() < 0:
		return Hull(Neg(p.Pi()), p.Pi()), nil
	}
	return p.Add(w.Pi(), arctangent(y, x)), nil
}

// Asinh returns the inverse hyperbolic sine of x.
func (p Prec) Asinh(x Interval) Interval { return p.increasing(p.working().Asinh, x, realLine) }

// Acosh returns the inverse hyperbolic cosine of x, or an error if x reaches below 1.
func (p Prec) Acosh(x Interval) (Interval, error) {
	if low, _ := x.ends(); low.Cmp(one) < 0 {
		return Interval{}, outside("the argument of an inverse hyperbolic cosine")
	}
	return p.increasing(p.working().Acosh, x, Interval{zero, infinity(up)}), nil
}

// Atanh returns the inverse hyperbolic tangent of x, or an error if x reaches ±1.
func (p Prec) Atanh(x Interval) (Interval, error) {
	if !Below(Abs(x), Int(1)) {
		return Interval{}, outside("the argument of an inverse hyperbolic tangent")
	}
	return p.increasing(p.working().Atanh, x, realLine), nil
}
