package tensor

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
)

const (
	// MaxOrder is the highest order of a tensor or a model.
	MaxOrder = 1000

	maxBytes     = 256 << 20 // of one dense model; a solver holds several
	termOverhead = 112       // bytes of a coefficient beside its digits, with its share of the index tables
)

// ErrTooLarge reports a tensor or a model past the limits of [CheckSize].
var ErrTooLarge = errors.New("too large")

// CheckSize reports whether a model of this order in n variables can be held at precision p.
// It takes no time. The error wraps [ErrTooLarge] past [MaxOrder] or 256 MiB for one dense model.
func CheckSize(n, order int, p bigmath.Prec) error {
	switch {
	case n < 1:
		return fmt.Errorf("a model needs at least one variable, not %d", n)
	case order < 0:
		return fmt.Errorf("the order is %d, but cannot be negative", order)
	case p == 0:
		return errors.New("the precision is 0 bits")
	case order > MaxOrder:
		return fmt.Errorf("order %d is %w: the limit is %d", order, ErrTooLarge, MaxOrder)
	}
	terms := 1.0
	for k := 1; k <= order; k++ {
		terms *= (float64(n) + float64(k)) / float64(k)
	}
	bytes := max(terms, float64(n)) * (termOverhead + float64(p)/8)
	if bytes <= maxBytes {
		return nil
	}
	if math.IsInf(bytes, 0) {
		return fmt.Errorf("a model of order %d in %d variables is %w: it has over 1e300 terms, and the limit is %d MiB",
			order, n, ErrTooLarge, maxBytes>>20)
	}
	return fmt.Errorf("a model of order %d in %d variables is %w: its %.7g coefficients take %.4g MiB at %d bits, "+
		"and the limit is %d MiB", order, n, ErrTooLarge, terms, bytes/(1<<20), p, maxBytes>>20)
}

// checkNumbers refuses what no arithmetic here can take: nil, infinities and exponents out of range.
func checkNumbers(xs ...*big.Float) error {
	for _, x := range xs {
		if x == nil {
			return errors.New("a number is nil")
		}
		if x.IsInf() {
			return fmt.Errorf("a number is infinite: %w", bigmath.ErrRange)
		}
		if err := bigmath.CheckRange(x); err != nil {
			return err
		}
	}
	return nil
}
