package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify"
)

var (
	asFlag = flag{Flag: "as", Choices: []string{string(input.Errors), string(input.Iterates)},
		Usage: "read the numbers as `WHAT`: errors or iterates (default by their names and their limit)"}
	columnFlag  = flag{Flag: "column", Usage: "read the columns or JSON keys `NAME,..`; a number counts columns from 1"}
	runFlag     = flag{Flag: "run", Usage: "read the run of order `Q` from the JSON of crease verify"}
	decimalFlag = flag{Flag: "decimal", Usage: "the decimal `MARK`, point or comma, where the file leaves it open",
		Choices: []string{"point", "comma"}}
)

func orderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "order FILE",
		Short: "Estimate the order and rate of convergence from anybody's errors or iterates",
		Long: `Estimate the Q-order, the R-order and the rate of convergence of a sequence. FILE holds errors or
iterates as text, CSV or JSON; "-" is standard input. Exact zeros and a floor of rounding noise are
left out. Errors that stand against a mesh size, such as h, dt or N, get their order in h instead.
The exit status is 1 if the order is undetermined.`,
		Example: `  crease order errors.txt
  crease order iterates.csv --xstar 'sqrt(2)' --trace
  crease order refinement.csv --mesh dofs --dimension 2 --format latex --plot orders.pdf
  crease solve CB2 --json | crease order - --json`,
		RunE: reporting(runOrder),
	}
	limit := xstarFlag.Saying("the limit `A,B,..` of the iterates (default: judge the lengths of the steps)", "")
	addFlags(cmd, limit, asFlag, columnFlag, meshFlag, ratioFlag, dimensionFlag, runFlag, decimalFlag,
		traceFlag.Saying("list every error", ""), jsonFlag, formatFlag, plotFlag)
	return cmd
}

func runOrder(cmd *cobra.Command, args []string, out *report) error {
	r := readFlags(cmd)
	limit := parseFlag(r, xstarFlag, input.Vector)
	choice := readChoice(r)
	switch {
	case r.err != nil:
		return r.err
	case len(args) > 1, len(args) == 0 && isTerminal(cmd.InOrStdin()):
		return errors.New(`name one file of errors or iterates, or "-" for standard input`)
	}
	path := cmp.Or(append(args, "-")...)
	text, err := input.ReadText(path, cmd.InOrStdin())
	if err != nil {
		return err
	}
	o := orderOutcome{out: out, name: input.Name(path)}
	switch o.sequence, err = input.ReadSequence(text, choice); {
	case err != nil:
	case o.sequence.Mesh != nil:
		return runMeshOrder(o.sequence, o.name, out)
	case choice.Mesh.Dimension > 0:
		err = errors.New("--dimension is for a count of cells or unknowns, and none was found; name it with --mesh")
	default:
		err = o.estimate(limit)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", o.name, err)
	}
	warn(cmd, o.name, o.sequence.Notes)
	if o.Rough && out.format == table.CSV { // it has no place for notes
		warn(cmd, o.name, []string{roughly(true, o.Note)})
	}
	err = write(out, o.document, o.summary, o.listing)
	return cmp.Or(err, out.writePlot(o.charts), metIf(o.Convergence != verify.Undetermined))
}

func readChoice(r *flagReader) input.Choice {
	choice := input.Choice{Run: r.integer(runFlag, 1), Mark: readMark(r)}
	if r.given(asFlag) {
		choice.Content = input.Content(asFlag.Choices[r.choice(asFlag)])
	}
	if r.given(xstarFlag) {
		if choice.Content == input.Errors {
			r.fail(xstarFlag, errors.New("it is the limit of iterates, and cannot be combined with --as errors"))
		}
		choice.Content = input.Iterates
	}
	choice.Mesh = readMeshChoice(r, choice.Content)
	for name := range strings.SplitSeq(r.text(columnFlag), ",") {
		if name = strings.TrimSpace(name); name != "" {
			choice.Columns = append(choice.Columns, name)
		}
	}
	return choice
}

func readMark(r *flagReader) input.Mark {
	if !r.given(decimalFlag) {
		return 0
	}
	return []input.Mark{input.Point, input.Comma}[r.choice(decimalFlag)]
}

func isTerminal(stdin io.Reader) bool {
	file, ok := stdin.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// warn tells how something doubtful in a file was read.
func warn(cmd *cobra.Command, file string, remarks []string) {
	for _, note := range remarks {
		cmd.PrintErrln("crease:", message(fmt.Errorf("%s: %s", file, note)))
	}
}

// What the estimate was made from.
const (
	fromErrors    = "errors"
	fromDistances = "distances"
	fromSteps     = "steps"
)

func (o *orderOutcome) estimate(limit []expr.Number) (err error) {
	rows := o.sequence.Rows
	switch {
	case o.sequence.Content == input.Errors:
		o.from = fromErrors
		o.Estimate, err = verify.EstimateOrder(num.Map(rows, func(row bigmath.Vector) *big.Float { return row[0] }))
	case limit == nil:
		o.from = fromSteps
		o.Estimate, err = verify.EstimateOrderOfIterates(rows, nil)
	case len(limit) != len(rows[0]):
		err = fmt.Errorf("--xstar has %s, but each iterate has %d; "+
			"if not all columns are coordinates, choose with --column", count(len(limit), "number"), len(rows[0]))
	default:
		o.from = fromDistances
		o.Estimate, err = verify.EstimateOrderOfIterates(rows, expr.Values(limit, o.sequence.Precision))
	}
	return err
}
