package agree

import (
	"fmt"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify/internal/decimal"
)

// A ball holds a true value. Its radius is positive.
type ball struct{ mid, radius *big.Float }

// enclose returns the ball around fine that reaches twice as far as rough, and further by doubt.
func enclose(rough, fine, doubt *big.Float) ball {
	return ball{fine, coarse.Add(bigmath.Ldexp(num.Gap(rough, fine), 1), doubt)}
}

func encloseAll(rough, fine bigmath.Vector, doubt *big.Float) []ball {
	return num.Build(len(fine), func(i int) ball { return enclose(rough[i], fine[i], doubt) })
}

func (b ball) holdsZero() bool { return bigmath.Abs(b.mid).Cmp(b.radius) <= 0 }

// known returns about how many significant digits the ball fixes.
func (b ball) known() float64 { return bigmath.Log10(b.mid) - bigmath.Log10(b.radius) }

// ends returns two numbers just outside the ball, and the decimal digits at which they stay outside.
func (b ball) ends(digits int) (low, high *big.Float, places int) {
	const mostPlaces = 2000 // past the digits wanted; a smaller radius is widened to this
	known := min(b.known(), float64(digits+mostPlaces))
	radius := coarse.Mul(bigmath.Abs(b.mid), num.Pow10(0.05-known))
	places = int(max(known, 0)) + 5
	p := bigmath.Digits(places + 5)
	return p.Sub(b.mid, radius), p.Add(b.mid, radius), places
}

// round returns the digits to which all of a ball without 0 rounds, if there are any.
func (b ball) round(digits int) (string, bool) {
	low, high, places := b.ends(digits)
	rounded := func(x *big.Float) decimal.Number {
		exact, _ := decimal.Parse(bigmath.Format(x, places)) // Format writes nothing else
		return exact.Round(digits)
	}
	result := rounded(low)
	return result.String(), result == rounded(high)
}

// float64Digits tell any two float64 apart.
const float64Digits = 17

// nearestFloat64 returns the float64 to which all of the ball rounds. If there is none, it returns
// the even one of the two that the ends round to, which is right for an exact tie such as 1e23.
func (b ball) nearestFloat64() (*float64, bool) {
	if b.holdsZero() {
		return new(0.0), true
	}
	low, high, _ := b.ends(float64Digits)
	x, y := Float64(low), Float64(high)
	if x == nil || y == nil {
		return nil, x == y
	}
	if math.Float64bits(*x)%2 == 0 {
		return x, *x == *y
	}
	return y, *x == *y
}

// Float64 returns the nearest float64, or nil beyond their range.
func Float64(x *big.Float) *float64 {
	nearest, _ := x.Float64()
	switch {
	case math.IsInf(nearest, 0):
		return nil
	case nearest == 0:
		return new(0.0) // and not −0
	}
	return &nearest
}

// written is a vector of balls in decimal.
type written struct {
	values    []string
	zeroBound string
	// short is by how many digits the radii must shrink to complete values, and culprit the entry that needs most.
	short, culprit int
	// tie is an entry, from 1, that is known well but cannot be told from a rounding tie. It has one more digit, the 5.
	tie int
}

// write rounds balls. A zero's bound must be 10^−digits of the unit that zeroUnit makes of the largest other entry.
func write(balls []ball, digits int, zeroUnit func(largest *big.Float) *big.Float) written {
	w := written{values: make([]string, len(balls))}
	lack := func(i int, missing float64) {
		if short := int(math.Ceil(missing)) + guardDigits; short > w.short {
			w.short, w.culprit = short, i
		}
	}
	largest, bound, widest := new(big.Float), new(big.Float), 0
	for i, b := range balls {
		if b.holdsZero() {
			w.values[i] = "0"
			if reach := coarse.Add(bigmath.Abs(b.mid), b.radius); reach.Cmp(bound) > 0 {
				bound, widest = reach, i
			}
			continue
		}
		largest = bigmath.Max(largest, bigmath.Abs(b.mid))
		var ok bool
		if w.values[i], ok = b.round(digits); ok {
			continue
		}
		if missing := float64(digits) - b.known(); missing > -guardDigits/2 {
			lack(i, missing)
		} else {
			w.values[i], _ = b.round(digits + 1)
			w.tie = i + 1
		}
	}
	if bound.Sign() > 0 {
		exponent := int(math.Ceil(bigmath.Log10(bound) + 1e-6))
		w.zeroBound = fmt.Sprint("1e", exponent)
		if missing := float64(exponent+digits) - bigmath.Log10(zeroUnit(num.OrOne(largest))); missing > 0 {
			lack(widest, missing)
		}
	}
	return w
}

// Coordinates and values are compared with a zero by decimal places, or more finely if all are small.
func atMostOne(largest *big.Float) *big.Float { return bigmath.Min(largest, bigmath.Int(1)) }

// For derivatives it is enough that a zero is small beside the other entries.
func asLargest(largest *big.Float) *big.Float { return largest }
