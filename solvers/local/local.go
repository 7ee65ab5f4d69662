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

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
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

	// NoClipping uses every cut as it is, as the paper does. By default, one whose higher terms tower over f, as
	// next to the tip of a cone, is clipped to order 2; see solvers.Step.Clipped.
	NoClipping bool
}

// Minimise runs the method, and then checks that its last iterate is within the tolerance of a
// local minimiser. The radii prove nothing by themselves: the iterates always settle somewhere.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		return d.Iterate(func() (*driver.Candidate, error) {
			at, err := m.run(d)
			return &driver.Candidate{X: at.Point, Pattern: at.Pattern, Rejected: func(finding evidence.Finding) error {
				if at.Boundary {
					return bundle.Lost(at.Radius)
				}
				stop := finding.Stop().Advise("try a higher growth order or another radius, or the method auto")
				if d.Fixed() {
					stop.Status, stop.Advice = solvers.OutOfPrecision, run.MorePrecision
				}
				return stop
			}}, err
		})
	})
}

// Iterate runs the method without that check, for callers that judge the trace themselves. If the
// radius falls below the tolerance, the status is Unchecked and X is the last iterate.
func (m Method) Iterate(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		at, err := m.run(d)
		stop := run.Stopf(solvers.Unchecked, "the radius fell below the tolerance")
		if at.Value != nil {
			stop.Answer = &run.Answer{X: at.Point, F: at.Value}
		}
		return cmp.Or(err, error(stop))
	})
}

// run checks the parameters, and takes the steps.
func (m Method) run(d *driver.Driver) (bundle.Arrival, error) {
	const powerBits = 128 // κ is raised to powers of up to 1e7, and r to those of thousands of steps
	p := d.Checker().Prec(powerBits)
	schedule := bundle.Schedule{
		Radius: parameter.Radius.At(m.Radius, p), Growth: parameter.Growth.At(m.Growth, p), Unit: bigmath.Int(1),
		Kappa: parameter.Kappa.At(m.Kappa, p), Sigma: parameter.Sigma.At(m.Sigma, p),
		Scale: parameter.Scale.At(m.Scale, p),
	}
	stepper := bundle.NewStepper(d.Run, parameter.Order.Int(m.Order), schedule.Radius)
	stepper.Norm, stepper.Memory, stepper.NoClipping = m.Norm, m.Memory, m.NoClipping
	if err := cmp.Or(parameter.Growth.Check(m.Growth), parameter.Radius.Check(m.Radius), parameter.Kappa.Check(m.Kappa),
		parameter.Sigma.Check(m.Sigma), parameter.Scale.Check(m.Scale), stepper.Check(schedule)); err != nil {
		return bundle.Arrival{}, err
	}
	d.SetLength(schedule.Radius)
	return stepper.Local(d.StartFor(schedule.Radius, stepper.Order), schedule)
}
