package tensor

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

// Function names an elementary function of one variable.
type Function uint8

// The elementary functions.
const (
	Sqrt Function = iota
	Exp
	Log
	Sin
	Cos
	Tan
	Atan
	Sinh
	Cosh
	Tanh
	Asin
	Acos
	Asinh
	Acosh
	Atanh
	Expm1
	Log1p
	Cbrt
	Erf
	Erfc
	Gamma
	Lgamma // log|Γ|

	power // with the exponent in the Germ
)

// coshGuard covers the three roundings of √(1 + sinh²).
const coshGuard = 8

// valueOf has the functions whose germ is only their value.
var valueOf = [power]func(bigmath.Prec, *big.Float) (*big.Float, error){
	Exp: bigmath.Prec.Exp, Log: bigmath.Prec.Log, Tan: bigmath.Prec.Tan, Atan: bigmath.Prec.Atan,
	Tanh: bigmath.Prec.Tanh, Asin: bigmath.Prec.Asin, Acos: bigmath.Prec.Acos, Asinh: bigmath.Prec.Asinh,
	Acosh: bigmath.Prec.Acosh, Atanh: bigmath.Prec.Atanh, Expm1: bigmath.Prec.Expm1, Log1p: bigmath.Prec.Log1p,
	Erf: bigmath.Prec.Erf, Erfc: bigmath.Prec.Erfc, Gamma: bigmath.Prec.Gamma, Lgamma: bigmath.Prec.Lgamma,
}

// A Germ is an elementary function evaluated at one point. It can be expanded there to any order without
// being evaluated again, which serves callers that compute values first and derivatives on demand.
type Germ struct {
	f         Function
	at, value *big.Float
	partner   *big.Float // the derivative of sin, cos, sinh and cosh; the exponent of a power
}

// At evaluates f at x. It fails with [bigmath.ErrDomain] or [bigmath.ErrRange].
func (f Function) At(x *big.Float, p bigmath.Prec) (*Germ, error) {
	g := &Germ{f: f, at: copyOf(x)}
	var err error
	switch f {
	case Sqrt:
		g.f, g.partner = power, half
		g.value, err = p.Sqrt(x)
	case Cbrt:
		if g.value, err = p.Cbrt(x); err == nil {
			g.f, g.partner = power, bigmath.Prec(g.value.Prec()).Quo(one, integer(3))
		}
	case Sin:
		g.value, g.partner, err = p.SinCos(x)
	case Cos:
		if g.partner, g.value, err = p.SinCos(x); err == nil {
			g.partner = bigmath.Neg(g.partner)
		}
	case Sinh:
		g.value, g.partner, err = sinhCosh(x, p)
	case Cosh:
		g.partner, g.value, err = sinhCosh(x, p)
	default:
		if f >= power {
			return nil, fmt.Errorf("unknown function %d", f)
		}
		g.value, err = valueOf[f](p, x)
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}

func sinhCosh(x *big.Float, p bigmath.Prec) (sinh, cosh *big.Float, err error) {
	wide := p + coshGuard
	if sinh, err = wide.Sinh(x); err != nil {
		return nil, nil, err
	}
	cosh, err = p.Sqrt(wide.Add(one, wide.Mul(sinh, sinh)))
	return p.Round(sinh), cosh, err
}

// PowerAt evaluates the function t ↦ t^exponent at x, as [Function.At] does.
func PowerAt(x, exponent *big.Float, p bigmath.Prec) (*Germ, error) {
	value, err := p.Pow(x, exponent)
	if err != nil {
		return nil, err
	}
	return &Germ{f: power, at: copyOf(x), value: value, partner: copyOf(exponent)}, nil
}

// Value returns the value of the function.
func (g *Germ) Value() *big.Float { return copyOf(g.value) }

// Compose returns the model of scale·f(u), taking the germ's point for the value of u.
// For most functions the scale costs one multiplication, whatever the size of the model.
func (g *Germ) Compose(u *Model, scale *big.Float) *Model {
	if err := checkNumbers(scale); err != nil || u.err != nil {
		return u.fail(err)
	}
	p := u.prec
	value := p.Mul(scale, g.value)
	if u.Order() == 0 || u.constant {
		return u.blank().WithValue(value)
	}
	switch g.f {
	case Exp:
		return u.exponential(value)
	case Sin, Cos:
		return u.oscillation(value, p.Mul(scale, g.partner), minusOne)
	case Sinh, Cosh:
		return u.oscillation(value, p.Mul(scale, g.partner), one)
	case Log:
		return u.primitive(u.WithValue(g.at), value, scale)
	case Atan:
		return u.primitive(u.WithValue(g.at).square().AddConst(one), value, scale)
	case Tan:
		return u.tangent(g.value, p.Add(one, p.Mul(g.value, g.value)), one).MulConst(scale)
	case Tanh:
		return u.tangent(g.value, g.tanhSlope(p), minusOne).MulConst(scale)
	case Asin, Acos, Asinh, Acosh, Atanh:
		return g.inverse(u, value, scale)
	case Expm1:
		return u.exponential(p.Mul(scale, expOrZero(g.at, p))).WithValue(value)
	case Log1p:
		return u.primitive(u.WithValue(p.Add(one, g.at)), value, scale)
	case Erf:
		return g.errorFunction(u, value, scale)
	case Erfc:
		return g.errorFunction(u, value, bigmath.Neg(scale))
	case Gamma:
		return g.logGamma(u).exponential(value)
	case Lgamma:
		return g.logGamma(u).MulConst(scale).WithValue(value)
	}
	if g.at.Sign() == 0 {
		return u.WithValue(zero).powerOfZero(g.partner, scale)
	}
	return u.power(g.at, g.partner, value)
}

// tanhSlope returns 1 − tanh², as 1/cosh² where the difference would cancel. It is 0 where it underflows.
func (g *Germ) tanhSlope(p bigmath.Prec) *big.Float {
	if g.at.MantExp(nil) <= 0 {
		return p.Sub(one, p.Mul(g.value, g.value))
	}
	cosh, err := p.Cosh(g.at)
	if err != nil {
		return new(big.Float)
	}
	if slope := p.Quo(one, p.Mul(cosh, cosh)); bigmath.CheckRange(slope) == nil {
		return slope
	}
	return new(big.Float)
}

// powerOfZero returns scale·m^a for a model with the value 0 and a ≥ 0.
func (m *Model) powerOfZero(a, scale *big.Float) *Model {
	if n, ok := smallNatural(a); ok {
		return m.PowInt(n).MulConst(scale)
	}
	return m.flatPower(a)
}

// flatPower returns the model of a power of m, whose value is 0, with an exponent that is a at the centre.
// If m = O(h^v) and v·a exceeds the order, all derivatives asked for are 0. Otherwise they are taken not to exist.
// A model that is all 0 has no higher v than its order, since it may be such a power itself.
func (m *Model) flatPower(a *big.Float) *Model {
	const productBits = 64 // the product with an order is then exact
	vanishes := (bigmath.Prec(a.Prec()) + productBits).Mul(a, integer(min(m.valuation(), m.Order())))
	if a.Sign() > 0 && m.constant || vanishes.Cmp(integer(m.Order())) > 0 {
		return m.blank()
	}
	return m.fail(fmt.Errorf("a root or power of 0 is %w", ErrNotSmooth))
}

func smallNatural(a *big.Float) (n int, ok bool) {
	if a.Sign() < 0 || !a.IsInt() || a.MantExp(nil) > 31 {
		return 0, false
	}
	i, _ := a.Int64()
	return int(i), true
}

func (m *Model) apply(f Function) *Model {
	if m.err != nil {
		return m
	}
	g, err := f.At(m.value(), m.prec)
	if err != nil {
		return m.fail(err)
	}
	return g.Compose(m, one)
}

func (m *Model) powConst(a *big.Float) *Model {
	if n, ok := smallNatural(a); ok {
		return m.PowInt(n)
	}
	g, err := PowerAt(m.value(), a, m.prec)
	if err != nil {
		return m.fail(err)
	}
	return g.Compose(m, one)
}

// Pow returns m^o. A negative m needs a constant integer o. Where m is 0, the derivatives are 0 if m^o
// vanishes faster than the order, and the error is [ErrNotSmooth] otherwise.
func (m *Model) Pow(o *Model) *Model {
	y := m.blankWith(o)
	if y.err != nil {
		return y
	}
	base := y.blank()
	copy(base.parts, m.parts)
	base.constant = m.constant
	if o.constant || y.Order() == 0 {
		r := base.powConst(o.value())
		r.constant = r.constant && o.constant
		return r
	}
	value, err := y.prec.Pow(m.value(), o.value())
	switch {
	case err != nil:
		return y.fail(err)
	case m.value().Sign() == 0:
		return base.flatPower(o.value())
	case m.value().Sign() < 0:
		return y.fail(fmt.Errorf("a negative number to a varying power is %w", ErrNotSmooth))
	}
	return base.Log().Mul(o).exponential(value)
}

// Sqrt returns √m.
func (m *Model) Sqrt() *Model { return m.apply(Sqrt) }

// Exp returns e^m.
func (m *Model) Exp() *Model { return m.apply(Exp) }

// Log returns the natural logarithm of m.
func (m *Model) Log() *Model { return m.apply(Log) }

// Sin returns sin m.
func (m *Model) Sin() *Model { return m.apply(Sin) }

// Cos returns cos m.
func (m *Model) Cos() *Model { return m.apply(Cos) }

// Tan returns tan m.
func (m *Model) Tan() *Model { return m.apply(Tan) }

// Atan returns the arctangent of m.
func (m *Model) Atan() *Model { return m.apply(Atan) }

// Sinh returns sinh m.
func (m *Model) Sinh() *Model { return m.apply(Sinh) }

// Cosh returns cosh m.
func (m *Model) Cosh() *Model { return m.apply(Cosh) }

// Tanh returns tanh m.
func (m *Model) Tanh() *Model { return m.apply(Tanh) }

// Asin returns the arcsine of m.
func (m *Model) Asin() *Model { return m.apply(Asin) }

// Acos returns the arccosine of m.
func (m *Model) Acos() *Model { return m.apply(Acos) }

// Asinh returns the inverse hyperbolic sine of m.
func (m *Model) Asinh() *Model { return m.apply(Asinh) }

// Acosh returns the inverse hyperbolic cosine of m.
func (m *Model) Acosh() *Model { return m.apply(Acosh) }

// Atanh returns the inverse hyperbolic tangent of m.
func (m *Model) Atanh() *Model { return m.apply(Atanh) }

// Expm1 returns e^m − 1.
func (m *Model) Expm1() *Model { return m.apply(Expm1) }

// Log1p returns log(1 + m).
func (m *Model) Log1p() *Model { return m.apply(Log1p) }

// Cbrt returns the real cube root of m.
func (m *Model) Cbrt() *Model { return m.apply(Cbrt) }

// Erf returns the error function of m.
func (m *Model) Erf() *Model { return m.apply(Erf) }

// Erfc returns 1 − erf m.
func (m *Model) Erfc() *Model { return m.apply(Erfc) }

// Gamma returns Γ(m).
func (m *Model) Gamma() *Model { return m.apply(Gamma) }

// Lgamma returns log|Γ(m)|.
func (m *Model) Lgamma() *Model { return m.apply(Lgamma) }
