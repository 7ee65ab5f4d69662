// Package quasinewton is the BFGS method with a weak Wolfe line search, as Lewis and Overton use
// it on nonsmooth functions. It serves package bfgs, and bundle Newton as a first phase.
package quasinewton

import (
	"cmp"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// Parameters are the fields of bfgs.Method.
type Parameters struct {
	Armijo, Wolfe expr.Number
}

// lengthSteps is how many of the last steps give the length: at a kink, single steps are often
// far shorter than the distance that is left.
const lengthSteps = 4

// A Method holds the iterate and the approximation H of the inverse Hessian.
type Method struct {
	*driver.Outer
	given         Parameters
	armijo, wolfe *big.Float // c₁ and c₂
	iterates      []driver.Point
	inverse       bigmath.Matrix // nil before the first update
}

// New checks the parameters.
func New(outer *driver.Outer, given Parameters) (*Method, error) {
	armijo, wolfe := parameter.Armijo.At(given.Armijo, outer.P), parameter.Wolfe.At(given.Wolfe, outer.P)
	err := cmp.Or(parameter.Armijo.Check(given.Armijo), parameter.Wolfe.Check(given.Wolfe))
	if err == nil && !num.Less(armijo, wolfe) {
		err = fmt.Errorf("the Armijo constant %s must be below the Wolfe constant %s",
			bigmath.Format(armijo, 3), bigmath.Format(wolfe, 3))
	}
	return &Method{Outer: outer, given: given}, err
}

// Restart begins at x with no curvature.
func (s *Method) Restart(x bigmath.Vector) error {
	at, err := s.At(x, 1, num.Size(x))
	s.iterates, s.inverse = []driver.Point{at}, nil
	s.armijo, s.wolfe = parameter.Armijo.At(s.given.Armijo, s.P), parameter.Wolfe.At(s.given.Wolfe, s.P)
	return err
}

func (s *Method) current() driver.Point { return s.iterates[len(s.iterates)-1] }

// Entry describes the iterate.
func (s *Method) Entry() solvers.Step { return s.EntryAt(s.current()) }

// Samples returns the last iterates.
func (s *Method) Samples() []driver.Point { return s.iterates }

// Step searches along −H·g, and updates H. Its measure is gᵀH·g.
func (s *Method) Step() (driver.Outcome, error) {
	p, from := s.P, s.current()
	size := p.Norm(from.Gradient)
	if size.Sign() == 0 {
		return driver.Stalled("the gradient is zero"), nil
	}
	direction := p.Scale(p.Quo(bigmath.Neg(s.Stride), size), from.Gradient)
	if s.inverse != nil {
		direction = p.Scale(bigmath.Int(-1), p.MulVec(s.inverse, from.Gradient))
	}
	slope := p.Dot(from.Gradient, direction)
	if slope.Sign() >= 0 {
		return s.Unresolved(), nil
	}
	to, err := s.lineSearch(from, direction, slope)
	if to == nil || err != nil {
		return s.Unresolved(), err
	}
	s.update(p.SubVec(to.X, from.X), p.SubVec(to.Gradient, from.Gradient))
	s.iterates = append(s.iterates[max(0, len(s.iterates)-2*s.Dim()-lengthSteps):], *to)
	length := driver.Spread(s.iterates[max(0, len(s.iterates)-1-lengthSteps):], to.X)
	return driver.Outcome{Length: length, Measure: bigmath.Neg(slope)}, nil
}

// update makes H·y = step. The first H is the multiple of I that fits that best.
func (s *Method) update(step, y bigmath.Vector) {
	p := s.P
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

const (
	// maxAccepted bounds the trials of one search that meet the Armijo condition alone. They go
	// on for ever where f is unbounded, or falls all the way to the edge of its domain.
	maxAccepted = 60
	// maxRejected, times the precision, bounds the others where f and x are zero and show no noise.
	maxRejected = 4
)

// lineSearch doubles and bisects t until x + t·direction meets the Armijo and weak Wolfe conditions,
//
//	f(x + t·d) < f(x) + c₁·t·slope  and  ∇f(x + t·d)·d ≥ c₂·slope.
//
// Failing that it returns the farthest point that meets the first, or nil.
func (s *Method) lineSearch(from driver.Point, direction bigmath.Vector, slope *big.Float) (*driver.Point, error) {
	p, length := s.P, num.Coarse.Norm(direction)
	low, high, t := new(big.Float), (*big.Float)(nil), bigmath.Int(1)
	var best *driver.Point
	for accepted, rejected := 0, 0; accepted < maxAccepted && rejected < maxRejected*int(p); {
		if high != nil && s.Hidden(from, p.Mul(p.Sub(low, t), slope)) {
			break
		}
		trial, err := s.At(p.AddScaled(from.X, t, direction), 1, num.Coarse.Mul(t, length))
		switch {
		case err != nil && !num.Undefined(err):
			return nil, err
		case err != nil || !num.Less(p.Sub(trial.F, from.F), p.Mul(s.armijo, p.Mul(t, slope))):
			high = t
			rejected++
		case num.Less(p.Dot(trial.Gradient, direction), p.Mul(s.wolfe, slope)):
			low, best = t, &trial
			accepted++
		default:
			return &trial, nil
		}
		if t = bigmath.Ldexp(low, 1); high != nil {
			t = bigmath.Ldexp(p.Add(low, high), -1)
		}
	}
	return best, nil
}
