package bigmath

import "math/big"

// ratioSeries is Σ t(k)·a(k) over k ≥ 1, where t(0) = 1 and t(k) = t(k−1)·numerator(k)/denominator(k).
type ratioSeries struct {
	numerator, denominator func(k int) *big.Float
	weight                 func(k int) *big.Float // a(k); nil stands for 1
}

// split sums the terms from ≤ k < to by binary splitting. Their sum is t(from−1)·sum/denominator,
// and t(to−1) = t(from−1)·numerator/denominator. Products stay exact, and short, until they
// outgrow p. The numerator is left out for the last terms, where nothing needs it.
func (s ratioSeries) split(p Prec, from, to int, last bool) (sum, numerator, denominator *big.Float) {
	if to-from == 1 {
		numerator = s.numerator(from)
		if sum = numerator; s.weight != nil {
			sum = p.Mul(sum, s.weight(from))
		}
		return sum, numerator, s.denominator(from)
	}
	middle := (from + to) / 2
	leftSum, leftNumerator, leftDenominator := s.split(p, from, middle, false)
	rightSum, rightNumerator, rightDenominator := s.split(p, middle, to, last)
	if !last {
		numerator = p.Mul(leftNumerator, rightNumerator)
	}
	sum = p.Add(p.Mul(leftSum, rightDenominator), p.Mul(leftNumerator, rightSum))
	return sum, numerator, p.Mul(leftDenominator, rightDenominator)
}
