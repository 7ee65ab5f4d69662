package multivariate

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/tensor"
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
	levels    vector     // the cuts at to
	before    *big.Float // the objective at from
	after     *big.Float // the objective at to
}

const (
	// stiffBits: M is at least 2^(stiffBits−1) times the curvature along the step.
	stiffBits = 3
	// maxStiffenings bounds the QPs of one proximal step. Each at least doubles M.
	maxStiffenings = 60
	// maxCorrections bounds the proximal steps that bring a Newton step back to a curved kink.
	maxCorrections = 5
	// sufficientBits: a Newton step has to bring 2^−sufficientBits of the decrease it predicts.
	sufficientBits = 6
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
		current = next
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
	values, gradients := tensor.AtAll(s.cuts, u, 1, p)
	offsets := make(vector, len(values))
	for i, g := range gradients {
		offsets[i] = p.SubDot(values[i], g, u)
	}
	stiffest := bigmath.Ldexp(s.curvature, stiffBits) // beyond this, an excess is rounding error
	for range maxStiffenings {
		rows, inward := slices.Clone(s.walls), p.Scale(s.stiffness, u)
		for i, g := range gradients {
			rows = append(rows, newRow(offsets[i], p.SubVec(g, inward), false))
		}
		g := newProgram(rows, guess, p.Add(s.stiffness, s.pull), s.region == Ball, p)
		if err := g.solve(s.ctx); err != nil {
			return nil, err
		}
		w := g.point
		levels, _ := tensor.AtAll(s.cuts, w, 0, p)
		predicted := p.AddDot(g.at(g.active[0]), inward, w)
		excess := coarse.Sub(coarse.Sub(bigmath.Max(levels[0], levels...), predicted), g.noise(bigmath.Ldexp(s.scale, 4)))
		move := coarse.SubVec(w, u)
		square := coarse.Dot(move, move)
		if square.Sign() == 0 || !less(s.stiffness, stiffest) || bigmath.Ldexp(excess, stiffBits).Cmp(coarse.Mul(s.stiffness, square)) <= 0 {
			return &step{u, w, s.stiffness, g, levels, s.objective(values, u), s.objective(levels, w)}, nil
		}
		s.stiffness, guess = bigmath.Min(bigmath.Ldexp(coarse.Quo(excess, square), stiffBits+1), stiffest), g.multipliers()
	}
	return nil, ErrUnfinished
}

// walk is the state that the Newton steps of one search share.
type walk struct {
	*search
	radius   *big.Float
	previous vector     // the last Newton step, if it was taken in full
	length   *big.Float // the length of the last iteration, or nil
}

// advance returns the next step, or nil if current is final, and the decrease still in sight.
func (w *walk) advance(current *step) (*step, *big.Float, error) {
	face := w.newFace(current)
	move := face.newton(w.radius)
	if move.bounded && less(move.gain, w.tolerance) { // the radius must not hide a decrease
		w.radius = w.diameter()
		move = face.newton(w.radius)
	}
	// The proximal step leaves a residual of about (M + curvature)·‖step‖, so the next one can gain
	// no more than that, nor, as a rule, more than this one did.
	proximal := coarse.Norm(coarse.SubVec(current.to, current.from))
	residual := coarse.Mul(coarse.Add(current.stiffness, w.curvature), proximal)
	descent := bigmath.Min(bigmath.Max(coarse.Sub(current.before, current.after), new(big.Float)), coarse.Mul(residual, w.diameter()))
	gap := coarse.Add(descent, move.gain)

	// Within the tolerance, go on only while the steps shrink fast and stand above the noise.
	length, last := coarse.Add(proximal, move.length), w.length
	w.length = length
	if less(gap, w.tolerance) && (less(residual, bigmath.Ldexp(w.noise, 4)) || last != nil && less(last, bigmath.Ldexp(length, 4))) {
		return nil, gap, nil
	}
	for shrink := 2; move.length.Sign() > 0; shrink += (shrink + 2) / 3 {
		next, err := w.attempt(current, face, move)
		if next != nil || err != nil {
			return next, gap, err
		}
		if less(move.gain, w.tolerance) {
			break
		}
		w.radius = bigmath.Ldexp(move.length, -shrink)
		move = face.newton(w.radius)
	}
	w.previous = nil
	if less(descent, w.tolerance) {
		return nil, coarse.Add(descent, move.gain), nil
	}
	next, err := w.proximal(current.to, current.program.multipliers())
	return next, gap, err
}

// attempt tries a Newton step and its variants, and returns the first that descends enough.
func (w *walk) attempt(current *step, face *face, move *move) (*step, error) {
	previous := w.previous
	w.previous = nil
	blocked, clearly := face.blocks(move.step)
	if !clearly {
		if far := extrapolate(previous, move, w.p); far != nil {
			if next, err := w.try(current, far, move.gain); next != nil || err != nil {
				return next, err
			}
		}
		if next, err := w.try(current, move.step, move.gain); next != nil || err != nil {
			if !move.bounded {
				w.previous = move.step
			}
			w.radius = bigmath.Max(w.radius, bigmath.Min(bigmath.Ldexp(move.length, 2), w.diameter()))
			return next, err
		}
	}
	if blocked {
		if bent, gain := face.bend(w.ctx, move); bent != nil && less(w.noise, gain) {
			if next, err := w.try(current, bent, gain); next != nil || err != nil {
				return next, err
			}
		}
	}
	if move.ambiguous {
		return w.try(current, negated(move.step), move.gain)
	}
	return nil, nil
}

// try returns the proximal step from the end of a move, if that brings enough of the gain.
func (w *walk) try(current *step, move vector, gain *big.Float) (*step, error) {
	goal := w.p.Add(current.after, coarse.Sub(bigmath.Ldexp(w.noise, 2), bigmath.Ldexp(gain, -sufficientBits)))
	u, guess := w.project(w.p.AddVec(current.to, move)), current.program.multipliers()
	for range maxCorrections {
		next, err := w.proximal(u, guess)
		if err != nil || next.after.Cmp(goal) <= 0 {
			return next, err
		}
		if less(coarse.Sub(next.before, goal), bigmath.Ldexp(coarse.Sub(next.after, goal), 3)) {
			break
		}
		u, guess = next.to, next.program.multipliers()
	}
	w.stiffness = current.stiffness // curvature met far away says nothing about here
	return nil, nil
}

// extrapolate returns the sum of the geometric series that two parallel Newton steps begin, or
// nil. At a minimiser with a singular Hessian, Newton's method walks such a series.
func extrapolate(previous vector, move *move, p bigmath.Prec) vector {
	if previous == nil || move.bounded {
		return nil
	}
	ratio := p.Quo(p.Dot(previous, move.step), p.Dot(previous, previous))
	aside := coarse.Norm(p.AddScaled(move.step, bigmath.Neg(ratio), previous))
	if less(ratio, big.NewFloat(0.4)) || less(big.NewFloat(0.99), ratio) || less(move.length, bigmath.Ldexp(aside, 6)) {
		return nil
	}
	return p.Scale(p.Quo(one(), p.Sub(one(), ratio)), move.step)
}
