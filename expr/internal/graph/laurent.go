package graph

import (
	"cmp"
	"errors"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A laurent is h^power·g(h), where h is the offset of one variable from an anchor and g is smooth. That carries a
// formula through a removable singularity, and with h = 1/t to its limit at infinity.
//
// The first form is the series of g at the anchor, and decides which coefficients are 0. A second encloses the series
// at every point of an interval that holds the anchor. If g starts with h^k, then coefficient j of g/h^k is a mean
// of coefficient j + k of g between the anchor and that point, so both forms are divided alike.
type laurent[T series.Number] struct {
	power int
	lost  int // how many of the top degrees are not known
	forms []series.Series[T]
}

// laurents is their arithmetic. Faults go to the ring.
type laurents[T series.Number] struct {
	*series.Ring[T]
	variable int
	h        []series.Series[T] // in each form; nil if there is no anchor, and then every power is 0
	isZero   func(T) bool

	// plain returns a node from the series of its arguments. limit, if there is one, does so for an argument that
	// grows beyond all bounds, or reports that it cannot.
	plain func(n *node, args []series.Series[T]) series.Series[T]
	limit func(n *node, u laurent[T]) (laurent[T], bool)
}

// mostLost bounds the order of a removable singularity.
const mostLost = 128

var (
	errPole  = failf(bigmath.ErrDomain, "division by zero")
	errShort = failf(bigmath.ErrDomain, "division by zero") // unless a higher order shows otherwise
)

// lengthened repeats an evaluation with more spare degrees, until those cover what it loses.
func lengthened(evaluate func(spare int) (lost int, err error)) error {
	for spare := 0; ; {
		lost, err := evaluate(spare)
		switch short := errors.Is(err, errShort); {
		case err == nil && lost <= spare, err != nil && (!short || spare >= mostLost):
			return err
		case short:
			spare = 2*spare + 2
		default:
			spare = lost
		}
	}
}

func (a laurent[T]) mapped(f func(i int, s series.Series[T]) series.Series[T]) laurent[T] {
	a.forms = num.Build(len(a.forms), func(i int) series.Series[T] { return f(i, a.forms[i]) })
	return a
}

// reduced moves up to most factors h from g to the power. It reports whether it ran out of known terms.
func (r *laurents[T]) reduced(a laurent[T], most int) (_ laurent[T], short bool) {
	if r.h == nil || a.forms[0].Constant {
		return a, false
	}
	known := r.Order - a.lost
	zeros := a.forms[0].Valuation(r.variable, known, r.isZero)
	if k := min(zeros, known, most); k > 0 {
		a = a.mapped(func(_ int, s series.Series[T]) series.Series[T] { return s.Divided(r.variable, k) })
		a.power, a.lost = a.power+k, a.lost+k
	}
	return a, zeros > known && most > known
}

// at returns a with a lower power.
func (r *laurents[T]) at(a laurent[T], power int) laurent[T] {
	if d := a.power - power; d > 0 {
		a = a.mapped(func(i int, s series.Series[T]) series.Series[T] { return r.Product(s, r.WholePower(r.h[i], d)) })
		a.power = power
	}
	return a
}

// regular returns a with the power 0, or the fault that it has a pole.
func (r *laurents[T]) regular(a laurent[T]) (laurent[T], error) {
	if a.power < 0 {
		var short bool
		if a, short = r.reduced(a, -a.power); short {
			return a, errShort
		} else if a.power < 0 {
			return a, errPole
		}
	}
	return r.at(a, 0), nil
}

// combined returns wa·a + wb·b.
func (r *laurents[T]) combined(wa int, a laurent[T], wb int, b laurent[T]) laurent[T] {
	a, b = r.at(a, min(a.power, b.power)), r.at(b, min(a.power, b.power))
	a.lost = max(a.lost, b.lost)
	return a.mapped(func(i int, s series.Series[T]) series.Series[T] {
		return r.Combine([]T{r.Int(wa), r.Int(wb)}, s, b.forms[i])
	})
}

// apply returns a node that has arguments and is no kink.
func (r *laurents[T]) apply(n *node, args []laurent[T]) laurent[T] {
	power := 0
	switch {
	case r.h == nil:
	case n.op == opSum:
		args = slices.Clone(args)
		for _, a := range args {
			power = min(power, a.power)
		}
		for i := 0; i < len(args); i += 2 {
			args[i] = r.at(args[i], power)
		}
	case n.op == opMul:
		power = args[0].power + args[1].power
	case n.op == opPowInt && n.n <= mostLost:
		power = args[0].power * int(n.n)
	case n.op == opDiv:
		divisor, short := r.reduced(args[1], r.Order+1)
		if args, power = []laurent[T]{args[0], divisor}, args[0].power-divisor.power; short {
			r.Err = cmp.Or(r.Err, errShort)
		}
	default:
		args = slices.Clone(args)
		for i, a := range args {
			var err error
			if args[i], err = r.regular(a); errors.Is(err, errPole) && len(args) == 1 && r.limit != nil {
				if y, ok := r.limit(n, args[0]); ok {
					return y
				}
			}
			r.Err = cmp.Or(r.Err, err)
		}
	}
	y := laurent[T]{power: power, forms: make([]series.Series[T], len(args[0].forms))}
	forms := make([]series.Series[T], len(args))
	for i := range y.forms {
		for j, a := range args {
			forms[j], y.lost = a.forms[i], max(y.lost, a.lost)
		}
		if y.forms[i] = forms[0]; r.Err == nil {
			y.forms[i] = r.plain(n, forms)
		}
	}
	return y
}

// withQuotients returns a program in which each pole is that of a quotient.
func (g *Program) withQuotients() *Program {
	b := NewBuilder(len(g.nodes))
	return b.Finish(b.rebuilt(g, b.asQuotient)...)
}

// asQuotient is copied, but spells out the divisions that a node hides: those of a negative whole power, of tan, of Γ
// at 0, and of an exponent as in (1 + x)^(1/x).
func (b *Builder) asQuotient(n node, moved []Ref) Ref {
	if n.constant || n.op != opPow && n.op != opFunction {
		return b.copied(n, moved)
	}
	switch u, last := moved[n.args[0]], moved[n.args[len(n.args)-1]]; {
	case n.op == opPow && b.nodes[b.Split(last).rest].op == opDiv:
		return b.Apply(tensor.Exp, b.times(last, b.Apply(tensor.Log, u)))
	case n.op == opPow:
		if e := b.RationalOf(last); e != nil && e.IsInt() && e.Sign() < 0 && e.Num().BitLen() < 8 {
			return b.div(one, b.powInt(u, -e.Num().Int64()))
		}
	case tensor.Function(n.n) == tensor.Tan:
		return b.div(b.Apply(tensor.Sin, u), b.Apply(tensor.Cos, u))
	case tensor.Function(n.n) == tensor.Gamma:
		return b.div(b.Apply(tensor.Gamma, b.Sub(u, minusOne)), u)
	}
	return b.copied(n, moved)
}
