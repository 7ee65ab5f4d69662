package expr

import (
	"cmp"
	"context"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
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

// Tangents returns the Taylor model of order 1 at x, and then those of other pieces of f, in each of which one
// [Continuum] is held at one t: at a peak that is nearly the highest or, with a grid, at one of many more points.
// They are what an exchange method needs. If f has no Continuum, there are none at all.
func (f *Formula) Tangents(ctx context.Context, x bigmath.Vector, grid bool, p bigmath.Prec) ([]*tensor.Model, error) {
	if err := cmp.Or(f.checkRequest(len(x), 0, p), num.CheckPoint(x)); err != nil || !f.program.HasInterval() {
		return nil, err
	}
	models, err := f.program.Tangents(ctx, x, grid, p)
	return models, f.located(err)
}
