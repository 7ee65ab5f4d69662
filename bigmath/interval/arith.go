package interval

import (
	"fmt"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath"
)

// Prec is a positive precision in bits. Its methods round the ends of their result outward to it.
type Prec bigmath.Prec

func (p Prec) nearest() bigmath.Prec { return bigmath.Prec(p) }

// directed takes z, a fresh result that was rounded to nearest. If that went against the direction,
// it moves z by one unit in the last place.
func directed(z *big.Float, direction int) *big.Float {
	if z.Acc() != big.Accuracy(-direction) {
		return z
	}
	return bigmath.Prec(z.Prec()).Add(z, bigmath.Ldexp(bigmath.Int(direction), z.MantExp(nil)-int(z.Prec())))
}

// outward returns the interval between two fresh results that were rounded to nearest.
func outward(low, high *big.Float) Interval { return between(directed(low, down), directed(high, up)) }

// Round returns x with ends of p bits.
func (p Prec) Round(x Interval) Interval {
	low, high := x.ends()
	return outward(p.nearest().Round(low), p.nearest().Round(high))
}

// Add returns x + y.
func (p Prec) Add(x, y Interval) Interval {
	a, b := x.ends()
	c, d := y.ends()
	return outward(p.nearest().Add(a, c), p.nearest().Add(b, d))
}

// Sub returns x − y.
func (p Prec) Sub(x, y Interval) Interval { return p.Add(x, Neg(y)) }

// Mul returns x·y. For a square, PowInt is narrower.
func (p Prec) Mul(x, y Interval) Interval {
	a, b := x.ends()
	c, d := y.ends()
	times := func(s, t *big.Float) *big.Float {
		if s.Sign() == 0 || t.Sign() == 0 { // also beside an infinite end, which stands for finite numbers
			return zero
		}
		return p.nearest().Mul(s, t)
	}
	// t·y rises with t where y ≥ 0, and falls where y ≤ 0.
	switch {
	case a.Sign() >= 0:
		return outward(times(pick(c.Sign() >= 0, a, b), c), times(pick(d.Sign() >= 0, b, a), d))
	case b.Sign() <= 0:
		return outward(times(pick(d.Sign() >= 0, a, b), d), times(pick(c.Sign() >= 0, b, a), c))
	}
	return Hull(p.Mul(Interval{a, zero}, y), p.Mul(Interval{zero, b}, y))
}

func pick(first bool, a, b *big.Float) *big.Float {
	if first {
		return a
	}
	return b
}

func outside(what string) error { return fmt.Errorf("%s may be %w", what, bigmath.ErrDomain) }

// Quo returns x/y, or an error if y contains 0.
func (p Prec) Quo(x, y Interval) (Interval, error) {
	switch y.Sign() {
	case 0:
		return Interval{}, outside("a divisor")
	case -1:
		x, y = Neg(x), Neg(y)
	}
	a, b := x.ends()
	c, d := y.ends()
	return outward(p.nearest().Quo(a, pick(a.Sign() >= 0, d, c)), p.nearest().Quo(b, pick(b.Sign() >= 0, c, d))), nil
}

// Rat returns an interval that holds r.
func (p Prec) Rat(r *big.Rat) Interval {
	z := p.nearest().Quo(new(big.Float).SetInt(r.Num()), new(big.Float).SetInt(r.Denom()))
	return outward(z, z)
}

// Sqrt returns √x, or an error if x reaches below 0.
func (p Prec) Sqrt(x Interval) (Interval, error) {
	low, high := x.ends()
	if low.Sign() < 0 {
		return Interval{}, outside("the argument of a square root")
	}
	return outward(p.nearest().Root(low), p.nearest().Root(high)), nil
}

// PowInt returns xⁿ, with 0⁰ = 1. A negative n is an error if x contains 0.
func (p Prec) PowInt(x Interval, n int) (Interval, error) {
	count := uint(max(n, -n))
	w := p + guardBits + Prec(bits.Len(count)) // each squaring doubles the relative width
	if n < 0 {
		var err error
		if x, err = w.Quo(Int(1), x); err != nil {
			return x, err
		}
	}
	return p.bySymmetry(x, count%2 == 1, func(t Interval) (Interval, error) {
		y := Int(1)
		for bit := bits.Len(count) - 1; bit >= 0; bit-- {
			if y = w.Mul(y, y); count>>bit&1 == 1 {
				y = w.Mul(y, t)
			}
		}
		return y, nil
	})
}

// bySymmetry returns the range over x of an odd or even function, given its ranges for t ≥ 0.
func (p Prec) bySymmetry(x Interval, odd bool, f func(t Interval) (Interval, error)) (Interval, error) {
	low, high := x.ends()
	if !odd || low.Sign() >= 0 {
		y, err := f(Abs(x))
		return p.Round(y), err
	}
	y, err := f(Max(Neg(x), Interval{}))
	if y = Neg(y); err == nil && high.Sign() > 0 {
		var above Interval
		above, err = f(Max(x, Interval{}))
		y = Hull(y, above)
	}
	return p.Round(y), err
}
