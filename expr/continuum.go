package expr

import (
	"cmp"
	"context"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Continuum is a maximum or minimum over an interval, as in max(t in [a,b], ...), near some point x.
type Continuum struct {
	// Name is that of t.
	Name string

	// Active encloses, in rising order, each t at which it may be taken. One with an infinite end stands for infinity.
	Active []interval.Interval

	// Curve returns what the maximum is taken of, without an abs at its top, at about that many t in rising order.
	Curve func(count int) (t, values bigmath.Vector)
}

// Continua returns those of f that depend on x, for all x in a box.
func (f *Formula) Continua(ctx context.Context, box []interval.Interval, p interval.Prec) ([]Continuum, error) {
	if err := f.checkRequest(len(box), 0, bigmath.Prec(p)); err != nil {
		return nil, err
	}
	outlines, err := f.program.Outlines(ctx, box, p)
	var all []Continuum
	for _, o := range outlines {
		all = append(all, Continuum{o.Name, o.Active, o.Curve})
	}
	return all, f.located(err)
}

// Cuts are the Taylor models that an exchange method needs: of f, and of its pieces in which one [Continuum] is taken
// at another t.
type Cuts = graph.Cuts

// Cuts returns those at x, of an order of at least 1. There is a grid unless there are enough peaks. If f has no
// Continuum, there are no cuts at all.
func (f *Formula) Cuts(ctx context.Context, x bigmath.Vector, order, enough int, p bigmath.Prec) (Cuts, error) {
	if err := cmp.Or(f.checkRequest(len(x), order, p), num.CheckPoint(x)); err != nil || !f.program.HasInterval() {
		return Cuts{}, err
	}
	cuts, err := f.program.Cuts(ctx, x, max(order, 1), enough, p)
	return cuts, f.located(err)
}
