package graph

import (
	"cmp"
	"context"
	"maps"
	"math/big"
	"runtime"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Cuts are models of the pieces of a formula in which one maximum over an interval is taken at another t.
type Cuts struct {
	// Own is the model of the formula itself.
	Own *tensor.Model

	// Peaks follow the summits that are nearly the highest. Grid has each t fixed, and order 1.
	Peaks, Grid []*tensor.Model
}

// Cuts returns those at x, with a grid unless there are enough peaks. A piece is lower than the formula by the rate at
// which that rises with its maximum, times how much lower it is. Unless that rate is positive, it is left out.
func (g *Program) Cuts(ctx context.Context, x bigmath.Vector, order, enough int, p bigmath.Prec) (c Cuts, err error) {
	peaks, count := map[Ref][]operatorGerm{}, 0
	e, err := g.evaluateWith(x, p, func(r Ref, args bigmath.Vector) (germ operatorGerm, err error) {
		o := g.nodes[r].supremum()
		if o == nil {
			return g.nodes[r].operator.at(args, p)
		}
		if peaks[r], err = o.nearlyHighest(ctx, args, order, p); err != nil {
			return nil, err
		}
		count += len(peaks[r])
		return slices.MaxFunc(peaks[r], func(a, b operatorGerm) int { return a.Value().Cmp(b.Value()) }), nil
	})
	if err != nil {
		return c, err
	}
	expansions := num.Build(order, func(k int) *expansion {
		return e.expansion(tensor.Variables(bigmath.Zeros(len(x)), k+1, p))
	})
	if c.Own, err = expansions[order-1].result(g.root()); err != nil {
		return c, err
	}
	for _, r := range slices.Sorted(maps.Keys(peaks)) {
		along := e.expansion(slices.Repeat([]*tensor.Model{tensor.Constant(new(big.Float), 1, 1, p)}, len(x)))
		along.models[r] = tensor.Variables(e.values[r:r+1], 1, p)[0]
		rate := along.model(g.root()).Gradient()[0]
		if rate.Sign() <= 0 || along.err != nil {
			continue
		}
		if c.Peaks = append(c.Peaks, expansions[order-1].replaced(r, peaks[r], rate)...); count < enough {
			grid := g.nodes[r].supremum().grid(num.Map(g.nodes[r].args, func(arg Ref) *big.Float { return e.values[arg] }), p)
			c.Grid = append(c.Grid, expansions[0].replaced(r, grid, rate)...)
		}
	}
	return c, nil
}

// replaced returns the model of the result with each germ in place of that of a node, as far as they have one.
func (e *expansion) replaced(r Ref, germs []operatorGerm, rate *big.Float) []*tensor.Model {
	args := num.Map(e.nodes[r].args, e.model)
	others := map[Ref]*tensor.Model{}
	for other := range e.local {
		if other != r && e.nodes[other].supremum() != nil {
			others[other] = e.model(other)
		}
	}
	models, _ := num.Parallel(len(germs), runtime.GOMAXPROCS(0), func(i int) (*tensor.Model, error) {
		piece, err := germs[i].Compose(args, e.prec)
		if err != nil || e.err != nil {
			return nil, err
		}
		own := e.expansion(e.offsets)
		maps.Copy(own.models, others)
		own.models[r] = piece.WithValue(e.values[r])
		m, err := own.result(e.root())
		if err != nil {
			return nil, err
		}
		return m.AddConst(e.prec.Mul(rate, e.prec.Sub(germs[i].Value(), e.values[r]))), nil
	})
	return num.Filter(models, func(m *tensor.Model) bool { return m != nil })
}

// nearlyHighest returns the germs of the summits that are.
func (o *supremum) nearlyHighest(ctx context.Context, u bigmath.Vector, order int, p bigmath.Prec,
) ([]operatorGerm, error) {
	s, err := newSearch(ctx, o.body, num.Map(u, interval.Point), interval.Prec(p), true)
	if err != nil {
		return nil, err
	}
	found, err := s.summits(interval.Prec(p))
	if err != nil {
		return nil, err
	}
	germs, errs := num.Parallel(len(found), runtime.GOMAXPROCS(0), func(i int) (operatorGerm, error) {
		// To order 1, a smooth peak is the body at its s.
		if k := found[i].peak; k != nil && (order > 1 || k.anchor != nil || k.crossing != nil) {
			return k.at(u, p)
		}
		e, err := o.evaluateWith(append(slices.Clone(u), found[i].at), p, nil)
		return programGerm{e, o.outputs[found[i].side]}, err
	})
	return germs, cmp.Or(errs...)
}

// grid returns the germs of the body at many points, wherever it has a value.
func (o *supremum) grid(u bigmath.Vector, p bigmath.Prec) (germs []operatorGerm) {
	const pointsEach, leastPoints = 3, 12 // three points between two peaks show the sign of each
	for _, s := range append(chebyshev(u[0], u[1], leastPoints+pointsEach*o.inputs), u[:2]...) {
		if e, err := o.evaluateWith(append(slices.Clone(u), s), p, nil); err == nil {
			for _, side := range o.outputs[:o.sides()] {
				germs = append(germs, programGerm{e, side})
			}
		}
	}
	return germs
}
