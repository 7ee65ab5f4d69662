package cli

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/input"
	"github.com/crease-opt/crease/internal/table"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// The flags that give constraints.
var (
	lowerFlag = flag{Flag: "lower", Usage: "the lower bounds `A,B,..`, or one for all variables; -inf is none"}
	upperFlag = flag{Flag: "upper", Usage: "the upper bounds `A,B,..`, likewise"}

	subjectToFlag = flag{Flag: "subject-to", Usage: "a `CONSTRAINT` with <=, >= or =, such as 'x1^2+x2^2 <= 1' or " +
		"'x[i] <= x[i+1] for i=1..n-1'; repeatable"}
	maximiseFlag = flag{Flag: "maximise", Usage: "maximise f; also --maximize", Switch: true}
	maximizeFlag = flag{Flag: "maximize", Switch: true}
)

func addConstraintFlags(cmd *cobra.Command) {
	addFlags(cmd, lowerFlag, upperFlag)
	cmd.Flags().StringArray(subjectToFlag.Flag, nil, subjectToFlag.Help())
	addFlags(cmd, maximiseFlag, maximizeFlag)
	cmd.Flags().Lookup(maximizeFlag.Flag).Hidden = true
}

// readConstraints applies those flags. The bounds take the place of the problem's, and each constraint joins its own.
func readConstraints(r *flagReader, p *problems.Problem) error {
	if !slices.ContainsFunc([]flag{lowerFlag, upperFlag, subjectToFlag, maximiseFlag, maximizeFlag}, r.given) {
		return r.err
	}
	p.Minimiser, p.PublishedValue = nil, expr.Number{} // they belong to another problem
	for side, f := range []flag{lowerFlag, upperFlag} {
		if bounds := []*[]expr.Number{&p.Lower, &p.Upper}[side]; r.given(f) {
			*bounds = parseFlag(r, f, func(text string) ([]expr.Number, error) {
				return input.Bounds(text, 2*side-1, p.Definitions)
			})
		}
	}
	if p.SubjectTo = append(p.SubjectTo, typedRelations(r)...); r.given(maximiseFlag) || r.given(maximizeFlag) {
		p.Maximise = r.boolean(maximiseFlag) || r.boolean(maximizeFlag)
	}
	if r.err != nil {
		return r.err
	}
	return p.Pose()
}

// constraintWords returns those flags as they were given.
func constraintWords(r *flagReader) (words []string) {
	for _, f := range []flag{lowerFlag, upperFlag} {
		if r.given(f) {
			words = append(words, "--"+f.Flag, r.text(f))
		}
	}
	for _, relation := range typedRelations(r) {
		words = append(words, "--"+subjectToFlag.Flag, relation)
	}
	for _, f := range []flag{maximiseFlag, maximizeFlag} {
		if r.given(f) {
			words = append(words, strings.TrimSuffix("--"+f.Flag+"="+r.text(f), "=true"))
		}
	}
	return words
}

func typedRelations(r *flagReader) []string {
	if !r.given(subjectToFlag) {
		return nil
	}
	return r.cmd.Flags().Lookup(subjectToFlag.Flag).Value.(pflag.SliceValue).GetSlice()
}

// isPosed reports whether a problem has constraints, apart from any h, or is one to maximise.
func isPosed(p *problems.Problem) bool {
	_, posed := p.Oracle.(*solvers.Problem)
	return posed
}

// signConvention says what the multipliers are.
func signConvention(maximises bool) string {
	return "The multipliers L solve grad " + word(maximises, "(-f)", "f") + " + sum L*grad c = 0, where c is the " +
		"left side less the right, and for >= the reverse. Those of inequalities are not negative."
}

// penaltyNote says what a method has run on.
func penaltyNote(weight expr.Number, maximises bool) string {
	return fmt.Sprintf("the constraints are taken by their exact penalty, %s + %s*(the sum of the violations), "+
		"with that weight from the multipliers", word(maximises, "-f", "f"), weight)
}

// A constraintRecord is a constraint that is active or violated.
type constraintRecord struct {
	Number     int     `json:"number"`
	Constraint string  `json:"constraint"`
	Multiplier *string `json:"multiplier,omitempty"`
	Violation  string  `json:"violation,omitempty"`
}

// constraintsDocument is the part of a solveDocument for a problem with constraints.
type constraintsDocument struct {
	Violation   *string            `json:"violation"`
	Active      []constraintRecord `json:"active"`
	Violated    []constraintRecord `json:"violated"`
	Multipliers []*string          `json:"multipliers"`
	Dependent   bool               `json:"dependent"`
	Convention  string             `json:"sign_convention"`
	Weight      *string            `json:"penalty_weight"`
}

// constraints returns nil if there are none. x is the answer as it is printed.
func (s solveOutcome) constraints(x []string) *constraintsDocument {
	r := s.result
	if r.Constraints == nil {
		return nil
	}
	doc := &constraintsDocument{
		Active: []constraintRecord{}, Violated: []constraintRecord{}, Dependent: r.Dependent,
		Convention: signConvention(s.job.problem.Maximise), Weight: orNull(r.Weight.String()),
	}
	if posed, ok := s.job.objective.(*solvers.Problem); ok {
		if violations, err := verify.Violations(posed.Constraints(), x); err == nil {
			doc.Violation = orNull(upperBound(bigmath.Max(new(big.Float), violations...)))
		}
	}
	for j, c := range r.Constraints {
		record := constraintRecord{Number: j + 1, Constraint: c.Text}
		multiplier := orNull(word(r.ErrorBound != nil && !c.Active, "0", ""))
		if c.Multiplier != nil {
			bound := bigmath.Max(c.MultiplierBound, sizeBits.Mul(r.ErrorBound, bigmath.Abs(c.Multiplier)))
			multiplier = orNull(decimal(c.Multiplier, bound, s.out.digits))
		}
		if doc.Multipliers = append(doc.Multipliers, multiplier); c.Active {
			record.Multiplier = multiplier
			doc.Active = append(doc.Active, record)
		} else if c.Violation != nil {
			record.Violation = bigmath.Format(c.Violation, violationDigits)
			doc.Violated = append(doc.Violated, record)
		}
	}
	return doc
}

const violationDigits = 6

// addTo adds the rows and the notes of the constraints to a summary.
func (d *constraintsDocument) addTo(t *table.Table, located bool) {
	for _, c := range d.Violated {
		t.Add("violated", c.Constraint)
		t.Add("violation", c.Violation)
	}
	if located && len(d.Active) == 0 {
		t.Add("active", "none")
	}
	unknown := false
	for _, c := range d.Active {
		t.Add("active", c.Constraint)
		t.Add("multiplier", word(c.Multiplier == nil, "none found", cell("%s", c.Multiplier)))
		unknown = unknown || c.Multiplier == nil
	}
	if len(d.Active) > 0 {
		remarks := []string{d.Convention, "They are numerical evidence."}
		if d.Dependent {
			remarks = append(remarks, "The active gradients are dependent, so other multipliers may serve too.")
		}
		if unknown {
			remarks = append(remarks, "There is none where f has an infinite slope.")
		}
		t.Notes = append(t.Notes, strings.Join(remarks, " "))
	}
}
