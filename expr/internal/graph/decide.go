package graph

import (
	"cmp"
	"errors"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Printed digits and constants need decisions that containment cannot make: that sin(pi) is 0, or that 1/3 lies on
// the kink of abs(3*x-1). This file makes them. No proof uses it.

// ErrUndecided reports that the intervals are too wide for a decision. More precision may settle it.
var ErrUndecided = errors.New("the precision does not suffice")

// A Real is an enclosed number, with the largest exponent or length in bits among the numbers that it came from.
type Real struct {
	interval.Interval
	span float64
}

func newReal(x interval.Interval, span float64) Real {
	if low, _ := x.Ends(); x.Sign() != 0 && !low.IsInf() {
		span = max(span, math.Abs(bigmath.Log2(low)))
	}
	return Real{x, span}
}

// sizes returns log₂ of the least and of the largest |x|.
func (x Real) sizes() (least, most float64) {
	low, high := interval.Abs(x.Interval).Ends()
	return bigmath.Log2(low), bigmath.Log2(high)
}

// accuracy returns the number of leading bits on which the ends of x agree.
func (x Real) accuracy() float64 {
	least, _ := x.sizes()
	return least - bigmath.Log2(x.Width())
}

// A Decider is the arithmetic of one attempt at a result of the wanted precision.
type Decider struct {
	plain  series.Intervals
	wanted bigmath.Prec
}

// Equality of real numbers cannot be decided in general. Two numbers count as equal once they agree to
// baseDoubt bits, plus twice the bits wanted, plus spanDoubt times the span of the numbers they came from.
// The last term catches differences such as sin(tan t) − tan(sin t), which is −t⁷/30 for a tiny t.
const baseDoubt, spanDoubt = 2048, 10

func (d Decider) doubt(x Real) float64 { return baseDoubt + 2*float64(d.wanted) + spanDoubt*x.span }

// Settled reports whether x is so narrow that any number inside it may be taken for its value.
func (d Decider) Settled(x Real) bool { return x.accuracy() > d.doubt(x) }

// Sign returns the sign of x, which is 0 for what counts as zero, or ErrUndecided.
func (d Decider) Sign(x Real) (int, error) {
	if x.Sign() != 0 || x.IsZero() {
		return x.Sign(), nil
	}
	// The precision counts too: a narrow interval alone may be a high power of mere noise.
	if _, most := x.sizes(); min(-most, float64(d.plain.Prec)) > d.doubt(x) {
		return 0, nil
	}
	return 0, ErrUndecided
}

// signed returns x if it excludes zero, and exactly 0 if it counts as that.
func (d Decider) signed(x Real) (Real, error) {
	sign, err := d.Sign(x)
	if sign == 0 {
		return Real{}, err
	}
	return x, nil
}

// whole returns y as an exact integer if it counts as one, and y itself otherwise.
func (d Decider) whole(y Real) (Real, error) {
	if y.Width().Cmp(bigmath.Pow2(-1)) >= 0 {
		return y, ErrUndecided
	}
	rounded, _ := bigmath.Prec(d.plain.Prec).Add(y.Mid(), bigmath.Ldexp(bigmath.Int(y.Sign()), -1)).Int(nil)
	nearest := interval.Point(new(big.Float).SetInt(rounded))
	if sign, err := d.Sign(Real{d.plain.Sub(y.Interval, nearest), y.span}); sign != 0 || err != nil {
		return y, err
	}
	return newReal(nearest, 0), nil
}

// checkRange reports an x whose ends have been moved because they left the range of bigmath.
func (x Real) checkRange() error {
	const far = 1 << 26 // half that range: no rounding error is as large, or as small
	switch least, most := x.sizes(); {
	case math.IsInf(most, 1) && least > far:
		return bigmath.CheckRange(bigmath.Pow2(4 * far))
	case math.IsInf(most, 1):
		return ErrUndecided
	case x.Sign() == 0 && !x.IsZero() && most < -far:
		return bigmath.CheckRange(bigmath.Pow2(-4 * far))
	}
	return nil
}

// Literal implements series.Field, as do the methods after it.
func (d Decider) Literal(x interval.Interval, bits int) Real { return newReal(x, float64(bits)) }

// Add returns x + y.
func (d Decider) Add(x, y Real) Real {
	return newReal(d.plain.Add(x.Interval, y.Interval), max(x.span, y.span))
}

// Mul returns x·y.
func (d Decider) Mul(x, y Real) Real {
	return newReal(d.plain.Mul(x.Interval, y.Interval), max(x.span, y.span))
}

// Dot returns Σ x[i]·y[i]. Its span takes in the size of each term.
func (d Decider) Dot(x, y []Real) (sum Real) {
	for i := range x {
		sum = d.Add(sum, d.Mul(x[i], y[i]))
	}
	return sum
}

// SinCos returns the sine and the cosine of x.
func (d Decider) SinCos(x Real) (sin, cos Real) {
	s, c := d.plain.SinCos(x.Interval)
	return newReal(s, x.span), newReal(c, x.span)
}

// PowInt returns xⁿ.
func (d Decider) PowInt(x Real, n int) Real { return newReal(d.plain.PowInt(x.Interval, n), x.span) }

// Quo returns x/y.
func (d Decider) Quo(x, y Real) (Real, error) {
	y, undecided := d.signed(y)
	z, err := d.plain.Quo(x.Interval, y.Interval)
	return newReal(z, max(x.span, y.span)), cmp.Or(undecided, err)
}

// Pow returns x^y, for a base whose sign has been decided.
func (d Decider) Pow(x, y Real) (_ Real, undecided error) {
	if x.IsZero() {
		y, undecided = d.signed(y)
	} else if x.Sign() < 0 {
		y, undecided = d.whole(y)
	}
	z, err := d.plain.Pow(x.Interval, y.Interval)
	return newReal(z, max(x.span, y.span)), cmp.Or(undecided, err)
}

// Apply returns fn(x). For a square root or a logarithm, the sign of x has been decided.
func (d Decider) Apply(fn tensor.Function, x Real) (Real, error) {
	x, undecided := d.atEdge(fn, x)
	if undecided != nil {
		return x, undecided
	}
	y, err := d.plain.Apply(fn, x.Interval)
	// Where a function levels off, a later cancellation can expose a number as small as its distance from that level.
	switch least, _ := x.sizes(); {
	case fn == tensor.Tan && err != nil && !d.Settled(x):
		err = ErrUndecided
	case fn == tensor.Tanh, fn == tensor.Expm1 && x.Sign() < 0: // 2e^(−2|x|) or e^(−|x|)
		x.span = max(x.span, 3*math.Exp2(least))
	case fn == tensor.Erf, fn == tensor.Erfc && x.Sign() < 0: // about e^(−x²)
		x.span = max(x.span, 1.5*math.Exp2(2*least))
	}
	return newReal(y, x.span), err
}

// atEdge returns x as an exact integer if it counts as one at which fn is not smooth, and x itself if it is clear of
// those.
func (d Decider) atEdge(fn tensor.Function, x Real) (Real, error) {
	var gap Real
	edge := x.Sign()
	switch fn {
	case tensor.Cbrt:
		gap = x
	case tensor.Log1p:
		gap = d.Add(x, Real{Interval: interval.Int(1)})
	case tensor.Asin, tensor.Acos, tensor.Acosh, tensor.Atanh: // as the series has it, which divides by that
		gap = d.Add(d.PowInt(x, 2), Real{Interval: interval.Int(-1)})
	case tensor.Gamma, tensor.Lgamma:
		if edge <= 0 {
			return d.whole(x)
		}
		return x, nil
	default:
		return x, nil
	}
	if sign, err := d.Sign(gap); sign != 0 || err != nil {
		return x, err
	}
	return Real{interval.Int(edge), x.span}, nil
}

// LgammaSeries returns the Taylor coefficients of log|Γ|, at an x where its value has been found.
func (d Decider) LgammaSeries(x Real, order int) ([]Real, error) {
	coefficients, err := d.plain.LgammaSeries(x.Interval, order)
	return num.Map(coefficients, func(c interval.Interval) Real { return newReal(c, x.span) }), err
}
