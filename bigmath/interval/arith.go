package interval

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Prec is a positive precision in bits. Its methods round the ends of their result outward to it.
type Prec bigmath.Prec

func (p Prec) nearest() bigmath.Prec { return bigmath.Prec(p) }

// directed takes z, a fresh result that was rounded to nearest and that nothing else holds. If that went against the
// direction, it moves z by one unit in the last place.
func directed(z *big.Float, direction int) *big.Float {
	if z.Acc() != big.Accuracy(-direction) {
		return z
	}
	return kernel.Nudge(z, direction == down)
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
	low, high, ok := factors(x, y)
	if !ok {
		return Hull(p.Mul(Interval{x.low, zero}, y), p.Mul(Interval{zero, x.high}, y))
	}
	return outward(p.nearest().Mul(low[0], low[1]), p.nearest().Mul(high[0], high[1]))
}

// factors returns the ends of x and y whose products are the ends of x·y, unless both hold 0 inside.
func factors(x, y Interval) (low, high [2]*big.Float, ok bool) {
	a, b := x.ends()
	c, d := y.ends()
	if a.Sign() < 0 && b.Sign() > 0 {
		a, b, c, d = c, d, a, b
	}
	pair := func(s, t *big.Float) [2]*big.Float {
		if s.Sign() == 0 || t.Sign() == 0 { // also beside an infinite end, which stands for finite numbers
			return [2]*big.Float{zero, zero}
		}
		return [2]*big.Float{s, t}
	}
	// t·y rises with t where y ≥ 0, and falls where y ≤ 0.
	if a.Sign() >= 0 {
		return pair(pick(c.Sign() >= 0, a, b), c), pair(pick(d.Sign() >= 0, b, a), d), true
	}
	return pair(pick(d.Sign() >= 0, a, b), d), pair(pick(c.Sign() >= 0, b, a), c), b.Sign() <= 0
}

// Dot returns Σ x[i]·y[i]. Unless the terms differ greatly in size, its ends are summed exactly and rounded once.
func (p Prec) Dot(x, y []Interval) Interval {
	const spareBits = 1024 // for those differences
	n := len(x)
	if n == 1 {
		return p.Mul(x[0], y[0])
	}
	ends := make(bigmath.Vector, 4*n)
	top, bottom, bounded := math.MinInt, math.MaxInt, true // all products lie between those places
	for i := range x {
		low, high, ok := factors(x[i], y[i])
		if !ok {
			product := p.Mul(x[i], y[i])
			low, high = [2]*big.Float{product.low, one}, [2]*big.Float{product.high, one}
		}
		ends[i], ends[n+i], ends[2*n+i], ends[3*n+i] = low[0], low[1], high[0], high[1]
		for _, pair := range [2][2]*big.Float{low, high} {
			if bounded = bounded && !pair[0].IsInf() && !pair[1].IsInf(); pair[0].Sign() != 0 {
				place := pair[0].MantExp(nil) + pair[1].MantExp(nil)
				top, bottom = max(top, place), min(bottom, place-int(pair[0].MinPrec()+pair[1].MinPrec()))
			}
		}
	}
	switch {
	case top < bottom:
		return Interval{}
	case bounded && top-bottom <= int(2*p+spareBits):
		exact := bigmath.Prec(top - bottom + bits.Len(uint(n))) // a dot product that fits its precision is exact
		return p.Round(Interval{exact.Dot(ends[:n], ends[n:]), exact.Dot(ends[2*n:3*n], ends[3*n:])})
	}
	var sum Interval
	for i := range x {
		sum = p.Add(sum, p.Mul(x[i], y[i]))
	}
	return sum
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
	return outward(new(big.Float).Copy(z), z)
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
		y := t
		if count == 0 {
			y = Int(1)
		}
		for bit := bits.Len(count) - 2; bit >= 0; bit-- {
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
