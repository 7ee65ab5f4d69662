package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

type row struct {
	line
	cells []string
	free  bool
}

// shape is what the rows of one table have in common.
type shape struct{ width, firstValue int }

func (r row) shape() (s shape, numbers int) {
	s = shape{len(r.cells), -1}
	for i, cell := range r.cells {
		numeric := !r.comment && (spelling.IsNumber(cell) || isMeshFormula(cell))
		if numeric {
			numbers++
		}
		if s.firstValue < 0 && (numeric || cell != "" && isMissing(cell)) {
			s.firstValue = i
		}
	}
	return s, numbers
}

// wordless reports whether r can only be data.
func (r row) wordless() bool { return !r.comment && !slices.ContainsFunc(r.cells, isWord) }

var errNoNumbers = errors.New("there are no numbers in it")

// parseTable finds the table among lines of text.
func parseTable(lines []line, how reading) (*table, error) {
	lines, err := flattenLists(lines)
	if err != nil {
		return nil, err
	}
	mark := how.mark
	t := &table{unit: "line", mark: mark, forced: mark != 0}
	decimalComma := mark == Comma
	if mark == 0 && !how.hasCommaHeader(lines) {
		var note string
		if decimalComma, note, err = commaRole(lines, how.length); err != nil {
			return nil, err
		} else if note != "" {
			t.notes = append(t.notes, note)
		}
	}
	rows := make([]row, 0, len(lines))
	for _, l := range lines {
		if cells, free := splitCells(l, decimalComma); len(cells) > 0 {
			rows = append(rows, row{l, cells, free})
		}
	}
	dropFinalSeparators(rows)
	preamble := how.preamble(rows)
	first, end, width := findData(rows[preamble:])
	if first, end = preamble+first, preamble+end; first == end {
		return nil, errNoNumbers
	}
	names, header := findHeader(rows[:first], rows[first:end], width, how.wanted)
	top := first
	for i, r := range slices.Concat(rows[:first], rows[end:]) {
		switch isData := how.wanted != nil && header >= 0; {
		case isData && i <= header: // a preamble may have any numbers among its words
			if r.wordless() {
				t.notePassed(r)
			}
		case isData && i < first && !r.comment && len(r.cells) == width && countNumbers(r.cells) > 0:
			top = min(top, i) // it is a row with a fault
		default:
			if err := t.passOver(r, i == header, width); err != nil {
				return nil, err
			}
		}
	}
	return t, t.fill(rows[top:end], names, width, how.wanted == nil)
}

// dropFinalSeparators removes the last cells where they are empty in every row.
func dropFinalSeparators(rows []row) {
	widest := 1
	for _, r := range rows {
		for j, cell := range r.cells {
			if cell != "" && !r.comment {
				widest = max(widest, j+1)
			}
		}
	}
	for i, r := range rows {
		rows[i].cells = r.cells[:min(len(r.cells), widest)]
	}
}

// findData returns the run of rows that have the commonest shape, with their wordless neighbours.
func findData(rows []row) (first, end, width int) {
	shapes, scores := make([]shape, len(rows)), map[shape]int{}
	counts := make([]int, len(rows))
	best := shape{}
	for i, r := range rows {
		s, numbers := r.shape()
		if numbers == 0 {
			continue
		}
		if counts[i] = numbers; r.wordless() {
			numbers *= 4 // numbers in prose count for less
		}
		shapes[i] = s
		if scores[s] += numbers; scores[s] >= scores[best] {
			best = s
		}
	}
	if len(scores) == 0 {
		return 0, 0, 0
	}
	first = firstRow(rows, shapes, counts, best)
	for i := range rows {
		if shapes[i] == best || i >= first && rows[i].wordless() {
			end = i + 1
		}
	}
	for i := first - 1; i >= 0; i-- {
		damaged := i == first-1 && !rows[i].comment && len(rows[i].cells) == best.width &&
			countNumbers(rows[i].cells) >= max(2, best.width-1)
		if (rows[i].wordless() || damaged && roleOf(rows[i].cells[0]) == unknown) && !isIndexHeader(rows[i].cells) {
			first = i
		}
	}
	return first, end, best.width
}

// firstRow returns the first row of a shape, but passes over prose such as "14 Observations": it has fewer numbers
// than most such rows, and another shape follows before they begin.
func firstRow(rows []row, shapes []shape, counts []int, best shape) int {
	var alike []int
	for i, s := range shapes {
		if s == best {
			alike = append(alike, counts[i])
		}
	}
	slices.Sort(alike)
	first := 0
	for shapes[first] != best || counts[first] < alike[len(alike)/2] {
		first++
	}
	for first > 0 && (shapes[first-1] == best || rows[first-1].comment) {
		first--
	}
	return first + slices.Index(shapes[first:], best)
}

// isIndexHeader recognises the header ",0,1" that pandas writes for columns without names.
func isIndexHeader(cells []string) bool {
	return len(cells) > 1 && cells[0] == "" && cells[1] == "0" && isCounter(cells[1:])
}

// findHeader returns the names of the columns, and the index of the row above the data that has them, or -1.
func findHeader(above, data []row, width int, wanted func(string) bool) (names []string, index int) {
	index = -1
	const reach = 3 // a row of units, or a comment, may lie between
	for i := len(above) - 1; i >= max(0, len(above)-reach); i-- {
		for _, split := range headerSplits(above[i].text) {
			split = fitHeader(split, data, width)
			known := slices.ContainsFunc(split, func(name string) bool {
				if wanted != nil {
					return wanted(name)
				}
				return roleOf(name) != unknown || width > 1 && meshRoleOf(name).marksHeader()
			})
			switch next := i == len(above)-1; {
			case known && (width > 1 || !strings.Contains(split[0], " ") || next):
				return split, i
			case split == nil || names != nil || !next:
			case wanted != nil || !above[i].comment && (width == 1 || !data[0].free):
				names, index = split, i
			}
		}
	}
	return names, index
}

// fitHeader returns names for width columns, or nil.
func fitHeader(names []string, data []row, width int) []string {
	for len(names) > width && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	isPoint := func(name string) bool { r, index := classify(name); return r == point && index == 0 }
	switch at := slices.IndexFunc(names, isPoint); {
	case len(names) == width:
		return names
	case len(names) < width && at >= 0 && data[0].listed: // one name for a whole vector
		return slices.Concat(names[:at], coordinateNames(width-len(names)+1), names[at+1:])
	case len(names) == width-1 && len(data) > 1 && data[0].free && roleOf(names[0]) != counter &&
		isCounter([]string{data[0].cells[0], data[1].cells[0]}): // R and pandas leave the row numbers unnamed
		return append([]string{""}, names...)
	}
	return nil
}

// passOver makes sure that no number outside the table is dropped in silence.
func (t *table) passOver(r row, isHeader bool, width int) error {
	text := strings.TrimSpace(r.text)
	if r.comment || !strings.ContainsAny(text, "0123456789") {
		return nil
	}
	start := strings.TrimLeft(r.cells[0], "+-.(")
	looksLikeData := strings.IndexAny(start, "0123456789") == 0 && len(r.cells) == width && !isDate().MatchString(text)
	switch _, numbers := r.shape(); {
	case isHeader && numbers == 0 && meshRoleOf(r.cells[0]).givesSize(): // such as 1/h
	case looksLikeData && !strings.HasSuffix(text, ":"):
		return fmt.Errorf("line %d: %s is not a number", r.number, numeral.Quote(r.cells[0]))
	case isHeader && (numbers == 0 || isIndexHeader(r.cells)):
	default:
		t.notePassed(r)
	}
	return nil
}

func (t *table) notePassed(r row) {
	if text := strings.TrimSpace(r.text); len(t.notes) < 5 {
		t.notes = append(t.notes, fmt.Sprintf("line %d was not read as data: %s", r.number, numeral.Quote(text)))
	}
}

func (t *table) fill(data []row, names []string, width int, mayBeShort bool) error {
	t.columns = make([]column, width)
	for i, r := range data {
		if r.comment || names != nil && slices.Equal(r.cells, names) {
			continue
		}
		if i == 0 && mayBeShort && r.free && len(r.cells) < width {
			if spaced := withoutRates(r.cells, names); spaced != nil {
				r.cells = spaced
			}
		}
		cells, err := t.fitRow(r, width, mayBeShort && names != nil && (i < 2 || i == len(data)-1))
		if err != nil {
			return err
		}
		t.places = append(t.places, r.number)
		for j, cell := range cells {
			t.columns[j].cells = append(t.columns[j].cells, cell)
		}
	}
	for j := range t.columns {
		t.columns[j].number = j + 1
		if names != nil {
			t.columns[j].name = names[j]
		}
	}
	if names == nil && data[0].free {
		t.nameByLabels()
	}
	return t.dropWords()
}

// nameByLabels names each column after a label before it. All the numbers after x are its coordinates.
func (t *table) nameByLabels() {
	for j, c := range t.columns[:len(t.columns)-1] {
		if !c.isLabel() {
			continue
		}
		names := []string{c.cells[0]}
		if r, index := classify(names[0]); r == point && index == 0 {
			count := slices.IndexFunc(t.columns[j+1:], column.isLabel)
			if count < 0 {
				count = len(t.columns) - j - 1
			}
			names = coordinateNames(count)
		}
		for i, name := range names {
			t.columns[j+1+i].name = name
		}
	}
}

// fitRow returns the cells of r, if they fit the table. The first and last rows under a header may
// be short, as where a column has the ratios of successive errors.
func (t *table) fitRow(r row, width int, mayBeShort bool) ([]string, error) {
	cells := r.cells
	if slices.Contains(cells, "...") || slices.Contains(cells, "⋮") || slices.Contains(cells, "…") {
		return nil, fmt.Errorf("line %d has dots in place of some numbers; print them all", r.number)
	}
	for len(cells) > width && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > width && strings.Contains(r.text, "\t\t") { // tabs that only align
		cells = num.Filter(cells, func(cell string) bool { return cell != "" })
	}
	switch {
	case len(cells) == width:
		return cells, nil
	case len(cells) < width && mayBeShort && r.wordless():
		t.notes = append(t.notes, fmt.Sprintf("line %d is short, and its last cells were taken as empty", r.number))
		return append(cells, make([]string, width-len(cells))...), nil
	case !r.wordless():
		return nil, fmt.Errorf("line %d does not fit among the numbers: %s; begin a comment with #",
			r.number, numeral.Quote(r.text))
	}
	return nil, fmt.Errorf("line %d has %d of the %d cells that other lines have", r.number, len(cells), width)
}
