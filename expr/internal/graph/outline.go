package graph

import (
	"context"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// An Outline is a maximum over an interval, for the points of a box.
type Outline struct {
	Name   string
	Active []interval.Interval // the values of t at which it may be taken

	body *body
	u    []interval.Interval
	tops bigmath.Vector
	prec interval.Prec
}

// Outlines returns those of the maxima over intervals that are not constant.
func (g *Program) Outlines(ctx context.Context, box []interval.Interval, p interval.Prec) (all []Outline, err error) {
	if !g.HasInterval() {
		return nil, nil
	}
	ranges, err := g.encloseAll(ctx, box, 0, p)
	for r := 0; r < len(g.nodes) && err == nil; r++ {
		if n := &g.nodes[r]; n.supremum() != nil {
			var o Outline
			o, err = n.supremum().outline(ctx, num.Map(n.args, func(arg Ref) interval.Interval { return ranges[arg].Value() }), p)
			all = append(all, o)
		}
	}
	return all, err
}

func (o *supremum) outline(ctx context.Context, u []interval.Interval, p interval.Prec) (Outline, error) {
	found, err := o.summitsOver(ctx, u, p)
	line := Outline{Name: o.name, body: o.body, u: u, prec: p}
	for _, top := range found {
		s := interval.Point(top.at)
		switch {
		case top.stretch != nil:
			s = interval.New(top.stretch.from, top.stretch.to)
		case top.peak != nil:
			at, err := top.peak.locate(ctx, u, true, p)
			if s = at.s; err != nil {
				return line, err
			}
		case top.end != noEnd:
			s = u[top.end]
		}
		line.Active, line.tops = append(line.Active, o.reported(u, s, p)), append(line.tops, top.at)
	}
	slices.SortStableFunc(line.Active, func(a, b interval.Interval) int { return lower(a).Cmp(lower(b)) })
	line.Active = slices.CompactFunc(line.Active, func(a, b interval.Interval) bool { return a.Inside(b) && b.Inside(a) })
	return line, err
}

// Curve returns the body at about that many values of t, among them the active ones, without the abs at its top.
// Where a value is not finite, it is left out.
func (o Outline) Curve(count int) (t, values bigmath.Vector) {
	b, u := o.body, num.Map(o.u, interval.Interval.Mid)
	points := slices.Concat(u[:2], o.tops, chebyshev(u[0], u[1], count))
	slices.SortFunc(points, (*big.Float).Cmp)
	for _, s := range points {
		e, err := b.evaluate(append(slices.Clone(u), s), bigmath.Prec(o.prec))
		if err != nil {
			continue
		}
		value := e.values[b.root()]
		if !b.mirrored {
			value = bigmath.Max(value, num.Map(b.outputs[:b.sides()], func(r Ref) *big.Float { return e.values[r] })...)
		}
		if b.side < 0 {
			value = bigmath.Neg(value)
		}
		t, values = append(t, e.values[b.outputs[b.sides()]]), append(values, value)
	}
	if len(t) > 0 && num.Less(t[len(t)-1], t[0]) {
		slices.Reverse(t)
		slices.Reverse(values)
	}
	return t, values
}
