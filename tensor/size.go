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

	maxBytes     = 256 << 20 // of one model; a solver holds several
	termOverhead = 112       // bytes of a coefficient beside its digits, with its share of the index tables
	maxMonomials = 1 << 62   // a rank is an int64
)

// ErrTooLarge reports a tensor or a model past the limits of [CheckShape] or [CheckSize], or one whose non-zero terms
// take more than 256 MiB.
var ErrTooLarge = errors.New("too large")

// CheckShape reports whether there can be models of this order in n variables at precision p, if few of their terms
// are not zero. It takes no time. The error wraps [ErrTooLarge] past [MaxOrder], past 2⁶² terms with the zeros, or
// past 256 MiB for a term for each variable or degree. An operation fails in the same way once its result passes that.
func CheckShape(n, order int, p bigmath.Prec) error {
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
	if terms := denseTerms(n, order); terms > maxMonomials {
		count := "over 1e300"
		if !math.IsInf(terms, 0) {
			count = fmt.Sprintf("%.7g", terms)
		}
		return tooLarge(n, order, "it has "+count+" coefficients, zeros included, and the limit is 2^62")
	}
	return checkTerms(n, order, float64(max(n, order+1)), p)
}

// CheckSize is [CheckShape] for a dense model: the error also wraps [ErrTooLarge] if all its terms would pass 256 MiB.
// It is for callers that fill or list them all.
func CheckSize(n, order int, p bigmath.Prec) error {
	if err := CheckShape(n, order, p); err != nil {
		return err
	}
	return checkTerms(n, order, denseTerms(n, order), p)
}

func denseTerms(n, order int) float64 {
	terms := 1.0
	for k := 1; k <= order; k++ {
		terms *= (float64(n) + float64(k)) / float64(k)
	}
	return terms
}

// termBytes is the memory of one coefficient.
func termBytes(p bigmath.Prec) float64 { return termOverhead + float64(p)/8 }

// mostTerms is how many a model may have.
func mostTerms(p bigmath.Prec) int { return int(maxBytes / termBytes(p)) }

func checkTerms(n, order int, terms float64, p bigmath.Prec) error {
	if bytes := terms * termBytes(p); bytes > maxBytes {
		return tooLarge(n, order, fmt.Sprintf("its %.7g coefficients take %.4g MiB at %d bits, and the limit is %d MiB",
			terms, bytes/(1<<20), p, maxBytes>>20))
	}
	return nil
}

// errFull reports a model that was given up when it had more than mostTerms.
func errFull(n, order int, p bigmath.Prec) error {
	return tooLarge(n, order, fmt.Sprintf("over %d of its coefficients are not zero, and at %d bits they pass the "+
		"limit of %d MiB", mostTerms(p), p, maxBytes>>20))
}

func tooLarge(n, order int, why string) error {
	return fmt.Errorf("a model of order %d in %d variables is %w: %s", order, n, ErrTooLarge, why)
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
