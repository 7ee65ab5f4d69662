package bundle

import (
	"errors"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// Rounding estimates the rounding errors near the current point, and so chooses the precision.
type Rounding struct {
	Length *big.Float // the length scale
	Size   *big.Float // f carries a rounding error of about Size·2^−p at precision p
	reach  *big.Float // and a minimiser one of about reach·2^−p
	hidden *big.Float // the size of the terms that cancel inside f, as last measured, or nil
}

// NewRounding returns an estimate that knows only the length scale.
func NewRounding(length *big.Float) Rounding {
	return Rounding{Length: length, Size: new(big.Float), reach: length}
}

const (
	// Cancellation is measured against a value with probeBits more, which shows terms up to 1e154 times f. Above
	// dearBits an earlier measurement is kept, because the points no longer move enough to change it.
	probeBits, dearBits = 512, 4096
	// spareBits, a third of the guard, is what a step gives up rather than start again.
	spareBits = 64
)

// ErrImprecise reports that a model needs more bits: see [Model.Missing].
var ErrImprecise = errors.New("the step needs a higher precision")

// needed returns the precision at which errors in f stay the guard below resolution, and errors in x below radius.
func (s *Stepper) needed(radius, resolution *big.Float) bigmath.Prec {
	return s.Prec(max(num.Bits(s.Size, resolution), num.Bits(s.reach, radius)))
}

// Outgrown reports whether the model's cuts have become too steep for its precision. A steep piece turns the rounding
// of x into errors in f that the centre does not show, where the piece active there is flat.
func (m *Model) Outgrown() bool {
	m.stepper.Size = bigmath.Max(m.stepper.Size, m.Variation(), coarse.Mul(m.subproblem.Scale(), coarse.Norm(m.Centre)))
	return m.stepper.needed(m.Radius, m.resolution) > m.P+spareBits
}

// Missing returns the bits that an outgrown model lacks.
func (m *Model) Missing() bigmath.Prec { return m.stepper.needed(m.Radius, m.resolution) - m.P }

// Noise returns the rounding error in f: a few units in the last place of its terms.
func (m *Model) Noise() *big.Float { return bigmath.Ldexp(m.stepper.Size, 2-int(m.P)) }

// Open returns the model that has only the cut at the centre, at the precision that the resolution needs, with
// extra bits more.
func (s *Stepper) Open(centre bigmath.Vector, radius, resolution *big.Float, extra bigmath.Prec) (*Model, error) {
	s.reach = bigmath.Max(s.reach, coarse.Norm(centre))
	region := []multivariate.Region{solvers.Euclidean: multivariate.Ball, solvers.Infinity: multivariate.Box}
	for attempt := 1; ; attempt++ {
		p := s.needed(radius, resolution) + extra
		if p >= bigmath.MaxPrec || tensor.CheckShape(len(centre), s.Order, p) != nil {
			return nil, pastLimit(radius, p)
		}
		m := &Model{
			Centre: centre, Radius: radius, P: p, stepper: s, resolution: resolution, steepness: new(big.Float),
			subproblem: multivariate.NewSubproblem(len(centre), region[s.Norm]),
		}
		cut, zoomed, err := m.firstCut()
		if err == nil {
			err = s.measure(m, zoomed)
		}
		if errors.Is(err, tensor.ErrTooLarge) && s.hidden != nil { // an earlier model had room
			return nil, pastLimit(radius, p)
		} else if err != nil {
			return nil, err
		}
		if s.needed(radius, resolution)+extra <= p+spareBits || attempt == maxAttempts {
			return m, m.Add(cut, zoomed, false)
		}
	}
}

func pastLimit(radius *big.Float, p bigmath.Prec) *run.Stop {
	return run.Stopf(solvers.OutOfPrecision,
		"a step of radius %s needs %d digits, which is past the limit for a model of this size",
		bigmath.Format(radius, 3), p.Digits()).Advise("try a larger tolerance or a lower order")
}

// firstCut sets Base, and returns the cut at the centre, also in the model's coordinates. Where f has no
// derivatives there, or none that survive rounding, the cut is from a nearby point.
func (m *Model) firstCut() (pieces.Cut, *tensor.Model, error) {
	s := m.stepper
	cut, err := s.Cut(m.Centre, s.Order, m.P, bigmath.Ldexp(m.Radius, -1))
	if err != nil {
		return cut, nil, err
	}
	if m.Base = new(big.Float).SetPrec(uint(m.P)).Set(cut.Model.Value()); !num.Equal(cut.At, m.Centre) {
		if m.Base, err = s.Value(m.Centre, m.P); err != nil {
			return cut, nil, err
		}
	}
	zoomed, excess, err := m.Zoom(cut)
	if err == nil && excess > uselessBits {
		if cut, err = s.Cut(m.aside(), s.Order, m.P, bigmath.Ldexp(m.Radius, -2)); err == nil {
			zoomed, _, err = m.Zoom(cut)
		}
	}
	return cut, zoomed, err
}

// measure updates the estimates from a model's centre and the cut there, in the model's coordinates.
func (s *Stepper) measure(m *Model, cut *tensor.Model) error {
	if s.hidden == nil || m.P <= dearBits {
		finer, err := s.Value(m.Centre, m.P+probeBits)
		if err != nil && !num.Undefined(err) {
			return err
		}
		if s.hidden = new(big.Float); err == nil {
			s.hidden = bigmath.Ldexp(num.Gap(m.Base, finer), int(m.P))
		}
	}
	sizes, radius := sizesByDegree(cut), bigmath.Log2(m.Radius)
	s.reach = bigmath.Max(coarse.Norm(m.Centre), s.Length, m.Radius)
	s.Size = bigmath.Max(bigmath.Abs(m.Base), s.hidden, coarse.Mul(bigmath.Max(sizes[1], sizes[2:]...), s.reach))
	// A large value hides small moves: those shorter than it takes f to change by its own size.
	span := math.Inf(1)
	for k := 1; k < len(sizes); k++ {
		if sizes[k].Sign() > 0 {
			span = min(span, radius+(bigmath.Log2(s.Size)-radius-bigmath.Log2(sizes[k]))/float64(k))
		}
	}
	if !math.IsInf(span, 0) && cut.Order() > 1 {
		s.reach = bigmath.Max(s.reach, bigmath.Exp2(math.Ceil(span)))
	}
	return nil
}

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
// the given order. The length is the length scale.
func Variation(r *run.Run, x bigmath.Vector, order int, radius, length *big.Float) (*big.Float, error) {
	p := r.Prec(num.Bits(bigmath.Max(coarse.Norm(x), length), radius))
	cut, err := r.Cut(x, order, p, bigmath.Ldexp(radius, -1))
	if err != nil {
		return nil, err
	}
	sizes := sizesByDegree(cut.Model.Zoom(bigmath.Zeros(len(x)), radius, cut.Model.Value(), coarse))
	return coarse.Mul(bigmath.Max(sizes[1], sizes[2:]...), radius), nil
}
