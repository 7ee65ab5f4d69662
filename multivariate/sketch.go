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
	factor   [][]float64 // see factorise, or nil
}

// newSketch takes its unit from the largest of the entries, the diagonal and least, a curvature beside which others
// count as small.
func newSketch(h curvature, diagonal, least *big.Float, normals []vector) *sketch {
	s := &sketch{columns: h.columns, exponent: topExponent(vector{diagonal, least})}
	for _, row := range h.values {
		s.exponent = max(s.exponent, topExponent(row))
	}
	s.exponent += s.exponent & 1 // so that the factor has a unit too
	s.values = num.Map(h.values, func(row vector) []float64 { return floats(row, s.exponent) })
	s.diagonal = floats(vector{diagonal}, s.exponent)[0]
	s.normals = num.Map(normals, func(q vector) []float64 { return floats(q, 0) })
	return s
}

// size returns the unit, which no entry exceeds.
func (s *sketch) size() *big.Float { return bigmath.Pow2(s.exponent) }

// topExponent returns the least e with |v[i]| < 2^e for all i, or one below every exponent.
func topExponent(v vector) int {
	top := math.MinInt32
	for _, a := range v {
		if a.Sign() != 0 {
			top = max(top, a.MantExp(nil))
		}
	}
	return top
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
	return coarse.Scale(bigmath.Pow2(exponent), num.Map(x, big.NewFloat))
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

// factorise finds the Cholesky factor of K = PAP + NNᵀ, where P = I − NNᵀ, and reports whether K is positive definite
// and well-conditioned. K acts on the face as the reduced Hessian does, and needs no basis of it. With
// W = AN − N(NᵀAN + I)/2 it is A − NWᵀ − WNᵀ.
func (s *sketch) factorise() bool {
	const leastPivot = 0x1p-30 // leaves a round 20 bits to gain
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
	for i, row := range k {
		for j := range i {
			row[j] = (row[j] - dot(row[:j], k[j])) / k[j][j]
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > leastPivot) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	s.factor = k
	return true
}

// forward replaces x by L⁻¹x, and backward by L⁻ᵀx.
func (s *sketch) forward(x []float64) {
	for i, row := range s.factor {
		x[i] = (x[i] - dot(row[:i], x)) / row[i]
	}
}

func (s *sketch) backward(x []float64) {
	for i, row := range slices.Backward(s.factor) {
		x[i] /= row[i]
		addScaled(x[:i], -x[i], row)
	}
}

// substitute applies forward, backward or both to a vector of any size.
func (s *sketch) substitute(v vector, passes ...func([]float64)) vector {
	exponent := topExponent(v)
	x := floats(v, exponent)
	for _, pass := range passes {
		pass(x)
	}
	return numbers(x, exponent-len(passes)*(s.exponent/2))
}

// solve guesses the y on the face with PAy = r, which is not 0. It reports whether it got there: with no factor, it
// stops at the radius.
func (s *sketch) solve(r vector, radius *big.Float) (y vector, inside bool) {
	if s.factor != nil {
		return s.substitute(r, s.forward, s.backward), true
	}
	const farthest = 0x1p200 // squares stay in range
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
