package graph

import (
	"cmp"
	"context"
	"maps"
	"math/big"
	"runtime"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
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

// Tangents returns the model of order 1 at x, and then those of the pieces in which one maximum over an interval is
// taken at another t: at its peaks that are nearly as high, and with a grid at many more. Those are lower by the
// rate at which the result rises with that maximum, and are left out unless it does.
func (g *Program) Tangents(ctx context.Context, x bigmath.Vector, grid bool, p bigmath.Prec) ([]*tensor.Model, error) {
	others := map[Ref][]operatorGerm{}
	e, err := g.evaluateWith(x, p, func(r Ref, args bigmath.Vector) (germ operatorGerm, err error) {
		if o := g.nodes[r].supremum(); o != nil {
			if others[r], err = o.samples(ctx, args, grid, p); err != nil {
				return nil, err
			}
			return slices.MaxFunc(others[r], func(a, b operatorGerm) int { return a.Value().Cmp(b.Value()) }), nil
		}
		return g.nodes[r].operator.at(args, p)
	})
	if err != nil {
		return nil, err
	}
	whole := e.expansion(tensor.Variables(bigmath.Zeros(len(x)), 1, p))
	models := []*tensor.Model{whole.model(g.root())}
	for _, r := range slices.Sorted(maps.Keys(others)) {
		along := e.expansion(slices.Repeat([]*tensor.Model{tensor.Constant(new(big.Float), 1, 1, p)}, len(x)))
		along.models[r] = tensor.Variables(e.values[r:r+1], 1, p)[0]
		rate, args := along.model(g.root()).Gradient()[0], num.Map(g.nodes[r].args, whole.model)
		if active := whole.model(r); rate.Sign() > 0 && cmp.Or(whole.err, along.err) == nil {
			rest := tensor.Combine(bigmath.Vector{unit, bigmath.Neg(rate)}, []*tensor.Model{models[0], active}, p)
			pieces, _ := num.Parallel(len(others[r]), runtime.GOMAXPROCS(0), func(i int) (*tensor.Model, error) {
				piece, err := others[r][i].Compose(args, p)
				if err != nil { // it has no tangent
					return nil, nil
				}
				return tensor.Combine(bigmath.Vector{unit, rate}, []*tensor.Model{rest, piece}, p), nil
			})
			models = append(models, num.Filter(pieces, func(m *tensor.Model) bool { return m != nil })...)
		}
	}
	return models, whole.err
}

// samples returns the body at its summits that are nearly the highest, and with a grid at many more points.
func (o *supremum) samples(ctx context.Context, u bigmath.Vector, grid bool, p bigmath.Prec) ([]operatorGerm, error) {
	const pointsEach, leastPoints = 3, 12 // three points between two peaks show the sign of each
	s, err := newSearch(ctx, o.body, num.Map(u, interval.Point), interval.Prec(p), true)
	if err != nil {
		return nil, err
	}
	found, err := s.summits(interval.Prec(p))
	if err != nil {
		return nil, err
	}
	summits := len(found)
	if grid {
		for _, at := range append(chebyshev(u[0], u[1], leastPoints+pointsEach*o.inputs), u[:2]...) {
			for side := range o.sides() {
				found = append(found, summit{side: side, at: at})
			}
		}
	}
	germs, errs := num.Parallel(len(found), runtime.GOMAXPROCS(0), func(i int) (germ operatorGerm, err error) {
		if k := found[i].peak; k != nil && (k.anchor != nil || k.crossing != nil) {
			germ, err = k.at(u, p)
		} else {
			var e *evaluation
			e, err = o.evaluateWith(append(slices.Clone(u), found[i].at), p, nil)
			germ = programGerm{e, o.outputs[found[i].side]}
		}
		if err != nil && i >= summits {
			return nil, nil
		}
		return germ, err
	})
	return num.Filter(germs, func(germ operatorGerm) bool { return germ != nil }), cmp.Or(errs...)
}
