// Package num has the small helpers that every layer above bigmath needs: sizes that only steer a computation,
// lists, and parallel jobs.
package num

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// Coarse is the precision of radii, tolerances and other sizes that only steer a computation: one word.
const Coarse bigmath.Prec = 64

// Less reports whether x < y.
func Less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// Distance returns ‖x − y‖ at Coarse precision. The differences are formed before they are rounded.
func Distance(x, y bigmath.Vector) *big.Float { return Coarse.Norm(Coarse.SubVec(x, y)) }

// Gap returns |x − y| at Coarse precision.
func Gap(x, y *big.Float) *big.Float { return bigmath.Abs(Coarse.Sub(x, y)) }

// Size returns the length of x, or 1 if that is more.
func Size(x bigmath.Vector) *big.Float { return bigmath.Max(Coarse.Norm(x), bigmath.Int(1)) }

// Largest returns the largest size of any item, and 0 if none is positive.
func Largest[T any](items []T, size func(T) *big.Float) *big.Float {
	return bigmath.Max(new(big.Float), Map(items, size)...)
}

// Bits returns log₂(large/small), or 0 where that is negative or large is zero. It is the precision at which
// small can be seen beside large.
func Bits(large, small *big.Float) float64 {
	if large.Sign() == 0 {
		return 0
	}
	return max(0, bigmath.Log2(large)-bigmath.Log2(small))
}

// Equal reports whether x and y are the same vector.
func Equal(x, y bigmath.Vector) bool { return slices.CompareFunc(x, y, (*big.Float).Cmp) == 0 }

// Invalid reports whether x is no number to compute with.
func Invalid(x *big.Float) bool { return x == nil || x.IsInf() }

// Undefined reports whether err says that a function has no value at a point.
func Undefined(err error) bool {
	return errors.Is(err, bigmath.ErrDomain) || errors.Is(err, bigmath.ErrRange)
}

// Clip returns the point of [−limit, limit] that is nearest to a.
func Clip(a, limit *big.Float) *big.Float {
	return bigmath.Max(bigmath.Min(a, limit), bigmath.Neg(limit))
}

// OrOne returns a size, or 1 in place of 0, to serve as a unit.
func OrOne(size *big.Float) *big.Float {
	if size.Sign() == 0 {
		return bigmath.Int(1)
	}
	return size
}

// Negated returns −v.
func Negated(v bigmath.Vector) bigmath.Vector { return Map(v, bigmath.Neg) }

// Pow10 returns 10^t to about 53 bits.
func Pow10(t float64) *big.Float { return bigmath.Exp2(t * (math.Ln10 / math.Ln2)) }

// CheckPoint returns an error unless an oracle can be asked at x.
func CheckPoint(x bigmath.Vector) error {
	for i, v := range x {
		if Invalid(v) {
			return fmt.Errorf("coordinate %d of the point is not a finite number", i+1)
		} else if err := bigmath.CheckRange(v); err != nil {
			return fmt.Errorf("coordinate %d of the point: %w", i+1, err)
		}
	}
	return nil
}

// MulAdd returns a·b + c at Coarse precision, rounded once.
func MulAdd(a, b, c *big.Float) *big.Float {
	return Coarse.AddDot(c, bigmath.Vector{a}, bigmath.Vector{b})
}

// Factorial returns the product of the factorials of the powers, exactly.
func Factorial(powers ...int) *big.Float {
	product := big.NewInt(1)
	for _, power := range powers {
		if power > 1 {
			product.Mul(product, new(big.Int).MulRange(2, int64(power)))
		}
	}
	return new(big.Float).SetInt(product)
}

// Double returns the float64 nearest to x, and false if x is too large or too small for one.
func Double(x *big.Float) (nearest float64, fits bool) {
	nearest, _ = x.Float64()
	return nearest, !math.IsInf(nearest, 0) && (nearest != 0 || x.Sign() == 0)
}
