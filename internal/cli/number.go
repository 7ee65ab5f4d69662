package cli

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

const (
	// sizeBits is the precision of errors, bounds and other sizes.
	sizeBits bigmath.Prec = 128
	// sizeDigits is how many digits of a size a table shows.
	sizeDigits = 3
	// leastIterateDigits is how many digits of an iterate are printed, whatever its floor.
	leastIterateDigits = 30
)

// decimal prints x down to the last place that bound supports, so that it is within one unit of
// that place of any number within bound of x. It is "0" if x is no larger than bound. A nil or zero
// bound leaves the digits of x's precision. A limit above 0 caps the significant digits.
func decimal(x, bound *big.Float, limit int) string {
	digits := min(precisionDigits(x), cmp.Or(limit, math.MaxInt))
	if bound == nil || bound.Sign() == 0 {
		return bigmath.Format(x, digits)
	}
	if bigmath.Abs(x).Cmp(bound) <= 0 {
		return "0"
	}
	place := lastPlace(bound)
	// The first try has a digit too many where x is just below a power of ten.
	for digits = min(digits, digitsDownTo(x, place)); digits >= 1; digits-- {
		if text := bigmath.Format(x, digits); placeOf(text) >= place {
			return text
		}
	}
	// x is below one unit of the last place, and rounds to that or to 0.
	unit := expr.MustNumber("1e" + strconv.Itoa(place)).At(sizeBits)
	if bigmath.Ldexp(bigmath.Abs(x), 1).Cmp(unit) <= 0 {
		return "0"
	}
	return bigmath.Format(sizeBits.Mul(bigmath.Int(x.Sign()), unit), 1)
}

// lastPlace returns the least k for which bound is at most half of 10^k.
func lastPlace(bound *big.Float) int {
	return int(math.Ceil(bigmath.Log10(bigmath.Ldexp(bound, 1)) + 1e-6))
}

// digitsDownTo counts the digits of x, which is not zero, from its first to that of 10^place.
func digitsDownTo(x *big.Float, place int) int {
	return int(math.Floor(bigmath.Log10(x)+1e-6)) + 1 - place
}

// placeOf returns the power of ten of the last digit of a decimal.
func placeOf(text string) int {
	d, _ := numeral.Plain.Read(text)
	return int(d.LastPlace())
}

func precisionDigits(x *big.Float) int { return max(1, bigmath.Prec(x.Prec()).Digits()) }

// iterate prints a point of a trace down to its floor, but with no fewer than leastIterateDigits:
// they are digits of the iterate, and claim nothing about the minimiser.
func iterate(x bigmath.Vector, floor *big.Float, limit int) []string {
	return num.Map(x, func(a *big.Float) string {
		digits := cmp.Or(limit, math.MaxInt)
		if floor != nil && floor.Sign() != 0 && a.Sign() != 0 {
			digits = min(digits, max(leastIterateDigits, digitsDownTo(a, lastPlace(floor))))
		}
		return decimal(a, nil, digits)
	})
}

// size prints an error, a radius or the like for a table, and nil as the empty cell.
func size(x *big.Float) string {
	if x == nil {
		return ""
	}
	return bigmath.Format(x, sizeDigits)
}

// upperBound prints a bound with one digit, rounded up, as in "3e-900". It prints nil as "".
func upperBound(x *big.Float) string {
	if x == nil {
		return ""
	}
	if x.Sign() == 0 {
		return "0"
	}
	exponent := int(math.Floor(bigmath.Log10(x) - 1e-6))
	for digit := 1; ; digit++ {
		if digit == 10 {
			digit, exponent = 1, exponent+1
		}
		text := strconv.Itoa(digit) + "e" + strconv.Itoa(exponent)
		// Rounding both alike keeps a bound of 1e-100 from becoming 2e-100.
		const bits bigmath.Prec = 48
		if candidate, err := bits.Parse(text); err != nil || candidate.Cmp(bits.Round(x)) >= 0 {
			return strings.TrimSuffix(text, "e0")
		}
	}
}

// orNull makes a JSON null of an empty text or a count of 0.
func orNull[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

// cell prints a value that may be null, and null as the empty cell.
func cell[T any](format string, value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprintf(format, *value)
}

// positive prints a count, and 0 as the empty cell.
func positive(n int) string { return cell("%d", orNull(n)) }

// count returns "1 thing" or "2 things".
func count(n int, thing string) string { return fmt.Sprint(n, " ", thing, word(n == 1, "", "s")) }

// word returns the text that stands for a truth value.
func word(is bool, yes, no string) string {
	if is {
		return yes
	}
	return no
}

func yesOrNo(is bool) string      { return word(is, "yes", "no") }
func boundMark(bound bool) string { return word(bound, "<", "") }
