package cli

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

func newGoldenTrace(cmd *cobra.Command, p *problems.Problem) (*verify.GoldenTrace, error) {
	j, err := chooseOwnJob(cmd, p)
	if err != nil {
		return nil, err
	}
	parameters := inheritedParameters(p, j.method)
	maps.Copy(parameters, givenParameters(cmd))
	return &verify.GoldenTrace{
		Method: onOracle{j.solver, p.Oracle}, // the job's solver adds h itself
		Start:  j.settings.Start, Tol: j.settings.Tol, MaxSteps: j.settings.MaxSteps, Name: j.method, Parameters: parameters,
	}, nil
}

// onOracle runs a method on its own oracle, in place of the one that it is given.
type onOracle struct {
	method solvers.Method
	f      solvers.Oracle
}

func (o onOracle) Minimise(ctx context.Context, _ solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return o.method.Minimise(ctx, o.f, s)
}

// givenParameters returns the flags that shape a method's run, as they were typed.
func givenParameters(cmd *cobra.Command) map[string]string {
	given := map[string]string{}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Name == tolFlag.name || f.Name == maxStepsFlag.name || f.Name != hFlag.name && len(methodNames(flag{name: f.Name})) > 0 {
			given[f.Name] = f.Value.String()
		}
	})
	return given
}

// inheritedParameters returns those that a method takes from the problem's own settings.
func inheritedParameters(p *problems.Problem, name string) map[string]string {
	s := p.Settings
	if name == localName {
		s = p.Local
	}
	all := map[string]string{
		orderFlag.name: positive(s.Order), growthFlag.name: s.Growth.String(), radiusFlag.name: s.Radius.String(),
		kappaFlag.name: s.Kappa.String(), sigmaFlag.name: s.Sigma.String(), scaleFlag.name: s.Scale.String(), memoryFlag.name: positive(s.Memory),
	}
	if s.Norm == solvers.Infinity {
		all[normFlag.name] = "inf"
	}
	maps.DeleteFunc(all, func(key, text string) bool { return text == "" || !slices.Contains(methodNames(flag{name: key}), name) })
	return all
}
