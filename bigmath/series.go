package bigmath

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

var (
	one      = Int(1)
	minusOne = Int(-1)
	two      = Int(2)
)

// seriesLength returns the number n of terms of Σ x^k/(d(1)···d(k)) that matter at precision p,
// for |x| ≤ 1.
func (p Prec) seriesLength(x *big.Float, d func(k int) int64) int {
	n, step := 0, float64(-exponent(x))
	for size := 0.0; size < float64(p); {
		n++
		size += step + float64(math.Ilogb(float64(d(n))))
	}
	return n
}

// factorialSeries returns Σ x^k/(d(1)···d(k)) over k ≥ 0, for 0 < |x| ≤ 1/2.
//
// It is rectangular splitting (Paterson and Stockmeyer; Smith): with the powers up to x^m at hand,
// a block of m terms is a dot product with short integers, and Horner's rule in x^m joins the
// blocks. That takes about 2√n long products for n terms. The sum is carried as a fraction, so
// there is one division, and each block has only the precision that it contributes.
func (p Prec) factorialSeries(x *big.Float, d func(k int) int64) *big.Float {
	n := p.seriesLength(x, d)
	m := int(math.Ceil(math.Sqrt(float64(n))))
	powers := p.powers(x, m)
	coefficients := make(Vector, m)
	numerator, denominator := new(big.Float), one
	for first := (n - 1) / m * m; first >= 0; first -= m {
		w := p.less(-first * exponent(x))
		product := one
		for j := m - 1; j >= 0; j-- {
			product = w.Mul(product, fromInt64(d(first+j+1)))
			coefficients[j] = product
		}
		block := w.Dot(coefficients, powers[:m])
		numerator = w.Dot(Vector{block, numerator}, Vector{denominator, powers[m]})
		denominator = w.Mul(denominator, product)
	}
	return p.Quo(numerator, denominator)
}

func fromInt64(i int64) *big.Float { return kernel.Int(i, 0) }

// powers returns 1, x, ..., x^m for |x| < 1, each to an absolute accuracy of about 2^-p.
func (p Prec) powers(x *big.Float, m int) Vector {
	powers := make(Vector, m+1)
	powers[0], powers[1] = one, x
	for k := 2; k <= m; k++ {
		powers[k] = p.less(-k*exponent(x)).Mul(powers[k/2], powers[k-k/2])
	}
	return powers
}

// harmonicTerms is the number of terms to which Log and Atan reduce their series. Each finds its
// value to 1/harmonicTerms of the precision first, and sums a series for the rest.
const harmonicTerms = 8

// harmonicNumerators[k] is L/(k+1), where L is the least common multiple of 1..22. The series
// need half of them at most.
var harmonicNumerators = build(22, func(k int) *big.Float { return Int(232792560 / (k + 1)) })

// harmonicSeries returns Σ x^k/(stride·k + 1) over k ≥ 0, for |x| < 2^(−stride·p/harmonicTerms).
func (p Prec) harmonicSeries(x *big.Float, stride int) *big.Float {
	if x.Sign() == 0 {
		return one
	}
	step := -exponent(x)
	sum := new(big.Float)
	for k := int(p) / step; k >= 0; k-- {
		sum = p.less(k*step).AddDot(harmonicNumerators[stride*k], Vector{sum}, Vector{x})
	}
	return p.Quo(sum, harmonicNumerators[0])
}

// isSmall reports whether x needs no reduction before a harmonic series.
func (p Prec) isSmall(x *big.Float) bool {
	return x.Sign() == 0 || -exponent(x) > int(p)/harmonicTerms
}

// guessBits is the precision up to which float64 functions give the first guess of Log and Atan.
const guessBits = 44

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
