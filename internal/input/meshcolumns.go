package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// meshColumn returns the column that gives the mesh size, or nil. It leaves a note on any that might have.
func (t *table) meshColumn(choice Choice) (*column, error) {
	switch {
	case choice.Mesh.None, choice.Mesh.Ratio != nil:
		return nil, nil
	case choice.Mesh.Column != "":
		columns, err := t.named([]string{choice.Mesh.Column})
		if err != nil {
			return nil, err
		}
		return &columns[0], nil
	case len(t.columns) < 2:
		return nil, nil
	}
	wanted, _ := t.named(choice.Columns) // a bad name is reported where they are read
	candidates := num.Filter(t.columns, func(c column) bool { return !holds(wanted, c) })
	rank := func(c column) meshRole { return cmp.Or(meshRoleOf(c.name), cost) }
	slices.SortStableFunc(candidates, func(a, b column) int { return cmp.Compare(rank(a), rank(b)) })
	var doubts []string
	for _, c := range candidates {
		is, doubt := t.isMesh(c, choice.Content == Iterates)
		if is {
			return &c, nil
		}
		if doubt != "" {
			doubts = append(doubts, doubt)
		}
	}
	t.notes = append(t.notes, doubts...)
	return nil, nil
}

func holds(columns []column, c column) bool {
	return slices.ContainsFunc(columns, func(other column) bool { return other.number == c.number })
}

// isMesh reports whether c gives the mesh size. If it only might, doubt says so.
func (t *table) isMesh(c column, iterates bool) (is bool, doubt string) {
	role, isStep := meshRoleOf(c.name), roleOf(c.name) == counter
	leads := c.number == t.columns[0].number && roleOf(c.name) == unknown
	switch {
	case role != notMesh:
	case isStep && !c.allWhole() && t.refines(c): // a time step called k or step
		role = meshSize
	case leads && isMeshFormula(c.cells[len(c.cells)/2]), leads && c.name == "" && doubles(c) && t.refines(c):
		role = maybeCount
	}
	advice := fmt.Sprint("; if it gives the mesh size, add --mesh ", c.number)
	if c.name != "" && simplified(c.name) == strings.ToLower(c.name) {
		advice = "; if it gives the mesh size, add --mesh " + c.name
	}
	switch {
	case role == meshLevel:
		return false, fmt.Sprintf("read the rows as steps; if %s counts refinements, give their --ratio", c.title())
	case !role.givesSize():
		if !leads && !isStep || len(c.cells) < 3 || isCounter(c.cells) && !doubles(c) || !t.refines(c) {
			return false, ""
		}
	case role == maybeCount && c.allWhole() && c.numbersSteps():
		return false, fmt.Sprintf("read %s as the number of the step%s", c.title(), advice)
	case iterates || len(t.withRole(point)) > 0 && roleOf(c.name) != point || t.numbersIterations(c):
		// The log of an iteration may have a step length called dx or h.
	case len(slices.Compact(slices.Clone(c.cells))) == 1 && len(c.cells) > 1:
		return false, fmt.Sprintf("%s does not change, so it gives no order in a mesh size", c.title())
	case !slices.ContainsFunc(t.columns, column.countsRows) || t.refines(c):
		return true, ""
	}
	return false, fmt.Sprintf("read the rows as steps, and %s as no mesh size%s", c.title(), advice)
}

// refines reports whether c moves one way by like factors, as meshes do and the steps of a fast method do not.
func (t *table) refines(c column) bool {
	const least, spread = 0.02, 4 // log₁₀ of the least factor; and the most levels that one row may span
	trial := *t                   // reading settles the decimal mark, which a column that is not used must not do
	values, err := trial.meshValues(c)
	if err != nil || len(values) < 2 {
		return false
	}
	logs := num.Map(values, bigmath.Log10)
	steps := num.Build(len(logs)-1, func(i int) float64 { return logs[i+1] - logs[i] })
	low, high := slices.Min(steps), slices.Max(steps)
	small, large := min(math.Abs(low), math.Abs(high)), max(math.Abs(low), math.Abs(high))
	return low*high > 0 && small > least && large < spread*small*1.01
}

// doubles reports whether c begins like 10, 20, 40.
func doubles(c column) bool {
	c.cells = c.cells[:min(3, len(c.cells))]
	counts := c.counts()
	return len(counts) > 2 && counts[0] > 0 && counts[1] == 2*counts[0] && counts[2] == 2*counts[1]
}

func (c column) counts() []int {
	return num.Map(c.cells, func(cell string) int { count, _ := wholeNumber(cell); return count })
}

// numbersSteps tells n = 0, 1, 2, 3 from N = 10, 20, 40. With 10, 20, 30 only a plain small n numbers steps.
func (c column) numbersSteps() bool {
	counts := c.counts()
	middle := len(counts) / 2
	switch {
	case isMeshFormula(c.cells[0]) || len(counts) < 2:
		return false
	case counts[0] <= 0:
		return true
	case len(counts) == 2:
		return counts[1] == counts[0]+1
	}
	return counts[1] == counts[0]+1 && counts[2] == counts[1]+1 ||
		isCounter(c.cells) && !doubles(c) && (c.name == "n" || strings.EqualFold(c.name, "steps")) &&
			counts[middle+1]-counts[middle] == counts[middle]-counts[middle-1]
}

// countsRows reports whether c is a counter such as k or i.
func (c column) countsRows() bool {
	return roleOf(c.name) == counter && isCounter(c.cells) && c.numbersSteps()
}

// numbersIterations reports whether a column beside c says that each row is one iteration.
func (t *table) numbersIterations(c column) bool {
	return slices.ContainsFunc(t.columns, func(o column) bool {
		return o.number < c.number && o.countsRows() && strings.HasPrefix(simplified(o.name), "it")
	})
}

// errorColumns returns the columns to judge against a mesh, and leaves a note on the others.
func (t *table) errorColumns(mesh *column, wanted []string) ([]column, error) {
	rest := num.Filter(t.columns, func(c column) bool { return mesh == nil || c.number != mesh.number })
	columns, err := t.named(wanted)
	if err != nil {
		return nil, err
	}
	if mesh != nil && holds(columns, *mesh) {
		return nil, fmt.Errorf("%s cannot be both the mesh and the errors", mesh.title())
	}
	if len(wanted) == 0 {
		columns = num.Filter(rest, func(c column) bool {
			role, inMesh := roleOf(c.name), meshRoleOf(c.name)
			return inMesh == errorNorm || role == distance && inMesh != ownRate || isNorm().MatchString(c.name)
		})
	}
	if len(columns) == 0 {
		columns = num.Filter(rest, func(c column) bool {
			return meshRoleOf(c.name) == notMesh && roleOf(c.name) != counter && (len(rest) == 1 || !isCounter(c.cells))
		})
	}
	if len(columns) == 0 {
		return nil, fmt.Errorf("it has no column of errors among %s; choose with --column", titles(t.columns))
	}
	others := num.Filter(rest, func(c column) bool { return !holds(columns, c) })
	if sizes := num.Filter(others, func(c column) bool { return meshRoleOf(c.name).givesSize() }); len(sizes) > 0 {
		t.notes = append(t.notes, fmt.Sprintf("the mesh size was not taken from %s; --mesh chooses", titles(sizes)))
	}
	unread := num.Filter(others, func(c column) bool {
		role := meshRoleOf(c.name)
		return !role.givesSize() && role != meshLevel && role != ownRate && roleOf(c.name) != counter
	})
	if rates := num.Filter(others, func(c column) bool { return meshRoleOf(c.name) == ownRate }); len(rates) > 0 {
		t.notes = append(t.notes, "the orders are worked out from the errors, and not copied from "+titles(rates))
	}
	if len(unread) > 0 && len(wanted) == 0 {
		t.notes = append(t.notes, fmt.Sprintf("did not read %s as errors; --column chooses", titles(unread)))
	}
	return columns, nil
}

// isNorm matches a name such as ‖u − u_h‖.
var isNorm = spelling.Lazily(`^\s*(?:\\?[|‖])[^/]*[|‖][^/]*$`)

// upright turns a table whose first row has the meshes, and whose rows begin with their names, into columns.
func (t *table) upright() *table {
	const leastMeshes = 2
	if len(t.labels) < 2 || len(t.columns) < leastMeshes || !meshRoleOf(t.labels[0]).givesSize() ||
		slices.Contains(t.labels[1:], t.labels[0]) {
		return t
	}
	turned := *t
	turned.unit, turned.places = "column", num.Map(t.columns, func(c column) int { return c.number })
	turned.columns = num.Build(len(t.labels), func(i int) column {
		return column{t.labels[i], i + 1, num.Map(t.columns, func(c column) string { return c.cells[i] })}
	})
	return &turned
}

// withoutRates returns the cells of a first row that has none under the columns of rates, or nil.
func withoutRates(cells, names []string) []string {
	if len(num.Filter(names, func(name string) bool { return meshRoleOf(name) != ownRate })) != len(cells) {
		return nil
	}
	cells = slices.Clone(cells)
	for j, name := range names {
		if meshRoleOf(name) == ownRate {
			cells = slices.Insert(cells, j, "")
		}
	}
	return cells
}
