package input

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

var (
	// constructor matches mpf('0.1'), np.float64(0.1), mpfr('0.1', 100), big"0.1" and their kin.
	constructor = lazily(`(?i)\b(?:\w+\.)*(?:mpfr?|float\d*|bigfloat|longdouble|double|single|decimal|vpa|arb)` +
		`\(\s*['"]*([^()'",]+?)['"]*\s*(?:,[^()]*)?\)|\bbig"([^"]+)"`)
	// powerOfTen matches 1.5×10^-3, 1.5 \times 10^{-3}, 1.5*10**(-3) and a bare 10^-3.
	powerOfTen = lazily(`(?:([\d.])\s*(?:[×·⋅*x]|\\times|\\cdot)\s*|\b)10\s*(?:\^|\*\*)\s*` +
		`(?:\(([+-]?\d+)\)|\{([+-]?\d+)\}|([+-]?\d+))`)
	superscripts = lazily(`10[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+`)
	// precisionMark is Mathematica's, as in 1.5`20.
	precisionMark = lazily("([\\d.])``?[\\d.]*")
	// thinGroup is a space that typographers put between groups of three digits.
	thinGroup = lazily(`(\d)[\x{a0}\x{2009}\x{202f}](\d{3})`)
	grouped   = lazily(`^[+-]?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?)$`)
	hexFloat  = lazily(`(?i)^[+-]?0x[\da-f]*\.?[\da-f]*p[+-]?\d{1,5}$`)

	lowered = strings.NewReplacer("⁺", "+", "⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4",
		"⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// plainSigns replaces typographic signs, spaces and digits by those of ASCII.
func plainSigns(s string) string {
	if strings.IndexFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) < 0 {
		return s
	}
	for range 2 { // neighbouring groups share a digit
		s = thinGroup().ReplaceAllString(s, "$1$2")
	}
	s = superscripts().ReplaceAllStringFunc(s, func(power string) string { return "10^" + lowered.Replace(power[2:]) })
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

// unwrapNumbers replaces each constructor call around a number by that number.
func unwrapNumbers(s string) string {
	if !strings.Contains(s, "(") && !strings.Contains(s, `big"`) {
		return s
	}
	return constructor().ReplaceAllStringFunc(s, func(call string) string {
		parts := constructor().FindStringSubmatch(call)
		if inner := parts[1] + parts[2]; isNumber(inner) {
			return inner
		}
		return call
	})
}

// plainNumbers respells the numbers in s so that none has a space or a bracket in it.
func plainNumbers(s string) string {
	s = unwrapNumbers(plainSigns(s))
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

// decimal returns cell as a plain decimal such as "-1.5e-30", or as "NaN", "Inf" or "-Inf". It
// takes either decimal mark, and returns the one it found, or 0.
func decimal(cell string) (plain string, mark byte, ok bool) {
	sign, rest := "", cell
	if rest != "" && (rest[0] == '-' || rest[0] == '+') {
		sign, rest = strings.TrimPrefix(rest[:1], "+"), rest[1:]
	}
	whole, rest := leadingDigits(rest)
	fraction := ""
	if rest != "" && (rest[0] == '.' || rest[0] == ',') {
		mark = rest[0]
		fraction, rest = leadingDigits(rest[1:])
	}
	exponent, ok := exponentOf(rest, fraction != "")
	if !ok || whole+fraction == "" || mark == ',' && fraction == "" {
		return unusualDecimal(cell)
	}
	if whole == "" {
		whole = "0"
	}
	if fraction != "" {
		fraction = "." + fraction
	}
	return sign + whole + fraction + exponent, mark, true
}

func leadingDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return s[:n], s[n:]
}

// exponentOf reads e-5, Fortran's D-5 and Q-5, Julia's f-5, and the -105 that Fortran writes when
// three digits leave no room for the letter.
func exponentOf(s string, hasFraction bool) (string, bool) {
	switch {
	case s == "":
		return "", true
	case strings.IndexByte("eEdDqQf", s[0]) >= 0:
		s = s[1:]
	case !hasFraction || len(s) != 4 || s[0] != '-' && s[0] != '+':
		return "", false
	}
	unsigned := s
	if s != "" && (s[0] == '-' || s[0] == '+') {
		unsigned = s[1:]
	}
	digits, rest := leadingDigits(unsigned)
	return "e" + s, digits != "" && rest == ""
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
		return decimal(strings.ReplaceAll(cell, string(cell[min(point, comma)]), ""))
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

func isNumber(cell string) bool {
	_, _, ok := decimal(cell)
	return ok
}

func isFinite(plain string) bool { return plain != "NaN" && !strings.HasSuffix(plain, "Inf") }

// isMissing reports whether cell is one of the ways to write "no value".
func isMissing(cell string) bool {
	if bound, ok := strings.CutPrefix(cell, "<"); ok { // crease's own tables mark an error at the floor so
		return isNumber(bound)
	}
	if len(cell) > len("missing") {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "---", "—", "na", "n/a", "#n/a", "null", "none", "nothing", "missing":
		return true
	}
	return false
}

// quoted returns s in quotes, cut to a length that suits a message.
func quoted(s string) string {
	const longest = 40
	if short := fmt.Sprintf("%.*s", longest, s); short != s {
		s = short + "..."
	}
	return strconv.Quote(s)
}
