package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [PROBLEM]",
		Short: "Confirm the convergence orders of the local method, down to 1e-500",
		Long: `Run the local method with Taylor models of each order Q, and judge the claim that it converges with
R-order (Q+S)/P: confirmed, refuted or inconclusive. Without --radius or --growth, crease finds
settings that work and prints the command that repeats the run.

` + problemHelp,
		Example: `  crease verify ex61 --plot ex61.svg
  crease verify --f 'max(exp(x), 2-x)' --x0 0.4 --growth 1 --radius 0.25 --orders 1..5
  crease verify CB2 --orders 2,3 --trace`,
		RunE: onProblem(runVerify),
	}
	addProblemFlags(cmd)
	addFlags(cmd, ordersFlag, parameter.VerifyTol, parameter.Growth.Saying(parameter.Growth.Usage, "measured"),
		parameter.Radius.Saying(parameter.Radius.Usage, "found"), parameter.Kappa, parameter.Sigma, parameter.Scale,
		parameter.Norm, parameter.Memory, parameter.NoClipping, parameter.Precision, parameter.MaxCalls,
		parameter.MaxSteps, timeoutFlag, digitsFlag, traceFlag, jsonFlag, formatFlag, plotFlag)
	return cmd
}

func runVerify(cmd *cobra.Command, problem *problems.Problem, out *report) error {
	p := newParameters(cmd, problem, localName)
	if p.err != nil {
		return p.err
	}
	if p.Tol = parameter.VerifyTol.Or(p.Tol); p.Orders == nil && p.Order != 0 {
		p.Orders = []int{p.Order}
	}
	claim := verify.Claim{Settings: p.solverSettings(), Method: p.local(), Orders: p.Orders,
		Minimiser: problem.Minimiser}
	f, err := problem.Objective()
	if err != nil {
		return err
	}
	result, err := supervise(out, &claim.Settings, func(ctx context.Context) (*verify.Report, error) {
		return verify.Orders(ctx, f, claim)
	})
	if err != nil {
		return err
	}
	v := verifyOutcome{problem: problem, f: f, result: result, out: out}
	if posed, ok := f.(*solvers.Problem); ok {
		if v.f = posed.Penalty(result.Weight); posed.Constraints().Len() > 0 {
			v.remarks = []string{penaltyNote(result.Weight, posed.Maximises()) + "; the trace has its values"}
		} else {
			v.remarks = []string{"the runs minimise -f, and the trace has its values"}
		}
	}
	return cmp.Or(v.write(), out.writePlot(v.charts), metIf(result.Verdict == verify.Confirmed))
}
