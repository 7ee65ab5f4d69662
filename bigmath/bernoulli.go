package bigmath

import (
	"math"
	"math/big"
	"sync"
)

// A fraction is an exact quotient of two integers.
type fraction struct{ numerator, denominator *big.Float }

// bernoulliCache holds the Bernoulli numbers B_2, B_4 and so on that have been computed so far.
var bernoulliCache struct {
	sync.Mutex
	numbers []fraction
}

// bernoulli returns B_2m for m = 1..n.
func bernoulli(n int) []fraction {
	const ahead = 64 // numbers, which share the cost of starting
	c := &bernoulliCache
	c.Lock()
	defer c.Unlock()
	if len(c.numbers) < n {
		c.numbers = append(c.numbers, bernoulliRange(len(c.numbers)+1, n+ahead)...)
	}
	return c.numbers[:n]
}

// bernoulliRange returns B_2m for m = first..last. The denominator is known, so the numerator is the integer nearest to
// a multiple of
//
//	|B_2m| = 2·(2m)!/(2π)^2m · Σ k^-2m over k ≥ 1.
//
// It goes from the last to the first, since then the factor and each power follow from one product.
func bernoulliRange(first, last int) []fraction {
	numbers, spare, terms := make([]fraction, last-first+1), 0, 0
	size := func(m int) float64 { // log₂ of the factor
		log, _ := math.Lgamma(float64(2*m + 1))
		return 1 + log/math.Ln2 - float64(2*m)*math.Log2(2*math.Pi)
	}
	for m := first; m <= last; m++ {
		d := bernoulliDenominator(m)
		numbers[m-first].denominator, spare = d, max(spare, exponent(d))
		// The terms after K add up to less than K^(1−2m), which is to change the numerator by 1/16 at most.
		terms = max(terms, int(math.Exp2((size(m)+Log2(d)+4)/float64(2*m-1)))+1)
	}
	// precision is that of a power of 2^e in B_2m. The floor serves the powers that matter more as m falls.
	precision := func(m int, e float64) Prec { return Prec(spare).working().working().plus(int(size(m) + e)) }
	power := func(p Prec, x *big.Float) *big.Float {
		y, _ := p.powUint(x, uint64(2*last), CheckRange) // maxGammaPrec keeps it in range
		return y
	}
	p := precision(last, 0)
	turn := Ldexp(p.pi(), 1)
	factor := p.Quo(new(big.Float).SetInt(new(big.Int).MulRange(1, int64(2*last))), Ldexp(power(p, turn), -1))
	turnSquared := p.Mul(turn, turn)
	powers := build(terms, func(i int) *big.Float {
		w := precision(last, -float64(2*last)*math.Log2(float64(i+1)))
		return w.Quo(one, power(w, Int(i+1)))
	})
	for m := last; m >= first; m-- {
		p = precision(m, 0)
		b := &numbers[m-first]
		b.numerator = nearestInteger(p.Mul(p.Mul(factor, p.total(powers)), p.Mul(b.denominator, Int(m%2*2-1))))
		factor = p.Quo(p.Mul(factor, turnSquared), Int(2*m*(2*m-1)))
		for i, x := range powers {
			powers[i] = precision(m, float64(exponent(x))).Mul(x, Int((i+1)*(i+1)))
		}
	}
	return numbers
}

// bernoulliDenominator returns that of B_2m: by von Staudt and Clausen, the product of the primes q for which q − 1
// divides 2m.
func bernoulliDenominator(m int) *big.Float {
	product := big.NewInt(2)
	for d := 1; d <= m; d++ {
		if m%d != 0 {
			continue
		}
		if q := big.NewInt(int64(2*d + 1)); q.ProbablyPrime(0) { // which is certain below 2^64
			product.Mul(product, q)
		}
	}
	return new(big.Float).SetInt(product)
}
