package input

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// role is what a column or a JSON key holds, by its name.
type role int

const (
	unknown  role = iota
	counter       // the number of the step
	point         // x, or one of its coordinates
	value         // f
	distance      // an error
	residual      // serves as an error where there is neither an error nor an x
)

var (
	roleNames = []struct {
		role    role
		pattern func() *regexp.Regexp
	}{
		{counter, spelling.Lazily(`^(?:[ijkn]|it|iter|iters|iterations?|steps?|index|idx|no|nr)(?:no|num|number)?$`)},
		{point, spelling.Lazily(`^(?:x(?:[kns]|opt|min|star|best)?|iterates?|points?|solution|` +
			`minimi[sz]er|argmin)(\d{0,6})$`)},
		{value, spelling.Lazily(`^(?:fx?[kn]?|f(?:s|un|vals?|opt|min|star|best)|` +
			`values?|obj|objective(?:value)?|cost|minimum)$`)},
		{distance, spelling.Lazily(`err(?:or|eur)?s?$|^err|error|fehler|^e[jkn]?$|^dist(?:ance)?s?$`)},
		{residual, spelling.Lazily(`^res$|^resid|^gaps?$|norms?$`)},
	}
	distanceFormula = spelling.Lazily(`[|‖].*x.*-.*[|‖]`)
	logarithm       = spelling.Lazily(`^(?:log|ln|lg)|ratio|order|rate`)
	unitSuffix      = spelling.Lazily(`\s+[(\[][^\d]*[)\]]$`)
	notInName       = spelling.Lazily(`[^\pL\d]+`)
	isDate          = spelling.Lazily(`^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b`)
)

// simplified returns name without what varies in its spelling: case, punctuation and a unit.
func simplified(name string) string {
	name = unitSuffix().ReplaceAllString(strings.TrimSpace(spelling.Signs(name)), "")
	return notInName().ReplaceAllString(strings.ToLower(name), "")
}

// classify returns the role of a name. For a coordinate, it also returns its index plus 1.
func classify(name string) (r role, index int) {
	const longest = 60
	if name == "" || len(name) > longest {
		return unknown, 0
	}
	simple := simplified(name)
	derived := logarithm().MatchString(simple) || strings.Contains(name, "/")
	if distanceFormula().MatchString(spelling.Signs(name)) && !derived {
		return distance, 0
	}
	for _, known := range roleNames {
		parts := known.pattern().FindStringSubmatch(simple)
		if parts == nil || known.role >= distance && derived {
			continue
		}
		if known.role == point && parts[1] != "" {
			index, _ = strconv.Atoi(parts[1])
			index++
		}
		return known.role, index
	}
	return unknown, 0
}

func roleOf(name string) role {
	r, _ := classify(name)
	return r
}

func coordinateNames(n int) []string {
	return num.Build(n, func(i int) string { return numeral.Coordinate(nil, i) })
}

func (c column) title() string {
	if c.name == "" {
		return fmt.Sprint("column ", c.number)
	}
	return numeral.Quote(c.name)
}

func titles(columns []column) string {
	const most = 6
	names := num.Map(columns[:min(most, len(columns))], column.title)
	if len(columns) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

func (t *table) withRole(r role) []column {
	return num.Filter(t.columns, func(c column) bool { return roleOf(c.name) == r })
}

// coordinates returns the columns of x in their order: x1 to xn, or x, y and z.
func (t *table) coordinates() ([]column, error) {
	columns := t.withRole(point)
	if len(columns) == 1 && simplified(columns[0].name) == "x" {
		for _, next := range []string{"y", "z"} {
			if at := slices.IndexFunc(t.columns, func(c column) bool { return simplified(c.name) == next }); at >= 0 {
				columns = append(columns, t.columns[at])
			}
		}
		return columns, nil
	}
	indices := map[string]int{}
	for _, c := range columns {
		_, indices[c.name] = classify(c.name)
	}
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Compare(indices[a.name], indices[b.name]) })
	for i, c := range columns {
		if first := indices[columns[0].name]; i > 0 && first == 0 || first > 2 || indices[c.name] != first+i {
			return nil, fmt.Errorf("%s are not the coordinates of one point, each once", titles(columns))
		}
	}
	return columns, nil
}

// dropCounter removes the step numbers, and makes sure that the rows are one run in its order.
func (t *table) dropCounter() error {
	var kept []column
	notWhole := func(cell string) bool { _, ok := wholeNumber(cell); return !ok }
	for j, c := range t.columns {
		named := roleOf(c.name) == counter && !slices.ContainsFunc(c.cells, notWhole)
		unnamed := j == 0 && len(t.columns) > 1 && len(c.cells) > 1 && roleOf(c.name) == unknown && isCounter(c.cells)
		if !named && !unnamed || len(t.columns) == 1 {
			kept = append(kept, c)
			continue
		}
		for i := 1; i < len(c.cells); i++ {
			before, _ := wholeNumber(c.cells[i-1])
			if now, _ := wholeNumber(c.cells[i]); now < before {
				return fmt.Errorf("%s: the step number falls from %d to %d; give one run, in its order",
					t.place(i), before, now)
			}
		}
	}
	if t.columns = kept; len(kept) == 0 {
		return errNoNumbers
	}
	return nil
}
