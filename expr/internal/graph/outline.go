package graph

import (
	"cmp"
	"context"
	"math/big"
	"runtime"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// An Outline is a maximum over an interval, for the points of a box.
type Outline struct {
	Name      string
	Unbounded bool    // the interval is
	Active    []Place // none where the formula takes another branch

	pos  int32
	body *body
	u    []interval.Interval
	tops bigmath.Vector
	prec interval.Prec
}

// A Place encloses a t at which a maximum may be taken. Both ends are infinite for t = ±∞.
type Place struct {
	Low, High *big.Float

	// Level says that it is no single t, but a part of the interval on which the body is too level to tell.
	Level bool
}

// Outlines returns those of the maxima over intervals that are not constant, in the order of the text.
func (g *Program) Outlines(ctx context.Context, box []interval.Interval, p interval.Prec) (all []Outline, err error) {
	if !g.HasInterval() {
		return nil, nil
	}
	ranges, err := g.encloseAll(ctx, box, 0, p)
	if err != nil {
		return nil, err
	}
	felt := make([]bool, len(g.nodes))
	felt[g.root()] = true
	for r, n := range slices.Backward(g.nodes) {
		args := n.args
		if n.op == opExtreme && !n.constant {
			args = num.Map(n.mayBeLargest(n.branches(ranges)), n.argument)
		}
		for _, arg := range args {
			felt[arg] = felt[arg] || felt[r]
		}
		if o := n.supremum(); o != nil {
			u := num.Map(n.args, func(arg Ref) interval.Interval { return ranges[arg].Value() })
			line, err := o.outline(ctx, u, p)
			if err != nil {
				return nil, err
			} else if line.pos = n.pos; !felt[r] {
				line.Active = nil
			}
			all = append(all, line)
		}
	}
	slices.Reverse(all)
	slices.SortStableFunc(all, func(a, b Outline) int { return cmp.Compare(a.pos, b.pos) })
	return all, nil
}

func (o *supremum) outline(ctx context.Context, u []interval.Interval, p interval.Prec) (Outline, error) {
	found, err := o.summitsOver(ctx, u, p)
	places, errs := num.Parallel(len(found), runtime.GOMAXPROCS(0), func(i int) (Place, error) {
		return o.place(ctx, found[i], u, p)
	})
	if err := cmp.Or(err, cmp.Or(errs...)); err != nil {
		return Outline{}, err
	}
	line := Outline{Name: o.name, Unbounded: o.infinite != nil || o.isGain, body: o.body, u: u, prec: p}
	line.tops = num.Map(found, func(top summit) *big.Float { return top.at })
	slices.SortStableFunc(places, func(a, b Place) int { return a.Low.Cmp(b.Low) })
	for _, next := range places { // two sides may meet at one t
		meets := func(at Place) bool { return at.Level == next.Level && !num.Less(at.High, next.Low) }
		if i := slices.IndexFunc(line.Active, meets); i < 0 {
			line.Active = append(line.Active, next)
		} else {
			line.Active[i].High = bigmath.Max(line.Active[i].High, next.High)
		}
	}
	return line, nil
}

func (b *body) place(ctx context.Context, top summit, u []interval.Interval, p interval.Prec) (Place, error) {
	const levelBits = 16 // a peak without curvature has a far narrower stretch, in any box that locates a minimiser
	s := interval.Point(top.at)
	switch {
	case top.stretch != nil:
		s = interval.New(top.stretch.from, top.stretch.to)
	case top.peak != nil:
		at, err := top.peak.locate(ctx, u, true, p)
		if s = at.s; err != nil {
			return Place{}, err
		}
	case top.end != noEnd:
		s = u[top.end]
	}
	from, to := b.reported(u, num.Lower(s), p), b.reported(u, num.Upper(s), p) // t is monotone in s
	place := Place{Low: bigmath.Min(from.Low, to.Low), High: bigmath.Max(from.High, to.High)}
	place.Level = place.Low.Cmp(place.High) != 0 && (place.Low.IsInf() || place.High.IsInf()) ||
		top.stretch != nil && num.Less(bigmath.Ldexp(num.Gap(num.Upper(u[1]), num.Lower(u[0])), -levelBits), s.Width())
	return place, nil
}

// reported returns the t that the user knows. Where that has no value, it is infinite, with the sign beside it.
func (b *body) reported(u []interval.Interval, s *big.Float, p interval.Prec) Place {
	at := point{body: b, side: b.sides()}
	p += interval.Prec(s.MinPrec())
	y, err := at.along(background, u, interval.Point(s), 0, p)
	if err == nil {
		return Place{Low: num.Lower(y.value[0]), High: num.Upper(y.value[0])}
	}
	inward := bigmath.Ldexp(bigmath.Int(1-2*max(0, s.Sign())), -int(num.Coarse))
	if y, err = at.along(background, u, interval.Point(exact(s, inward).Add(s, inward)), 0, p); err != nil {
		return Place{Low: num.Lower(realLine), High: num.Upper(realLine)}
	}
	end := new(big.Float).SetInf(y.value[0].Sign() < 0)
	return Place{Low: end, High: end}
}

// Curve returns the body at about that many values of t, among them the active ones, without the abs at its top.
// Where it has no value, or t is infinite, a point is left out.
func (o Outline) Curve(count int) (t, values bigmath.Vector) {
	b, u, p := o.body, num.Map(o.u, interval.Interval.Mid), bigmath.Prec(o.prec)
	points := slices.Concat(u[:2], o.tops, chebyshev(u[0], u[1], count))
	slices.SortFunc(points, (*big.Float).Cmp)
	for _, s := range points {
		e, err := b.evaluateWith(append(slices.Clip(u), s), p, nil, nil)
		if err != nil {
			continue
		}
		value := e.values[b.root()]
		if !b.mirrored {
			value = bigmath.Max(value, num.Map(b.outputs[:b.sides()], func(r Ref) *big.Float { return e.values[r] })...)
		}
		if b.side < 0 {
			value = bigmath.Neg(value)
		} else if b.isGain {
			value = p.Root(bigmath.Abs(value))
		}
		t, values = append(t, e.values[b.outputs[b.sides()]]), append(values, value)
	}
	if len(t) > 0 && num.Less(t[len(t)-1], t[0]) {
		slices.Reverse(t)
		slices.Reverse(values)
	}
	return t, values
}
