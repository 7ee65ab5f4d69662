package graph

import (
	"context"
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
)

// Sizes returns, over all nodes in a box, the most bits by which a slope that is not zero lies below 1, and the most
// by which any value or slope lies above or below 1 or that a constant is written with.
func (g *Program) Sizes(ctx context.Context, box []interval.Interval, p interval.Prec,
) (faint, span float64, err error) {
	all, err := g.encloseAll(ctx, box, 1, p)
	for r, s := range all {
		for i, t := range slices.Concat(s.Parts...) {
			low, high := interval.Abs(t.Value).Ends()
			if span = max(span, min(bigmath.Log2(high), math.MaxInt32)); low.Sign() == 0 &&
				(high.Sign() == 0 || bigmath.Log2(high) > -faintBits) { // one that underflows is not 0
				continue
			}
			if span = max(span, -bigmath.Log2(high)); i >= len(s.Parts[0]) {
				faint = max(faint, -bigmath.Log2(high))
			}
		}
		if l := g.nodes[r].literal; l != nil {
			_, bits, _ := l.enclose(p) // encloseAll has met any error
			span = max(span, float64(bits))
		}
	}
	return faint, span, err
}
