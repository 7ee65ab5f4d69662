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
	s, parameters := j.settings, inheritedParameters(p, j.method)
	maps.Copy(parameters, givenParameters(cmd))
	return &verify.GoldenTrace{
		Method: onOracle{j.solver, p.Oracle}, // the job's solver adds h itself
		Start:  s.Start, Tol: s.Tol, MaxSteps: s.MaxSteps, Name: j.method, Parameters: parameters,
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
		"order": positive(s.Order), "growth": s.Growth.String(), "radius": s.Radius.String(),
		"kappa": s.Kappa.String(), "sigma": s.Sigma.String(), "scale": s.Scale.String(), "memory": positive(s.Memory),
	}
	if s.Norm == solvers.Infinity {
		all["norm"] = "inf"
	}
	maps.DeleteFunc(all, func(k, text string) bool { return text == "" || !method{name: name}.takes(flag{Flag: k}) })
	return all
}
