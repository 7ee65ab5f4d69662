package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// Width is the number of terminal columns that text may take.
const Width = 100

const (
	gap = "  "
	// narrowest is the least width to which a column is squeezed. A table that needs less is cut into blocks.
	narrowest = 12
)

func (t *Table) text() string {
	var b strings.Builder
	if t.Title != "" {
		b.WriteString(Paragraph(t.Title) + "\n")
	}
	for i, block := range t.blocks() {
		if i > 0 {
			b.WriteByte('\n')
		}
		block.writeGrid(&b)
	}
	for _, note := range t.Notes {
		b.WriteString("\n" + Paragraph(note))
	}
	return b.String()
}

// blocks cuts a table with too many columns for one line into several, each led by the first column.
func (t *Table) blocks() []*Table {
	natural := t.naturalWidths()
	used := -len(gap)
	for i, w := range natural {
		if used += len(gap) + min(w, narrowest); used > Width {
			head, tail := New(t.Columns[:i]...), New(slices.Concat(t.Columns[:1], t.Columns[i:])...)
			for _, row := range t.Rows {
				head.Add(row[:i]...)
				tail.Add(slices.Concat(row[:1], row[i:])...)
			}
			return append([]*Table{head}, tail.blocks()...)
		}
	}
	return []*Table{t}
}

func (t *Table) naturalWidths() []int {
	widths := make([]int, len(t.Columns))
	for i, c := range t.Columns {
		widths[i] = max(1, width(printable(c.Name)))
		for _, row := range t.Rows {
			widths[i] = max(widths[i], width(printable(row[i])))
		}
	}
	return widths
}

// squeeze narrows the widest columns until all fit in a line.
func squeeze(natural []int, line int) []int {
	widths := make([]int, len(natural))
	for limit := line; ; limit-- {
		total := -len(gap)
		for i, w := range natural {
			widths[i] = min(w, limit)
			total += widths[i] + len(gap)
		}
		if total <= line || limit <= narrowest {
			return widths
		}
	}
}

func (t *Table) writeGrid(b *strings.Builder) {
	widths := squeeze(t.naturalWidths(), Width)
	if header := t.header(); strings.Join(header, "") != "" {
		t.writeRow(b, header, widths)
	}
	for _, row := range t.Rows {
		t.writeRow(b, row, widths)
	}
}

// writeRow writes one row, on several lines if a cell is wider than its column.
func (t *Table) writeRow(b *strings.Builder, row []string, widths []int) {
	cells, height := make([][]string, len(row)), 1
	for i, cell := range row {
		if cell == "" && t.Columns[i].Numeric {
			cell = "-"
		}
		cells[i] = wrap(printable(cell), widths[i])
		height = max(height, len(cells[i]))
	}
	parts := make([]string, len(row))
	for line := range height {
		for i, lines := range cells {
			text := ""
			if line < len(lines) {
				text = lines[line]
			}
			padding := strings.Repeat(" ", max(0, widths[i]-width(text)))
			if t.Columns[i].Numeric && len(lines) == 1 {
				parts[i] = padding + text
			} else {
				parts[i] = text + padding
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(parts, gap), " ") + "\n")
	}
}

// Paragraph returns text wrapped to Width, ending in a newline.
func Paragraph(text string) string {
	var b strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		b.WriteString(strings.Join(wrap(printable(line), Width), "\n") + "\n")
	}
	return b.String()
}

// wrap breaks text into lines of at most limit columns, at spaces where it can.
func wrap(text string, limit int) []string {
	var lines []string
	for {
		end := fitting(text, limit)
		if end == len(text) {
			return append(lines, text)
		}
		if space := strings.LastIndexByte(text[:end+1], ' '); space > 0 {
			end = space
		}
		lines = append(lines, text[:end])
		text = strings.TrimLeft(text[end:], " ")
	}
}

// fitting returns the length in bytes of the longest start of text that fits, at least one character.
func fitting(text string, limit int) int {
	if isASCII(text[:min(len(text), limit+1)]) {
		return min(len(text), limit)
	}
	end, used := 0, 0
	for end < len(text) {
		cluster, _, w, _ := uniseg.FirstGraphemeClusterInString(text[end:], -1)
		if used += w; used > limit && end > 0 {
			break
		}
		end += len(cluster)
	}
	return end
}

func width(text string) int {
	if isASCII(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

// printable replaces control characters, which a terminal would obey, with spaces.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
