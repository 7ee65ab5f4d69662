package bundle

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// Stepper takes bundle steps. It keeps the memory of earlier cuts and its estimate of the rounding
// errors from one step to the next.
type Stepper struct {
	run      *run.Run
	order    int
	norm     solvers.Norm
	capacity int
	memory   []run.Cut
	gauge    gauge
	echoes   Pattern // see Echo
	echoing  bool
	cone     *big.Float // the steepness of f beside the first wild cut, or nil
	trusted  *big.Float // a curvature that f is known to have; see tame
}

// NewStepper returns a stepper with models of the given order that remembers up to memory points.
// The length is a distance over which f looks different, such as the first radius.
func NewStepper(r *run.Run, order int, norm solvers.Norm, memory int, length *big.Float) *Stepper {
	return &Stepper{run: r, order: order, norm: norm, capacity: memory, gauge: newGauge(length), trusted: new(big.Float)}
}

// Request describes one bundle step.
type Request struct {
	Centre bigmath.Vector
	Radius *big.Float

	// Guess, if not nil, is where the step is expected to end. Echoes are placed around it.
	Guess bigmath.Vector

	// Frugal cuts the budget down, for a step that is only an attempt.
	Frugal bool

	// Gap is how far f may lie above the model at the point returned.
	Gap *big.Float

	// Resolution, which is below Gap, is the least change of f that matters. The working precision
	// keeps the rounding errors its guard bits below that.
	Resolution *big.Float
}

// Outcome is the result of a bundle step.
type Outcome struct {
	Point       bigmath.Vector
	Value       *big.Float // f(Point)
	CentreValue *big.Float
	Length      *big.Float // ‖Point − Centre‖
	Activity    float64    // Length/Radius
	Cuts        []run.Cut
	Pattern     Pattern
	Tamed       bool // some cut was
	Precision   bigmath.Prec
	Floor       *big.Float // the size of the rounding errors in Point
	Noise       *big.Float // and in Value
}

// Boundary is the activity above which a step counts as ending on the boundary of its region.
const Boundary = 0.95

// maxAttempts bounds how often one step starts again at a higher precision.
const maxAttempts = 6

var errImprecise = errors.New("the step needs a higher precision")

// Step is Algorithm 4.1 of Gebken and Ulbrich, "Superlinear convergence in nonsmooth optimization
// via higher-order cutting-plane models": it minimises the model over the region and adds the cut
// there, until f exceeds the model by no more than the gap. If f is undefined at a trial point, it
// returns the oracle's error.
func (s *Stepper) Step(q Request) (*Outcome, error) {
	known, extra, failures := s.memory, bigmath.Prec(0), 0
	for attempt := range maxAttempts {
		m, err := s.open(q.Centre, q.Radius, q.Resolution, extra)
		if err != nil {
			return nil, err
		}
		var outcome *Outcome
		if err = s.recall(m, known); err == nil && attempt == 0 {
			err = s.echo(m, q.Guess)
		}
		if err == nil {
			outcome, err = s.refine(m, q)
		}
		switch {
		case errors.Is(err, errUnfinished) && !s.run.Fixed():
			if failures++; failures > 2 {
				return nil, unfinished(q.Radius)
			}
			extra = 2*extra + bigmath.Prec(s.run.Guard())
		case errors.Is(err, errUnfinished):
			return nil, Starved(m.p, q.Radius)
		case errors.Is(err, errImprecise):
			if extra += s.gauge.precision(s.run, q.Radius, q.Resolution) - m.p; extra > 4*m.p+8*cliffBits {
				return nil, tooSteep(q.Radius)
			}
		default:
			s.remember(m.cuts)
			return outcome, err
		}
		known = m.cuts
	}
	return nil, unfinished(q.Radius)
}

// open returns the model that has only the cut at the centre, at the precision that the resolution
// needs, with extra bits more.
func (s *Stepper) open(centre bigmath.Vector, radius, resolution *big.Float, extra bigmath.Prec) (*model, error) {
	s.gauge.reach = bigmath.Max(s.gauge.reach, coarse.Norm(centre))
	p := s.gauge.precision(s.run, radius, resolution)
	for attempt := 1; ; attempt++ {
		if p+extra >= bigmath.MaxPrec || tensor.CheckSize(len(centre), s.order, p+extra) != nil {
			return nil, tooLarge(p+extra, radius)
		}
		m, zoomed, cut, err := s.centre(centre, radius, p+extra)
		if err != nil {
			return nil, err
		}
		if err := s.gauge.read(m, zoomed); err != nil {
			return nil, err
		}
		needed := s.gauge.precision(s.run, radius, resolution)
		if needed <= p+spareBits || attempt == maxAttempts {
			return m, m.add(cut, zoomed)
		}
		p = needed
	}
}

// centre returns an empty model and the cut at its centre, also in the model's coordinates. Where
// f has no derivatives there, or none that survive rounding, the cut is from a nearby point.
func (s *Stepper) centre(x bigmath.Vector, radius *big.Float, p bigmath.Prec) (*model, *tensor.Model, run.Cut, error) {
	reach := bigmath.Ldexp(radius, -1)
	cut, err := s.run.Cut(x, s.order, p, reach)
	if err != nil {
		return nil, nil, cut, err
	}
	value := new(big.Float).SetPrec(uint(p)).Set(cut.Model.Value())
	if !equal(cut.At, x) {
		if value, err = s.run.Value(x, p); err != nil {
			return nil, nil, cut, err
		}
	}
	m := newModel(s.run, s.norm, x, radius, value, p)
	zoomed, excess, err := s.tame(m, cut)
	if err == nil && excess > hopelessBits {
		if cut, err = s.run.Cut(m.aside(), s.order, p, bigmath.Ldexp(reach, -1)); err == nil {
			zoomed, _, err = s.tame(m, cut)
		}
	}
	return m, zoomed, cut, err
}

// add adds a cut to a model.
func (s *Stepper) add(m *model, cut run.Cut) error {
	zoomed, _, err := s.tame(m, cut)
	if err != nil {
		return err
	}
	return m.add(cut, zoomed)
}

// spareBits is how much of the guard a step gives up rather than start again.
const spareBits = 64

// outgrown reports whether the model's cuts have become too steep for its precision.
func (s *Stepper) outgrown(m *model, resolution *big.Float) bool {
	s.gauge.include(m)
	return s.gauge.precision(s.run, m.radius, resolution) > m.p+spareBits
}

// maxCuts is the budget of one step. A sum of n absolute values takes several cuts per variable.
func maxCuts(n int) int { return min(40*n*n, 100+30*n) }

// refine is the loop of the bundle step.
//
// A trial point that only yields a cut need not be known to many digits. So while the gap is plain
// to see, the subproblem and f are evaluated at a rough precision, which just resolves curvature
// beside slope. The point returned is always solved for in full.
func (s *Stepper) refine(m *model, q Request) (*Outcome, error) {
	rough := s.run.Prec(run.Bits(s.gauge.length, q.Radius))
	if len(m.centre) == 1 || 3*rough > 2*m.p {
		rough = 0
	}
	nudge := q.Radius
	budget := maxCuts(len(m.centre))
	if q.Frugal {
		budget /= 4
	}
	for limit := len(m.cuts) + budget; len(m.cuts) < limit; {
		if s.outgrown(m, q.Resolution) {
			return nil, errImprecise
		}
		t, value, open, err := s.try(m, q, rough)
		if rough > 0 && (err == nil && !open || errors.Is(err, errUnfinished)) {
			rough = 0
			continue
		}
		if err != nil {
			return nil, err
		}
		if !open {
			return s.outcome(m, t, value), nil
		}
		cut, err := s.run.Cut(t.point, s.order, m.p, bigmath.Ldexp(nudge, -2))
		if err != nil {
			return nil, err
		}
		if !equal(cut.At, t.point) {
			nudge = bigmath.Ldexp(nudge, -4)
		}
		if hasCutAt(m.cuts, cut.At) {
			if s.run.Fixed() { // the gap that is left is rounding error
				return s.outcome(m, t, value), nil
			}
			return nil, errUnfinished
		}
		if err := s.add(m, cut); err != nil {
			return nil, err
		}
	}
	return nil, &run.Stop{
		Status:  solvers.OutOfBudget,
		Message: fmt.Sprintf("the step of radius %s used up its %d cuts", bigmath.Format(q.Radius, 3), len(m.cuts)),
		Advice:  "try a smaller radius or a lower order; f may not be a maximum of finitely many smooth pieces",
	}
}

// try minimises the model, roughly if rough is not 0, and evaluates f there. It reports whether
// the gap is still open, beyond doubt from rounding.
func (s *Stepper) try(m *model, q Request, rough bigmath.Prec) (t trial, value *big.Float, open bool, err error) {
	// Half-way, in the exponent, between the gap and the resolution, and well below the gap.
	tolerance := bigmath.Ldexp(coarse.Root(coarse.Mul(q.Gap, q.Resolution)), -16)
	p, valuePrec, doubt := m.p, m.p, s.gauge.noise(m.p)
	if rough > 0 {
		const toleranceBits = 96
		tolerance = bigmath.Max(tolerance, bigmath.Ldexp(m.variation(), toleranceBits-int(rough)))
		p, doubt = rough, bigmath.Ldexp(tolerance, 16)
		valuePrec = min(m.p, s.gauge.precision(s.run, q.Radius, tolerance))
	}
	if t, err = m.minimise(tolerance, p); err != nil {
		return t, nil, false, err
	}
	if value, err = s.run.Value(t.point, valuePrec); err != nil {
		return t, nil, false, err
	}
	return t, value, less(bigmath.Max(q.Gap, doubt, s.tamedGap(m)), m.gap(t, value)), nil
}

func (s *Stepper) outcome(m *model, t trial, value *big.Float) *Outcome {
	// The floor allows for the pull toward the centre and for a condition number. At a fixed
	// precision there are no guard bits to spend on those.
	floorBits := 72
	if s.run.Fixed() {
		floorBits = 1
	}
	pattern := m.pattern(t)
	if s.echoing {
		s.Echo(pattern)
	}
	return &Outcome{
		Pattern: pattern, Tamed: m.tamed,
		Point: t.point, Value: value, CentreValue: m.base, Length: t.length, Activity: t.activity,
		Cuts: m.cuts, Precision: m.p,
		Floor: bigmath.Ldexp(s.gauge.reach, floorBits-int(m.p)), Noise: s.gauge.noise(m.p),
	}
}

// hasCutAt reports whether one of the cuts was taken at x.
func hasCutAt(cuts []run.Cut, x bigmath.Vector) bool {
	return slices.ContainsFunc(cuts, func(c run.Cut) bool { return equal(c.At, x) })
}

func equal(x, y bigmath.Vector) bool {
	return slices.EqualFunc(x, y, func(a, b *big.Float) bool { return a.Cmp(b) == 0 })
}
