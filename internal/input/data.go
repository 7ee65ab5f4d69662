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

// A Use says what a problem wants of a table.
type Use struct {
	Mentions  func(name string) bool // some formula has that name
	Variables []string               // their names, or nil
	Mark      Mark
}

// Data reads the columns of a table as exact vectors, each under its header. A column that is not mentioned may have
// faults, and is then left out. The notes say what was read.
func Data(text string, use Use) (columns expr.Definitions, notes []string, err error) {
	wanted := func(header string) bool { return use.Mentions(columnName(header)) }
	t, err := readTable(text, reading{mark: use.Mark, wanted: wanted}, 0)
	if err != nil {
		return columns, nil, err
	}
	if i := slices.IndexFunc(t.dropped, func(c column) bool { return wanted(c.name) }); i >= 0 {
		_, err := t.number(t.dropped[i], 0)
		return columns, nil, err
	}
	columns = expr.Definitions{Vectors: map[string][]expr.Number{}, Formulas: map[string]string{}}
	var read []string
	named := map[string][]column{}
	for _, c := range t.columns {
		name := columnName(c.name)
		named[name] = append(named[name], c)
	}
	for _, c := range t.columns {
		name, err := nameFor(c, named, use)
		if err != nil {
			return columns, nil, err
		}
		vector, err := num.Collect(len(c.cells), func(row int) (expr.Number, error) { return t.exact(c, row) })
		switch {
		case err != nil && use.Mentions(name):
			return columns, nil, err
		case err != nil:
			t.notes = append(t.notes, fmt.Sprintf("the column %s is left out, since %v", name, err))
			continue
		case hasMeaning(name): // a formula takes the place of e or n, and a vector would not
			columns.Formulas[name] = "[" + strings.Join(numeral.Texts(vector), ", ") + "]"
		default:
			columns.Vectors[name] = vector
		}
		if c.name != "" && c.name != name {
			name += " (" + numeral.Quote(c.name) + ")"
		}
		read = append(read, name)
	}
	return columns, append([]string{t.extent(read)}, t.notes...), nil
}

func (t *table) exact(c column, row int) (expr.Number, error) {
	plain, err := t.number(c, row)
	if err != nil {
		return expr.Number{}, err
	}
	number, err := expr.ParseNumber(plain)
	if err != nil {
		return number, fmt.Errorf("%s has no value for %s: %s is not a finite number within range", t.place(row),
			c.title(), numeral.Quote(c.cells[row]))
	}
	return number, nil
}

func (t *table) extent(names []string) string {
	const mostListed = 12
	rows := len(t.places)
	if len(names) > mostListed {
		names = append(names[:mostListed-1:mostListed-1], "...", names[len(names)-1])
	}
	list := strings.Join(names, ", ")
	if rows == 1 {
		return fmt.Sprintf("read %s: 1 row of %s", t.place(0), list)
	}
	units := map[string]string{"line": "lines", "entry": "entries"}[t.unit]
	return fmt.Sprintf("read %s %d to %d: %d rows of %s", units, t.places[0], t.places[rows-1], rows, list)
}

var (
	// headerUnit matches the end of "time (s)" and "v[m/s2]", but not of "x[1]".
	headerUnit = spelling.Lazily(`(\S)\s*(?:\([^()]*\)|\[[^\[\]]*\])$`)
	headerItem = spelling.Lazily(`[(\[]\d+[)\]]$`)
	notInWord  = spelling.Lazily(`[^\pL\d_]+`)
)

// columnName returns a header without its unit, and with an underscore for whatever a name cannot have.
func columnName(header string) string {
	if header = strings.TrimSpace(header); !headerItem().MatchString(header) {
		header = headerUnit().ReplaceAllString(header, "$1")
	}
	return strings.Trim(notInWord().ReplaceAllString(header, "_"), "_")
}

// nameFor returns that of its header, or else col1, col2 and so on. named has all columns by their columnName.
func nameFor(c column, named map[string][]column, use Use) (string, error) {
	name, numbered := columnName(c.name), fmt.Sprint("col", c.number)
	switch twins := named[name]; {
	case len(named[numbered]) > 0 && name != numbered && (len(twins) > 1 || !isFree(name, use.Variables)):
		return "", fmt.Errorf("column %d needs a header of its own, since %s is taken", c.number, numbered)
	case use.Mentions(numbered) && len(named[numbered]) == 0:
		return numbered, nil
	case len(twins) > 1 && use.Mentions(name):
		return "", fmt.Errorf("columns %d and %d are both called %s; rename one, or write col%[1]d and col%[2]d",
			twins[0].number, twins[1].number, name)
	case len(twins) == 1 && isFree(name, use.Variables):
		return name, nil
	case slices.Contains(use.Variables, name):
		return "", fmt.Errorf("%s is both a column and a variable; rename one, or write %s for the column", name,
			numbered)
	case use.Variables == nil && isFree(name, []string{numbered}) && use.Mentions(name):
		return "", fmt.Errorf("%s is a column, and stands for the variables too: name those, as in "+
			"--x0 b1=500,b2=1e-4, or write %s for the column", name, numbered)
	}
	return numbered, nil
}

// isFree reports whether formulas allow a vector that name.
func isFree(name string, variables []string) bool {
	_, err := expr.Definitions{Vectors: map[string][]expr.Number{name: nil}, Variables: variables}.ParseNumber("0")
	return err == nil
}

// hasMeaning reports whether a name is a formula by itself.
func hasMeaning(name string) bool {
	_, err := expr.ParseWith(name, 1, expr.Definitions{Variables: []string{name + "_"}})
	return err == nil
}
