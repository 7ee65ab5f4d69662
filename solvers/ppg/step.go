package ppg

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// iteration is the state of the trust-region method.
type iteration struct {
	Method
	*driver.Outer
	solve                     subproblemSolver
	radius, maxRadius, accept *big.Float
	at                        iterate
	kinked                    bool // the last rejected step crossed a kink of f
}

// An iterate is a point with f's derivatives, but the value of f + h.
type iterate struct {
	driver.Point
	h, measure *big.Float
}

func (s *iteration) Restart(x bigmath.Vector) (err error) {
	if s.at, err = s.evaluate(intoDomain(s.H, s.P.RoundVec(x), s.P), num.Size(x)); err != nil {
		return err
	}
	if s.SR1 {
		s.at.Hessian = symmetric.Scalar(len(x), bigmath.Int(1))
	}
	s.radius, s.accept = parameter.TrustRadius.At(s.Radius, s.P), parameter.Accept.At(s.Accept, s.P)
	s.maxRadius = bigmath.Max(parameter.MaxRadius.At(s.MaxRadius, s.P), s.radius)
	s.kinked, s.solve = false, s.Subproblem.solver(s.P)
	return nil
}

func (s *iteration) evaluate(x bigmath.Vector, step *big.Float) (iterate, error) {
	p, order := s.P, 2
	if s.SR1 {
		order = 1
	}
	at, err := s.At(x, order, step)
	if err != nil {
		return iterate{}, err
	}
	h, finite := s.H.Value(at.X, p)
	if !finite {
		return iterate{}, fmt.Errorf("f has no derivatives on the edge of the domain of h: %w", bigmath.ErrDomain)
	}
	at.F = p.Add(at.F, h)
	return iterate{at, h, p.Norm(p.SubVec(s.H.Prox(p.SubVec(at.X, at.Gradient), bigmath.Int(1), p), at.X))}, nil
}

func (s *iteration) Entry() solvers.Step {
	entry := s.EntryAt(s.at.Point)
	entry.Radius, entry.Measure = s.radius, s.at.measure
	return entry
}

// Step is one iteration. Its length is that of the step that it tries.
func (s *iteration) Step() (driver.Outcome, error) {
	p, from := s.P, s.at
	m := &model{Outer: s.Outer, iterate: from, term: s.H, radius: s.radius}
	y, err := s.solve(m)
	if y == nil || err != nil {
		return s.stuck(), err
	}
	d := p.SubVec(y, from.X)
	predicted, length := m.decrease(y, d, p.MulVec(from.Hessian, d)), p.Norm(d)
	if m.hidden(predicted) {
		return s.stuck(), nil
	}
	ratio := new(big.Float)
	trial, err := s.evaluate(y, length)
	switch {
	case err == nil:
		ratio = p.Quo(p.Sub(from.F, trial.F), predicted)
		if s.SR1 {
			change := p.SubVec(trial.Gradient, from.Gradient)
			trial.Hessian = updateSR1(from.Hessian, p.SubVec(trial.X, from.X), change, p)
			s.at.Hessian = trial.Hessian
		}
	case !num.Undefined(err):
		return driver.Outcome{}, err
	}
	if !num.Less(ratio, s.accept) {
		s.at = trial
	} else if err == nil && !s.SR1 {
		s.kinked = crossesKink(from.Point, trial.Point)
	}
	if s.kinked && !num.Less(s.Threshold, length) {
		return s.stuck(), nil
	}
	s.radius = nextRadius(s.radius, s.maxRadius, ratio, length)
	return driver.Outcome{Length: length}, nil
}

// crossesKink reports whether the gradient changes over a short step by far more than the Hessians explain.
func crossesKink(from, to driver.Point) bool {
	const shortBits, marginBits = 16, 10 // over so short a step, no smooth f changes its Hessian a thousandfold
	length, jump := num.Distance(from.X, to.X), num.Distance(from.Gradient, to.Gradient)
	curvature := bigmath.Max(symmetric.Norm(from.Hessian, coarse), symmetric.Norm(to.Hessian, coarse))
	return num.Less(bigmath.Ldexp(length, shortBits), num.Size(from.X)) &&
		num.Less(bigmath.Ldexp(coarse.Mul(curvature, length), marginBits), jump) &&
		num.Less(coarse.Norm(from.Gradient), bigmath.Ldexp(jump, marginBits))
}

func (s *iteration) stuck() driver.Outcome {
	if !s.kinked {
		return s.Unresolved()
	}
	outcome := driver.Stalled("f is not smooth: the steps end at a kink")
	outcome.Stuck.Advice, outcome.Final = "use the method auto, or write the nonsmooth part as h", true
	return outcome
}

// nextRadius is the rule (90).
func nextRadius(radius, largest, ratio, length *big.Float) *big.Float {
	edge := coarse.Mul(radius, big.NewFloat(1-1e-5))
	switch {
	case num.Less(ratio, big.NewFloat(0.25)):
		return bigmath.Ldexp(radius, -1)
	case !num.Less(ratio, big.NewFloat(0.75)) && !num.Less(length, edge):
		return bigmath.Min(bigmath.Ldexp(radius, 1), largest)
	}
	return radius
}

// updateSR1 makes H·d = y by a symmetric change of rank one, unless its denominator is below 1e-8
// of its factors (the usual safeguard).
func updateSR1(hessian bigmath.Matrix, d, y bigmath.Vector, p bigmath.Prec) bigmath.Matrix {
	rest := p.SubVec(y, p.MulVec(hessian, d))
	along := p.Dot(rest, d)
	if !num.Less(coarse.Mul(big.NewFloat(1e-8), coarse.Mul(coarse.Norm(rest), coarse.Norm(d))), bigmath.Abs(along)) {
		return hessian
	}
	return symmetric.Update(hessian, []bigmath.Vector{p.Scale(p.Quo(bigmath.Int(1), along), rest)},
		[]bigmath.Vector{rest}, p)
}
