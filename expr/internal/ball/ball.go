// Package ball computes with numbers and Taylor series that carry a bound on their error. It is slow and plain,
// and serves where digits must be right: constants, and printed coefficients.
package ball

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// ErrUndecided reports that the error bounds are too wide for a decision. More precision may settle it.
var ErrUndecided = errors.New("the precision does not suffice")

var none = math.Inf(-1)

// A Ball holds a number that is within 2^radius of its midpoint.
// Magnitudes are binary logarithms, so that float64 reaches any exponent.
type Ball struct {
	Mid    *big.Float
	size   float64 // of Mid
	radius float64
	span   float64 // the largest |size| or length in bits among the numbers that this one came from
}

// Zero and One are exact.
var (
	Zero = Exact(new(big.Float))
	One  = Int(1)
)

// Exact returns x with no error.
func Exact(x *big.Float) Ball { return newBall(x, none, float64(x.MinPrec())) }

// Int returns i with no error.
func Int(i int) Ball { return Exact(bigmath.Int(i)) }

func newBall(mid *big.Float, radius, span float64) Ball {
	b := Ball{Mid: mid, size: bigmath.Log2(mid), radius: radius, span: span}
	if b.excludesZero() {
		b.span = max(span, math.Abs(b.size))
	}
	return b
}

// margin is how many bits a radius must lie below a size to count as small beside it.
const margin = 4

func (b Ball) excludesZero() bool { return b.radius < b.size-margin }

// IsExactZero reports whether b is 0 with no error.
func (b Ball) IsExactZero() bool { return b.size == none && b.radius == none }

// Neg returns −b.
func (b Ball) Neg() Ball {
	b.Mid = bigmath.Neg(b.Mid)
	return b
}

// Bounds returns the ends of b, moved outward a little.
func (b Ball) Bounds() (low, high *big.Float) {
	if b.radius == none {
		return b.Mid, b.Mid
	}
	// Rounding the ends to p bits moves them by less than the doubling of the radius does.
	p := bigmath.Prec(max(b.size-b.radius, 0) + 64)
	radius := bigmath.Exp2(b.radius + 1)
	return p.Sub(b.Mid, radius), p.Add(b.Mid, radius)
}

// Accuracy returns the number of leading bits of the midpoint that are right.
func (b Ball) Accuracy() float64 {
	if b.radius == none {
		return math.Inf(1)
	}
	return b.size - b.radius
}

// plus returns an upper bound on log₂(2^a + 2^b). The slack outweighs float64's rounding at any exponent in range.
func plus(a, b float64) float64 {
	const slack = 1e-6
	a, b = max(a, b), min(a, b)
	if a-b > 30 || b == none {
		return a + slack
	}
	return a + math.Log2(1+math.Exp2(b-a)) + slack
}

// A Field is the arithmetic of one attempt at a computation.
type Field struct {
	Prec   bigmath.Prec // of this attempt
	Wanted bigmath.Prec // of the result
}

// Equality of real numbers cannot be decided in general. Two numbers count as equal once they agree to
// baseDoubt bits, plus twice the bits wanted, plus spanDoubt times the span of the numbers they came from.
// The last term catches differences such as sin(tan t) − tan(sin t), which is −t⁷/30 for a tiny t.
const (
	baseDoubt = 2048
	spanDoubt = 10
)

func (f Field) doubt(b Ball) float64 { return baseDoubt + 2*float64(f.Wanted) + spanDoubt*b.span }

// Settled reports whether b is so narrow that any number inside it may be taken for its value.
func (f Field) Settled(b Ball) bool { return b.Accuracy() > f.doubt(b) }

// Sign returns the sign of b, which is 0 for what cannot be told from zero, or ErrUndecided.
func (f Field) Sign(b Ball) (int, error) {
	switch {
	case b.excludesZero():
		return b.Mid.Sign(), nil
	case b.IsExactZero():
		return 0, nil
	case min(-b.radius, float64(f.Prec)) > f.doubt(b): // a narrow ball alone may be a high power of mere noise
		return 0, nil
	}
	return 0, ErrUndecided
}

// rounded returns the ball of a midpoint that is within 2 ulp of a value with the given error.
func (f Field) rounded(mid *big.Float, radius, span float64) Ball {
	b := newBall(mid, radius, span)
	b.radius = plus(radius, b.size+2-float64(f.Prec))
	return b
}

// Decimal returns the number that a decimal literal stands for.
func (f Field) Decimal(text string) (Ball, error) {
	mid, err := f.Prec.Parse(text)
	if err != nil {
		return Zero, err
	}
	return f.rounded(mid, none, float64(len(text))*math.Log2(10)), nil
}

// Rational returns r.
func (f Field) Rational(r *big.Rat) Ball {
	above, below := new(big.Float).SetInt(r.Num()), new(big.Float).SetInt(r.Denom())
	if below.MinPrec() == 1 {
		return Exact(bigmath.Ldexp(above, 1-r.Denom().BitLen()))
	}
	return f.rounded(f.Prec.Quo(above, below), none, float64(max(r.Num().BitLen(), r.Denom().BitLen())))
}

// Pi returns π.
func (f Field) Pi() Ball { return f.rounded(f.Prec.Pi(), none, 0) }

// Add returns a + b.
func (f Field) Add(a, b Ball) Ball {
	if a.IsExactZero() {
		return b
	}
	if b.IsExactZero() {
		return a
	}
	mid, span := f.Prec.Add(a.Mid, b.Mid), max(a.span, b.span)
	if a.radius == none && b.radius == none {
		top := max(a.Mid.MantExp(nil), b.Mid.MantExp(nil)) + 1
		if top-min(lowestBit(a.Mid), lowestBit(b.Mid)) <= int(f.Prec) {
			return newBall(mid, none, span)
		}
	}
	return f.rounded(mid, plus(a.radius, b.radius), span)
}

func lowestBit(x *big.Float) int { return x.MantExp(nil) - int(x.MinPrec()) }

// Sub returns a − b.
func (f Field) Sub(a, b Ball) Ball { return f.Add(a, b.Neg()) }

// Mul returns a·b.
func (f Field) Mul(a, b Ball) Ball {
	if a.IsExactZero() || b.IsExactZero() {
		return Zero
	}
	mid, span := f.Prec.Mul(a.Mid, b.Mid), max(a.span, b.span)
	if a.radius == none && b.radius == none && a.Mid.MinPrec()+b.Mid.MinPrec() <= uint(f.Prec) {
		return newBall(mid, none, span)
	}
	return f.rounded(mid, plus(a.size+b.radius, a.radius+plus(b.size, b.radius)), span)
}

var errDivision = fmt.Errorf("division by zero: %w", bigmath.ErrDomain)

// Quo returns a/b.
func (f Field) Quo(a, b Ball) (Ball, error) {
	sign, err := f.Sign(b)
	switch {
	case err != nil:
		return Zero, err
	case sign == 0:
		return Zero, errDivision
	}
	return f.quo(a, b), nil
}

// quo returns a/b for a b that excludes zero, and so is at least 15/16 of its midpoint.
func (f Field) quo(a, b Ball) Ball {
	if a.IsExactZero() {
		return Zero
	}
	mid, span := f.Prec.Quo(a.Mid, b.Mid), max(a.span, b.span)
	if a.radius == none && b.radius == none && isProduct(a.Mid, mid, b.Mid) {
		return newBall(mid, none, span)
	}
	return f.rounded(mid, plus(a.radius, a.size-b.size+b.radius)-b.size+0.1, span)
}

// isProduct reports whether z is exactly x·y.
func isProduct(z, x, y *big.Float) bool {
	bits := x.MinPrec() + y.MinPrec()
	return bits <= z.MinPrec()+1 && bigmath.Prec(bits).Mul(x, y).Cmp(z) == 0
}

// Check reports a midpoint out of range. Noise and radii out of range are only a lack of precision.
func (b Ball) Check() error {
	if err := bigmath.CheckRange(b.Mid); err != nil {
		if b.excludesZero() {
			return err
		}
		return ErrUndecided
	}
	if b.radius > maxRadius {
		return ErrUndecided
	}
	return nil
}

const maxRadius = 1 << 29
