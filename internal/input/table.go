package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// table holds columns of cells, of which only those that are used must be numbers.
type table struct {
	columns []column
	dropped []column // those without a number
	places  []int    // of each row
	unit    string   // what a place counts: "line" or "entry"
	mark    Mark     // as the user gave it, or as the cells read so far have it
	forced  bool
	notes   []string
	labels  []string // the words that begin the rows, in a table without a header
}

type column struct {
	name   string
	number int // in the file, from 1
	cells  []string
}

// isLabel reports whether c is one word throughout, like "err" in lines such as "err = 0.5".
func (c column) isLabel() bool {
	return !spelling.IsNumber(c.cells[0]) && len(slices.Compact(slices.Clone(c.cells))) == 1
}

// dropWords removes the columns that have no number, unless one may be a damaged number.
func (t *table) dropWords() error {
	var kept []column
	for j, c := range t.columns {
		if slices.ContainsFunc(c.cells, spelling.IsNumber) || c.holdsMeshes() {
			kept = append(kept, c)
			continue
		}
		if j == 0 && c.name == "" {
			t.labels = c.cells
		}
		last := j+1 == len(t.columns)
		isName := !last && roleOf(c.cells[0]) != unknown
		switch role := roleOf(c.name); {
		case role == point, role == value && c.cells[0] != "":
			kept = append(kept, c)
		case c.name == "" && len(c.cells) == 1 && len(kept) > 0 && !isName && (c.cells[0] != "" || !last):
			return fmt.Errorf("%s: %s is not a number", t.place(0), numeral.Quote(c.cells[0]))
		default:
			t.dropped = append(t.dropped, c)
		}
	}
	if t.columns = kept; len(kept) == 0 {
		return errNoNumbers
	}
	return nil
}

func (t *table) place(row int) string { return fmt.Sprint(t.unit, " ", t.places[row]) }

// number returns a cell as a plain decimal, and makes sure that the file keeps to one decimal mark.
func (t *table) number(c column, row int) (string, error) {
	cell := c.cells[row]
	plain, mark, ok := spelling.Read(cell)
	switch {
	case !ok && isMissing(cell):
		return "", fmt.Errorf("%s has no value for %s", t.place(row), c.title())
	case !ok:
		return "", fmt.Errorf("%s: %s is not a number", t.place(row), numeral.Quote(cell))
	case mark == 0 || t.mark == Mark(mark):
	case t.mark == 0:
		t.mark = Mark(mark)
	case t.forced && spelling.IsGrouped(cell) && !strings.Contains(cell, string(t.mark)):
		return strings.ReplaceAll(cell, string(mark), ""), nil
	default:
		return "", fmt.Errorf("%s: %s does not have the decimal mark %q of the other numbers; "+
			"if it groups thousands, name the mark with --decimal", t.place(row), numeral.Quote(cell), string(t.mark))
	}
	return plain, nil
}

// numbers returns one row of the given columns.
func (t *table) numbers(columns []column, row int) ([]string, error) {
	return num.Collect(len(columns), func(j int) (string, error) { return t.number(columns[j], row) })
}

// transposed turns a table of one row into one of one column.
func (t *table) transposed() *table {
	turned := *t
	cells := num.Map(t.columns, func(c column) string { return c.cells[0] })
	turned.columns, turned.places = []column{{t.columns[0].name, 1, cells}}, slices.Repeat(t.places[:1], len(cells))
	return &turned
}

func isFinite(plain string) bool { return plain != "NaN" && !strings.HasSuffix(plain, "Inf") }

// isMissing reports whether cell is one of the ways to write "no value".
func isMissing(cell string) bool {
	if bound, ok := strings.CutPrefix(cell, "<"); ok { // crease's own tables mark an error at the floor so
		return spelling.IsNumber(bound)
	}
	if len(cell) > len("missing") {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "---", "—", "?", ".", "na", "n/a", "#n/a", "null", "none", "nothing", "missing":
		return true
	}
	return false
}

func isWord(cell string) bool {
	return !spelling.IsNumber(cell) && !isMissing(cell) && !isMeshFormula(cell)
}
