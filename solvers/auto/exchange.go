package auto

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/exchange"
)

// exchange takes the place of the guess where f has a maximum over an interval, and reports whether it has one.
// float64 cannot see the error of a good approximation.
func (p *path) exchange() (exchanged bool, err error) {
	method, err := exchange.New(p.Run, p.Start, p.Radius)
	if method == nil {
		return false, err
	}
	value := p.first.F
	accept := func(step solvers.Step) error {
		gain := coarse.Sub(value, step.F)
		p.pending, value = []solvers.Step{step}, step.F
		err := cmp.Or(p.record(p.Structure()), p.Watch.Observe(step.X, value, gain))
		if err == nil && p.Watch.Creeps(value) {
			return driver.Levelling()
		}
		return err
	}
	for {
		end, err := method.Advance(accept)
		switch p.Start = end.X; {
		case err != nil:
		case end.Within != nil:
			return true, p.confirm(end.X, end.Within)
		case end.Reach != nil:
			_, err = p.approach(end.X, slices.Repeat(bigmath.Vector{end.Reach}, len(end.X)))
		}
		if err = cmp.Or(err, p.ended); err != nil || end.Reach == nil {
			return true, err
		}
	}
}

// confirm checks a point on one lifted form, whose box holds all that the check looks at. So the peaks are searched
// for only once.
func (p *path) confirm(x bigmath.Vector, tol *big.Float) error {
	const widerBits = 8
	prec := interval.Prec(p.Prec(num.Bits(num.Size(x), tol)))
	near, err := p.Structure().Lift(p.Context(), theorem.Box(x, bigmath.Ldexp(tol, widerBits), prec), prec)
	if err != nil {
		return p.Interrupted()
	}
	_, err = p.check(x, tol, near)
	return err
}
