package cli

import (
	"maps"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/crease-opt/crease/internal/core/parameter"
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

// givenParameters returns the flags that shape a method's run, as they were typed.
func givenParameters(cmd *cobra.Command) map[string]string {
	given := map[string]string{}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		own := f.Name != parameter.Term.Flag && flag{Flag: f.Name}.Takers() != nil
		if own || f.Name == parameter.Tol.Flag || f.Name == parameter.MaxSteps.Flag {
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
		parameter.Order.Flag: positive(s.Order), parameter.Growth.Flag: s.Growth.String(), parameter.Radius.Flag: s.Radius.String(),
		parameter.Kappa.Flag: s.Kappa.String(), parameter.Sigma.Flag: s.Sigma.String(), parameter.Scale.Flag: s.Scale.String(), parameter.Memory.Flag: positive(s.Memory),
	}
	if s.Norm == solvers.Infinity {
		all[parameter.Norm.Flag] = "inf"
	}
	maps.DeleteFunc(all, func(key, text string) bool { return text == "" || !method{name: name}.takes(flag{Flag: key}) })
	return all
}
