package bigmath

import (
	"math"
	"math/big"
)

// Erf returns the error function, 2/√π times the integral of exp(−t²) from 0 to x.
func (p Prec) Erf(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	return checked(p.Round(p.working().erf(x)))
}

// Erfc returns 1 − erf x. Above about 9645 it underflows, with [ErrRange].
func (p Prec) Erfc(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := CheckRange(x); err != nil {
		return nil, err
	}
	switch w := p.working(); {
	case x.Sign() <= 0:
		return p.Sub(one, w.erf(x)), nil
	case tailBits(x) <= float64(w):
		return p.Sub(one, w.plus(int(tailBits(x))+exponent(x)).erf(x)), nil
	case p.Mul(x, x).Cmp(Ldexp(expLimit, 1)) > 0:
		return nil, errUnderflow
	default:
		return checked(p.Round(w.erfcTail(x)))
	}
}

// tailBits returns −log₂ exp(−x²). The error function is ±1 to that many bits.
func tailBits(x *big.Float) float64 { return math.Exp2(2*Log2(x)) / math.Ln2 }

// erf sums a series of positive terms: erf x = 2x·exp(−x²)/√π · Σ (2x²)^k/(3·5···(2k+1)).
func (p Prec) erf(x *big.Float) *big.Float {
	if x.Sign() == 0 || tailBits(x) > float64(p) {
		return Int(x.Sign())
	}
	w := p.plus(2 * exponent(x)) // for the integer part of x²
	square := w.Mul(x, x)
	sum := w.hypergeometric(Ldexp(square, 1), func(k int) (int, int) { return 1, 2*k + 1 })
	return p.Quo(w.Mul(Ldexp(x, 1), sum), w.Mul(w.exp(square), w.Root(w.pi())))
}

// erfcTail sums the asymptotic series erfc x = exp(−x²)/(x·√π) · Σ 1·3···(2k−1)/(−2x²)^k. Its error is below the first
// term left out, and its least term is about √2·exp(−x²), so it serves where tailBits is above p.
func (p Prec) erfcTail(x *big.Float) *big.Float {
	const slack = 4 // keeps the last term that matters above the least one
	square := p.plus(2*exponent(x)).Mul(x, x)
	sum := (p - slack).hypergeometric(p.Quo(minusOne, Ldexp(square, 1)), func(k int) (int, int) { return 2*k - 1, 1 })
	return p.Quo(sum, p.Mul(p.Mul(x, p.exp(square)), p.Root(p.pi())))
}

// hypergeometric returns Σ r(1)···r(k)·z^k over k ≥ 0, up to the first term that is 2^-p of the largest. The positive
// fractions r(k) are short, so with the powers up to z^m at hand only one step in m of Horner's rule is long.
func (p Prec) hypergeometric(z *big.Float, ratio func(k int) (numerator, denominator int)) *big.Float {
	n, step := 0, Log2(z)
	for size := 0.0; size > -float64(p); { // of a term, beside the largest so far
		n++
		numerator, denominator := ratio(n)
		size = min(0, size+step+math.Log2(float64(numerator)/float64(denominator)))
	}
	m := int(math.Sqrt(float64(n)))
	powers := Vector{one, z}
	for k := 2; k <= m; k++ {
		powers = append(powers, p.Mul(powers[k/2], powers[k-k/2]))
	}
	sum, below := zero, one // a fraction, which saves most divisions
	for k := n - 1; k >= 0; k-- {
		numerator, denominator := ratio(k + 1)
		if k%m == m-1 || below.MinPrec() > hypergeometricBits {
			sum, below = p.Quo(sum, below), one
		}
		if k%m == m-1 {
			sum = p.Mul(sum, powers[m])
		}
		below = p.Mul(below, Int(denominator))
		sum = p.Dot(Vector{below, Int(numerator)}, Vector{powers[k%m], sum})
	}
	return p.Quo(sum, below)
}

// hypergeometricBits is the length at which a denominator starts to cost more in products than its division does.
const hypergeometricBits = 128
