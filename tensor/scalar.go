package tensor

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// These are shared and never handed to a caller.
var (
	zero     = new(big.Float)
	one      = bigmath.Int(1)
	minusOne = bigmath.Int(-1)
	half     = bigmath.Pow2(-1)

	smallIntegers = num.Build(128, bigmath.Int)
)

func integer(i int) *big.Float {
	if i >= 0 && i < len(smallIntegers) {
		return smallIntegers[i]
	}
	return bigmath.Int(i)
}

// copyOf returns a copy of x, with 0 for nil.
func copyOf(x *big.Float) *big.Float { return bigmath.Ldexp(orZero(x), 0) }

// over returns x/k for k > 0. It is x itself for k = 1.
func over(x *big.Float, k int, p bigmath.Prec) *big.Float {
	if k == 1 {
		return x
	}
	return p.Quo(x, integer(k))
}

// A dot collects the products of one fused sum. Its buffers serve the next sum too.
type dot struct{ xs, ys bigmath.Vector }

// add appends x·y, unless one of them is nil.
func (d *dot) add(x, y *big.Float) {
	if x != nil && y != nil {
		d.xs, d.ys = append(d.xs, x), append(d.ys, y)
	}
}

// take returns the sum as a new number, or nil if it has no terms, and starts afresh.
func (d *dot) take(p bigmath.Prec) *big.Float {
	if len(d.xs) == 0 {
		return nil
	}
	return d.takeAdding(zero, p)
}

// takeAdding returns a plus the sum as a new number, and starts afresh.
func (d *dot) takeAdding(a *big.Float, p bigmath.Prec) *big.Float {
	sum := p.AddDot(a, d.xs, d.ys)
	d.xs, d.ys = d.xs[:0], d.ys[:0]
	return sum
}

func isZero(x bigmath.Vector) bool {
	return !slices.ContainsFunc(x, func(v *big.Float) bool { return v.Sign() != 0 })
}

func orZero(x *big.Float) *big.Float { return cmp.Or(x, zero) }
