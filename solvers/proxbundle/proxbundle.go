// Package proxbundle is the proximal bundle method with multiple cuts for convex functions:
// Algorithm 8.1 in Lewis and Wylie, "A simple Newton method for local nonsmooth optimization".
//
// Each trial point minimises max_s l_s(x) + ρ/2·‖x − z‖², where z is the centre and l_s the tangent
// plane at an earlier trial point s. It becomes the centre if f falls by β times what the planes
// predict. The method needs gradients only, and converges linearly at best.
package proxbundle

import (
	"context"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/multicut"
)

// Method is the proximal bundle method. Its trace lists the centres, and a step's Measure is the
// predicted decrease. If f proves not to be convex, and that stops the method, it ends as stalled.
type Method struct {
	// Proximity is ρ > 0. The default is 1. It suits an f whose curvature is about that or more.
	Proximity expr.Number

	// Decrease is β in (0, 1). The default is 1e-5.
	Decrease expr.Number

	// MaxCuts, at least 2, limits the bundle, which in the paper grows for ever. The cuts that have
	// been inactive longest go first; active ones are aggregated. The default is 3n + 10.
	MaxCuts int
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		method, err := multicut.New(driver.NewOuter(d), multicut.Parameters(m))
		if err != nil {
			return err
		}
		return method.Drive(method, nil)
	})
}
