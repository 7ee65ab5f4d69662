package graph

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/tensor"
)

// partials are the first and second derivatives of a node with respect to its one or two arguments.
type partials struct {
	first  [2]float64
	second [3]float64 // by the sum of the arguments' places
}

// times returns c·x, which for c = 0 is 0 also where x is not finite.
func times(c, x float64) float64 {
	if c == 0 {
		return 0
	}
	return c * x
}

// inFloat64 returns the value and the derivatives of a nonlinear node whose arguments are u and perhaps v.
func (n *instruction) inFloat64(u, v float64) (float64, partials) {
	switch n.op {
	case opMul:
		return u * v, partials{[2]float64{v, u}, [3]float64{0, 1, 0}}
	case opDiv:
		return u / v, partials{[2]float64{1 / v, -u / v / v}, [3]float64{0, -1 / v / v, 2 * u / v / v / v}}
	case opFunction:
		y, first, second := elementary(tensor.Function(n.n), u)
		return y, partials{[2]float64{first}, [3]float64{second}}
	case opPowInt:
		if n.n == 2 {
			return u * u, partials{[2]float64{2 * u}, [3]float64{2}}
		}
		v = float64(n.n)
	}
	y, lower, log := math.Pow(u, v), math.Pow(u, v-1), math.Log(u)
	return y, partials{
		[2]float64{times(v, lower), y * log},
		[3]float64{times(v*(v-1), math.Pow(u, v-2)), lower * (1 + v*log), y * log * log},
	}
}

// elementary returns f(u) with its first two derivatives.
func elementary(f tensor.Function, u float64) (y, first, second float64) {
	switch f {
	case tensor.Sqrt:
		y = math.Sqrt(u)
		return y, 0.5 / y, -0.25 / y / u
	case tensor.Exp:
		y = math.Exp(u)
		return y, y, y
	case tensor.Log:
		return math.Log(u), 1 / u, -1 / u / u
	case tensor.Sin:
		return math.Sin(u), math.Cos(u), -math.Sin(u)
	case tensor.Cos:
		return math.Cos(u), -math.Sin(u), -math.Cos(u)
	case tensor.Tan:
		y = math.Tan(u)
		return y, 1 + y*y, 2 * y * (1 + y*y)
	case tensor.Atan:
		first = 1 / (1 + u*u)
		return math.Atan(u), first, -2 * u * first * first
	case tensor.Sinh:
		return math.Sinh(u), math.Cosh(u), math.Sinh(u)
	case tensor.Cosh:
		return math.Cosh(u), math.Sinh(u), math.Cosh(u)
	case tensor.Asin:
		first = 1 / math.Sqrt((1-u)*(1+u))
		return math.Asin(u), first, u * first * first * first
	case tensor.Acos:
		first = -1 / math.Sqrt((1-u)*(1+u))
		return math.Acos(u), first, u * first * first * first
	case tensor.Asinh:
		first = 1 / math.Hypot(1, u)
		return math.Asinh(u), first, -u * first * first * first
	case tensor.Acosh:
		first = 1 / math.Sqrt((u-1)*(u+1))
		return math.Acosh(u), first, -u * first * first * first
	case tensor.Atanh:
		first = 1 / ((1 - u) * (1 + u))
		return math.Atanh(u), first, 2 * u * first * first
	case tensor.Expm1:
		first = math.Exp(u)
		return math.Expm1(u), first, first
	case tensor.Log1p:
		first = 1 / (1 + u)
		return math.Log1p(u), first, -first * first
	case tensor.Cbrt:
		y = math.Cbrt(u)
		first = 1 / (3 * y * y)
		return y, first, -2 * first / (3 * u)
	case tensor.Erf:
		first = 2 / math.SqrtPi * math.Exp(-u*u)
		return math.Erf(u), first, -2 * u * first
	case tensor.Erfc:
		first = -2 / math.SqrtPi * math.Exp(-u*u)
		return math.Erfc(u), first, -2 * u * first
	case tensor.Gamma:
		y = math.Gamma(u)
		first, second = polygamma(u)
		return y, y * first, y * (second + first*first)
	case tensor.Lgamma:
		y, _ = math.Lgamma(u)
		first, second = polygamma(u)
		return y, first, second
	}
	y, first = math.Tanh(u), 1/math.Cosh(u)/math.Cosh(u)
	return y, first, -2 * y * first
}

// polygamma returns the first two derivatives of log|Γ|, from those of Stirling's series at u + n.
func polygamma(u float64) (first, second float64) {
	const large = 20 // from there on, the terms that are left out are below 1e-16
	if u < 0 {       // Γ(u)·Γ(1 − u) = π/sin πu
		sin, cos := math.Sincos(math.Pi * (u - math.Round(u)))
		first, second = polygamma(1 - u)
		return first - math.Pi*cos/sin, math.Pi*math.Pi/(sin*sin) - second
	}
	for ; u < large; u++ {
		first, second = first-1/u, second+1/(u*u)
	}
	first, second = first+math.Log(u)-0.5/u, second+(1+0.5/u)/u
	power := 1.0
	for i, bernoulli := range [...]float64{1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66} {
		power /= u * u
		first, second = first-bernoulli*power/float64(2*i+2), second+bernoulli*power/u
	}
	return first, second
}

// nearest returns a rational in float64, to a unit or two in the last place.
func nearest(r *big.Rat) float64 {
	if r.Num().IsInt64() && r.Denom().IsInt64() {
		return float64(r.Num().Int64()) / float64(r.Denom().Int64())
	}
	x, _ := r.Float64()
	return x
}
