package bundle

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Stepper takes bundle steps. From one to the next it keeps its memory and what it has learnt of f.
type Stepper struct {
	*run.Run
	Order      int
	Norm       solvers.Norm
	Memory     int  // how many points are remembered
	NoClipping bool // every cut is used as it is, as published

	Rounding
	remembered []pieces.Cut
	seeds      Pattern
	seeding    bool
	cone       *big.Float // the steepness of f beside the first cut that was clipped, or nil
	trusted    *big.Float // a curvature that f is known to have
}

// NewStepper returns a stepper with models of the given order, in the Euclidean norm and without a memory.
// The length scale is a distance over which f looks different, such as the first radius.
func NewStepper(r *run.Run, order int, length *big.Float) *Stepper {
	return &Stepper{Run: r, Order: order, Rounding: NewRounding(length), trusted: new(big.Float)}
}

// Request describes one bundle step.
type Request struct {
	Centre bigmath.Vector
	Radius *big.Float
	Guess  bigmath.Vector // if not nil, where the step is expected to end; seeds are placed around it
	Frugal bool           // the step is only an attempt, and gets a quarter of the budget

	// Gap is how far f may lie above the model at the point returned. Resolution, which is below that, is the
	// least change of f that matters: the precision keeps the rounding errors its guard bits below it.
	Gap, Resolution *big.Float
}

// Outcome is the result of a bundle step.
type Outcome struct {
	Minimum
	*Model
	Value *big.Float // f(Point)
	Floor *big.Float // the size of the rounding errors in Point
	Noise *big.Float // and in Value
}

const (
	// maxAttempts bounds how often one step starts again at a higher precision. One or two is the rule.
	maxAttempts = 6
	// maxUnfinished bounds those that are due to the subproblem: more bits help it at once, or never.
	maxUnfinished = 2
	// mostExtraBits, about 1e1233, is the range of f over a region beyond which a smaller one is the better remedy.
	mostExtraBits = 4096
)

// Step takes the bundle step at the precision that it proves to need. If f is undefined at a trial point, it
// returns the oracle's error.
func (s *Stepper) Step(q Request) (*Outcome, error) {
	known, extra, failures := s.remembered, bigmath.Prec(0), 0
	for attempt := 0; attempt < maxAttempts && failures <= maxUnfinished; attempt++ {
		m, err := s.Open(q.Centre, q.Radius, q.Resolution, extra)
		if err != nil {
			return nil, err
		}
		var z trial
		if err = m.recall(known); err == nil && attempt == 0 {
			err = m.seed(q.Guess)
		}
		if err == nil {
			z, err = bundleStep(newCutSet(m, q), q.Gap)
		}
		switch unfinished := errors.Is(err, ErrUnfinished); {
		case err == nil, errors.Is(err, errRepeated) && s.Fixed(): // the gap that is left is rounding error
			s.remember(m.Cuts)
			return s.outcome(m, z), nil
		case unfinished && s.Fixed():
			return nil, starved(m.P, q.Radius)
		case unfinished:
			failures, extra = failures+1, 2*extra+bigmath.Prec(s.Guard())
		case !errors.Is(err, ErrImprecise):
			s.remember(m.Cuts)
			return nil, err
		case extra+m.Missing() > 4*m.P+mostExtraBits:
			return nil, run.Stopf(solvers.Lost, "f varies by a factor of more than 1e1000 over the region of radius %s",
				bigmath.Format(q.Radius, 3)).Advise("try a smaller radius")
		default:
			extra += m.Missing()
		}
		known = m.Cuts
	}
	return nil, run.Stopf(solvers.Unfinished, "the subproblem at radius %s could not be solved to the accuracy "+
		"that the step needs", bigmath.Format(q.Radius, 3)).Advise("try another order or radius")
}

// starved is the end of a run whose fixed precision cannot resolve a step.
func starved(p bigmath.Prec, radius *big.Float) *run.Stop {
	return run.Stopf(solvers.OutOfPrecision, "%d digits cannot resolve a step of radius %s",
		p.Digits(), bigmath.Format(radius, 3)).Advise(run.MorePrecision)
}

func (s *Stepper) outcome(m *Model, z trial) *Outcome {
	floorBits := 72 // for the pull toward the centre, 48 bits, and a condition number of 1e7
	if s.Fixed() {  // there are no guard bits to spend on those
		floorBits = 1
	}
	if m.Close(); s.seeding {
		s.seeds = m.Pattern(z.Minimum)
	}
	return &Outcome{z.Minimum, m, z.value, bigmath.Ldexp(s.reach, floorBits-int(m.P)), m.Noise()}
}

// MaxCuts is the budget of one step. A sum of n absolute values takes several cuts per variable.
func MaxCuts(n int) int { return min(40*n*n, 100+30*n) }

// A cutSet is W, with what Algorithm 4.1 leaves open: the precision of each trial point, and a budget.
type cutSet struct {
	*Model
	gap   *big.Float
	rough bigmath.Prec // 0 once trial points are solved for in full
	limit int
}

func newCutSet(m *Model, q Request) *cutSet {
	w := &cutSet{m, q.Gap, m.stepper.Prec(num.Bits(m.stepper.Length, q.Radius)), MaxCuts(len(m.Centre))}
	if len(m.Centre) == 1 || 3*w.rough > 2*m.P { // solving twice would cost more than it saves
		w.rough = 0
	}
	if q.Frugal {
		w.limit /= 4
	}
	w.limit += len(m.Cuts)
	return w
}

// A trial is the minimiser of a model, with f there.
type trial struct {
	Minimum
	value, excess *big.Float // f, and f − T_W
	doubt         *big.Float // an excess that rounding or clipping explains
}

func (z trial) closes(gap *big.Float) bool { return !num.Less(bigmath.Max(gap, z.doubt), z.excess) }

// minimise returns the trial point. One that only yields a cut need not be known to many digits. So while the gap
// is plainly open, it is found at a rough precision, which just resolves curvature beside slope.
func (w *cutSet) minimise() (trial, error) {
	if w.Outgrown() {
		return trial{}, ErrImprecise
	}
	z, err := w.try()
	if w.rough > 0 && (err == nil && z.closes(w.gap) || errors.Is(err, ErrUnfinished)) {
		w.rough = 0
		return w.try()
	}
	return z, err
}

func (w *cutSet) try() (z trial, err error) {
	const (
		belowBits = 16 // the error of a solution must not decide the test of the gap
		roughBits = 96 // half the guard bits of the rough precision are left to the subproblem
	)
	// Half-way, in the exponent, between the gap and the resolution.
	tolerance := bigmath.Ldexp(coarse.Root(coarse.Mul(w.gap, w.resolution)), -belowBits)
	s, p, valuePrec, doubt := w.stepper, w.P, w.P, w.Noise()
	if w.rough > 0 {
		tolerance = bigmath.Max(tolerance, bigmath.Ldexp(w.Variation(), roughBits-int(w.rough)))
		p, valuePrec, doubt = w.rough, min(w.P, s.needed(w.Radius, tolerance)), bigmath.Ldexp(tolerance, belowBits)
	}
	if z.Minimum, err = w.Minimise(tolerance, p); err != nil {
		return z, err
	}
	if z.value, err = s.Value(z.Point, valuePrec); err != nil {
		return z, err
	}
	z.excess, z.doubt = coarse.Sub(w.P.Sub(z.value, w.Base), z.Level), bigmath.Max(doubt, w.clippedGap())
	return z, nil
}

// errRepeated reports a trial point whose cut is in W already, which an exact solution rules out.
var errRepeated = fmt.Errorf("a cut came again: %w", ErrUnfinished)

// include adds the cut at a trial point.
func (w *cutSet) include(z trial) error {
	const besideBits = 2 // where the trial point has no derivatives, the cut is from a quarter radius beside it
	cut, err := w.stepper.Cut(z.Point, w.stepper.Order, w.P, bigmath.Ldexp(w.Radius, -besideBits))
	switch {
	case err != nil:
		return err
	case cut.In(w.Cuts):
		return errRepeated
	}
	if err := w.add(cut, false); err != nil || len(w.Cuts) < w.limit {
		return err
	}
	return run.Stopf(solvers.OutOfBudget, "the step of radius %s used up its %d cuts", bigmath.Format(w.Radius, 3),
		w.limit).Advise("try a smaller radius or a lower order; f may not be a maximum of finitely many smooth pieces")
}
