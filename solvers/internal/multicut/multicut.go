// Package multicut is the proximal bundle method with multiple cuts, Algorithm 8.1 of Lewis and
// Wylie. It serves package proxbundle, and bundle Newton as a first phase.
package multicut

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/planes"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Parameters are the fields of proxbundle.Method.
type Parameters struct {
	Proximity, Decrease expr.Number
	MaxCuts             int
}

// A Stepper holds the centre z and the cuts.
type Stepper struct {
	g                   *guide.Guide
	given               Parameters
	proximity, decrease *big.Float // ρ and β
	centre              guide.Point
	model               planes.Model
}

// New checks the parameters.
func New(g *guide.Guide, given Parameters) (*Stepper, error) {
	if given.MaxCuts == 0 {
		given.MaxCuts = 3*g.Dim() + 10
	}
	if given.MaxCuts < 2 {
		return nil, fmt.Errorf("the bundle must hold at least 2 cuts, not %d", given.MaxCuts)
	}
	s := &Stepper{g: g, given: given}
	return s, s.evaluateParameters()
}

func (s *Stepper) evaluateParameters() (err error) {
	if s.proximity, err = run.Positive("the proximal parameter rho", s.given.Proximity, "1", s.g.P); err != nil {
		return err
	}
	s.decrease, err = run.Fraction("the sufficient decrease beta", s.given.Decrease, "1e-5", s.g.P)
	return err
}

// Restart begins with the cut at x alone.
func (s *Stepper) Restart(x bigmath.Vector) error {
	centre, err := s.g.At(x, 1, guide.Size(x))
	if err != nil {
		return err
	}
	s.centre, s.model = centre, nil
	s.cutAt(centre)
	return s.evaluateParameters()
}

// Entry describes the centre.
func (s *Stepper) Entry() solvers.Step { return s.g.Entry(s.centre) }

// Step takes null steps until one is serious. Its measure is the predicted decrease
// f(z) − max l_s(x̂), and its length the root of that over ρ, which is at least ‖x̂ − z‖.
func (s *Stepper) Step() (guide.Outcome, error) {
	const retreatBits = 4 // ρ grows by this much while x̂ is outside the domain of f
	p, weight := s.g.P, s.proximity
	var last bigmath.Vector
	for range planes.Patience(s.g.Dim()) {
		d, level, err := s.model.Minimise(weight, nil, p)
		if errors.Is(err, multivariate.ErrUnfinished) {
			break
		} else if err != nil {
			return guide.Outcome{}, err
		}
		predicted, x := bigmath.Neg(level), p.AddVec(s.centre.X, d)
		if s.g.Hidden(s.centre, predicted) || last != nil && run.Distance(x, last).Sign() == 0 {
			return s.stuck(), nil
		}
		outcome := guide.Outcome{
			Measure: predicted, Cuts: len(s.model), Length: run.Coarse.Root(run.Coarse.Quo(predicted, weight)),
		}
		if !guide.Less(s.g.Threshold, outcome.Length) {
			if s.overshoots() {
				return s.stuck(), nil
			}
			return outcome, nil
		}
		trial, err := s.g.At(x, 1, run.Coarse.Norm(d))
		if last = x; run.Undefined(err) {
			weight = bigmath.Ldexp(weight, retreatBits)
			continue
		} else if err != nil {
			return outcome, err
		}
		s.model.Trim(s.given.MaxCuts-1, p)
		s.cutAt(trial)
		if change := p.Sub(trial.F, s.centre.F); change.Cmp(p.Mul(s.decrease, level)) <= 0 {
			s.model.Recentre(p.SubVec(trial.X, s.centre.X), change, p)
			s.centre = trial
			return outcome, nil
		}
	}
	return s.stuck(), nil
}

func (s *Stepper) cutAt(at guide.Point) {
	p := s.g.P
	offset := p.AddDot(p.Sub(at.F, s.centre.F), at.Gradient, p.SubVec(s.centre.X, at.X))
	s.model.Add(planes.Plane{Offset: offset, Slope: at.Gradient, Source: at.X})
}

// overshoots reports whether a cut passes above f at the centre by more than rounding explains.
func (s *Stepper) overshoots() bool {
	const coarse = run.Coarse
	return slices.ContainsFunc(s.model, func(cut *planes.Plane) bool {
		if cut.Offset.Sign() <= 0 {
			return false
		}
		reach := bigmath.Max(guide.Size(cut.Source), guide.Size(s.centre.X))
		size := coarse.Add(bigmath.Abs(s.centre.F), coarse.Mul(coarse.Norm(cut.Slope), reach))
		return guide.Less(bigmath.Ldexp(size, -int(s.g.P)/2), cut.Offset)
	})
}

func (s *Stepper) stuck() guide.Outcome {
	outcome := s.g.Blurred()
	if s.overshoots() {
		outcome = guide.Stalled("f is not convex: a cut passes above it")
		outcome.Stuck.Advice, outcome.Hopeless = "use the method proximity, bfgs or auto", true
	}
	outcome.Cuts = len(s.model)
	return outcome
}

// Samples returns the points whose cuts were strongly active in the last subproblem, with their
// gradients but no values.
func (s *Stepper) Samples() []guide.Point {
	var samples []guide.Point
	for _, cut := range s.model {
		if cut.Weight.Sign() > 0 && !cut.Aggregate {
			samples = append(samples, guide.Point{X: cut.Source, Gradient: cut.Slope})
		}
	}
	return samples
}
