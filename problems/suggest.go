package problems

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/hbollon/go-edlib"
)

// fold drops what does not matter in a name or a key: letter case, spaces, hyphens and underscores.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Pc) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// synonyms are words that people try in place of a key, and that no spelling check would match.
var synonyms = map[string]string{
	"formula": "f", "function": "f", "objective": "f", "start": "x0", "minimiser": "xstar", "solution": "xstar",
	"tolerance": "tol", "q": "order", "p": "growth", "digits": "precision", "version": "schema", "data": "constants",
	"parameters": "constants", "options": "settings", "title": "name", "description": "note",
}

func unknownKey(key string, known []string) error {
	best := nearest(key, known)
	if synonym := synonyms[fold(key)]; slices.Contains(known, synonym) {
		best = synonym
	}
	if best == "" {
		return fmt.Errorf("unknown key %q; the keys here are %s", key, strings.Join(known, ", "))
	}
	return fmt.Errorf("unknown key %q; did you mean %q?", key, best)
}

// nearest returns the candidate most like word, or "" if none is like it.
func nearest(word string, candidates []string) string {
	word = fold(word)
	const longest = 100 // no candidate is near a longer word
	if word == "" || len(word) > longest {
		return ""
	}
	best, least := "", 2+len(word)/4
	for _, candidate := range candidates {
		folded := fold(candidate)
		d := edlib.OSADamerauLevenshteinDistance(word, folded)
		if min(len(word), len(folded)) >= 3 && (strings.HasPrefix(folded, word) || strings.HasPrefix(word, folded)) {
			d = min(d, 1+len(word)/4)
		}
		if d < least && d < max(len(word), len(folded)) {
			best, least = candidate, d
		}
	}
	return best
}
