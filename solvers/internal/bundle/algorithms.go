// Package bundle holds Algorithms 4.1 and 4.2 of Gebken and Ulbrich, "Superlinear convergence in nonsmooth
// optimization via higher-order cutting-plane models". This file has them alone. The others add what the paper
// leaves open or does not have: the precision, the memory, seeds and clipping.
package bundle

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// bundleStep is Algorithm 4.1. W starts with the centre x and the remembered points in the region, and grows until
// f(z) − T_W(z) ≤ min(c, ε^(q+σ)), the gap, at the minimiser z of T_W over the region.
func bundleStep(w *cutSet, gap *big.Float) (trial, error) {
	for {
		z, err := w.minimise()
		if err != nil || z.closes(gap) {
			return z, err
		}
		if err := w.include(z); err != nil {
			return z, err
		}
	}
}

// localMethod is Algorithm 4.2: x_{j+1} is the bundle step from x_j on the radius ε_j, up to the first ε_j < tol.
// It returns that radius, or the one at which a step failed.
func localMethod(x bigmath.Vector, radii *radii, tol *big.Float, step func(Request) (bigmath.Vector, error),
) (*big.Float, error) {
	for {
		radius, gap, resolution := radii.next()
		if num.Less(radius, tol) {
			return radius, nil
		}
		var err error
		if x, err = step(Request{Centre: x, Radius: radius, Gap: gap, Resolution: resolution}); err != nil {
			return radius, err
		}
	}
}
