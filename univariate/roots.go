package univariate

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// roots returns the roots in (−1, 1), in rising order. A multiple root appears once.
//
// Between the roots of its derivative a polynomial is monotone, so each such interval brackets at
// most one root. A multiple root is a simple root of some derivative, where it is found to full
// precision, and is recognised here by a value within the noise.
func (c polynomial) roots(p bigmath.Prec) bigmath.Vector {
	if c.rootless() {
		return nil
	}
	slope := c.derivative()
	knots := slices.Concat(bigmath.Vector{bigmath.Int(-1)}, slope.roots(p), bigmath.Vector{bigmath.Int(1)})
	var found bigmath.Vector
	before := c.sign(knots[0], p)
	for i := 1; i < len(knots); i++ {
		sign := c.sign(knots[i], p)
		if before*sign < 0 {
			found = append(found, c.refine(slope, knots[i-1], knots[i], before, p))
		}
		if sign == 0 && i < len(knots)-1 {
			found = append(found, knots[i])
		}
		before = sign
	}
	return found
}

// sign returns the sign at u, or 0 if the value is within the noise at precision p.
func (c polynomial) sign(u *big.Float, p bigmath.Prec) int {
	value, _ := c.resolve(u, min(p, coarse), p)
	if value == nil {
		return 0
	}
	return value.Sign()
}

// resolve evaluates at u, doubling the precision from w until the value stands above the noise. It
// returns the value and that precision, or nil if p is not enough.
func (c polynomial) resolve(u *big.Float, w, p bigmath.Prec) (*big.Float, bigmath.Prec) {
	for ; ; w = min(2*w, p) {
		if value := c.at(u, w); bigmath.Abs(value).Cmp(c.noise(w)) > 0 {
			return value, w
		}
		if w == p {
			return nil, p
		}
	}
}

// patience is how many slowly shrinking steps suggest a root that is nearly multiple.
const patience = 6

// towardEnd bisects the exponent of the distance to an end of the first bracket, if the present
// bracket lies close to one, and otherwise returns nil. A nearly multiple root is next to a root of
// the derivative, and Newton's method gains only a bit or so per step on the way there.
func towardEnd(ends [2]*big.Float, low, high *big.Float, p bigmath.Prec) *big.Float {
	end, near, far := ends[0], p.Sub(low, ends[0]), p.Sub(high, ends[0])
	if other := p.Sub(low, ends[1]); bigmath.Abs(other).Cmp(far) < 0 {
		end, near, far = ends[1], p.Sub(high, ends[1]), other
	}
	nearBits, farBits := max(bigmath.Log2(near), -float64(p)), bigmath.Log2(far)
	if farBits-nearBits < 4 {
		return nil
	}
	return p.Add(end, bigmath.Ldexp(far, int(nearBits-farBits)/2))
}

// refine finds the root between low, where the sign is lowSign, and high. It takes Newton steps
// while they stay in the bracket and shrink, and bisects otherwise. The precision doubles whenever
// the value is lost in the noise.
func (c polynomial) refine(slope polynomial, low, high *big.Float, lowSign int, p bigmath.Prec) *big.Float {
	u, w := new(big.Float), min(p, 2*coarse)
	if low.Sign() >= 0 || high.Sign() <= 0 {
		u = bigmath.Ldexp(p.Add(low, high), -1)
	}
	last, beforeLast := bigmath.Int(4), bigmath.Int(4)
	ends, crawled := [2]*big.Float{low, high}, 0
	for range 3*int(p) + 64 { // the step halves at least every other time
		var value *big.Float
		if value, w = c.resolve(u, w, p); value == nil {
			break
		}
		if value.Sign() == lowSign {
			low = u
		} else {
			high = u
		}
		next := bigmath.Ldexp(p.Add(low, high), -1)
		if d := slope.at(u, w); d.Sign() != 0 {
			// Only the bits of the value that stand above the noise matter.
			useful := min(w, coarse+bigmath.Prec(value.MantExp(nil)-c.noise(w).MantExp(nil)))
			step := useful.Quo(value, d)
			newton, halfBefore := min(p, w+coarse).Sub(u, step), bigmath.Ldexp(beforeLast, -1)
			if newton.Cmp(low) >= 0 && newton.Cmp(high) <= 0 && num.Less(bigmath.Abs(step), halfBefore) {
				next = newton
			}
		}
		if crawled++; bigmath.Ldexp(num.Gap(next, u), 2).Cmp(last) < 0 {
			crawled = 0
		}
		if crawled > patience {
			next = cmp.Or(towardEnd(ends, low, high, p), next)
		}
		if next.Cmp(u) == 0 {
			if w == p {
				break
			}
			w = min(2*w, p)
			continue
		}
		last, beforeLast, u = num.Gap(next, u), last, next
	}
	return u
}
