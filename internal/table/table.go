// Package table writes a table of strings as text for a terminal, as CSV or as LaTeX.
// In every format a cell is data: nothing in it is taken as markup or as a formula.
package table

import (
	"encoding/csv"
	"fmt"
	"strings"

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
	parts := make([]string, len(tables))
	for i, t := range tables {
		switch format {
		case CSV:
			parts[i] = t.csv()
		case LaTeX:
			parts[i] = t.latex()
		default:
			parts[i] = t.text()
		}
	}
	if format == LaTeX {
		return latexOpening + strings.Join(parts, "\n\\bigskip\n") + latexClosing
	}
	return strings.Join(parts, "\n")
}

func (t *Table) header() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

func (t *Table) csv() string {
	var b strings.Builder
	w := csv.NewWriter(&b)
	for _, row := range append([][]string{t.header()}, t.Rows...) {
		record := make([]string, len(row))
		for i, cell := range row {
			record[i] = defuse(cell)
		}
		_ = w.Write(record) // a strings.Builder cannot fail
	}
	w.Flush()
	return b.String()
}

// defuse puts an apostrophe before text that a spreadsheet would run as a formula.
func defuse(cell string) string {
	trimmed := strings.TrimSpace(cell)
	if trimmed == "" || !strings.ContainsAny(trimmed[:1], "=+-@") {
		return cell
	}
	if _, ok := numeral.Plain.Read(cell); ok {
		return cell
	}
	return "'" + cell
}
