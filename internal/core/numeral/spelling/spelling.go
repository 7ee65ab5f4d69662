// Package spelling reads numbers, lists and names as other tools, typographers and hasty users write them.
package spelling

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/width"

	"github.com/crease-opt/crease/internal/core/numeral"
)

var (
	// constructor matches mpf('0.1'), np.float64(0.1), mpfr('0.1', 100), big"0.1" and their kin.
	constructor = Lazily(`(?i)\b(?:\w+\.)*(?:mpfr?|float\d*|bigfloat|longdouble|double|single|decimal|vpa|arb)` +
		`\(\s*['"]*([^()'",]+?)['"]*\s*(?:,[^()]*)?\)|\bbig"([^"]+)"`)
	// powerOfTen matches 1.5×10^-3, 1.5 \times 10^{-3}, 1.5*10**(-3) and a bare 10^-3.
	powerOfTen = Lazily(`(?:([\d.])\s*(?:[×·⋅*x]|\\times|\\cdot)\s*|\b)10\s*(?:\^|\*\*)\s*` +
		`(?:\(([+-]?\d+)\)|\{([+-]?\d+)\}|([+-]?\d+))`)
	superscripts = Lazily(`10[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	// precisionMark is Mathematica's, as in 1.5`20.
	precisionMark = Lazily("([\\d.])``?[\\d.]*")
	// thinGroup is a space that typographers put between groups of three digits.
	thinGroup = Lazily(`(\d)[\x{a0}\x{2009}\x{202f}](\d{3})`)
	// bareExponent is the -105 that Fortran writes when three digits leave no room for the letter.
	bareExponent = Lazily(`^[+-]\d{3}$`)
	grouped      = Lazily(`^[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?)$`)
	hexFloat     = Lazily(`(?i)^[+-]?0x[\da-f]*\.?[\da-f]*p[+-]?\d{1,5}$`)
)

// Superscript returns the digit or sign of which r is the raised form, or 0.
func Superscript(r rune) byte {
	return "\x000123456789+-"[1+slices.Index([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), r)]
}

// Signs replaces typographic signs, spaces and digits by those of ASCII.
func Signs(s string) string {
	if strings.IndexFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) < 0 {
		return s
	}
	for range 2 { // neighbouring groups share a digit
		s = thinGroup().ReplaceAllString(s, "$1$2")
	}
	s = superscripts().ReplaceAllStringFunc(s, func(power string) string {
		return "10^" + strings.Map(func(r rune) rune { return rune(Superscript(r)) }, power[2:])
	})
	return strings.Map(func(r rune) rune {
		switch {
		case r == '−' || r == '–' || r == '‐' || r == '‑' || r == '‒':
			return '-'
		case unicode.Is(unicode.Zs, r):
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, width.Fold.String(s))
}

// Unwrap replaces each constructor call around a number by that number.
func Unwrap(s string) string {
	if !strings.Contains(s, "(") && !strings.Contains(s, `big"`) {
		return s
	}
	return constructor().ReplaceAllStringFunc(s, func(call string) string {
		parts := constructor().FindStringSubmatch(call)
		if inner := parts[1] + parts[2]; IsNumber(inner) {
			return inner
		}
		return call
	})
}

// Numbers respells the numbers in s so that none has a space or a bracket in it.
func Numbers(s string) string {
	s = Unwrap(Signs(s))
	if strings.Contains(s, "`") {
		s = precisionMark().ReplaceAllString(s, "$1")
	}
	s = strings.ReplaceAll(s, "*^", "e")
	if !strings.Contains(s, "^") && !strings.Contains(s, "**") {
		return s
	}
	var out strings.Builder
	done := 0
	for _, at := range powerOfTen().FindAllStringSubmatchIndex(s, -1) {
		out.WriteString(s[done:at[0]])
		done = at[1]
		switch {
		case at[2] >= 0:
			out.Write(powerOfTen().ExpandString(nil, "${1}e$2$3$4", s, at))
		case at[0] > 0 && s[at[0]-1] == '.': // the end of a number such as 1.10
			out.WriteString(s[at[0]:at[1]])
		default:
			out.Write(powerOfTen().ExpandString(nil, "1e$2$3$4", s, at))
		}
	}
	return out.String() + s[done:]
}

// Read returns cell as a plain decimal such as "-1.5e-30", or as "NaN", "Inf" or "-Inf". It
// takes either decimal mark, and returns the one it found, or 0.
func Read(cell string) (plain string, mark byte, ok bool) {
	d, rest := numeral.Cell.Scan(cell)
	if d.Fraction != "" && d.Exponent == "" && bareExponent().MatchString(rest) {
		d.Exponent, rest = rest, ""
	}
	if rest != "" || d.Fraction == "" && (d.Whole == "" || d.Mark == ",") {
		return unusualDecimal(cell)
	}
	return d.String(), (d.Mark + "\x00")[0], true
}

func unusualDecimal(cell string) (plain string, mark byte, ok bool) {
	if len(cell) <= len("+infinity") {
		switch strings.TrimPrefix(strings.ToLower(cell), "+") {
		case "nan", "-nan", "nan(ind)", "-nan(ind)":
			return "NaN", 0, true
		case "inf", "infinity", "∞":
			return "Inf", 0, true
		case "-inf", "-infinity", "-∞":
			return "-Inf", 0, true
		}
	}
	point, comma := strings.IndexByte(cell, '.'), strings.IndexByte(cell, ',')
	switch {
	case point >= 0 && comma >= 0 && grouped().MatchString(cell):
		return Read(strings.ReplaceAll(cell, string(cell[min(point, comma)]), ""))
	case len(cell) < 10_000 && strings.ContainsAny(cell, "pP") && hexFloat().MatchString(cell):
		return hexDecimal(cell)
	}
	return "", 0, false
}

// hexDecimal converts a number like 0x1.8p-3 exactly.
func hexDecimal(cell string) (string, byte, bool) {
	exponent, err := strconv.Atoi(cell[strings.IndexAny(cell, "pP")+1:])
	const widest = 17_000 // covers quadruple precision
	if err != nil || exponent < -widest || exponent > widest {
		return "", 0, false
	}
	x, ok := new(big.Rat).SetString(cell)
	if !ok {
		return "", 0, false
	}
	places, _ := x.FloatPrec()
	return x.FloatString(places), 0, true
}

// IsGrouped reports whether the marks in cell may group thousands.
func IsGrouped(cell string) bool { return grouped().MatchString(cell) }

// IsNumber reports whether [Read] takes cell.
func IsNumber(cell string) bool {
	_, _, ok := Read(cell)
	return ok
}

// Lazily compiles a pattern when it is first needed, so that commands that read no file do not pay for it.
func Lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
