package input

import (
	"fmt"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// numpyWidth is the line length at which NumPy wraps an array.
const numpyWidth = 75

// flattenLists replaces each list in brackets by its rows. Inner lists and MATLAB's semicolons end a row.
func flattenLists(lines []line) ([]line, error) {
	var flat []line
	for i := 0; i < len(lines); {
		if lines[i].comment || !opensList(lines[i].text) {
			flat = append(flat, lines[i])
			i++
			continue
		}
		end, err := listEnd(lines, i)
		if err != nil {
			return nil, err
		}
		flat = append(flat, liftName(listRows(lines[i:end]), lines[i].text)...)
		i = end
	}
	return flat, nil
}

// liftName turns the name in "x = [...]" into a header, if the list has several rows.
func liftName(rows []line, opening string) []line {
	name := strings.TrimSpace(opening[:strings.IndexAny(opening, "[{(")])
	if len(rows) < 2 || name == "" || !strings.HasPrefix(rows[0].text, name) || !strings.ContainsAny(name, "=:") {
		return rows
	}
	rows[0].text = rows[0].text[len(name):]
	return append([]line{{number: rows[0].number, text: strings.TrimRight(name, " =:"), comment: true}}, rows...)
}

// opensList reports whether text has a bracket that begins a list of numbers: not the one in x[1],
// in "error (m)", or around one amount, which to an accountant is a minus sign.
func opensList(text string) bool {
	for i := range len(text) {
		if strings.IndexByte("[{(", text[i]) < 0 || i > 0 && strings.IndexByte(" \t,;=:\"'", text[i-1]) < 0 {
			continue
		}
		inside := strings.TrimLeft(text[i+1:], " \t'\"")
		if inside == "" || strings.IndexByte("[{(", inside[0]) >= 0 {
			return true
		}
		end := strings.IndexAny(inside, " \t,;'\"[{()]}")
		if end < 0 {
			end = len(inside)
		}
		amount := text[i] == '(' && text[i+1] != ' ' && strings.HasPrefix(inside[end:], ")")
		if spelling.IsNumber(inside[:end]) && !amount {
			return true
		}
	}
	return false
}

// listEnd returns the index after the line that closes the list opened in lines[first].
func listEnd(lines []line, first int) (int, error) {
	var open []byte
	for i := first; i < len(lines); i++ {
		if lines[i].comment {
			continue
		}
		for _, c := range []byte(lines[i].text) {
			if kind := strings.IndexByte("[{(", c); kind >= 0 {
				if open = append(open, "]})"[kind]); len(open) > spelling.MaxNesting {
					return 0, fmt.Errorf("line %d nests brackets deeper than the limit of %d",
						lines[i].number, spelling.MaxNesting)
				}
			} else if strings.IndexByte("]})", c) >= 0 {
				if len(open) == 0 || open[len(open)-1] != c {
					return 0, fmt.Errorf("line %d has a %c that closes nothing", lines[i].number, c)
				}
				open = open[:len(open)-1]
			}
		}
		if len(open) == 0 {
			return i + 1, nil
		}
	}
	return 0, fmt.Errorf("the list in line %d is never closed; is the file truncated?", lines[first].number)
}

// listRows splits one complete list. The brackets that only wrap it, as in array([...]), do not count.
func listRows(lines []line) []line {
	var rows []line
	var row strings.Builder
	number := lines[0].number
	endRow := func() {
		if text := strings.TrimSpace(row.String()); text != "" {
			rows = append(rows, line{number: number, text: text, listed: true})
		}
		row.Reset()
	}
	byLine := linesAreRows(lines)
	depth, outer := 0, 0 // outer is the depth of the list whose items are rows
	var previous byte    // the last character that is not a space
	for _, l := range lines {
		if l.comment {
			continue
		}
		if strings.TrimSpace(row.String()) == "" {
			number = l.number
		}
		for _, c := range []byte(l.text) {
			switch c {
			case '[', '{', '(':
				if depth++; depth == 1 || depth == 2 && previous == '(' {
					outer = depth
				}
			case ']', '}', ')':
				if depth--; depth == outer {
					endRow()
					number = l.number
				}
			case ';':
				if depth > 0 {
					endRow()
				}
			}
			if c != ' ' {
				previous = c
			}
			if strings.IndexByte("[]{}(),;'\"\t", c) >= 0 {
				c = ' '
			}
			row.WriteByte(c)
		}
		row.WriteByte(' ')
		if byLine {
			endRow()
		}
	}
	endRow()
	return rows
}

// linesAreRows tells a MATLAB matrix with one row a line from a flat list that was wrapped.
func linesAreRows(lines []line) bool {
	brackets := 0
	for _, l := range lines {
		if l.comment {
			continue
		}
		brackets += strings.Count(l.text, "[") + strings.Count(l.text, "{") + strings.Count(l.text, "(")
		if strings.HasSuffix(strings.TrimSpace(l.text), ",") {
			return false
		}
	}
	first := lines[0].text
	items := strings.Fields(first)
	return brackets == 1 && len(first)+len(first)/len(items)+2 < numpyWidth
}
