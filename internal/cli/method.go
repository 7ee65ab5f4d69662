package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
)

// methods lists the methods by the names that --method takes.
func methods() []method {
	return slices.Concat(
		bundleMethods(),
		paperMethods(),
	)
}

const (
	defaultMethod = "auto"
	localName     = "local"
)

// A method is a solver as the command line knows it.
type method struct {
	name  string
	flags []flag // its parameters, and hFlag if it can take a convex term
	// build makes the solver. It reports a bad value through p.fail.
	build func(p *parameters) solvers.Method
}

// parameters are what a method is built from.
type parameters struct {
	*flagReader                         // for flags of the method's own
	problems.Settings                   // the problem's settings, with the flags of the same names applied
	problem           *problems.Problem // with its convex term in H
	start             []expr.Number
}

// The parameters that problem files can set too.
var (
	orderFlag  = flag{name: "order", usage: "the order `Q` of the Taylor models"}
	ordersFlag = flag{name: "orders", usage: "the orders `Q` of the Taylor models: 3, 2,4 or 1..5 (default all of 1..5 that suit the growth)"}
	growthFlag = flag{name: "growth", usage: "the order `P` at which f grows: 1 at a sharp minimum, usually 2"}
	radiusFlag = flag{name: "radius", usage: "the first trust-region radius `R`"}
	kappaFlag  = flag{name: "kappa", usage: "the factor `K` in (0,1) by which the radii fall (default 0.75)"}
	sigmaFlag  = flag{name: "sigma", usage: "`S` in (0,1): a model must be right to radius^(Q+S) (default 0.5)"}
	scaleFlag  = flag{name: "scale", usage: "the `UNIT` of f in that test of a model (default 1)"}
	normFlag   = flag{name: "norm", usage: "the `NORM` of the trust region: 2 or inf (default 2)", choices: []string{"2", "inf"}}
	memoryFlag = flag{name: "memory", usage: "reuse the cuts of up to `N` earlier points; 0 is off"}
	methodFlag = flag{name: "method"}
)

// settingFlags are the flags that problems.Settings.Set reads.
var settingFlags = []flag{
	tolFlag, precisionFlag, maxCallsFlag, maxStepsFlag,
	orderFlag, ordersFlag, growthFlag, radiusFlag, kappaFlag, sigmaFlag, scaleFlag, normFlag, memoryFlag,
}

func (m method) takes(f flag) bool {
	return slices.ContainsFunc(m.flags, func(own flag) bool { return own.name == f.name })
}

// methodNames lists the methods that take all the given flags.
func methodNames(taking ...flag) []string {
	var names []string
	for _, m := range methods() {
		if !slices.ContainsFunc(taking, func(f flag) bool { return !m.takes(f) }) {
			names = append(names, m.name)
		}
	}
	return names
}

// findMethod returns the method with that name, in any letter case.
func findMethod(name string) (method, error) {
	for _, m := range methods() {
		if m.name == strings.ToLower(strings.TrimSpace(name)) {
			return m, nil
		}
	}
	return method{}, fmt.Errorf("unknown method %q: use %s", name, either(methodNames()))
}

// addMethodFlag adds --method, for chooseJob.
func addMethodFlag(cmd *cobra.Command) {
	f := methodFlag
	f.choices = methodNames()
	addFlags(cmd, f.saying("the `METHOD`: "+either(f.choices)+" (default "+defaultMethod+")"))
}

// addParameterFlags adds the parameters of all methods. The help of each names the methods that take it.
func addParameterFlags(cmd *cobra.Command) {
	var flags []flag
	users := map[string][]string{} // by usage, since methods may mean different things by one name
	usages := map[string][]string{}
	for _, m := range methods() {
		for _, f := range m.flags {
			if users[f.usage] == nil {
				usages[f.name] = append(usages[f.name], f.usage)
			}
			flags, users[f.usage] = append(flags, f), append(users[f.usage], m.name)
		}
	}
	for _, f := range flags {
		var lines []string
		for i, usage := range usages[f.name] {
			line := strings.Join(users[usage], ", ") + ": " + usage
			if i > 0 {
				line = strings.ReplaceAll(line, "`", "")
			}
			lines = append(lines, line)
		}
		addFlags(cmd, f.saying(strings.Join(lines, "\n")))
	}
}

// checkParameters refuses a parameter that none of the chosen methods takes.
func checkParameters(cmd *cobra.Command, chosen ...method) error {
	var names []string
	for _, m := range chosen {
		names = append(names, m.name)
	}
	for _, m := range methods() {
		for _, f := range m.flags {
			used := slices.ContainsFunc(chosen, func(c method) bool { return c.takes(f) })
			if !used && f.name != hFlag.name && cmd.Flags().Changed(f.name) { // newJob sees to h
				return fmt.Errorf("the method %s cannot take --%s; use --method %s", either(names), f.name, either(methodNames(f)))
			}
		}
	}
	return nil
}

// A job is a method ready to run on a problem: solver.Minimise(ctx, problem.Oracle, settings).
type job struct {
	problem  *problems.Problem
	method   string
	solver   solvers.Method
	settings solvers.Settings // Tol is unset unless a flag or the problem gives it
	norm     solvers.Norm     // of the method's regions, and so of its errors
}

// chooseJob is newJob for the method that --method or else the problem names, after checkParameters.
func chooseJob(cmd *cobra.Command, p *problems.Problem) (*job, error) {
	m, err := findMethod(cmp.Or(readFlags(cmd).text(methodFlag), p.Settings.Method, defaultMethod))
	if err != nil {
		return nil, err
	}
	if err := checkParameters(cmd, m); err != nil {
		return nil, err
	}
	return newJob(cmd, p, m)
}

// newJob builds a method from the problem's settings and the flags. It refuses a problem whose
// convex term the method cannot take.
func newJob(cmd *cobra.Command, problem *problems.Problem, m method) (*job, error) {
	if problem.H != "" && !m.takes(hFlag) {
		m = m.addingTerm()
	}
	p, err := newParameters(cmd, problem, m)
	if err != nil {
		return nil, err
	}
	j := &job{problem: problem, method: m.name, solver: m.build(p), settings: p.solverSettings()}
	if m.takes(normFlag) {
		j.norm = p.Norm
	}
	return j, p.err
}

func newParameters(cmd *cobra.Command, problem *problems.Problem, m method) (*parameters, error) {
	p := &parameters{readFlags(cmd), problem.Settings, problem, problem.Start}
	if m.name == localName {
		p.Settings = problem.Local
		if problem.LocalStart != nil {
			p.start = problem.LocalStart
		}
	}
	for _, f := range settingFlags {
		if p.given(f) {
			p.fail(f, p.Set(f.name, p.text(f)))
		}
	}
	return p, p.err
}

func (p *parameters) solverSettings() solvers.Settings {
	return solvers.Settings{Start: p.start, Tol: p.Tol, Precision: p.Precision, MaxCalls: p.MaxCalls, MaxSteps: p.MaxSteps}
}
