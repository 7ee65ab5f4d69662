// Package local is the local higher-order trust-region bundle method of Gebken and Ulbrich,
// "Superlinear convergence in nonsmooth optimization via higher-order cutting-plane models".
//
// With r = (q + σ)/p it takes bundle steps on the prescribed radii
//
//	ε_j = ε₁·κ^(r^(j−1) − 1),
//
// and ends at the first x_j with ε_j below the tolerance. If ε₁ is small enough and the first
// region holds the minimiser x*, then ‖x_j − x*‖ ≤ ε_j for all j, so the R-order is r. It is not a
// descent method.
package local

import (
	"cmp"
	"context"
	"errors"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
	"github.com/crease-opt/crease/tensor"
)

// Method holds the parameters. The zero value has the defaults.
type Method struct {
	// Order is q, the order of the Taylor models. The default is 2.
	Order int

	// Growth is p ≥ 1, such that f(x) ≥ f(x*) + β‖x − x*‖^p near the minimiser. It must be below
	// q + σ. The default of 2 is the usual case; 1 is a sharp minimum.
	Growth expr.Number

	// Radius is ε₁. The default is 0.25.
	Radius expr.Number

	// Kappa and Sigma are κ and σ, between 0 and 1. The defaults are 0.75 and 0.5.
	Kappa, Sigma expr.Number

	// Scale is the unit of f: a step ends when f exceeds its model by at most Scale·ε^(q+σ). The
	// default of 1 is the paper's method.
	Scale expr.Number

	// Norm is that of the trust regions.
	Norm solvers.Norm

	// Memory is how many earlier points are remembered. Those in a region join its bundle.
	Memory int
}

// Minimise runs the method, and then checks that its last iterate is within the tolerance of a
// local minimiser. The radii prove nothing by themselves: the iterates always settle somewhere.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return m.run(ctx, f, s, func(r *run.Run, at bundle.Arrival, schedule bundle.Schedule) error {
		finding, err := evidence.CheckLike(r, at.Point, search.Length(r, schedule.Radius), at.Pattern)
		if err != nil {
			return err
		}
		stop := finding.Stop()
		switch {
		case finding.Converged:
		case r.Fixed() && at.Activity <= bundle.Boundary:
			stop.Status, stop.Advice = solvers.OutOfPrecision, run.MorePrecision
		case at.Activity > bundle.Boundary:
			stop = bundle.Lost(at.Radius)
		default:
			stop.Advice = "try a higher growth order or another radius, or the method auto"
		}
		return stop
	})
}

// Iterate runs the method without that check, for callers that judge the trace themselves. If the
// radius falls below the tolerance, the status is Unchecked and X is the last iterate.
func (m Method) Iterate(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return m.run(ctx, f, s, func(_ *run.Run, at bundle.Arrival, _ bundle.Schedule) error {
		stop := &run.Stop{Status: solvers.Unchecked, Message: "the radius fell below the tolerance"}
		if at.Value != nil {
			stop.Answer = &run.Answer{X: at.Point, F: at.Value}
		}
		return stop
	})
}

func (m Method) run(ctx context.Context, f solvers.Oracle, s solvers.Settings,
	judge func(*run.Run, bundle.Arrival, bundle.Schedule) error,
) (*solvers.Result, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	order := cmp.Or(m.Order, 2)
	schedule, err := m.schedule(order, r.Checker().Prec(128))
	if err != nil {
		return nil, err
	}
	if err := tensor.CheckSize(r.Dim(), order, r.Prec(0)); err != nil {
		return nil, err
	}
	stepper := bundle.NewStepper(r, order, m.Norm, m.Memory, schedule.Radius)
	at, err := stepper.Shrink(r.StartFor(schedule.Radius, order), schedule, r.Tol)
	if err == nil {
		err = judge(r, at, schedule)
	}
	return r.Finish(err)
}

// schedule checks the parameters and fills in the defaults.
func (m Method) schedule(order int, p bigmath.Prec) (bundle.Schedule, error) {
	s := bundle.Schedule{Unit: bigmath.Int(1)}
	var errs [5]error
	s.Growth, errs[0] = run.Positive("the growth order", m.Growth, "2", p)
	s.Radius, errs[1] = run.Positive("the radius", m.Radius, "0.25", p)
	s.Kappa, errs[2] = run.Fraction("kappa", m.Kappa, "0.75", p)
	s.Sigma, errs[3] = run.Fraction("sigma", m.Sigma, "0.5", p)
	s.Scale, errs[4] = run.Positive("the scale", m.Scale, "1", p)
	if err := cmp.Or(errs[:]...); err != nil {
		return s, err
	}
	if m.Memory < 0 {
		return s, errors.New("the memory cannot be negative")
	}
	return s, s.Check(order, m.Norm)
}
