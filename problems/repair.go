package problems

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// People bring lines that are not TOML but have one meaning: a title, decimal commas, lists with
// semicolons, tabs or spaces, and numbers as other tools print them. Such a line is rewritten.

var (
	assignment = regexp.MustCompile(`^(\s*([\pL\d_.-]+)\s*=)(.*)$`)
	header     = regexp.MustCompile(`^\s*\[\s*\pL+\s*\]`)
	// call is a function or a constructor of one number, such as sqrt(2) or mpf('0.1').
	call = regexp.MustCompile(`^[\w.]+\('?[-+.\deE]+'?\)$`)
	// lostEquals is a word and a value, which is more likely a setting than a title.
	lostEquals = regexp.MustCompile(`^\s*\S+\s+[-+\d."']\S*\s*$`)
	// pairedCommas is a key with a list such as [1,5, 2,5], which is valid TOML.
	pairedCommas = regexp.MustCompile(`^[^#"'\n]*=\s*\[\s*(-?\d+,\d+,\s+)+-?\d+,\d+\s*\]`)
)

// checkCommas refuses a list whose spacing says decimal commas while TOML reads whole numbers.
func checkCommas(data []byte) error {
	number, start := 1, 0
	for line := range bytes.Lines(data) {
		// Only the lines with a key are tried, and only their beginnings: the data of a fit can be megabytes.
		if key := bytes.IndexByte(line, '='); key >= 0 && opensWithPair(data[start+key+1:]) &&
			pairedCommas.Match(data[start:]) {
			return fmt.Errorf("line %d: the commas of this list could be decimal commas; "+
				"write decimal points, or space all entries alike", number)
		}
		number, start = number+1, start+len(line)
	}
	return nil
}

// opensWithPair reports whether a comma follows the first digits of a value.
func opensWithPair(value []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(value, "[-0123456789 \t\r\n\f"), []byte(","))
}

// repair rewrites the statement around a line, counted from 0, that is not TOML. It keeps the line
// numbers. It returns nil if there is no one meaning, with an error if there are two.
func repair(data []byte, line int, beforeKeys bool) ([]byte, error) {
	lines := strings.Split(string(data), "\n")
	if beforeKeys && !strings.ContainsAny(lines[line], "=[]:{") && !strings.HasPrefix(lines[line], "#") &&
		!lostEquals.MatchString(lines[line]) {
		lines[line] = "#" + lines[line]
		return []byte(strings.Join(lines, "\n")), nil
	}
	first := line
	for first > 0 && !assignment.MatchString(lines[first]) {
		first--
	}
	parts := assignment.FindStringSubmatch(lines[first])
	if parts == nil {
		return nil, nil
	}
	var text []string
	last, depth := first, 0
	for rest := parts[3]; ; rest = lines[last] {
		rest, _, _ = strings.Cut(rest, "#")
		text, depth = append(text, rest), depth+strings.Count(rest, "[")-strings.Count(rest, "]")
		if depth <= 0 || last+1 == len(lines) {
			break
		}
		last++
	}
	atTop := !slices.ContainsFunc(lines[:first], header.MatchString) // below a header, those two may be constants
	key, typed := fold(parts[2]), strings.TrimSpace(strings.Join(text, "\n"))
	point := key == "x0" || key == "xstar" || (key == "lower" || key == "upper") && atTop
	value, err := rewrite(typed, point)
	if point && value == "" && err == nil {
		value = quotePoint(typed)
	}
	if value == "" || last < line {
		return nil, err
	}
	clear(lines[first : last+1])
	lines[first] = parts[1] + value
	return []byte(strings.Join(lines, "\n")), nil
}

// rewrite returns a number, a list or MATLAB's form of a matrix as TOML, or "".
func rewrite(text string, point bool) (string, error) {
	inner, open := strings.CutPrefix(text, "[")
	inner, closed := strings.CutSuffix(inner, "]")
	if !open || !closed {
		if point && hasComma(text) {
			return "", fmt.Errorf("%s could be one number or two; write a decimal point, or a list in brackets", text)
		}
		return quoteNumber(text)
	}
	var rows [][]string
	commas, width := false, 0
	for _, row := range strings.Split(inner, ";") {
		var entries []string
		for _, word := range strings.Fields(row) {
			word = strings.TrimSuffix(word, ",")
			if commas = commas || hasComma(word); hasComma(word) {
				entries = append(entries, word)
			} else if word != "" {
				entries = append(entries, strings.Split(word, ",")...)
			}
		}
		if len(entries) > 0 {
			rows, width = append(rows, entries), max(width, len(entries))
		}
	}
	whole := func(row []string) bool { return !hasComma(row[0]) }
	switch {
	case len(rows) == 0 || len(rows) == 1 && width > 1 && strings.Contains(inner, "\n") &&
		!strings.Contains(inner, ","):
		return "", nil // lines without separators could be the rows of a matrix
	case commas && (len(rows) == 1 && width == 1 || strings.Contains(inner, ".")):
		return "", errors.New("a comma in this list could be a decimal comma or a separator; write decimal points, " +
			"and a space after each separator")
	case commas && !point && width == 1 && !strings.Contains(inner, "\t") && !slices.ContainsFunc(rows, whole):
		return "", errors.New("this could be a vector with decimal commas or a matrix of two columns; " +
			"write [1.5, 2.5] or [[1, 5], [2, 5]]")
	}
	return joinRows(rows, len(rows) > 1 && width > 1)
}

// joinRows writes rows as a matrix, or all their entries as a vector.
func joinRows(rows [][]string, matrix bool) (string, error) {
	var written []string
	for _, row := range rows {
		quoted := make([]string, len(row))
		for i, entry := range row {
			var err error
			if quoted[i], err = quoteNumber(entry); quoted[i] == "" {
				return "", err
			}
		}
		if text := strings.Join(quoted, ", "); matrix {
			written = append(written, "["+text+"]")
		} else {
			written = append(written, text)
		}
	}
	return "[" + strings.Join(written, ", ") + "]", nil
}

// quoteNumber returns one number as a TOML string, or "". Nothing that it takes can be two entries or half of one.
func quoteNumber(entry string) (string, error) {
	entry, err := withPoint(entry)
	d, rest := numeral.Formula.Scan(entry)
	isNumber := d.Whole+d.Fraction != "" && strings.Trim(rest, "/.0123456789") == "" // or a fraction, or nearly
	_, printed := printedNumber(entry)
	if err != nil || !isNumber && !printed && !call.MatchString(entry) {
		return "", err
	}
	return strconv.Quote(entry), nil
}

// quotePoint returns a point on one line as a TOML list, if it is one of plain numbers as --x0 reads it, or "".
func quotePoint(text string) string {
	plain, err := spelling.Point(text)
	entries := spelling.Split(plain, ',')
	notPlain := func(entry string) bool {
		_, ok := numeral.Plain.Read(entry)
		return !ok
	}
	if err != nil || strings.Contains(text, "\n") || len(entries) == 0 || slices.ContainsFunc(entries, notPlain) {
		return ""
	}
	return `["` + strings.Join(entries, `", "`) + `"]`
}

func hasComma(text string) bool {
	_, ok := numeral.WithComma(text)
	return ok
}

// withPoint turns the decimal comma of a single number into a point.
func withPoint(text string) (string, error) {
	switch {
	case !hasComma(text):
		return text, nil
	case spelling.IsGrouped(spelling.Signs(text)):
		return "", fmt.Errorf("the comma in %s could mark decimals or thousands; write a point or no comma", text)
	}
	return strings.Replace(text, ",", ".", 1), nil
}
