package graph

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// A polynomial holds the Taylor coefficients of a function of y in [−1, 1] at y = 0. The last one holds that
// coefficient at every y, so by Lagrange's remainder the polynomial encloses the function and each derivative.
type polynomial []interval.Interval

// mostDegree bounds that of a polynomial.
const mostDegree = 256

// binomials returns C(k + i, k) for each i, for each k.
var binomials = func() (rows []func() []interval.Interval) {
	for k := range mostDegree + 1 {
		rows = append(rows, sync.OnceValue(func() (row []interval.Interval) {
			for i, c := 0, big.NewInt(1); k+i <= mostDegree; i++ {
				row = append(row, interval.Point(new(big.Float).SetInt(c)))
				c.Quo(c.Mul(c, big.NewInt(int64(k+i+1))), big.NewInt(int64(i+1)))
			}
			return row
		}))
	}
	return rows
}()

// newPolynomial returns that of a function of s = centre + radius·y, from its series at the centre and all over.
func newPolynomial(at, over Range, degree int, radius interval.Interval, p interval.Prec) polynomial {
	return polynomial(append(at.Along()[:degree], over.Along()[degree])).scaled(radius, p)
}

func (a polynomial) scaled(factor interval.Interval, p interval.Prec) polynomial {
	b, power := make(polynomial, len(a)), interval.Int(1)
	for k := range a {
		b[k], power = p.Mul(a[k], power), p.Mul(power, factor)
	}
	return b
}

var (
	wholeRange, halfRange = interval.New(negativeUnit, unit), interval.New(new(big.Float), unit)

	// powerRanges returns the ranges of C(k + i, k)·y^i, for each k.
	powerRanges = num.Map(binomials, func(row func() []interval.Interval) func() []interval.Interval {
		return sync.OnceValue(func() []interval.Interval {
			return num.Build(len(row()), func(i int) interval.Interval {
				if i == 0 {
					return row()[0]
				}
				return interval.Prec(mostDegree).Mul(row()[i], []interval.Interval{halfRange, wholeRange}[i%2])
			})
		})
	})
)

// over encloses Taylor coefficient k at every y. For k = 0 that is the range of the function.
func (a polynomial) over(k int, p interval.Prec) interval.Interval {
	if k >= len(a) {
		return realLine
	}
	return p.Dot(a[k:], powerRanges[k]()[:len(a)-k])
}

// values encloses the function all over. A monotone one lies between its ends, which is far narrower next to a peak.
func (a polynomial) values(p interval.Prec) interval.Interval {
	if a.over(1, p).Sign() != 0 {
		return interval.Hull(a.end(-1, p), a.end(1, p))
	}
	return a.over(0, p)
}

// end encloses the function at y = ±1.
func (a polynomial) end(side int, p interval.Prec) interval.Interval {
	signs := []interval.Interval{interval.Int(1), interval.Int(side)}
	return p.Dot(a, num.Build(len(a), func(k int) interval.Interval { return signs[k%2] }))
}

func (a polynomial) derivative(p interval.Prec) polynomial {
	return num.Build(len(a)-1, func(k int) interval.Interval { return p.Mul(a[k+1], binomials[1]()[k]) })
}

// halves returns the polynomials of [−1, 0] and of [0, 1].
func (a polynomial) halves(p interval.Prec) (left, right polynomial) {
	a = a.scaled(interval.Point(bigmath.Pow2(-1)), p)
	var terms, weights []interval.Interval
	for k := range a {
		var sums [2]interval.Interval // of C(k + i, k)·a[k + i], over the even and the odd i
		for parity := range sums {
			terms, weights = terms[:0], weights[:0]
			for i := parity; k+i < len(a); i += 2 {
				terms, weights = append(terms, a[k+i]), append(weights, binomials[k]()[i])
			}
			sums[parity] = p.Dot(terms, weights)
		}
		left, right = append(left, p.Sub(sums[0], sums[1])), append(right, p.Add(sums[0], sums[1]))
	}
	return left, right
}

// size returns log₂ of the largest number in x.
func size(x interval.Interval) float64 {
	low, high := x.Ends()
	return max(bigmath.Log2(low), bigmath.Log2(high))
}

// swing returns log₂ of the largest coefficient between the first and the last, and of the largest width of any.
func (a polynomial) swing() (swing, blur float64) {
	swing, blur = math.Inf(-1), size(a[len(a)-1])
	for k, x := range a[:len(a)-1] {
		if blur = max(blur, bigmath.Log2(x.Width())); k > 0 {
			swing = max(swing, size(x))
		}
	}
	return swing, blur
}

// shortened returns the polynomial without the top terms that are negligible.
func (a polynomial) shortened(p interval.Prec) polynomial {
	const leastDegree, negligibleBits = 3, 56
	swing, _ := a.swing()
	degree := len(a) - 1
	for degree > leastDegree && max(size(a[degree]), size(a[degree-1])) < swing-negligibleBits {
		degree--
	}
	return append(slices.Clip(a[:degree]), a.over(degree, p))
}

// root guesses the zero of a function that falls.
func (a polynomial) root() float64 {
	scale := slices.Max(num.Map(a, size))
	if math.IsInf(scale, 0) {
		return 0
	}
	c := num.Map(a, func(x interval.Interval) float64 {
		value, _ := bigmath.Ldexp(x.Mid(), -int(scale)).Float64()
		return value
	})
	y := 0.0
	for step := 0.5; step > 0x1p-53; step /= 2 {
		value := 0.0
		for _, coefficient := range slices.Backward(c) {
			value = float64(value*y) + coefficient // not fused, so that every processor gives the same bits
		}
		if value == 0 {
			break
		}
		y += math.Copysign(step, value)
	}
	return y
}
