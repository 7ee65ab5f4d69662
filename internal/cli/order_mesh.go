package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify"
)

var (
	meshFlag = flag{Flag: "mesh",
		Usage: "the `COLUMN` of mesh sizes or counts, or none (default by its name: h, dx, dt, N, dofs, ..)"}
	ratioFlag     = flag{Flag: "ratio", Usage: "the factor `R` by which the mesh size falls from row to row"}
	dimensionFlag = flag{Flag: "dimension", Usage: "a count N is that of a mesh in `D` dimensions, so h = N^(-1/D)"}
)

func readMeshChoice(r *flagReader, content input.Content) input.MeshChoice {
	choice := input.MeshChoice{Column: strings.TrimSpace(r.text(meshFlag)), Dimension: r.integer(dimensionFlag, 1)}
	if r.given(meshFlag) && choice.Column == "" {
		r.fail(meshFlag, errors.New("expected the name or number of a column, or none"))
	}
	if strings.EqualFold(choice.Column, "none") {
		choice.None, choice.Column = true, ""
	}
	if ratio := r.number(ratioFlag); r.err == nil && ratio.IsSet() {
		if choice.Ratio = ratio.At(sizeBits); bigmath.Log10(choice.Ratio) <= 0 || choice.Ratio.Sign() < 0 {
			r.fail(ratioFlag, fmt.Errorf("it must be above 1, such as 2 where each mesh halves h, not %s", ratio))
		}
		if r.given(meshFlag) || r.given(dimensionFlag) {
			r.fail(ratioFlag, errors.New("it gives the mesh sizes, and cannot be combined with --mesh or --dimension"))
		}
	}
	if content == input.Iterates && (choice.Column != "" || choice.Ratio != nil) {
		r.fail(meshFlag, errors.New("an order in a mesh size needs errors, and so neither --xstar nor --as iterates"))
	}
	return choice
}

// meshOutcome holds the orders of a refinement study.
type meshOutcome struct {
	*input.Mesh
	columns []meshColumn
}

// meshColumn is one column of errors. They and its Rows have an entry for every mesh; a missing error is nil.
type meshColumn struct {
	*verify.MeshEstimate
	name   string
	errors bigmath.Vector
}

func runMeshOrder(s *input.Sequence, file string, out *report) error {
	o := meshOutcome{Mesh: s.Mesh}
	for j, name := range s.Mesh.Errors {
		c := meshColumn{name: name}
		judged := bigmath.Zeros(len(s.Rows)) // a zero is left out, as a missing error must be
		for i, row := range s.Rows {
			c.errors, judged[i] = append(c.errors, row[j]), cmp.Or(row[j], judged[i])
		}
		var err error
		if c.MeshEstimate, err = verify.EstimateMeshOrder(s.Mesh.Sizes, judged); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		o.columns = append(o.columns, c)
	}
	warn(out.cmd, file, s.Notes)
	var err error
	switch {
	case out.json:
		err = out.writeJSON(o.document())
	case out.format == table.CSV: // it has no place for notes
		out.writeTables(o.grid(true))
		warn(out.cmd, file, o.caveats())
	default:
		out.writeTables(o.summary())
	}
	undetermined := slices.ContainsFunc(o.columns, func(c meshColumn) bool { return c.Order == nil })
	return cmp.Or(err, out.writePlot(o.charts), metIf(!undetermined))
}
