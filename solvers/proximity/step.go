package proximity

import (
	"cmp"
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/planes"
)

// iteration is the state of the outer loop.
type iteration struct {
	Method
	*driver.Outer
	tests     thresholds
	centre    driver.Point
	model     planes.Model // its pinned plane is the exactness plane
	tau       *big.Float   // between inner loops, the memory element τ♯
	curvature curvature
	concavity concavity
}

// Restart is step 1 of the algorithm.
func (s *iteration) Restart(x bigmath.Vector) (err error) {
	p := s.P
	if s.centre, err = s.At(x, 1, num.Size(x)); err != nil {
		return err
	}
	s.tests, s.tau = s.thresholds(p), cmp.Or(parameter.Tau.At(s.Proximity, p), num.OrOne(p.Norm(s.centre.Gradient)))
	s.model, s.curvature, s.concavity = nil, curvature{}, concavity{new(big.Float), []driver.Point{s.centre}}
	s.addExactnessPlane()
	return s.updateCurvature(nil)
}

func (s *iteration) Entry() solvers.Step { return s.EntryAt(s.centre) }

// Step is the inner loop, steps 3 to 7. Its length is √(predicted decrease/τ).
func (s *iteration) Step() (driver.Outcome, error) {
	p := s.P
	var earlier []Plane
	var last bigmath.Vector
	for k := 1; k <= planes.Patience(s.Dim()); k++ {
		t, err := s.solveTangentProgram()
		if errors.Is(err, multivariate.ErrUnfinished) {
			break
		} else if err != nil {
			return driver.Outcome{}, err
		}
		y := p.AddVec(s.centre.X, t.step)
		if s.Hidden(s.centre, t.predicted) || last != nil && num.Equal(y, last) {
			break
		}
		outcome := driver.Outcome{Measure: p.Norm(t.aggregate), Cuts: len(s.model), Length: t.length()}
		if !num.Less(s.Threshold, outcome.Length) {
			return outcome, nil
		}
		trial, err := s.At(y, 1, num.Coarse.Norm(t.step))
		if num.Undefined(err) {
			s.tau = bigmath.Ldexp(s.tau, 1)
			continue
		} else if err != nil {
			return outcome, err
		}
		s.concavity.observe(s.Outer, trial, s.centre)
		actual := p.Sub(s.centre.F, trial.F)
		if grade := s.tests.primary(actual, t.predicted, p); grade != bad {
			return outcome, s.accept(trial, grade)
		}
		cut, err := s.reject(s.query(trial, k, earlier))
		if err != nil {
			return outcome, err
		}
		shown := p.Sub(p.SubDot(p.Sub(s.centre.F, cut.Value), cut.Slope, t.step), t.secondOrder)
		if last = y; s.tests.null(actual, t.predicted, shown, p) == tooBad {
			s.tau, last = bigmath.Ldexp(s.tau, 1), nil
		}
		earlier = append(earlier, cut)
	}
	return s.Unresolved(), nil
}

// query describes a null step to an oracle.
func (s *iteration) query(trial driver.Point, k int, earlier []Plane) Query {
	point := func(at driver.Point) Point { return Point{at.X, at.F, at.Gradient} }
	return Query{point(s.centre), point(trial), k, earlier, s.shift(), s.P}
}

// reject adds the oracle's planes to the working model, and returns the cutting plane.
func (s *iteration) reject(q Query) (Plane, error) {
	p := s.P
	drawn, err := ask(s.Oracle, q)
	if err != nil {
		return Plane{}, err
	}
	s.model.Trim(s.MaxPlanes-len(drawn), p)
	return q.highest(num.Map(drawn, func(m Plane) Plane {
		// A plane above f(x), from rounding or from a model that is not convex, would break exactness.
		m = Plane{p.Round(bigmath.Min(m.Value, s.centre.F)), p.RoundVec(m.Slope)}
		s.model.Add(planes.Plane{Offset: p.Sub(m.Value, s.centre.F), Slope: m.Slope, Source: q.Trial.X})
		return m
	})), nil
}

// accept makes the trial point the serious iterate: recycling, and step 8.
func (s *iteration) accept(trial driver.Point, grade quality) error {
	p, from := s.P, s.centre
	s.recycle(trial)
	s.centre = trial
	s.concavity.fade(p)
	s.addExactnessPlane()
	if grade == good {
		s.tau = bigmath.Ldexp(s.tau, -1)
	}
	if s.MaxProximity.IsSet() {
		s.tau = bigmath.Min(s.tau, s.MaxProximity.At(p))
	}
	return s.updateCurvature(&from)
}

// recycle carries the planes over to the trial point, each lowered by [m(x⁺) − f(x⁺)]₊ + c·‖x⁺ − x‖².
//
// A plane from a concave piece can pass above f just beyond the iterate, and the shifts of ever
// shorter steps never lower it enough. So each is also kept below f(x⁺) by the concavity times its
// squared distance from where it was drawn, and one that held back a step far shorter than that
// distance is dropped.
func (s *iteration) recycle(trial driver.Point) {
	const staleBits = 6 // over 64 steps away, a plane says little about here
	p := s.P
	if s.NoRecycling {
		s.model = nil
		return
	}
	c, d := cmp.Or(parameter.Shift.At(s.RecyclingShift, p), s.shift()), p.SubVec(trial.X, s.centre.X)
	reach := bigmath.Ldexp(num.Coarse.Norm(d), staleBits)
	s.model = slices.DeleteFunc(s.model, func(plane *planes.Plane) bool {
		return plane.Weight.Sign() > 0 && num.Less(reach, num.Distance(plane.Source, s.centre.X))
	})
	s.model.Recentre(d, p.Sub(trial.F, s.centre.F), p)
	shift := p.Mul(c, p.Dot(d, d))
	for _, plane := range s.model {
		away := p.SubVec(plane.Source, trial.X)
		ceiling := bigmath.Neg(p.Mul(s.concavity.value, p.Dot(away, away)))
		plane.Offset = bigmath.Min(p.Sub(bigmath.Min(plane.Offset, new(big.Float)), shift), ceiling)
		plane.Pinned = false
	}
	s.model.Trim(s.MaxPlanes-1, p)
}

// shift returns the default c, which Query.Shift describes.
func (s *iteration) shift() *big.Float { return s.P.Add(bigmath.Ldexp(s.tau, -7), s.concavity.value) }

func (s *iteration) addExactnessPlane() {
	s.model.Add(planes.Plane{Offset: new(big.Float), Slope: s.centre.Gradient, Source: s.centre.X, Pinned: true})
}
