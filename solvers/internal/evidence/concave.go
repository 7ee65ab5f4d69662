package evidence

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers/internal/bundle"
)

// concave reports whether f has a concave kink, such as that of a minimum or of −|x|, within about
// reach of x. There, cuts are not lower bounds, and a bundle can close off a way down: (0, −1) looks
// like a sharp minimiser of |x₁ − 1|/4 + |x₂ − 2|x₁| + 1|, and is none.
//
// It walks around x on two circles, and looks for a slope along the way that drops. A circle crosses
// each kink through x twice. The more pieces meet at x, the shorter the strides, so that few cross
// a convex kink as well, which could hide a concave one.
func (c checker) concave(x bigmath.Vector, reach *big.Float, active int) (bool, error) {
	const mostDropBits = 40 // a drop of 1e-12 of the slope counts, however small the reach
	around := c.run.Around(x, 1, c.run.Prec(num.Bits(bigmath.Max(coarse.Norm(x), c.length), reach)))
	small := max(num.Bits(c.length, reach), bundle.SmallBits)
	strides, circles := 12+4*active, 2
	if len(x) == 1 {
		strides, circles = 2, 1
	}
	for circle := range circles {
		samples, err := num.Collect(strides, func(k int) (sample, error) {
			const offAxis = 0.3 // of a stride, to keep the samples off the axes of the circle
			direction := onCircle(len(x), circle, (float64(k)+offAxis)/float64(strides))
			return newSample(around, coarse.Scale(bigmath.Ldexp(reach, 2), direction))
		})
		if err != nil {
			return false, err
		}
		samples = slices.DeleteFunc(samples, func(s sample) bool { return s.gradient == nil })
		steepest := num.Largest(samples, func(s sample) *big.Float { return coarse.Norm(s.gradient) })
		least := coarse.Mul(steepest, bigmath.Exp2(-min(small/2, mostDropBits)))
		for k, from := range samples {
			if found, err := drops(around, from, samples[(k+1)%len(samples)], least); found || err != nil {
				return found, err
			}
		}
	}
	return false, nil
}

// A sample is the gradient at an offset from a point, or nil if there is none.
type sample struct{ offset, gradient bigmath.Vector }

func newSample(around pieces.Sampler, offset bigmath.Vector) (sample, error) {
	cut, err := around.At(bigmath.Int(1), offset)
	if cut.Model == nil {
		return sample{}, err
	}
	return sample{offset, cut.Gradient()}, nil
}

// drops reports whether the slope between two samples drops by more than least, and at once. It
// halves the stride again and again: the drop at a kink stays, and that of a smooth bend halves too.
func drops(around pieces.Sampler, from, to sample, least *big.Float) (bool, error) {
	const halvings, keptBits = 16, 6 // a smooth bend keeps 2^−16 of its drop, and a kink has to keep 2^−6
	way := coarse.SubVec(to.offset, from.offset)
	length := coarse.Norm(way)
	drop := func(a, b sample) *big.Float { return coarse.Dot(around.Prec.SubVec(a.gradient, b.gradient), way) }
	least = bigmath.Max(coarse.Mul(least, length), bigmath.Ldexp(drop(from, to), -keptBits))
	for range halvings {
		if !num.Less(least, drop(from, to)) {
			return false, nil
		}
		middle, err := newSample(around, coarse.Scale(big.NewFloat(0.5), coarse.AddVec(from.offset, to.offset)))
		switch {
		case middle.gradient == nil:
			return err == nil, err
		case num.Less(drop(from, middle), drop(middle, to)):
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
	first, second := pieces.Direction(n, 1+2*circle), pieces.Direction(n, 2+2*circle)
	if n > 1 {
		second = pieces.Unit(coarse.AddScaled(second, bigmath.Neg(coarse.Dot(first, second)), first))
	}
	return pieces.Unit(coarse.Combine(bigmath.Vector{short(cos), short(sin)}, []bigmath.Vector{first, second}))
}
