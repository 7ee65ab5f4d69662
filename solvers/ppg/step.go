package ppg

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/symmetric"
)

// stepper is the state of the trust-region method.
type stepper struct {
	Method
	g                         *guide.Guide
	solve                     subproblemSolver
	radius, maxRadius, accept *big.Float
	at                        iterate
	kinked                    bool // the last rejected step crossed a kink of f
}

// An iterate is a point with f's derivatives, but the value of f + h.
type iterate struct {
	guide.Point
	h, measure *big.Float
}

func (s *stepper) evaluateParameters() (err error) {
	p := s.g.P
	if s.radius, err = run.Positive("the radius", s.Radius, "1", p); err != nil {
		return err
	}
	if s.maxRadius, err = run.Positive("the largest radius", s.MaxRadius, "1e10", p); err != nil {
		return err
	}
	s.maxRadius = bigmath.Max(s.maxRadius, s.radius)
	if s.accept, err = run.Positive("the acceptance threshold", s.Accept, "1e-3", p); err != nil {
		return err
	}
	if guide.Less(bigmath.Pow2(-2), s.accept) { // a rejected step would keep its radius, and come again
		return fmt.Errorf("the acceptance threshold must be at most 1/4, not %s", s.Accept)
	}
	s.solve, err = s.Subproblem.solver(p)
	return err
}

func (s *stepper) Restart(x bigmath.Vector) (err error) {
	if s.at, err = s.evaluate(intoDomain(s.H, s.g.P.RoundVec(x), s.g.P), guide.Size(x)); err != nil {
		return err
	}
	if s.SR1 {
		s.at.Hessian = symmetric.Scalar(len(x), bigmath.Int(1))
	}
	s.kinked = false
	return s.evaluateParameters()
}

func (s *stepper) evaluate(x bigmath.Vector, step *big.Float) (iterate, error) {
	p, order := s.g.P, 2
	if s.SR1 {
		order = 1
	}
	at, err := s.g.At(x, order, step)
	if err != nil {
		return iterate{}, err
	}
	h, finite := s.H.Value(at.X, p)
	if !finite {
		return iterate{}, fmt.Errorf("f has no derivatives at a point on the edge of the domain of h: %w", bigmath.ErrDomain)
	}
	at.F = p.Add(at.F, h)
	return iterate{at, h, p.Norm(p.SubVec(s.H.Prox(p.SubVec(at.X, at.Gradient), bigmath.Int(1), p), at.X))}, nil
}

func (s *stepper) Entry() solvers.Step {
	entry := s.g.Entry(s.at.Point)
	entry.Radius, entry.Measure = s.radius, s.at.measure
	return entry
}

// Step is one iteration. Its length is that of the step that it tries.
func (s *stepper) Step() (guide.Outcome, error) {
	p, from := s.g.P, s.at
	m := &model{g: s.g, iterate: from, term: s.H, radius: s.radius}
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
			trial.Hessian = updateSR1(from.Hessian, p.SubVec(trial.X, from.X), p.SubVec(trial.Gradient, from.Gradient), p)
			s.at.Hessian = trial.Hessian
		}
	case !run.Undefined(err):
		return guide.Outcome{}, err
	}
	if !guide.Less(ratio, s.accept) {
		s.at = trial
	} else if err == nil && !s.SR1 {
		s.kinked = crossesKink(from.Point, trial.Point)
	}
	if s.kinked && !guide.Less(s.g.Threshold, length) {
		return s.stuck(), nil
	}
	s.radius = nextRadius(s.radius, s.maxRadius, ratio, length)
	return guide.Outcome{Length: length}, nil
}

// crossesKink reports whether the gradient changes over a short step by far more than the Hessians explain.
func crossesKink(from, to guide.Point) bool {
	const shortBits, marginBits = 16, 10
	length, jump := run.Distance(from.X, to.X), run.Distance(from.Gradient, to.Gradient)
	curvature := bigmath.Max(symmetric.Norm(from.Hessian, coarse), symmetric.Norm(to.Hessian, coarse))
	return guide.Less(bigmath.Ldexp(length, shortBits), guide.Size(from.X)) &&
		guide.Less(bigmath.Ldexp(coarse.Mul(curvature, length), marginBits), jump) &&
		guide.Less(coarse.Norm(from.Gradient), bigmath.Ldexp(jump, marginBits))
}

func (s *stepper) stuck() guide.Outcome {
	if !s.kinked {
		return s.g.Blurred()
	}
	outcome := guide.Stalled("f is not smooth: the steps end at a kink")
	outcome.Stuck.Advice, outcome.Hopeless = "use the method auto, or write the nonsmooth part as h", true
	return outcome
}

// nextRadius is the rule (90).
func nextRadius(radius, largest, ratio, length *big.Float) *big.Float {
	edge := coarse.Mul(radius, big.NewFloat(1-1e-5))
	switch {
	case guide.Less(ratio, big.NewFloat(0.25)):
		return bigmath.Ldexp(radius, -1)
	case !guide.Less(ratio, big.NewFloat(0.75)) && !guide.Less(length, edge):
		return bigmath.Min(bigmath.Ldexp(radius, 1), largest)
	}
	return radius
}

// updateSR1 makes H·d = y by a symmetric change of rank one, unless its denominator is below 1e-8
// of its factors (the usual safeguard).
func updateSR1(hessian bigmath.Matrix, d, y bigmath.Vector, p bigmath.Prec) bigmath.Matrix {
	rest := p.SubVec(y, p.MulVec(hessian, d))
	along := p.Dot(rest, d)
	if !guide.Less(coarse.Mul(big.NewFloat(1e-8), coarse.Mul(coarse.Norm(rest), coarse.Norm(d))), bigmath.Abs(along)) {
		return hessian
	}
	return symmetric.Update(hessian, []bigmath.Vector{p.Scale(p.Quo(bigmath.Int(1), along), rest)}, []bigmath.Vector{rest}, p)
}
