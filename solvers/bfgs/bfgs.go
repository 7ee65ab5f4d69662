// Package bfgs is the BFGS method with a weak Wolfe line search, from Lewis and Overton,
// "Nonsmooth optimization via quasi-Newton methods".
//
// It needs gradients only, and f need not be convex. It converges superlinearly on smooth
// functions and, in practice though not by any theorem, linearly on nonsmooth ones.
package bfgs

import (
	"context"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/quasinewton"
)

// Method is the BFGS method. A step's Measure is gᵀH·g, for the gradient g and the approximation
// H of the inverse Hessian.
type Method struct {
	// Armijo and Wolfe are the constants 0 < c₁ < c₂ < 1 of the line search. The defaults are 1e-4
	// and 0.5.
	Armijo, Wolfe expr.Number
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		method, err := quasinewton.New(driver.NewOuter(d), quasinewton.Parameters(m))
		if err != nil {
			return err
		}
		return method.Drive(method, nil)
	})
}
