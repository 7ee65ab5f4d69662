package evidence

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Grows reports whether f grows at the given order q, 1 or even, or faster, around a minimiser that
// lies well within radius of x.
//
// It does if models of that order lead displaced points back in one step. The gap of that step is
// set by how f rises much farther out, times radius^(q+1/2), so it pins the minimiser down only
// where f grows at order q or faster. Linear models also pin down one with a piece that is active with a zero
// multiplier, so order 1 has a second test.
func Grows(r *run.Run, x bigmath.Vector, radius *big.Float, order int) (bool, error) {
	const fartherBits = 60 // so that two orders of growth differ by a factor of 1e18
	length := bigmath.Ldexp(radius, fartherBits)
	c := checker{run: r.Checker(), length: length}
	p := c.run.Prec(float64(order) * num.Bits(num.Size(x), length))
	points := []bigmath.Vector{x, c.displace(x, length, 0), c.displace(x, length, 1)}
	values, err := num.Collect(len(points), func(i int) (*big.Float, error) { return c.run.Value(points[i], p) })
	if err != nil {
		return false, Fatal(c.run, err)
	}
	rise := coarse.Sub(bigmath.Max(values[1], values[2]), values[0])
	found, err := c.attract(x, radius, coarse.Mul(rise, coarse.Quo(radius, length)), order)
	if found == nil || err != nil || order > 1 {
		return found != nil, err
	}
	return c.sharp(x, radius)
}

// sharp reports whether f has a slope in every direction from a minimiser. It has if the cone of the gradients there
// holds each axis, both ways. What the cone lacks of an axis is a direction along which all cuts so far are flat. The
// cut taken there, at the radius, is then either flat too, or widens the cone.
func (c checker) sharp(x bigmath.Vector, radius *big.Float) (bool, error) {
	const clearBits = 2 // a new slope is this far above those of the old cuts
	n, small := len(x), num.Bits(c.length, radius)
	p := c.run.Prec(small + num.Bits(num.Size(x), radius))
	around, cuts := c.run.Around(x, 2, p), cutSet{p: p}
	// With less than this left of every axis, some gradient has a slope along any unit vector.
	left := big.NewFloat(0.5 / math.Sqrt(float64(n)))
	least := new(big.Float) // the slope that counts as flat
	for k := 0; k < 2*n; {
		way := bigmath.Zeros(n)
		way[k/2] = bigmath.Int(1 - 2*(k%2))
		if len(cuts.cuts) > 0 {
			stretch, corners := coarse.Quo(bigmath.Int(-1), least), []bigmath.Vector{way}
			for _, g := range cuts.gradients() {
				corners = append(corners, p.AddScaled(way, stretch, g))
			}
			var err error
			if way, _, err = multivariate.MinNorm(corners, p); err != nil {
				return false, nil //nolint:nilerr // without a direction there is no evidence
			}
		}
		if num.Less(coarse.Norm(way), left) {
			k++
			continue
		}
		way = p.Scale(p.Quo(bigmath.Int(1), p.Norm(way)), way)
		cut, err := around.At(radius, way)
		if cut.Model == nil || err != nil || len(cuts.cuts) > bundle.MaxCuts(n) {
			return false, err
		}
		cuts.cuts = append(cuts.cuts, cut)
		if now := cuts.leastSlope(radius, small); num.Less(least, now) { // the axes so far passed a milder test
			least, k = bigmath.Ldexp(now, clearBits), 0
		}
		if !num.Less(bigmath.Ldexp(least, clearBits), p.Dot(cut.Gradient(), way)) {
			return false, nil
		}
	}
	return true, nil
}

// leastSlope returns the slope below which cuts from within the radius, 2^−small of the length scale, count as flat.
// Curvature explains that much. At the tip of a cone it would explain anything, so a share of the steepest bounds it.
func (s cutSet) leastSlope(radius *big.Float, small float64) *big.Float {
	const safetyBits = 12
	steepest := num.OrOne(s.steepest())
	bent := bigmath.Ldexp(coarse.Mul(radius, num.Largest(s.cuts, pieces.Cut.Bending)), safetyBits)
	rounding := coarse.Mul(steepest, bigmath.Exp2(-2*small))
	return bigmath.Max(bigmath.Min(bent, coarse.Mul(steepest, bigmath.Exp2(-small/2))), rounding)
}
