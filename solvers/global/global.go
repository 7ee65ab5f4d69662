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

	// Growth is p, as for the local method. The default is 2.
	Growth expr.Number

	// Radius is the first radius. By default it is 1, or less for a start near 0.
	Radius expr.Number

	// Norm is that of the trust regions.
	Norm solvers.Norm
}

// The authors' parameters.
const (
	tau, largestGap = 1e-5, 0.1
	kappa, sigma    = 0.75, 0.5
	memory          = 100
)

// belowTolBits is how far below the tolerance the radii go. They can grow again from there.
const belowTolBits = 20

// fullSteps is how many steps to the boundary in a row make the radius grow.
const fullSteps = 8

const coarse = run.Coarse

// Minimise runs the method.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	w := walker{run: r, order: cmp.Or(m.Order, 2), norm: m.Norm, variation: bigmath.Int(1), fall: bigmath.Int(1)}
	w.schedule = bundle.Schedule{Kappa: big.NewFloat(kappa), Sigma: big.NewFloat(sigma)}
	if w.schedule.Growth, err = run.Positive("the growth order", m.Growth, "2", coarse); err != nil {
		return nil, err
	}
	if w.unit, err = search.FirstRadius(r, m.Radius); err != nil {
		return nil, err
	}
	if err := cmp.Or(w.schedule.Check(w.order, m.Norm), tensor.CheckSize(r.Dim(), w.order, r.Prec(0))); err != nil {
		return nil, err
	}
	w.x, w.radius, w.length = r.StartFor(w.unit, w.order), w.unit, search.Length(r, w.unit)
	w.stepper, w.watch = bundle.NewStepper(r, w.order, m.Norm, memory, w.unit), search.NewWatch(w.x, w.unit)
	return r.Finish(w.iterate())
}

// walker is one run.
type walker struct {
	run      *run.Run
	order    int
	norm     solvers.Norm
	schedule bundle.Schedule
	stepper  *bundle.Stepper
	watch    *search.Watch

	x            bigmath.Vector
	value        *big.Float // f(x), once known
	radius, unit *big.Float
	length       *big.Float // over which f looks different
	variation    *big.Float // of f over the region
	fall         *big.Float // the part of it that is due to the slope
}

// maxRadii bounds the radii tried. The local method fails at all of them at a minimiser whose
// growth is not the one given.
const maxRadii = 40

func (w *walker) iterate() error {
	for j := 0; j < maxRadii && w.radius.Cmp(bigmath.Ldexp(w.run.Tol, -belowTolBits)) >= 0; j++ {
		err := w.descend()
		if err == nil {
			err = w.finish()
		}
		if status := run.StatusOf(err); status == solvers.Converged || status == solvers.Unbounded || status == solvers.Stalled {
			return err
		}
		if err := evidence.Fatal(w.run, err); err != nil {
			return err
		}
		w.radius = coarse.Quo(w.radius, bigmath.Int(10))
	}
	if w.value != nil {
		w.run.RecordLast(w.x, w.value)
	}
	finding, err := evidence.CheckAt(w.run, w.x, w.run.Tol, w.length)
	switch {
	case err != nil:
		return err
	case finding.Converged:
		return search.Converged(w.run, finding)
	}
	return search.FallShort(w.run, w.x, w.length, "the local method lost the minimiser at every radius")
}

// descend takes bundle steps for as long as they lower f enough.
func (w *walker) descend() error {
	growth, _ := w.schedule.Growth.Float64() // only sets a threshold
	for full, fresh := 0, false; ; {
		if err := w.measure(); err != nil {
			return err
		}
		gap := w.gap()
		least := coarse.Mul(big.NewFloat(tau), w.scaled(w.fall, growth))
		calls := max(1, w.run.Calls())
		out, err := w.stepper.Step(bundle.Request{Centre: w.x, Radius: w.radius, Gap: gap, Resolution: bigmath.Min(gap, least)})
		if err != nil {
			return err
		}
		w.value = out.CentreValue
		gain := coarse.Sub(w.value, out.Value)
		if gain.Cmp(bigmath.Max(least, out.Noise)) < 0 {
			if !fresh { // a remembered cut that overshoots f may be in the way
				w.stepper.Forget()
				fresh = true
				continue
			}
			return nil
		}
		entry := solvers.Step{X: w.x, F: w.value, Radius: w.radius, Cuts: len(out.Cuts), Precision: out.Precision, Calls: calls}
		w.x, w.value, fresh = out.Point, out.Value, false
		if err := cmp.Or(w.run.Record(entry), w.watch.Observe(w.x, w.value, gain)); err != nil {
			w.run.RecordLast(w.x, w.value)
			return err
		}
		if full++; out.Activity <= bundle.Boundary {
			full = 0
		}
		if full >= fullSteps {
			w.radius = bigmath.Ldexp(w.radius, 1<<min(full-fullSteps, 10))
		}
	}
}

// measure updates the variation of f over the region.
func (w *walker) measure() error {
	variation, err := bundle.Variation(w.run, w.x, w.order, w.radius, w.unit)
	if err != nil {
		return err
	}
	fall, err := bundle.Variation(w.run, w.x, 1, w.radius, w.unit)
	if err != nil {
		return err
	}
	if variation.Sign() > 0 {
		const leastBits = 64
		w.variation, w.fall = variation, bigmath.Max(fall, bigmath.Ldexp(variation, -leastBits))
	}
	return nil
}

// gap returns min(c, Δ^(q+σ)) in the units of f.
func (w *walker) gap() *big.Float {
	return bigmath.Min(coarse.Mul(big.NewFloat(largestGap), w.variation), w.scaled(w.variation, float64(w.order)+sigma))
}

// scaled returns Δ^power in the units of f in which the given change over the region is Δ.
func (w *walker) scaled(change *big.Float, power float64) *big.Float {
	return coarse.Mul(change, bigmath.Exp2(-(power-1)*run.Bits(w.unit, w.radius)))
}

// finish tries the local method in the region where descend ended, and returns nil if that fails.
func (w *walker) finish() error {
	schedule := w.schedule
	schedule.Radius, schedule.Unit, schedule.Scale = w.radius, w.radius, w.gap()
	at, finding, err := search.HandOver(w.run, w.stepper, w.x, w.value, schedule, w.length)
	if err == nil && finding.Converged {
		return search.Converged(w.run, finding)
	}
	if at.Value != nil && at.Value.Cmp(w.value) < 0 {
		w.x, w.value = at.Point, at.Value
	}
	return err
}
