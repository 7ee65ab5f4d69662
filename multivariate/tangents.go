package multivariate

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Evaluating the cuts is the dearest part of a proximal step, and most cuts lie far below the largest. At a distance d
// from where it was taken, a tangent is within curvature·d²/2 of its cut. While that bound keeps a cut below the
// others, its old tangent serves, and it is not evaluated.

// leastScreened variables make a cut dearer to evaluate than to bound.
const leastScreened = 12

// tangents holds the latest tangent of each cut.
type tangents struct {
	p     bigmath.Prec
	point vector // where new ones are taken
	lines []tangent
}

// A tangent is the function offset + gradient·u.
type tangent struct {
	offset   *big.Float
	gradient vector     // nil before the first is taken
	value    *big.Float // of the cut, where the tangent was taken
	drift    *big.Float // bounds the distance from there to the current point
	near     bool       // the cut may have been the largest at the end of the last step
}

// moveTo makes u the current point.
func (s *search) moveTo(u vector) {
	t := &s.tangents
	if t.p != s.p {
		*t = tangents{p: s.p, point: u}
	}
	distance := num.Distance(u, t.point)
	for i, line := range t.lines {
		t.lines[i].drift = coarse.Add(line.drift, distance)
	}
	for t.point = u; len(t.lines) < len(s.cuts); {
		t.lines = append(t.lines, tangent{drift: one()})
	}
}

// refresh takes the tangents of some cuts at the current point, and puts their values among those of all cuts.
func (s *search) refresh(which []int, values vector) {
	t := &s.tangents
	old := num.Filter(which, func(i int) bool { return t.lines[i].drift.Sign() > 0 })
	levels, gradients := s.evaluate(old, t.point, 1)
	for k, i := range old {
		line := &t.lines[i]
		line.value, line.gradient, line.drift = levels[k], gradients[k], new(big.Float)
		line.offset = s.p.SubDot(line.value, line.gradient, t.point)
	}
	for _, i := range which {
		values[i] = t.lines[i].value
	}
}

func (s *search) evaluate(which []int, u vector, order int) (vector, []vector) {
	if len(which) == 0 {
		return nil, nil
	}
	return tensor.AtAll(num.Map(which, func(i int) *tensor.Model { return s.cuts[i] }), u, order, s.p)
}

// deviation bounds how far a cut is from its tangent at a distance, twice over and with the rounding errors.
func (s *search) deviation(distance *big.Float) *big.Float {
	const noiseBits = 8 // the tolerances of a program may have widened
	return num.MulAdd(s.curvature, coarse.Mul(distance, distance), bigmath.Ldexp(s.noise, noiseBits))
}

// below returns the value at u of the tangent of cut i, if the cut is surely below a level there, or else nil. The
// distance is that of u from the current point.
func (s *search) below(i int, u vector, distance, level *big.Float) *big.Float {
	if s.n < leastScreened {
		return nil
	}
	line := s.tangents.lines[i]
	value := s.p.AddDot(line.offset, line.gradient, u)
	if num.Less(s.deviation(coarse.Add(line.drift, distance)), coarse.Sub(level, value)) {
		return value
	}
	return nil
}

// linearise moves to u, and takes there the tangents of the cuts that have a guessed multiplier or may be the largest,
// there or after the last step. It returns the values of those, and estimates of the others.
func (s *search) linearise(u, guess vector) vector {
	s.moveTo(u)
	values := make(vector, len(s.cuts))
	var likely, doubtful []int
	for i, line := range s.tangents.lines {
		if line.gradient == nil || line.near || s.weighted(i, guess) {
			likely = append(likely, i)
		}
	}
	if len(likely) == 0 {
		likely = []int{0}
	}
	s.refresh(likely, values)
	level := bigmath.Max(values[likely[0]], num.Map(likely, func(i int) *big.Float { return values[i] })...)
	for i := range values {
		if values[i] == nil {
			if values[i] = s.below(i, u, new(big.Float), level); values[i] == nil {
				doubtful = append(doubtful, i)
			}
		}
	}
	s.refresh(doubtful, values)
	return values
}

// weighted reports whether cut i has a positive one among the multipliers of the walls and the first cuts.
func (s *search) weighted(i int, multipliers vector) bool {
	return len(s.walls)+i < len(multipliers) && multipliers[len(s.walls)+i].Sign() > 0
}

// levels returns the cuts at w, or estimates of those that are surely not the largest. A step of that length has led
// there, with the predicted level and the multipliers. It returns nil if an old tangent may have misled the step.
func (s *search) levels(w vector, length, predicted *big.Float, multipliers vector) vector {
	levels, least := make(vector, len(s.cuts)), s.p.Sub(predicted, s.deviation(length)) // of the largest cut
	flat := s.n >= leastScreened &&
		num.Less(coarse.Mul(s.curvature, coarse.Mul(length, length)), bigmath.Ldexp(s.scale, -int(s.p)))
	misled := false
	var open []int
	for i := range s.tangents.lines {
		line, weighted := &s.tangents.lines[i], s.weighted(i, multipliers)
		if !weighted {
			levels[i] = s.below(i, w, length, least)
		}
		switch line.near = levels[i] == nil; {
		case !line.near:
		case flat && line.drift.Sign() == 0: // the tangent is exact to the last bit
			levels[i] = s.p.AddDot(line.offset, line.gradient, w)
		default:
			open, misled = append(open, i), misled || weighted && line.drift.Sign() > 0
		}
	}
	if misled {
		return nil
	}
	values, _ := s.evaluate(open, w, 0)
	for k, i := range open {
		if levels[i] = values[k]; s.tangents.lines[i].drift.Sign() > 0 && num.Less(predicted, values[k]) {
			return nil
		}
	}
	return levels
}
