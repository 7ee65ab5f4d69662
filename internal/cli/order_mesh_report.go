package cli

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify"
)

// algebraic is the convergence of errors that fall like a power of the mesh size.
const algebraic verify.Convergence = "algebraic"

type meshDocument struct {
	Column  string               `json:"column"`
	Assumed string               `json:"assumed,omitempty"`
	Sizes   []string             `json:"h"`
	Columns []meshColumnDocument `json:"columns"`
}

type meshColumnDocument struct {
	Name       string     `json:"name"`
	Order      *float64   `json:"order"`
	Constant   *string    `json:"constant"`
	Floor      *string    `json:"floor"`
	Rough      bool       `json:"rough"`
	Note       string     `json:"note,omitempty"`
	Errors     []*string  `json:"errors"`
	PairOrders []*float64 `json:"pair_orders"`
	Used       []bool     `json:"used"`
}

// document has the first column of errors at its top, and all of them under "mesh".
func (o meshOutcome) document() orderDocument {
	first := o.columns[0]
	doc := orderDocument{
		Schema: schemaVersion, Convergence: algebraic, MeshOrder: thousandths(first.Order), From: fromErrors,
		Count: len(o.Sizes), Used: len(first.usedRows()), Floor: orNull(size(first.Floor)), Rough: first.Rough,
		Note: first.Note, Mesh: &meshDocument{Column: o.Name, Assumed: o.Assumed},
	}
	if first.Order == nil {
		doc.Convergence = verify.Undetermined
	}
	for _, h := range o.Sizes {
		doc.Mesh.Sizes = append(doc.Mesh.Sizes, bigmath.Format(h, glanceDigits))
	}
	for _, c := range o.columns {
		column := meshColumnDocument{
			Name: c.name, Order: thousandths(c.Order), Constant: orNull(size(c.Constant)), Floor: orNull(size(c.Floor)),
			Rough: c.Rough, Note: c.Note, Errors: make([]*string, len(c.Rows)),
		}
		for i, row := range c.Rows {
			if c.errors[i] != nil {
				column.Errors[i] = new(bigmath.Format(c.errors[i], glanceDigits))
			}
			column.PairOrders = append(column.PairOrders, thousandths(row.Order))
			column.Used = append(column.Used, row.Used)
		}
		doc.Mesh.Columns = append(doc.Mesh.Columns, column)
	}
	return doc
}

func (c meshColumn) usedRows() []verify.MeshRow {
	return num.Filter(c.Rows, func(row verify.MeshRow) bool { return row.Used })
}

func (o meshOutcome) coarsestFirst() []int {
	rows := num.Build(len(o.Sizes), func(i int) int { return i })
	slices.SortFunc(rows, func(a, b int) int { return o.Sizes[b].Cmp(o.Sizes[a]) })
	return rows
}

// grid is the table that papers print: each error, and its order against the row above. CSV readers need
// distinct names.
func (o meshOutcome) grid(distinct bool) *table.Table {
	t := table.New(table.Right(o.Name))
	for _, c := range o.columns {
		order := word(distinct && len(o.columns) > 1, c.name+" order", "order")
		t.Columns = append(t.Columns, table.Right(c.name), table.Right(order))
	}
	for _, i := range o.coarsestFirst() {
		cells := []string{o.Labels[i]}
		for _, c := range o.columns {
			cells = append(cells, scientific(c.errors[i]), orderText(c.Rows[i].Order))
		}
		t.Add(cells...)
	}
	return t
}

// scientific is size with an exponent throughout, so that a column of errors lines up.
func scientific(x *big.Float) string {
	if text := size(x); x == nil || x.Sign() == 0 || strings.Contains(text, "e") {
		return text
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(x.Text('e', sizeDigits-1))
}

// orderText has two decimals, and is never −0.00.
func orderText(order *float64) string {
	if order != nil && math.Abs(*order) < 0.005 {
		return "0.00"
	}
	return cell("%.2f", order)
}

func (o meshOutcome) summary() *table.Table {
	t, overall := o.grid(false), []string{"overall"}
	for _, c := range o.columns {
		overall = append(overall, "", word(c.Rough, "rough ", "")+orderText(c.Order))
		t.Notes = append(t.Notes, o.law(c))
	}
	t.Add(overall...)
	t.Notes = append(t.Notes, notes(o.caveats())...)
	return t
}

// law says what was fitted, and to which rows.
func (o meshOutcome) law(c meshColumn) string {
	text := c.name + ": the order in h is undetermined."
	if used := num.Filter(o.coarsestFirst(), func(i int) bool { return c.Rows[i].Used }); c.Order != nil {
		text = fmt.Sprintf("%s: about %s h^%.2f, fitted to %d of %d rows, from %s = %s to %s.", c.name,
			size(c.Constant), *c.Order, len(used), len(c.Rows), o.Name, o.Labels[used[0]], o.Labels[used[len(used)-1]])
	}
	if c.Floor != nil {
		text += " There is a floor near " + size(c.Floor) + "."
	}
	return text
}

// caveats are what was assumed, and why any order is rough or undetermined.
func (o meshOutcome) caveats() []string {
	var remarks []string
	if o.Assumed != "" {
		remarks = append(remarks, o.Assumed)
	}
	for _, c := range o.columns {
		if c.Note != "" {
			remarks = append(remarks, word(len(o.columns) > 1, "for "+c.name+", ", "")+roughly(c.Rough, c.Note))
		}
	}
	return remarks
}

// charts draws each column of errors against h, with its slope as a dashed line below the rows that were fitted.
func (o meshOutcome) charts() []plot.Chart {
	chart := plot.Chart{
		Title: "order in the mesh size",
		X:     plot.Axis{Label: "mesh size " + plot.Italic("h"), Scale: plot.Log10},
		Y:     plot.Axis{Label: "error", Scale: plot.Log10},
	}
	for group, c := range o.columns {
		errs, fit := plot.Series{Name: c.name, Group: group}, plot.Series{Group: group, Style: plot.Dashed}
		for _, i := range o.coarsestFirst() {
			if c.errors[i] == nil || c.errors[i].Sign() == 0 {
				continue
			}
			at := plot.Point{X: bigmath.Log10(o.Sizes[i]), Y: bigmath.Log10(c.errors[i])}
			errs.Points = append(errs.Points, at)
			if c.Rows[i].Used && c.Constant != nil {
				const below = 0.3 // digits, so that the line does not hide the errors
				at.Y = bigmath.Log10(c.Constant) + *c.Order*at.X - below
				fit.Points = append(fit.Points, at)
				fit.Name = "slope " + orderText(c.Order) + word(c.Rough, " (rough)", "")
			}
		}
		chart.Add(errs, fit)
	}
	return []plot.Chart{chart}
}
