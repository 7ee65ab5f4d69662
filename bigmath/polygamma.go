package bigmath

import (
	"math"
	"math/big"
)

// LgammaSeries returns the Taylor coefficients of log|Γ| at x, of the degrees from 1 to order. The first is the
// digamma function ψ(x), and that of degree k is the polygamma function ψ⁽ᵏ⁻¹⁾(x) over k!. Its errors are those of
// [Prec.Gamma].
func (p Prec) LgammaSeries(x *big.Float, order int) (Vector, error) {
	p = p.orThatOf(x)
	if err := p.checkGamma(x); err != nil || order < 1 {
		return nil, err
	}
	// Coefficient k is about d^-k at a distance d from a pole, and x^(1−k) far from them.
	nearest := x
	if x.Sign() < 0 {
		nearest = offWhole(x)
	}
	switch limit := 2 * maxExponent / order; {
	case exponent(nearest) < -limit:
		return nil, errOverflow
	case exponent(x) > limit:
		return nil, errUnderflow
	}
	slopes := p.uncancelled(func(w Prec) (Vector, []int) { return w.logGammaSlopes(x, order) })
	if err := checkRanges(slopes...); err != nil {
		return nil, err
	}
	return slopes, nil
}

// logGammaSlopes returns those coefficients, each with an error of about 2^(size − p). They are (−1)^k·ζ(k, x)/k, with
// Hurwitz's ζ(k, x) = Σ (x + j)^-k over j ≥ 0, and −ψ(x) in place of ζ(1, x).
func (p Prec) logGammaSlopes(x *big.Float, order int) (slopes Vector, sizes []int) {
	slopes, sizes = p.zetas(x, order)
	for i, zeta := range slopes {
		slopes[i] = p.Quo(zeta, Int((i+1)*(i%2*2-1)))
	}
	return slopes, sizes
}

// zetas returns ζ(k, x) for k = 1..order, with the exponents of their largest terms.
func (p Prec) zetas(x *big.Float, order int) (zetas Vector, sizes []int) {
	if x.Sign() < 0 {
		return p.reflectedZetas(x, order)
	}
	n := p.stirlingShift(x, order)
	z := p.Add(x, Int(n))
	zetas = p.powerSums(build(n, func(j int) *big.Float { return p.Quo(one, p.Add(x, Int(j))) }), order)
	// The derivatives of Stirling's series give, with v_m = B_2m·(k + 2m − 2)!/((2m)!·z^2m),
	//
	//	ζ(k, z) = z^(1−k)·(1/(k − 1) + 1/(2z) + Σ v_m/(k − 1)!),
	//
	// where −log z stands for 1/(k − 1) at k = 1.
	terms, inverse := p.stirlingTerms(z, order), p.Quo(one, z)
	power, factorial, lead := one, one, Neg(p.log(z))
	for k := 1; k <= order; k++ {
		if k > 1 {
			power, factorial, lead = p.Mul(power, inverse), p.Mul(factorial, Int(k-1)), p.Quo(one, Int(k-1))
		}
		for i, term := range terms {
			terms[i] = Prec(term.Prec()).Mul(term, Int(k+2*i))
		}
		tail := p.Mul(power, p.Add(p.Add(lead, Ldexp(inverse, -1)), p.Quo(p.total(terms), factorial)))
		zetas[k-1] = p.Add(zetas[k-1], tail)
		sizes = append(sizes, max(exponent(zetas[k-1]), exponent(tail)))
	}
	return zetas, sizes
}

// reflectedZetas serves x < 0, between poles at the distances a below it and b = 1 − a above it:
//
//	ζ(k, x) = ζ(k, a) + (−1)^k·(ζ(k, b) − ζ(k, 1 − x)).
func (p Prec) reflectedZetas(x *big.Float, order int) (zetas Vector, sizes []int) {
	a := offWhole(x)
	b := p.Sub(one, a)
	if a.Sign() < 0 {
		a, b = p.Add(one, a), Neg(a)
	}
	below, belowSizes := p.zetas(a, order)
	above, aboveSizes := p.zetas(b, order)
	zetas, sizes = p.zetas(p.Sub(one, x), order)
	halfway := Abs(offWhole(x)).Cmp(Pow2(-1)) == 0
	for i := range zetas {
		if odd := i%2 == 0; !odd || !halfway { // otherwise the first two cancel exactly
			sign := Int(i%2*2 - 1)
			zetas[i] = p.AddDot(below[i], Vector{sign, Neg(sign)}, Vector{above[i], zetas[i]})
			sizes[i] = max(sizes[i], belowSizes[i], aboveSizes[i])
		}
	}
	return zetas, sizes
}

// powerSums returns Σ x[j]^k for k = 1..order. Each is a dot product of two among about 2√order lists of powers.
func (p Prec) powerSums(x Vector, order int) Vector {
	times := func(a, b Vector) Vector { return build(len(a), func(j int) *big.Float { return p.Mul(a[j], b[j]) }) }
	m, small := int(math.Sqrt(float64(order))), []Vector{x}
	for len(small) < m {
		small = append(small, times(small[len(small)-1], x))
	}
	large := build(len(x), func(int) *big.Float { return one })
	return build(order, func(i int) *big.Float {
		if i > 0 && i%m == 0 {
			large = times(large, small[m-1])
		}
		return p.Dot(large, small[i%m])
	})
}
