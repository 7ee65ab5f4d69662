package graph

import (
	"context"
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// supremum returns the operator of a maximum over an interval that is not constant, or nil.
func (n *node) supremum() *supremum {
	if o, ok := n.operator.(*supremum); ok && !n.constant {
		return o
	}
	return nil
}

// HasInterval reports whether the program takes a maximum over an interval.
func (g *Program) HasInterval() bool {
	return slices.ContainsFunc(g.nodes, func(n node) bool { return n.supremum() != nil })
}

// localised returns a program that equals this one on a box, with the ranges of its nodes. In it, each maximum over
// an interval is one of its summits.
func (g *Program) localised(ctx context.Context, box []interval.Interval, p interval.Prec) (*Program, []Range, error) {
	all, err := g.encloseAll(ctx, box, 0, p)
	if err != nil || !g.HasInterval() {
		return g, all, err
	}
	b, moved, labels := NewBuilder(len(g.nodes)), make([]Ref, len(g.nodes)), map[Ref][]int{}
	for r, n := range g.nodes {
		b.Pos = n.pos
		if o := n.supremum(); o != nil {
			u := num.Map(n.args, func(arg Ref) interval.Interval { return all[arg].Value() })
			found, err := o.summitsOver(ctx, u, p) // it has just been found
			if err != nil {
				return g, nil, err
			}
			moved[r] = o.localised(b, found, renamed(n.args, moved), u)
		} else if moved[r] = b.copied(n, moved); g.labels[Ref(r)] != nil {
			labels[moved[r]] = g.labels[Ref(r)]
		}
	}
	local, names := b.finish(renamed(g.outputs, moved))
	local.labels = map[Ref][]int{}
	for r, kept := range labels {
		if int(r) < len(names) && names[r] > 0 { // a kink that is kept comes after its arguments
			local.labels[names[r]] = kept
		}
	}
	all, err = local.encloseAll(ctx, box, 0, p)
	return local, all, err
}
