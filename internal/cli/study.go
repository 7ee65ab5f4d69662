package cli

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/verify"
)

var (
	precisionsFlag = flag{Flag: "precisions", Usage: "the precisions `P,..`, each in digits or as 53bit",
		Default: "53bit,32,64,128"}
	searchFlag = flag{Flag: "search", Usage: "bisect for the least precision that reaches --tol", Switch: true}
)

func studyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "study [PROBLEM]",
		Short: "Run a method at several fixed precisions, and see where each one gives out",
		Long: `Run a method at each of several fixed precisions, beside a reference run whose precision is ample.
Report the digits reached, the step at which the iterates depart from the reference, the order
observed before that, and the least precision that reaches --tol. The exit status is 0 if there was
a minimiser to measure against, whichever precisions reach it. The default method is local for a
problem that brings its radius and growth, such as ex61, and otherwise auto.

` + problemHelp,
		Example: `  crease study ex61 --precisions 53bit,32,64,128 --plot study.svg
  crease study CB2 --tol 1e-30 --search --format latex`,
		RunE: onProblem(runStudy),
	}
	addProblemFlags(cmd)
	addFlags(cmd, methodFlag)
	addFlags(cmd, precisionsFlag, searchFlag, parameter.Tol, parameter.MaxCalls, parameter.MaxSteps, timeoutFlag,
		traceFlag.Saying("list the error of every step at every precision", ""), jsonFlag, formatFlag, plotFlag)
	addParameterFlags(cmd)
	return cmd
}

// chooseOwnJob is chooseJob for commands that look at the iterates. A problem that is set up for the
// local method, as the papers' examples are, gets that method by default.
func chooseOwnJob(cmd *cobra.Command, p *problems.Problem) (*job, error) {
	if p.Settings.Method == "" && p.Local.Radius.IsSet() && p.Local.Growth.IsSet() {
		p.Settings.Method = localName
	}
	return chooseJob(cmd, p)
}

func runStudy(cmd *cobra.Command, problem *problems.Problem, out *report) error {
	j, err := chooseOwnJob(cmd, problem)
	if err != nil {
		return err
	}
	r := readFlags(cmd)
	settings := verify.StudySettings{
		Method: j.solver, Settings: j.settings, Minimiser: problem.Minimiser, Search: r.boolean(searchFlag),
		Precisions: parseList(r, precisionsFlag, ",", bigmath.ParsePrec),
	}
	if r.err != nil {
		return r.err
	}
	if problem.H != "" {
		settings.Locator = onOracle{auto.Method{}, j.objective}
	}
	study, err := supervise(out, &settings.Settings, func(ctx context.Context) (*verify.StudyReport, error) {
		return verify.Study(ctx, problem.Oracle, settings)
	})
	if err != nil {
		return err
	}
	if study.Weight.IsSet() {
		study.Notes = append(study.Notes, penaltyNote(study.Weight, problem.Maximise))
	}
	s := studyOutcome{study, j, out}
	interrupted := slices.ContainsFunc(s.all(), func(r verify.StudyRun) bool { return r.Status == solvers.Interrupted })
	return cmp.Or(write(out, s.document, s.summary, s.listing), out.writePlot(s.charts),
		metIf(study.Minimiser != "" && !interrupted))
}
