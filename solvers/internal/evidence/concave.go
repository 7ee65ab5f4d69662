package evidence

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// concave reports whether f has a concave kink, such as that of a minimum or of −|x|, within about
// reach of x. There, cuts are not lower bounds, and a bundle can close off a way down: (0, −1) looks
// like a sharp minimiser of |x₁ − 1|/4 + |x₂ − 2|x₁| + 1|, and is none.
//
// It walks around x on two circles, and looks for a slope along the way that drops. A circle crosses
// each kink through x twice. The more pieces meet at x, the shorter the strides, so that few cross
// a convex kink as well, which could hide a concave one.
func (c checker) concave(x bigmath.Vector, reach *big.Float, pieces int) (bool, error) {
	radius := bigmath.Ldexp(reach, 2)
	small := max(run.Bits(c.length, reach), leastSmallBits)
	p := c.run.Prec(run.Bits(bigmath.Max(coarse.Norm(x), c.length), reach))
	strides, circles := 12+4*pieces, 2
	if len(x) == 1 {
		strides, circles = 2, 1
	}
	for circle := range circles {
		var samples []sample
		steepest := new(big.Float)
		for k := range strides {
			s, err := c.sample(x, coarse.Scale(radius, onCircle(len(x), circle, (float64(k)+0.3)/float64(strides))), p)
			if err != nil {
				return false, err
			}
			if s.gradient != nil {
				samples, steepest = append(samples, s), bigmath.Max(steepest, coarse.Norm(s.gradient))
			}
		}
		least := coarse.Mul(steepest, bigmath.Exp2(-min(small/2, 40)))
		for k, from := range samples {
			if found, err := c.drops(x, from, samples[(k+1)%len(samples)], least, p); found || err != nil {
				return found, err
			}
		}
	}
	return false, nil
}

// A sample is the gradient at an offset from a point, or nil if there is none.
type sample struct{ offset, gradient bigmath.Vector }

func (c checker) sample(x, offset bigmath.Vector, p bigmath.Prec) (sample, error) {
	model, err := c.run.Taylor(p.AddVec(x, offset), 1, p)
	if run.NoDerivatives(err) {
		return sample{}, nil
	}
	if err != nil {
		return sample{}, err
	}
	return sample{offset, model.Gradient()}, nil
}

// drops reports whether the slope between two samples drops by more than least, and at once. It
// halves the stride again and again: the drop at a kink stays, and that of a smooth bend halves too.
func (c checker) drops(x bigmath.Vector, from, to sample, least *big.Float, p bigmath.Prec) (bool, error) {
	const halvings, keptBits = 16, 6
	way := coarse.SubVec(to.offset, from.offset)
	length := coarse.Norm(way)
	drop := func(a, b sample) *big.Float { return coarse.Dot(p.SubVec(a.gradient, b.gradient), way) }
	least = bigmath.Max(coarse.Mul(least, length), bigmath.Ldexp(drop(from, to), -keptBits))
	for range halvings {
		if !less(least, drop(from, to)) {
			return false, nil
		}
		middle, err := c.sample(x, coarse.Scale(big.NewFloat(0.5), coarse.AddVec(from.offset, to.offset)), p)
		switch {
		case middle.gradient == nil:
			return err == nil, err
		case less(drop(from, middle), drop(middle, to)):
			from = middle
		default:
			to = middle
		}
	}
	return true, nil
}

// onCircle returns the point at a share of the way around one of a fixed sequence of unit circles.
func onCircle(n, circle int, share float64) bigmath.Vector {
	sin, cos := math.Sincos(2 * math.Pi * share)
	short := func(t float64) *big.Float { return bigmath.Int(int(math.Round(t * 4096))) } // the same on every machine
	first, second := run.Direction(n, 1+2*circle), run.Direction(n, 2+2*circle)
	if n > 1 {
		second = coarse.AddScaled(second, bigmath.Neg(coarse.Dot(first, second)), first)
		second = coarse.Scale(coarse.Quo(bigmath.Int(1), coarse.Norm(second)), second)
	}
	point := coarse.Combine(bigmath.Vector{short(cos), short(sin)}, []bigmath.Vector{first, second})
	return coarse.Scale(coarse.Quo(bigmath.Int(1), coarse.Norm(point)), point)
}
