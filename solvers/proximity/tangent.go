package proximity

import (
	"cmp"
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// curvature holds the matrices of the tangent programs at one serious iterate.
type curvature struct {
	q      bigmath.Matrix // nil for zero
	metric bigmath.Matrix // nil for the identity
	limit  *big.Float     // on the norm of q, or nil
}

// A tangentStep solves a tangent program.
type tangentStep struct {
	step        bigmath.Vector // y − x
	aggregate   bigmath.Vector // g* = (Q + τP)·(x − y)
	predicted   *big.Float     // f(x) − Φ_k(y)
	secondOrder *big.Float     // ½·(y − x)ᵀQ·(y − x)
	stiffness   *big.Float     // the curvature of Q + τP along the step
}

// length returns the distance over which that curvature accounts for the predicted decrease.
func (t tangentStep) length() *big.Float {
	return num.Coarse.Root(num.Coarse.Quo(t.predicted, t.stiffness))
}

// solveTangentProgram is step 4. With Q + τP = L·Lᵀ, it is a proximal step in w = Lᵀ·(y − x).
// It first doubles τ until there is such an L.
func (s *iteration) solveTangentProgram() (tangentStep, error) {
	p, c := s.P, s.curvature
	if c.q == nil && c.metric == nil {
		d, level, err := s.model.Minimise(s.tau, nil, p)
		if err != nil {
			return tangentStep{}, err
		}
		return tangentStep{d, p.Scale(bigmath.Neg(s.tau), d), bigmath.Neg(level), new(big.Float), s.tau}, nil
	}
	total, factor, err := s.convexify()
	if err != nil {
		return tangentStep{}, err
	}
	w, level, err := s.model.Minimise(bigmath.Int(1), factor.Forward, p)
	if err != nil {
		return tangentStep{}, err
	}
	t := tangentStep{step: factor.Backward(w), secondOrder: new(big.Float), stiffness: s.tau}
	if c.q != nil {
		t.secondOrder = bigmath.Ldexp(p.Dot(t.step, p.MulVec(c.q, t.step)), -1)
	}
	if square := p.Dot(t.step, t.step); square.Sign() > 0 {
		t.stiffness = p.Quo(p.Dot(w, w), square)
	}
	t.aggregate = p.Scale(bigmath.Int(-1), p.MulVec(total, t.step))
	t.predicted = bigmath.Neg(p.Add(level, t.secondOrder))
	return t, nil
}

// convexify doubles τ until Q + τP is positive definite, and returns that and its factor.
func (s *iteration) convexify() (bigmath.Matrix, *linalg.Cholesky, error) {
	const maxDoublings = 1 << 12 // from the rounding error of Q to its norm, at over 1000 digits
	p, c, n := s.P, s.curvature, s.Dim()
	if c.q == nil {
		c.q = symmetric.Scalar(n, new(big.Float))
	}
	if c.metric == nil {
		c.metric = symmetric.Scalar(n, bigmath.Int(1))
	}
	for range maxDoublings {
		total := symmetric.Combine(bigmath.Vector{bigmath.Int(1), s.tau}, []bigmath.Matrix{c.q, c.metric}, p)
		if factor, err := linalg.NewCholesky(total, p); err == nil {
			return total, factor, nil
		}
		// A τ that rounds away beside Q cannot help.
		s.tau = bigmath.Max(bigmath.Ldexp(s.tau, 1), bigmath.Ldexp(symmetric.Norm(c.q, p), -int(p)))
	}
	return nil, nil, multivariate.ErrUnfinished
}

// updateCurvature sets Q and P for the centre, which was reached from the given point, if any.
func (s *iteration) updateCurvature(from *driver.Point) error {
	p, c := s.P, &s.curvature
	if s.MaxCurvature.IsSet() {
		c.limit = s.MaxCurvature.At(p)
	}
	switch {
	case s.SecondOrder == Hessian:
		model, err := s.Taylor(s.centre.X, 2, p)
		if c.q, err = nil, cmp.Or(s.CheckHessian(p), err); err == nil {
			c.q = c.limited(model.Hessian(), p)
		} else if !pieces.NoDerivatives(err) {
			return err
		}
	case s.SecondOrder == QuasiNewton && from != nil:
		c.learn(p.SubVec(s.centre.X, from.X), p.SubVec(s.centre.Gradient, from.Gradient), p)
	}
	if s.Metric == nil {
		return nil
	}
	c.metric = s.Metric(bigmath.Clone(s.centre.X), p)
	n := s.Dim()
	malformed := func(row bigmath.Vector) bool { return len(row) != n || slices.Contains(row, nil) }
	if len(c.metric) == n && !slices.ContainsFunc(c.metric, malformed) {
		if _, err := linalg.NewCholesky(c.metric, p); err == nil {
			return nil
		}
	}
	return errors.New("the metric must be a positive definite matrix with a row and a column for each variable")
}

// limited returns q, scaled down to the limit.
func (c *curvature) limited(q bigmath.Matrix, p bigmath.Prec) bigmath.Matrix {
	if norm := symmetric.Norm(q, p); c.limit != nil && num.Less(c.limit, norm) {
		return symmetric.Combine(bigmath.Vector{p.Quo(c.limit, norm)}, []bigmath.Matrix{q}, p)
	}
	return q
}

// learn makes Q·d = y by the BFGS formula, unless that would take Q past its limit: across a kink
// y stays large as d shrinks. The first Q is the multiple of I that fits best.
func (c *curvature) learn(d, y bigmath.Vector, p bigmath.Prec) {
	const defaultRange = 1_000_000 // the condition number that a smooth f is allowed
	along := p.Dot(d, y)
	if along.Sign() <= 0 {
		return
	}
	if c.q == nil {
		c.q = c.limited(symmetric.Scalar(len(d), p.Quo(along, p.Dot(d, d))), p)
	}
	if c.limit == nil {
		c.limit = p.Mul(bigmath.Int(defaultRange), symmetric.Norm(c.q, p))
	}
	qd := p.MulVec(c.q, d)
	held := p.Dot(d, qd)
	if held.Sign() <= 0 {
		return
	}
	left := []bigmath.Vector{p.Scale(p.Quo(bigmath.Int(1), along), y), p.Scale(p.Quo(bigmath.Int(-1), held), qd)}
	if q := symmetric.Update(c.q, left, []bigmath.Vector{y, qd}, p); !num.Less(c.limit, symmetric.Norm(q, p)) {
		c.q = q
	}
}
