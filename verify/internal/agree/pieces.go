package agree

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/tensor"
)

// A sample is one run's view of a piece: its Taylor model at a point next to the minimiser.
type sample struct {
	model    *tensor.Model
	gradient bigmath.Vector
	reach    *big.Float // bounds the distance from that point to the minimiser
	bending  *big.Float // the norm of the Hessian
}

// sample expands f at y, one order further than is written: that order bounds the error of the last.
func (s *search) sample(r *run, y bigmath.Vector) (sample, error) {
	model, err := s.taylor(y, max(s.Derivatives, 1)+1, r.precision()+64)
	if err != nil {
		return sample{}, err
	}
	bending := pieces.Cut{Model: model}.Bending()
	return sample{model, model.Gradient(), coarse.Add(num.Distance(y, r.X), r.tol()), bending}, nil
}

// taylor is the oracle, with no fault of the input among its errors.
func (s *search) taylor(y bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if s.ctx.Err() != nil {
		return nil, unsettled("the run was interrupted")
	}
	model, err := pieces.Ask(s.f.Taylor, y, order, min(p, bigmath.MaxPrec))
	if pieces.NoDerivatives(err) {
		return nil, unsettled("f has no derivatives of order %d next to the minimiser", order)
	}
	return model, err
}

// find returns the sample whose piece has this gradient within reach of the minimiser, or −1.
func find(samples []sample, gradient bigmath.Vector, reach *big.Float) int {
	const roundingBits = 64 // that a sample has beyond the precision of its run
	best, least := -1, (*big.Float)(nil)
	for i, known := range samples {
		allowed := coarse.Mul(known.bending, bigmath.Ldexp(coarse.Add(known.reach, reach), 3))
		allowed = coarse.Add(allowed, bigmath.Ldexp(coarse.Norm(gradient), -roundingBits))
		if gap := num.Distance(known.gradient, gradient); gap.Cmp(allowed) <= 0 && (best < 0 || gap.Cmp(least) < 0) {
			best, least = i, gap
		}
	}
	return best
}

// align returns others in the order of samples, or nil if they are not the same pieces.
func align(samples, others []sample) []sample {
	if len(samples) != len(others) {
		return nil
	}
	rest, aligned := slices.Clone(others), make([]sample, len(samples))
	for i, own := range samples {
		at := find(rest, own.gradient, own.reach)
		if at < 0 {
			return nil
		}
		aligned[i] = rest[at]
		rest = slices.Delete(rest, at, at+1)
	}
	return aligned
}

// commonPieces returns each run's samples of one set of pieces. If the runs chose different sets, as
// they may in a sum of absolute values, the second run's pieces are taken at the first one's minimiser too.
func (s *search) commonPieces(p pair) (views [2][]sample, same bool, err error) {
	if len(p[1].Points) == 0 {
		return views, false, unsettled("the runs found none that cancel, or too many pieces meet to look for them")
	}
	views, errs := both(func(i int) ([]sample, error) {
		return num.Collect(len(p[i].Points), func(k int) (sample, error) { return s.sample(p[i], p[i].Points[k]) })
	})
	if err := cmp.Or(errs[:]...); err != nil {
		return views, false, err
	}
	if atCone(views) {
		return views, false, unsettled("the curvature grows without bound near the minimiser, as at the kink of a norm")
	}
	if views[0] = align(views[1], views[0]); views[0] != nil {
		return views, true, nil
	}
	for i, y := range p[1].Points {
		model, err := s.taylor(y, views[1][i].model.Order(), p[0].precision())
		if err != nil {
			return views, false, err
		}
		model = model.Shift(p[0].precision().SubVec(p[0].X, y))
		views[0] = append(views[0], sample{model: model, gradient: model.Gradient()})
	}
	return views, false, nil
}

// atCone reports whether the finer run, being nearer, sees far more curvature beside gradients of the same size.
func atCone(views [2][]sample) bool {
	var bending, slope [2]float64 // log₁₀ of the largest
	for i, view := range views {
		bending[i] = bigmath.Log10(num.Largest(view, func(s sample) *big.Float { return s.bending }))
		slope[i] = bigmath.Log10(num.Largest(view, func(s sample) *big.Float { return coarse.Norm(s.gradient) }))
	}
	return bending[1]-bending[0] > guardDigits/2 && !math.IsInf(bending[0], -1) && math.Abs(slope[1]-slope[0]) < 1
}

// seesOthers looks around the minimiser for a piece that is not among the samples.
func (s *search) seesOthers(r *run, samples []sample) (bool, error) {
	const spareProbes, clearBits = 16, 16 // beyond two for each variable; far outside the minimiser's own error
	random := rand.NewPCG(1, 1)           // its output is fixed for ever, unlike that of rand.Rand's methods
	draw := func(int) *big.Float { return new(big.Float).SetInt64(int64(random.Uint64())) }
	reach := bigmath.Ldexp(r.tol(), clearBits)
	around := pieces.Sampler{Oracle: s.taylor, Centre: r.X, Order: 1, Prec: r.precision()}
	for range 2*len(r.X) + spareProbes {
		cut, err := around.At(reach, pieces.Unit(num.Build(len(r.X), draw)))
		if err != nil {
			return false, err
		}
		if find(samples, cut.Gradient(), reach) >= 0 {
			continue
		}
		// Where f grows slowly, a piece bends far more out here than at the minimiser.
		other, err := s.sample(r, cut.At)
		if err != nil {
			return false, err
		}
		same := func(known sample) bool { return find([]sample{other}, known.gradient, known.reach) >= 0 }
		if !slices.ContainsFunc(samples, same) {
			return true, nil
		}
	}
	return false, nil
}

// derivatives returns the balls of the derivatives of one order, in the order of the golden format.
func derivatives(rough, fine sample, order int, tol *big.Float) []ball {
	a, b, next := rough.model.Derivative(order), fine.model.Derivative(order), fine.model.Derivative(order+1)
	var balls []ball
	largest := new(big.Float)
	for indices := range num.Multisets(b.Dim(), order) {
		slope, longer := new(big.Float), append(slices.Clone(indices), 0)
		for j := range b.Dim() {
			longer[order] = j
			slope = coarse.Add(slope, bigmath.Abs(next.At(longer...)))
		}
		entry := enclose(a.At(indices...), b.At(indices...), coarse.Mul(slope, bigmath.Ldexp(fine.reach, 1)))
		balls, largest = append(balls, entry), bigmath.Max(largest, bigmath.Abs(entry.mid))
	}
	for i := range balls { // for the rounding inside f
		balls[i].radius = coarse.Add(balls[i].radius, coarse.Mul(num.OrOne(largest), tol))
	}
	return balls
}
