package problems

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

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

// fold is how keys and names are compared.
func fold(name string) string { return spelling.Fold(name) }

func nearest(word string, known []string) string {
	return spelling.Nearest(word, known, 1+len(fold(word))/4)
}
