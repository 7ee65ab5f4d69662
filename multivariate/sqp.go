package multivariate

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// The SQP method alternates two steps.
//
// The proximal step minimises the linearised cuts plus M/2·‖step‖², with the region kept exact. M
// is several times the curvature met, so the step always descends. It also picks the multipliers:
// where they are not unique, a stiff proximal term favours those with the most curvature, whereas
// a QP with the true Hessian drifts to multipliers with none and then converges only linearly.
// That is how a plain SQP fails on sums of absolute values.
//
// The Newton step then moves along the kink that the active cuts define, with the true Hessian of
// the Lagrangian, inside a trust radius. It is judged only after the next proximal step, which
// brings it back to the kink, so that full steps are accepted near a solution.

// A step is a proximal step.
type step struct {
	from, to  vector
	stiffness *big.Float
	program   *program
	levels    vector     // the cuts at to; one that is surely not the largest may be an estimate
	before    *big.Float // the objective at from
	after     *big.Float // the objective at to
}

func (s *step) length() *big.Float { return num.Distance(s.to, s.from) }

func (s *step) descent() *big.Float {
	return bigmath.Max(coarse.Sub(s.before, s.after), new(big.Float))
}

const (
	// stiffBits: M is at least 2^(stiffBits−1) times the curvature along the step.
	stiffBits = 3
	// maxStiffenings bounds the QPs of one proximal step. Each at least doubles M.
	maxStiffenings = 60
)

// sqp returns the last step, and the decrease that another would bring.
func (s *search) sqp() (*step, *big.Float, error) {
	current, err := s.proximal(s.project(s.p.RoundVec(s.point)), s.guess)
	if err != nil {
		return nil, nil, err
	}
	walk := walk{search: s, radius: s.diameter()}
	var gap *big.Float
	for range 200 + 10*s.n + int(s.p)/8 {
		var next *step
		if next, gap, err = walk.advance(current); err != nil {
			return nil, nil, err
		}
		if next == nil {
			break
		}
		if current = next; walk.final {
			break
		}
	}
	return current, gap, nil
}

func (s *search) diameter() *big.Float {
	if s.region == Box {
		return coarse.Root(bigmath.Int(4 * s.n))
	}
	return bigmath.Int(2)
}

// objective returns the largest level plus the pull toward the centre.
func (s *search) objective(levels, u vector) *big.Float {
	return s.p.Add(bigmath.Max(levels[0], levels...), coarse.Mul(half(s.pull), coarse.Dot(u, u)))
}

// proximal takes the proximal step from u, raising M until the step is sure to descend.
func (s *search) proximal(u, guess vector) (*step, error) {
	p := s.p
	values := s.linearise(u, guess)
	stiffest := bigmath.Ldexp(s.curvature, stiffBits) // beyond this, an excess is rounding error
	for stiffenings := 0; stiffenings < maxStiffenings; {
		rows, inward := slices.Clone(s.walls), p.Scale(s.stiffness, u)
		for _, t := range s.tangents.lines {
			rows = append(rows, newRow(t.offset, p.SubVec(t.gradient, inward), false))
		}
		g := newProgram(rows, guess, p.Add(s.stiffness, s.pull), s.region == Ball, p)
		if err := g.solve(s.ctx); err != nil {
			return nil, err
		}
		w, predicted := g.point, p.AddDot(g.at(g.active[0]), inward, g.point)
		move := coarse.SubVec(w, u)
		square := coarse.Dot(move, move)
		guess = g.multipliers()
		levels := s.levels(w, coarse.Root(square), predicted, guess)
		if levels == nil { // this renews at least one tangent, so it does not go on for ever
			values = s.linearise(u, guess)
			continue
		}
		excess := coarse.Sub(bigmath.Max(levels[0], levels...), predicted)
		excess = coarse.Sub(excess, g.noise(bigmath.Ldexp(s.scale, 4)))
		if square.Sign() == 0 || !num.Less(s.stiffness, stiffest) ||
			bigmath.Ldexp(excess, stiffBits).Cmp(coarse.Mul(s.stiffness, square)) <= 0 {
			return &step{u, w, s.stiffness, g, levels, s.objective(values, u), s.objective(levels, w)}, nil
		}
		s.stiffness = bigmath.Min(bigmath.Ldexp(coarse.Quo(excess, square), stiffBits+1), stiffest)
		stiffenings++
	}
	return nil, ErrUnfinished
}
