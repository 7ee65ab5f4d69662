package expr

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// maxListed bounds the number of terms times the number of variables, which is what Digits returns in Powers.
const maxListed = 1 << 25

// A Term is one term of a Taylor series, in decimal.
type Term struct {
	Powers      []int  // of the variables
	Coefficient string // of the monomial
	Derivative  string // the partial derivative: the coefficient times the factorials of the powers
}

// Digits returns every term of the Taylor series at a point up to an order, in the graded order of package
// tensor, correctly rounded to this many significant digits. Exact halves round to even.
//
// It computes with intervals, and raises the precision until they settle each digit and each branch, so
// cancellation does no harm and the point 1/3 lies on the kink of abs(3*x-1). Numbers that still agree far beyond
// the digits and the exponents involved, and in at least 600 digits, count as equal; so sin(x) at pi is "0".
// Where neither is reached within the limit on precision, the result is an error.
func (f *Formula) Digits(ctx context.Context, at []Number, order, digits int) ([]Term, error) {
	if limit := bigmath.MaxPrec.Digits() / 4; digits < 1 || digits > limit {
		return nil, fmt.Errorf("the number of digits must be from 1 to the limit of %d, not %d", limit, digits)
	}
	wanted := bigmath.Digits(digits)
	if err := f.checkRequest(len(at), order, wanted); err != nil {
		return nil, err
	}
	point := make([]*graph.Program, len(at))
	for i, x := range at {
		if !x.IsSet() {
			return nil, fmt.Errorf("coordinate %d of the point is not set", i+1)
		}
		point[i] = x.compiled()
	}
	terms, err := blankTerms(f.n, order)
	if err != nil {
		return nil, err
	}
	err = f.program.Refine(ctx, point, order, wanted, func(field graph.Decider, s graph.Series) error {
		for i := range terms {
			if err := cmp.Or(ctx.Err(), terms[i].fill(field, s, digits)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, f.located(err)
	}
	return terms, nil
}

func blankTerms(n, order int) ([]Term, error) {
	count := new(big.Int).Binomial(int64(n+order), int64(order)).Int64()
	if count*int64(n) > maxListed {
		return nil, fmt.Errorf("a list of %d terms in %d variables is %w: the limit is %d powers in all",
			count, n, tensor.ErrTooLarge, maxListed)
	}
	terms := make([]Term, 0, count)
	for powers := range tensor.Constant(new(big.Float), n, order, checkPrec).Terms() {
		terms = append(terms, Term{Powers: powers})
	}
	return terms, nil
}

// fill writes the digits of t, unless an earlier attempt has.
func (t *Term) fill(f graph.Decider, s graph.Series, digits int) (err error) {
	if t.Derivative != "" {
		return nil
	}
	coefficient := s.Coefficient(t.Powers)
	if t.Coefficient, err = decimal(f, coefficient, digits); err != nil {
		return err
	}
	factorial := num.Factorial(t.Powers...)
	if t.Coefficient == "0" || factorial.Cmp(bigmath.Int(1)) == 0 {
		t.Derivative = t.Coefficient
		return nil
	}
	exact := f.Literal(interval.Point(factorial), factorial.MantExp(nil))
	t.Derivative, err = decimal(f, f.Mul(coefficient, exact), digits)
	return err
}

// decimal rounds b to this many digits, or returns graph.ErrUndecided.
func decimal(f graph.Decider, b graph.Real, digits int) (string, error) {
	sign, err := f.Sign(b)
	switch {
	case err != nil:
		return "", err
	case sign == 0:
		return "0", nil
	}
	low, high := b.Ends()
	below, above := bigmath.Format(low, digits), bigmath.Format(high, digits)
	switch {
	case below == above:
		return below, nil
	case !f.Settled(b):
		return "", graph.ErrUndecided
	}
	// b is the half between two neighbours. Below a power of ten, the inner one ends in 9.
	inner, outer := below, above
	if sign < 0 {
		inner, outer = above, below
	}
	if endsEven(inner) {
		return inner, nil
	}
	return outer, nil
}

func endsEven(decimal string) bool {
	mantissa, _, _ := strings.Cut(decimal, "e")
	return mantissa[len(mantissa)-1]%2 == 0
}
