package bigmath

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
)

// maxGammaPrec limits the gamma function, whose time grows almost with the cube of the precision, and whose Bernoulli
// numbers take 130 MB by then. It is a little above 30,000 digits.
const maxGammaPrec Prec = 100_000

var errGammaPrec = fmt.Errorf("%w: the gamma function is limited to 30,000 digits", ErrRange)

// Gamma returns Γ(x), or [ErrDomain] at the poles 0, −1, −2 and so on. Like Lgamma and LgammaSeries it gives
// [ErrRange] above a precision of about 30,000 digits.
func (p Prec) Gamma(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := p.checkGamma(x); err != nil {
		return nil, err
	}
	log, _ := p.working().plus(bits.Len(maxExponent)).logGamma(x) // its integer part takes bits away from its fraction
	y, err := p.expInRange(log)
	if err == nil && x.Sign() < 0 && isOdd(nearestInteger(x)) == (offWhole(x).Sign() > 0) { // sin πx < 0
		y.Neg(y)
	}
	return y, err
}

// Lgamma returns log|Γ(x)|, or [ErrDomain] at a pole.
func (p Prec) Lgamma(x *big.Float) (*big.Float, error) {
	p = p.orThatOf(x)
	if err := p.checkGamma(x); err != nil {
		return nil, err
	}
	w := p.working()
	for _, root := range []*big.Float{one, Int(2)} {
		if d := w.Sub(x, root); d.Sign() == 0 {
			return p.fresh(), nil
		} else if exponent(d) < -int(w) {
			slopes, _ := w.logGammaSlopes(root, 1)
			return checked(p.Mul(d, slopes[0]))
		}
	}
	return checked(p.uncancelled(func(w Prec) (Vector, []int) {
		y, size := w.logGamma(x)
		return Vector{y}, []int{size}
	})[0])
}

func (p Prec) checkGamma(x *big.Float) error {
	switch {
	case x.Sign() <= 0 && x.IsInt():
		return fmt.Errorf("a pole of the gamma function is %w", ErrDomain)
	case p > maxGammaPrec:
		return errGammaPrec
	}
	return CheckRange(x)
}

// uncancelled returns some sums, none of them 0, to p bits each. With each sum comes the exponent of its largest term,
// and where they cancel they are taken again with more bits.
func (p Prec) uncancelled(sums func(w Prec) (values Vector, sizes []int)) Vector {
	for spare := 24; ; {
		w, lost := p.working().plus(spare), 0
		values, sizes := sums(w)
		for i, y := range values {
			if lost = max(lost, sizes[i]-exponent(y)); y.Sign() == 0 {
				lost = max(lost, int(w))
			}
		}
		if lost <= spare {
			return p.RoundVec(values)
		}
		spare = max(2*spare, lost+8)
	}
}

// offWhole returns x less the nearest integer, exactly.
func offWhole(x *big.Float) *big.Float { return Prec(x.Prec()).Sub(x, nearestInteger(x)) }

// logGamma returns log|Γ(x)| with an error of about 2^(size − p). It reflects by Γ(x)·Γ(1 − x) = π/sin πx, moves to
// z = x + n by Γ(z) = Γ(x)·x···(z − 1), and there sums Stirling's series
//
//	log Γ(z) = (z − ½)·log z − z + ½·log 2π + z·Σ B_2m/(2m·(2m − 1)·z^2m).
func (p Prec) logGamma(x *big.Float) (y *big.Float, size int) {
	if x.Sign() < 0 {
		sin, _ := p.sinCos(p.Mul(p.pi(), Abs(offWhole(x))))
		log := p.log(p.Quo(p.pi(), sin))
		y, size = p.logGamma(p.Sub(one, x))
		return p.Sub(log, y), max(size, exponent(log))
	}
	n := p.stirlingShift(x, 0)
	z := p.Add(x, Int(n))
	main := p.Mul(p.Sub(z, Pow2(-1)), p.log(z))
	rest := p.log(p.Quo(p.Root(Ldexp(p.pi(), 1)), p.rising(x, n)))
	y = p.AddDot(p.Add(main, rest), Vector{z, z}, Vector{minusOne, p.total(p.stirlingTerms(z, 0))})
	return y, max(exponent(main), exponent(rest))
}

// rising returns x·(x + 1)···(x + n − 1) for x > 0 and an even n. Two factors from opposite ends have the product
// x·(x + n − 1) + j·(n − 1 − j).
func (p Prec) rising(x *big.Float, n int) *big.Float {
	product, outer := one, p.Mul(x, p.Add(x, Int(n-1)))
	for j := range n / 2 {
		product = p.Mul(product, p.Add(outer, fromInt64(int64(j)*int64(n-1-j))))
	}
	return product
}

// stirlingShift returns an even n such that Stirling's series at x + n, and its derivatives up to an order, have terms
// below 2^-p. A quarter of p would do for that; more leaves fewer Bernoulli numbers to be found.
func (p Prec) stirlingShift(x *big.Float, order int) int {
	least := float64(p)/3 + float64(order)/2
	at, _ := x.Float64()
	return 2 * int(math.Ceil(max(0, least-at)/2))
}

// stirlingTerms returns B_2m/(2m·(2m − 1)·z^2m) for m = 1, 2 and so on, as far as the derivatives up to an order feel
// them. The error of each series is below the first term left out, which for derivative k ≥ 2 is about
// (k + 2m − 2)!/((k − 2)!·(2πz)^2m) of the sum.
func (p Prec) stirlingTerms(z *big.Float, order int) Vector {
	var sizes []int
	k, step := float64(max(order, 2)), 2*(Log2(z)+math.Log2(2*math.Pi))
	for m, size := 1.0, 0.0; ; m++ {
		if size += math.Log2((k+2*m-2)*(k+2*m-3)) - step; size < -float64(p) {
			break
		}
		sizes = append(sizes, int(-size))
	}
	numbers, power, ratio := bernoulli(len(sizes)), one, p.Quo(one, p.Mul(z, z))
	return build(len(sizes), func(i int) *big.Float {
		w := p.less(sizes[i])
		power = w.Mul(power, ratio)
		return w.Quo(w.Mul(power, numbers[i].numerator), w.Mul(numbers[i].denominator, Int((2*i+2)*(2*i+1))))
	})
}

// total returns Σ x[i].
func (p Prec) total(x Vector) *big.Float {
	return p.Dot(x, build(len(x), func(int) *big.Float { return one }))
}
