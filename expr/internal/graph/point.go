package graph

import (
	"cmp"
	"context"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

var background = context.Background()

// A germs is the arithmetic of the nodes of a body, around one value of its parameter s.
type germs struct {
	laurents[interval.Interval]
	prec      interval.Prec
	parameter []Range // s, in each form
	backward  bool    // h runs against s
	oneSided  bool    // a limit has been taken that may be another for h < 0
}

type local = laurent[interval.Interval]

// An anchor is a point at which a body has no value, as where it divides by zero. The offset h from it is
// direction·(s − at).
type anchor struct {
	at        *big.Float
	direction int
}

// newGerms returns the arithmetic with a form for each value of s. With an anchor, that is the first of them.
func newGerms(ctx context.Context, order int, p interval.Prec, a *anchor, values ...interval.Interval) *germs {
	r := &germs{prec: p, backward: a != nil && a.direction < 0}
	r.Ring, r.variable = series.NewRing(ctx, series.Intervals{Prec: p}, order), series.Last
	r.isZero, r.limit = interval.Interval.IsZero, r.atInfinity
	r.plain = func(n *node, args []Range) Range {
		if n.op == opOperator {
			return n.operator.enclose(r.Ring, p, args)
		}
		return encloseNode(n, r.Ring, p, nil, args)
	}
	for _, s := range values {
		form := r.Variable(series.Last, s)
		if a != nil {
			direction := interval.Int(a.direction)
			r.h = append(r.h, r.Variable(series.Last, p.Mul(direction, p.Sub(s, interval.Point(a.at)))))
			form = r.WithValue(r.Combine([]interval.Interval{direction}, form), s)
		}
		r.parameter = append(r.parameter, form)
	}
	return r
}

// leaf returns a node with no arguments.
func (r *germs) leaf(n *node, u []Range) local {
	var s Range
	switch {
	case n.op != opVariable:
		s = r.plain(n, nil)
	case int(n.n) < len(u):
		s = r.Fitted(u[n.n])
	default:
		return local{forms: r.parameter}
	}
	return local{forms: num.Map(r.parameter, func(Range) Range { return s })}
}

// branch returns branch i of a kink: one of its arguments, or for abs the negative.
func (r *germs) branch(n *node, args []local, i int) local {
	if n.op == opAbs && i == 1 {
		return r.combined(-1, args[0], 0, args[0])
	}
	return args[i]
}

// lead returns by how much branch i of a kink beats branch j.
func (r *germs) lead(n *node, args []local, i, j int) local {
	sign := 1
	if n.isMinimum() {
		sign = -1
	}
	return r.combined(sign, r.branch(n, args, i), -sign, r.branch(n, args, j))
}

func (n *node) branchCount() int {
	if n.op == opAbs {
		return 2
	}
	return len(n.args)
}

// leader returns the branch that seems to win next to the point of the first form.
func (r *germs) leader(n *node, args []local) (best int) {
	for i := 1; i < n.branchCount(); i++ {
		lead, _ := r.reduced(r.lead(n, args, i, best), r.Order)
		if lead.forms[0].Value().Mid().Sign() > 0 {
			best = i
		}
	}
	return best
}

// atInfinity returns a function of u = h^−k·g as h falls to 0, where that is smooth in h.
func (r *germs) atInfinity(n *node, u local) (y local, ok bool) {
	last := len(u.forms) - 1
	sign, fn := u.forms[last].Value().Sign(), tensor.Function(n.n)
	if low, _ := r.h[last].Value().Ends(); low.Sign() < 0 || n.op != opFunction {
		return y, false
	}
	r.oneSided = true
	constant := func(x interval.Interval) local {
		return local{forms: num.Map(u.forms, func(Range) Range { return r.Starting(x, true) })}
	}
	unit, over := constant(interval.Int(1)), func(a, b local) local { return r.apply(&node{op: opDiv}, []local{a, b}) }
	switch {
	case fn == tensor.Exp && sign < 0:
		return r.flat(u), true
	case fn == tensor.Sqrt && sign > 0 && u.power%2 == 0:
		u.power /= 2
		return u.mapped(func(_ int, g Range) Range { return r.Compose(fn, g) }), true
	case fn == tensor.Tanh && sign != 0: // ±(1 − e)/(1 + e), with e = exp(−2|u|)
		e := r.flat(r.combined(-2*sign, u, 0, u))
		return over(r.combined(sign, unit, -sign, e), r.combined(1, unit, 1, e)), true
	case fn == tensor.Atan && sign != 0: // ±π/2 − atan(1/u)
		right := constant(r.prec.Mul(r.prec.Pi(), interval.Point(bigmath.Pow2(-1))))
		return r.combined(sign, right, -1, r.apply(n, []local{over(unit, u)})), true
	}
	return y, false
}

// flat returns exp(u) for u = h^−k·g with g ≤ −c < 0. At h = 0 its series is 0. Elsewhere, for the offset h^(k+1)·σ,
// u changes by h^−k·(W(h^k·σ) − W(0)), where W(y) = (1 + y)^−k·g(h + h·y). That has bounded coefficients in σ, and so
// has its exponential. Coefficient j in h is that in σ times exp(u)/h^(j·(k+1)).
func (r *germs) flat(u local) local {
	y := local{lost: u.lost, forms: []Range{r.Starting(interval.Interval{}, false)}}
	if len(u.forms) == 1 {
		return y
	}
	p, k, g, h := r.prec, -u.power, u.forms[1], r.h[1].Value()
	if len(g.Parts[min(1, r.Order)]) > 1 { // its derivatives in other variables are not bounded here
		r.Err = cmp.Or(r.Err, tensor.ErrNotSmooth)
	}
	scaled := func(s Range, power func(degree int) int) Range {
		return series.Mapped(s, func(x interval.Interval, i int) interval.Interval {
			return p.Mul(x, r.PowInt(h, power(i)))
		})
	}
	w := r.Quotient(scaled(g, func(i int) int { return i }), r.WholePower(r.Variable(r.variable, interval.Int(1)), k))
	change := scaled(r.WithValue(w, interval.Interval{}), func(i int) int { return k * (i - 1) })
	c, _ := interval.Neg(g.Value()).Ends()
	_, widest := h.Ends()
	v := r.Must(p.Quo(interval.Int(1), r.PowInt(interval.Point(widest), k)))
	change.Constant = false
	factor := r.Compose(tensor.Exp, change)
	y.forms = append(y.forms, series.Mapped(factor, func(b interval.Interval, j int) interval.Interval {
		// With v = h^−k ≥ its least value, v^a·exp(−c·v) is largest at v = max(that, a/c).
		a := r.Must(p.Quo(interval.Int(j*(k+1)), interval.Int(k)))
		at := interval.Max(v, r.Must(p.Quo(a, interval.Point(c))))
		most := p.Mul(r.Must(p.Pow(at, a)), p.Exp(p.Mul(interval.Point(bigmath.Neg(c)), at)))
		return p.Mul(b, interval.Hull(most, interval.Interval{}))
	}))
	return y
}

// A point evaluates one side of a body at a value of s.
type point struct {
	*body
	side     int
	branches map[Ref]int // of its kinks; one that is not listed takes the leader
	crossing *crossing   // or nil
	anchor   *anchor     // or nil; with one, the result holds all the way from there to s
}

// A crossing is a kink at which the branch that is taken gives way to another.
type crossing struct {
	kink Ref
	next int
}

// A slice holds φ by powers of the offset in s, and the locator ℓ, which is 0 at a peak: the lead at the crossing, or
// else ∂φ/∂s.
type slice[T any] struct{ value, locator []T }

// expanded returns the series in the offsets of s and of the inputs, to a total order.
func (k point) expanded(ctx context.Context, u []Range, s interval.Interval, order int, p interval.Prec,
) (y slice[Range], err error) {
	values := []interval.Interval{s}
	if k.anchor != nil {
		if values[0] = interval.Point(k.anchor.at); !s.Inside(values[0]) {
			values = append(values, interval.Hull(s, values[0]))
		}
	}
	err = lengthened(func(spare int) (int, error) {
		r := newGerms(ctx, order+spare, p, k.anchor, values...)
		results, err := k.evaluate(r, u)
		lost := 0
		for i, result := range results {
			coefficients := result.forms[len(values)-1].ByPower(series.Last, order)
			for j := 1; r.backward && j <= order; j += 2 {
				coefficients[j] = series.Mapped(coefficients[j], func(x interval.Interval, _ int) interval.Interval {
					return interval.Neg(x)
				})
			}
			if y.locator, lost = coefficients, max(lost, result.lost); i == 0 {
				y.value = coefficients
			}
		}
		return lost, err
	})
	if err == nil && k.crossing == nil {
		y.locator = num.Build(order, func(j int) Range {
			return series.Mapped(y.value[j+1], func(x interval.Interval, _ int) interval.Interval {
				return p.Mul(x, interval.Int(j+1))
			})
		})
	}
	return y, err
}

// evaluate returns φ, and the lead at the crossing if there is one.
func (k point) evaluate(r *germs, u []Range) ([]local, error) {
	all, results := make([]local, len(k.nodes)), make([]local, 1, 2)
	var args []local
	var n *node
	for _, at := range k.plans[k.side] {
		n, args = &k.nodes[at], args[:0]
		for _, arg := range n.args {
			args = append(args, all[arg])
		}
		switch {
		case len(args) == 0:
			all[at] = r.leaf(n, u)
		case k.sums[at] != nil:
			all[at] = r.summed(k.sums[at], all)
		case n.op.isKink():
			i, ok := k.branches[at]
			if !ok {
				i = r.leader(n, args)
			}
			if all[at] = r.branch(n, args, i); k.crossing != nil && k.crossing.kink == at {
				results = append(results, r.lead(n, args, i, k.crossing.next))
			}
		default:
			all[at] = r.apply(n, args)
		}
		if r.Err != nil {
			break
		}
	}
	results[0] = all[k.outputs[k.side]]
	for i := 0; i < len(results) && r.Err == nil; i++ {
		results[i], r.Err = r.regular(results[i])
	}
	if r.Err != nil {
		return nil, cmp.Or(r.Context().Err(), n.fault(r.Err, func(arg Ref) string {
			return bigmath.Format(all[arg].forms[0].Value().Mid(), shownDigits)
		}))
	}
	return results, nil
}

// along returns the series in s alone.
func (k point) along(ctx context.Context, u []interval.Interval, s interval.Interval, order int, p interval.Prec,
) (slice[interval.Interval], error) {
	y, err := k.expanded(ctx, held(u), s, order, p)
	return slice[interval.Interval]{num.Map(y.value, Range.Value), num.Map(y.locator, Range.Value)}, err
}

// held returns inputs as constants.
func held(u []interval.Interval) []Range {
	r := series.NewRing(background, series.Intervals{}, 0)
	return num.Map(u, func(x interval.Interval) Range { return r.Starting(x, true) })
}
