package bigmath

import (
	"math/big"
	"sync"
)

// A fraction is an exact quotient of two integers.
type fraction struct{ numerator, denominator *big.Float }

// stirlingCache holds the coefficients of Stirling's series computed so far, and what the next one starts from.
var stirlingCache struct {
	sync.Mutex
	coefficients []fraction
	column       []*big.Int
}

// stirlingCoefficients returns B_2m/(2m·(2m − 1)) for m = 1..n, where B are the Bernoulli numbers. That is
// ±T_m/((2m − 1)·4^m·(4^m − 1)) with the tangent number T_m = T(m, m) of Knuth and Buckholtz's recurrence
//
//	T(m, 1) = (m − 1)!,    T(m, k) = (m − k)·T(m − 1, k) + (m − k + 2)·T(m, k − 1).
func stirlingCoefficients(n int) []fraction {
	c := &stirlingCache
	c.Lock()
	defer c.Unlock()
	var factor, product big.Int
	for m := len(c.coefficients) + 1; m <= n; m++ {
		c.column = append(c.column, big.NewInt(1))
		for i, t := range c.column { // k = i + 1
			if m > 1 {
				t.Set(product.Mul(t, factor.SetInt64(int64(m-i-1))))
			}
			if i > 0 {
				t.Add(t, product.Mul(c.column[i-1], factor.SetInt64(int64(m-i+1))))
			}
		}
		odd := new(big.Int).Lsh(big.NewInt(1), uint(2*m))
		odd.Mul(odd.Sub(odd, big.NewInt(1)), big.NewInt(int64((2*m-1)*(m%2*2-1))))
		r := new(big.Rat).SetFrac(c.column[m-1], odd) // in lowest terms the denominator is short
		c.coefficients = append(c.coefficients,
			fraction{Ldexp(new(big.Float).SetInt(r.Num()), -2*m), new(big.Float).SetInt(r.Denom())})
	}
	return c.coefficients[:n]
}
