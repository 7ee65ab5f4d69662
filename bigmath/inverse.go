package bigmath

import (
	"fmt"
	"math/big"
)

// Each inverse function is an arctangent or a logarithm, of an expression in which nothing cancels.

// Atan2 returns the angle of the point (x, y), which lies in (−π, π]. The origin gives [ErrDomain].
func (p Prec) Atan2(y, x *big.Float) (*big.Float, error) {
	p = max(p.orThatOf(y), p.orThatOf(x))
	if err := checkRanges(y, x); err != nil {
		return nil, err
	}
	if x.Sign() == 0 && y.Sign() == 0 {
		return nil, fmt.Errorf("the angle of the origin is %w", ErrDomain)
	}
	return checked(p.Round(p.working().angle(y, x)))
}

func (p Prec) angle(y, x *big.Float) *big.Float {
	if Abs(y).Cmp(Abs(x)) > 0 {
		return p.Sub(p.Quo(p.pi(), Int(2*y.Sign())), p.atan(p.Quo(x, y)))
	}
	acute := p.atan(p.Quo(y, x))
	switch {
	case x.Sign() > 0:
		return acute
	case y.Sign() < 0:
		return p.Sub(acute, p.pi())
	}
	return p.Add(acute, p.pi())
}

// Asin returns the arcsine of x, or [ErrDomain] if |x| > 1.
func (p Prec) Asin(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	cos, err := p.working().otherLeg(x)
	if err != nil {
		return nil, err
	}
	return p.Atan2(x, cos)
}

// Acos returns the arccosine of x, or [ErrDomain] if |x| > 1.
func (p Prec) Acos(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	sin, err := p.working().otherLeg(x)
	if err != nil {
		return nil, err
	}
	return p.Atan2(sin, x)
}

// otherLeg returns √(1 − x²).
func (p Prec) otherLeg(x *big.Float) (*big.Float, error) {
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	if Abs(x).Cmp(one) > 0 {
		return nil, fmt.Errorf("a sine or cosine beyond ±1 is %w", ErrDomain)
	}
	return p.Root(p.Mul(p.Sub(one, x), p.Add(one, x))), nil
}

// Asinh returns the inverse hyperbolic sine of x.
func (p Prec) Asinh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	w := p.working()
	square := w.Mul(x, x) // |x| + √(1 + x²) = 1 + |x| + x²/(1 + √(1 + x²))
	y := w.logOnePlus(w.Add(Abs(x), w.Quo(square, w.Add(one, w.Root(w.Add(one, square))))))
	return checked(p.Mul(y, Int(x.Sign())))
}

// Acosh returns the inverse hyperbolic cosine of x, or [ErrDomain] if x < 1.
func (p Prec) Acosh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	if x.Cmp(one) < 0 {
		return nil, fmt.Errorf("a hyperbolic cosine below 1 is %w", ErrDomain)
	}
	w := p.working()
	d := w.Sub(x, one)
	return p.Round(w.logOnePlus(w.Add(d, w.Root(w.Mul(d, w.Add(x, one)))))), nil
}

// Atanh returns the inverse hyperbolic tangent of x, or [ErrDomain] unless |x| < 1.
func (p Prec) Atanh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	w, a := p.working(), Abs(x)
	if a.Cmp(one) >= 0 {
		return nil, fmt.Errorf("a hyperbolic tangent of ±1 or beyond is %w", ErrDomain)
	}
	y := w.logOnePlus(w.Quo(Ldexp(a, 1), w.Sub(one, a))) // (1 + a)/(1 − a) = 1 + 2a/(1 − a)
	return checked(p.Mul(y, Ldexp(Int(x.Sign()), -1)))
}
