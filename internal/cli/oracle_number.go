package cli

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// binaryGuard is the digits that a decimal has beyond the bits that it is rounded to. The two roundings then add at
// most 1e-10 of a unit in the last place to the half that one would cost.
const binaryGuard = 11

// An accuracy says how the numbers of an answer are written.
type accuracy struct {
	digits int          // to which they are computed
	bits   bigmath.Prec // to which those are rounded; 0 for decimals
}

// spell returns a decimal of a.digits digits as it stands in an answer.
func (a accuracy) spell(decimal string) (string, error) {
	if a.bits == 0 {
		return decimal, nil
	}
	x, err := a.bits.Parse(decimal)
	if err != nil {
		return "", err
	}
	return formatBinary(x), nil
}

// formatBinary writes x exactly, as a whole number in hexadecimal times a power of two: −0.75 is "-0x3p-2".
func formatBinary(x *big.Float) string {
	exponent := x.MantExp(nil) - int(x.MinPrec())
	whole, _ := bigmath.Ldexp(x, -exponent).Int(nil)
	return fmt.Sprintf("%#xp%d", whole, exponent)
}

func isBinary(text string) bool {
	text = strings.TrimLeft(text, "+-")
	return strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X")
}

// parseBinary reads a hexadecimal constant of C, such as "-0x1.8p-1", exactly. Unlike the reader of files it makes no
// decimal of it, and so takes linear time at any length and exponent.
func parseBinary(text string) (*big.Float, error) {
	mantissa, power, hasPower := strings.Cut(strings.ToLower(text), "p")
	sign, mantissa, _ := strings.Cut(mantissa, "0x")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := whole + fraction
	data, badDigit := hex.DecodeString(word(len(digits)%2 == 1, "0", "") + digits)
	exponent, badPower := strconv.ParseInt(word(hasPower, power, "0"), 10, 31)
	if len(sign) > 1 || digits == "" || badDigit != nil || badPower != nil {
		return nil, fmt.Errorf("%s is not a binary number, such as 0x1.8p-1, with an exponent of at most 8 digits",
			numeral.Quote(text))
	}
	x := bigmath.Ldexp(new(big.Float).SetInt(new(big.Int).SetBytes(data)), int(exponent)-4*len(fraction))
	if sign == "-" && x.Sign() != 0 {
		x = bigmath.Neg(x)
	}
	return x, bigmath.CheckRange(x)
}
