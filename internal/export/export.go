// Package export writes a problem as a file in Python, MATLAB or C that needs nothing of crease.
package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

// Languages lists those that [Write] takes.
var Languages = []string{"python", "matlab", "c"}

// A Problem is what a file holds.
type Problem struct {
	*loops.Problem

	Name      string   // of the MATLAB function
	Remarks   []string // paragraphs of any text, for a comment
	Variables []string // or nil
	Maximise  bool

	Start, Lower, Upper []float64 // the bounds may be nil
	Equality            []bool    // for each constraint

	// X and Value are the answer in decimals, or nil and "".
	X     []string
	Value string
}

// Write returns the file. An error names what the language cannot express.
func Write(languageName string, p Problem) (string, error) {
	l := map[string]*language{"python": &python, "matlab": &matlab, "c": &c}[languageName]
	f := &file{Problem: p, language: l, reserved: l.reservedWords(), names: map[*loops.Array]string{}}
	f.Name = f.claim(f.reserved, p.Name, "problem_file")
	for _, name := range p.Variables {
		f.variables = append(f.variables, f.claim(f.reserved, name, "v"))
	}
	for _, table := range p.Tables {
		f.names[table] = f.claim(f.reserved, l.dataPrefix+table.Name, "table")
	}
	functions := []string{
		f.function(l.value, p.F, false, (*writer).single), f.function(l.gradient, p.F, true, (*writer).single),
	}
	if len(p.Equality) > 0 {
		functions = append(functions, f.function(l.constraints, p.Constraints, false, (*writer).listed),
			f.function(l.jacobian, p.Constraints, true, (*writer).listed))
	}
	if f.err != nil {
		return "", f.err
	}
	code := strings.Join(functions, l.gap)
	return strings.NewReplacer("@name", f.Name, "@remarks", f.remarks(), "@functions", code,
		"@constants", strings.TrimSuffix(f.settings()+f.tables(code), "\n"), "@helpers", l.helpersFor(code),
		"@imports", map[bool]string{true: l.imports}[strings.Contains(code, "math.")],
	).Replace(l.layout), nil
}

// A file is being written.
type file struct {
	Problem
	*language
	reserved  map[string]bool // the names that no function may give
	variables []string        // the names of named ones here
	names     map[*loops.Array]string
	err       error
}

func (f *file) remarks() string {
	const width = 100
	guide := "f takes the vector x, and gradient gives its gradient or, at a kink, that of one smooth piece. " +
		"All arithmetic is in doubles."
	if len(f.Equality) > 0 {
		guide += " constraints gives a vector c. At a feasible point each entry is at most 0, and is 0 where " +
			"equality says so. jacobian has the gradient of each as a row."
	}
	if f.X != nil {
		guide += " xstar and fstar are the answer of the golden file."
	}
	var lines []string
	for _, remark := range append(slices.Clone(f.Remarks), guide) {
		for _, line := range wrapped(strings.Fields(f.harmless(printable(remark))), " ", width-len(f.comment)) {
			lines = append(lines, f.comment+line+f.commentEnd)
		}
	}
	return strings.Join(lines, "\n")
}

// printable replaces whatever could end a line, or hide in one.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

// wrapped joins items into lines of at most that width, unless one item is wider.
func wrapped(items []string, separator string, width int) (lines []string) {
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(separator)+len(item) <= width {
			lines[last] += separator + item
		} else {
			lines = append(lines, item)
		}
	}
	return lines
}

func (f *file) settings() string {
	var b strings.Builder
	fmt.Fprintf(&b, f.count, len(f.Start))
	put := func(name string, rank int, entries []string) {
		if entries != nil {
			b.WriteString(f.constant(f.publicName, name, rank, [][]string{entries}))
		}
	}
	doubles := func(xs []float64) []string {
		if xs == nil {
			return nil
		}
		return num.Map(xs, f.double)
	}
	put("x0", 1, doubles(f.Start))
	put("lower", 1, doubles(f.Lower))
	put("upper", 1, doubles(f.Upper))
	if f.X != nil {
		put("xstar", 1, num.Map(f.X, withPoint))
		put("fstar", 0, []string{withPoint(f.Value)})
	}
	if f.Maximise {
		b.WriteString(f.maximise)
	}
	if len(f.Equality) > 0 {
		fmt.Fprintf(&b, f.constraintCount, len(f.Equality))
		flags := num.Map(f.Equality, func(is bool) string { return map[bool]string{true: f.yes, false: f.no}[is] })
		b.WriteString(f.constant(f.flagsName, "equality", 1, [][]string{flags}))
	}
	return b.String()
}

// tables returns those that the code reads.
func (f *file) tables(code string) string {
	var b strings.Builder
	used := wordCounts(code)
	for _, table := range f.Tables {
		if name := f.names[table]; used[name] > 0 {
			rows := num.Map(table.Table, func(row []float64) []string { return num.Map(row, f.double) })
			b.WriteString(f.constant(f.privateName, name, len(table.Shape), rows))
		}
	}
	if b.Len() == 0 {
		return ""
	}
	return "\n" + b.String()
}

// constant defines a number, a vector, which is one row here, or a matrix.
func (f *file) constant(declaration, name string, rank int, rows [][]string) string {
	const width = 88
	lengths := []int{len(rows), len(rows[0])}[2-rank:]
	head := fmt.Sprintf(declaration, name, f.lengths(num.Map(lengths, strconv.Itoa)))
	if rank == 0 {
		return head + rows[0][0] + f.end + "\n"
	}
	list := f.lists[rank-1]
	var lines []string
	for _, row := range rows {
		broken := strings.Join(wrapped(row, list.separator+" ", width), list.separator+list.goOn+"\n"+f.inner+list.hang)
		lines = append(lines, fmt.Sprintf(list.row, broken))
	}
	body := strings.Join(lines, list.rowEnd+"\n"+f.inner)
	if len(head)+len(body) > width || rank == 2 {
		body = "\n" + f.inner + body + "\n" + f.outer
	}
	return head + fmt.Sprintf(list.whole, body) + f.end + "\n"
}

// double writes a number that every language reads as that double.
func (f *file) double(x float64) string {
	if math.IsInf(x, 0) {
		return map[bool]string{true: "-"}[x < 0] + f.infinity
	}
	return withPoint(shortest(x))
}

func shortest(x float64) string {
	if size := math.Abs(x); size == 0 || 1e-4 <= size && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

func withPoint(decimal string) string {
	if strings.ContainsAny(decimal, ".e") {
		return decimal
	}
	return decimal + ".0"
}

func wordCounts(code string) map[string]int {
	counts := map[string]int{}
	for _, word := range spelling.Words(code) {
		counts[word]++
	}
	return counts
}
