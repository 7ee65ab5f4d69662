package kernel

import "errors"

// ErrNoPrecision reports a precision of 0 where no operand can stand in for it.
var ErrNoPrecision = errors.New("the precision is 0 bits")

// CheckShape panics unless the lengths of an operation's vectors fit.
func CheckShape(fits bool) {
	if !fits {
		panic("bigmath: dimensions do not match")
	}
}
