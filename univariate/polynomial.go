package univariate

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// coarse is the precision of bounds, and the least that any operation uses.
const coarse = num.Coarse

// A polynomial on [−1, 1], with no leading zeros.
type polynomial struct {
	coefficients bigmath.Vector
	tops         []int // coefficients[k:] are all below 2^tops[k]
}

func newPolynomial(c bigmath.Vector) polynomial {
	for len(c) > 0 && c[len(c)-1].Sign() == 0 {
		c = c[:len(c)-1]
	}
	tops, top := make([]int, len(c)), math.MinInt
	for k := len(c) - 1; k >= 0; k-- {
		if c[k].Sign() != 0 {
			top = max(top, c[k].MantExp(nil))
		}
		tops[k] = top
	}
	return polynomial{c, tops}
}

// substitute returns the polynomial u ↦ c(middle + reach·u).
func substitute(c bigmath.Vector, middle, reach *big.Float, p bigmath.Prec) polynomial {
	c = slices.Clone(c)
	for i := 0; i < len(c) && middle.Sign() != 0; i++ {
		for k := len(c) - 2; k >= i; k-- {
			c[k] = p.AddDot(c[k], bigmath.Vector{middle}, c[k+1:k+2])
		}
	}
	for k, power := 1, reach; k < len(c) && reach.Cmp(bigmath.Int(1)) != 0; k++ {
		c[k], power = p.Mul(c[k], power), p.Mul(power, reach)
	}
	return newPolynomial(c)
}

// at evaluates by Horner's rule, to within noise(p). A tail of small coefficients is summed only
// to the precision that it contributes.
func (c polynomial) at(u *big.Float, p bigmath.Prec) *big.Float {
	sum, point := bigmath.Zeros(1), bigmath.Vector{u}
	for k := len(c.coefficients) - 1; k >= 0; k-- {
		needed := max(int(min(p, coarse)), int(p)-min(int(p), c.tops[0]-c.tops[k]))
		sum[0] = bigmath.Prec(needed).AddDot(c.coefficients[k], sum, point)
	}
	return sum[0]
}

// above reports whether a look at low precision shows the value at u to be far above level.
func (c polynomial) above(u, level *big.Float, p bigmath.Prec) bool {
	const farBits = 16 // beyond any doubt that a tie allows
	p = min(p, 2*coarse)
	return coarse.Sub(c.at(u, p), level).Cmp(bigmath.Ldexp(c.noise(p), farBits)) > 0
}

// noise bounds the rounding error of at.
func (c polynomial) noise(p bigmath.Prec) *big.Float {
	if len(c.tops) == 0 {
		return new(big.Float)
	}
	return bigmath.Pow2(c.tops[0] + bits.Len(uint(len(c.tops))) - int(p))
}

// derivative is exact.
func (c polynomial) derivative() polynomial {
	var d bigmath.Vector
	for k := 1; k < len(c.coefficients); k++ {
		a := c.coefficients[k]
		d = append(d, (bigmath.Prec(a.MinPrec())+coarse).Mul(a, bigmath.Int(k)))
	}
	return newPolynomial(d)
}

func (c polynomial) minus(other polynomial, p bigmath.Prec) polynomial {
	d := bigmath.Zeros(max(len(c.coefficients), len(other.coefficients)))
	copy(d, c.coefficients)
	for k, a := range other.coefficients {
		d[k] = p.Sub(d[k], a)
	}
	return newPolynomial(d)
}

// rootless reports whether the constant outweighs all other terms together, or there are none.
func (c polynomial) rootless() bool {
	if len(c.coefficients) <= 1 {
		return true
	}
	rest := new(big.Float)
	for _, a := range c.coefficients[1:] {
		rest = coarse.Add(rest, bigmath.Abs(a))
	}
	const roundingBits = 32 // half the coarse precision covers the rounding of the sum
	return bigmath.Abs(c.coefficients[0]).Cmp(coarse.Add(rest, bigmath.Ldexp(rest, -roundingBits))) > 0
}
