package guess

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/sparse"
)

// A step roughly minimises the quadratic model over the trust region.
type step struct {
	way         []float64
	slope, bend float64 // of the model along it
	interior    bool    // it is Newton's own
}

// gain returns the decrease that the model predicts for a share of the step.
func (s step) gain(share float64) float64 { return -share * (s.slope + share*s.bend/2) }

// length returns that of a step in the norm of the region.
func (it *iteration) length(way []float64) float64 {
	return floats.Norm(it.weighted(way), 2)
}

func (it *iteration) weighted(v []float64) []float64 {
	return floats.MulTo(make([]float64, len(v)), it.scales, v)
}

// newton solves (H + τI)·p = −g, for τ = 0 if that serves, and else for a τ at which p is about as long as the
// radius, as in Moré and Sorensen, "Computing a trust region step". It fails if the derivatives are not finite.
func (it *iteration) newton() (best step, ok bool) {
	const (
		mostShifts        = 40
		shortest, longest = 0.7, 1.2 // in radii
		alike             = 1.1      // two shifts that differ by less are one
	)
	n := len(it.x)
	floor, bound := it.rounding()
	down, metric := floats.ScaleTo(make([]float64, n), -1, it.Gradient), it.weighted(it.scales)
	low, high := 0.0, floats.Norm(floats.DivTo(make([]float64, n), down, it.scales), 2)/it.radius+bound
	if !finite(high) {
		return step{}, false
	}
	h := sparse.Assemble(it.shape, sparse.Float64{}, nil, it.Weights, it.Vectors)
	best.way = make([]float64, n)
	var nearest *sparse.Factor[float64] // of the least shift that gave too short a step
	for shift, count := 0.0, 0; count < mostShifts && (count == 0 || high > alike*low); count++ {
		next, length := it.shift, math.Inf(1)
		factor := h.Factor(floats.AddScaledTo(make([]float64, n), floor, shift, metric))
		var way []float64
		if factor != nil {
			way = factor.Solve(down)
			length = it.length(way)
		}
		if length <= longest*it.radius {
			slope := floats.Dot(it.Gradient, way)
			best = step{way, slope, -slope - shift*length*length, shift == 0}
			if shift > 0 {
				it.shift, high, nearest = shift, shift, factor
			}
			if shift == 0 || length >= shortest*it.radius {
				return best, true
			}
		} else {
			low = shift
		}
		if factor != nil { // Newton's method on 1/length
			pushed := floats.MulTo(make([]float64, n), metric, way)
			next = shift + length*length/floats.Dot(pushed, factor.Solve(pushed))*(length/it.radius-1)
		}
		if shift = next; !(low < shift && shift < high) {
			shift = max(math.Sqrt(low*high), high/1000)
		}
	}
	if nearest != nil {
		best = it.bent(best, nearest)
	}
	return best, true
}

// rounding returns for each variable a little more than the rounding error of its diagonal entry, and a bound on the
// norm of the Hessian. With the first added, a matrix that is singular has a factor.
func (it *iteration) rounding() (floor []float64, bound float64) {
	const share, least = 1e-14, 1e-150
	floor = make([]float64, len(it.x))
	for t, vector := range it.Vectors {
		weight, support := math.Abs(it.Weights[t]), it.Supports[t]
		for a, entry := range vector {
			floor[support[a]] += weight * entry * entry
		}
	}
	it.rescale(floor)
	for i, scale := range it.scales {
		bound += 2 * floor[i] / scale / scale
	}
	floats.Scale(share, floor)
	floats.AddConst(least, floor)
	return floor, bound
}

// rescale sets the scales from the sizes of the diagonal of the Hessian.
func (it *iteration) rescale(diagonal []float64) {
	if it.scales == nil {
		it.scales = slices.Repeat([]float64{1}, len(it.x))
		for i := 0; it.scaled && i < len(it.x); i++ {
			it.scales[i] = cmp.Or(math.Sqrt(diagonal[i]), 1)
		}
		if it.scaled {
			it.radius = firstShare * cmp.Or(it.length(it.x), floats.Min(it.scales)*it.radius)
		}
	}
	for i := 0; it.scaled && i < len(it.x); i++ {
		it.scales[i] = max(it.scales[i], math.Sqrt(diagonal[i]))
	}
}

// bent adds a direction of negative curvature to a step that stays short, as at a saddle. Inverse iteration finds it,
// since the shift of the factor is next to the least eigenvalue.
func (it *iteration) bent(short step, factor *sparse.Factor[float64]) step {
	const iterations = 3
	v := num.Build(len(it.x), func(i int) float64 { return math.Sin(float64(i*i + 1)) })
	var excess float64 // of the shift over the negative curvature
	for range iterations {
		v = factor.Solve(it.weighted(it.weighted(v)))
		excess = 1 / it.length(v)
		floats.Scale(excess, v)
	}
	if !(excess < it.shift/2) {
		return short
	}
	length := math.Copysign(it.radius-it.length(short.way), -floats.Dot(v, it.Gradient))
	floats.AddScaled(short.way, length, v)
	short.slope += length * floats.Dot(v, it.Gradient)
	short.bend -= (it.shift - excess) * length * length
	return short
}
