package input

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// MeshChoice settles whether errors stand against a mesh size, and which.
type MeshChoice struct {
	None      bool       // they do not
	Column    string     // the name or number of the column of sizes or counts
	Ratio     *big.Float // by which h falls from each row, or level, to the next
	Dimension int        // of the mesh that a column counts; 0 if it was not given
}

// Mesh is what a table of errors against a mesh size has beside them.
type Mesh struct {
	Name    string         // of the column, or "h"
	Labels  []string       // its cells
	Sizes   bigmath.Vector // h
	Errors  []string       // the names of the columns of errors
	Assumed string         // how h was found, unless it is simply the column
}

// meshBits is the precision of sizes and errors, of which only the logarithms are used.
const meshBits bigmath.Prec = 128

// readMesh returns errors against a mesh size, or nil if the table has none.
func (t *table) readMesh(choice Choice) (*Sequence, error) {
	c, err := t.meshColumn(choice)
	if err != nil || c == nil && choice.Mesh.Ratio == nil {
		return nil, err
	}
	var mesh *Mesh
	if choice.Mesh.Ratio != nil {
		mesh, c, err = t.refinedBy(choice.Mesh.Ratio)
	}
	columns, errColumns := t.errorColumns(c, choice.Columns)
	if err = cmp.Or(err, errColumns); err != nil {
		return nil, err
	}
	s := &Sequence{Content: Errors, Precision: meshBits, Source: titles(columns), Mesh: mesh}
	if s.Rows, err = num.Collect(len(t.places), func(i int) (bigmath.Vector, error) {
		return num.Collect(len(columns), func(j int) (*big.Float, error) { return t.errorAt(columns[j], i) })
	}); err != nil {
		return nil, err
	}
	if mesh == nil {
		if s.Mesh, err = t.meshOf(*c, s.Rows, choice.Mesh.Dimension); err != nil {
			return nil, err
		}
	}
	s.Mesh.Errors = num.Map(columns, func(c column) string { return cmp.Or(c.name, c.title()) })
	s.Notes = t.notes
	return s, nil
}

// errorAt returns an error, or nil where a run gave none, as an unstable one does.
func (t *table) errorAt(c column, row int) (*big.Float, error) {
	const mostNotes = 5
	if plain, _, ok := spelling.Read(c.cells[row]); ok && !isFinite(plain) || !ok && isMissing(c.cells[row]) {
		if len(t.notes) < mostNotes {
			t.notes = append(t.notes, fmt.Sprintf("%s has no finite value for %s", t.place(row), c.title()))
		}
		return nil, nil
	}
	return t.parsed(c, row)
}

func (t *table) parsed(c column, row int) (*big.Float, error) {
	plain, err := t.number(c, row)
	if err != nil {
		return nil, err
	}
	x, err := meshBits.Parse(plain)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.place(row), err)
	}
	return x, nil
}

// meshValues reads a column of sizes or counts, which must be positive.
func (t *table) meshValues(c column) (bigmath.Vector, error) {
	return num.Collect(len(c.cells), func(i int) (x *big.Float, err error) {
		cell := c.cells[i]
		if isMeshFormula(cell) {
			if formula, err := expr.ParseNumber(square().ReplaceAllString(cell, "$1")); err == nil {
				x = formula.At(meshBits)
			}
		} else if x, err = t.parsed(c, i); err != nil {
			return nil, err
		}
		if num.Invalid(x) || x.Sign() <= 0 {
			return nil, fmt.Errorf("%s: %s in %s is not a positive number", t.place(i), numeral.Quote(cell), c.title())
		}
		return x, nil
	})
}

// meshOf turns a column of sizes or counts into a mesh.
func (t *table) meshOf(c column, errs []bigmath.Vector, dimension int) (*Mesh, error) {
	values, err := t.meshValues(c)
	if err != nil {
		return nil, fmt.Errorf("%w; --mesh none reads the rows as steps", err)
	}
	logs, seen := num.Map(values, bigmath.Log10), map[float64]int{}
	for i, log := range logs {
		if first, ok := seen[log]; ok {
			return nil, fmt.Errorf("%s repeats the %s of %s; give one series of meshes, "+
				"or read the rows as steps with --mesh none", t.place(i), c.title(), t.place(first))
		}
		seen[log] = i
	}
	mesh := &Mesh{Name: cmp.Or(c.name, c.title()), Sizes: values, Labels: num.Map(c.cells, func(cell string) string {
		plain, _, _ := spelling.Read(cell)
		return cmp.Or(plain, cell)
	})}
	role := meshRoleOf(c.name)
	counts := role == meshCount || role != meshSize && c.allWhole()
	atLeast, atMost := errs[slices.Index(logs, slices.Min(logs))][0], errs[slices.Index(logs, slices.Max(logs))][0]
	if counts && !role.givesSize() && atLeast != nil && atMost != nil {
		counts = num.Less(bigmath.Abs(atMost), bigmath.Abs(atLeast)) // else they are sizes such as 8, 4, 2
	}
	switch {
	case !counts && dimension > 0:
		return nil, fmt.Errorf("--dimension is for a count of cells or unknowns, but %s holds mesh sizes", c.title())
	case !counts:
		if role != meshSize {
			mesh.Assumed = c.title() + " was taken as the mesh size h"
		}
		return mesh, nil
	case dimension > 0:
		mesh.Assumed = fmt.Sprintf("%s was taken as a count N, with h = N^(-1/%d)", c.title(), dimension)
	case isMeshFormula(c.cells[0]) || reciprocalSize().MatchString(c.name):
		mesh.Assumed = c.title() + " was taken as a count N along one side, with h = 1/N"
	default:
		mesh.Assumed = c.title() + " was taken as a count N along one side, with h = 1/N; if it counts a whole mesh " +
			"in D dimensions, the orders in h are D times these, and --dimension D gives them"
	}
	exponent := meshBits.Quo(bigmath.Int(-1), bigmath.Int(max(1, dimension)))
	mesh.Sizes, err = num.Collect(len(values), func(i int) (*big.Float, error) {
		return meshBits.Pow(values[i], exponent)
	})
	return mesh, err
}

// allWhole reports whether c holds only whole numbers, also as 8x8 or 2^3.
func (c column) allWhole() bool {
	return !slices.ContainsFunc(c.cells, func(cell string) bool {
		_, whole := wholeNumber(cell)
		return !whole && (!isMeshFormula(cell) || strings.ContainsAny(cell, "/-"))
	})
}

// refinedBy returns the mesh whose size falls by ratio at each level, and the column of those levels if there is one.
func (t *table) refinedBy(ratio *big.Float) (*Mesh, *column, error) {
	levels := num.Build(len(t.places), func(i int) int { return i })
	mesh := &Mesh{Name: "level", Assumed: fmt.Sprintf("h was taken as 1 in the first row, and divided by %.6g", ratio)}
	at := slices.IndexFunc(t.columns, func(c column) bool { return meshRoleOf(c.name) == meshLevel && c.allWhole() })
	var source *column
	if at < 0 {
		mesh.Assumed += " in each next"
	} else {
		source = &t.columns[at]
		mesh.Name, mesh.Assumed = source.name, mesh.Assumed+" at each "+source.title()
		for i, cell := range source.cells {
			levels[i], _ = wholeNumber(cell)
			if i > 0 && (levels[i]-levels[i-1])*cmp.Compare(levels[1], levels[0]) <= 0 {
				return nil, nil, fmt.Errorf("%s: the levels are out of order; give one series of meshes", t.place(i))
			}
		}
	}
	for _, level := range levels {
		h, err := meshBits.PowInt(ratio, levels[0]-level)
		if err != nil {
			return nil, nil, fmt.Errorf("the mesh size of level %d: %w", level, err)
		}
		mesh.Labels, mesh.Sizes = append(mesh.Labels, fmt.Sprint(level)), append(mesh.Sizes, h)
	}
	return mesh, source, nil
}
