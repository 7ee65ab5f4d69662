package graph

import (
	"context"

	"github.com/crease-opt/crease/bigmath/interval"
)

// localised returns a program that equals this one on a box, with the ranges of its nodes.
func (g *Program) localised(ctx context.Context, box []interval.Interval, p interval.Prec) (*Program, []Range, error) {
	all, err := g.encloseAll(ctx, box, 0, p)
	return g, all, err
}
