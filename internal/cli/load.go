package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/golden"
)

// addProblemFlags lets a command take a PROBLEM, for loadProblem.
func addProblemFlags(cmd *cobra.Command) {
	addFlags(cmd, fFlag, x0Flag, dataFlag)
	addConstraintFlags(cmd)
	addFlags(cmd, parameter.Term, xstarFlag, decimalFlag)
	cmd.ValidArgsFunction = completeProblems
}

func completeProblems(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []cobra.Completion
	for _, name := range problems.Names() {
		if name = strings.ReplaceAll(name, " ", "-"); strings.HasPrefix(strings.ToLower(name), strings.ToLower(typed)) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

// loadProblem returns the problem that args names, or that --f gives if args is empty, with --x0, --data, --xstar,
// --h and the constraints applied. A command with several problems calls it for each. A typed formula has no Name.
func loadProblem(cmd *cobra.Command, args []string) (*problems.Problem, error) {
	return loadProblemAt(cmd, args, x0Flag)
}

// loadProblemAt is loadProblem with the flag that gives the point.
func loadProblemAt(cmd *cobra.Command, args []string, pointFlag flag) (*problems.Problem, error) {
	p, _, err := loadSolved(cmd, args, pointFlag)
	return p, err
}

// loadSolved also returns the golden file that args names, if any, unless a flag has changed its problem.
func loadSolved(cmd *cobra.Command, args []string, pointFlag flag) (*problems.Problem, *golden.File, error) {
	r := readFlags(cmd)
	var p *problems.Problem
	var solved *golden.File
	var err error
	switch {
	case len(args) > 1:
		err = fmt.Errorf("expected one problem, but got %q and %q; put quotes around anything with spaces",
			args[0], args[1])
	case len(args) == 1 && r.given(fFlag):
		err = fmt.Errorf("give either --f or the problem %q, not both; put quotes around anything with spaces", args[0])
	case len(args) == 1:
		if p, solved, err = findProblem(cmd, args[0]); err == nil && r.given(pointFlag) {
			p.Start, p.LocalStart = r.pointOf(p, pointFlag, p.Start), nil
		}
	case !r.given(fFlag):
		err = fmt.Errorf("name a problem or a problem file, or give --f and --%s; see %s --help",
			pointFlag.Flag, cmd.CommandPath())
	default:
		p, err = typedProblem(r, pointFlag)
	}
	if err := cmp.Or(err, r.err); err != nil {
		return nil, nil, err
	}
	if h := r.text(parameter.Term); r.given(parameter.Term) && h != p.H {
		p.H, p.Minimiser, p.PublishedValue, solved = h, nil, expr.Number{}, nil // they belong to another function
	}
	if err := readConstraints(r, p); err != nil {
		return nil, nil, err
	} else if constraintWords(r) != nil {
		solved = nil
	}
	warn(cmd, "warning", formulaWarnings(p.Oracle))
	if r.given(xstarFlag) {
		p.Minimiser = r.pointOf(p, xstarFlag, nil)
	}
	return p, solved, r.err
}

// typedProblem returns that of --f. The point tells the number of its variables, and any names.
func typedProblem(r *flagReader, pointFlag flag) (*problems.Problem, error) {
	start := r.point(pointFlag, nil)
	switch {
	case r.err != nil:
		return nil, r.err
	case len(start.Numbers) == 0:
		return nil, fmt.Errorf("--f needs a point: add --%s, with one number for each variable", pointFlag.Flag)
	case start.Names != nil:
		_, err := expr.ParseWith("0", len(start.Names), expr.Definitions{Variables: start.Names}) // it checks them
		r.fail(pointFlag, err)
	}
	defs, err := r.dataReader("", "")("", start.Names)
	if err := cmp.Or(r.err, err); err != nil {
		return nil, err
	}
	defs.Variables = start.Names
	p := &problems.Problem{Formula: r.text(fFlag), Definitions: defs, Start: start.Numbers}
	p.Oracle = parseFlag(r, fFlag, func(text string) (*expr.Formula, error) {
		return expr.ParseWith(text, len(p.Start), defs)
	})
	return p, r.err
}

// formulaWarnings returns those of a function and of its constraints.
func formulaWarnings(f solvers.Oracle) []string {
	switch f := f.(type) {
	case *solvers.Problem:
		return f.Constraints().Warnings()
	case *expr.Formula:
		return f.Warnings()
	}
	return nil
}

// findProblem prefers the catalogue to a file of the same name; ./NAME is always the file.
func findProblem(cmd *cobra.Command, name string) (p *problems.Problem, solved *golden.File, err error) {
	r := readFlags(cmd)
	const needsData = "--f or a problem file; the catalogue and golden files have their own data"
	if p, err = problems.Lookup(name); err == nil {
		r.onlyWith(false, needsData, dataFlag)
		return p, nil, r.err
	}
	if _, missing := os.Stat(name); missing != nil && name != "-" {
		if strings.ContainsAny(name, "()^*+") {
			return nil, nil, errors.New("a formula goes after --f, as in --f 'abs(x-1)' --x0 3")
		}
		if strings.Contains(name, ":") || filepath.Ext(name) == "" && filepath.Base(name) == name {
			return nil, nil, err
		}
	}
	text, err := input.ReadText(name, cmd.InOrStdin())
	if err != nil {
		return nil, nil, err
	}
	if input.IsJSON(text) {
		r.onlyWith(false, needsData, dataFlag)
		if solved, err = input.Golden(text); err == nil {
			p, err = goldenProblem(solved)
		}
	} else {
		p, err = problems.ParseWithData([]byte(text), r.dataReader(name, text))
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", input.Name(name), err)
	}
	warn(cmd, input.Name(name), p.Warnings)
	if p.Name == "" && name != "-" {
		p.Name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	}
	return p, solved, r.err
}

// problemTitle returns the name of a problem, or else the start of its formula.
func problemTitle(p *problems.Problem) string {
	const longest = 60
	if p.Name != "" {
		return p.Name
	}
	formula := []rune(strings.Join(strings.Fields(p.Formula), " "))
	if len(formula) > longest {
		return string(formula[:longest-3]) + "..."
	}
	return string(formula)
}

// objectiveTitle is problemTitle with the convex term, if there is one.
func objectiveTitle(p *problems.Problem) string {
	if p.H == "" {
		return problemTitle(p)
	}
	return problemTitle(p) + " with h = " + p.H
}
