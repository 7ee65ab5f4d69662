package input

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Mark is the decimal mark of a file.
type Mark byte

// The decimal marks. The zero Mark leaves it to the file.
const (
	Point Mark = '.'
	Comma Mark = ','
)

var (
	labelEnd  = strings.NewReplacer("=", " ", ": ", " ", "\t", " ", ";", " ", "|", " ", "&", " ", `"`, " ")
	wideSpace = spelling.Lazily(`\s{2,}`)
)

// commaRole decides whether the commas in lines without another separator are decimal marks. length
// is how many numbers are expected, or 0. The note tells of a reading that was only the likelier one.
func commaRole(lines []line, length int) (isDecimal bool, note string, err error) {
	var pairs []line // lines like 1,5, which are one number or two
	single, headed := false, false
	for _, l := range lines {
		if l.listed || strings.ContainsAny(l.text, "\t;") {
			continue
		}
		if l.comment || strings.Trim(l.text, "0123456789 ,.+-eEdD") != "" || strings.Trim(l.text, " ,.+-eEdD") == "" {
			headed = len(pairs) == 0 && strings.Count(l.text, ",") == 1 || len(pairs) > 0 && headed
			continue
		}
		words := strings.Fields(l.text)
		for _, word := range words {
			word = strings.TrimSuffix(word, ",")
			switch d, paired := numeral.WithComma(word); {
			case strings.Contains(word, ".") || !paired && strings.Contains(word, ","):
				return false, "", nil
			case !paired:
				single = true
			default:
				isDecimal = isDecimal || len(words) > 1 || len(d.Fraction) > 1 && d.Fraction[0] == '0'
				pairs = append(pairs, line{number: l.number, text: word})
			}
		}
	}
	switch {
	case len(pairs) == 0:
		return false, "", nil
	case isDecimal, single && !headed:
		return true, "", nil
	case headed, len(pairs) == 1 && length == 2:
		return false, "", nil
	case len(pairs) == length:
		return true, "", nil
	case len(pairs) >= 3 && countsUp(pairs):
		note = "read the commas as separators after a step number; --decimal comma reads them as decimal marks"
		return false, note, nil
	case len(pairs) >= 3 || length > 0:
		return true, "read the commas as decimal marks; --decimal point reads them as separators", nil
	}
	return false, "", fmt.Errorf("line %d: %s may be one number or two; "+
		"say which with --decimal comma or --decimal point", pairs[0].number, numeral.Quote(pairs[0].text))
}

func countsUp(pairs []line) bool {
	return isCounter(num.Map(pairs, func(pair line) string { return strings.Split(pair.text, ",")[0] }))
}

// isCounter reports whether cells are whole numbers that rise in equal steps, apart from the first and the last.
func isCounter(cells []string) bool {
	var previous, stride int
	for i, cell := range cells {
		count, ok := wholeNumber(cell)
		if !ok || count < 0 || i > 0 && count <= previous || i > 2 && i < len(cells)-1 && count-previous != stride {
			return false
		}
		previous, stride = count, count-previous
	}
	return true
}

// wholeNumber also reads 3.0 and 3.000e+00, as NumPy and spreadsheets write a count.
func wholeNumber(cell string) (int, bool) {
	plain, _, _ := spelling.Read(cell)
	count, err := numeral.Integer(plain, math.MinInt32)
	return count, err == nil && count <= math.MaxInt32
}

// splitCells splits a line at the separator that lays bare the most numbers; a cell of text may hold
// another. free says that spaces did it, so that an empty cell would leave no trace.
func splitCells(l line, decimalComma bool) (cells []string, free bool) {
	most := -1
	for _, separator := range "\t;|&," {
		if l.listed || !strings.ContainsRune(l.text, separator) || separator == ',' && decimalComma {
			continue
		}
		split := splitAt(l.text, separator)
		if numbers := countNumbers(split); numbers > most {
			cells, most = split, numbers
		}
	}
	if cells != nil && !slices.ContainsFunc(cells, func(cell string) bool { return hidesNumber(cell, most > 0) }) {
		return cells, false
	}
	return splitFreely(l.text, decimalComma), true
}

func countNumbers(cells []string) int { return len(num.Filter(cells, spelling.IsNumber)) }

func splitAt(text string, separator rune) []string {
	cells := strings.Split(text, string(separator))
	if strings.Contains(text, `"`) {
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		if record, err := reader.Read(); err == nil {
			cells = record
		}
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \t'\"")
	}
	return cells
}

// hidesNumber reports whether a cell is like "err = 0.5", or is several numbers. Beside cells that are
// plain numbers, only a label with a meaning counts.
func hidesNumber(cell string, beside bool) bool {
	if spelling.IsNumber(cell) {
		return false
	}
	words := splitFreely(cell, true)
	n := len(words)
	if n < 2 || !spelling.IsNumber(words[n-1]) {
		return false
	}
	return countNumbers(words) == n || strings.ContainsAny(cell, "=:") && (!beside || roleOf(words[n-2]) != unknown)
}

func splitFreely(text string, decimalComma bool) []string {
	keepComma := decimalComma || strings.ContainsAny(text, "=:;\t\"")
	var cells []string
	for word := range strings.FieldsSeq(labelEnd.Replace(text + " ")) {
		word = strings.Trim(word, ",'")
		if label, value, ok := strings.Cut(word, ":"); ok && !spelling.IsNumber(label) && spelling.IsNumber(value) {
			cells = append(cells, label, value)
		} else if keepComma && spelling.IsNumber(word) {
			cells = append(cells, word)
		} else {
			cells = append(cells, strings.FieldsFunc(word, func(r rune) bool { return r == ',' })...)
		}
	}
	return cells
}

// headerSplits returns the ways in which text may be a list of names.
func headerSplits(text string) [][]string {
	var splits [][]string
	for _, separator := range "\t;,&|" {
		if strings.ContainsRune(text, separator) {
			splits = append(splits, splitAt(text, separator))
		}
	}
	text = strings.TrimSpace(text)
	if label, names, found := strings.Cut(text, ": "); found && !strings.Contains(label, " ") { // Data: y x
		splits = append(splits, strings.Fields(names))
	}
	return append(splits, strings.Fields(text), wideSpace().Split(text, -1), headerName().FindAllString(text, -1),
		[]string{strings.Trim(text, `"'`)})
}
