package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Vector reads a point from the command line: constant formulas separated by commas, or a list of
// numbers as another tool prints it.
func Vector(text string) ([]expr.Number, error) {
	if strings.Trim(text, "0123456789.,+-e/") == "" {
		return expr.ParseVector(text)
	}
	if err := checkLimits(text); err != nil {
		return nil, err
	}
	list, bracketed := unbracket(spelling.Unwrap(spelling.Signs(text)))
	decimalComma := !bracketed && strings.Contains(list, ";")
	rows := num.Map(spelling.Split(list, ';'), func(part string) []string { return vectorEntries(part, decimalComma) })
	if len(rows) == 1 && len(rows[0]) > 1 && isBracketed(rows[0][0]) { // a list of lists
		rows = num.Map(rows[0], func(part string) []string {
			part, _ = unbracket(part)
			return vectorEntries(part, false)
		})
	}
	entries := slices.Concat(rows...)
	if len(rows) > 1 && slices.ContainsFunc(rows, func(row []string) bool { return len(row) != 1 }) {
		return nil, fmt.Errorf("%s is a matrix of %d rows; give a point as one row or one column",
			numeral.Quote(text), len(rows))
	}

	// What was typed in crease's own way stays as it is, so that a message points at the right column.
	plain := strings.Join(entries, ", ")
	if !bracketed && slices.Equal(entries, spelling.Split(spelling.Signs(text), ',')) || len(entries) == 0 {
		return expr.ParseVector(text)
	}
	xs, err := expr.ParseVector(plain)
	if err != nil {
		return nil, fmt.Errorf("read as %s: %w", numeral.Quote(plain), err)
	}
	return xs, nil
}

// vectorEntries splits one row at its commas or, if it is nothing but numbers, at its spaces.
func vectorEntries(row string, decimalComma bool) []string {
	entries := spelling.Split(row, ',')
	if words := strings.Fields(spelling.Numbers(row)); len(entries) == 1 && !slices.ContainsFunc(words, notNumber) {
		entries = words
	} else if decimalComma && spelling.IsNumber(row) {
		entries = []string{row}
	} else if len(entries) == 1 && isBracketed(row) {
		entries = spelling.Split(row, ' ')
	}
	for i, entry := range entries {
		respelled := spelling.Numbers(strings.Trim(entry, `'"`))
		// Here 1.0-120 is a difference, and not a number of Fortran's.
		isDifference := strings.LastIndexAny(respelled, "+-") > 0 && !strings.ContainsAny(respelled, "eEdDqQfpP")
		if plain, _, ok := spelling.Read(respelled); ok && !isDifference {
			entries[i] = plain
		}
	}
	return entries
}

func notNumber(word string) bool { return !spelling.IsNumber(word) }

func isBracketed(s string) bool { return strings.HasPrefix(s, "[") || strings.HasPrefix(s, "{") }

// unbracket takes off all that encloses the whole of a list, as in np.array([1, 2]) or [1 2]'.
func unbracket(text string) (list string, bracketed bool) {
	list = strings.TrimSpace(listOptions().ReplaceAllString(text, ""))
	for range maxNesting {
		inner := list
		if at := listCall().FindStringIndex(inner); at != nil && at[0] == 0 {
			inner = inner[at[1]-1:]
		}
		inner = strings.TrimRight(inner, "';")
		if !spelling.IsEnclosed(inner) {
			break
		}
		list, bracketed = strings.TrimSpace(inner[1:len(inner)-1]), true
	}
	return list, bracketed
}
