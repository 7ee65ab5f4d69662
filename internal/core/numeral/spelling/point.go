package spelling

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral"
)

// MaxNesting is how deep the brackets of a list may go.
const MaxNesting = 100

var (
	// ListCall matches the start of np.array(, c(, Float64[ and their kin.
	ListCall = Lazily(`(?i)\b(?:\w+\.)*(?:array|asarray|matrix|vector|tensor|list|c)\(` +
		`|\b(?:BigFloat|Float\d+|Any)\[`)
	// ListOptions matches what such a call prints after its list.
	ListOptions = Lazily(`,\s*(?:dtype|shape|device|requires_grad)=(?:\([^()]*\)|[^,()]*)`)
)

// Entry returns a number as another tool prints it as a plain decimal, and any other text as it is.
func Entry(text string) (plain string, isNumber bool) {
	respelled := Numbers(strings.Trim(text, `'"`))
	// Here 1.0-120 is a difference, and not a number of Fortran's.
	isDifference := strings.LastIndexAny(respelled, "+-") > 0 && !strings.ContainsAny(respelled, "eEdDqQfpP")
	if plain, _, ok := Read(respelled); ok && !isDifference {
		return plain, true
	}
	return text, false
}

// Point returns a list as another tool prints it as formulas separated by commas. What was typed in crease's own
// way stays as it is, so that a message points at the right column.
func Point(text string) (string, error) {
	if strings.Trim(text, "0123456789.,+-e/") == "" {
		return text, nil
	}
	list, bracketed := unbracket(Unwrap(Signs(text)))
	decimalComma := !bracketed && strings.Contains(list, ";")
	var rows [][]string
	for _, part := range Split(list, ';') {
		rows = append(rows, vectorEntries(part, decimalComma))
	}
	if len(rows) == 1 && len(rows[0]) > 1 && isBracketed(rows[0][0]) { // a list of lists
		for _, part := range rows[0] {
			part, _ = unbracket(part)
			rows = append(rows, vectorEntries(part, false))
		}
		rows = rows[1:]
	}
	entries := slices.Concat(rows...)
	switch {
	case len(rows) > 1 && slices.ContainsFunc(rows, func(row []string) bool { return len(row) != 1 }):
		return "", fmt.Errorf("%s is a matrix of %d rows; give a point as one row or one column",
			numeral.Quote(text), len(rows))
	case !bracketed && slices.Equal(entries, Split(Signs(text), ',')) || len(entries) == 0:
		return text, nil
	}
	return strings.Join(entries, ", "), nil
}

// vectorEntries splits one row at its commas or, if it is nothing but numbers, at its spaces.
func vectorEntries(row string, decimalComma bool) []string {
	entries := Split(row, ',')
	if words := strings.Fields(Numbers(row)); len(entries) == 1 && !slices.ContainsFunc(words, notNumber) {
		entries = words
	} else if decimalComma && IsNumber(row) {
		entries = []string{row}
	} else if len(entries) == 1 && isBracketed(row) {
		entries = Split(row, ' ')
	}
	for i, entry := range entries {
		entries[i], _ = Entry(entry)
	}
	return entries
}

func notNumber(word string) bool { return !IsNumber(word) && Infinity(word) == 0 }

var infinity = Lazily(`(?i)^([-+]?)\s*(?:(?:\w+\.)?inf(?:inity)?|\\infty|∞)$`)

// Infinity returns the sign of an infinity as any tool prints it, and 0 for another text.
func Infinity(text string) int {
	switch parts := infinity().FindStringSubmatch(Signs(strings.Trim(text, ` '"`))); {
	case parts == nil:
		return 0
	case parts[1] == "-":
		return -1
	}
	return 1
}

func isBracketed(s string) bool { return strings.HasPrefix(s, "[") || strings.HasPrefix(s, "{") }

// unbracket takes off all that encloses the whole of a list, as in np.array([1, 2]) or [1 2]'.
func unbracket(text string) (list string, bracketed bool) {
	list = strings.TrimSpace(ListOptions().ReplaceAllString(text, ""))
	for range MaxNesting { // each level reads the text again
		inner := list
		if at := ListCall().FindStringIndex(inner); at != nil && at[0] == 0 {
			inner = inner[at[1]-1:]
		}
		inner = strings.TrimRight(inner, "';")
		if !IsEnclosed(inner) {
			break
		}
		list, bracketed = strings.TrimSpace(inner[1:len(inner)-1]), true
	}
	return list, bracketed
}
