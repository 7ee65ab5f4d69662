// Package quasinewton is the BFGS method with a weak Wolfe line search, as Lewis and Overton use
// it on nonsmooth functions. It serves package bfgs, and bundle Newton as a first phase.
package quasinewton

import (
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/symmetric"
)

// Parameters are the fields of bfgs.Method.
type Parameters struct {
	Armijo, Wolfe expr.Number
}

// lengthSteps is how many of the last steps give the length: at a kink, single steps are often
// far shorter than the distance that is left.
const lengthSteps = 4

// A Stepper holds the iterate and the approximation H of the inverse Hessian.
type Stepper struct {
	g             *guide.Guide
	given         Parameters
	armijo, wolfe *big.Float // c₁ and c₂
	iterates      []guide.Point
	inverse       bigmath.Matrix // nil before the first update
}

// New checks the parameters.
func New(g *guide.Guide, given Parameters) (*Stepper, error) {
	s := &Stepper{g: g, given: given}
	return s, s.evaluateParameters()
}

func (s *Stepper) evaluateParameters() (err error) {
	if s.armijo, err = run.Fraction("the Armijo constant", s.given.Armijo, "1e-4", s.g.P); err != nil {
		return err
	}
	if s.wolfe, err = run.Fraction("the Wolfe constant", s.given.Wolfe, "0.5", s.g.P); err != nil {
		return err
	}
	if !guide.Less(s.armijo, s.wolfe) {
		return fmt.Errorf("the Armijo constant %s must be below the Wolfe constant %s",
			bigmath.Format(s.armijo, 3), bigmath.Format(s.wolfe, 3))
	}
	return nil
}

// Restart begins at x with no curvature.
func (s *Stepper) Restart(x bigmath.Vector) error {
	at, err := s.g.At(x, 1, guide.Size(x))
	if err != nil {
		return err
	}
	s.iterates, s.inverse = []guide.Point{at}, nil
	return s.evaluateParameters()
}

func (s *Stepper) current() guide.Point { return s.iterates[len(s.iterates)-1] }

// Entry describes the iterate.
func (s *Stepper) Entry() solvers.Step { return s.g.Entry(s.current()) }

// Samples returns the last iterates.
func (s *Stepper) Samples() []guide.Point { return s.iterates }

// Step searches along −H·g, and updates H. Its measure is gᵀH·g.
func (s *Stepper) Step() (guide.Outcome, error) {
	p, from := s.g.P, s.current()
	size := p.Norm(from.Gradient)
	if size.Sign() == 0 {
		return guide.Stalled("the gradient is zero"), nil
	}
	direction := p.Scale(p.Quo(bigmath.Neg(s.g.Stride), size), from.Gradient)
	if s.inverse != nil {
		direction = p.Scale(bigmath.Int(-1), p.MulVec(s.inverse, from.Gradient))
	}
	slope := p.Dot(from.Gradient, direction)
	if slope.Sign() >= 0 {
		return s.g.Blurred(), nil
	}
	to, err := s.search(from, direction, slope)
	if to == nil || err != nil {
		return s.g.Blurred(), err
	}
	s.update(p.SubVec(to.X, from.X), p.SubVec(to.Gradient, from.Gradient))
	s.iterates = append(s.iterates[max(0, len(s.iterates)-2*s.g.Dim()-lengthSteps):], *to)
	length := guide.Spread(s.iterates[max(0, len(s.iterates)-1-lengthSteps):], to.X)
	return guide.Outcome{Length: length, Measure: bigmath.Neg(slope)}, nil
}

// update makes H·y = step. The first H is the multiple of I that fits that best.
func (s *Stepper) update(step, y bigmath.Vector) {
	p := s.g.P
	curvature := p.Dot(step, y)
	if curvature.Sign() <= 0 {
		return
	}
	if s.inverse == nil {
		s.inverse = symmetric.Scalar(len(y), p.Quo(curvature, p.Dot(y, y)))
	}
	// H + u·stepᵀ + step·uᵀ is the BFGS formula, with u = ((1 + yᵀHy/c)·step/2 − Hy)/c.
	hy := p.MulVec(s.inverse, y)
	share := bigmath.Ldexp(p.Add(bigmath.Int(1), p.Quo(p.Dot(y, hy), curvature)), -1)
	u := p.Scale(p.Quo(bigmath.Int(-1), curvature), p.AddScaled(hy, bigmath.Neg(share), step))
	s.inverse = symmetric.Update(s.inverse, []bigmath.Vector{u, step}, []bigmath.Vector{step, u}, p)
}
