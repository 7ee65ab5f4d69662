package problems

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// lineWidth is where lists are wrapped.
const lineWidth = 100

// TOML returns the problem as a file that [Parse] reads back. It fails for an Oracle written in Go,
// unless that comes from the catalogue.
func (p *Problem) TOML() ([]byte, error) {
	if p.Formula == "" && p.family == "" {
		return nil, errors.New("a problem without a formula cannot be written to a file")
	}
	var b strings.Builder
	put := func(key, text string, format func(string) string) {
		if text != "" {
			b.WriteString(key + " = " + format(text) + "\n")
		}
	}
	posing, version := p.posingLines(), schema
	if posing != nil || p.Definitions.Variables != nil {
		version = posedSchema
	}
	put("schema", version, scalar)
	put("name", p.Name, quote)
	put("set", p.Set, quote)
	put("source", p.Source, quote)
	put("note", p.Note, quote)
	put("published_f", p.PublishedValue.String(), scalar)
	if p.Formula != "" {
		put("f", p.Formula, quote)
	} else {
		put("oracle", p.family, quote)
	}
	put("h", p.H, quote)
	for _, line := range posing {
		b.WriteString(line + "\n")
	}
	b.WriteString(p.startLine() + "\n")
	if p.Minimiser != nil {
		b.WriteString("xstar = " + list(p.Minimiser) + "\n")
	}
	writeTable(&b, "settings", changes(Settings{}, p.Settings))
	local := changes(p.Settings, p.Local)
	if p.LocalStart != nil {
		local = append(local, "x0 = "+list(p.LocalStart))
	}
	writeTable(&b, "local", local)
	writeTable(&b, "constants", p.definitionLines())
	return []byte(b.String()), nil
}

func writeTable(b *strings.Builder, name string, lines []string) {
	if len(lines) > 0 {
		b.WriteString("\n[" + name + "]\n" + strings.Join(lines, "\n") + "\n")
	}
}

// changes returns the lines that turn the settings from into to. A file cannot unset a setting, other than memory.
func changes(from, to Settings) []string {
	var lines []string
	old, zero := from.fields(expr.Definitions{}), new(Settings).fields(expr.Definitions{})
	for i, f := range to.fields(expr.Definitions{}) {
		if f.text != old[i].text && (f.text != zero[i].text || zero[i].set(f.text) == nil) {
			lines = append(lines, f.key+" = "+scalar(f.text))
		}
	}
	return lines
}

func (p *Problem) definitionLines() []string {
	d := p.Definitions
	texts := map[string]string{}
	for name, number := range d.Constants {
		texts[name] = scalar(number.String())
	}
	for name, formula := range d.Formulas {
		texts[name] = quote(formula)
	}
	for name, vector := range d.Vectors {
		texts[name] = list(vector)
	}
	for name, matrix := range d.Matrices {
		texts[name] = "[\n"
		for _, row := range matrix {
			texts[name] += "  " + strings.ReplaceAll(list(row), "\n", "\n  ") + ",\n"
		}
		texts[name] += "]"
	}
	var lines []string
	for _, name := range slices.Concat(p.defined, slices.Sorted(maps.Keys(texts))) {
		if text, ok := texts[name]; ok {
			delete(texts, name)
			lines = append(lines, keyOf(name)+" = "+text)
		}
	}
	return lines
}

var (
	bareKey = spelling.Lazily(`^\w+$`)
	// bareNumber matches the numbers that need no quotes: those that any TOML reader holds exactly enough.
	bareNumber = spelling.Lazily(`^-?(0|[1-9]\d{0,8})(\.\d{1,8})?(e-?\d{1,2})?$`)
)

func keyOf(name string) string {
	if bareKey().MatchString(name) {
		return name
	}
	return `"` + escape(name) + `"`
}

func scalar(text string) string {
	if bareNumber().MatchString(text) {
		return text
	}
	return `"` + escape(text) + `"`
}

// quote keeps the lines of a text that has several.
func quote(text string) string {
	if !strings.Contains(text, "\n") {
		return `"` + escape(text) + `"`
	}
	return "\"\"\"\n" + strings.Join(num.Map(strings.Split(text, "\n"), escape), "\n") + `"""`
}

func escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r < ' ' || 0x7f <= r && r <= 0xa0 || r == '\ufeff':
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

func list(numbers []expr.Number) string { return listOf(num.Map(numbers, expr.Number.String)) }

func listOf(numbers []string) string {
	var lines []string
	line := ""
	for _, number := range numbers {
		item := " " + scalar(number) + ","
		if line != "" && len("xstar = ")+len(line)+len(item) > lineWidth {
			lines, line = append(lines, line), ""
		}
		line += item
	}
	if lines == nil {
		return "[" + strings.Trim(line, " ,") + "]"
	}
	return "[\n " + strings.Join(append(lines, line), "\n ") + "\n]"
}
