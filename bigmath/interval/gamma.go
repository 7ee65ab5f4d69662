package interval

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// Between two poles, and above 0, log|Γ| is convex, and so are its derivatives of even order. Those of odd order rise.

// poleAbove returns the least integer that is no less than the lower end of x, if that end is negative. It fails if x
// holds a pole of Γ.
func (x Interval) poleAbove() (*big.Int, error) {
	if x.Sign() > 0 {
		return nil, nil
	}
	if low, _ := x.ends(); !low.IsInf() && !low.IsInt() {
		if pole, _ := low.Int(nil); !x.Contains(new(big.Float).SetInt(pole)) {
			return pole, nil
		}
	}
	return nil, outside("the argument of a gamma function")
}

// Gamma returns Γ(x), or an error if x holds one of the poles 0, −1, −2 and so on. A factorial that fits the precision
// is exact. Like Lgamma it also fails, with [bigmath.ErrRange], at a precision that [bigmath.Prec.Gamma] refuses.
func (p Prec) Gamma(x Interval) (Interval, error) {
	const wholeBits = 28 // the integer part of a logarithm that is in range takes them away from its fraction
	pole, err := x.poleAbove()
	if err != nil {
		return Interval{}, err
	}
	low, high := x.ends()
	if n, _ := low.Int64(); low.IsInt() && low.Cmp(high) == 0 && n <= int64(p) {
		return p.Round(Point(new(big.Float).SetInt(new(big.Int).MulRange(1, n-1)))), nil
	}
	log, err := (p + guardBits + wholeBits).Lgamma(x)
	if pole != nil && pole.Bit(0) == 0 {
		return Neg(p.Exp(log)), err
	}
	return p.Exp(log), err
}

// Lgamma returns log|Γ(x)|, or an error if x holds a pole.
func (p Prec) Lgamma(x Interval) (Interval, error) {
	if _, err := x.poleAbove(); err != nil {
		return Interval{}, err
	}
	low, high := x.ends()
	y, err := p.lgammaAt(low)
	if err != nil || low.Cmp(high) == 0 {
		return y, err
	}
	if offsets, ok := x.narrowForGamma(); ok {
		return p.Add(y, p.Mul(slopeBits.lgammaRanges(x, 1)[0], offsets)), nil
	}
	atHigh, err := p.lgammaAt(high)
	if y = Hull(y, atHigh); err != nil || lgammaTrend(low) > 0 || lgammaTrend(high) < 0 {
		return y, err
	}
	least, err := p.leastLgamma(x)
	return Hull(y, least), err
}

// slopeBits is the precision of a slope that is only multiplied by a width.
const slopeBits Prec = 32

// narrowForGamma returns the offsets of a narrow x, if they are also small beside its distance from the poles.
func (x Interval) narrowForGamma() (offsets Interval, ok bool) {
	low, offsets, ok := x.narrow()
	return offsets, ok && bigmath.Ldexp(offsets.high, int(slopeBits)).Cmp(low.low) < 0
}

// lgammaAt encloses log|Γ(t)|, also where that is out of range.
func (p Prec) lgammaAt(t *big.Float) (Interval, error) {
	if huge := bigmath.Pow2(maxExponent - 64); t.Cmp(huge) > 0 {
		return Interval{huge, infinity(up)}, nil
	}
	y, err := p.working().Lgamma(t)
	if err != nil {
		return Interval{}, err
	}
	return p.around(y), nil
}

// trough holds the positive number at which Γ is least, 1.46163….
var trough = Interval{big.NewFloat(1.46162), big.NewFloat(1.46164)}

// lgammaTrend returns the sign of the slope of log|Γ| at t, or 0 if that is not known.
func lgammaTrend(t *big.Float) int {
	const signBits bigmath.Prec = 16 // the slope is accurate relative to its size
	if t.Sign() > 0 && !trough.Contains(t) {
		return t.Cmp(trough.low)
	}
	if slope, err := signBits.LgammaSeries(t, 1); err == nil {
		return slope[0].Sign()
	}
	return 0
}

// leastLgamma encloses the least value on an x inside which log|Γ| turns. It closes in on that place, and there takes
// a tangent, which lies below a convex function.
func (p Prec) leastLgamma(x Interval) (Interval, error) {
	const closeBits = 16 // the tangent is then right to twice as many
	if x.Sign() > 0 {
		x = x.within(trough)
	}
	for x.Width().Cmp(bigmath.Pow2(-closeBits)) > 0 {
		if middle := x.Mid(); lgammaTrend(middle) > 0 {
			x.high = middle
		} else {
			x.low = middle
		}
	}
	middle := Point(x.Mid())
	value, err := p.lgammaAt(middle.low)
	return p.Add(value, p.Mul(p.lgammaSlopes(middle.low, 1)[0], p.Sub(x, middle))), err
}

// LgammaSeries returns the ranges over x of the coefficients of [bigmath.Prec.LgammaSeries], or an error if x holds a
// pole. Their ends are as accurate as the width of x makes worthwhile.
func (p Prec) LgammaSeries(x Interval, order int) ([]Interval, error) {
	if _, err := x.poleAbove(); err != nil {
		return nil, err
	}
	low, high := x.ends()
	if low.Cmp(high) == 0 {
		return p.lgammaSlopes(low, order), nil
	}
	agree := 0.0 // the bits in which the ends do
	if !high.IsInf() {
		agree = max(0, bigmath.Log2(low)-bigmath.Log2(x.Width()))
	}
	p = min(p, Prec(agree)+slopeBits)
	offsets, ok := x.narrowForGamma()
	if !ok {
		return p.lgammaRanges(x, order), nil
	}
	ranges, slopes := p.lgammaSlopes(low, order), slopeBits.lgammaRanges(x, order+1)
	for i, c := range ranges { // the slope of coefficient k is k + 1 times the next
		ranges[i] = p.Add(c, slopeBits.Mul(slopes[i+1], slopeBits.Mul(Int(i+2), offsets)))
	}
	return ranges, nil
}

// lgammaRanges finds those ranges from the two ends of x.
func (p Prec) lgammaRanges(x Interval, order int) []Interval {
	low, high := x.ends()
	a, b := p.lgammaSlopes(low, order+1), p.lgammaSlopes(high, order+1)
	ranges := make([]Interval, max(order, 0))
	for i := range ranges {
		switch k := i + 1; {
		case k%2 == 1 || a[k].Sign() > 0:
			ranges[i] = Interval{a[i].low, b[i].high}
		case x.Sign() > 0 || b[k].Sign() < 0:
			ranges[i] = Interval{b[i].low, a[i].high}
		default: // it lies above its tangent, and the two nearest poles alone give it 2·2^k/k
			tangent := p.Add(a[i], p.Mul(p.Mul(a[k], Int(k+1)), Interval{zero, x.Width()}))
			poles, _ := p.Quo(Point(bigmath.Pow2(k+1)), Int(k))
			ranges[i] = Interval{bigmath.Max(tangent.low, poles.low), bigmath.Max(a[i].high, b[i].high)}
		}
	}
	return ranges
}

// lgammaSlopes encloses those coefficients at t. Where they are out of range, only their signs are known.
func (p Prec) lgammaSlopes(t *big.Float, order int) []Interval {
	slopes, err := p.working().LgammaSeries(t, order)
	ranges := make([]Interval, max(order, 0))
	for i := range ranges {
		switch k := i + 1; {
		case err == nil:
			ranges[i] = p.around(slopes[i])
		case k%2 == 0:
			ranges[i] = Interval{zero, infinity(up)}
		case k > 1 && t.Sign() > 0:
			ranges[i] = Interval{infinity(down), zero}
		default:
			ranges[i] = realLine
		}
	}
	return ranges
}
