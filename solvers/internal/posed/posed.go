// Package posed is the bookkeeping of a solvers.Problem. It turns the runs of a method on its penalty into one
// result, in terms of f and the constraints.
package posed

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const (
	coarse = num.Coarse
	// fine is the precision at which a start is compared with its bounds: 300 digits, beyond any that are typed.
	fine bigmath.Prec = 1024
)

// Runs share the budgets and the trace of one problem.
type Runs struct {
	solvers.Settings
	Problem *solvers.Problem

	ctx           context.Context
	system        *expr.System
	trace         solvers.Trace
	calls, checks int

	// Each of these is compiled when it is first needed.
	unitPenalty func() solvers.Oracle // with the weight 1
	violation   func() *expr.Formula
}

// New checks the settings.
func New(ctx context.Context, problem *solvers.Problem, s solvers.Settings) (*Runs, error) {
	if problem == nil || problem.Constraints() == nil {
		return nil, errors.New("the problem is not set: make it with solvers.Minimising or solvers.Maximising")
	}
	s.Tol = parameter.Tol.Or(s.Tol)
	if err := run.Check(problem, s); err != nil {
		return nil, err
	}
	s.MaxCalls, s.MaxSteps = parameter.MaxCalls.Int(s.MaxCalls), parameter.MaxSteps.Int(s.MaxSteps)
	s.SkipGradients = s.SkipGradients || problem.Constraints().Len() > 0 // those of a penalty would mislead
	return &Runs{
		Settings: s, Problem: problem, ctx: ctx, system: problem.Constraints(),
		unitPenalty: sync.OnceValue(func() solvers.Oracle { return problem.Penalty(expr.MustNumber("1")) }),
		violation:   sync.OnceValue(problem.Constraints().Violation),
	}, nil
}

// A Method runs with the settings that it is given.
type Method func(solvers.Settings) (*solvers.Result, error)

// Run runs a method on the penalty, with what is left of the budgets. Its steps join the trace.
func (r *Runs) Run(from []expr.Number, method Method) (*solvers.Result, error) {
	s, before := r.Settings, len(r.trace)
	s.Start, s.MaxCalls, s.MaxSteps = from, max(1, s.MaxCalls-r.calls), max(1, s.MaxSteps-before)
	record := func(step solvers.Step) solvers.Step {
		step.Number, step.Calls, step.X = len(r.trace)+1, r.calls+step.Calls, r.nearest(step.X)
		step.F = r.value(step.X, step.F, step.Precision)
		r.trace = append(r.trace, step)
		return step
	}
	if r.Progress != nil {
		s.Progress = func(step solvers.Step) { r.Progress(run.Detach(record(step))) }
	}
	result, err := method(s)
	switch {
	case err != nil:
		return nil, err
	case result == nil || len(result.X) != len(from) || slices.Contains(result.X, nil):
		return nil, errors.New("the method's result needs an X with an entry for each variable")
	}
	for _, step := range result.Trace[min(len(r.trace)-before, len(result.Trace)):] {
		record(step)
	}
	r.calls, r.checks = r.calls+result.OracleCalls, r.checks+result.CheckCalls
	return result, nil
}

// Aside runs a method on another function, whose steps stay out of the trace.
func (r *Runs) Aside(from []expr.Number, method Method) (*solvers.Result, error) {
	result, err := method(solvers.Settings{
		Start: from, Tol: r.Tol, MaxCalls: max(1, r.MaxCalls-r.calls), SkipGradients: true,
	})
	if err == nil {
		r.calls, r.checks = r.calls+result.OracleCalls, r.checks+result.CheckCalls
	}
	return result, err
}

// Forget empties the trace.
func (r *Runs) Forget() { r.trace = nil }

// nearest returns the point within the bounds that is nearest to x.
func (r *Runs) nearest(x bigmath.Vector) bigmath.Vector {
	return r.system.Nearest(x, precisionOf(x))
}

// precisionOf returns the largest of any entry.
func precisionOf(x bigmath.Vector) bigmath.Prec {
	return bigmath.Prec(slices.Max(num.Map(x, (*big.Float).Prec)))
}

// value returns f(x), given the value of the penalty at or beside x.
func (r *Runs) value(x bigmath.Vector, penalty *big.Float, p bigmath.Prec) *big.Float {
	if r.system.Len() > 0 || penalty == nil {
		if model, err := pieces.Ask(r.Problem.Objective().Taylor, x, 0, max(p, coarse)); err == nil {
			return model.Value()
		}
	}
	if penalty == nil {
		return nil
	}
	return r.signed(penalty) // with constraints, only where a root would be of a rounding error
}

// Within returns a start with each entry that lies beyond a bound replaced by that.
func (r *Runs) Within(start []expr.Number) []expr.Number {
	lower, upper := r.system.Bounds()
	return num.Build(len(start), func(i int) expr.Number {
		switch x := start[i].At(fine); {
		case lower[i].IsSet() && num.Less(x, lower[i].At(fine)):
			return lower[i]
		case upper[i].IsSet() && num.Less(upper[i].At(fine), x):
			return upper[i]
		}
		return start[i]
	})
}

// HasValue reports whether the penalty has one at a start.
func (r *Runs) HasValue(start []expr.Number) bool {
	_, err := run.New(r.ctx, r.unitPenalty(), solvers.Settings{Start: start})
	return err == nil
}

// Defined returns a start as it is if the penalty has a value there. Otherwise it is moved off its bounds, as x·log x
// needs at 0, if that helps.
func (r *Runs) Defined(start []expr.Number) []expr.Number {
	const offBits, roomBits = 6, 2 // it goes 1/64 of its size inside, and at most a quarter of the way across
	if r.system.Len() == 0 || r.HasValue(start) {
		return start
	}
	lower, upper := r.system.Bounds()
	moved := r.Within(start)
	for i, x := range expr.Values(moved, fine) {
		off := bigmath.Ldexp(num.Size(bigmath.Vector{x}), -offBits)
		if lower[i].IsSet() && upper[i].IsSet() {
			off = bigmath.Min(off, bigmath.Ldexp(num.Gap(upper[i].At(fine), lower[i].At(fine)), -roomBits))
		}
		if lower[i].IsSet() && x.Cmp(lower[i].At(fine)) == 0 {
			moved[i] = expr.Exact(fine.Add(x, off))
		} else if upper[i].IsSet() && x.Cmp(upper[i].At(fine)) == 0 {
			moved[i] = expr.Exact(fine.Sub(x, off))
		}
	}
	if r.HasValue(moved) {
		return moved
	}
	return start
}

// violations encloses those within a distance of x, and returns nil where the constraints have no value.
func (r *Runs) violations(x bigmath.Vector, distance *big.Float) []interval.Interval {
	p := interval.Prec(max(fine, precisionOf(x)+coarse))
	list, err := theorem.Violations(context.WithoutCancel(r.ctx), r.system, theorem.Box(x, distance, p), p)
	if err != nil {
		return nil
	}
	return list
}

// Meets reports whether the point of the bounds that is nearest to x meets all other constraints exactly.
func (r *Runs) Meets(x bigmath.Vector) bool {
	const p = interval.Prec(fine)
	value, err := theorem.Value(context.WithoutCancel(r.ctx), r.violation(), r.nearest(x), p)
	return err == nil && value.IsZero()
}

// Violates reports whether no point within the error of a result is feasible.
func (r *Runs) Violates(result *solvers.Result) bool {
	distance := result.ErrorBound
	if distance == nil {
		distance = r.Tol.At(coarse)
	}
	return slices.ContainsFunc(r.violations(result.X, distance), func(v interval.Interval) bool { return v.Sign() > 0 })
}

// Keeps reports whether f keeps at least half of the fall that a run has made: at a feasible point, or at another on
// the way from there to the end of the run.
func (r *Runs) Keeps(result *solvers.Result, feasible bigmath.Vector) bool {
	const mostHalvings = 32
	for x, halvings := feasible, 0; halvings <= mostHalvings && len(result.Trace) > 0; halvings++ {
		model, err := r.unitPenalty().Taylor(x, 0, fine)
		first := result.Trace[0].F
		if err == nil && num.Less(bigmath.Ldexp(coarse.Sub(model.Value(), first), 1), coarse.Sub(result.F, first)) {
			return true
		}
		if x = fine.Scale(bigmath.Pow2(-1), fine.AddVec(x, result.X)); !r.Meets(x) {
			break
		}
	}
	return false
}
