package graph

import "math/big"

// A tally is an exact sum of products. It is kept over a common denominator, which spares decimals all reducing.
type tally struct {
	first [2]*big.Rat // the only product so far
	*fraction
}

type fraction struct{ numerator, denominator, above, below, quotient, rest big.Int }

// add adds x·y, and reports whether the sum is still short.
func (t *tally) add(x, y *big.Rat) bool {
	switch {
	case t.first[0] == nil:
		t.first = [2]*big.Rat{x, y}
		return bitsOf(x)+bitsOf(y) <= MaxRationalBits
	case t.fraction == nil:
		t.fraction = new(fraction)
		t.denominator.SetInt64(1)
		t.add(t.first[0], t.first[1])
	}
	t.above.Mul(x.Num(), y.Num())
	t.below.Mul(x.Denom(), y.Denom())
	if t.quotient.QuoRem(&t.denominator, &t.below, &t.rest); t.rest.Sign() != 0 {
		missing := new(big.Int).GCD(nil, nil, &t.denominator, &t.below)
		missing.Quo(&t.below, missing)
		t.numerator.Mul(&t.numerator, missing)
		t.quotient.Quo(t.denominator.Mul(&t.denominator, missing), &t.below)
	}
	t.numerator.Add(&t.numerator, t.rest.Mul(&t.above, &t.quotient))
	return max(t.numerator.BitLen(), t.denominator.BitLen()) <= MaxRationalBits
}

func (t *tally) total() *big.Rat {
	switch {
	case t.first[0] == nil:
		return new(big.Rat)
	case t.fraction != nil:
		return new(big.Rat).SetFrac(&t.numerator, &t.denominator)
	}
	return ratProduct(t.first[0], t.first[1])
}

// ratProduct returns x·y, which may be one of them.
func ratProduct(x, y *big.Rat) *big.Rat {
	isOne := func(r *big.Rat) bool { return r.IsInt() && r.Sign() > 0 && r.Num().BitLen() == 1 }
	switch {
	case isOne(x):
		return y
	case isOne(y):
		return x
	}
	return new(big.Rat).Mul(x, y)
}
