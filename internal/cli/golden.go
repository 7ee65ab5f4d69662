package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/output"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
	"github.com/crease-opt/crease/verify"
	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/prove"
)

var (
	outputFlag      = flag{Flag: "output"}
	allFlag         = flag{Flag: "all", Usage: "take every problem of the catalogue", Switch: true}
	derivativesFlag = flag{Flag: "derivatives", Usage: "add the derivatives of the active pieces, up to order `Q`"}
	notUniqueFlag   = flag{Flag: "not-unique", Usage: "the minimiser is not unique: compare only f", Switch: true}
)

// catalogueTimeout is what --all allows each problem, unless --timeout is given.
const catalogueTimeout = 2 * time.Minute

func goldenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "golden [PROBLEM..]",
		Short: "Write a minimiser whose digits are right, as test data for other solvers",
		Long: `Write a golden file: a local minimiser, its value, and the active gradients with their multipliers.
Each digit is one on which two runs of different order and precision agree, and the file says
whether the digits are also proved. "crease check" judges another solver against it.
Several problems go to a folder, one file each.

` + problemHelp,
		Example: `  crease golden CB2 --digits 100 -o cb2.json
  crease golden --f 'max(exp(x), 2-x)' --x0 0.4 --derivatives 3 --method local -o kink.json
  crease golden --all --digits 30 -o testdata/`,
		RunE: reporting(runGolden),
	}
	addProblemFlags(cmd)
	cmd.Flags().StringP(outputFlag.Flag, "o", "",
		"write to `FILE`, or into a folder if there are several problems (default standard output)")
	addFlags(cmd, digitsFlag.Saying("write `N` significant digits", "50"), allFlag, derivativesFlag, notUniqueFlag,
		traceFlag.Saying("add the iterates of the problem's method; --method implies it", ""))
	addFlags(cmd, methodFlag, parameter.Tol.Saying("end those iterates at this `DISTANCE` from the minimiser", "1e-N"),
		parameter.MaxSteps.Saying("end those iterates after `N` steps", ""), parameter.MaxCalls,
		timeoutFlag.Saying("give up on a problem after this `TIME`, such as 30s", "none, but 2m with --all"),
		jsonFlag.Saying("print the file, or for a folder a summary, as JSON", ""))
	addParameterFlags(cmd)
	return cmd
}

// A goldenJob is one golden file to make.
type goldenJob struct {
	problem   *problems.Problem
	objective solvers.Oracle // f + h
	settings  verify.GoldenSettings
	path      string // "" for standard output
	timeout   time.Duration
}

func runGolden(cmd *cobra.Command, args []string, out *report) error {
	r := readFlags(cmd)
	if r.boolean(allFlag) {
		if len(args) > 0 || r.given(fFlag) {
			return errors.New("give either --all or problems, not both")
		}
		args = problems.Names()
	}
	jobs, err := num.Collect(max(1, len(args)), func(i int) (goldenJob, error) {
		return newGoldenJob(cmd, args[i:min(i+1, len(args))], out)
	})
	if err != nil {
		return err
	}
	ctx, release := out.watch.begin(0) // each job has its own timeout
	defer release()
	path := r.text(outputFlag)
	if len(jobs) > 1 || isFolder(path) || path != "" && os.IsPathSeparator(path[len(path)-1]) {
		return writeGoldenFolder(ctx, out, jobs, path)
	}
	if !isStdout(path) {
		jobs[0].path = path
	}
	return writeGoldenFile(ctx, out, jobs[0])
}

func newGoldenJob(cmd *cobra.Command, args []string, out *report) (goldenJob, error) {
	p, err := loadProblem(cmd, args)
	if err != nil {
		return goldenJob{}, err
	}
	f, err := p.Objective()
	if err != nil {
		return goldenJob{}, err
	}
	r := readFlags(cmd)
	settings := verify.GoldenSettings{
		Start: p.Start, Name: p.Name, Source: p.Source, Definitions: p.Definitions, NotUnique: r.boolean(notUniqueFlag),
		Digits: out.digits, Derivatives: r.integer(derivativesFlag, 1), MaxCalls: r.integer(parameter.MaxCalls, 1),
	}
	j := goldenJob{problem: p, objective: f, settings: settings, timeout: out.timeout}
	if r.boolean(allFlag) {
		j.timeout = cmp.Or(j.timeout, catalogueTimeout)
	}
	if out.trace || r.given(methodFlag) {
		j.settings.Trace, err = newGoldenTrace(cmd, p)
		return j, cmp.Or(r.err, err)
	}
	for _, name := range slices.Sorted(maps.Keys(givenParameters(cmd))) {
		r.fail(flag{Flag: name},
			errors.New("it shapes only a method's iterates; ask for those with --trace or --method"))
	}
	return j, r.err
}

// make computes the file, and writes it if the job has a path.
func (j goldenJob) make(ctx context.Context, out *report) (*golden.File, []byte, error) {
	ctx, cancel := num.WithTimeout(ctx, j.timeout)
	defer cancel()
	file, err := patiently(ctx, func() (*golden.File, error) { return verify.Golden(ctx, j.objective, j.settings) })
	if err != nil {
		return nil, nil, err
	}
	file.Problem.Formula = j.problem.Formula
	if h, _ := j.problem.Term(); !isBox(h) { // that is among the constraints
		file.Problem.Term = j.problem.H
	}
	data, err := file.Encode()
	if err == nil && j.path != "" {
		err = out.writeFile(j.path, data)
	}
	return file, data, err
}

func isBox(h ppg.Term) bool {
	_, is := h.(ppg.Box)
	return is
}

// goldenNotMet reports whether an error is no fault of the input.
func goldenNotMet(err error) bool {
	return errors.Is(err, verify.ErrUnsettled) || errors.Is(err, prove.ErrDisagreement) ||
		errors.Is(err, errAbandoned)
}

func writeGoldenFile(ctx context.Context, out *report, j goldenJob) error {
	if j.path != "" {
		if err := output.Check(j.path); err != nil {
			return err
		}
	}
	file, data, err := j.make(ctx, out)
	switch {
	case goldenNotMet(err):
		if out.json {
			_ = out.writeJSON(goldenSummary{schemaVersion, []goldenEntry{newGoldenEntry(j, nil, err)}}) // see Run
		}
		return notMet("no golden file was written: %w", err)
	case err != nil:
		return err
	case j.path == "" || out.json:
		out.cmd.Print(string(data))
	default:
		out.writeTables(goldenTable(j, file))
	}
	return nil
}

func goldenTable(j goldenJob, file *golden.File) *table.Table {
	const mostRows = 12
	t := table.New(table.Left("quantity"), table.Right("value"))
	t.Title = objectiveTitle(j.problem) + ", to " + count(file.Settings.Digits, "digit") + ", is in " + j.path
	show := func(number, zeroBound string) string {
		if number == "0" {
			return "0 within " + zeroBound
		}
		return shortened(number)
	}
	s := file.Solution
	for i, x := range s.X[:min(len(s.X), mostRows)] {
		t.Add(numeral.Variable(file.Problem.Variables, i, len(s.X)), show(x, s.XZeroBound))
	}
	if len(s.X) > mostRows {
		t.Add("...")
	}
	t.Add("f", show(s.F, s.FZeroBound))
	var extras []string
	if file.Active != nil {
		extras = append(extras, count(len(file.Active.Pieces), "active piece"))
	}
	if c := file.Constraints; c != nil {
		active := num.Filter(c.List, func(c golden.Constraint) bool { return c.Active })
		extras = append(extras, fmt.Sprintf("%s, of which %d %s active", count(len(c.List), "constraint"), len(active),
			word(len(active) == 1, "is", "are")))
	}
	if file.Trace != nil {
		extras = append(extras, fmt.Sprintf("%s of the method %s, which ended as %s",
			count(len(file.Trace.Steps), "step"), file.Trace.Method, file.Trace.Status))
	}
	if extras != nil {
		t.Notes = []string{"It also has " + strings.Join(extras, " and ") + "."}
	}
	if *s.Proved {
		t.Notes = append(t.Notes, "The digits of x and f are proved, in interval arithmetic.")
	}
	t.Notes = append(t.Notes, notes(file.Notes)...)
	return t
}
