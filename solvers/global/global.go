// Package global is the global higher-order trust-region bundle method of Gebken and Ulbrich,
// "Enclosing minima in nonsmooth optimization via trust regions of higher-order cutting-plane
// models". Global means that it may start anywhere; the minimiser it finds is a local one.
//
// For radii Δ that fall tenfold, it takes bundle steps for as long as each lowers f by τ·Δ^p. Then
// it tries the local method from there, and goes on to the next radius if that loses the minimiser.
//
// It departs from the paper so as to need no scale: Δ is measured in first radii, and f in its
// variation over the region. A radius grows after many full steps in a row, and shrinks when a step
// leaves the domain of f. A step that gains too little is tried once more without the memory.
package global

import (
	"cmp"
	"context"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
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

	// Growth is p, as for the local method. The default is 2.
	Growth expr.Number

	// Radius is the first radius. By default it is 1, or less for a start near 0.
	Radius expr.Number

	// Norm is that of the trust regions.
	Norm solvers.Norm

	// NoClipping uses every cut as it is, as for the local method.
	NoClipping bool
}

const (
	// τ, c and the number of points remembered are the authors'.
	tau, largestGap, memory = 1e-5, 0.1, 100
	// belowTolBits is how far below the tolerance the radii go: six more of them, from which they can grow again.
	belowTolBits = 20
	// maxRadii bounds the radii tried. The local method fails at all of them where the growth is not the one given.
	maxRadii = 40
	// fullSteps to the boundary in a row make the radius grow, ever faster; fewer are usual at a radius that fits.
	fullSteps, fastestGrowth = 8, 10

	coarse = num.Coarse
)

// Minimise runs the method.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if _, ok := f.(*solvers.Problem); ok {
		return auto.Penalised{Method: m}.Minimise(ctx, f, s)
	}
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		order := parameter.Order.Int(m.Order)
		far, err := driver.NewFar(d, m.Radius, order)
		if err := cmp.Or(parameter.Growth.Check(m.Growth), err); err != nil {
			return err
		}
		it := iteration{Far: far, x: far.Start, radius: far.Radius, variation: bigmath.Int(1), fall: bigmath.Int(1)}
		it.schedule = bundle.Schedule{
			Kappa: parameter.Kappa.At(expr.Number{}, coarse), Sigma: parameter.Sigma.At(expr.Number{}, coarse),
			Growth: parameter.Growth.At(m.Growth, coarse),
		}
		it.stepper = bundle.NewStepper(d.Run, order, far.Radius)
		it.stepper.Norm, it.stepper.Memory, it.stepper.NoClipping = m.Norm, memory, m.NoClipping
		if err := it.stepper.Check(it.schedule); err != nil {
			return err
		}
		return d.Iterate(it.step)
	})
}

// An iteration is one run.
type iteration struct {
	*driver.Far
	schedule bundle.Schedule
	stepper  *bundle.Stepper

	radii     int // tried so far
	x         bigmath.Vector
	value     *big.Float // f(x), once known
	radius    *big.Float
	variation *big.Float // of f over the region
	fall      *big.Float // the part of it that is due to the slope
}

// step descends at one radius, and tries the local method from there. When the radii have run out, the point that
// they reached may be a minimiser all the same.
func (it *iteration) step() (*driver.Candidate, error) {
	if it.radii++; it.radii > maxRadii || num.Less(it.radius, bigmath.Ldexp(it.Tol, -belowTolBits)) {
		if it.value != nil {
			it.RecordLast(it.x, it.value)
		}
		return &driver.Candidate{X: it.x, Rejected: func(evidence.Finding) error {
			return it.FallShort(it.x, "the local method lost the minimiser at every radius")
		}}, nil
	}
	defer func() { it.radius = coarse.Quo(it.radius, bigmath.Int(10)) }()
	err := it.descend()
	if status := run.StatusOf(err); status == solvers.Unbounded || status == solvers.Stalled {
		return nil, err
	} else if err != nil {
		return nil, evidence.Fatal(it.Run, err)
	}
	it.schedule.Radius, it.schedule.Unit, it.schedule.Scale = it.radius, it.radius, it.gap()
	at, arrived, err := it.HandOver(it.stepper, it.x, it.value, it.schedule)
	if at.Value != nil && num.Less(at.Value, it.value) {
		it.x, it.value = at.Point, at.Value
	}
	if !arrived {
		return nil, err
	}
	nextRadius := func(evidence.Finding) error { return nil }
	return &driver.Candidate{X: at.Point, Pattern: at.Pattern, Rejected: nextRadius}, nil
}

// descend takes bundle steps for as long as each lowers f by τ·Δ^p.
func (it *iteration) descend() error {
	growth, _ := it.schedule.Growth.Float64() // only sets a threshold
	for full, fresh := 0, false; ; {
		if err := it.measure(); err != nil {
			return err
		}
		gap, least, calls := it.gap(), coarse.Mul(big.NewFloat(tau), it.scaled(it.fall, growth)), max(1, it.Calls())
		request := bundle.Request{Centre: it.x, Radius: it.radius, Gap: gap, Resolution: bigmath.Min(gap, least)}
		out, err := it.stepper.Step(request)
		if err != nil {
			return err
		}
		it.value = out.Base
		gain := coarse.Sub(out.Base, out.Value)
		if num.Less(gain, bigmath.Max(least, out.Noise)) {
			if fresh {
				return nil
			}
			it.stepper.Forget() // a remembered cut that overshoots f may be in the way
			fresh = true
			continue
		}
		entry := solvers.Step{X: it.x, F: it.value, Radius: it.radius, Cuts: len(out.Cuts), Precision: out.P}
		entry.Calls, it.x, it.value, fresh = calls, out.Point, out.Value, false
		if err := cmp.Or(it.Record(entry), it.Watch.Observe(it.x, it.value, gain)); err != nil {
			it.RecordLast(it.x, it.value)
			return err
		}
		if full++; out.Interior {
			full = 0
		} else if full >= fullSteps {
			it.radius = bigmath.Ldexp(it.radius, 1<<min(full-fullSteps, fastestGrowth))
		}
	}
}

// measure updates the variation of f over the region.
func (it *iteration) measure() error {
	const leastBits = 64 // at a stationary point the slope would ask for no decrease at all
	variation, err := bundle.Variation(it.Run, it.x, it.stepper.Order, it.radius, it.Radius)
	if err != nil {
		return err
	}
	fall, err := bundle.Variation(it.Run, it.x, 1, it.radius, it.Radius)
	if err == nil && variation.Sign() > 0 {
		it.variation, it.fall = variation, bigmath.Max(fall, bigmath.Ldexp(variation, -leastBits))
	}
	return err
}

// gap returns min(c, Δ^(q+σ)) in the units of f.
func (it *iteration) gap() *big.Float {
	sigma, _ := it.schedule.Sigma.Float64()
	largest := coarse.Mul(big.NewFloat(largestGap), it.variation)
	return bigmath.Min(largest, it.scaled(it.variation, float64(it.stepper.Order)+sigma))
}

// scaled returns Δ^power in the units of f in which the given change over the region is Δ.
func (it *iteration) scaled(change *big.Float, power float64) *big.Float {
	return coarse.Mul(change, bigmath.Exp2(-(power-1)*num.Bits(it.Radius, it.radius)))
}
