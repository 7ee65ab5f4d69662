// Package ppg minimises f + h, for a smooth f and a convex h with a proximity operator, by the
// trust-region method of Dao, Phan and Roberts, "Projected proximal gradient trust-region
// algorithm for nonsmooth optimization".
//
// Each step lowers the model m(p) = f(x) + gᵀp + ½·pᵀH·p + h(x + p) over ‖p‖ ≤ Δ, by a few
// iterations of [PPG] or [SPG]. The iterates come from the proximity operator, so the zeros of a
// sparse solution are exact. Convergence is linear, at a rate set by the condition number of H.
package ppg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/symmetric"
)

const coarse = run.Coarse

// Method is the paper's Algorithm 1 with the radius rule (90). The oracle is f alone, and every
// value in the result is one of f + h. The trace has an entry for each iteration, successful or
// not, whose Measure is π = ‖Prox_h(x − ∇f(x)) − x‖.
type Method struct {
	// H is the convex term. The default is zero. A start outside its domain is projected onto it.
	H Term

	// Subproblem is [PPG], the default, or [SPG].
	Subproblem Subproblem

	// SR1 takes symmetric rank-one updates of the identity in place of the Hessian.
	SR1 bool

	// Radius is Δ₀, and MaxRadius the largest Δ. The defaults are 1 and 1e10.
	Radius, MaxRadius expr.Number

	// Accept is the share of the predicted decrease that a step must achieve, below 1/4. The
	// default is 1e-3.
	Accept expr.Number
}

// Minimise implements [solvers.Method].
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	if f == nil {
		return nil, errors.New("there is no function")
	}
	if m.H == nil {
		m.H = zero{}
	}
	if m.Subproblem == nil {
		m.Subproblem = PPG{}
	}
	if term, ok := m.H.(builtin); ok {
		if err := term.check(f.Dim()); err != nil {
			return nil, err
		}
	}
	s.Start = feasibleStart(m.H, s.Start, f.Dim())
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	g := guide.New(r)
	state := &stepper{Method: m, g: g}
	if err := cmp.Or(state.evaluateParameters(), checkProx(m.H, r.Start(g.P), g.P)); err != nil {
		return nil, err
	}
	if _, none := m.H.(zero); !none {
		c := checker{run: r, f: f, h: m.H}
		g.Objective, g.Check = c.objective, c.check
	}
	return g.Minimise(state)
}

// feasibleStart moves the entries of a start that lie outside the domain of h, before f is asked
// for its value there. It leaves a malformed start for the run to report.
func feasibleStart(h Term, start []expr.Number, n int) []expr.Number {
	const fine bigmath.Prec = 1024
	for _, a := range start {
		if !a.IsSet() || len(start) != n {
			return start
		}
	}
	x := expr.Values(start, fine)
	if checkProx(h, x, fine) != nil {
		return start
	}
	moved := make([]expr.Number, len(start))
	for i, a := range intoDomain(h, x, fine) {
		if moved[i] = start[i]; a.Cmp(x[i]) != 0 {
			moved[i] = expr.Exact(a)
		}
	}
	return moved
}

// checkProx tries a user's term once, so that a wrong shape is an error and no panic.
func checkProx(h Term, x bigmath.Vector, p bigmath.Prec) error {
	y := h.Prox(x, bigmath.Int(1), p)
	for _, a := range y {
		if a == nil || a.IsInf() {
			return errors.New("the proximity operator of h returned an entry that is no finite number")
		}
	}
	if len(y) != len(x) {
		return fmt.Errorf("the proximity operator of h returned %d entries for %d", len(y), len(x))
	}
	if value, finite := h.Value(y, p); !finite || value == nil || value.IsInf() {
		return errors.New("h is not finite at a point that its proximity operator returned")
	}
	return nil
}

// stepper is the state of the trust-region method.
type stepper struct {
	Method
	g                         *guide.Guide
	solve                     subproblemSolver
	radius, maxRadius, accept *big.Float
	at                        iterate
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
		return s.g.Blurred(), err
	}
	d := p.SubVec(y, from.X)
	predicted, length := m.decrease(y, d, p.MulVec(from.Hessian, d)), p.Norm(d)
	if m.hidden(predicted) {
		return s.g.Blurred(), nil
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
	}
	s.radius = nextRadius(s.radius, s.maxRadius, ratio, length)
	return guide.Outcome{Length: length}, nil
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
