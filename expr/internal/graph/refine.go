package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/tensor"
)

const (
	// firstGuard is the extra bits of the first attempt: one word, which covers all but real cancellation.
	firstGuard = 64

	// The most bits that are spent on cancellation, with and without elementary functions: a few seconds' worth.
	maxGuard, maxAlgebraicGuard = 1 << 18, 1 << 20

	// constantGuard is how many right bits a constant has beyond those it is rounded to, so that it is within one unit.
	constantGuard = 8
)

// refine repeats attempt at rising precision for as long as it returns ErrUndecided.
func refine(wanted bigmath.Prec, algebraic bool, attempt func(d Decider) error) error {
	guard := bigmath.Prec(maxGuard)
	if algebraic {
		guard = maxAlgebraicGuard
	}
	limit := max(min(4*wanted+guard, bigmath.MaxPrec), wanted+firstGuard)
	for p := wanted + firstGuard; ; p = min(2*p+8*firstGuard, limit) {
		err := attempt(Decider{series.Intervals{Prec: interval.Prec(p)}, wanted})
		if !errors.Is(err, ErrUndecided) {
			return err
		}
		if p == limit {
			fault := &syntax.Error{}
			errors.As(err, &fault)
			fault.Message = fmt.Sprintf(
				"too many digits cancel: the result is still uncertain at %d digits, the limit", p.Digits())
			fault.Cause = bigmath.ErrRange
			return fault
		}
	}
}

// A Series is a Taylor series whose branches and zeros have been decided.
type Series = series.Series[Real]

// An attempt evaluates nodes at a point, on demand, at one precision.
type attempt struct {
	*Program
	Decider
	ring   *series.Ring[Real]
	point  []Real
	known  map[Ref]Series
	faint  *error   // the first underflow, or nil
	values *attempt // the same at order 0, which selects the branches; nil at order 0
}

func (g *Program) newAttempt(ctx context.Context, d Decider, point []Real, order int) *attempt {
	e := &attempt{g, d, series.NewRing(ctx, d, order), point, map[Ref]Series{}, new(error), nil}
	if order > 0 {
		e.values = g.newAttempt(ctx, d, point, 0)
		e.faint = e.values.faint
	}
	return e
}

// result returns the series of r. Values come first, so that a fault in any branch is found.
func (e *attempt) result(r Ref) (Series, error) {
	if e.values != nil {
		if _, err := e.values.result(r); err != nil {
			return Series{}, err
		}
	}
	s := e.series(r)
	if r == e.root() && e.ring.Err == nil && errors.Is(s.Value().checkRange(), errUnderflow) {
		return s, *e.faint // it is negligible beside nothing
	}
	return s, e.ring.Err
}

func (e *attempt) series(r Ref) Series {
	if s, ok := e.known[r]; ok {
		return s
	}
	n, ring := &e.nodes[r], e.ring
	var args []Series
	for _, arg := range e.needed(r) {
		if args = append(args, e.series(arg)); ring.Err != nil {
			return args[0]
		}
	}
	s := e.apply(n, args)
	for _, t := range slices.Concat(s.Parts...) {
		if err := t.Value.checkRange(); !errors.Is(err, errUnderflow) {
			ring.Err = cmp.Or(ring.Err, err)
		} else if *e.faint == nil && ring.Err == nil {
			*e.faint = n.fault(err, e.shown)
		}
	}
	if ring.Err != nil && !errors.Is(ring.Err, context.Canceled) && !errors.Is(ring.Err, context.DeadlineExceeded) {
		if ring.Err = n.fault(ring.Err, e.shown); errors.Is(ring.Err, bigmath.ErrDomain) {
			ring.Err = cmp.Or(*e.faint, ring.Err)
		}
	}
	e.known[r] = s
	return s
}

// shown returns the value of a node for a message.
func (e *attempt) shown(r Ref) string { return e.text(e.known[r]) }

func (e *attempt) text(s Series) string {
	value, _ := e.signed(s.Value())
	return bigmath.Format(value.Mid(), shownDigits)
}

// needed returns the arguments of r, without the branches that their values rule out.
func (e *attempt) needed(r Ref) []Ref {
	n := &e.nodes[r]
	if n.op != opExtreme || e.values == nil {
		return n.args
	}
	best := e.Mul(e.ring.Int(-1), e.values.known[r].Value())
	return slices.DeleteFunc(slices.Clone(n.args), func(arg Ref) bool {
		sign, _ := e.Sign(e.Add(e.values.known[arg].Value(), best))
		return sign == -int(n.n)
	})
}

func (e *attempt) apply(n *node, args []Series) Series {
	ring, fn := e.ring, tensor.Function(n.n)
	switch {
	case n.op == opAbs:
		return e.extreme(1, args[0], ring.Combine([]Real{ring.Int(-1)}, args[0]))
	case n.op == opOperator:
		return n.operator.decide(ring, e.Decider, args)
	case n.op == opExtreme:
		return e.extreme(int(n.n), args[0], args[1:]...)
	case n.op == opPow, n.op == opFunction && (fn == tensor.Sqrt || fn == tensor.Log):
		if ring.Must(e.signed(args[0].Value())).IsZero() {
			return e.atZero(n, args)
		}
	}
	return encloseNode(n, ring, e.plain.Prec, e.point, args)
}

// atZero returns the series of u^a, or the failure of log u, where u counts as zero. Unless a is whole, the
// series is 0 if the power vanishes faster than the order, as in tensor.Model.Pow, and otherwise there is none.
func (e *attempt) atZero(n *node, args []Series) Series {
	const intBits = 31 // a whole exponent has to fit an int everywhere
	ring, u, a := e.ring, args[0], e.ring.Starting(e.Literal(interval.Point(bigmath.Pow2(-1)), 1), true)
	if n.op == opPow {
		a = args[1]
	} else if tensor.Function(n.n) == tensor.Log {
		return ring.Compose(tensor.Log, ring.Starting(Real{}, true))
	}
	value := ring.Must(e.Pow(Real{}, a.Value()))
	if ring.Order == 0 || u.Constant && (a.Constant || value.IsZero()) || ring.Err != nil {
		return ring.Starting(value, u.Constant)
	}
	power := ring.Must(e.whole(a.Value()))
	if k := power.Mid(); a.Constant && power.Width().Sign() == 0 && k.IsInt() && k.MantExp(nil) <= intBits {
		whole, _ := k.Int64()
		return ring.WholePower(u, int(whole))
	}
	degree, _ := e.lead(u)
	excess := e.Add(e.Mul(a.Value(), ring.Int(min(degree, ring.Order))), ring.Int(-ring.Order))
	if ring.Must(e.signed(excess)).Sign() <= 0 {
		ring.Err = cmp.Or(ring.Err, tensor.ErrNotSmooth)
	}
	return ring.Starting(Real{}, false)
}

// lead returns the degree and the sign of the first term that does not count as zero, or order + 1 and 0.
func (e *attempt) lead(a Series) (degree, sign int) {
	for k, terms := range a.Parts {
		for _, t := range terms {
			if sign := e.ring.Must(e.signed(t.Value)).Sign(); sign != 0 {
				return k, sign
			}
		}
	}
	return len(a.Parts), 0
}

// extreme returns the largest of the series in the graded order if side is 1, and the least if it is −1.
func (e *attempt) extreme(side int, best Series, others ...Series) Series {
	for _, s := range others {
		switch _, sign := e.lead(e.ring.Combine([]Real{e.ring.Int(side), e.ring.Int(-side)}, best, s)); sign {
		case -1:
			best = s
		case 0:
			best.Constant = best.Constant && s.Constant
		}
	}
	return best
}

// Refine calls accept with the Taylor series at a point, given by constant programs, at rising precision
// for as long as accept returns ErrUndecided.
func (g *Program) Refine(ctx context.Context, at []*Program, order int, wanted bigmath.Prec,
	accept func(Decider, Series) error,
) error {
	algebraic := g.algebraic && !slices.ContainsFunc(at, func(x *Program) bool { return !x.algebraic })
	return refine(wanted, algebraic, func(d Decider) error {
		if err := tensor.CheckSize(len(at), order, bigmath.Prec(d.plain.Prec)); err != nil {
			return err
		}
		point := make([]Real, len(at))
		for i, coordinate := range at {
			s, err := coordinate.newAttempt(ctx, d, nil, 0).result(coordinate.root())
			if fault, ok := errors.AsType[*syntax.Error](err); ok {
				return fmt.Errorf("coordinate %d: %w", i+1, fault.Cause) // its place is not in this formula
			} else if err != nil {
				return err
			}
			point[i] = s.Value()
		}
		s, err := g.newAttempt(ctx, d, point, order).result(g.root())
		if len(at) == 1 && errors.Is(err, bigmath.ErrDomain) {
			if whole, fault := g.withQuotients().continued(ctx, d, point, order); !errors.Is(fault, bigmath.ErrDomain) {
				s, err = whole, fault
			}
		}
		if err != nil {
			return err
		}
		return accept(d, s)
	})
}
