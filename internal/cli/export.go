package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/export"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/golden"
)

var toFlag = flag{
	Flag: "to", Usage: "the `LANGUAGE`: " + either(export.Languages) + " (default that of the ending of -o)",
	Choices: export.Languages,
}

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export [PROBLEM]",
		Short: "Write f, its gradient and the constraints in Python, MATLAB or C",
		Long: `Write a file that needs nothing of crease: f, its gradient or at a kink one subgradient, the
constraints and the start, all in doubles. From a golden file it has the answer too.

` + problemHelp,
		Example: `  crease export CB2 --to python -o cb2.py
  crease export cb2.json -o cb2.m
  crease export --f 'sum(i=1..n-1, abs(x[i+1]-x[i]^2))' --x0 1,2,3 --to c`,
		ValidArgsFunction: completeProblems,
		RunE:              reporting(runExport),
	}
	addFlags(cmd, toFlag)
	cmd.Flags().StringP(outputFlag.Flag, "o", "", "write to `FILE` (default standard output)")
	addFlags(cmd, fFlag, x0Flag, dataFlag, decimalFlag, parameter.Term)
	addConstraintFlags(cmd)
	addFlags(cmd, jsonFlag)
	return cmd
}

type exportDocument struct {
	Schema   int    `json:"schema"`
	Language string `json:"language"`
	File     string `json:"file,omitempty"`
	Code     string `json:"code"`
}

func runExport(cmd *cobra.Command, args []string, out *report) error {
	r := readFlags(cmd)
	doc := exportDocument{Schema: schemaVersion, File: r.text(outputFlag)}
	if doc.File != "" && isStdout(doc.File) {
		doc.File = ""
	}
	ending := filepath.Ext(doc.File)
	if doc.Language = map[string]string{".py": "python", ".m": "matlab", ".c": "c"}[ending]; r.given(toFlag) {
		doc.Language = export.Languages[r.choice(toFlag)]
	} else if doc.Language == "" {
		return fmt.Errorf("name the language with --to: %s", either(export.Languages))
	}
	if r.err != nil {
		return r.err
	}
	p, solved, err := loadSolved(cmd, args, x0Flag)
	if err != nil {
		return err
	}
	whole, err := exported(p, solved)
	if err != nil {
		return err
	}
	whole.Name = cmp.Or(strings.TrimSuffix(doc.File[strings.LastIndexAny(doc.File, `/\`)+1:], ending), p.Name)
	if doc.Code, err = export.Write(doc.Language, whole); err != nil {
		return err
	}
	if doc.File != "" {
		err = out.writeFile(doc.File, []byte(doc.Code))
	}
	switch {
	case err != nil:
		return err
	case out.json:
		return out.writeJSON(doc)
	case doc.File == "":
		cmd.Print(doc.Code)
	}
	return nil
}

// exported returns f + h with all constraints, and the answer of a golden file if there is one.
func exported(p *problems.Problem, solved *golden.File) (e export.Problem, err error) {
	whole, err := p.Objective()
	if err != nil {
		return e, err
	}
	f := solvers.FormulaOf(solvers.ObjectiveOf(whole))
	if p.Formula == "" || f == nil {
		return e, fmt.Errorf("%s cannot be exported, since its function is written in Go; crease oracle evaluates it",
			problemTitle(p))
	}
	c := expr.Constraints{Definitions: p.Definitions}
	if posed, ok := whole.(*solvers.Problem); ok {
		c = posed.Constraints().Typed()
		relations, err := expr.NewSystem(f, 1, expr.Constraints{SubjectTo: c.SubjectTo, Definitions: c.Definitions})
		if err != nil {
			return e, err
		}
		e.Equality = num.Map(relations.List(), func(c expr.Constraint) bool { return c.Equality })
	}
	if e.Problem, err = f.Loops(c); err != nil {
		return e, err
	}
	e.Variables, e.Maximise, e.Remarks = p.Definitions.Variables, p.Maximise, exportRemarks(p, f, c)
	var faults [3]error
	if e.Start, faults[0] = doubles(p.Start, len(p.Start), 0); c.Lower != nil || c.Upper != nil {
		e.Lower, faults[1] = doubles(c.Lower, len(p.Start), -1)
		e.Upper, faults[2] = doubles(c.Upper, len(p.Start), 1)
	}
	if solved != nil {
		s := solved.Solution
		if e.X, e.Value = s.X, s.F; s.FFloat64 == nil || slices.Contains(s.XFloat64, nil) {
			return e, errors.New("the answer cannot be exported, since it is outside the range of doubles")
		}
		if !s.Unique {
			e.Remarks = append(e.Remarks, "Other points than xstar have the value fstar too.")
		}
	}
	return e, cmp.Or(faults[:]...)
}

// doubles returns n of them from a list that may have one for all. One that is not set is the infinity of that side.
func doubles(numbers []expr.Number, n, side int) ([]float64, error) {
	const ample = bigmath.Prec(256)
	return num.Collect(n, func(i int) (float64, error) {
		if len(numbers) == 0 || !numbers[min(i, len(numbers)-1)].IsSet() {
			return math.Inf(side), nil
		}
		number := numbers[min(i, len(numbers)-1)]
		x, fits := num.Double(number.At(ample))
		if !fits {
			return 0, fmt.Errorf("%s cannot be exported, since it is outside the range of doubles",
				numeral.Abridge(number.String()))
		}
		return x, nil
	})
}

func exportRemarks(p *problems.Problem, f *expr.Formula, c expr.Constraints) []string {
	const longestShown = 1000 // characters of a formula
	shown := func(formula string) string {
		if text := []rune(formula); len(text) > longestShown {
			return string(text[:longestShown]) + " ..."
		}
		return formula
	}
	var remarks []string
	add := func(label, text string) {
		if text != "" {
			remarks = append(remarks, label+": "+text)
		}
	}
	add("Name", p.Name)
	add("Source", p.Source)
	add("Note", p.Note)
	add(word(p.Maximise, "Maximise", "Minimise"), shown(f.String()))
	for _, relation := range c.SubjectTo {
		add("Subject to", shown(relation))
	}
	add("The entries of x", strings.Join(p.Definitions.Variables, ", "))
	return remarks
}
