package export

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
)

var greek = strings.Fields(`alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
	sigma sigma tau upsilon phi chi psi omega`)

// claim takes a name that is not taken yet, and is as like the wish as all the languages allow.
func (f *file) claim(taken map[string]bool, wish, fallback string) string {
	const longest = 50 // MATLAB reads 63 letters
	var b strings.Builder
	for _, r := range wish {
		switch lower := unicode.ToLower(r); {
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)):
			b.WriteRune(r)
		case 'α' <= lower && lower <= 'ω':
			b.WriteString(greek[lower-'α'])
		default:
			b.WriteByte('_')
		}
	}
	stem := strings.TrimRight(strings.TrimLeft(b.String(), "_0123456789"), "_")
	if stem == strings.TrimSuffix(f.dataPrefix, "_") {
		stem = ""
	}
	stem = cmp.Or(stem[:min(len(stem), longest)], fallback)
	name := stem
	for k := 1; taken[name] || f.reserved[name] || f.mayBeMacro(name); k++ {
		if name = stem + "_"; k > 1 {
			name += strconv.Itoa(k)
		}
	}
	taken[name] = true
	return name
}

// mayBeMacro reports whether the headers of C may define a name, as they do NAN, M_PI and RAND_MAX.
func (l *language) mayBeMacro(name string) bool {
	return l.macros && len(name) > 2 && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == "" &&
		!strings.HasSuffix(name, "_") || l.macros && strings.HasPrefix(name, "M_") && !strings.HasSuffix(name, "_")
}
