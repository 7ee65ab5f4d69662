package bigmath

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Prec is a precision in bits. Its methods round their result to it, to nearest even.
// They return a new number and never change an operand.
//
// As in math/big, a precision of 0 stands for the highest among the operands. The elementary functions and Pi then
// have at least 64 bits. Parse has no operand to go by, and returns an error.
type Prec uint

func (p Prec) fresh() *big.Float { return new(big.Float).SetPrec(uint(p)) }

// Round returns x rounded to p bits.
func (p Prec) Round(x *big.Float) *big.Float { return kernel.Round(uint(p), x) }

// Add returns x + y. Its time does not grow with the gap between their exponents.
func (p Prec) Add(x, y *big.Float) *big.Float { return kernel.Add(uint(p), x, y, false) }

// Sub returns x − y.
func (p Prec) Sub(x, y *big.Float) *big.Float { return kernel.Add(uint(p), x, y, true) }

// Mul returns x·y.
func (p Prec) Mul(x, y *big.Float) *big.Float { return kernel.Mul(uint(p), x, y) }

// Quo returns x/y. The caller makes sure that y is not zero.
func (p Prec) Quo(x, y *big.Float) *big.Float { return kernel.Quo(uint(p), x, y) }

// Root returns √x for an x that the caller knows is not negative.
func (p Prec) Root(x *big.Float) *big.Float { return kernel.Sqrt(uint(p), x) }

// Int returns i exactly.
func Int(i int) *big.Float { return kernel.Int(int64(i), 0) }

// Neg returns −x exactly.
func Neg(x *big.Float) *big.Float { return kernel.Scale(x, 0, true) }

// Abs returns |x| exactly.
func Abs(x *big.Float) *big.Float { return kernel.Scale(x, 0, x.Signbit()) }

// Ldexp returns x·2^e exactly.
func Ldexp(x *big.Float, e int) *big.Float { return kernel.Scale(x, e, false) }

// Pow2 returns 2^e exactly.
func Pow2(e int) *big.Float { return kernel.Int(1, e) }

// Max returns the largest of its arguments, itself and not a copy.
func Max(x *big.Float, rest ...*big.Float) *big.Float {
	for _, y := range rest {
		if y.Cmp(x) > 0 {
			x = y
		}
	}
	return x
}

// Min returns the least of its arguments, itself and not a copy.
func Min(x *big.Float, rest ...*big.Float) *big.Float {
	for _, y := range rest {
		if y.Cmp(x) < 0 {
			x = y
		}
	}
	return x
}

// Log2 returns log₂|x| at any exponent, for sizing precisions and for plots. It is −Inf at 0.
func Log2(x *big.Float) float64 { return kernel.Log2(x) }

// Frexp returns the first 53 bits of a finite x as f·2^exp, with ½ ≤ |f| < 1 unless x is 0. It is for a guess in
// float64 at any exponent.
func Frexp(x *big.Float) (f float64, exp int) { return kernel.Frexp(x) }

// Log10 returns log₁₀|x|, as Log2 does.
func Log10(x *big.Float) float64 { return Log2(x) * (math.Ln2 / math.Ln10) }

// Exp2 returns 2^t to about 53 bits. It is the inverse of Log2, and 0 or +Inf beyond the range of a big.Float.
func Exp2(t float64) *big.Float {
	switch {
	case t < big.MinExp-1:
		return new(big.Float)
	case t >= big.MaxExp:
		return new(big.Float).SetInf(false)
	}
	whole := max(math.Floor(t), big.MinExp) // it has to fit an int of 32 bits
	return Ldexp(big.NewFloat(math.Exp2(t-whole)), int(whole))
}
