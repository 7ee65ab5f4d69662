package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

const defaultLevels = "1e-3,1e-6"

var (
	methodsFlag = flag{Flag: "methods", Default: "auto,bundle-newton,bfgs,proximity",
		Usage: "the methods `M,..`, each with any flags of its own, as in ppg:inner=15"}
	runTimeoutFlag = flag{Flag: "run-timeout", Usage: "interrupt each run after this `TIME`"}
	levelsFlag     = flag{Flag: "levels",
		Usage: "the accuracies `L,..` of the profiles (default " + defaultLevels + " for several problems)"}
	solvedByFlag = flag{Flag: "solved-by", Choices: []string{"error", "measure"},
		Usage: "`WHAT` has to reach a level: error or measure (default measure for ppg and spg alone, else error)"}
	costFlag = flag{Flag: "cost", Choices: []string{"calls", "steps"},
		Usage: "the `UNIT` of the profiles: calls or steps (default steps for the measure, calls for the error)"}
	stopAtLevelFlag = flag{Flag: "stop-at-level", Switch: true,
		Usage: "end each run, unchecked, once its measure is at most the least of the levels"}
	profilePlotFlag = flag{Flag: "profile-plot", Usage: "draw the data and performance profiles in `FILE`"}
)

func compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare [PROBLEM..]",
		Short: "Run several methods on several problems, and compare what they reach and spend",
		Long: `Run each method on each problem, in parallel, and list the status, the decimal places of x that are
right, and the oracle calls. With several problems, or --levels, add data and performance profiles.
A run that fails ends no other. The exit status is 0 if all converged, or were ended by
--stop-at-level.

` + problemHelp + `
The names nonsmooth, cutest and hock-schittkowski (or hs) stand for those sets of the catalogue.
A folder stands for its .toml files, in the order of their names, without hidden files and
subfolders. The catalogue's names come first: write ./cutest for a folder of that name.`,
		Example: `  crease compare CB2 LQ Rosen-Suzuki --methods bfgs,proximity,bundle-newton --tol 1e-20
  crease compare Maxquad --methods proximity,proximity:second-order=hessian --plot maxquad.svg
  crease compare cutest --h l1 --methods ppg,spg --tol 1e-20 --profile-plot profiles.svg
  crease compare my-problems/ --methods ppg,spg --levels 1e-6 --stop-at-level --max-steps 1000`,
		RunE: reporting(runCompare),
	}
	addProblemFlags(cmd)
	addFlags(cmd, append([]flag{methodsFlag}, runFlags...)...)
	addFlags(cmd, timeoutFlag, runTimeoutFlag, levelsFlag, solvedByFlag, costFlag, stopAtLevelFlag)
	addFlags(cmd, jsonFlag, formatFlag,
		plotFlag.Saying("draw each problem's errors against the oracle calls in `FILE`", ""), profilePlotFlag)
	addParameterFlags(cmd)
	return cmd
}

func runCompare(cmd *cobra.Command, args []string, out *report) error {
	variants, err := readVariants(cmd)
	if err != nil {
		return err
	}
	loaded, err := loadProblems(cmd, args)
	if err != nil {
		return err
	}
	c := comparison{out: out, profiles: *out, variables: map[string][]string{}}
	for _, p := range loaded {
		c.variables[p.Name] = p.Definitions.Variables
	}
	if err := c.readProfileFlags(cmd, variants, len(loaded)); err != nil {
		return err
	}
	trials, err := newTrials(cmd, loaded, variants, c.stopLevel)
	if err != nil {
		return err
	}
	shared := trials[0].Settings
	c.results, _ = supervise(out, &shared, func(ctx context.Context) ([]verify.TrialResult, error) {
		for i := range trials {
			trials[i].Settings.Progress = shared.Progress
		}
		return verify.Compare(ctx, trials), nil
	})
	if !slices.ContainsFunc(c.results, func(r verify.TrialResult) bool { return r.Err == nil }) {
		return c.results[0].Err
	}
	missed := slices.ContainsFunc(c.results, func(r verify.TrialResult) bool {
		return r.Err != nil || r.Result.Status != solvers.Converged && !c.stoppedAtLevel(r)
	})
	return cmp.Or(c.write(), out.writePlot(c.convergenceCharts), c.profiles.writePlot(c.profileCharts), metIf(!missed))
}

// newTrials pairs each problem with each method. The runs end at stopLevel, if that is set.
func newTrials(cmd *cobra.Command, loaded []*problems.Problem, variants []variant, stopLevel expr.Number,
) ([]verify.Trial, error) {
	r := readFlags(cmd)
	timeout := parseFlag(r, runTimeoutFlag, parseTimeout)
	var trials []verify.Trial
	for _, p := range loaded {
		for _, e := range variants {
			j, err := newJob(e.flags, p, e.method)
			if err != nil {
				return nil, err
			}
			if stopLevel.IsSet() {
				j.solver = untilLevel{j.solver, stopLevel}
			}
			trials = append(trials, verify.Trial{
				Problem: p.Name, Method: e.label, Solver: patient{j.solver}, Oracle: p.Oracle, Settings: j.settings,
				Minimiser: p.Minimiser, Timeout: timeout,
			})
		}
	}
	return trials, r.err
}

// patient abandons a run that is slow to stop after its own timeout.
type patient struct{ method solvers.Method }

func (p patient) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return patiently(ctx, func() (*solvers.Result, error) { return p.method.Minimise(ctx, f, s) })
}

// readProfileFlags sets the criteria, the file of the profiles and the level at which runs end.
func (c *comparison) readProfileFlags(cmd *cobra.Command, variants []variant, problems int) error {
	r := readFlags(cmd)
	if c.profiles.plot = r.text(profilePlotFlag); r.given(profilePlotFlag) {
		r.fail(profilePlotFlag, checkPlot(c.profiles.plot))
		if c.profiles.plot == c.out.plot {
			r.fail(profilePlotFlag, errors.New("it names the same file as --plot"))
		}
	}
	levels := parseFlag(r, levelsFlag, expr.ParseVector)
	stop := r.boolean(stopAtLevelFlag)
	wanted := problems > 1 || stop || r.given(profilePlotFlag) || r.given(solvedByFlag) || r.given(costFlag)
	if levels == nil && wanted {
		levels = expr.MustVector(defaultLevels)
	}
	byError := slices.ContainsFunc(variants, func(e variant) bool { return !e.method.takes(parameter.PPGInner) })
	if r.given(solvedByFlag) {
		byError = r.choice(solvedByFlag) == 0
	}
	inCalls := byError
	if r.given(costFlag) {
		inCalls = r.choice(costFlag) == 0
	}
	for _, level := range levels {
		if level.At(sizeBits).Sign() <= 0 {
			r.fail(levelsFlag, fmt.Errorf("a level must be positive, not %s", level))
		}
		c.criteria = append(c.criteria, verify.Criterion{Level: level, ByError: byError, InCalls: inCalls})
	}
	if stop && r.err == nil {
		r.onlyWith(!byError, "--solved-by measure, since the errors are known only after the runs", stopAtLevelFlag)
		c.stopLevel = slices.MinFunc(levels, func(a, b expr.Number) int {
			return a.At(reference.Prec).Cmp(b.At(reference.Prec))
		})
	}
	return r.err
}
