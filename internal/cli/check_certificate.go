package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/prove"
)

const checkNeeds = "name a golden file and a result, as in: crease check cb2.json result.json; or one certificate"

// checkCertificate proves a certificate again. It prints the formula, since that is what the proof is about.
func checkCertificate(cmd *cobra.Command, path string, out *report) error {
	c, err := input.ReadCertificate(path, cmd.InOrStdin())
	if errors.Is(err, certificate.ErrOtherFile) {
		return fmt.Errorf("%w; %s", err, checkNeeds)
	}
	r := readFlags(cmd)
	r.onlyWith(false, "a golden file and a result", digitsFlag, decimalFlag)
	if err := cmp.Or(err, r.err); err != nil {
		return err
	}
	ctx, release := out.watch.begin(out.timeout)
	defer release()
	result := &prove.Result{Certificate: c}
	switch err := c.Check(ctx); {
	case err == nil:
	case ctx.Err() != nil:
		result = &prove.Result{Reason: "the check was interrupted or ran out of time"}
	case errors.Is(err, certificate.ErrNotProved):
		result = &prove.Result{Reason: strings.TrimPrefix(err.Error(), certificate.ErrNotProved.Error()+": ")}
	default:
		return fmt.Errorf("%s: %w", input.Name(path), err)
	}
	doc := newProofDocument(c.Formula, result)
	doc.SecondOpinion, doc.Passed = nil, &doc.Proved
	if names := num.Map(c.Definitions, func(d certificate.Definition) string { return d.Name }); len(names) > 0 {
		doc.details = [][2]string{{"with", strings.Join(names, ", ") + " as the certificate defines"}}
	}
	return doc.write(out, strings.Join(strings.Fields(c.Formula), " "))
}
