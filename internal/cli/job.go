package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

// parameters are what a method is built from.
type parameters struct {
	*flagReader       // for flags of the method's own
	problems.Settings // the problem's settings, with the flags of the same names applied
	problem           *problems.Problem
	term              ppg.Term // the problem's h, if the method takes it as it is
	start             []expr.Number
}

var ordersFlag = flag{
	Flag: "orders", Usage: "the orders `Q` of the models: 3, 2,4 or 1..5 (default all of 1..5 that suit the growth)",
}

// runFlags apply to every method.
var runFlags = []flag{parameter.Tol, parameter.Precision, parameter.MaxCalls, parameter.MaxSteps}

// settingFlags are the flags that problems.Settings.Set reads.
var settingFlags = slices.Concat(runFlags, []flag{
	parameter.Order, ordersFlag, parameter.Growth, parameter.Radius, parameter.Kappa, parameter.Sigma, parameter.Scale,
	parameter.Norm, parameter.Memory,
})

func (m method) takes(f flag) bool { return slices.Contains(f.Takers(), m.name) }

// ownFlags leaves out h, which belongs to the problem.
func (m method) ownFlags() []flag {
	return num.Filter(parameter.Of(m.name), func(f flag) bool { return f.Flag != parameter.Term.Flag })
}

func methodNames(list []method) []string {
	return num.Map(list, func(m method) string { return m.name })
}

// findMethod returns the method with that name, in any letter case.
func findMethod(name string) (method, error) {
	if at := slices.Index(methodNames(methods), strings.ToLower(strings.TrimSpace(name))); at >= 0 {
		return methods[at], nil
	}
	return method{}, fmt.Errorf("unknown method %q: use %s", name, either(methodNames(methods)))
}

var methodFlag = flag{
	Flag: "method", Usage: "the `METHOD`: " + either(methodNames(methods)),
	Default: defaultMethod, Choices: methodNames(methods),
}

// ofMethods marks the flags that the help lists under each method that takes them.
const ofMethods = "of-methods"

// addParameterFlags adds the parameters of all methods, apart from h, which belongs to the problem.
func addParameterFlags(cmd *cobra.Command) {
	for _, f := range parameter.Table {
		if f.Flag != parameter.Term.Flag {
			addFlags(cmd, f)
			_ = cmd.Flags().SetAnnotation(f.Flag, ofMethods, []string{}) // the flag is there
		}
	}
}

// checkParameters refuses a parameter that none of the chosen methods takes.
func checkParameters(cmd *cobra.Command, chosen ...method) error {
	for _, f := range parameter.Table {
		used := slices.ContainsFunc(chosen, func(m method) bool { return m.takes(f) })
		if !used && f.Flag != parameter.Term.Flag && cmd.Flags().Changed(f.Flag) { // newJob sees to h
			return fmt.Errorf("the method %s cannot take --%s; use --method %s",
				either(methodNames(chosen)), f.Flag, either(f.Takers()))
		}
	}
	return nil
}

// A job is a method ready to run on a problem: solver.Minimise(ctx, problem.Oracle, settings).
type job struct {
	problem   *problems.Problem
	objective solvers.Oracle // f + h, with all constraints
	method    string
	solver    solvers.Method
	settings  solvers.Settings // Tol is unset unless a flag or the problem gives it
	norm      solvers.Norm     // of the method's regions, and so of its errors
}

// chooseJob is newJob for the method that --method or else the problem names, after checkParameters.
func chooseJob(cmd *cobra.Command, p *problems.Problem) (*job, error) {
	m, err := findMethod(cmp.Or(readFlags(cmd).text(methodFlag), p.Settings.Method, defaultMethod))
	if err := cmp.Or(err, checkParameters(cmd, m)); err != nil {
		return nil, err
	}
	return newJob(cmd, p, m)
}

// newJob builds a method from the problem's settings and the flags. The convex term becomes part of f or of the
// constraints, unless the method takes it as it is and there is nothing else to take.
func newJob(cmd *cobra.Command, problem *problems.Problem, m method) (*job, error) {
	p := newParameters(cmd, problem, m.name)
	if p.err != nil {
		return nil, p.err
	}
	whole, err := problem.Objective()
	if err != nil {
		return nil, err
	}
	if m.takes(parameter.Term) && !isPosed(problem) {
		p.term, _ = problem.Term() // Objective has read it
	}
	j := &job{problem: problem, objective: whole, method: m.name, solver: m.build(p), settings: p.solverSettings()}
	if m.takes(parameter.Norm) {
		j.norm = p.Norm
	}
	if p.term == nil && problem.H != "" {
		j.solver = onOracle{j.solver, whole}
	}
	return j, p.err
}

// onOracle runs a method on its own oracle, in place of the one that it is given.
type onOracle struct {
	method solvers.Method
	f      solvers.Oracle
}

func (o onOracle) Minimise(ctx context.Context, _ solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return o.method.Minimise(ctx, o.f, s)
}

func newParameters(cmd *cobra.Command, problem *problems.Problem, method string) *parameters {
	p := &parameters{flagReader: readFlags(cmd), Settings: problem.Settings, problem: problem, start: problem.Start}
	if method == localName {
		if p.Settings = problem.Local; problem.LocalStart != nil {
			p.start = problem.LocalStart
		}
	}
	for _, f := range settingFlags {
		if p.given(f) {
			p.fail(f, p.Set(f.Flag, p.text(f)))
		}
	}
	return p
}

func (p *parameters) solverSettings() solvers.Settings {
	return solvers.Settings{
		Start: p.start, Tol: p.Tol, Precision: p.Precision, MaxCalls: p.MaxCalls, MaxSteps: p.MaxSteps,
	}
}
