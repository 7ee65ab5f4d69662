package bundlenewton

import (
	"cmp"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A failure ends the Newton steps from one bundle.
type failure string

func (s failure) Error() string { return string(s) }

const (
	dependent   failure = "the gradients of the bundle are affinely dependent"
	unbounded   failure = "the subproblem is unbounded"
	undefined   failure = "a Newton step met a point where f is undefined or not smooth"
	diverging   failure = "the Newton steps run away from the bundle"
	stagnating  failure = "the bundle has stopped shrinking"
	unconfirmed failure = "the Newton steps came to rest at a point not shown to be a minimiser"
	spent       failure = "the bundle has served for its one step"
	unsolved    failure = "rounding errors hide the optimality measure"
)

// A reference is a point of the bundle.
type reference struct {
	driver.Point

	// tangent is the function whose tangents are made equal: f, less its smooth part.
	tangent driver.Point

	// eta is the least η ≥ 0 that makes the Hessian of that function semidefinite.
	eta *big.Float

	// curvature is the norm of the Hessian of f, or a generous guess of it.
	curvature *big.Float
}

func (s reference) bending() *big.Float { return s.curvature }

// An iteration is the Newton steps from one first bundle.
type iteration struct {
	Method
	*driver.Outer
	best    *bestPoint
	fresh   bool // the bundle comes from sampleAround
	bundle  []reference
	theta   *big.Float
	weights bigmath.Vector
	along   []bigmath.Vector // spans the active subspace of the last step

	x, origin bigmath.Vector // the last point, and the first
	farthest  *big.Float     // how far the steps may go from that
	once      bool           // the bundle serves for one step only
	mark      *big.Float     // the width when the bundle had last shrunk
	k, waited int            // the size of the first bundle, and the steps since that mark
}

// farthestBits: a step this much longer than the first bundle is wide has lost the minimiser.
const farthestBits = 10

// run takes Newton steps until the run ends or there is a failure.
func (it *iteration) run(first []driver.Point) error {
	if err := it.begin(first); err != nil {
		return err
	}
	it.x = it.mean()
	it.origin, it.k = it.x, len(first)
	curved := len(it.Bundle) == 0 && !it.FirstOrder && it.curved()
	it.once = curved && it.fresh
	it.Reduced = it.Reduced || curved && !it.once
	return it.Iterate(it.step)
}

// step is one Newton step and one exchange. Its test for "nearly optimal" also takes a short step, since one that
// lands on the minimiser itself leaves the bundle wide.
func (it *iteration) step() (*driver.Candidate, error) {
	next, err := it.solve(it.x)
	if err != nil {
		return nil, err
	}
	step := num.Distance(next, it.x)
	if it.farthest == nil {
		width := bigmath.Max(it.diameter(), bigmath.Min(step, bigmath.Ldexp(num.Size(it.x), -farthestBits)))
		it.farthest = bigmath.Ldexp(width, farthestBits)
	}
	if len(it.Bundle) == 0 && num.Less(it.farthest, num.Distance(next, it.origin)) {
		return nil, diverging
	}
	joined, err := it.evaluate(next, bigmath.Max(step, it.Threshold))
	if err == nil {
		err = it.admit(joined)
	}
	if err != nil {
		return nil, err
	}
	x, diameter := joined.X, it.diameter()
	length, width := step, bigmath.Max(diameter, step)
	if it.x = x; len(it.bundle) > 1 {
		length = bigmath.Min(step, diameter)
	}
	if it.best.x == nil || num.Less(joined.F, it.best.value) || it.once {
		*it.best = bestPoint{x, joined.F, width}
	}
	entry := solvers.Step{X: x, F: joined.F, Radius: diameter, Cuts: len(it.bundle), Measure: it.theta, Precision: it.P}
	resting := !num.Less(bigmath.Ldexp(coarse.Norm(x), 2-int(it.P)), step)
	met := !num.Less(it.Threshold, length) && (!it.Theta.IsSet() || num.Less(it.theta, it.Theta.At(coarse)))
	if err := it.Record(entry); err != nil || !resting && !met {
		return nil, cmp.Or(err, it.goOn(width))
	}
	return &driver.Candidate{X: x, Rejected: func(finding evidence.Finding) error {
		if resting || finding.Checked == nil && !num.Less(it.Tol, length) {
			return unconfirmed
		}
		it.Tighten(finding, length)
		return it.goOn(width)
	}}, nil
}

// goOn returns a failure unless the bundle, now of this width, keeps shrinking. Each factor of 4 may take two
// rounds through its k points, and many for the first-order analogue, which is only linear.
func (it *iteration) goOn(width *big.Float) error {
	patience := 2*it.k + 5
	if it.FirstOrder {
		patience = 30*it.k + 50
	}
	if it.waited++; it.mark == nil || num.Less(width, bigmath.Ldexp(it.mark, -2)) {
		it.mark, it.waited = width, 0
	}
	switch {
	case it.once:
		return spent
	case it.waited > patience:
		return stagnating
	}
	return nil
}

// begin evaluates the first bundle at the working precision.
func (it *iteration) begin(first []driver.Point) (err error) {
	spread := bigmath.Max(it.Threshold, driver.Spread(first, first[0].X))
	it.bundle, err = num.Collect(len(first), func(i int) (reference, error) { return it.evaluate(first[i].X, spread) })
	if err == nil {
		it.theta, it.weights, err = measure(gradients(it.bundle), nil, it.P)
	}
	return err
}

// curved reports whether the Hessians grow without bound toward the kinks, as those of a norm or an
// eigenvalue do: across the bundle they would change a gradient by half its length.
//
// The full system is then sound only while all reference points are about equally far from the
// kinks. That holds for the first step from fresh samples; other steps take the reduced system.
func (it *iteration) curved() bool {
	change := coarse.Mul(num.Largest(it.bundle, reference.bending), it.diameter())
	return num.Less(num.Largest(gradients(it.bundle), coarse.Norm), bigmath.Ldexp(change, 1))
}

func (it *iteration) evaluate(x bigmath.Vector, step *big.Float) (reference, error) {
	p, order := it.P, 2
	if it.FirstOrder {
		order = 1
	}
	at, err := it.At(x, order, step)
	if num.Undefined(err) || run.StatusOf(err) == solvers.Stalled {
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
func without(smooth solvers.Oracle, at driver.Point, order int, p bigmath.Prec) (driver.Point, error) {
	r, err := pieces.Ask(smooth.Taylor, at.X, order, p)
	if err != nil {
		return at, fmt.Errorf("the smooth part: %w", err)
	}
	at.F, at.Gradient = p.Sub(at.F, r.Value()), p.SubVec(at.Gradient, r.Gradient())
	if order > 1 {
		at.Hessian = symmetric.Combine(bigmath.Vector{bigmath.Int(1), bigmath.Int(-1)},
			[]bigmath.Matrix{at.Hessian, r.Hessian()}, p)
	}
	return at, nil
}

// concavity returns λmax(−hessian), or 0 if that is less or lost in rounding errors.
func concavity(hessian bigmath.Matrix, p bigmath.Prec) *big.Float {
	noise := bigmath.Ldexp(symmetric.Norm(hessian, p), -int(p)*3/4)
	if _, err := linalg.NewCholesky(symmetric.Shift(hessian, noise, p), p); err == nil {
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
	p, curvature := it.P, bigmath.Int(1)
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
	curvature = cmp.Or(parameter.Curvature.At(it.Curvature, p), curvature)
	const doubtBits = 5 // a secant sees one direction only
	s.Hessian, s.curvature = symmetric.Scalar(len(s.X), curvature), bigmath.Ldexp(curvature, doubtBits)
}

// mean returns Σ λ_s·s.
func (it *iteration) mean() bigmath.Vector {
	return it.P.Combine(it.weights, num.Map(it.bundle, func(s reference) bigmath.Vector { return s.X }))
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
	return num.Map(bundle, func(s reference) bigmath.Vector { return s.Gradient })
}
