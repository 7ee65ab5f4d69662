package input

import (
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
)

// A reading says what is known of a table beforehand.
type reading struct {
	mark   Mark
	length int // how many numbers are expected, or 0

	// wanted, unless it is nil, knows the headers of a table of data. They then have no roles, and no row may be short.
	wanted func(header string) bool
}

// headerReach is how many lines a header is looked for in by its names.
const headerReach = 1000

// hasCommaHeader reports whether commas separate two of the wanted headers, and so are no decimal marks.
func (how reading) hasCommaHeader(lines []line) bool {
	return how.wanted != nil && slices.ContainsFunc(lines[:min(len(lines), headerReach)], func(l line) bool {
		return !strings.ContainsAny(l.text, ";\t") && len(num.Filter(splitAt(l.text, ','), how.wanted)) > 1
	})
}

// preamble returns how many rows stand above a wanted header that has plain numbers right below it. Without one, or if
// that is only a repetition of the header, it is 0.
func (how reading) preamble(rows []row) int {
	for i := 0; how.wanted != nil && i+1 < min(len(rows), headerReach); i++ {
		r, next := rows[i], rows[i+1]
		heads := func(names []string) bool {
			return len(names) == len(next.cells) && countNumbers(names) == 0 && slices.ContainsFunc(names, how.wanted)
		}
		if next.wordless() && !r.comment && !r.wordless() && slices.ContainsFunc(headerSplits(r.text), heads) {
			if slices.ContainsFunc(rows[:i], func(above row) bool { return slices.Equal(above.cells, r.cells) }) {
				return 0
			}
			return i
		}
	}
	return 0
}
