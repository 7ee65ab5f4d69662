package cli

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
)

// An oracleAnswer is one line of the output of crease oracle. It has one of its parts.
type oracleAnswer struct {
	Schema int `json:"schema"`
	*expansion
	Constraints []*expansion `json:"constraints,omitzero"`
	Problem     *description `json:"problem,omitempty"`
	Error       string       `json:"error,omitempty"`
	Kind        string       `json:"kind,omitempty"`
}

// An expansion is the value of a function and its derivatives. Entry k − 1 of Derivatives has those of order k, for the
// indices i ≤ j ≤ … in lexicographic order.
type expansion struct {
	Value       string     `json:"value"`
	Derivatives [][]string `json:"derivatives"`
}

// A description is what a method has to know of a problem, beside its values.
type description struct {
	Name        string                `json:"name"`
	Variables   []string              `json:"variables,omitempty"`
	Start       []*string             `json:"x0"`
	Lower       []*string             `json:"lower"`
	Upper       []*string             `json:"upper"`
	Constraints []describedConstraint `json:"constraints"`
	Maximise    bool                  `json:"maximise"`
	BlackBox    bool                  `json:"black_box"`
}

type describedConstraint struct {
	Text     string `json:"constraint"`
	Equality bool   `json:"equality"`
}

// An oracle answers the requests about one problem.
type oracle struct {
	problem      *problems.Problem
	f            solvers.Oracle // with any norm h
	formula      *expr.Formula  // the same, or nil for a black box
	lower, upper []expr.Number
	constraints  []expr.Constraint
	functions    func() []*expr.Formula // of the constraints, made when they are first needed
}

func newOracle(problem *problems.Problem) (*oracle, error) {
	whole, err := problem.Objective()
	if err != nil {
		return nil, err
	}
	f, none := solvers.ObjectiveOf(whole), make([]expr.Number, whole.Dim())
	o := &oracle{problem: problem, f: f, formula: solvers.FormulaOf(f), lower: none, upper: none}
	if posed, ok := whole.(*solvers.Problem); ok {
		o.lower, o.upper = posed.Constraints().Bounds()
		o.constraints = posed.Constraints().List()
		o.functions = sync.OnceValue(func() []*expr.Formula {
			return num.Build(len(o.constraints), posed.Constraints().Function)
		})
	}
	return o, nil
}

func (o *oracle) answer(ctx context.Context, r oracleRequest) (answer oracleAnswer, err error) {
	switch {
	case r.describe:
		answer.Problem, err = o.describe(ctx, r.accuracy)
	case r.constraints:
		answer.Constraints, err = o.expandConstraints(ctx, r)
	case o.formula != nil:
		answer.expansion, err = expandFormula(ctx, o.formula, r)
	default:
		answer.expansion, err = expandBlackBox(ctx, o.f, r)
	}
	return answer, err
}

func (o *oracle) describe(ctx context.Context, a accuracy) (*description, error) {
	identity, failure := expr.Parse("x", 1)
	spell := func(x expr.Number) *string {
		if !x.IsSet() || failure != nil {
			return nil
		}
		e, err := expandFormula(ctx, identity, oracleRequest{x: []expr.Number{x}, accuracy: a})
		if failure = err; err != nil {
			return nil
		}
		return &e.Value
	}
	d := &description{
		Name: objectiveTitle(o.problem), Variables: o.problem.Definitions.Variables,
		Maximise: o.problem.Maximise, BlackBox: o.formula == nil,
		Start: num.Map(o.problem.Start, spell), Lower: num.Map(o.lower, spell), Upper: num.Map(o.upper, spell),
		Constraints: num.Map(o.constraints, func(c expr.Constraint) describedConstraint {
			return describedConstraint(c)
		}),
	}
	return d, failure
}

func (o *oracle) expandConstraints(ctx context.Context, r oracleRequest) ([]*expansion, error) {
	if err := checkAnswerSize(len(o.constraints), r); err != nil {
		return nil, err
	}
	return num.Collect(len(o.constraints), func(j int) (*expansion, error) {
		return expandFormula(ctx, o.functions()[j], r)
	})
}

func expandFormula(ctx context.Context, f *expr.Formula, r oracleRequest) (*expansion, error) {
	if err := cmp.Or(ctx.Err(), checkAnswerSize(1, r)); err != nil {
		return nil, err
	}
	terms, err := f.Digits(ctx, r.x, r.order, r.accuracy.digits)
	if err != nil {
		return nil, err
	}
	return newExpansion(num.Map(terms, func(t expr.Term) string { return t.Derivative }), r)
}

// newExpansion takes all partial derivatives as decimals, in the graded order.
func newExpansion(decimals []string, r oracleRequest) (*expansion, error) {
	rest, err := num.Collect(len(decimals), func(i int) (string, error) { return r.accuracy.spell(decimals[i]) })
	if err != nil {
		return nil, err
	}
	e, size := &expansion{Value: rest[0], Derivatives: make([][]string, r.order)}, 1
	for k := range e.Derivatives {
		rest, size = rest[size:], size*(len(r.x)+k)/(k+1)
		e.Derivatives[k] = rest[:size]
	}
	return e, nil
}

// checkAnswerSize refuses a request whose answer, for that many functions, would take too much memory.
func checkAnswerSize(functions int, r oracleRequest) error {
	const mostBytes, overhead = 256 << 20, 100 // the latter for each number, beside its digits
	size := float64(functions) * float64(r.accuracy.digits+overhead)
	for k := 1; k <= r.order; k++ {
		size *= float64(len(r.x)+k) / float64(k)
	}
	if size > mostBytes {
		return fmt.Errorf("an answer of order %d in %s, at %s, is too large: the limit is %d MiB",
			r.order, count(len(r.x), "variable"), count(r.accuracy.digits, "digit"), mostBytes>>20)
	}
	return nil
}
