package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/output"
	"github.com/crease-opt/crease/internal/plot"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/problems"
)

// schemaVersion is the "schema" field of every command's JSON.
const schemaVersion = 1

// mostDigits limits --digits.
const mostDigits = 1_000_000

// The flags that shape a report.
var (
	jsonFlag   = flag{Flag: "json", Usage: "print JSON", Switch: true}
	formatFlag = flag{Flag: "format", Usage: "the `FORMAT` of tables: table, csv or latex (default table)",
		Choices: []string{"table", "csv", "latex"}}
	plotFlag   = flag{Flag: "plot", Usage: "draw a plot in `FILE`, which ends in .svg, .png or .pdf"}
	digitsFlag = flag{Flag: "digits", Usage: "report at most `N` significant digits (default all that are known)"}
	traceFlag  = flag{Flag: "trace", Usage: "list every step", Switch: true}
)

// A report is where and how a command's results go.
type report struct {
	cmd     *cobra.Command
	watch   *watch
	json    bool
	format  table.Format
	plot    string // the file, or ""
	digits  int    // 0 unless --digits is given
	trace   bool
	timeout time.Duration // of the runs, or 0

	variables []string // their names, or nil
}

// An action is what cobra runs.
type action = func(cmd *cobra.Command, args []string) error

// reporting runs a command with its report, which is made first so that a plot that cannot be written costs no run.
func reporting(run func(cmd *cobra.Command, args []string, out *report) error) action {
	return func(cmd *cobra.Command, args []string) error {
		out, err := newReport(cmd)
		if err != nil {
			return err
		}
		return out.watched(func() error { return run(cmd, args, out) })
	}
}

// onProblem is reporting for a command that takes one PROBLEM.
func onProblem(run func(cmd *cobra.Command, problem *problems.Problem, out *report) error) action {
	return reporting(func(cmd *cobra.Command, args []string, out *report) error {
		problem, err := loadProblem(cmd, args)
		if err != nil {
			return err
		}
		out.name(problem.Definitions.Variables)
		return run(cmd, problem, out)
	})
}

// name gives the report the names of the variables.
func (r *report) name(variables []string) { r.watch.locked(func() { r.variables = variables }) }

// addPoint adds a row for each variable.
func (r *report) addPoint(t *table.Table, x []string) {
	for i, text := range x {
		t.Add(numeral.Variable(r.variables, i, len(x)), text)
	}
}

// newReport reads whichever of the report flags the command has.
func newReport(cmd *cobra.Command) (*report, error) {
	r := readFlags(cmd)
	out := &report{
		cmd: cmd, json: r.boolean(jsonFlag), format: table.Text, plot: r.text(plotFlag),
		digits: r.integer(digitsFlag, 1), trace: r.boolean(traceFlag), timeout: parseFlag(r, timeoutFlag, parseTimeout),
	}
	if r.given(formatFlag) {
		out.format = parseFlag(r, formatFlag, table.ParseFormat)
		if out.json {
			r.fail(formatFlag, errors.New("it cannot be combined with --json"))
		}
	}
	if out.digits > mostDigits {
		r.fail(digitsFlag, fmt.Errorf("%d is above the limit of %d", out.digits, mostDigits))
	}
	if r.given(plotFlag) {
		r.fail(plotFlag, checkPlot(out.plot))
	}
	return out, r.err
}

// write prints the JSON document or the summary. With --trace the details come first, or in CSV alone.
func write[D any](r *report, document func() D, summary func() *table.Table, details func() []*table.Table) error {
	switch csv := r.format == table.CSV; {
	case r.json:
		return r.writeJSON(document())
	case csv && r.trace:
		r.writeTables(details()...)
	case !csv && r.trace:
		r.writeTables(append(details(), summary())...)
	default:
		r.writeTables(summary())
	}
	return nil
}

// writeJSON prints a value, whose first field is the schemaVersion.
func (r *report) writeJSON(value any) error { return encodeJSON(r.cmd.OutOrStdout(), value) }

func encodeJSON[D any](w io.Writer, value D) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// writeTables prints tables in the chosen format. CSV readers expect just one.
func (r *report) writeTables(tables ...*table.Table) {
	r.cmd.Print(table.Render(r.format, tables...))
}

// writePlot draws the charts if --plot was given, and calls charts only then. Call it after
// printing, so that a failed write loses no result.
func (r *report) writePlot(charts func() []plot.Chart) error {
	if r.plot == "" {
		return nil
	}
	data, err := plot.Render(plotName(r.plot), charts()...)
	if err != nil {
		return err
	}
	return r.writeFile(r.plot, data)
}

func checkPlot(path string) error { return cmp.Or(plot.CheckName(plotName(path)), output.Check(path)) }

// plotName returns a name whose ending gives the format of a plot. A stream such as /dev/stdout has none, and gets SVG.
func plotName(path string) string {
	if filepath.Ext(path) == "" && output.IsStream(path) {
		return path + ".svg"
	}
	return path
}

// isStdout reports whether the value of -o names standard output.
func isStdout(path string) bool { return path == "-" || output.IsStdout(path) }

// writeFile is the one way in which a command writes a file.
func (r *report) writeFile(path string, data []byte) error {
	if isStdout(path) {
		r.cmd.Print(string(data))
		return nil
	}
	write := func() error { return output.Write(path, data) }
	if output.IsStream(path) { // a FIFO may never get a reader, so the watch must be free to give up
		r.watch.locked(func() { r.watch.spared = false })
		return write()
	}
	return r.watch.unlessOver(write)
}

// notes returns remarks as paragraphs below a table.
func notes(remarks []string) []string {
	return num.Map(remarks, func(remark string) string { return "Note: " + remark + "." })
}
