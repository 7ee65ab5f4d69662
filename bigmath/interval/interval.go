// Package interval is arithmetic on closed intervals of real numbers, for proofs.
//
// It promises containment and nothing else: a result holds the true value of the operation for every
// choice of numbers from its operands. Ends are rounded outward. Operands may be of any width, and
// nothing is ever taken for zero because it is small. An end beyond the range of [bigmath.CheckRange]
// moves outward too, to 0 or to an infinity, so no operation overflows. An error wraps
// [bigmath.ErrDomain], for an operand that may reach outside a function's domain. The one other is for the gamma
// function at too high a precision.
//
// The arithmetic and Sqrt rest on the correct rounding of package bigmath. The other functions rest
// on its bound of one unit in the last place, and allow for four.
package interval

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// An Interval is the set of real numbers from one end to the other. It is an immutable value, and
// the zero value is [0, 0]. An infinite end means that there is no bound on that side.
type Interval struct{ low, high *big.Float } // nil for 0

// New returns [low, high]. It panics if that holds no real number.
func New(low, high *big.Float) Interval {
	if low.Cmp(high) > 0 || low.IsInf() && low.Sign() > 0 || high.IsInf() && high.Sign() < 0 {
		panic("interval: the interval is empty")
	}
	return between(new(big.Float).Copy(low), new(big.Float).Copy(high))
}

// Point returns [x, x].
func Point(x *big.Float) Interval {
	if x.IsInf() {
		return New(x, x)
	}
	x = bigmath.Ldexp(x, 0)
	return between(x, x)
}

// Int returns [i, i].
func Int(i int) Interval {
	x := bigmath.Int(i)
	return Interval{x, x}
}

// maxExponent is the limit of bigmath.CheckRange. No operation on two such numbers overflows a big.Float.
const maxExponent = 1 << 27

// The directions of rounding.
const (
	down = -1
	up   = 1
)

func infinity(sign int) *big.Float { return new(big.Float).SetInf(sign < 0) }

// between returns [low, high], with ends that are out of range moved outward.
func between(low, high *big.Float) Interval { return Interval{inRange(low, down), inRange(high, up)} }

func inRange(x *big.Float, direction int) *big.Float {
	switch e, away := x.MantExp(nil), x.Sign() == direction; {
	case e > maxExponent && away:
		return infinity(direction)
	case e > maxExponent:
		return bigmath.Ldexp(bigmath.Int(x.Sign()), maxExponent-1)
	case e < -maxExponent && away:
		return bigmath.Ldexp(bigmath.Int(direction), -maxExponent-1)
	case e < -maxExponent:
		return new(big.Float)
	}
	return x
}

var zero = new(big.Float)

// ends returns the ends themselves, which must not be changed.
func (x Interval) ends() (low, high *big.Float) {
	if x.low == nil {
		return zero, zero
	}
	return x.low, x.high
}

// Ends returns copies of the two ends.
func (x Interval) Ends() (low, high *big.Float) {
	low, high = x.ends()
	return bigmath.Ldexp(low, 0), bigmath.Ldexp(high, 0)
}

// Mid returns a number in x: the middle, to one bit more than the ends have, or if x is unbounded
// the number nearest to 0.
func (x Interval) Mid() *big.Float {
	low, high := x.ends()
	if low.IsInf() || high.IsInf() {
		return new(big.Float).Copy(bigmath.Max(low, bigmath.Min(high, zero)))
	}
	return bigmath.Ldexp(bigmath.Prec(max(low.Prec(), high.Prec())+1).Add(low, high), -1)
}

// Width returns an upper bound on the distance between the ends.
func (x Interval) Width() *big.Float {
	const p = 64
	low, high := x.ends()
	return directed(bigmath.Prec(p).Sub(high, low), up)
}

// Contains reports whether t lies between the ends.
func (x Interval) Contains(t *big.Float) bool {
	low, high := x.ends()
	return low.Cmp(t) <= 0 && t.Cmp(high) <= 0
}

// Inside reports whether y holds all of x.
func (x Interval) Inside(y Interval) bool {
	low, high := x.ends()
	return y.Contains(low) && y.Contains(high)
}

// Sign returns 1 if all of x is positive, −1 if all of it is negative, and 0 if it contains 0.
func (x Interval) Sign() int {
	low, high := x.ends()
	return (low.Sign() + high.Sign()) / 2
}

// IsZero reports whether x is [0, 0].
func (x Interval) IsZero() bool {
	low, high := x.ends()
	return low.Sign() == 0 && high.Sign() == 0
}

// Below reports whether all of x lies below all of y.
func Below(x, y Interval) bool {
	_, high := x.ends()
	low, _ := y.ends()
	return high.Cmp(low) < 0
}

// String shows the ends to a few digits. They are rounded to nearest, so the text is no enclosure.
func (x Interval) String() string {
	const digits = 6
	low, high := x.ends()
	return "[" + bigmath.Format(low, digits) + ", " + bigmath.Format(high, digits) + "]"
}

// Neg returns −x, exactly.
func Neg(x Interval) Interval {
	low, high := x.ends()
	return Interval{bigmath.Neg(high), bigmath.Neg(low)}
}

// Abs returns |x|, exactly.
func Abs(x Interval) Interval {
	if x.Sign() > 0 {
		return x
	}
	return Max(Max(x, Neg(x)), Interval{})
}

// Max returns max(x, y), exactly.
func Max(x, y Interval) Interval {
	a, b := x.ends()
	c, d := y.ends()
	return Interval{bigmath.Max(a, c), bigmath.Max(b, d)}
}

// Min returns min(x, y), exactly.
func Min(x, y Interval) Interval { return Neg(Max(Neg(x), Neg(y))) }

// Hull returns the least interval that holds x and y.
func Hull(x, y Interval) Interval {
	a, b := x.ends()
	c, d := y.ends()
	return Interval{bigmath.Min(a, c), bigmath.Max(b, d)}
}
