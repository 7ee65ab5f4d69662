package bigmath

import (
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Parse returns the decimal number s, such as "-12.5e-300", correctly rounded. A number beyond
// the limits of [CheckRange] gives an error that wraps [ErrRange].
func (p Prec) Parse(s string) (*big.Float, error) {
	if p == 0 {
		return nil, kernel.ErrNoPrecision
	}
	d, ok := numeral.Plain.Read(s)
	if !ok {
		return nil, fmt.Errorf("%q is not a decimal number", numeral.Abridge(s))
	}
	x, err := p.fromDecimal(d.Trimmed())
	if err != nil {
		return nil, fmt.Errorf("%s is %w", numeral.Abridge(s), err)
	}
	if d.Sign == "-" && x.Sign() != 0 {
		x.Neg(x)
	}
	return x, nil
}

// fromDecimal returns digits·10^power.
func (p Prec) fromDecimal(digits string, power int64) (*big.Float, error) {
	const limit = maxExponent / 3 // a little beyond the range, which is checked exactly afterwards
	switch size := power + int64(len(digits)); {
	case digits == "":
		return p.fresh(), nil
	case size > limit:
		return nil, errOverflow
	case size < -limit:
		return nil, errUnderflow
	}
	x := parseInteger(digits)
	for w := p.working(); ; w *= 2 {
		low, high := w.bracketScaled(x, int(power))
		if low = p.Round(low); low.Cmp(p.Round(high)) == 0 {
			return checked(low)
		}
	}
}

// parseInteger returns the exact value of a string of digits. It halves long strings, on which
// math/big takes quadratic time.
func parseInteger(digits string) *big.Float {
	const short = 1000 // digits, below which the quadratic time does not show
	if len(digits) <= short {
		n, _ := new(big.Int).SetString(digits, 10)
		return new(big.Float).SetInt(n)
	}
	exact, half := Digits(len(digits)), len(digits)/2
	high, _ := exact.scaled(parseInteger(digits[:half]), len(digits)-half)
	return exact.Add(high, parseInteger(digits[half:]))
}

// scaled returns x·10^power to within two units in the last place, and whether that is exact.
func (p Prec) scaled(x *big.Float, power int) (y *big.Float, exact bool) {
	n := uint64(max(power, -power))
	fives, _ := p.working().powUint(Int(5), n, func(*big.Float) error { return nil })
	if power < 0 {
		y = p.Quo(x, fives)
	} else {
		y = p.Mul(x, fives)
	}
	return Ldexp(y, power), y.Acc() == big.Exact && exponent(fives) <= int(p)
}

// bracketScaled returns bounds on x·10^power. They meet once p is large enough to hold the
// product, so a caller that doubles p until both round alike also gets past exact ties.
func (p Prec) bracketScaled(x *big.Float, power int) (low, high *big.Float) {
	y, exact := p.scaled(x, power)
	if exact {
		return y, y
	}
	slack := Pow2(exponent(y) - int(p) + 3)
	return p.Sub(y, slack), p.Add(y, slack)
}

// Format returns x correctly rounded to that many significant digits (at least one), with its
// trailing zeros. It is plain, as "0.0125" or "12.50", from 1e-5 for as long as the digits reach
// the units, and otherwise has an exponent, as "2.75e-832". Zero is "0". The time hardly depends
// on the exponent.
func Format(x *big.Float, digits int) string {
	switch {
	case x.Sign() == 0:
		return "0"
	case x.IsInf():
		return x.String()
	case x.Sign() < 0:
		return "-" + Format(Neg(x), digits)
	}
	digits = max(digits, 1)
	// Start from an exponent that cannot be too large: one too small shows as an extra digit.
	const logError = 1e-5
	for power := int(math.Floor(Log10(x) - logError)); ; power++ {
		if text := roundScaled(x, digits-1-power, Digits(digits+1)).String(); len(text) == digits {
			return numeral.Format(text, int64(power))
		}
	}
}

// roundScaled returns the integer nearest to x·10^power, which is at least 1 and fits p bits.
func roundScaled(x *big.Float, power int, p Prec) *big.Int {
	for w := p.working(); ; w *= 2 {
		low, high := w.bracketScaled(x, power)
		if n := nearestInteger(low); n.Cmp(nearestInteger(high)) == 0 {
			whole, _ := n.Int(nil)
			return whole
		}
	}
}

// nearestInteger rounds x to an integer, ties to even.
func nearestInteger(x *big.Float) *big.Float {
	if e := exponent(x); e > 0 {
		return Prec(e).Round(x)
	}
	if Abs(x).Cmp(Pow2(-1)) > 0 {
		return Int(x.Sign())
	}
	return new(big.Float)
}
