package problems

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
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
		d := editDistance(word, folded)
		if min(len(word), len(folded)) >= 3 && (strings.HasPrefix(folded, word) || strings.HasPrefix(word, folded)) {
			d = min(d, 1+len(word)/4)
		}
		if d < least && d < max(len(word), len(folded)) {
			best, least = candidate, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-2][j-2])
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
