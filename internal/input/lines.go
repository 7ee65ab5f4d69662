package input

import (
	"fmt"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Limits on what one file may hold. They keep memory in proportion to the file.
const (
	MaxValues       = 1_000_000 // numbers, words, cells and lines, each counted apart
	MaxNumberLength = 2_000_000 // characters
)

// checkLimits refuses text that would take too long to read, before anything is built from it.
func checkLimits(text string) error {
	var words, cells, lines, length int
	for i := range len(text) {
		switch text[i] {
		case '\n':
			lines++
			length = 0
		case ',', ';', '\t', '[', '{', '|', '&':
			cells++
			length = 0
		case ' ', '=', ':', '(':
			length = 0
		default:
			if length++; length == 1 {
				words++
			} else if length > MaxNumberLength {
				return fmt.Errorf("line %d has a number or word longer than the limit of %d characters",
					lines+1, MaxNumberLength)
			}
		}
	}
	if max(words/2, cells, lines) > MaxValues { // a value may have a label
		return fmt.Errorf("the file has more than the limit of %d values or lines", MaxValues)
	}
	return nil
}

// line is a line of text, or a row of a list in brackets.
type line struct {
	number  int
	text    string
	comment bool // kept only because it may be a header
	listed  bool // its cells are separated by spaces alone
}

var (
	rowIndexOfR = spelling.Lazily(`^\s*\[\d+(,?)\]\s+([-+.\d])`)
	notData     = spelling.Lazily("^(?:```|\\\\|(?i:sep=))") // a fence, LaTeX, or Excel's hint
	sheetError  = spelling.Lazily(`^#(?:N/A|[A-Z/0]+[!?])`)
	tailComment = spelling.Lazily(`\s(?:#\s|%\s|//|!\s).*$`)
	matlabScale = spelling.Lazily(`^\s*1\.0e[+-]\d+\s*\*\s*$`)
)

// splitLines returns the lines that hold anything, with their numbers respelled plainly. first is
// the number of the first line.
func splitLines(text string, first int) ([]line, error) {
	var lines []line
	continued := false
	number := first - 1
	for raw := range strings.SplitSeq(text, "\n") {
		number++
		next, keep := tidyLine(raw)
		next.number = number
		index := []int(nil)
		if strings.HasPrefix(strings.TrimSpace(next.text), "[") {
			index = rowIndexOfR().FindStringSubmatchIndex(next.text)
		}
		switch {
		case !keep:
			continue
		case strings.Contains(raw, "*") && matlabScale().MatchString(raw):
			return nil, fmt.Errorf("line %d is a factor for all that follows; print the numbers in full, "+
				"with \"format long e\"", number)
		case index != nil: // R prints a vector over several lines, each after the index of its first entry
			isVector := index[2] == index[3]
			next.text, next.listed = next.text[index[4]:], true
			if isVector && continued {
				next.number = 0
			}
			continued = isVector
		}
		lines = append(lines, next)
	}
	return joinContinued(lines), nil
}

// tidyLine takes off what surrounds the data of one line, and reports whether anything is left.
func tidyLine(raw string) (line, bool) {
	trimmed := strings.TrimSpace(raw)
	if notData().MatchString(trimmed) && !texMesh().MatchString(trimmed) {
		return line{}, false
	}
	for _, mark := range []string{"#", "%", "//", "!"} {
		if text, ok := strings.CutPrefix(trimmed, mark); ok && !sheetError().MatchString(trimmed) {
			return line{text: spelling.Signs(text), comment: true}, true
		}
	}
	text := raw
	if strings.ContainsAny(text, "#%/!") {
		text = tailComment().ReplaceAllString(text, "")
	}
	text = strings.TrimSuffix(strings.TrimRight(text, " "), `\\`)
	text = plainQuotients(spelling.Numbers(strings.ReplaceAll(text, "$", "")))
	if strings.ContainsAny(text, "([=") {
		text = spelling.ListOptions().ReplaceAllString(text, "")
		text = spelling.ListCall().ReplaceAllStringFunc(text, func(call string) string {
			if strings.HasSuffix(call, "[") {
				return "["
			}
			return "( " // the space tells it from the brackets of a negative amount
		})
	}
	return line{text: text}, strings.Trim(text, " \t,;|&\"-=+:_─") != ""
}

// joinContinued joins a line that has no number to the one before it, and so too the halves of a
// long number that Mathematica or bc broke with a backslash, and those of a quoted cell.
func joinContinued(lines []line) []line {
	var joined []line
	for i := 0; i < len(lines); {
		whole, parts := lines[i], []string{lines[i].text}
		quoteEnd := closingQuote(lines, i)
		for i++; i < len(lines) && !whole.comment; i++ {
			if head, broken := strings.CutSuffix(parts[len(parts)-1], `\`); broken {
				parts = append(parts[:len(parts)-1], head, strings.TrimSpace(lines[i].text))
			} else if lines[i].number == 0 || i <= quoteEnd {
				parts = append(parts, " ", lines[i].text)
			} else {
				break
			}
		}
		whole.text = strings.Join(parts, "")
		joined = append(joined, whole)
	}
	return joined
}

// closingQuote returns the index of the line that ends a quoted cell begun in lines[first], or first.
func closingQuote(lines []line, first int) int {
	const mostLines = 20
	odd := func(l line) bool { return strings.Count(l.text, `"`)%2 == 1 }
	text := lines[first].text
	if at := strings.LastIndexByte(text, '"'); at < 0 || !odd(lines[first]) ||
		at > 0 && strings.IndexByte(",;\t", text[at-1]) < 0 {
		return first
	}
	for i := first + 1; i < min(len(lines), first+mostLines); i++ {
		if odd(lines[i]) {
			return i
		}
	}
	return first
}
