package graph

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A supremum is the maximum of a body over an interval. Its arguments are the inputs of the body. Near any inputs, a
// search turns it into an ordinary maximum of its summits, and all else is done on that.
//
// One that stands for a stretch has more arguments: some values of the body there, which it is not below.
type supremum struct {
	*body
	found cache[[]summit]
}

// summitsOver returns those for a box of inputs.
func (o *supremum) summitsOver(ctx context.Context, u []interval.Interval, p interval.Prec) ([]summit, error) {
	u = u[:o.inputs]
	key := append(num.Map(u, num.Lower), num.Map(u, num.Upper)...)
	if found, ok := o.found.get(bigmath.Prec(p), key); ok {
		return found, nil
	}
	s, err := newSearch(ctx, o.body, u, p, false)
	if err != nil {
		return nil, err
	}
	found, err := s.summits(p)
	if err == nil {
		o.found.put(bigmath.Prec(p), key, found, len(key)*(1+len(found)))
	}
	return found, err
}

// summitsAround returns those for a box that also holds all inputs next to u. At u alone, a peak may happen to lie on
// a cut between two cells, and would then seem not to move.
func (o *supremum) summitsAround(ctx context.Context, u []interval.Interval, p interval.Prec) ([]summit, error) {
	u = slices.Clone(u[:o.inputs])
	for _, i := range o.moving {
		reach := bigmath.Ldexp(num.OrOne(num.Upper(interval.Abs(u[i]))), -int(p))
		u[i] = (p + interval.Prec(num.Coarse)).Add(u[i], interval.New(bigmath.Neg(reach), reach))
	}
	return o.summitsOver(ctx, u, p)
}

// number returns the constant s.
func (b *Builder) number(s *big.Float) Ref {
	const shortBits = 64
	if s.MinPrec() <= shortBits && max(s.MantExp(nil), -s.MantExp(nil)) <= shortBits {
		r, _ := s.Rat(nil)
		return b.Rational(r)
	}
	return b.literal(&literal{binary: s})
}

// piece returns the smooth function of a summit. For a stretch that is the body at its point.
func (b *body) piece(into *Builder, top summit, u []Ref) Ref {
	switch {
	case top.peak != nil:
		return into.applied(top.peak, u...)
	case top.end != noEnd:
		return b.substituted(into, top.side, u, u[top.end])
	}
	return b.substituted(into, top.side, u, into.number(top.at))
}

// pieces returns the program of the largest piece, whose variables are the inputs.
func (o *supremum) pieces(found []summit, pos int32) *Program {
	b := NewBuilder(0)
	b.Pos = pos
	u := num.Build(o.inputs, b.Variable)
	return b.Finish(b.Extreme(1, num.Map(found, func(top summit) Ref { return o.piece(b, top, u) })))
}

func (o *supremum) at(args bigmath.Vector, p bigmath.Prec) (operatorGerm, error) {
	u, w := num.Map(args, interval.Point), interval.Prec(p+peakGuard)
	found, err := o.summitsOver(background, u, w)
	if err != nil {
		return nil, err
	}
	values := highest(found)
	allowed := bigmath.Ldexp(num.Size(bigmath.Vector{num.Lower(values)}), -int(min(p/2, firstPrec)))
	if slices.ContainsFunc(found, summit.isStretch) && num.Less(allowed, values.Width()) {
		return nil, failf(bigmath.ErrRange, "the maximum over %s could not be narrowed down from %s", o.name, values)
	}
	if slices.ContainsFunc(found, summit.isOnACut) {
		if around, err := o.summitsAround(background, u, w); err == nil { // f may be undefined next to u
			found = around
		}
	}
	g := o.pieces(found, o.nodes[o.root()].pos)
	e, err := g.evaluateWith(args[:o.inputs], p, nil, nil)
	return programGerm{e}, err
}

// A programGerm is a program at a point, as a function of other models.
type programGerm struct{ *evaluation }

func (g programGerm) Value() *big.Float { return g.values[g.root()] }

func (g programGerm) Compose(args []*tensor.Model, _ bigmath.Prec) (*tensor.Model, error) {
	return g.expansion(offsetsOf(args)).result(g.root())
}

func (o *supremum) enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range {
	constant := !slices.ContainsFunc(args, func(a Range) bool { return !a.Constant })
	found, err := o.summitsOver(ring.Context(), num.Map(args, Range.Value), p)
	if ring.Order > 0 && !constant {
		err = cmp.Or(err, tensor.ErrNotSmooth)
	}
	if ring.Err = cmp.Or(ring.Err, err); err != nil {
		return args[0]
	}
	return ring.Starting(highest(found), constant)
}

func (o *supremum) decide(ring *series.Ring[Real], d Decider, args []Series) Series {
	plain := series.NewRing(ring.Context(), d.plain, 0)
	u := num.Map(args, func(a Series) interval.Interval { return a.Value().Interval })
	value := o.enclose(plain, d.plain.Prec, held(u)).Value()
	constant := !slices.ContainsFunc(args, func(a Series) bool { return !a.Constant })
	if ring.Err = cmp.Or(ring.Err, plain.Err); ring.Err != nil || ring.Order == 0 || constant {
		return ring.Starting(newReal(value, spanOf(args)), constant)
	}
	found, err := o.summitsAround(ring.Context(), u, d.plain.Prec)
	if err != nil || slices.ContainsFunc(found, summit.isStretch) {
		if ring.Err = cmp.Or(ring.Context().Err(), ErrUndecided); float64(d.plain.Prec) > d.doubt(Real{}) {
			ring.Err = cmp.Or(ring.Context().Err(), failf(tensor.ErrNotSmooth,
				"the maximum over %s has a value, but no peak there is shown to have derivatives", o.name))
		}
		return args[0]
	}
	g := o.pieces(found, o.nodes[o.root()].pos)
	e := g.newAttempt(ring.Context(), d, nil, ring.Order)
	for r, n := range g.nodes {
		if n.op == opVariable {
			e.known[Ref(r)], e.values.known[Ref(r)] = args[n.n], e.values.ring.Fitted(args[n.n])
		}
	}
	y, err := e.result(g.root())
	if ring.Err = err; err != nil {
		return args[0]
	}
	return y
}

// localised returns the maximum of the summits. A stretch stays a supremum, over no more than itself.
func (o *supremum) localised(b *Builder, found []summit, u []Ref, box []interval.Interval) Ref {
	u, box = u[:o.inputs], box[:o.inputs]
	length := cmp.Or(o.whole, num.Gap(num.Lower(box[0]), num.Upper(box[1])))
	return b.Extreme(1, num.Map(found, func(top summit) Ref {
		if top.stretch == nil {
			return o.piece(b, top, u)
		}
		args, part := append(slices.Clone(u), o.piece(b, top, u)), o.only(top.side)
		part.whole = length
		for i, end := range []*big.Float{top.stretch.from, top.stretch.to} {
			if !top.reaches[i] {
				args[i], part.cropped[i] = b.number(end), true
			}
		}
		// Where the body is level along much of the interval, as in an exact fit, every point of that counts.
		if num.Less(num.Coarse.Mul(length, levelShare(box, top.stretch)), top.stretch.radius()) {
			for _, s := range chebyshev(top.stretch.from, top.stretch.to, 2*o.inputs) {
				args = append(args, o.substituted(b, top.side, u, b.number(s)))
			}
		}
		return b.applied(&supremum{body: part}, args...)
	}))
}

// levelShare returns the share of the interval from which on a stretch is level. Around the tip of a cone, one is only
// about as wide as the box. A tail such as that of exp(−t) only seems level: it is highest at its anchor.
func levelShare(box []interval.Interval, stretch *cell) *big.Float {
	const leastBits, mostBits = 3, 16
	if stretch.anchor != nil {
		return bigmath.Pow2(-leastBits)
	}
	bits := num.Bits(num.Size(num.Map(box, num.Upper)), num.Largest(box, interval.Interval.Width))
	return bigmath.Pow2(-int(min(max(bits/2-1, leastBits), mostBits)))
}

// only returns the body with one of its sides.
func (b *body) only(side int) *body {
	part, g := *b, &Program{nodes: b.nodes, outputs: []Ref{b.outputs[side], b.outputs[b.sides()]}}
	part.Program, part.needs = g, [][]Ref{b.needs[side], b.needs[b.sides()]}
	part.plans = [][]Ref{b.plans[side], b.plans[b.sides()]}
	return &part
}

// chebyshev returns points strictly between two ends, which crowd toward them. None is a simple number, at which a
// body might divide by zero.
func chebyshev(from, to *big.Float, count int) bigmath.Vector {
	const placeBits, skew = 24, 0.4
	c := &cell{from: from, to: to}
	// The points have few bits, since a long number looks like a fine feature.
	p := bigmath.Prec(num.Bits(bigmath.Abs(c.centre()), num.OrOne(c.radius()))) + 2*placeBits
	return num.Build(count, func(i int) *big.Float {
		y := math.Round(-math.Cos(math.Pi*(float64(i)+skew)/float64(count))*(1<<placeBits-1)) / (1 << placeBits)
		offset := bigmath.Prec(placeBits).Mul(c.radius(), big.NewFloat(y*(1-0x1p-20)))
		return p.Add(c.centre(), offset)
	})
}

// lift makes a stretch a tie whose z is not below the given values of the body. Those do not determine z.
func (o *supremum) lift(args []interval.Interval, value interval.Interval, _ interval.Prec) Tie {
	outputs := func(b *Builder, z Ref, args []Ref) []Ref {
		return num.Map(args[o.inputs:], func(below Ref) Ref { return b.Sub(z, below) })
	}
	return Tie{Kind: Stretch, Functions: len(args) - o.inputs, Range: value, outputs: outputs}
}
