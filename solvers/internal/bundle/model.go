// Package bundle holds the higher-order trust-region bundle step of Gebken and Ulbrich, and the
// loops that methods build from it.
package bundle

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/univariate"
)

const coarse = run.Coarse

func less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// model is the maximum T_W of a set of cuts over one region. Inside, it works in
// u = (z − centre)/radius on (T_W − f(centre))/radius. Its methods speak of z and f.
type model struct {
	run          *run.Run
	norm         solvers.Norm
	centre       bigmath.Vector
	radius, base *big.Float // base is f(centre)
	p            bigmath.Prec

	steepness     *big.Float // how fast f has been seen to change in the region; see tame
	probed, tamed bool

	// descending is set where a trial point is judged by f, so that any good decrease will do.
	descending bool

	cuts        []run.Cut
	subproblem  *multivariate.Subproblem
	polynomials []bigmath.Vector // the cuts again, for n = 1
}

// A trial is the minimiser of a model.
type trial struct {
	point       bigmath.Vector
	level       *big.Float     // T_W(point) − f(centre)
	activity    float64        // ‖point − centre‖/radius
	length      *big.Float     // ‖point − centre‖
	multipliers bigmath.Vector // nil for n = 1
	idle        bool           // a larger ball would add next to nothing to the decrease
}

func newModel(r *run.Run, norm solvers.Norm, centre bigmath.Vector, radius, base *big.Float, p bigmath.Prec) *model {
	region := multivariate.Ball
	if norm == solvers.Infinity {
		region = multivariate.Box
	}
	return &model{
		run: r, norm: norm, centre: centre, radius: radius, base: base, p: p, steepness: new(big.Float),
		subproblem: multivariate.NewSubproblem(len(centre), region),
	}
}

// holds reports whether x lies within so many radii of the centre.
func (m *model) holds(x bigmath.Vector, radii int) bool {
	const roundingBits = 24 // a point on the boundary may have been rounded to outside it
	limit := coarse.Mul(bigmath.Int(radii), coarse.Add(m.radius, bigmath.Ldexp(m.radius, -roundingBits)))
	return less(m.norm.Of(coarse.SubVec(x, m.centre), coarse), limit)
}

// add adds a cut, given also in the model's own coordinates.
func (m *model) add(cut run.Cut, zoomed *tensor.Model) error {
	if err := m.subproblem.Add(zoomed); err != nil {
		return err
	}
	m.cuts = append(m.cuts, cut)
	if len(m.centre) == 1 {
		var coefficients bigmath.Vector
		for _, c := range zoomed.Terms() {
			coefficients = append(coefficients, c)
		}
		m.polynomials = append(m.polynomials, coefficients)
	}
	return nil
}

// variation returns the size of the largest term of any cut over the region.
func (m *model) variation() *big.Float { return coarse.Mul(m.subproblem.Scale(), m.radius) }

// errUnfinished reports a subproblem whose solution failed its checks.
var errUnfinished = errors.New("the subproblem's solution fails the KKT conditions")

// minimise solves the subproblem at precision p, to within tolerance in the value. The test of the
// bundle step cannot notice an unfinished solution, so this checks it.
func (m *model) minimise(tolerance *big.Float, p bigmath.Prec) (trial, error) {
	if len(m.centre) == 1 {
		solution, err := univariate.Minimise(m.polynomials, bigmath.Int(-1), bigmath.Int(1), p)
		if err != nil {
			return trial{}, err
		}
		return m.trial(bigmath.Vector{solution.Point}, solution.Value, nil), nil
	}
	tolerance = coarse.Quo(tolerance, m.radius)
	var share *big.Float
	if m.descending {
		const shareBits = 8
		share = bigmath.Pow2(-shareBits)
	}
	solution, err := m.subproblem.Approach(m.run.Context(), tolerance, share, p)
	if err == nil && m.descending {
		tolerance = bigmath.Max(tolerance, coarse.Mul(share, bigmath.Neg(solution.Value)))
	}
	if errors.Is(err, multivariate.ErrUnfinished) || err == nil && !m.finished(solution, tolerance, p) {
		err = errUnfinished
	}
	if err != nil {
		return trial{}, err
	}
	const idleBits = 6
	t := m.trial(solution.Point, solution.Value, solution.Multipliers)
	t.idle = less(bigmath.Ldexp(solution.BallMultiplier, idleBits), bigmath.Neg(solution.Value))
	return t, nil
}

// finished checks a solution's multipliers, gap and KKT residual. A residual s leaves a decrease of
// at least s²/curvature, and no curvature is far above the largest coefficient.
func (m *model) finished(s *multivariate.Solution, tolerance *big.Float, p bigmath.Prec) bool {
	const slackBits = 4
	scale := m.subproblem.Scale()
	allowed := bigmath.Ldexp(bigmath.Max(tolerance, bigmath.Ldexp(scale, min(32, int(p)/6)-int(p))), slackBits)
	excess := bigmath.Int(-1)
	for _, weight := range s.Multipliers {
		if weight.Sign() < 0 {
			return false
		}
		excess = p.Add(excess, weight)
	}
	curvature := bigmath.Ldexp(coarse.Mul(bigmath.Max(scale, allowed), bigmath.Int(len(m.centre))), 2*slackBits)
	return less(bigmath.Abs(excess), bigmath.Pow2(-int(p)/4)) && s.Gap.Cmp(allowed) <= 0 &&
		coarse.Mul(s.Residual, s.Residual).Cmp(coarse.Mul(allowed, curvature)) <= 0
}

func (m *model) trial(u bigmath.Vector, value *big.Float, multipliers bigmath.Vector) trial {
	size := m.norm.Of(u, coarse)
	activity, _ := size.Float64()
	return trial{
		point: m.p.AddScaled(m.centre, m.radius, u), level: m.p.Mul(value, m.radius),
		activity: activity, length: coarse.Mul(size, m.radius), multipliers: multipliers,
	}
}

// gap returns f − T_W at a trial point, given f there.
func (m *model) gap(t trial, value *big.Float) *big.Float {
	return coarse.Sub(m.p.Sub(value, m.base), t.level)
}
