package spelling

import (
	"strings"
	"unicode"

	"github.com/hbollon/go-edlib"
)

// Fold drops what does not matter in a name or a key: letter case, spaces, hyphens and underscores.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Pc) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// Nearest returns the first candidate that is most like word, or "" if none is within so many slips of it.
// A candidate that begins with the word, or the other way round, is as near as a quarter of its letters.
func Nearest(word string, candidates []string, slips int) string {
	const longest = 100 // no candidate is near a longer word
	best, word := "", Fold(word)
	for _, candidate := range candidates {
		folded := strings.NewReplacer("[", "", "]", "").Replace(Fold(candidate))
		if word == "" || max(len(word), len(folded)) > longest {
			continue
		}
		d := edlib.OSADamerauLevenshteinDistance(word, folded)
		if min(len(word), len(folded)) >= 3 && (strings.HasPrefix(folded, word) || strings.HasPrefix(word, folded)) {
			d = min(d, 1+len(word)/4)
		}
		if d <= slips && d < max(len(word), len(folded)) {
			best, slips = candidate, d-1
		}
	}
	return best
}

// Words returns the runs of letters, digits and underscores in a text, which include all the names of a formula.
func Words(text string) []string {
	separates := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }
	return strings.FieldsFunc(text, separates)
}
