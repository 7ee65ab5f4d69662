// Package bundlenewton is the k-bundle Newton method of Lewis and Wylie, "A simple Newton method
// for local nonsmooth optimization".
//
// It keeps k reference points s, one for each smooth piece that meets at the minimiser. With the
// weights λ of the shortest convex combination of their gradients, whose length is Θ, a step
// minimises Σ λ_s·q_s(x) over the x at which all tangents l_s(x) are equal; q_s is the quadratic
// model at s. The new point replaces the reference point whose loss leaves Θ least. On a maximum
// of k smooth functions this converges k-step quadratically.
//
// The method is local. A first phase brings it near a minimiser, and supplies k and the first bundle.
package bundlenewton

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// Method is the bundle Newton method. By default it is the paper's Algorithm 7.1 with the η of
// §8.2, which for a convex f is Algorithm 2.2.
//
// In the trace, the Newton steps are those with a Radius. It is the diameter of the bundle that
// the step's point has joined, and Measure is that bundle's Θ.
type Method struct {
	// FirstPhase is a bfgs.Method, the default, or for a convex f a proxbundle.Method. It goes on
	// whenever the Newton steps fail, so the method converges wherever its first phase does.
	FirstPhase solvers.Method

	// Handover ends the first phase: BFGS once its last 2n iterates are that near, and the proximal
	// bundle method at a predicted decrease of ρ·Handover². The default is 1e-3, the paper's 1e-6.
	Handover expr.Number

	// Size is k. The default is one more than the numerical rank of the differences of the
	// gradients that the first phase ends with.
	Size int

	// Bundle, if not empty, is the first bundle. There is then no first phase, and each of the
	// paper's stopping tests ends the run.
	Bundle [][]expr.Number

	// Eta is the weak convexity parameter η ≥ 0: the tangents are those of f + η/2·‖x‖². Zero gives
	// Algorithm 2.2. The default is 9/8 of the least η that makes all Hessians of the bundle semidefinite.
	Eta expr.Number

	// Smooth is a smooth part r of the function that is minimised. The tangents are then those of
	// the rest alone, which is Algorithm 6.2.
	Smooth solvers.Oracle

	// Reduced projects the reference points onto the active subspace, so that only the Hessians
	// along it count (§8.3). After a first phase that is the default where the Hessians grow without
	// bound toward the kinks. On a finite maximum it can slow the method to a linear rate.
	Reduced bool

	// FirstOrder replaces each Hessian by Curvature·I. The default Curvature comes, for each
	// reference point, from the change of the gradient since the point that it replaced.
	FirstOrder bool
	Curvature  expr.Number

	// Diameter and Theta are ε̄ and δ̄: the result is first checked once the bundle's diameter, or the
	// last step, is below the first and Θ below the second. The defaults are Tol/256 and no limit.
	Diameter, Theta expr.Number

	// Independence is σ: the steps stop when the least singular value of the matrix with the columns
	// (∇f(s), 1) is below it. By default they stop when the rank is lost at the working precision.
	Independence expr.Number
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		if err := m.check(d.Dim()); err != nil {
			return err
		}
		outer := driver.NewOuter(d)
		outer.Threshold = cmp.Or(parameter.Diameter.At(m.Diameter, coarse), outer.Threshold)
		if len(m.Bundle) > 0 {
			return outer.End(m.fromBundle(outer))
		}
		return m.fromStart(outer)
	})
}

func (m Method) check(n int) error {
	malformed := func(s []expr.Number) bool { return len(s) != n || slices.Contains(s, expr.Number{}) }
	switch k := cmp.Or(m.Size, len(m.Bundle)); {
	case k < 0 || k > n+1:
		return fmt.Errorf("the bundle size must be from 1 to n + 1 = %d, not %d", n+1, k)
	case len(m.Bundle) > 0 && k != len(m.Bundle):
		return fmt.Errorf("the bundle size is %d, but the bundle has %d points", k, len(m.Bundle))
	case slices.ContainsFunc(m.Bundle, malformed):
		return fmt.Errorf("each point of the bundle needs %d numbers", n)
	case m.Smooth != nil && m.Smooth.Dim() != n:
		return fmt.Errorf("the smooth part has %d variables, but f has %d", m.Smooth.Dim(), n)
	case m.Curvature.IsSet() && !m.FirstOrder:
		return errors.New("a curvature is for the first-order analogue alone")
	}
	return cmp.Or(parameter.Eta.Check(m.Eta), parameter.Curvature.Check(m.Curvature), parameter.Theta.Check(m.Theta),
		parameter.Diameter.Check(m.Diameter), parameter.Independence.Check(m.Independence),
		parameter.Handover.Check(m.Handover))
}

// fromBundle runs the paper's algorithm alone.
func (m Method) fromBundle(outer *driver.Outer) error {
	outer.P = outer.Sufficient(expr.Values(m.Bundle[0], coarse))
	samples := num.Map(m.Bundle, func(s []expr.Number) driver.Point { return driver.Point{X: expr.Values(s, outer.P)} })
	err := (&iteration{Method: m, Outer: outer, best: &bestPoint{}}).run(samples)
	if _, failed := errors.AsType[failure](err); failed {
		return run.Stopf(solvers.Stalled, "%v", err).Advise("give another bundle, or none to have one found")
	}
	return err
}
