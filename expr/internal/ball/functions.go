package ball

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
)

// Apply returns fn(x). The error of x is carried by a bound on |fn'| over the ball.
func (f Field) Apply(fn tensor.Function, x Ball) (Ball, error) {
	x, err := f.argument(fn, x)
	if err != nil {
		return Zero, err
	}
	germ, err := fn.At(x.Mid, f.Prec)
	if err != nil {
		return Zero, err
	}
	mid := germ.Value()
	if x.radius == none && isExactValue(fn, x.Mid, mid) {
		return newBall(mid, none, x.span), nil
	}
	size, slope := bigmath.Log2(mid), 0.0
	switch fn {
	case tensor.Sqrt:
		slope = -size
	case tensor.Log:
		slope = 1 - x.size
	case tensor.Exp, tensor.Cosh:
		slope = size + 1
	case tensor.Sinh:
		slope = plus(size, 0) + 1
	case tensor.Tan:
		if x.radius+plus(size, 0) > -margin {
			return Zero, f.nearPole(x)
		}
		slope = plus(2*size, 0) + 1
	case tensor.Tanh:
		// tanh x is 1 − 2e^(−2|x|), so a later cancellation can expose a number that small.
		x.span = max(x.span, min(3*math.Exp2(x.size), maxRadius))
	}
	return f.rounded(mid, x.radius+slope, x.span), nil
}

// argument makes sure that x is narrow enough for the bounds in Apply, and on one side of the domain's edge.
func (f Field) argument(fn tensor.Function, x Ball) (Ball, error) {
	switch fn {
	case tensor.Sqrt, tensor.Log:
		return f.signed(x)
	case tensor.Atan, tensor.Tanh:
		return x, nil
	case tensor.Exp, tensor.Sinh, tensor.Cosh:
		if x.excludesZero() && x.size > 32 {
			return x, nil // out of range whatever its error
		}
	}
	if x.radius > -margin {
		return Zero, ErrUndecided
	}
	return x, nil
}

// signed returns x if it excludes zero, and exactly 0 if it cannot be told from that.
func (f Field) signed(x Ball) (Ball, error) {
	sign, err := f.Sign(x)
	if sign == 0 {
		return Zero, err
	}
	return x, nil
}

func (f Field) nearPole(x Ball) error {
	if f.Settled(x) {
		return errDivision
	}
	return ErrUndecided
}

func isExactValue(fn tensor.Function, x, value *big.Float) bool {
	return x.Sign() == 0 || fn == tensor.Log && value.Sign() == 0 || fn == tensor.Sqrt && isProduct(x, value, value)
}

// Integer returns y as an exact integer if it cannot be told from one, and y itself otherwise.
func (f Field) Integer(y Ball) (_ Ball, ok bool, err error) {
	if y.radius == none {
		return y, y.Mid.IsInt(), nil
	}
	if y.radius > -margin {
		return y, false, ErrUndecided
	}
	half := bigmath.Ldexp(bigmath.Int(y.Mid.Sign()), -1)
	whole, _ := f.Prec.Add(y.Mid, half).Int(nil)
	nearest := Exact(new(big.Float).SetInt(whole))
	if sign, err := f.Sign(f.Sub(y, nearest)); sign != 0 || err != nil {
		return y, false, err
	}
	return nearest, true, nil
}

// Pow returns x^y.
func (f Field) Pow(x, y Ball) (Ball, error) {
	x, err := f.signed(x)
	switch {
	case err != nil:
	case x.IsExactZero():
		y, err = f.signed(y)
	case x.Mid.Sign() < 0:
		y, _, err = f.Integer(y)
	}
	if err != nil {
		return Zero, err
	}
	mid, err := f.Prec.Pow(x.Mid, y.Mid)
	switch {
	case err != nil && y.radius > -margin && !y.excludesZero():
		return Zero, ErrUndecided
	case err != nil:
		return Zero, err
	case x.IsExactZero():
		return Exact(mid), nil
	}
	// The error of y·log|x| is the relative error of the power. |log|x|| is below |size| + 1.
	relative := plus(plus(y.size, y.radius)+x.radius-x.size+1, y.radius+math.Log2(math.Abs(x.size)+1))
	if relative > -margin {
		return Zero, ErrUndecided
	}
	return f.rounded(mid, bigmath.Log2(mid)+relative+1, max(x.span, y.span)), nil
}
