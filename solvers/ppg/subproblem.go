package ppg

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// A Subproblem is a way to lower the model inside the trust region: [PPG] or [SPG].
type Subproblem interface {
	check() error
	solver(p bigmath.Prec) subproblemSolver
}

// A subproblemSolver returns x + p, or nil if it cannot lower the model.
type subproblemSolver func(m *model) (bigmath.Vector, error)

// model is m around an iterate, with the trust region.
type model struct {
	iterate
	*driver.Outer
	term   Term
	radius *big.Float
}

// decrease returns m(0) − m(d), given y = x + d in the domain of h, and H·d.
func (m *model) decrease(y, d, hd bigmath.Vector) *big.Float {
	p := m.P
	h, finite := m.term.Value(y, p)
	if !finite {
		return new(big.Float)
	}
	return p.SubDot(p.Sub(p.Sub(m.h, h), bigmath.Ldexp(p.Dot(d, hd), -1)), m.Gradient, d)
}

// hidden reports whether rounding errors hide a decrease of f + h.
func (m *model) hidden(decrease *big.Float) bool {
	at := m.Point
	at.F = bigmath.Max(bigmath.Abs(at.F), bigmath.Abs(m.h))
	return m.Hidden(at, decrease)
}

// proximalStep returns Prox_{th}(y − t·gradient).
func (m *model) proximalStep(y, gradient bigmath.Vector, t *big.Float) bigmath.Vector {
	return m.term.Prox(m.P.AddScaled(y, bigmath.Neg(t), gradient), t, m.P)
}

// PPG is the projected proximal gradient method, the paper's Algorithm 2. It takes proximal
// gradient steps of one size γ on the model, and projects the last onto the trust region. If an
// iterate fails to lie below m(0), it starts again with a smaller γ, which later iterations keep
// (Remark 4.5).
type PPG struct {
	// Iterations is N. The default is 50.
	Iterations int

	// Step is the first γ. The default is 2‖g‖/(3‖H·g‖) at the start. Where H·g is zero it is
	// 2/(3‖H‖) or, failing that too, Δ/‖g‖.
	Step expr.Number

	// Backtrack is the factor α in (0, 1) that shrinks γ. The default is 0.9.
	Backtrack expr.Number

	// Reach is μ_u ≥ 1: the steps end once they are that many radii from x. The default is 2.
	Reach expr.Number

	// Regrow doubles γ before each subproblem. In the paper γ only falls, so that a start where f is
	// strongly curved slows the whole run.
	Regrow bool
}

type projected struct {
	iterations             int
	step, backtrack, reach *big.Float
	regrow                 bool
}

func (o PPG) check() error {
	return cmp.Or(parameter.PPGStep.Check(o.Step), parameter.Backtrack.Check(o.Backtrack),
		parameter.Reach.Check(o.Reach), checkIterations(o.Iterations))
}

func checkIterations(n int) error {
	if n < 0 {
		return fmt.Errorf("the number of inner iterations cannot be %d", n)
	}
	return nil
}

func (o PPG) solver(p bigmath.Prec) subproblemSolver {
	return (&projected{
		parameter.PPGInner.Int(o.Iterations), parameter.PPGStep.At(o.Step, p), parameter.Backtrack.At(o.Backtrack, p),
		parameter.Reach.At(o.Reach, p), o.Regrow,
	}).solve
}

func (s *projected) solve(m *model) (bigmath.Vector, error) {
	const maxBacktracks = 100_000 // thousands of orders of magnitude at the default factor
	p := m.P
	if s.step == nil {
		s.step = firstStep(m)
	} else if s.regrow {
		s.step = bigmath.Ldexp(s.step, 1)
	}
	for range maxBacktracks {
		if y, err := s.attempt(m); y != nil || err != nil {
			return y, err
		}
		// One step of a small γ lowers the model by about its square over γ.
		d := p.SubVec(m.proximalStep(m.X, m.Gradient, s.step), m.X)
		if length := p.Norm(d); m.hidden(p.Quo(p.Mul(length, bigmath.Min(length, m.radius)), s.step)) {
			break
		}
		s.step = p.Mul(s.backtrack, s.step)
	}
	return nil, nil
}

func firstStep(m *model) *big.Float {
	p := m.P
	slope := p.Norm(m.Gradient)
	curvature := symmetric.Norm(m.Hessian, p)
	if along := p.Norm(p.MulVec(m.Hessian, m.Gradient)); along.Sign() > 0 {
		curvature = p.Quo(along, slope)
	}
	switch {
	case curvature.Sign() > 0:
		return p.Quo(bigmath.Int(2), p.Mul(bigmath.Int(3), curvature))
	case slope.Sign() > 0:
		return p.Quo(m.radius, slope)
	}
	return bigmath.Int(1)
}

// attempt is Algorithm 2. It returns nil as soon as a point does not lie below m(0).
func (s *projected) attempt(m *model) (bigmath.Vector, error) {
	p, farthest := m.P, coarse.Mul(s.reach, m.radius)
	u, gradient, length := m.X, m.Gradient, new(big.Float)
	var d bigmath.Vector
	for i := 0; i < s.iterations && !num.Less(farthest, length); i++ {
		if err := m.Interrupted(); err != nil {
			return nil, err
		}
		u = m.proximalStep(u, gradient, s.step)
		d = p.SubVec(u, m.X)
		hd := p.MulVec(m.Hessian, d)
		if m.decrease(u, d, hd).Sign() <= 0 {
			return nil, nil
		}
		gradient, length = p.AddVec(m.Gradient, hd), coarse.Norm(d)
	}
	if length = p.Norm(d); !num.Less(m.radius, length) {
		return u, nil
	}
	u = intoDomain(m.term, p.AddScaled(m.X, p.Quo(m.radius, length), d), p)
	if d = p.SubVec(u, m.X); m.decrease(u, d, p.MulVec(m.Hessian, d)).Sign() <= 0 {
		return nil, nil
	}
	return u, nil
}

// SPG is the spectral proximal gradient method of Baraldi and Kouri, with the settings of the
// paper's experiments. From y = x it moves along s = Prox_{th}(y − t·∇q(y)) − y, where q is the
// quadratic part of the model, to the least of an upper bound on the model, and takes t = sᵀs/sᵀH·s.
type SPG struct {
	// Iterations is N. The default is 15.
	Iterations int

	// Step is t₀, the first t, and MinStep and MaxStep limit the others. The defaults are 1, 1e-12
	// and 1e12.
	Step, MinStep, MaxStep expr.Number

	// The iterations end once ‖s‖/t is at most AbsoluteTol and at most RelativeTol times its first
	// value. The defaults are 1e-5 and 1e-3.
	AbsoluteTol, RelativeTol expr.Number
}

type spectral struct {
	iterations                             int
	first, least, most, absolute, relative *big.Float
}

func (o SPG) check() error {
	err := cmp.Or(parameter.SPGStep.Check(o.Step), parameter.MinStep.Check(o.MinStep),
		parameter.MaxStep.Check(o.MaxStep), parameter.InnerTol.Check(o.AbsoluteTol),
		parameter.InnerRelativeTol.Check(o.RelativeTol), checkIterations(o.Iterations))
	if err == nil && num.Less(parameter.MaxStep.At(o.MaxStep, fine), parameter.MinStep.At(o.MinStep, fine)) {
		return errors.New("the least step size is above the largest")
	}
	return err
}

func (o SPG) solver(p bigmath.Prec) subproblemSolver {
	return (&spectral{
		parameter.SPGInner.Int(o.Iterations), parameter.SPGStep.At(o.Step, p),
		parameter.MinStep.At(o.MinStep, p), parameter.MaxStep.At(o.MaxStep, p),
		parameter.InnerTol.At(o.AbsoluteTol, p), parameter.InnerRelativeTol.At(o.RelativeTol, p),
	}).solve
}

func (o *spectral) solve(m *model) (bigmath.Vector, error) {
	p, one := m.P, bigmath.Int(1)
	y, h, gradient, t := m.X, m.h, m.Gradient, o.first
	var enough *big.Float
	for range o.iterations {
		if err := m.Interrupted(); err != nil {
			return nil, err
		}
		target := m.proximalStep(y, gradient, t)
		s := p.SubVec(target, y)
		square := p.Dot(s, s)
		residual := p.Quo(p.Root(square), t)
		if enough == nil {
			enough = bigmath.Min(o.absolute, p.Mul(o.relative, residual))
		}
		there, finite := m.term.Value(target, p)
		if !num.Less(enough, residual) || !finite {
			break
		}
		hs := p.MulVec(m.Hessian, s)
		curvature, edge := p.Dot(s, hs), stepToEdge(p.SubVec(y, m.X), s, m.radius, p)
		share := bigmath.Min(one, edge)
		if curvature.Sign() > 0 {
			share = bigmath.Min(share, p.Quo(p.SubDot(p.Sub(h, there), gradient, s), curvature))
		}
		if share.Sign() <= 0 {
			break
		}
		if num.Less(share, one) {
			target = intoDomain(m.term, p.AddScaled(y, share, s), p)
		}
		y, gradient = target, p.AddScaled(gradient, share, hs)
		if h, finite = m.term.Value(y, p); !finite || share.Cmp(edge) == 0 {
			break
		}
		t = o.nextStep(square, curvature, gradient, p)
	}
	return y, nil
}

// nextStep returns sᵀs/sᵀH·s or, where the curvature is not positive, t₀/‖∇q‖, within the limits.
func (o *spectral) nextStep(square, curvature *big.Float, gradient bigmath.Vector, p bigmath.Prec) *big.Float {
	t := o.most
	if curvature.Sign() > 0 {
		t = p.Quo(square, curvature)
	} else if slope := p.Norm(gradient); slope.Sign() > 0 {
		t = p.Quo(o.first, slope)
	}
	return bigmath.Max(o.least, bigmath.Min(t, o.most))
}

// stepToEdge returns the a ≥ 0 with ‖d + a·s‖ = radius, for ‖d‖ ≤ radius and s ≠ 0.
func stepToEdge(d, s bigmath.Vector, radius *big.Float, p bigmath.Prec) *big.Float {
	room := bigmath.Max(p.SubDot(p.Mul(radius, radius), d, d), new(big.Float))
	along, square := p.Dot(d, s), p.Dot(s, s)
	root := p.Root(p.Dot(bigmath.Vector{along, square}, bigmath.Vector{along, room}))
	if along.Sign() > 0 {
		return p.Quo(room, p.Add(root, along))
	}
	return p.Quo(p.Sub(root, along), square)
}
