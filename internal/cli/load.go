package cli

import (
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
)

// addProblemFlags lets a command take a PROBLEM, for loadProblem.
func addProblemFlags(cmd *cobra.Command) {
	addFlags(cmd, fFlag, x0Flag, xstarFlag, parameter.Term)
	addConstraintFlags(cmd)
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

// loadProblem returns the problem that args names, or that --f gives if args is empty, with --x0, --xstar, --h and the
// constraints applied. A command with several problems calls it for each. A typed formula has no Name.
func loadProblem(cmd *cobra.Command, args []string) (*problems.Problem, error) {
	return loadProblemAt(cmd, args, x0Flag)
}

// loadProblemAt is loadProblem with the flag that gives the point.
func loadProblemAt(cmd *cobra.Command, args []string, pointFlag flag) (*problems.Problem, error) {
	r := readFlags(cmd)
	start, minimiser := parseFlag(r, pointFlag, input.Vector), parseFlag(r, xstarFlag, input.Vector)
	var p *problems.Problem
	var err error
	switch {
	case len(args) > 1:
		err = fmt.Errorf("expected one problem, but got %q and %q; put quotes around anything with spaces",
			args[0], args[1])
	case len(args) == 1 && r.given(fFlag):
		err = fmt.Errorf("give either --f or the problem %q, not both; put quotes around anything with spaces", args[0])
	case r.err != nil:
		err = r.err
	case len(args) == 1:
		p, err = findProblem(cmd, args[0])
	case !r.given(fFlag):
		err = fmt.Errorf("name a problem or a problem file, or give --f and --%s; see %s --help",
			pointFlag.Flag, cmd.CommandPath())
	case len(start) == 0:
		err = fmt.Errorf("--f needs a point: add --%s, with one number for each variable", pointFlag.Flag)
	default:
		p = &problems.Problem{Formula: r.text(fFlag)}
		p.Oracle = parseFlag(r, fFlag, func(text string) (*expr.Formula, error) { return expr.Parse(text, len(start)) })
		err = r.err
	}
	if err != nil {
		return nil, err
	}
	if h := r.text(parameter.Term); r.given(parameter.Term) && h != p.H {
		p.H, p.Minimiser, p.PublishedValue = h, nil, expr.Number{} // they belong to another function
	}
	if err := readConstraints(r, p); err != nil {
		return nil, err
	}
	warn(cmd, "warning", formulaWarnings(p.Oracle))
	override := func(f flag, point *[]expr.Number, typed []expr.Number) {
		if !r.given(f) {
			return
		}
		if *point = typed; len(typed) != p.Oracle.Dim() {
			r.fail(f, fmt.Errorf("it has %s, but the function has %s",
				count(len(typed), "number"), count(p.Oracle.Dim(), "variable")))
		}
	}
	if r.given(pointFlag) {
		p.LocalStart = nil
	}
	override(pointFlag, &p.Start, start)
	override(xstarFlag, &p.Minimiser, minimiser)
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
func findProblem(cmd *cobra.Command, name string) (*problems.Problem, error) {
	p, err := problems.Lookup(name)
	if err == nil {
		return p, nil
	}
	if _, missing := os.Stat(name); missing != nil && name != "-" {
		if strings.ContainsAny(name, "()^*+") {
			return nil, errors.New("a formula goes after --f, as in --f 'abs(x-1)' --x0 3")
		}
		if strings.Contains(name, ":") || filepath.Ext(name) == "" && filepath.Base(name) == name {
			return nil, err
		}
	}
	text, err := input.ReadText(name, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	if p, err = problems.Parse([]byte(text)); err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(name), err)
	}
	warn(cmd, input.Name(name), p.Warnings)
	if p.Name == "" && name != "-" {
		p.Name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	}
	return p, nil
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
