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

// An Envelope stands in for a formula near a point x, with no further search. In it, each maximum over an interval is
// the largest of some Taylor models: those of the summits that are nearly the highest, and perhaps of a grid in t.
type Envelope struct {
	Value   *big.Float // of the formula at x
	Summits int
	Gridded bool

	program *Program
	x       bigmath.Vector
	order   int
	prec    bigmath.Prec
	maxima  map[Ref]*pieces
}

// pieces are the models of one maximum, in the offsets of its inputs from u. The summits come first.
type pieces struct {
	u      bigmath.Vector
	models []*tensor.Model
	likely []bool // to be active at the end of a step
}

// Detail says how much an Envelope is to hold.
type Detail struct {
	Order, GridOrder int // 1 or 2
	Enough           int // summits, to do without a grid
}

// Envelope returns that at x.
func (g *Program) Envelope(ctx context.Context, x bigmath.Vector, d Detail, p bigmath.Prec) (*Envelope, error) {
	v := &Envelope{program: g, x: x, order: d.Order, prec: p, maxima: map[Ref]*pieces{}}
	e, err := v.evaluate(x, nil, func(r Ref, u bigmath.Vector) (*tensor.Model, error) {
		models, err := g.nodes[r].supremum().nearlyHighest(ctx, v.inputs(r, u, d.Order))
		if err != nil {
			return nil, err
		}
		v.maxima[r], v.Summits = &pieces{u, models, slices.Repeat([]bool{true}, len(models))}, v.Summits+len(models)
		return slices.MaxFunc(models, func(a, b *tensor.Model) int { return a.Value().Cmp(b.Value()) }), nil
	})
	if err != nil {
		return nil, err
	}
	if v.Value, v.Gridded = e.values[g.root()], v.Summits < d.Enough; v.Gridded {
		for r, m := range v.maxima {
			b := g.nodes[r].supremum().body
			alternates := b.mirrored && len(v.maxima) == 1 && 2*v.Summits <= len(x)
			m.add(b.grid(v.inputs(r, m.u, d.GridOrder), len(x)), alternates, len(x))
		}
	}
	return v, ctx.Err()
}

// add takes the models of a grid, point by point. Where an error is still far from alternating, the likely ones become
// those of Remez's first reference: n + 1 points with changing signs. That saves a step most of its pivots.
func (m *pieces) add(grid [][]*tensor.Model, alternates bool, n int) {
	if alternates {
		clear(m.likely)
	}
	k := 0
	for i, models := range grid {
		likely := make([]bool, len(models))
		if alternates && len(models) == 2 && i >= (k*(len(grid)-1)+n/2)/n {
			likely[k%2] = true
			k++
		}
		m.models, m.likely = append(m.models, models...), append(m.likely, likely...)
	}
}

// inputs returns those of a maximum as variables, but for the constants among them.
func (v *Envelope) inputs(r Ref, u bigmath.Vector, order int) []*tensor.Model {
	models := tensor.Variables(u, order, v.prec)
	for i, arg := range v.program.nodes[r].args {
		if v.program.nodes[arg].constant {
			models[i] = tensor.Constant(u[i], len(u), order, v.prec)
		}
	}
	return models
}

// evaluate takes each maximum over an interval from the piece that a function gives, as a model around its inputs.
func (v *Envelope) evaluate(x bigmath.Vector, branches *evaluation,
	piece func(Ref, bigmath.Vector) (*tensor.Model, error),
) (*evaluation, error) {
	return v.program.evaluateWith(x, v.prec, branches, func(r Ref, u bigmath.Vector) (operatorGerm, error) {
		if n := &v.program.nodes[r]; n.supremum() == nil {
			return n.operator.at(u, v.prec)
		}
		model, err := piece(r, u)
		return modelGerm{model}, err
	})
}

// A Cut is the Taylor model at x of a smooth piece of an Envelope.
type Cut struct {
	*tensor.Model
	IsLikely bool // to be active at the end of a step
}

// Cutter returns a function whose first result is the cut of the piece that is active at x + step. Where that piece is
// the first to rise with one of the maxima, more cuts follow: one for each model of that maximum.
func (v *Envelope) Cutter() func(step bigmath.Vector) ([]Cut, error) {
	p, unlisted := v.prec, slices.Sorted(maps.Keys(v.maxima))
	return func(step bigmath.Vector) ([]Cut, error) {
		winners := map[Ref]*tensor.Model{}
		there, err := v.evaluate(p.AddVec(v.x, step), nil, func(r Ref, u bigmath.Vector) (*tensor.Model, error) {
			var value *big.Float
			winners[r], value = v.maxima[r].highest(u, p)
			return winners[r].WithValue(value), nil
		})
		if err != nil {
			return nil, err
		}
		here, err := v.evaluate(v.x, there, func(r Ref, u bigmath.Vector) (*tensor.Model, error) {
			return v.maxima[r].around(winners[r], u, p), nil
		})
		if err != nil {
			return nil, err
		}
		e := here.expansion(tensor.Variables(bigmath.Zeros(len(v.x)), v.order, p))
		own, err := e.result(e.root())
		if err != nil {
			return nil, err
		}
		cuts := []Cut{{Model: own}}
		unlisted = slices.DeleteFunc(unlisted, func(r Ref) bool {
			rate := here.rate(r)
			if rate.Sign() > 0 {
				cuts = append(cuts, e.replaced(r, v.maxima[r], rate)...)
			}
			return rate.Sign() > 0
		})
		return cuts, nil
	}
}

// highest returns the model that is at u, with its value there.
func (m *pieces) highest(u bigmath.Vector, p bigmath.Prec) (best *tensor.Model, value *big.Float) {
	offset := p.SubVec(u, m.u)
	for _, model := range m.models {
		if own, _, _ := model.At(offset, 0, p); best == nil || num.Less(value, own) {
			best, value = model, own
		}
	}
	return best, value
}

// around returns a model in the offsets from u.
func (m *pieces) around(model *tensor.Model, u bigmath.Vector, p bigmath.Prec) *tensor.Model {
	if num.Equal(u, m.u) {
		return model
	}
	return model.Shift(p.SubVec(u, m.u))
}

// rate returns the derivative of the result with respect to a node, or 0 if it has none.
func (e *evaluation) rate(r Ref) *big.Float {
	along := e.expansion(slices.Repeat([]*tensor.Model{tensor.Constant(new(big.Float), 1, 1, e.prec)}, len(e.nodes)))
	along.models[r] = tensor.Variables(e.values[r:r+1], 1, e.prec)[0]
	if m, err := along.result(e.root()); err == nil {
		return m.Gradient()[0]
	}
	return new(big.Float)
}

// replaced returns the cut with each piece of a maximum in its place. The formula is expanded where it is, and lowered
// by the rate times how much lower the piece is: a grid may lie far below, where the formula does something else.
func (e *expansion) replaced(r Ref, m *pieces, rate *big.Float) []Cut {
	args := num.Map(e.nodes[r].args, e.model)
	u, others := num.Map(args, (*tensor.Model).Value), map[Ref]*tensor.Model{}
	for other := range e.local {
		if other != r && e.nodes[other].supremum() != nil {
			others[other] = e.model(other)
		}
	}
	cuts, _ := num.Parallel(len(m.models), runtime.GOMAXPROCS(0), func(i int) (Cut, error) {
		piece, err := modelGerm{m.around(m.models[i], u, e.prec)}.Compose(args, e.prec)
		if err = cmp.Or(e.err, err); err != nil {
			return Cut{}, err
		}
		own := e.expansion(e.offsets)
		maps.Copy(own.models, others)
		own.models[r] = piece.WithValue(e.values[r])
		whole, err := own.result(e.root())
		if err != nil {
			return Cut{}, err
		}
		return Cut{whole.AddConst(e.prec.Mul(rate, e.prec.Sub(piece.Value(), e.values[r]))), m.likely[i]}, nil
	})
	return num.Filter(cuts, func(c Cut) bool { return c.Model != nil })
}

// A modelGerm is an operator that is a polynomial of degree 2 at most.
type modelGerm struct{ *tensor.Model }

// Compose returns value + Σ (g_i + Σ H_ij·δ_j/2)·δ_i, for the offsets δ of the arguments.
func (g modelGerm) Compose(args []*tensor.Model, p bigmath.Prec) (*tensor.Model, error) {
	offsets := offsetsOf(args)
	weights, terms := g.Gradient(), slices.Clip(offsets)
	if g.Degree() > 1 {
		for i, row := range g.Hessian() {
			weights = append(weights, bigmath.Pow2(-1))
			terms = append(terms, tensor.Combine(row, offsets, p).Mul(offsets[i]))
		}
	}
	m := tensor.Combine(weights, terms, p).WithValue(g.Value())
	return m, m.Err()
}

// nearlyHighest returns the models of the summits that are, from those of the inputs.
func (o *supremum) nearlyHighest(ctx context.Context, inputs []*tensor.Model) ([]*tensor.Model, error) {
	u, p := num.Map(inputs, (*tensor.Model).Value), inputs[0].Prec()
	s, err := newSearch(ctx, o.body, num.Map(u, interval.Point), interval.Prec(p), true)
	if err != nil {
		return nil, err
	}
	found, err := s.summits(interval.Prec(p))
	if err != nil {
		return nil, err
	}
	models, errs := num.Parallel(len(found), runtime.GOMAXPROCS(0), func(i int) (*tensor.Model, error) {
		// To order 1, a smooth peak is the body at its s.
		top := found[i]
		if k := top.peak; k == nil || inputs[0].Order() == 1 && k.anchor == nil && k.crossing == nil {
			s := tensor.Constant(top.at, len(u), inputs[0].Order(), p)
			if top.end != noEnd {
				s = inputs[top.end]
			}
			_, model, err := o.modelAt(append(slices.Clip(inputs), s), top.side, nil)
			return model, err
		}
		germ, err := top.peak.at(u, p)
		if err != nil {
			return nil, err
		}
		return germ.Compose(inputs, p)
	})
	return models, cmp.Or(errs...)
}

// modelAt returns that of a side, from those of the inputs and of s. branches may be nil.
func (b *body) modelAt(args []*tensor.Model, side int, branches *evaluation) (*evaluation, *tensor.Model, error) {
	e, err := b.evaluateWith(num.Map(args, (*tensor.Model).Value), args[0].Prec(), branches, nil)
	if err != nil {
		return nil, nil, err
	}
	model, err := e.expansion(offsetsOf(args)).result(b.outputs[side])
	return e, model, err
}

// grid returns the models of the body at each of many points, in their order. They move with the ends of the interval.
func (b *body) grid(inputs []*tensor.Model, variables int) [][]*tensor.Model {
	const pointsEach, leastPoints = 3, 12 // three points between two peaks show the sign of each
	points, length := slices.Clip(inputs[:1]), inputs[1].Sub(inputs[0])
	for _, share := range chebyshev(new(big.Float), unit, leastPoints+pointsEach*min(b.inputs, variables+2)) {
		points = append(points, inputs[0].Add(length.MulConst(share)))
	}
	points = append(points, inputs[1])
	models, _ := num.Parallel(len(points), runtime.GOMAXPROCS(0), func(i int) ([]*tensor.Model, error) {
		return b.below(append(slices.Clip(inputs), points[i])), nil
	})
	return models
}

// below returns the models of the body at a point, and of the lower pieces in which one abs has its other sign. A
// weighted error needs those as much as a plain one needs both of its sides.
func (b *body) below(args []*tensor.Model) (models []*tensor.Model) {
	const mostKinks = 4
	for side := range b.sides() {
		e, own, err := b.modelAt(args, side, nil)
		if err != nil {
			continue
		} else if models = append(models, own); b.mirrored {
			return append(models, own.Neg())
		}
		kinks := num.Filter(b.needs[side], func(r Ref) bool { return b.nodes[r].op == opAbs && !b.nodes[r].constant })
		for _, kink := range kinks[:min(len(kinks), mostKinks)] {
			flipped, arg := &evaluation{values: slices.Clone(e.values)}, b.nodes[kink].args[0]
			flipped.values[arg] = bigmath.Int(-1 - 2*min(0, e.values[arg].Sign()))
			if _, other, err := b.modelAt(args, side, flipped); err == nil && !num.Less(own.Value(), other.Value()) {
				models = append(models, other)
			}
		}
	}
	return models
}
