package graph

import (
	"cmp"
	"context"

	"github.com/crease-opt/crease/internal/core/num"
)

// continued returns the series of a program in one variable at a point where it divides by zero, if that singularity
// is removable. Each node is a Laurent series. A kink that ties there may hide a jump, as in |x|/x, and is a fault.
func (g *Program) continued(ctx context.Context, d Decider, point []Real, order int) (result Series, err error) {
	err = lengthened(func(spare int) (int, error) {
		e := g.newAttempt(ctx, d, point, order+spare)
		r := &laurents[Real]{Ring: e.ring, h: []Series{e.ring.Variable(0, Real{})}, plain: e.apply}
		r.isZero = func(x Real) bool { return r.Must(d.signed(x)).IsZero() }
		all := make([]laurent[Real], len(g.nodes))
		for at := range g.nodes {
			n := &g.nodes[at]
			args := num.Map(n.args, func(arg Ref) laurent[Real] { return all[arg] })
			if len(args) == 0 {
				all[at].forms = []Series{e.apply(n, nil)}
			} else if all[at] = r.apply(n, args); r.Err == nil && !n.constant && !isAnalytic(n, r, args) {
				r.Err = errPole
			}
			if Ref(at) == g.root() && r.Err == nil {
				var err error
				all[at], err = r.regular(all[at])
				r.Err = cmp.Or(r.Err, err)
			}
			if r.Err != nil {
				return 0, cmp.Or(ctx.Err(), n.fault(r.Err, func(arg Ref) string { return e.text(all[arg].forms[0]) }))
			}
		}
		result = e.ring.WithOrder(order).Fitted(all[g.root()].forms[0])
		return all[g.root()].lost, nil
	})
	return result, err
}

// isAnalytic reports whether a node is no kink that ties, and no operator, which may hold one.
func isAnalytic(n *node, r *laurents[Real], args []laurent[Real]) bool {
	if !n.op.isKink() {
		return n.op != opOperator
	}
	values := num.Map(args, func(a laurent[Real]) Real {
		a, _ = r.regular(a) // apply has met any fault
		return a.forms[0].Value()
	})
	if n.op == opAbs {
		return !r.isZero(values[0])
	}
	for i, a := range values {
		for _, b := range values[:i] {
			if r.isZero(r.Add(a, r.Mul(r.Int(-1), b))) {
				return false
			}
		}
	}
	return true
}
