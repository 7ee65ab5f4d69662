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

// A Continuum is a maximum or minimum over an interval near some point x: one typed as max(t in [a,b], ...), a
// constraint for all t, or the frequencies of hinf.
type Continuum struct {
	// Name is that of t. Unbounded says that its interval is.
	Name      string
	Unbounded bool

	// Active encloses, in rising order, each t at which it may be taken. It is empty where f takes a branch without
	// it, as under a constraint that is not active.
	Active []Place

	// Curve returns what the maximum is taken of, without an abs at its top, at about that many t in rising order.
	Curve func(count int) (t, values bigmath.Vector)
}

// A Place encloses a t from Low to High. Both are infinite for t = ±∞. If Level is set, it stands for a part of the
// interval on which the values are too level to tell.
type Place = graph.Place

// HasContinuum reports whether f has one that depends on x.
func (f *Formula) HasContinuum() bool { return f.program != nil && f.program.HasInterval() }

// Continua returns those of f that depend on x, in the order of the text, for all x in a box.
func (f *Formula) Continua(ctx context.Context, box []interval.Interval, p interval.Prec) ([]Continuum, error) {
	if err := f.checkRequest(len(box), 0, bigmath.Prec(p)); err != nil {
		return nil, err
	}
	outlines, err := f.program.Outlines(ctx, box, p)
	var all []Continuum
	for _, o := range outlines {
		all = append(all, Continuum{o.Name, o.Unbounded, o.Active, o.Curve})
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
