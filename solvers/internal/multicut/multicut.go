// Package multicut is the proximal bundle method with multiple cuts, Algorithm 8.1 of Lewis and
// Wylie. It serves package proxbundle, and bundle Newton as a first phase.
package multicut

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/planes"
)

const coarse = num.Coarse

// Parameters are the fields of proxbundle.Method.
type Parameters struct {
	Proximity, Decrease expr.Number
	MaxCuts             int
}

// A Method holds the centre z and the cuts.
type Method struct {
	*driver.Outer
	given               Parameters
	proximity, decrease *big.Float // ρ and β
	centre              driver.Point
	model               planes.Model
}

// New checks the parameters.
func New(outer *driver.Outer, given Parameters) (*Method, error) {
	if given.MaxCuts = parameter.CutsFor(given.MaxCuts, outer.Dim()); given.MaxCuts < 2 {
		return nil, fmt.Errorf("the bundle must hold at least 2 cuts, not %d", given.MaxCuts)
	}
	err := cmp.Or(parameter.Rho.Check(given.Proximity), parameter.Beta.Check(given.Decrease))
	return &Method{Outer: outer, given: given}, err
}

// Restart begins with the cut at x alone.
func (s *Method) Restart(x bigmath.Vector) error {
	centre, err := s.At(x, 1, num.Size(x))
	if err != nil {
		return err
	}
	s.centre, s.model = centre, nil
	s.cutAt(centre)
	s.proximity, s.decrease = parameter.Rho.At(s.given.Proximity, s.P), parameter.Beta.At(s.given.Decrease, s.P)
	return nil
}

// Entry describes the centre.
func (s *Method) Entry() solvers.Step { return s.EntryAt(s.centre) }

// Step takes null steps until one is serious. Its measure is the predicted decrease
// f(z) − max l_s(x̂), and its length the root of that over ρ, which is at least ‖x̂ − z‖.
func (s *Method) Step() (driver.Outcome, error) {
	const retreatBits = 4 // ρ grows by this much while x̂ is outside the domain of f
	p, weight := s.P, s.proximity
	var last bigmath.Vector
	for range planes.Patience(s.Dim()) {
		d, level, err := s.model.Minimise(weight, nil, p)
		if errors.Is(err, multivariate.ErrUnfinished) {
			break
		} else if err != nil {
			return driver.Outcome{}, err
		}
		predicted, x := bigmath.Neg(level), p.AddVec(s.centre.X, d)
		if s.Hidden(s.centre, predicted) || last != nil && num.Equal(x, last) {
			return s.stuck(), nil
		}
		length := coarse.Root(coarse.Quo(predicted, weight))
		outcome := driver.Outcome{Measure: predicted, Cuts: len(s.model), Length: length}
		if !num.Less(s.Threshold, outcome.Length) {
			if s.overshoots() {
				return s.stuck(), nil
			}
			return outcome, nil
		}
		trial, err := s.At(x, 1, coarse.Norm(d))
		if last = x; num.Undefined(err) {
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

func (s *Method) cutAt(at driver.Point) {
	p := s.P
	offset := p.AddDot(p.Sub(at.F, s.centre.F), at.Gradient, p.SubVec(s.centre.X, at.X))
	s.model.Add(planes.Plane{Offset: offset, Slope: at.Gradient, Source: at.X})
}

// overshoots reports whether a cut passes above f at the centre by more than rounding explains.
func (s *Method) overshoots() bool {
	return slices.ContainsFunc(s.model, func(cut *planes.Plane) bool {
		if cut.Offset.Sign() <= 0 {
			return false
		}
		reach := bigmath.Max(num.Size(cut.Source), num.Size(s.centre.X))
		size := coarse.Add(bigmath.Abs(s.centre.F), coarse.Mul(coarse.Norm(cut.Slope), reach))
		return num.Less(bigmath.Ldexp(size, -int(s.P)/2), cut.Offset)
	})
}

func (s *Method) stuck() driver.Outcome {
	outcome := s.Unresolved()
	if s.overshoots() {
		outcome = driver.Stalled("f is not convex: a cut passes above it")
		outcome.Stuck.Advice, outcome.Final = "use the method proximity, bfgs or auto", true
	}
	outcome.Cuts = len(s.model)
	return outcome
}

// Samples returns the points whose cuts were strongly active in the last subproblem, with their
// gradients but no values.
func (s *Method) Samples() []driver.Point {
	var samples []driver.Point
	for _, cut := range s.model {
		if cut.Weight.Sign() > 0 && !cut.Aggregate {
			samples = append(samples, driver.Point{X: cut.Source, Gradient: cut.Slope})
		}
	}
	return samples
}
