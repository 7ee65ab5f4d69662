package quasinewton

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const (
	// maxAccepted bounds the trials of one search that meet the Armijo condition alone. They go
	// on for ever where f is unbounded, or falls all the way to the edge of its domain.
	maxAccepted = 60
	// maxRejected, times the precision, bounds the others where f and x are zero and show no noise.
	maxRejected = 4
)

// search doubles and bisects t until x + t·direction meets the Armijo and weak Wolfe conditions,
//
//	f(x + t·d) < f(x) + c₁·t·slope  and  ∇f(x + t·d)·d ≥ c₂·slope.
//
// Failing that it returns the farthest point that meets the first, or nil.
func (s *Stepper) search(from guide.Point, direction bigmath.Vector, slope *big.Float) (*guide.Point, error) {
	p, length := s.g.P, run.Coarse.Norm(direction)
	low, high, t := new(big.Float), (*big.Float)(nil), bigmath.Int(1)
	var best *guide.Point
	for accepted, rejected := 0, 0; accepted < maxAccepted && rejected < maxRejected*int(p); {
		if high != nil && s.g.Hidden(from, p.Mul(p.Sub(low, t), slope)) {
			break
		}
		trial, err := s.g.At(p.AddScaled(from.X, t, direction), 1, run.Coarse.Mul(t, length))
		switch {
		case err != nil && !run.Undefined(err):
			return nil, err
		case err != nil || !guide.Less(p.Sub(trial.F, from.F), p.Mul(s.armijo, p.Mul(t, slope))):
			high = t
			rejected++
		case guide.Less(p.Dot(trial.Gradient, direction), p.Mul(s.wolfe, slope)):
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
