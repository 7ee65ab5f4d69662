package bundle

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// A gauge estimates rounding errors near the current point, and so chooses the precision.
type gauge struct {
	// length is a distance over which f is expected to look different.
	length *big.Float
	// hidden is the size of the terms that cancel inside f, as last measured, or nil.
	hidden *big.Float
	// size is such that f carries a rounding error of about size·2^−p at precision p.
	size *big.Float
	// reach is such that a minimiser carries a rounding error of about reach·2^−p.
	reach *big.Float
}

// Cancellation is measured against a value with more bits: many more where that is cheap. Above
// dearBits, an earlier measurement is kept, because the points no longer move enough to change it.
const (
	probeBits = 512
	dearBits  = 4096
)

func newGauge(length *big.Float) gauge {
	return gauge{length: length, size: new(big.Float), reach: length}
}

// precision returns the precision at which errors in f stay the guard below resolution, and errors
// in x the guard below radius.
func (g *gauge) precision(r *run.Run, radius, resolution *big.Float) bigmath.Prec {
	return r.Prec(max(run.Bits(g.size, resolution), run.Bits(g.reach, radius)))
}

// read updates the estimates from a model's centre and the cut there, in the model's coordinates.
func (g *gauge) read(m *model, cut *tensor.Model) error {
	r, x, value, radius, p := m.run, m.centre, m.base, m.radius, m.p
	if g.hidden == nil || p <= dearBits {
		finer, err := r.Value(x, p+probeBits)
		if err != nil && !run.Undefined(err) {
			return err
		}
		if g.hidden = new(big.Float); err == nil {
			g.hidden = bigmath.Ldexp(bigmath.Abs(coarse.Sub(value, finer)), int(p))
		}
	}
	sizes := sizesByDegree(cut)
	g.reach = bigmath.Max(coarse.Norm(x), g.length, radius)
	steepness := bigmath.Max(sizes[1], sizes[2:]...)
	g.size = bigmath.Max(bigmath.Abs(value), g.hidden, coarse.Mul(steepness, g.reach))
	// A large value hides small moves: those shorter than it takes f to change by its own size.
	span := math.Inf(1)
	for k := 1; k < len(sizes); k++ {
		if sizes[k].Sign() > 0 {
			span = min(span, bigmath.Log2(radius)+(bigmath.Log2(g.size)-bigmath.Log2(radius)-bigmath.Log2(sizes[k]))/float64(k))
		}
	}
	if !math.IsInf(span, 0) && cut.Order() > 1 {
		g.reach = bigmath.Max(g.reach, bigmath.Exp2(math.Ceil(span)))
	}
	return nil
}

// include makes room for the cuts of a model, which may be steeper than the one at the centre.
func (g *gauge) include(m *model) {
	g.size = bigmath.Max(g.size, m.variation())
}

// noise returns the rounding error in f at precision p.
func (g *gauge) noise(p bigmath.Prec) *big.Float { return bigmath.Ldexp(g.size, 2-int(p)) }

// sizesByDegree returns, to a factor of 2, the largest coefficient of each degree from 0 to at least 2.
func sizesByDegree(m *tensor.Model) bigmath.Vector {
	sizes := bigmath.Zeros(max(3, m.Order()+1))
	for k, c := range m.Coefficients() {
		if sizes[k].Sign() == 0 || c.MantExp(nil) >= sizes[k].MantExp(nil) {
			sizes[k] = bigmath.Pow2(c.MantExp(nil))
		}
	}
	return sizes
}

// Variation returns about how much f varies within radius of x: the largest term of its model of
// the given order. The length is a distance over which f looks different.
func Variation(r *run.Run, x bigmath.Vector, order int, radius, length *big.Float) (*big.Float, error) {
	p := r.Prec(run.Bits(bigmath.Max(coarse.Norm(x), length), radius))
	cut, err := r.Cut(x, order, p, bigmath.Ldexp(radius, -1))
	if err != nil {
		return nil, err
	}
	sizes := sizesByDegree(cut.Model.Zoom(bigmath.Zeros(len(x)), radius, cut.Model.Value(), coarse))
	return coarse.Mul(bigmath.Max(sizes[1], sizes[2:]...), radius), nil
}
