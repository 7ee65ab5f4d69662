package bigmath

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
)

// Sqrt returns √x, or [ErrDomain] if x is negative.
func (p Prec) Sqrt(x *big.Float) (*big.Float, error) {
	if x.Sign() < 0 {
		return nil, fmt.Errorf("the square root of a negative number is %w", ErrDomain)
	}
	return checked(p.Root(x))
}

// Cbrt returns the real cube root of x, which has the sign of x.
func (p Prec) Cbrt(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if x.Sign() == 0 {
		return p.fresh(), nil
	}
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	third := exponent(x) / 3
	return Ldexp(p.Round(p.working().cbrt(Ldexp(x, -3*third))), third), nil
}

// cbrt serves an x near ±1. Newton's step y ← (2y + x/y²)/3 doubles the bits of a guess.
func (p Prec) cbrt(x *big.Float) *big.Float {
	if p <= guessBits {
		guess, _ := x.Float64()
		return big.NewFloat(math.Cbrt(guess))
	}
	y := (p/2 + 2).cbrt(x)
	return p.Quo(p.Add(Ldexp(y, 1), p.Quo(x, p.Mul(y, y))), Int(3))
}

var errZeroPower = fmt.Errorf("a negative power of zero is %w", ErrDomain)

// PowInt returns xⁿ. 0⁰ is 1, and a negative power of 0 gives [ErrDomain].
func (p Prec) PowInt(x *big.Float, n int) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	switch {
	case n == 2:
		return checked(p.Mul(x, x))
	case n < 0 && x.Sign() == 0:
		return nil, errZeroPower
	}
	count := uint64(n)
	if n < 0 {
		count = -count
	}
	w := p.working().plus(bits.Len64(count))
	if n < 0 {
		x = w.Quo(one, x)
	}
	y, err := w.powUint(x, count, CheckRange)
	if err != nil {
		return nil, err
	}
	return checked(p.Round(y))
}

// powUint returns xⁿ by repeated squaring, which loses up to log₂n bits. It gives up at the first
// partial power that fails the check.
func (p Prec) powUint(x *big.Float, n uint64, check func(*big.Float) error) (*big.Float, error) {
	if n == 0 {
		return one, nil
	}
	y := x
	for i := bits.Len64(n) - 2; i >= 0; i-- {
		y = p.Mul(y, y)
		if n>>i&1 == 1 {
			y = p.Mul(y, x)
		}
		if err := check(y); err != nil {
			return nil, err
		}
	}
	return y, nil
}

// Pow returns x^y. A negative x needs an integer y, and 0 needs y ≥ 0; otherwise the error is
// [ErrDomain].
func (p Prec) Pow(x, y *big.Float) (*big.Float, error) {
	p = max(p.orThatOf(x), p.orThatOf(y))
	if err := checkRanges(x, y); err != nil {
		return nil, err
	}
	switch {
	case y.IsInt() && exponent(y) < 32:
		n, _ := y.Int64()
		return p.PowInt(x, int(n))
	case x.Sign() == 0 && y.Sign() < 0:
		return nil, errZeroPower
	case x.Sign() == 0:
		return p.fresh(), nil
	case x.Sign() < 0 && !y.IsInt():
		return nil, fmt.Errorf("a fractional power of a negative number is %w", ErrDomain)
	case y.Cmp(Pow2(-1)) == 0:
		return p.Sqrt(x)
	}
	// The integer part of y·log x takes bits away from its fraction.
	w := p.working().plus(bits.Len(maxExponent))
	z, err := p.expInRange(w.Mul(y, w.log(Abs(x))))
	if err == nil && x.Sign() < 0 && isOdd(y) {
		z.Neg(z)
	}
	return z, err
}

// isOdd reports whether the integer n is odd.
func isOdd(n *big.Float) bool { return n.Sign() != 0 && int(n.MinPrec()) == exponent(n) }
