// Package univariate finds the global minimiser of a maximum of polynomials over an interval.
//
// The minimiser is an end of the interval, a critical point of one polynomial or an intersection
// of two. [Minimise] enumerates them all, so its only error is that of rounding.
package univariate

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// Kind says what sort of point a minimiser is.
type Kind string

// The kinds.
const (
	End          Kind = "end"
	Critical     Kind = "critical point"
	Intersection Kind = "intersection"
)

// Solution is a minimiser.
type Solution struct {
	// Point is the minimiser, and Value the largest cut there.
	Point, Value *big.Float
	Kind         Kind

	// Active lists the cuts that attain Value to the precision, in rising order.
	Active []int
}

// Minimise returns the minimiser over [low, high] of the maximum of the cuts, each a list of
// coefficients from the constant on. Cuts may coincide, and have multiple roots or leading zeros.
// Of candidates whose values cannot be told apart at precision p, the one nearest the middle of
// the interval wins.
func Minimise(cuts []bigmath.Vector, low, high *big.Float, p bigmath.Prec) (*Solution, error) {
	switch {
	case len(cuts) == 0:
		return nil, errors.New("there are no cuts")
	case low.IsInf() || high.IsInf():
		return nil, errors.New("the interval must be finite")
	case low.Cmp(high) > 0:
		return nil, fmt.Errorf("the interval from %s to %s is empty", bigmath.Format(low, 6), bigmath.Format(high, 6))
	}
	middle, reach := bigmath.Ldexp(p.Add(low, high), -1), bigmath.Ldexp(p.Sub(high, low), -1)
	polynomials := num.Map(cuts, func(cut bigmath.Vector) polynomial { return substitute(cut, middle, reach, p) })
	best := choose(polynomials, candidates(polynomials, p), p)
	switch {
	case best.Kind != End:
		best.Point = p.AddDot(middle, bigmath.Vector{reach}, bigmath.Vector{best.Point})
	case best.Point.Sign() < 0:
		best.Point = p.Round(low)
	default:
		best.Point = p.Round(high)
	}
	return best, nil
}

// candidates lists every point of [−1, 1] that can be the minimiser.
func candidates(cuts []polynomial, p bigmath.Prec) []*Solution {
	found := []*Solution{{Point: bigmath.Int(-1), Kind: End}, {Point: bigmath.Int(1), Kind: End}}
	add := func(points bigmath.Vector, kind Kind) {
		for _, u := range points {
			found = append(found, &Solution{Point: u, Kind: kind})
		}
	}
	for i, cut := range cuts {
		if len(cut.coefficients) <= 1 {
			add(bigmath.Zeros(1), Critical) // every point is critical, and the middle wins ties
		}
		add(cut.derivative().roots(p), Critical)
		for _, other := range cuts[:i] {
			add(cut.minus(other, p).roots(p), Intersection)
		}
	}
	return found
}

// choose returns the best candidate, with its value and active cuts filled in.
func choose(cuts []polynomial, candidates []*Solution, p bigmath.Prec) *Solution {
	var best *Solution
	var bestNoise *big.Float
	for _, c := range candidates {
		above := func(cut polynomial) bool { return cut.above(c.Point, best.Value, p) }
		if best != nil && slices.ContainsFunc(cuts, above) {
			continue
		}
		levels, top := make(bigmath.Vector, len(cuts)), 0
		for i, cut := range cuts {
			if levels[i] = cut.at(c.Point, p); levels[i].Cmp(levels[top]) > 0 {
				top = i
			}
		}
		c.Value = levels[top]
		noise := new(big.Float)
		for i, level := range levels {
			doubt := bigmath.Ldexp(bigmath.Max(cuts[i].noise(p), cuts[top].noise(p)), 2)
			if coarse.Sub(c.Value, level).Cmp(doubt) <= 0 {
				c.Active, noise = append(c.Active, i), bigmath.Max(noise, doubt)
			}
		}
		if best != nil {
			worse := coarse.Sub(c.Value, best.Value)
			tied := bigmath.Abs(worse).Cmp(bigmath.Max(noise, bestNoise)) <= 0
			if tied && bigmath.Abs(c.Point).Cmp(bigmath.Abs(best.Point)) >= 0 || !tied && worse.Sign() > 0 {
				continue
			}
		}
		best, bestNoise = c, noise
	}
	return best
}
