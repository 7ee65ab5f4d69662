package bundlenewton

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/symmetric"
)

// A setback ends the Newton steps from one bundle.
type setback string

func (s setback) Error() string { return string(s) }

const (
	dependent  setback = "the gradients of the bundle are affinely dependent"
	unbounded  setback = "the subproblem is unbounded"
	undefined  setback = "a Newton step met a point where f is undefined or not smooth"
	diverging  setback = "the Newton steps run away from the bundle"
	stagnating setback = "the bundle has stopped shrinking"
	misled     setback = "the Newton steps came to rest at a point not shown to be a minimiser"
	spent      setback = "the bundle has served for its one step"
	unsolved   setback = "rounding errors hide the optimality measure"
)

// A reference is a point of the bundle.
type reference struct {
	guide.Point

	// tangent is the function whose tangents are made equal: f, less its smooth part.
	tangent guide.Point

	// eta is the least η ≥ 0 that makes the Hessian of that function semidefinite.
	eta *big.Float

	// curvature is the norm of the Hessian of f, or a generous guess of it.
	curvature *big.Float
}

// An iteration is the Newton steps from one first bundle.
type iteration struct {
	Method
	g       *guide.Guide
	best    *lead
	fresh   bool // the bundle comes from sampleAround
	bundle  []reference
	theta   *big.Float
	weights bigmath.Vector
	along   []bigmath.Vector // spans the active subspace of the last step
}

// leashBits: a step this much longer than the first bundle is wide has lost the minimiser.
const leashBits = 10

// run takes Newton steps until the run ends or there is a setback.
func (it *iteration) run(first []guide.Point) error {
	if err := it.begin(first); err != nil {
		return err
	}
	p, x := it.g.P, it.mean()
	origin, pace := x, newPace(len(first), it.FirstOrder)
	curved := len(it.Bundle) == 0 && !it.FirstOrder && it.curved()
	once := curved && it.fresh
	it.Reduced = it.Reduced || curved && !once
	var leash *big.Float
	for {
		next, err := it.solve(x)
		if err != nil {
			return err
		}
		step := run.Distance(next, x)
		if leash == nil {
			leash = bigmath.Ldexp(bigmath.Max(it.diameter(), bigmath.Min(step, bigmath.Ldexp(guide.Size(x), -leashBits))), leashBits)
		}
		if len(it.Bundle) == 0 && guide.Less(leash, run.Distance(next, origin)) {
			return diverging
		}
		joined, err := it.evaluate(next, bigmath.Max(step, it.g.Threshold))
		if err != nil {
			return err
		}
		if err := it.admit(joined); err != nil {
			return err
		}
		x = joined.X
		diameter := it.diameter()
		if it.best.x == nil || guide.Less(joined.F, it.best.value) || once {
			*it.best = lead{x, joined.F, bigmath.Max(diameter, step)}
		}
		if err := it.g.Record(solvers.Step{X: x, F: joined.F, Radius: diameter, Cuts: len(it.bundle), Measure: it.theta, Precision: p}); err != nil {
			return err
		}
		if err := it.judge(x, step, diameter); err != nil {
			return err
		}
		if once {
			return spent
		}
		if !pace.kept(bigmath.Max(diameter, step)) {
			return stagnating
		}
	}
}

// begin evaluates the first bundle at the working precision.
func (it *iteration) begin(first []guide.Point) (err error) {
	spread := bigmath.Max(it.g.Threshold, guide.Spread(first, first[0].X))
	it.bundle = make([]reference, len(first))
	for i, s := range first {
		if it.bundle[i], err = it.evaluate(s.X, spread); err != nil {
			return err
		}
	}
	it.theta, it.weights, err = measure(gradients(it.bundle), nil, it.g.P)
	return err
}

// curved reports whether the Hessians grow without bound toward the kinks, as those of a norm or an
// eigenvalue do: across the bundle they would change a gradient by as much as its length.
//
// The full system is then sound only while all reference points are about equally far from the
// kinks. That holds for the first step from fresh samples; other steps take the reduced system.
func (it *iteration) curved() bool {
	const shareBits = 1
	curvature, slope := new(big.Float), new(big.Float)
	for _, s := range it.bundle {
		curvature, slope = bigmath.Max(curvature, s.curvature), bigmath.Max(slope, coarse.Norm(s.Gradient))
	}
	return guide.Less(slope, bigmath.Ldexp(coarse.Mul(curvature, it.diameter()), shareBits))
}

// judge is the test for "nearly optimal". A step that lands on the minimiser itself leaves the
// bundle wide, so a short step counts as well as a small diameter.
func (it *iteration) judge(x bigmath.Vector, step, diameter *big.Float) error {
	length := step
	if len(it.bundle) > 1 {
		length = bigmath.Min(step, diameter)
	}
	resting := !guide.Less(bigmath.Ldexp(coarse.Norm(x), 2-int(it.g.P)), step)
	if !resting && (guide.Less(it.g.Threshold, length) || it.Theta.IsSet() && !guide.Less(it.theta, it.Theta.At(coarse))) {
		return nil
	}
	finding, err := it.g.Check(x, it.g.Tol)
	switch {
	case err != nil:
		return err
	case finding.Converged:
		return finding.Stop()
	case resting || finding.Checked == nil && !guide.Less(it.g.Tol, length):
		return misled
	}
	it.g.Tighten(finding, length)
	return nil
}

func (it *iteration) evaluate(x bigmath.Vector, step *big.Float) (reference, error) {
	p, order := it.g.P, 2
	if it.FirstOrder {
		order = 1
	}
	at, err := it.g.At(x, order, step)
	if run.Undefined(err) || run.StatusOf(err) == solvers.Stalled {
		return reference{}, undefined
	} else if err != nil {
		return reference{}, err
	}
	s := reference{Point: at, tangent: at, eta: new(big.Float), curvature: symmetric.Norm(at.Hessian, coarse)}
	if it.Smooth != nil {
		if s.tangent, err = without(it.Smooth, at, order, p); err != nil {
			return s, err
		}
	}
	switch {
	case it.FirstOrder:
		it.guessCurvature(&s, nil)
	case !it.Eta.IsSet():
		s.eta = concavity(s.tangent.Hessian, min(p, coarse))
	}
	return s, nil
}

// without subtracts a smooth function from what is known at a point.
func without(smooth solvers.Oracle, at guide.Point, order int, p bigmath.Prec) (guide.Point, error) {
	r, err := smooth.Taylor(bigmath.Clone(at.X), order, p)
	switch {
	case err == nil && (r == nil || r.Err() != nil || r.Dim() != len(at.X) || r.Order() != order):
		return at, errors.New("the smooth part returned no model of the right shape")
	case err != nil:
		return at, fmt.Errorf("the smooth part: %w", err)
	}
	at.F, at.Gradient = p.Sub(at.F, r.Value()), p.SubVec(at.Gradient, r.Gradient())
	if order > 1 {
		at.Hessian = symmetric.Combine(bigmath.Vector{bigmath.Int(1), bigmath.Int(-1)}, []bigmath.Matrix{at.Hessian, r.Hessian()}, p)
	}
	return at, nil
}

// concavity returns λmax(−hessian), or 0 if that is less or lost in rounding errors.
func concavity(hessian bigmath.Matrix, p bigmath.Prec) *big.Float {
	if _, err := linalg.NewCholesky(symmetric.Shift(hessian, bigmath.Ldexp(symmetric.Norm(hessian, p), -int(p)*3/4), p), p); err == nil {
		return new(big.Float)
	}
	values, _, err := linalg.SymmetricEigen(hessian, p)
	if err != nil {
		return symmetric.Norm(hessian, p)
	}
	return bigmath.Max(bigmath.Neg(values[0]), new(big.Float))
}

// guessCurvature gives a point of the first-order analogue its multiple of I, from an earlier
// point on the same piece if there is one.
func (it *iteration) guessCurvature(s, earlier *reference) {
	p, curvature := it.g.P, bigmath.Int(1)
	if earlier != nil {
		curvature, s.eta = earlier.Hessian[0][0], earlier.eta
		d, y := p.SubVec(s.X, earlier.X), p.SubVec(s.Gradient, earlier.Gradient)
		if p.Norm(d).Sign() > 0 && p.Norm(y).Sign() > 0 {
			curvature = p.Quo(p.Norm(y), p.Norm(d))
		}
		if p.Dot(d, p.SubVec(s.tangent.Gradient, earlier.tangent.Gradient)).Sign() < 0 {
			s.eta = bigmath.Ldexp(curvature, 1)
		}
	}
	if it.Curvature.IsSet() {
		curvature = it.Curvature.At(p)
	}
	const doubtBits = 5 // a secant sees one direction only
	s.Hessian, s.curvature = symmetric.Scalar(len(s.X), curvature), bigmath.Ldexp(curvature, doubtBits)
}

// mean returns Σ λ_s·s.
func (it *iteration) mean() bigmath.Vector {
	points := make([]bigmath.Vector, len(it.bundle))
	for i, s := range it.bundle {
		points[i] = s.X
	}
	return it.g.P.Combine(it.weights, points)
}

func (it *iteration) diameter() *big.Float {
	offsets := make([]bigmath.Vector, len(it.bundle))
	square := new(big.Float)
	for i, s := range it.bundle {
		offsets[i] = coarse.SubVec(s.X, it.bundle[0].X)
		for _, other := range offsets[:i] {
			d := coarse.SubVec(offsets[i], other)
			square = bigmath.Max(square, coarse.Dot(d, d))
		}
	}
	return coarse.Root(square)
}

func gradients(bundle []reference) []bigmath.Vector {
	all := make([]bigmath.Vector, len(bundle))
	for i, s := range bundle {
		all[i] = s.Gradient
	}
	return all
}

// A pace watches that the bundle keeps shrinking.
type pace struct {
	patience, waited int
	mark             *big.Float
}

// newPace allows two rounds through a bundle of k points for each factor of 4, and many for a
// method that is only linear.
func newPace(k int, linear bool) *pace {
	if linear {
		return &pace{patience: 30*k + 50}
	}
	return &pace{patience: 2*k + 5}
}

func (p *pace) kept(size *big.Float) bool {
	if p.waited++; p.mark == nil || guide.Less(size, bigmath.Ldexp(p.mark, -2)) {
		p.mark, p.waited = size, 0
	}
	return p.waited <= p.patience
}
