package graph

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/tensor"
)

// Atan2 returns the angle of the point (x, y), which lies in (−π, π].
func (b *Builder) Atan2(y, x Ref) Ref { return b.applied(angle{}, y, x) }

// An angle is the operator atan2(y, x). It is smooth but for the origin, and the jump across the negative x-axis.
type angle struct{}

var (
	errOrigin = failf(bigmath.ErrDomain, "atan2(0, 0) is undefined")
	errOnJump = failf(tensor.ErrNotSmooth,
		"atan2(y, x) has a value but no derivatives where y = 0 and x < 0: it jumps from pi to -pi")
)

func (angle) at(args bigmath.Vector, p bigmath.Prec) (operatorGerm, error) {
	value, err := p.Atan2(args[0], args[1])
	if errors.Is(err, bigmath.ErrDomain) {
		err = errOrigin
	}
	return angleGerm{value}, err
}

type angleGerm struct{ value *big.Float }

func (g angleGerm) Value() *big.Float { return g.value }

func (angleGerm) Compose(args []*tensor.Model, _ bigmath.Prec) (*tensor.Model, error) {
	m := args[0].Atan2(args[1])
	if errors.Is(m.Err(), tensor.ErrNotSmooth) {
		return nil, errOnJump
	}
	return m, m.Err()
}

func (angle) enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range {
	y, x := args[0].Value(), args[1].Value()
	value, err := p.Atan2(y, x)
	if low, _ := y.Ends(); err != nil {
		err = failf(bigmath.ErrDomain, "atan2(%v, %v) is undefined at (0, 0)", y, x)
	} else if x.Sign() < 0 && y.Sign() == 0 && low.Sign() < 0 {
		err = failf(bigmath.ErrDomain, "atan2(%v, %v) may jump from pi to -pi", y, x)
	}
	return ring.Angle(args[0], args[1], ring.Must(value, err))
}

func (angle) decide(ring *series.Ring[Real], d Decider, args []Series) Series {
	y, x := args[0].Value(), args[1].Value()
	span := max(y.span, x.span)
	if y.Sign() == 0 && x.Sign() <= 0 {
		y, x = ring.Must(d.signed(y)), ring.Must(d.signed(x))
	}
	value, err := d.plain.Atan2(y.Interval, x.Interval)
	if err != nil {
		ring.Err = cmp.Or(ring.Err, errOrigin)
	} else if y.IsZero() && x.Sign() < 0 && ring.Order > 0 && !args[0].Constant {
		ring.Err = cmp.Or(ring.Err, errOnJump)
	}
	return ring.Angle(args[0], args[1], newReal(value, span))
}

// imitate takes twice the half angle, whose tangent is y/(x + √(x² + y²)).
func (angle) imitate(b *Builder, args []Ref) Ref {
	y, x := args[0], args[1]
	plus := func(u, v Ref) Ref { return b.Sum([]Term{b.Split(u), b.Split(v)}) }
	radius := b.Apply(tensor.Sqrt, plus(b.powInt(x, 2), b.powInt(y, 2)))
	tangent := b.Join(b.Product([]Ref{y}, []Ref{plus(x, radius)}))
	return b.Join(Term{b.Int(2), b.Apply(tensor.Atan, tangent)})
}
