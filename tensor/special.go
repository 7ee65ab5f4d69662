package tensor

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// This file composes the functions whose derivative is another function of the argument.

// inverse returns scale·f(u) for an inverse function, whose derivative is ±1/w or ±1/√w for a quadratic w.
func (g *Germ) inverse(u *Model, value, scale *big.Float) *Model {
	p, w := u.prec, u.WithValue(g.at).square()
	switch gap := p.Mul(p.Sub(one, g.at), p.Add(one, g.at)); g.f { // 1 − u², without cancellation
	case Asinh:
		w = w.AddConst(one)
	case Acosh:
		w = w.WithValue(bigmath.Neg(gap))
	default:
		w = w.Neg().WithValue(gap)
	}
	switch {
	case w.err != nil:
		return w
	case w.value().Sign() == 0:
		return u.fail(fmt.Errorf("an inverse function at the end of its domain is %w", ErrNotSmooth))
	case g.f == Atanh:
		return u.primitive(w, value, scale)
	case g.f == Acos:
		scale = bigmath.Neg(scale)
	}
	return u.primitive(w.Sqrt(), value, scale)
}

// errorFunction returns scale·erf u, with another value. Its derivative is 2·exp(−u²)/√π.
func (g *Germ) errorFunction(u *Model, value, scale *big.Float) *Model {
	const wholeBits = 28 // of a u² whose exponential is in range
	p := u.prec
	bell := expOrZero(bigmath.Neg((p+wholeBits).Mul(g.at, g.at)), p)
	if bell.Sign() == 0 {
		return u.blank().WithValue(value)
	}
	slope := p.Quo(p.Mul(scale, bigmath.Ldexp(bell, 1)), p.Root(p.Pi()))
	return u.integral(u.WithValue(g.at).square().Neg().exponential(slope), value)
}

// expOrZero returns eˣ for the slope of a function whose value is in range. Beside that value, a slope that underflows
// is negligible.
func expOrZero(x *big.Float, p bigmath.Prec) *big.Float {
	y, _ := p.Exp(x)
	return orZero(y)
}

// logGamma returns log|Γ(u)| less its value, as Σ c_k·(u − its value)^k.
func (g *Germ) logGamma(u *Model) *Model {
	coefficients, err := u.prec.LgammaSeries(g.at, u.Order())
	if err != nil {
		return u.fail(err)
	}
	powers := []*Model{u.WithValue(zero)}
	for len(powers) < len(coefficients) {
		powers = append(powers, powers[len(powers)-1].Mul(powers[0]))
	}
	return Combine(coefficients, powers, u.prec)
}

// Atan2 returns the angle of the point (x, m), which lies in (−π, π]. It jumps across the negative x-axis, so there
// the error is [ErrNotSmooth] unless the order is 0 or m is constant.
func (m *Model) Atan2(x *Model) *Model {
	y := m.blankWith(x)
	if y.err != nil {
		return y
	}
	value, err := y.prec.Atan2(m.value(), x.value())
	switch {
	case err != nil:
		return y.fail(err)
	case y.Order() > 0 && !m.constant && m.value().Sign() == 0 && x.value().Sign() < 0:
		return y.fail(fmt.Errorf("an angle that jumps from π to −π is %w", ErrNotSmooth))
	}
	above, below, sign := m, x, one
	if bigmath.Abs(m.value()).Cmp(bigmath.Abs(x.value())) > 0 {
		above, below, sign = x, m, minusOne
	}
	ratio := above.Div(below)
	return ratio.primitive(ratio.square().AddConst(one), value, sign)
}
