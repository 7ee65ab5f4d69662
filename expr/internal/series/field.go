package series

import (
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/tensor"
)

// A Number is an interval, perhaps with more known about it. Its zero value is [0, 0].
type Number interface {
	IsZero() bool
	Sign() int
}

// A Field is the arithmetic of the coefficients.
type Field[T Number] interface {
	// Literal returns the number in x, which takes that many bits to write down.
	Literal(x interval.Interval, bits int) T
	Add(x, y T) T
	Mul(x, y T) T
	Dot(x, y []T) T
	Quo(x, y T) (T, error)
	PowInt(x T, n int) T
	Pow(x, y T) (T, error)
	SinCos(x T) (sin, cos T)
	Apply(fn tensor.Function, x T) (T, error)
	// LgammaSeries returns the Taylor coefficients of log|Γ| of the degrees from 1 to order.
	LgammaSeries(x T, order int) ([]T, error)
}

// Intervals is the Field of plain intervals.
type Intervals struct{ interval.Prec }

// Literal returns x.
func (Intervals) Literal(x interval.Interval, _ int) interval.Interval { return x }

// PowInt returns xⁿ for n ≥ 0.
func (f Intervals) PowInt(x interval.Interval, n int) interval.Interval {
	y, _ := f.Prec.PowInt(x, n) // only a negative power can fail
	return y
}

// Apply returns fn(x).
func (f Intervals) Apply(fn tensor.Function, x interval.Interval) (interval.Interval, error) {
	if apply, ok := partial[fn]; ok {
		return apply(f.Prec, x)
	}
	return total[fn](f.Prec, x), nil
}

// total has the functions that are defined everywhere.
var total = map[tensor.Function]func(interval.Prec, interval.Interval) interval.Interval{
	tensor.Exp: interval.Prec.Exp, tensor.Sin: interval.Prec.Sin, tensor.Cos: interval.Prec.Cos,
	tensor.Atan: interval.Prec.Atan, tensor.Sinh: interval.Prec.Sinh, tensor.Cosh: interval.Prec.Cosh,
	tensor.Tanh: interval.Prec.Tanh, tensor.Asinh: interval.Prec.Asinh, tensor.Expm1: interval.Prec.Expm1,
	tensor.Cbrt: interval.Prec.Cbrt, tensor.Erf: interval.Prec.Erf, tensor.Erfc: interval.Prec.Erfc,
}

// partial has the others.
var partial = map[tensor.Function]func(interval.Prec, interval.Interval) (interval.Interval, error){
	tensor.Sqrt: interval.Prec.Sqrt, tensor.Log: interval.Prec.Log, tensor.Tan: interval.Prec.Tan,
	tensor.Asin: interval.Prec.Asin, tensor.Acos: interval.Prec.Acos, tensor.Acosh: interval.Prec.Acosh,
	tensor.Atanh: interval.Prec.Atanh, tensor.Log1p: interval.Prec.Log1p, tensor.Gamma: interval.Prec.Gamma,
	tensor.Lgamma: interval.Prec.Lgamma,
}
