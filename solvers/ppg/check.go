package ppg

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
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
)

// checker finds evidence that a point is near a local minimiser of f + h.
type checker struct {
	run *run.Run
	f   solvers.Oracle
	h   Term
}

// objective returns f + h at the point of the domain of h that is nearest to x.
func (c checker) objective(r *run.Run, x bigmath.Vector, p bigmath.Prec) (*big.Float, error) {
	x = intoDomain(c.h, x, p)
	h, finite := c.h.Value(x, p)
	if !finite {
		return nil, bigmath.ErrDomain
	}
	f, err := r.Value(x, p)
	if err != nil {
		return nil, err
	}
	return p.Add(f, h), nil
}

// check is that of all other methods where f + h is a formula.
func (c checker) check(q evidence.Question) (evidence.Finding, error) {
	if whole, err := Sum(c.f, c.h); err == nil && c.run.On(whole).Structure() != nil {
		return evidence.Check(c.run.On(whole), q, bigmath.Int(1))
	}
	finding, err := c.sample(q)
	for _, at := range []*run.Answer{finding.Minimiser, finding.Checked} {
		if at != nil && c.run.Structure() != nil {
			at.Unproved = "a proof cannot take this h, so the evidence comes from sampling"
		} else if at != nil {
			at.Unproved = evidence.BlackBox
		}
	}
	return finding, err
}

// sample first looks for a strong minimiser, which takes nothing of h but its proximity operator.
// Other points get the evidence of all other methods, if h can be written as an oracle.
func (c checker) sample(q evidence.Question) (evidence.Finding, error) {
	r, x, tol := c.run.Checker(), q.X, q.Tol
	minimiser, err := c.strongMinimiser(r, x, tol)
	if minimiser != nil && err == nil {
		var value *big.Float
		if value, err = c.objective(r, x, bigmath.Prec(minimiser.F.Prec())); err == nil {
			return evidence.Relate(x, value, minimiser, tol), nil
		}
	}
	if !errors.Is(err, tensor.ErrNotSmooth) && evidence.Fatal(r, err) != nil {
		return evidence.Finding{}, err
	}
	term, known := c.h.(builtin)
	if !known {
		return evidence.Finding{Reason: "f + h is not shown to grow quadratically around the point"}, nil
	}
	// A penalty above the slope of f is exact: it leaves the local minimisers where they are.
	cut, err := r.Cut(x, 2, r.Prec(num.Bits(num.Size(x), tol)), tol)
	if err != nil {
		return evidence.Finding{Reason: "f has no derivatives at the point"}, evidence.Fatal(r, err)
	}
	const penaltyBits = 4 // a margin for the slope between here and the minimiser
	slope := coarse.Add(coarse.Norm(cut.Gradient()), coarse.Mul(cut.Bending(), num.Size(x)))
	whole := sum{c.f, term, bigmath.Ldexp(bigmath.Max(slope, bigmath.Int(1)), penaltyBits)}
	finding, err := evidence.Check(c.run.On(whole), q, bigmath.Int(1))
	if finding.Checked != nil {
		finding.Checked.Gradients = nil // those of a penalty would mislead
	}
	return finding, err
}

const (
	// smallBits: the neighbourhood that is examined is 2^−smallBits of the tolerance and of x, so it adds nothing.
	smallBits = 64
	// maxNewtonSteps is far more than quadratic convergence needs from any tolerance.
	maxNewtonSteps = 30
)

// splitting is the forward-backward map T(x) = Prox_{γh}(x − γ∇f(x)) near one point. Its fixed
// points are the stationary points of f + h, and its Jacobian is P·Q, where P is that of the
// proximity operator and Q = I − γ∇²f.
type splitting struct {
	h     Term
	p     bigmath.Prec
	gamma *big.Float
	x, z  bigmath.Vector // z = x − γ∇f(x)
	f     *tensor.Model
}

// strongMinimiser solves T(y) = y by Newton's method from x, to far below the tolerance. If f + h
// grows quadratically around y, it returns y with its bounds, and otherwise nil.
func (c checker) strongMinimiser(r *run.Run, x bigmath.Vector, tol *big.Float) (*run.Answer, error) {
	size := num.Size(x)
	near := bigmath.Ldexp(bigmath.Min(tol, size), -smallBits)
	p := r.Prec(2*num.Bits(size, near) + 2*smallBits)
	y, last := x, (*big.Float)(nil)
	for range maxNewtonSteps {
		t, err := c.split(r, y, p)
		if err != nil {
			return nil, err
		}
		step := t.newtonStep(bigmath.Ldexp(near, -2*smallBits))
		if step == nil {
			return nil, nil
		}
		length := coarse.Norm(step)
		if num.Less(length, bigmath.Ldexp(near, -smallBits/2)) {
			if grows, err := t.grows(r, near); !grows || err != nil {
				return nil, err
			}
			least, err := c.objective(r, t.x, p)
			if err != nil {
				return nil, err
			}
			// The slope of f within near of y is below 2·size/γ, and so is that of h along the way.
			slack := coarse.Quo(coarse.Mul(bigmath.Ldexp(near, 2), size), t.gamma)
			slack = coarse.Add(slack, bigmath.Ldexp(bigmath.Abs(least), smallBits-int(p)))
			return &run.Answer{X: t.x, F: least, ErrorBound: near, ValueBound: slack}, nil
		}
		if last != nil && num.Less(last, length) {
			break
		}
		y, last = p.AddVec(y, step), length
	}
	return nil, nil
}

// split evaluates the splitting at x, with a γ for which Q is positive definite.
func (c checker) split(r *run.Run, x bigmath.Vector, p bigmath.Prec) (*splitting, error) {
	x = intoDomain(c.h, x, p)
	f, err := r.Taylor(x, 2, p)
	if err = cmp.Or(err, r.CheckHessian(p)); err != nil {
		return nil, err
	}
	t := &splitting{h: c.h, p: p, gamma: bigmath.Int(1), x: x, f: f}
	slope := coarse.Quo(coarse.Norm(f.Gradient()), num.Size(x))
	if rate := bigmath.Max(symmetric.Norm(f.Hessian(), coarse), slope); rate.Sign() > 0 {
		t.gamma = coarse.Quo(bigmath.Pow2(-1), rate)
	}
	t.z = p.AddScaled(x, bigmath.Neg(t.gamma), f.Gradient())
	return t, nil
}

// forward returns Q, for the Hessian less margin·I.
func (t *splitting) forward(margin *big.Float) bigmath.Matrix {
	scaled := symmetric.Combine(bigmath.Vector{bigmath.Neg(t.gamma)}, []bigmath.Matrix{t.f.Hessian()}, t.p)
	return symmetric.Shift(scaled, t.p.Add(bigmath.Int(1), t.p.Mul(t.gamma, margin)), t.p)
}

// backward returns the columns of P, as differences over the given signed distance.
func (t *splitting) backward(distance *big.Float) bigmath.Matrix {
	p, base := t.p, t.h.Prox(t.z, t.gamma, t.p)
	return num.Build(len(t.z), func(j int) bigmath.Vector {
		z := slices.Clone(t.z)
		z[j] = p.Add(z[j], distance)
		return p.Scale(p.Quo(bigmath.Int(1), distance), p.SubVec(t.h.Prox(z, t.gamma, p), base))
	})
}

// newtonStep solves (I − P·Q)·step = T(x) − x. It returns nil if that is singular.
func (t *splitting) newtonStep(distance *big.Float) bigmath.Vector {
	p, q := t.p, t.forward(new(big.Float)) // P and Q are symmetric
	system := num.Map(t.backward(distance), func(row bigmath.Vector) bigmath.Vector { return p.MulVec(q, row) })
	step, err := linalg.Solve(symmetric.Shift(system, bigmath.Int(-1), p), p.SubVec(t.x, t.h.Prox(t.z, t.gamma, p)), p)
	if err != nil {
		return nil
	}
	return step
}

// grows reports whether Q − Q·P·Q is positive definite throughout the distance near. That matrix is
// γ times the Hessian of the forward-backward envelope, which has the local minimisers of f + h.
func (t *splitting) grows(r *run.Run, near *big.Float) (bool, error) {
	p, n := t.p, len(t.x)
	variation, err := t.hessianVariation(r, near)
	if variation == nil || err != nil {
		return false, err
	}
	free, doubt := t.freest(coarse.Mul(near, bigmath.Int(2*n)))
	q := t.forward(bigmath.Ldexp(variation, 2))
	qp := num.Map(q, func(row bigmath.Vector) bigmath.Vector { return p.MulVec(free, row) })
	envelope := symmetric.Build(n, func(i, j int) *big.Float { return p.SubDot(q[i][j], qp[i], q[j]) })
	margin := coarse.Mul(bigmath.Int(-4*n), coarse.Add(doubt, bigmath.Pow2(-int(p)/3)))
	_, err = linalg.NewCholesky(symmetric.Shift(envelope, margin, p), p)
	return err == nil, nil
}

// hessianVariation returns how much the Hessian changes within near of x, or nil if the gradient
// jumps there.
func (t *splitting) hessianVariation(r *run.Run, near *big.Float) (*big.Float, error) {
	p, hessian, largest := t.p, t.f.Hessian(), new(big.Float)
	for _, distance := range (bigmath.Vector{near, bigmath.Neg(near)}) {
		y := intoDomain(t.h, p.AddScaled(t.x, distance, pieces.Direction(len(t.x), 0)), p)
		there, err := r.Taylor(y, 2, p)
		if err != nil {
			return nil, err
		}
		if num.Less(bigmath.Ldexp(near, 1), coarse.Mul(t.gamma, num.Distance(there.Gradient(), t.f.Gradient()))) {
			return nil, nil
		}
		largest = bigmath.Max(largest, num.Distance(slices.Concat(there.Hessian()...), slices.Concat(hessian...)))
	}
	return largest, nil
}

// freest returns a matrix that is at least P within the given distance of z, up to the doubt in
// its entries. At a kink of the proximity operator, where a multiplier is on its bound, that is
// the larger side's P if both are diagonal, and otherwise the identity.
func (t *splitting) freest(distance *big.Float) (free bigmath.Matrix, doubt *big.Float) {
	const kinkBits = 20 // P jumps by a share of 1 at a kink, and elsewhere by about the distance
	n, above, below := len(t.z), t.backward(distance), t.backward(bigmath.Neg(distance))
	doubt = bigmath.NormInf(coarse.SubVec(slices.Concat(above...), slices.Concat(below...)))
	if num.Less(doubt, bigmath.Pow2(-kinkBits)) {
		return above, doubt
	}
	diagonal := true
	free = symmetric.Build(n, func(i, j int) *big.Float {
		largest := bigmath.NormInf(bigmath.Vector{above[i][j], above[j][i], below[i][j], below[j][i]})
		diagonal = diagonal && (i == j || largest.Sign() == 0)
		if num.Less(bigmath.Pow2(-kinkBits), num.Gap(above[i][j], below[i][j])) {
			return bigmath.Int(1)
		}
		return bigmath.Max(above[i][j], below[i][j])
	})
	if !diagonal {
		free = symmetric.Scalar(n, bigmath.Int(1))
	}
	return free, new(big.Float)
}
