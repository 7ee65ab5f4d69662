package expr

import (
	"cmp"
	"context"
	"fmt"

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

// An Envelope stands in for a formula near a point, for an exchange method: each [Continuum] is the largest of the
// Taylor models of its peaks, and perhaps of a grid in t.
type Envelope = graph.Envelope

// Detail says how much an [Envelope] is to hold.
type Detail = graph.Detail

// Envelope returns that at x, or nil if f has no Continuum.
func (f *Formula) Envelope(ctx context.Context, x bigmath.Vector, d Detail, p bigmath.Prec) (*Envelope, error) {
	if d.GridOrder < 1 || d.Order < d.GridOrder || d.Order > 2 {
		return nil, fmt.Errorf("an envelope cannot have the order %d, and %d on its grid", d.Order, d.GridOrder)
	}
	if err := cmp.Or(f.checkRequest(len(x), d.Order, p), num.CheckPoint(x)); err != nil || !f.program.HasInterval() {
		return nil, err
	}
	envelope, err := f.program.Envelope(ctx, bigmath.Clone(x), d, p)
	return envelope, f.located(err)
}
