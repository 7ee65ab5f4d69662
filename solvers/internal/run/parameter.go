package run

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
)

// Positive returns a method's parameter at precision p, or its default if it is not set. It is an
// error if the value is not positive.
func Positive(name string, given expr.Number, fallback string, p bigmath.Prec) (*big.Float, error) {
	if !given.IsSet() {
		given = expr.MustNumber(fallback)
	}
	value := given.At(p)
	if value.Sign() <= 0 {
		return nil, fmt.Errorf("%s must be positive, not %s", name, given)
	}
	return value, nil
}

// Fraction is Positive for a parameter that must also be below 1.
func Fraction(name string, given expr.Number, fallback string, p bigmath.Prec) (*big.Float, error) {
	value, err := Positive(name, given, fallback, p)
	if err != nil || value.Cmp(bigmath.Int(1)) >= 0 {
		return nil, fmt.Errorf("%s must lie between 0 and 1, not %s", name, given)
	}
	return value, nil
}
