package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
)

func solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve [PROBLEM]",
		Short: "Find a local minimiser, to 100 digits or as many as you ask for",
		Long: `Find a local minimiser. The status is "converged" only on a proof, or failing that on evidence, that
x is within --tol of one. x and f are printed only as far as they are known. Ctrl-C reports the best
point so far.

` + problemHelp,
		Example: `  crease solve --f 'max(exp(x), 2-x)' --x0 3
  crease solve --data rates.csv --f 'sum((y - v*x./(k + x))^2)' --x0 v=1,k=1
  crease solve CB2 --tol 1e-1000 --json
  crease solve ex64 --method local --trace --plot ex64.svg`,
		RunE: onProblem(runSolve),
	}
	addFlags(cmd, fFlag, x0Flag, dataFlag, parameter.Tol, digitsFlag, jsonFlag)
	addProblemFlags(cmd)
	addFlags(cmd, traceFlag, plotFlag, formatFlag, timeoutFlag, methodFlag)
	addFlags(cmd, runFlags...)
	addParameterFlags(cmd)
	return cmd
}

func runSolve(cmd *cobra.Command, problem *problems.Problem, out *report) error {
	j, err := chooseJob(cmd, problem)
	if err != nil {
		return err
	}
	if !j.settings.Tol.IsSet() {
		j.settings.Tol = tolForDigits(out.digits)
	}
	j.settings.SkipGradients = true
	p := bigmath.Digits(2 * glanceDigits)
	start := solvers.Step{X: expr.Values(j.settings.Start, p), Precision: p}
	_, posed := j.objective.(*solvers.Problem)
	out.watch.locked(func() { out.watch.best, out.watch.latest = start, posed })
	result, err := supervise(out, &j.settings, func(ctx context.Context) (*solvers.Result, error) {
		return j.solver.Minimise(ctx, problem.Oracle, j.settings)
	})
	if err != nil {
		return err
	}
	s := solveOutcome{j, result, out}
	return cmp.Or(s.write(), out.writePlot(s.charts), metIf(result.Status == solvers.Converged))
}

// tolForDigits returns the default tolerance, or a smaller one if --digits asks for more than that gives.
func tolForDigits(digits int) expr.Number {
	const spare = 10 // for entries well below 1
	tol := parameter.Tol.Or(expr.Number{})
	if digits+spare > digitsBelowOne(bigmath.Log10(tol.At(sizeBits))) {
		return expr.MustNumber(fmt.Sprintf("1e-%d", min(digits+spare, mostDigits)))
	}
	return tol
}
