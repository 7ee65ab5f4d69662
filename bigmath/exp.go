package bigmath

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
)

// Exp returns eˣ.
func (p Prec) Exp(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	return p.expInRange(x)
}

// expLimit is a little above the largest |x| whose exponential is in range.
var expLimit = big.NewFloat(maxExponent*math.Ln2 + 2)

func (p Prec) expInRange(x *big.Float) (*big.Float, error) {
	switch {
	case Abs(x).Cmp(expLimit) <= 0:
		return checked(p.Round(p.working().exp(x)))
	case x.Sign() > 0:
		return nil, errOverflow
	}
	return nil, errUnderflow
}

// exp returns eˣ. Like the other unexported functions it may lose a few of its p bits.
func (p Prec) exp(x *big.Float) *big.Float {
	y := one
	for _, piece := range p.plus(exponent(x)).pieces(x) {
		y = p.Mul(y, p.expByHalving(piece))
	}
	return y
}

// expByHalving returns exp(x/2^k)^(2^k). Each squaring doubles the relative error, which k more
// bits make up for.
func (p Prec) expByHalving(x *big.Float) *big.Float {
	k := max(0, exponent(x)+p.reduction())
	w := p.plus(k)
	y := expSeries.sum(w, Ldexp(w.Round(x), -k))
	for range k {
		y = w.Mul(y, y)
	}
	return y
}

// Expm1 returns eˣ − 1.
func (p Prec) Expm1(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	switch w := p.working(); {
	case x.Sign() == 0 || exponent(x) < -int(w):
		return checked(p.Round(x))
	case x.Cmp(Int(-int(w))) < 0:
		return p.Round(minusOne), nil
	case x.Cmp(expLimit) > 0:
		return nil, errOverflow
	default:
		return checked(p.Sub(w.plus(-exponent(x)).exp(x), one))
	}
}

var errLogarithm = fmt.Errorf("the logarithm of a number that is not positive is %w", ErrDomain)

// Log returns the natural logarithm of x, or [ErrDomain] unless x is positive.
func (p Prec) Log(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if x.Sign() <= 0 {
		return nil, errLogarithm
	}
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	return checked(p.Round(p.working().log(x)))
}

// log corrects a guess y by log x = y + log(1 + d), where d = x·exp(−y) − 1 is small.
func (p Prec) log(x *big.Float) *big.Float {
	d := p.Sub(x, one)
	switch {
	case p.isSmall(d):
		return p.log1p(d)
	case p <= guessBits && exponent(d) < 0:
		guess, _ := d.Float64()
		return big.NewFloat(math.Log1p(guess))
	case p <= guessBits:
		return big.NewFloat(Log2(x) * math.Ln2)
	}
	wholeBits := bits.Len(uint(max(exponent(x), -exponent(x))))
	guessPrec := (p / harmonicTerms).plus(wholeBits + 8)
	y := guessPrec.Round(guessPrec.log(x))
	w := p.plus(-exponent(y)) // d has an absolute error, and the logarithm may be small
	d = w.AddDot(minusOne, Vector{x}, Vector{w.exp(Neg(y))})
	return p.Add(y, w.less(-exponent(d)).log1p(d))
}

// log1p returns log(1 + d) for a small d.
func (p Prec) log1p(d *big.Float) *big.Float { return p.Mul(d, p.harmonicSeries(Neg(d), 1)) }

// Log1p returns log(1 + x), or [ErrDomain] unless x is above −1.
func (p Prec) Log1p(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if x.Cmp(minusOne) <= 0 {
		return nil, errLogarithm
	}
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	return checked(p.Round(p.working().logOnePlus(x)))
}

// logOnePlus returns log(1 + x) for any x above −1.
func (p Prec) logOnePlus(x *big.Float) *big.Float {
	if p.isSmall(x) {
		return p.log1p(x)
	}
	return p.log(p.plus(-exponent(x)).Add(one, x))
}

// Sinh returns the hyperbolic sine of x.
func (p Prec) Sinh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if p.isLinear(x) {
		return checked(p.Round(x))
	}
	return p.hyperbolic(x, p.working().plus(-exponent(x)), p.Sub)
}

// Cosh returns the hyperbolic cosine of x.
func (p Prec) Cosh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	return p.hyperbolic(x, p.working(), p.Add)
}

// hyperbolic returns join(eˣ, e⁻ˣ)/2, with the exponentials at precision w.
func (p Prec) hyperbolic(x *big.Float, w Prec, join func(x, y *big.Float) *big.Float) (*big.Float, error) {
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	if Abs(x).Cmp(expLimit) > 0 {
		return nil, errOverflow
	}
	y := w.exp(x)
	return checked(p.Round(Ldexp(join(y, w.Quo(one, y)), -1)))
}

// Tanh returns the hyperbolic tangent of x.
func (p Prec) Tanh(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	switch {
	case p.isLinear(x):
		return p.Round(x), nil
	case Abs(x).Cmp(Int(int(p.working())/2)) > 0: // 1 − |tanh x| < 2·exp(−2|x|)
		return p.Round(Int(x.Sign())), nil
	}
	w := p.working().plus(-exponent(x))
	y := w.exp(Ldexp(x, 1))
	return p.Quo(w.Sub(y, one), w.Add(y, one)), nil
}

// isLinear reports whether x + O(x³) is x at the working precision.
func (p Prec) isLinear(x *big.Float) bool {
	return x.Sign() == 0 || exponent(x) < -int(p.working()/2)
}
