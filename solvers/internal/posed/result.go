package posed

import (
	"cmp"
	"fmt"
	"math/big"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
)

// Finish turns the last result on the penalty into that of the problem.
func (r *Runs) Finish(last *solvers.Result, weight expr.Number) (*solvers.Result, error) {
	result := *last
	result.X, result.Trace, result.OracleCalls, result.CheckCalls = r.nearest(last.X), r.trace, r.calls, r.checks
	p := max(4*coarse, precisionOf(result.X))
	if last.F != nil {
		p = max(p, bigmath.Prec(last.F.Prec()))
	}
	if result.F = r.value(result.X, last.F, p); result.F == nil {
		model, err := r.Problem.Penalty(weight).Taylor(result.X, 0, p)
		if err != nil {
			return nil, fmt.Errorf("f cannot be evaluated at the point of least violation: %w", err)
		}
		result.F = r.value(result.X, model.Value(), p)
	}
	if last.ValueBound != nil {
		result.ValueBound = theorem.Widened(last.ValueBound, theorem.Points(r.signed(last.F)), theorem.Points(result.F))
	}
	if r.Problem.Maximises() {
		turn(&result)
	}
	if r.system.Len() > 0 {
		result.Weight = weight
		r.describe(&result)
	}
	return &result, nil
}

func (r *Runs) signed(value *big.Float) *big.Float {
	if r.Problem.Maximises() {
		return bigmath.Neg(value)
	}
	return value
}

// turn puts what a result says of −f in terms of f.
func turn(result *solvers.Result) {
	if proof := result.Proof; proof != nil {
		result.Proof = &solvers.Proof{X: proof.X, Radius: proof.Radius, Value: interval.Neg(proof.Value)}
	}
	result.Gradients = num.Map(result.Gradients, num.Negated)
	if len(result.Gradients) == 0 {
		result.Gradients = nil
	}
	maximiser := strings.NewReplacer("minimiser", "maximiser")
	result.Unproved = maximiser.Replace(result.Unproved)
	switch result.Status {
	case solvers.Converged:
		result.Message = maximiser.Replace(result.Message)
	case solvers.Unbounded:
		result.Message = "f has risen to " + bigmath.Format(result.F, 3) + " and shows no sign of an upper bound"
		result.Advice = maximiser.Replace(result.Advice)
	case solvers.Stalled, solvers.Lost:
		result.Message = "with -f as the function to minimise, " + result.Message
	}
}

// describe lists the constraints, with their violations and, at a minimiser, their multipliers.
func (r *Runs) describe(result *solvers.Result) {
	result.Constraints = num.Map(r.system.List(), func(c expr.Constraint) solvers.Constraint {
		return solvers.Constraint{Constraint: c}
	})
	around := r.violations(result.X, cmp.Or(result.ErrorBound, new(big.Float)))
	at := num.Map(r.violations(result.X, new(big.Float)), num.Lower)
	const shareBits = 20 // of the largest violation, beside which one counts, however near a constraint's edge x is
	counts := bigmath.Ldexp(bigmath.Max(new(big.Float), at...), -shareBits)
	for j, violation := range at {
		if around != nil && around[j].Sign() > 0 || result.Status == solvers.Infeasible && num.Less(counts, violation) {
			result.Constraints[j].Violation = violation
		}
	}
	if result.Status == solvers.Infeasible { // its bound is on the distance to the least violation
		result.ErrorBound = nil
	}
	if result.ErrorBound == nil {
		return
	}
	x, radius := result.X, result.ErrorBound
	if result.Proof != nil {
		x, radius = result.Proof.X, result.Proof.Radius
	}
	penalty, err := r.linearised(x, radius, result.Weight)
	if err != nil || radius.Sign() == 0 {
		return
	}
	active, dependent := prover.Multipliers(r.ctx, penalty, x, radius)
	for _, a := range active {
		c := &result.Constraints[a.Constraint]
		c.Active, c.Multiplier, c.MultiplierBound = true, a.Multiplier, a.Doubt
	}
	result.Dependent = dependent
}

// linearised returns the penalty as a formula. A black box gives way to its tangent at x, which has the same
// multipliers if f is smooth there.
func (r *Runs) linearised(x bigmath.Vector, radius *big.Float, weight expr.Number) (*expr.Formula, error) {
	if solvers.FormulaOf(r.Problem.Objective()) != nil {
		return r.system.Penalty(weight), nil
	}
	p := bigmath.Prec(num.Bits(num.Size(x), radius)) + fine
	model, err := pieces.Ask(r.Problem.Objective().Taylor, x, 1, p)
	if err != nil {
		return nil, err
	}
	slopes := expr.Definitions{Vectors: map[string][]expr.Number{"g": expr.ExactVector(model.Gradient())}}
	tangent, err := expr.ParseWith("sum(i=1..n, g[i]*x[i])", len(x), slopes)
	if err != nil {
		return nil, err
	}
	system, err := expr.NewSystem(tangent, r.signed(bigmath.Int(1)).Sign(), r.system.Typed())
	if err != nil {
		return nil, err
	}
	return system.Penalty(weight), nil
}
