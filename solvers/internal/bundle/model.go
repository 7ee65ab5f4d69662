package bundle

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/univariate"
)

const coarse = num.Coarse

// Model is the maximum T_W of a set of cuts over one region. Inside, it works in u = (z − Centre)/Radius on
// (T_W − f(Centre))/Radius. Its methods speak of z and f.
type Model struct {
	Centre       bigmath.Vector
	Radius, Base *big.Float // Base is f(Centre)
	P            bigmath.Prec
	Cuts         []pieces.Cut // the first is the one at the centre

	// Share, if not nil, is for a trial point that is judged by f: T_W may miss its minimum by that share.
	Share *big.Float

	stepper         *Stepper
	resolution      *big.Float
	steepness       *big.Float // how fast f has been seen to change in the region
	probed, clipped bool
	subproblem      *multivariate.Subproblem
	polynomials     []bigmath.Vector // the cuts again, for n = 1
}

// A Minimum is the minimiser of a model.
type Minimum struct {
	Point    bigmath.Vector
	Level    *big.Float   // T_W(Point) − f(Centre)
	Length   *big.Float   // ‖Point − Centre‖
	Interior bool         // Length is at most parameter.Boundary·Radius
	Idle     bool         // a larger ball would add next to nothing to the decrease
	Active   []pieces.Cut // those with a positive multiplier; nil for n = 1
}

// Holds reports whether x lies within so many radii of the centre.
func (m *Model) Holds(x bigmath.Vector, radii int) bool {
	const roundingBits = 24 // a point on the boundary may have been rounded to outside it
	limit := coarse.Mul(bigmath.Int(radii), coarse.Add(m.Radius, bigmath.Ldexp(m.Radius, -roundingBits)))
	return num.Less(m.stepper.Norm.Of(coarse.SubVec(x, m.Centre), coarse), limit)
}

// Add adds a cut, given also in the model's own coordinates. If it is expected to be active, the subproblem starts so.
func (m *Model) Add(cut pieces.Cut, zoomed *tensor.Model, expected bool) error {
	if err := m.subproblem.Add(zoomed); err != nil {
		return err
	}
	if m.Cuts = append(m.Cuts, cut); expected {
		m.subproblem.Expect()
	}
	if len(m.Centre) == 1 {
		coefficients := bigmath.Zeros(zoomed.Order() + 1)
		for k, c := range zoomed.Coefficients() {
			coefficients[k] = c
		}
		m.polynomials = append(m.polynomials, coefficients)
	}
	return nil
}

// add zooms a cut and adds it.
func (m *Model) add(cut pieces.Cut, expected bool) error {
	zoomed, _, err := m.Zoom(cut)
	if err != nil {
		return err
	}
	return m.Add(cut, zoomed, expected)
}

// Variation returns the size of the largest term of any cut over the region.
func (m *Model) Variation() *big.Float { return coarse.Mul(m.subproblem.Scale(), m.Radius) }

// Close frees the subproblem of a model whose step is over, and which is kept for its cuts and sizes.
func (m *Model) Close() { m.subproblem = nil }

// ErrUnfinished reports a subproblem whose solution failed its checks.
var ErrUnfinished = multivariate.ErrUnfinished

// Minimise solves the subproblem at precision p, to within tolerance in the value. The test of the
// bundle step cannot notice an unfinished solution, so this checks it.
func (m *Model) Minimise(tolerance *big.Float, p bigmath.Prec) (Minimum, error) {
	if len(m.Centre) == 1 {
		solution, err := univariate.Minimise(m.polynomials, bigmath.Int(-1), bigmath.Int(1), p)
		if err != nil {
			return Minimum{}, err
		}
		return m.minimum(bigmath.Vector{solution.Point}, solution.Value), nil
	}
	tolerance = coarse.Quo(tolerance, m.Radius)
	solution, err := m.subproblem.Approach(m.stepper.Context(), tolerance, m.Share, p)
	if err != nil {
		return Minimum{}, err
	}
	return m.accept(solution, tolerance, p)
}

func (m *Model) accept(solution *multivariate.Solution, tolerance *big.Float, p bigmath.Prec) (Minimum, error) {
	decrease := bigmath.Neg(solution.Value)
	if m.Share != nil {
		tolerance = bigmath.Max(tolerance, coarse.Mul(m.Share, decrease))
	}
	if !m.finished(solution, tolerance, p) {
		return Minimum{}, ErrUnfinished
	}
	const idleBits = 6 // twice the radius would add about the ball's multiplier: under 2% is nothing
	z := m.minimum(solution.Point, solution.Value)
	z.Idle = num.Less(bigmath.Ldexp(solution.BallMultiplier, idleBits), decrease)
	z.Active = num.Map(solution.Active, func(i int) pieces.Cut { return m.Cuts[i] })
	return z, nil
}

// finished checks a solution's multipliers, gap and KKT residual. A residual s leaves a decrease of
// at least s²/curvature, and no curvature is far above the largest coefficient.
func (m *Model) finished(s *multivariate.Solution, tolerance *big.Float, p bigmath.Prec) bool {
	const slackBits = 4     // the gap and the curvature are estimates
	const roundingBits = 32 // twice what a well-conditioned subproblem loses
	scale := m.subproblem.Scale()
	noise := bigmath.Ldexp(scale, min(roundingBits, int(p)/6)-int(p))
	allowed, excess := bigmath.Ldexp(bigmath.Max(tolerance, noise), slackBits), bigmath.Int(-1)
	for _, weight := range s.Multipliers {
		if weight.Sign() < 0 {
			return false
		}
		excess = p.Add(excess, weight)
	}
	curvature := bigmath.Ldexp(coarse.Mul(bigmath.Max(scale, allowed), bigmath.Int(len(m.Centre))), 2*slackBits)
	return num.Less(bigmath.Abs(excess), bigmath.Pow2(-int(p)/4)) && s.Gap.Cmp(allowed) <= 0 &&
		coarse.Mul(s.Residual, s.Residual).Cmp(coarse.Mul(allowed, curvature)) <= 0
}

func (m *Model) minimum(u bigmath.Vector, value *big.Float) Minimum {
	activity := m.stepper.Norm.Of(u, coarse)
	return Minimum{
		Point: m.P.AddScaled(m.Centre, m.Radius, u), Level: m.P.Mul(value, m.Radius),
		Length: coarse.Mul(activity, m.Radius), Interior: activity.Cmp(big.NewFloat(parameter.Boundary)) <= 0,
	}
}
