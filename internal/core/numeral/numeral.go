// Package numeral is the one reader of numbers: what a decimal looks like in a formula, a flag or a file.
// It keeps the digits as text, so nothing is rounded.
package numeral

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Decimal is a number as it was written. Any part may be empty.
type Decimal struct {
	Sign, Whole, Mark, Fraction string
	Exponent                    string // with its sign, and without its letter
}

// A Notation says which marks a number may have.
type Notation struct{ point, precision, exponent, sign []string }

var (
	// Plain is the notation of C, Go and JSON.
	Plain = Notation{point: []string{"."}, exponent: []string{"e", "E"}, sign: []string{"-", "+"}}
	// Formula adds Fortran's exponents and Mathematica's marks. It lacks Julia's f, which may be a user's constant.
	Formula = Notation{
		Plain.point, []string{"``", "`"}, []string{"e", "E", "d", "D", "q", "Q", "*^"}, []string{"-", "+", "−"},
	}
	// Cell is for data, where either decimal mark may stand.
	Cell = Notation{[]string{".", ","}, nil, []string{"e", "E", "d", "D", "q", "Q", "f"}, Formula.sign}
)

func cut(s string, prefixes []string) (prefix, rest string) {
	for _, prefix := range prefixes {
		if rest, ok := strings.CutPrefix(s, prefix); ok {
			return prefix, rest
		}
	}
	return "", s
}

func cutDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return s[:n], s[n:]
}

// Scan reads the number at the start of s. Two points are a range, as in 1..5, and no part of it.
func (n Notation) Scan(s string) (d Decimal, rest string) {
	d.Sign, s = cut(s, n.sign)
	if d.Whole, s = cutDigits(s); !strings.HasPrefix(s, "..") {
		d.Mark, s = cut(s, n.point)
		d.Fraction, s = cutDigits(s)
	}
	if mark, after := cut(s, n.precision); mark != "" {
		_, s = Notation{point: n.point}.Scan(after)
	}
	letter, rest := cut(s, n.exponent)
	sign, rest := cut(rest, n.sign)
	if power, rest := cutDigits(rest); letter != "" && power != "" {
		d.Exponent, s = strings.Replace(sign, "−", "-", 1)+power, rest
	}
	d.Sign = strings.Replace(d.Sign, "−", "-", 1)
	return d, s
}

// Read is Scan for a text that is one number and nothing else.
func (n Notation) Read(s string) (d Decimal, ok bool) {
	d, rest := n.Scan(s)
	return d, rest == "" && len(d.Whole)+len(d.Fraction) > 0
}

// WithComma reads a text such as 1,5 that may be one number or two.
func WithComma(s string) (d Decimal, ok bool) {
	d, ok = Cell.Read(s)
	return d, ok && d.Mark == "," && d.Whole != "" && d.Fraction != ""
}

// String returns the number in the Plain notation.
func (d Decimal) String() string {
	return strings.TrimPrefix(d.Sign, "+") + cmp.Or(d.Whole, "0") +
		strings.TrimSuffix("."+d.Fraction, ".") + strings.TrimSuffix("e"+d.Exponent, "e")
}

// Mantissa returns what stands before the exponent.
func (d Decimal) Mantissa() string { return d.Sign + d.Whole + d.Mark + d.Fraction }

// Digits returns the significant digits: the number is ±Digits·10^LastPlace.
func (d Decimal) Digits() string { return strings.TrimLeft(d.Whole+d.Fraction, "0") }

// LastPlace returns the power of ten of the last digit. An absurd exponent is clipped, and stays absurd.
func (d Decimal) LastPlace() int64 {
	power, _ := strconv.ParseInt(d.Exponent, 10, 48) // 0 if there is none
	return power - int64(len(d.Fraction))
}

// Trimmed returns the number's size as digits·10^power, with no zero at either end of the digits.
func (d Decimal) Trimmed() (digits string, power int64) {
	digits = strings.TrimRight(d.Digits(), "0")
	return digits, d.LastPlace() + int64(len(d.Digits())-len(digits))
}

// Integer reads a whole number that is at least least. It may be written as 1e6 or 2.0.
func Integer(text string, least int) (int, error) {
	const most = min(1<<40, math.MaxInt) // sums of such counts cannot overflow
	d, ok := Plain.Read(strings.TrimSpace(text))
	if digits, zeros := d.Trimmed(); ok && (zeros >= 0 || digits == "") {
		padding := strings.Repeat("0", int(max(0, min(zeros, 20)))) // 20 are past any int, and Atoi then clips
		if i, _ := strconv.Atoi(d.Sign + "0" + digits + padding); i > most {
			return 0, fmt.Errorf("%s is above the limit of %d", text, most)
		} else if i >= least {
			return i, nil
		}
	}
	return 0, fmt.Errorf("expected a whole number of at least %d, not %q", least, text)
}

// Format writes the digits of a number whose first digit stands for that power of ten. It is plain from 1e-5 for as
// long as the digits reach the units, and otherwise has an exponent.
func Format(digits string, power int64) string {
	const leastPlain = -5
	pointAfter := func(n int64) string { return strings.TrimSuffix(digits[:n]+"."+digits[n:], ".") }
	switch {
	case power < leastPlain || power >= int64(len(digits)):
		return pointAfter(1) + "e" + strconv.FormatInt(power, 10)
	case power < 0:
		return "0." + strings.Repeat("0", int(-power-1)) + digits
	}
	return pointAfter(power + 1)
}

// Texts returns numbers as they were written.
func Texts[T fmt.Stringer](numbers []T) []string {
	texts := make([]string, len(numbers))
	for i, x := range numbers {
		texts[i] = x.String()
	}
	return texts
}

// Join writes whole numbers as a list.
func Join(numbers []int, separator string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", separator)
}

// Abridge cuts a user's text to a length that suits a message.
func Abridge(s string) string {
	const longest = 40
	if short := fmt.Sprintf("%.*s", longest, s); short != s {
		return short + "..."
	}
	return s
}

// Quote is Abridge in quotes.
func Quote(s string) string { return strconv.Quote(Abridge(s)) }
