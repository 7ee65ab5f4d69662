// Package table writes a table of strings as text for a terminal, as CSV or as LaTeX.
// In every format a cell is data: nothing in it is taken as markup or as a formula.
package table

import (
	"encoding/csv"
	"fmt"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Format is a way to write a table.
type Format string

// The formats, by the names that users type.
const (
	Text  Format = "table"
	CSV   Format = "csv"
	LaTeX Format = "latex"
)

// ParseFormat returns the format with that name.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case Text, CSV, LaTeX:
		return f, nil
	}
	return "", fmt.Errorf("unknown format %q: use table, csv or latex", name)
}

// Column is the head of a column.
type Column struct {
	Name    string
	Numeric bool // aligned right; an empty cell shows as a dash, except in CSV
}

// Left returns a column of text.
func Left(name string) Column { return Column{Name: name} }

// Right returns a column of numbers.
func Right(name string) Column { return Column{Name: name, Numeric: true} }

// Table is a grid of cells. CSV holds the grid alone, without the title and the notes.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]string
	Notes   []string // paragraphs below the grid
}

// New returns a table with no rows.
func New(columns ...Column) *Table { return &Table{Columns: columns} }

// Add appends a row. Cells missing at its end are empty.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(t.Columns))
	copy(row[:len(cells)], cells)
	t.Rows = append(t.Rows, row)
}

// Render returns the tables one after another, with an empty line between them.
func Render(format Format, tables ...*Table) string {
	switch format {
	case CSV:
		return strings.Join(num.Map(tables, (*Table).csv), "\n")
	case LaTeX:
		return latexOpening + strings.Join(num.Map(tables, (*Table).latex), "\n\\bigskip\n") + latexClosing
	}
	return strings.Join(num.Map(tables, (*Table).text), "\n")
}

func (t *Table) header() []string { return num.Map(t.Columns, func(c Column) string { return c.Name }) }

func (t *Table) csv() string {
	var b strings.Builder
	w := csv.NewWriter(&b)
	for _, row := range append([][]string{t.header()}, t.Rows...) {
		_ = w.Write(num.Map(row, defuse)) // a strings.Builder cannot fail
	}
	w.Flush()
	return b.String()
}

// defuse puts an apostrophe before text that a spreadsheet would run as a formula.
func defuse(cell string) string {
	trimmed := strings.TrimSpace(cell)
	if _, number := numeral.Plain.Read(cell); number || strings.IndexAny(trimmed, "=+-@") != 0 {
		return cell
	}
	return "'" + cell
}
