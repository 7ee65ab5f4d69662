package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/verify"
	"github.com/crease-opt/crease/verify/golden"
)

const defaultCheckDigits = 12

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check GOLDEN RESULT | CERTIFICATE",
		Short: "Judge another solver's answer or trace against a golden file, or check a proof",
		Long: `Judge another solver's result against a file from "crease golden". RESULT is JSON with "x", "f",
"multipliers" or "trace", a plain list of the coordinates of x, or a table with one iterate a row.
One of the files may be "-" for standard input. The exit status is 0 if all that is compared has
--digits digits, and x meets any constraints as well as those digits allow.

With one file, a certificate from "crease prove", prove its claim again, with no search.`,
		Example: `  crease check cb2.json result.json --digits 12
  echo '1.13903765 0.89955994' | crease check cb2.json - --digits 8
  crease check cb2.proof.json`,
		RunE: reporting(runCheck),
	}
	addFlags(cmd, digitsFlag.Saying("the `N` digits that must agree", "12, or all of a shorter golden file"),
		decimalFlag, timeoutFlag.Saying("give up on a certificate after this `TIME`, such as 30s", ""),
		jsonFlag, formatFlag)
	return cmd
}

func runCheck(cmd *cobra.Command, args []string, out *report) error {
	r := readFlags(cmd)
	mark := readMark(r)
	switch {
	case r.err != nil:
		return r.err
	case len(args) == 1:
		return checkCertificate(cmd, args[0], out)
	case len(args) != 2:
		return errors.New(checkNeeds)
	case args[0] == "-" && args[1] == "-":
		return errors.New("only one of the two files can be standard input")
	}
	file, err := input.ReadGolden(args[0], cmd.InOrStdin())
	if err != nil {
		return err
	}
	text, err := input.ReadText(args[1], cmd.InOrStdin())
	if err != nil {
		return err
	}
	want := input.Expected{
		Length: len(file.Solution.X), Trace: file.Trace != nil, Multipliers: file.Constraints != nil,
		Variables: file.Problem.Variables,
	}
	result, remarks, err := input.Result(text, want, mark)
	if err != nil {
		return fmt.Errorf("%s: %w", input.Name(args[1]), err)
	}
	warn(cmd, input.Name(args[1]), remarks)
	c := checkOutcome{digits: cmp.Or(out.digits, min(defaultCheckDigits, file.Settings.Digits))}
	if c.Report, err = verify.CheckResult(file, result, c.digits); err != nil {
		return err
	}
	if out.json {
		return cmp.Or(out.writeJSON(c.document()), metIf(c.Passed))
	}
	out.writeTables(c.table(out.format))
	return metIf(c.Passed)
}

type checkOutcome struct {
	*golden.Report
	digits int
}

type checkDocument struct {
	Schema     int              `json:"schema"`
	Passed     bool             `json:"passed"`
	Digits     int              `json:"digits"`
	Least      int              `json:"least_digits"`
	Quantities []checkQuantity  `json:"quantities"`
	Steps      []checkQuantity  `json:"steps,omitempty"`
	Departure  *int             `json:"departure"`
	Violation  string           `json:"violation,omitempty"`
	Violated   []checkViolation `json:"violated,omitempty"`
	Notes      []string         `json:"notes,omitempty"`
}

type checkQuantity struct {
	Name   string `json:"name"`
	Step   int    `json:"step,omitempty"`
	Golden string `json:"golden"`
	Result string `json:"result"`
	Digits int    `json:"digits"`
}

type checkViolation struct {
	Constraint string `json:"constraint"`
	Amount     string `json:"violation"`
	Allowed    bool   `json:"allowed"`
}

func (c checkOutcome) document() checkDocument {
	record := func(q golden.Quantity) checkQuantity { return checkQuantity(q) }
	return checkDocument{
		Schema: schemaVersion, Passed: c.Passed, Digits: c.digits, Least: c.worst().Digits, Notes: c.Notes,
		Quantities: num.Map(c.Quantities, record), Steps: num.Map(c.Steps, record), Departure: orNull(c.Departure),
		Violation: c.Violation,
		Violated:  num.Map(c.Violations, func(v golden.Violation) checkViolation { return checkViolation(v) }),
	}
}

func (c checkOutcome) worst() golden.Quantity {
	return slices.MinFunc(slices.Concat(c.Quantities, c.Steps),
		func(a, b golden.Quantity) int { return cmp.Compare(a.Digits, b.Digits) })
}

func (c checkOutcome) table(format table.Format) *table.Table {
	t := table.New(table.Left("quantity"), table.Right("golden"), table.Right("result"), table.Right("digits"),
		table.Left("passes"))
	show := shortened
	if format == table.CSV {
		show = func(number string) string { return number }
	}
	for _, q := range slices.Concat(c.Steps, c.Quantities) {
		t.Add(quantityName(q), show(q.Golden), show(q.Result), strconv.Itoa(q.Digits), yesOrNo(q.Digits >= c.digits))
	}
	missed := num.Filter(c.Violations, func(v golden.Violation) bool { return !v.Allowed })
	if c.Violation != "" {
		t.Add("violation", "0", c.Violation, "", yesOrNo(len(missed) == 0))
	}
	worst := c.worst()
	verdict := word(c.Passed, "passed: everything compared has at least", "failed: "+quantityName(worst)+" has")
	verdict += fmt.Sprintf(" %s, and %d were asked for.", count(worst.Digits, "right digit"), c.digits)
	if c.Departure > 0 {
		verdict += fmt.Sprintf(" The trace first departs at step %d.", c.Departure)
	}
	if !c.Passed && worst.Digits >= c.digits {
		verdict = "failed: x is not shown to meet the constraints."
	}
	if len(missed) > 0 {
		verdict += fmt.Sprintf(" x misses %s by %s, which is more than %s explain.", missed[0].Constraint,
			missed[0].Amount, count(c.digits, "right digit"))
	}
	t.Notes = append(notes(c.Notes), verdict)
	return t
}

func quantityName(q golden.Quantity) string {
	if q.Step > 0 {
		return fmt.Sprintf("%s at step %d", q.Name, q.Step)
	}
	return q.Name
}

// shortened cuts the digits of a long decimal, and keeps its exponent.
func shortened(number string) string {
	const longest = 21
	mantissa, _, _ := strings.Cut(number, "e")
	if len(mantissa) <= longest+len("...") {
		return number
	}
	if !strings.Contains(mantissa[:longest+1], ".") || strings.Trim(mantissa[:longest-10], "-0.") == "" {
		// A cut would hide the size of such a number.
		if x, err := sizeBits.Parse(number); err == nil {
			return bigmath.Format(x, longest-2)
		}
	}
	return mantissa[:longest] + "..." + number[len(mantissa):]
}
