package multivariate

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// A sketch is the matrix A = H + diagonal·I of a face in float64, in units of 2^exponent. It only guesses steps.
//
// Each product is converted explicitly, which keeps a compiler from fusing it with a sum. So the guesses are the same
// on every processor.
type sketch struct {
	exponent int
	columns  [][]int32
	values   [][]float64
	diagonal float64
	normals  [][]float64 // N, orthonormal
}

const (
	// farthest is a size whose square, and that of its inverse, is well within range.
	farthest = 0x1p200
	// leastPivot leaves a solution 20 bits.
	leastPivot = 0x1p-30
)

// newSketch takes its unit from the largest of the entries, the diagonal and least, a curvature beside which others
// count as small.
func newSketch(h curvature, diagonal, least *big.Float, normals []vector) *sketch {
	s := &sketch{columns: h.columns, exponent: topExponent(append(num.Map(h.values, bigmath.NormInf), diagonal, least))}
	s.exponent += s.exponent & 1 // so that the factor has a unit too
	s.values = num.Map(h.values, func(row vector) []float64 { return floats(row, s.exponent) })
	s.diagonal = floats(vector{diagonal}, s.exponent)[0]
	s.normals = num.Map(normals, func(q vector) []float64 { return floats(q, 0) })
	return s
}

// size returns the unit, which no entry exceeds.
func (s *sketch) size() *big.Float { return bigmath.Pow2(s.exponent) }

// leastCurvature returns the least that a factor resolves.
func (s *sketch) leastCurvature() *big.Float {
	return bigmath.Ldexp(big.NewFloat(leastPivot), s.exponent)
}

// topExponent returns the least e with |v[i]| < 2^e for all i, or 0 if all are 0.
func topExponent(v vector) int {
	return bigmath.NormInf(v).MantExp(nil)
}

// floats returns v in units of 2^exponent, for entries no larger. Those that could lead to an underflow are 0.
func floats(v vector, exponent int) []float64 {
	const faintBits, bias, fractionBits = 200, 1023, 52
	x := make([]float64, len(v))
	for i, a := range v {
		if f, e := bigmath.Frexp(a); f != 0 && int64(e)-int64(exponent) > -faintBits {
			x[i] = f * math.Float64frombits(uint64(bias+e-exponent)<<fractionBits)
		}
	}
	return x
}

// numbers undoes floats.
func numbers(x []float64, exponent int) vector {
	return coarse.Scale(bigmath.Pow2(exponent), num.Map(x, func(a float64) *big.Float {
		if !(math.Abs(a) <= math.MaxFloat64) { // a guess that has overflowed only has to be a poor one
			a = farthest
		}
		return big.NewFloat(a)
	}))
}

func dot(x, y []float64) float64 {
	var even, odd float64 // two sums, so that neither waits for the other
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even, odd = even+float64(x[i-1]*y[i-1]), odd+float64(x[i]*y[i])
	}
	if last := len(x) - 1; last%2 == 0 {
		even += float64(x[last] * y[last])
	}
	return even + odd
}

// addScaled adds t·d to x.
func addScaled(x []float64, t float64, d []float64) {
	for i, a := range d[:len(x)] {
		x[i] += float64(t * a)
	}
}

// times returns A·v.
func (s *sketch) times(v []float64) []float64 {
	product := make([]float64, len(v))
	for i, row := range s.values {
		if len(row) == len(v) {
			product[i] = dot(row, v)
			continue
		}
		for k, j := range s.columns[i] {
			product[i] += float64(row[k] * v[j])
		}
	}
	addScaled(product, s.diagonal, v)
	return product
}

// projected returns the lower triangle of K = PAP + NNᵀ, where P = I − NNᵀ. K acts on the face as the reduced Hessian
// does, and needs no basis of it. With W = AN − N(NᵀAN + I)/2 it is A − NWᵀ − WNᵀ.
func (s *sketch) projected() [][]float64 {
	k := num.Build(len(s.values), func(i int) []float64 {
		row := make([]float64, i+1)
		for t, j := range s.columns[i] {
			if int(j) <= i {
				row[j] = s.values[i][t]
			}
		}
		row[i] += s.diagonal
		return row
	})
	for _, normal := range s.normals {
		image := s.times(normal)
		w := slices.Clone(image)
		addScaled(w, -0.5, normal)
		for _, other := range s.normals {
			addScaled(w, -0.5*dot(other, image), other)
		}
		for i, row := range k {
			addScaled(row, -normal[i], w)
			addScaled(row, -w[i], normal)
		}
	}
	return k
}

// A sketchFactor is the Cholesky factor of K + shift·I, in units of 2^exponent.
type sketchFactor struct {
	rows     [][]float64
	exponent int
}

// factors returns a function that finds the factor for a shift, if that has no pivot below leastPivot.
func (s *sketch) factors() func(shift *big.Float) (sketchFactor, bool) {
	projected := s.projected()
	return func(shift *big.Float) (sketchFactor, bool) {
		added, _ := bigmath.Ldexp(shift, -s.exponent).Float64()
		l := num.Map(projected, slices.Clone)
		for i, row := range l {
			for j := range i {
				row[j] = (row[j] - dot(row[:j], l[j])) / l[j][j]
			}
			pivot := row[i] + added - dot(row[:i], row)
			if !(pivot > leastPivot && pivot < farthest) {
				return sketchFactor{}, false
			}
			row[i] = math.Sqrt(pivot)
		}
		return sketchFactor{l, s.exponent / 2}, true
	}
}

// Forward returns L⁻¹b.
func (l sketchFactor) Forward(b vector) vector { return l.substitute(b, l.forward) }

// Backward returns L⁻ᵀb.
func (l sketchFactor) Backward(b vector) vector { return l.substitute(b, l.backward) }

// Solve returns L⁻ᵀL⁻¹b.
func (l sketchFactor) Solve(b vector) vector { return l.substitute(b, l.forward, l.backward) }

func (l sketchFactor) forward(x []float64) {
	for i, row := range l.rows {
		x[i] = (x[i] - dot(row[:i], x)) / row[i]
	}
}

func (l sketchFactor) backward(x []float64) {
	for i, row := range slices.Backward(l.rows) {
		x[i] /= row[i]
		addScaled(x[:i], -x[i], row)
	}
}

func (l sketchFactor) substitute(b vector, passes ...func([]float64)) vector {
	exponent := topExponent(b)
	x := floats(b, exponent)
	for _, pass := range passes {
		pass(x)
	}
	return numbers(x, exponent-len(passes)*l.exponent)
}

// iterate guesses the y on the face with PAy = r, with no dense matrix. It reports whether it got there before the
// radius.
func (s *sketch) iterate(r vector, radius *big.Float) (y vector, inside bool) {
	exponent := topExponent(r)
	reach, _ := bigmath.Ldexp(radius, s.exponent-exponent).Float64()
	x, inside := s.conjugateGradients(floats(r, exponent), min(max(reach, 1/farthest), farthest))
	return numbers(x, exponent-s.exponent), inside
}

// conjugateGradients is Steihaug's method: it goes on until the residual is at the limit of float64, or follows its
// direction to the radius where that comes first or the curvature is not positive.
func (s *sketch) conjugateGradients(residual []float64, radius float64) (y []float64, inside bool) {
	const shrinkage, passes = 0x1p-80, 10 // of the squared residual; rounding takes it past the n steps of the theory
	y, direction, square := make([]float64, len(residual)), slices.Clone(residual), dot(residual, residual)
	goal := square * shrinkage
	for k := 0; k < passes*len(y) && square > goal; k++ {
		image := s.times(direction)
		for _, normal := range s.normals {
			addScaled(image, -dot(normal, image), normal)
		}
		ahead, length, room := dot(y, direction), dot(direction, direction), float64(radius*radius)-dot(y, y)
		most := (math.Sqrt(max(0, float64(ahead*ahead)+float64(length*room))) - ahead) / length
		bend := dot(direction, image)
		if !(bend*most > square) {
			addScaled(y, most, direction)
			return y, false
		}
		addScaled(y, square/bend, direction)
		addScaled(residual, -square/bend, image)
		before, turned := square, slices.Clone(residual)
		square = dot(residual, residual)
		addScaled(turned, square/before, direction)
		direction = turned
	}
	return y, true
}
