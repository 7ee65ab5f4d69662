// Package decimal rounds and compares decimal numbers exactly. apd does the arithmetic on the
// digits; the exponent is kept apart, because apd's ends at ±100000.
package decimal

import (
	"fmt"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/crease-opt/crease/internal/core/numeral"
)

// MaxDigits is the most significant digits that are rounded to or compared.
const MaxDigits = 100_000

// Number is a decimal with the digits that were written, trailing zeros included. The zero value is 0.
type Number struct {
	negative bool
	digits   string // without leading zeros
	exponent int64  // the power of ten of the first digit
}

// Parse reads a number such as -1.25e-30.
func Parse(s string) (Number, error) {
	const mostExponent = 1 << 46 // LastPlace is exact up to twice that
	switch d, ok := numeral.Plain.Read(s); {
	case !ok:
		return Number{}, fmt.Errorf("%.40q is not a decimal number", s)
	case max(d.LastPlace(), -d.LastPlace()) > mostExponent:
		return Number{}, fmt.Errorf("%.40q has no valid exponent", s)
	case d.Digits() != "":
		return Number{d.Sign == "-", d.Digits(), d.LastPlace() + int64(len(d.Digits())) - 1}, nil
	}
	return Number{}, nil
}

// IsZero reports whether x is 0.
func (x Number) IsZero() bool { return x.digits == "" }

// Len returns the number of significant digits written.
func (x Number) Len() int { return len(x.digits) }

// Exponent returns the power of ten of the first digit.
func (x Number) Exponent() int64 { return x.exponent }

// String writes x plainly where that adds few zeros before its digits and none after, and else with an exponent.
func (x Number) String() string {
	switch {
	case x.IsZero():
		return "0"
	case x.negative:
		return "-" + numeral.Format(x.digits, x.exponent)
	}
	return numeral.Format(x.digits, x.exponent)
}

// Round returns x with exactly that many significant digits, from 1 to about MaxDigits. A tie goes to even.
func (x Number) Round(digits int) Number {
	if x.IsZero() {
		return x
	}
	last := x.exponent - int64(digits) - 1
	scaled := x.units(last, digits/2)
	context := apd.BaseContext.WithPrecision(uint32(digits))
	context.Rounding = apd.RoundHalfEven
	_, err := context.Round(scaled, scaled)
	return fromUnits(scaled, err, last, digits/2)
}

// Difference returns x − reference, where the reference is not 0. It is exact down to 20 places past
// the reference's digits, and what lies below them still counts as more than nothing.
func Difference(x, reference Number) Number {
	const margin = 20 // far more places than a count of agreeing digits looks at
	if !x.IsZero() && x.exponent > reference.exponent+margin {
		return x
	}
	last, centre := reference.exponent-int64(reference.Len())-margin, reference.Len()/2
	var difference apd.Decimal
	_, err := apd.BaseContext.Sub(&difference, x.units(last, centre), reference.units(last, centre))
	return fromUnits(&difference, err, last, centre)
}

// Places returns the largest d such that |x| is at most half a unit of the d-th digit of a number
// whose first digit has the given power of ten. x is not 0.
func (x Number) Places(exponent int64) int64 {
	if strings.TrimRight(x.digits, "0") <= "5" {
		return exponent - x.exponent
	}
	return exponent - x.exponent - 1
}

// units returns x in units of 10^last, times 10^−centre to use both halves of apd's range. The last
// digit is sticky: it is 1 if anything at all lies at or below that place.
func (x Number) units(last int64, centre int) *apd.Decimal {
	scaled := &apd.Decimal{Negative: x.negative, Exponent: int32(-centre)}
	if x.IsZero() {
		return scaled
	}
	kept := int(max(0, x.exponent-last))
	digits := x.digits + strings.Repeat("0", max(0, kept-x.Len()))
	sticky := "0"
	if strings.Trim(digits[kept:], "0") != "" {
		sticky = "1"
	}
	scaled.Coeff.SetString(digits[:kept]+sticky, 10)
	return scaled
}

func fromUnits(scaled *apd.Decimal, err error, last int64, centre int) Number {
	if err != nil {
		panic(fmt.Sprintf("decimal: more than MaxDigits digits: %v", err))
	}
	if scaled.IsZero() {
		return Number{}
	}
	digits := scaled.Coeff.String()
	return Number{scaled.Negative, digits, last + int64(centre) + int64(scaled.Exponent) + int64(len(digits)) - 1}
}
