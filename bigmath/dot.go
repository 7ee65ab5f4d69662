package bigmath

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Dot returns Σ x[i]·y[i]. It panics if y is shorter than x; a longer y is read only as far as x goes.
//
// The sum is fused: before its one rounding to p bits, the error is at most 2^-(p+30) times the
// largest term, and a sum of short numbers is exact. Zero terms cost next to nothing, and small
// ones are multiplied only to the bits that they contribute. The result's Acc means nothing.
// It overflows to an infinity as [Prec.Mul] does, and 0·Inf and Inf − Inf panic with [big.ErrNaN].
func (p Prec) Dot(x, y Vector) *big.Float { return kernel.Dot(uint(p), nil, x, y, false) }

// AddDot returns a + Σ x[i]·y[i]. It is fused like [Prec.Dot], with a as one of the terms.
func (p Prec) AddDot(a *big.Float, x, y Vector) *big.Float {
	return kernel.Dot(uint(p), a, x, y, false)
}

// SubDot returns a − Σ x[i]·y[i]. It is fused like [Prec.Dot], with a as one of the terms.
func (p Prec) SubDot(a *big.Float, x, y Vector) *big.Float { return kernel.Dot(uint(p), a, x, y, true) }
