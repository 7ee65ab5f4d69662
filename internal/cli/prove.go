package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/output"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/prove"
)

var (
	claimFlag  = flag{Flag: "at", Usage: "judge the point `A,B,..` in place of solving; it needs --within"}
	withinFlag = flag{Flag: "within", Usage: "the `DISTANCE` from that point within which a minimiser is claimed"}
)

func proveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prove [PROBLEM]",
		Short: "Prove the digits of a local minimiser, or judge somebody else's point",
		Long: `Find a local minimiser, and prove in interval arithmetic that one lies within the radius of x as it
is printed, with its value between two bounds. With --at and --within, prove that of a given point.
The exit status is 1, with the reason, where there is no proof.
"crease check" proves a certificate again.

` + problemHelp,
		Example: `  crease prove CB2 --digits 100 -o cb2.proof.json
  crease prove --f 'max(exp(x), 2-x)' --at 0.4428544 --within 1e-7`,
		RunE: reporting(runProve),
	}
	addFlags(cmd, fFlag, x0Flag, dataFlag, decimalFlag, parameter.Term,
		digitsFlag.Saying("prove `N` digits", "50"), claimFlag, withinFlag)
	addConstraintFlags(cmd)
	cmd.ValidArgsFunction = completeProblems
	cmd.Flags().StringP(outputFlag.Flag, "o", "", "write a certificate to `FILE`, or with - to standard output")
	addFlags(cmd, parameter.MaxCalls, timeoutFlag, jsonFlag, formatFlag)
	return cmd
}

func runProve(cmd *cobra.Command, args []string, out *report) error {
	r, pointFlag := readFlags(cmd), x0Flag
	judging, within, path := r.given(claimFlag), r.number(withinFlag), r.text(outputFlag)
	r.onlyWith(judging, "--at", withinFlag)
	r.onlyWith(r.given(withinFlag), "--within, the distance that is claimed", claimFlag)
	if judging {
		pointFlag = claimFlag
		r.onlyWith(false, "a search; the point to judge is that of --at", x0Flag)
	}
	if path != "" && !isStdout(path) {
		r.fail(outputFlag, output.Check(path))
	}
	if r.err != nil {
		return r.err
	}
	p, err := loadProblemAt(cmd, args, pointFlag)
	if err != nil {
		return err
	}
	settings := prove.Settings{
		Start: p.Start, Digits: out.digits, Name: p.Name, Definitions: p.Definitions,
		MaxCalls: cmp.Or(r.integer(parameter.MaxCalls, 1), p.Settings.MaxCalls),
	}
	if r.err != nil {
		return r.err
	}
	f, err := p.Objective()
	if err != nil {
		return err
	}
	var bar solvers.Settings
	result, err := supervise(out, &bar, func(ctx context.Context) (*prove.Result, error) {
		if settings.Progress = bar.Progress; judging {
			return prove.Near(ctx, f, settings, within)
		}
		return prove.Minimiser(ctx, f, settings)
	})
	if errors.Is(err, prove.ErrDisagreement) {
		return notMet("%w", err)
	} else if err != nil {
		return err
	}
	doc := newProofDocument(cmp.Or(p.Name, p.Formula), result)
	if result.Certificate == nil || path == "" {
		return doc.write(out, objectiveTitle(p))
	}
	data, err := result.Certificate.Encode()
	if err == nil {
		err = out.writeFile(path, data)
	}
	if isStdout(path) {
		return err
	}
	return cmp.Or(doc.write(out, objectiveTitle(p)), err) // a failed write loses no result
}
