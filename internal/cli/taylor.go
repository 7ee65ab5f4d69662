package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/solvers"
)

var (
	atFlag       = flag{Flag: "at", Usage: "the point `A,B,..` (default the problem's start)"}
	taylorOrder  = parameter.Order.Saying("the highest order `Q` of the derivatives", "2")
	taylorDigits = digitsFlag.Saying("the number `N` of significant digits", "30")
)

func taylorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "taylor [PROBLEM]",
		Short: "Print Taylor coefficients and derivatives, right to the last digit",
		Long: `Print the Taylor coefficients and the partial derivatives of a formula at a point. Every digit is
right. At a kink they are those of one of the smooth pieces that meet there.

The formula comes from --f, or from a catalogue problem or problem file.`,
		Example: `  crease taylor --f 'exp(x1)*sin(x2)' --at 0,pi/3 --order 3 --digits 40
  crease taylor CB2 --at 1,1 --json`,
		ValidArgsFunction: completeProblems,
		RunE:              reporting(runTaylor),
	}
	addFlags(cmd, fFlag.Saying("the `FORMULA`, in x or x1..xn", ""), atFlag, dataFlag, decimalFlag,
		taylorOrder, taylorDigits, timeoutFlag.Saying("give up after this `TIME`, such as 30s", ""),
		jsonFlag, formatFlag)
	return cmd
}

func runTaylor(cmd *cobra.Command, args []string, out *report) error {
	r, order := readFlags(cmd), taylorOrder.Int(0)
	if r.given(parameter.Order) {
		if order = r.integer(parameter.Order, 0); r.err != nil {
			return r.err
		}
	}
	p, err := loadProblemAt(cmd, args, atFlag)
	if err != nil {
		return err
	}
	formula, ok := solvers.ObjectiveOf(p.Oracle).(*expr.Formula)
	if !ok || p.H != "" {
		return fmt.Errorf("taylor needs a plain formula, and %s is not one", problemTitle(p))
	}
	ctx, release := out.watch.begin(out.timeout)
	defer release()
	terms, err := formula.Digits(ctx, p.Start, order, taylorDigits.Int(out.digits))
	switch {
	case err != nil && ctx.Err() != nil:
		return abandoned(ctx.Err())
	case err != nil:
		return err
	case out.json:
		record := func(t expr.Term) taylorTerm { return taylorTerm(t) }
		return out.writeJSON(taylorDocument{schemaVersion, formula.Variables(), num.Map(terms, record)})
	}
	out.writeTables(taylorTable(terms, formula.Variables()))
	return nil
}

type taylorDocument struct {
	Schema    int          `json:"schema"`
	Variables []string     `json:"variables,omitempty"`
	Terms     []taylorTerm `json:"terms"`
}

type taylorTerm struct {
	Powers      []int  `json:"powers"`
	Coefficient string `json:"coefficient"`
	Derivative  string `json:"derivative"`
}

func taylorTable(terms []expr.Term, variables []string) *table.Table {
	t := table.New(table.Left("term"), table.Right("coefficient"), table.Right("derivative"))
	for _, term := range terms {
		t.Add(monomial(term.Powers, variables), term.Coefficient, term.Derivative)
	}
	t.Notes = []string{"h is the offset from the point. " +
		"A derivative is its coefficient times the factorials of the powers."}
	return t
}

// monomial names a term, as in "h1^2*h3", or "h_a^2*h_c" for named variables.
func monomial(powers []int, variables []string) string {
	var factors []string
	for i, power := range powers {
		if name := numeral.Variable(variables, i, len(powers)); power > 0 {
			offset := word(variables == nil, "h"+strings.TrimPrefix(name, "x"), "h_"+name)
			factors = append(factors, offset+word(power > 1, "^"+strconv.Itoa(power), ""))
		}
	}
	return cmp.Or(strings.Join(factors, "*"), "1")
}
