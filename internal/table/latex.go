package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// The opening and closing make a document of the tables only where none has begun,
// so the same file compiles alone and through \input. It needs no package.
const (
	latexOpening = `% Compile this file as it is, \input it, or copy a tabular from it.
\def\creaseend{}\expandafter\ifx\csname @nodocument\endcsname\relax\else
\documentclass{article}\oddsidemargin=0pt\textwidth=6.5in\begin{document}\def\creaseend{\end{document}}\fi

`
	latexClosing = "\n\\creaseend\n"

	latexLine = 84 // characters that fit across a page
	latexRows = 40 // rows that fit on a page; a tabular cannot break
)

func (t *Table) latex() string {
	var b strings.Builder
	if t.Title != "" {
		b.WriteString(`\noindent ` + escape(t.Title) + "\n\n\\smallskip\n")
	}
	for _, block := range t.blocks() {
		for first := 0; first == 0 || first < len(block.Rows); first += latexRows {
			block.writeTabular(&b, block.Rows[first:min(first+latexRows, len(block.Rows))])
		}
	}
	for _, note := range t.Notes {
		b.WriteString(`\smallskip\noindent ` + escape(note) + "\n\n")
	}
	return b.String()
}

func (t *Table) writeTabular(b *strings.Builder, rows [][]string) {
	writeRow := func(row []string) {
		cells := num.Build(len(row), func(i int) string { return latexCell(row[i], t.Columns[i].Numeric) })
		b.WriteString(strings.Join(cells, " & ") + " \\\\\n")
	}
	b.WriteString("\\noindent\n\\begin{tabular}{" + t.latexColumns() + "}\n\\hline\n")
	if header := t.header(); strings.Join(header, "") != "" {
		writeRow(header)
		b.WriteString("\\hline\n")
	}
	for _, row := range rows {
		writeRow(row)
	}
	b.WriteString("\\hline\n\\end{tabular}\n\n")
}

func (t *Table) latexColumns() string {
	natural := t.naturalWidths()
	var spec strings.Builder
	for i, w := range squeeze(natural, latexLine) {
		switch {
		case w < natural[i]:
			fmt.Fprintf(&spec, "p{%.1fem}", float64(w)/2)
		case t.Columns[i].Numeric:
			spec.WriteByte('r')
		default:
			spec.WriteByte('l')
		}
	}
	return spec.String()
}

// latexCell sets a number, or a bound such as <1e-900, as mathematics, and all else as text.
func latexCell(cell string, numeric bool) string {
	if cell == "" && numeric {
		return "--"
	}
	number := strings.TrimLeft(cell, "<>")
	d, ok := numeral.Plain.Read(number)
	if !ok {
		return escape(cell)
	}
	relation, mantissa, exponent := cell[:len(cell)-len(number)], d.Mantissa(), d.Exponent
	if len(mantissa) > 2*narrowest {
		point := strings.IndexByte(mantissa[:narrowest], '.') + 1
		var groups []string
		for group := range slices.Chunk([]byte(mantissa[point:]), 10) {
			groups = append(groups, string(group))
		}
		mantissa = mantissa[:point] + strings.Join(groups, "\\hspace{0.15em plus 0.8em}\\allowbreak\n")
	}
	power := "10^{" + strings.TrimPrefix(exponent, "+") + "}"
	switch {
	case exponent == "":
		return "$" + relation + mantissa + "$"
	case mantissa == "1":
		return "$" + relation + power + "$"
	}
	return "$" + relation + mantissa + `\times` + power + "$"
}

// escape returns LaTeX that prints text. A character that pdflatex has no glyph for prints as its code point.
func escape(text string) string {
	var b strings.Builder
	var previous rune
	for _, r := range printable(text) {
		if r == previous && strings.ContainsRune("-',", r) {
			b.WriteString("{}") // no ligature
		}
		previous = r
		switch macro := latexMacro(r); {
		case macro != "":
			b.WriteString(macro)
		case r < 0x7f, 'À' <= r && r <= 'ÿ' && !strings.ContainsRune("ÐðÞþ", r):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "{[}%U{]}", r)
		}
	}
	return b.String()
}

func latexMacro(r rune) string {
	switch r {
	case '#', '$', '%', '&', '_', '{', '}':
		return `\` + string(r)
	case '[', ']', '*': // after \\ these would be read as its options
		return "{" + string(r) + "}"
	case '<', '>', '|':
		return "$" + string(r) + "$"
	}
	return latexSymbols[r]
}

var latexSymbols = map[rune]string{
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '`': "{`}", '"': `\texttt{"}`,
	'–': "--", '—': "---", '…': `\ldots{}`, '−': `$-$`, '×': `$\times$`, '·': `$\cdot$`, '±': `$\pm$`,
	'≤': `$\le$`, '≥': `$\ge$`, '≈': `$\approx$`, '∞': `$\infty$`, '‖': `$\|$`, '²': `$^2$`, '³': `$^3$`,
	'α': `$\alpha$`, 'β': `$\beta$`, 'γ': `$\gamma$`, 'δ': `$\delta$`, 'ε': `$\varepsilon$`, 'η': `$\eta$`,
	'θ': `$\theta$`, 'κ': `$\kappa$`, 'λ': `$\lambda$`, 'μ': `$\mu$`, 'π': `$\pi$`, 'ρ': `$\rho$`,
	'σ': `$\sigma$`, 'τ': `$\tau$`, 'Δ': `$\Delta$`, 'Θ': `$\Theta$`, 'Σ': `$\Sigma$`,
}
