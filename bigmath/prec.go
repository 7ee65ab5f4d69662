package bigmath

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral"
)

// MaxPrec is the largest precision that a user may ask for, about ten million digits.
const MaxPrec Prec = 1 << 25

// maxExponent bounds binary exponents, so that a product of a dozen numbers stays inside the
// 32-bit exponent of a big.Float. It is about 10^±40,000,000.
const maxExponent = 1 << 27

var (
	// ErrDomain reports an argument at which a function has no real value.
	ErrDomain = errors.New("outside the domain")
	// ErrRange reports an overflow, an underflow, or an argument too large to reduce.
	ErrRange = errors.New("out of range")

	errOverflow  = fmt.Errorf("%w: the magnitude is above the limit of 2^%d (about 1e40000000)", ErrRange, maxExponent)
	errUnderflow = fmt.Errorf("%w: the magnitude is below the limit of 2^-%d (about 1e-40000000)",
		ErrRange, maxExponent)
)

// Digits returns the least precision that holds d decimal digits.
func Digits(d int) Prec { return Prec(math.Ceil(float64(max(d, 1)) * (math.Ln10 / math.Ln2))) }

// Digits returns the number of whole decimal digits in p bits.
func (p Prec) Digits() int { return int(float64(p) * (math.Ln2 / math.Ln10)) }

// ParsePrec reads a precision in decimal digits, as "32", or in bits, as "53bit".
func ParsePrec(s string) (Prec, error) {
	count, inBits := strings.CutSuffix(strings.ToLower(strings.TrimSpace(s)), "bit")
	if !inBits {
		count, inBits = strings.CutSuffix(count, "bits")
	}
	n, err := strconv.Atoi(strings.TrimSpace(count))
	switch {
	case errors.Is(err, strconv.ErrSyntax) || n < 1:
		return 0, fmt.Errorf("precision %q: want a positive number of digits, such as 32, or of bits, such as 53bit",
			numeral.Abridge(s))
	case n > int(MaxPrec) || !inBits && n > MaxPrec.Digits():
		return 0, fmt.Errorf("precision %q is above the limit of %d digits (%dbit)",
			numeral.Abridge(s), MaxPrec.Digits(), MaxPrec)
	case inBits:
		return Prec(n), nil
	}
	return Digits(n), nil
}

// CheckRange returns an error that wraps [ErrRange] unless x is zero or its binary exponent lies
// within ±2^27. A product of a dozen such numbers cannot overflow a big.Float.
func CheckRange(x *big.Float) error {
	switch e := exponent(x); {
	case x.IsInf() || e > maxExponent:
		return errOverflow
	case e < -maxExponent:
		return errUnderflow
	}
	return nil
}

// checkRanges returns the first error of CheckRange.
func checkRanges(numbers ...*big.Float) error {
	for _, x := range numbers {
		if err := CheckRange(x); err != nil {
			return err
		}
	}
	return nil
}

// checked returns x, or no number if x is out of range.
func checked(x *big.Float) (*big.Float, error) {
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	return x, nil
}

// exponent returns e with 2^(e−1) ≤ |x| < 2^e, and 0 for 0.
func exponent(x *big.Float) int { return x.MantExp(nil) }

// working returns the precision at which a function is evaluated before it is rounded to p.
// The guard bits absorb the few thousand roundings of the longest evaluation.
func (p Prec) working() Prec {
	const guard = 32
	return max(p, guard) + guard
}

// orThatOf returns p or, in place of 0, the precision of an elementary function of x.
func (p Prec) orThatOf(x *big.Float) Prec {
	const least = 64 // what math/big gives a number that brings no precision
	if p != 0 {
		return p
	}
	return max(Prec(x.Prec()), least)
}

// plus returns p with more bits, if bits is positive.
func (p Prec) plus(bits int) Prec { return p + Prec(max(bits, 0)) }

// less returns the precision that a term needs when it is that many bits smaller than its sum.
func (p Prec) less(bits int) Prec {
	const least = 32 // below that, nothing gets cheaper
	return Prec(max(int(p)-max(bits, 0), least))
}
