package bundle

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Descent is a trust-region bundle method whose radius and precision adapt. All its tests compare
// f with its own model, so it needs no scale of x or of f.
//
// A trial point is accepted when it brings a share of the decrease that the model predicts.
// Otherwise its cut is added, lowered if it overshoots f at the centre. A cut that has to be
// lowered so far that it no longer excludes the trial point shows that the region is too large.
type Descent struct {
	Point  bigmath.Vector
	Value  *big.Float // nil before the first step
	Radius *big.Float

	// Obstacle is the error of the last trial point at which f was undefined, if that limited the
	// last step.
	Obstacle error

	stepper        *Stepper
	maxDepth       float64    // the most bits by which resolution may lie below the size of f
	resolution     *big.Float // the least decrease looked for; nil before the first step
	streak         int        // good steps to the boundary in a row
	last           Move
	fallBits       float64    // by which the last move shrank the radius
	widest         *big.Float // the largest radius so far
	memory, active []run.Cut
}

// A Move is one step of a descent.
type Move struct {
	Radius, From *big.Float // of its region, and f at the centre
	Length, Gain *big.Float
	Interior     bool // it ends inside its region
	Faithful     bool // it gained most of what the model predicted
	Cuts         []run.Cut
	Pattern      Pattern
	Affine       bool // so are all its cuts
	Precision    bigmath.Prec

	// Size is that of f near the step, as far as rounding errors go, and Noise those errors.
	Size, Noise *big.Float

	// Stationary says that the model shows no decrease, so the point did not move. The next step
	// looks closer, unless this one is Final: at the highest precision allowed.
	Stationary, Final bool
}

const (
	// acceptBits: a trial point has to bring 2^−acceptBits of the predicted decrease.
	acceptBits = 3
	// lookBits is how far below the last gain the next step looks for a decrease.
	lookBits = 48
	// MaxGrowth is the highest order of growth that the precision of a descent provides for.
	MaxGrowth = 12
	// recallRadii is how far from the centre, in radii, earlier cuts are still used.
	recallRadii = 3
	// cliffBits: a trial point where f towers that far over the model gives no cut, which would
	// take as many more bits.
	cliffBits = 512
	// maxShrinks bounds the shrinkings of the region in one step. They come ever faster.
	maxShrinks = 40
)

// NewDescent starts at x. The precision may rise until a minimiser of growth MaxGrowth is resolved
// to tol, on the scale of length.
func NewDescent(r *run.Run, x bigmath.Vector, order int, radius, length, tol *big.Float) *Descent {
	const leastBits = 100
	return &Descent{
		Point: x, Radius: radius, widest: radius, maxDepth: MaxGrowth * max(leastBits, run.Bits(length, tol)),
		stepper: NewStepper(r, order, solvers.Euclidean, 0, length),
	}
}

// Order returns the order of the models.
func (d *Descent) Order() int { return d.stepper.order }

// Depth returns the most bits by which the descent looks below the size of f.
func (d *Descent) Depth() float64 { return d.maxDepth }

// SetOrder changes the order of the models.
func (d *Descent) SetOrder(order int) { d.stepper.order = order }

// MoveTo goes on from another point.
func (d *Descent) MoveTo(x bigmath.Vector, value, radius *big.Float) {
	d.Point, d.Value, d.Radius, d.last, d.streak, d.resolution = x, value, radius, Move{}, 0, nil
	d.stepper.gauge = newGauge(d.stepper.gauge.length)
}

var errShrink = errors.New("the region is too large")

// Step makes one move, shrinking the region as far as that takes.
func (d *Descent) Step() (Move, error) {
	d.Obstacle = nil
	extra, shrinks := bigmath.Prec(0), 0
	for range maxShrinks {
		var move Move
		var t trial
		m, err := d.open(extra)
		if err == nil {
			move, t, err = d.search(m)
			d.keep(m, t)
		}
		switch {
		case err == nil:
			// The errors of old cuts can hold a point still, so the first time it does not move, they
			// are taken afresh.
			if move.Stationary && !d.last.Stationary {
				d.Forget()
			}
			d.last = move
			return move, nil
		case errors.Is(err, errImprecise):
			extra += d.stepper.gauge.precision(d.stepper.run, d.Radius, d.resolution) - m.p
		case errors.Is(err, errShrink), errors.Is(err, errUnfinished), run.Undefined(err):
			if run.Undefined(err) {
				d.Obstacle = err
			}
			if t.length != nil && t.length.Sign() > 0 {
				d.Radius = t.length
			}
			shrinks++
			d.Radius, d.streak, extra = bigmath.Ldexp(d.Radius, -(1<<min(shrinks/2, 5))), 0, 0
		default:
			return Move{}, err
		}
	}
	return Move{}, &run.Stop{
		Status:  solvers.Stalled,
		Message: "no region is small enough for f to follow its models",
		Advice:  "f may jump here, or its derivatives may not belong to its values",
	}
}

// search adds cuts until a trial point is accepted. It also returns the last trial.
func (d *Descent) search(m *model) (Move, trial, error) {
	s, n := d.stepper, len(m.centre)
	var t trial
	curved := 0
	for range maxCuts(n) {
		if s.outgrown(m, d.resolution) {
			return Move{}, t, errImprecise
		}
		floor := bigmath.Max(d.resolution, s.gauge.noise(m.p))
		var err error
		if t, err = m.minimise(bigmath.Ldexp(floor, -8), m.p); err != nil {
			return Move{}, t, err
		}
		predicted := bigmath.Neg(t.level)
		if predicted.Cmp(floor) <= 0 {
			return d.stand(m), t, nil
		}
		value, err := s.run.Value(t.point, m.p)
		if err != nil {
			return Move{}, t, err
		}
		gain := coarse.Sub(m.base, value)
		if less(bigmath.Ldexp(predicted, -acceptBits), gain) {
			return d.accept(m, t, value, gain), t, nil
		}
		if less(bigmath.Ldexp(m.variation(), cliffBits), bigmath.Neg(gain)) {
			return Move{}, t, errShrink
		}
		cut, err := s.run.Cut(t.point, s.order, m.p, bigmath.Ldexp(t.length, -4))
		if err != nil {
			return Move{}, t, err
		}
		zoomed, shift, err := d.lower(m, cut)
		if err != nil {
			return Move{}, t, err
		}
		if cut.Model.Degree() > 1 {
			curved++
		}
		repeated := hasCutAt(m.cuts, cut.At)
		if repeated || curved > 4+2*n || less(bigmath.Ldexp(predicted, -1), coarse.Add(gain, shift)) {
			return Move{}, t, errShrink
		}
		if err := m.add(cut, zoomed); err != nil {
			return Move{}, t, err
		}
	}
	return Move{}, t, errShrink
}

func (d *Descent) describe(m *model) Move {
	return Move{
		Radius: m.radius, From: m.base,
		Affine: !slices.ContainsFunc(m.cuts, func(c run.Cut) bool { return c.Model.Degree() > 1 }),
		Length: new(big.Float), Gain: new(big.Float), Interior: true, Cuts: m.cuts, Precision: m.p,
		Size: d.stepper.gauge.size, Noise: bigmath.Max(d.resolution, d.stepper.gauge.noise(m.p)),
	}
}

// stand reports that the model shows no decrease, and doubles the depth of the next look.
func (d *Descent) stand(m *model) Move {
	move := d.describe(m)
	size := d.stepper.gauge.size
	depth := run.Bits(size, d.resolution)
	move.Stationary = true
	move.Final = depth >= d.maxDepth-1 || size.Sign() == 0 || d.stepper.run.Fixed() && depth >= float64(m.p)
	if size.Sign() == 0 { // f is exactly 0 all around
		move.Noise = size
	}
	if !move.Final {
		d.resolution = bigmath.Ldexp(size, -int(min(d.maxDepth, 2*depth+2*lookBits)))
	}
	return move
}

// accept moves to the trial point, and sets the next radius and resolution.
func (d *Descent) accept(m *model, t trial, value, gain *big.Float) Move {
	move := d.describe(m)
	move.Length, move.Gain, move.Interior = t.length, gain, t.activity <= Boundary
	move.Faithful = less(coarse.Mul(big.NewFloat(-0.7), t.level), gain)
	move.Pattern = m.pattern(t)
	d.Point, d.Value = t.point, value

	switch {
	case move.Interior && move.Affine: // a smaller region would make the cuts no more accurate
		d.streak = 0
	case move.Interior:
		// One very short step may only have mended an error of the model, so the radius follows
		// the steps down no faster than it has been falling.
		const leastFallBits = 24
		fall := leastFallBits + 2*int(d.fallBits)
		d.Radius, d.streak = bigmath.Min(d.Radius, bigmath.Max(bigmath.Ldexp(t.length, 2), bigmath.Ldexp(d.Radius, -fall))), 0
	case t.idle && !move.Affine && d.Order() == 2: // f has not been seen to fall the way the step went
		d.Radius, d.streak = bigmath.Ldexp(d.Radius, -1), 0
	case move.Faithful: // double the radius, and after a few such steps its exponent
		d.Radius = bigmath.Ldexp(d.Radius, 1<<min(max(d.streak-3, 0), 10))
		if less(m.radius, d.widest) && less(d.widest, d.Radius) { // beyond lies new ground
			d.Radius, d.streak = d.widest, 0
		}
		d.streak++
	default:
		d.streak = 0
	}
	d.fallBits, d.widest = run.Bits(m.radius, d.Radius), bigmath.Max(d.widest, m.radius)
	expected := gain
	if d.last.Gain != nil && less(gain, d.last.Gain) {
		expected = coarse.Mul(gain, coarse.Quo(gain, d.last.Gain))
	}
	d.resolution = bigmath.Max(bigmath.Ldexp(expected, -lookBits), bigmath.Ldexp(move.Size, -int(d.maxDepth)))
	return move
}

// Affordable returns the highest even order, up to MaxGrowth, whose models in n variables have few
// enough terms for a step to stay cheap. It is at least 2.
func Affordable(n int) int {
	const mostTerms = 1100
	order := 2
	for order < MaxGrowth && Terms(n, order+2) <= mostTerms {
		order += 2
	}
	return order
}

// Terms returns the number of terms of a model, roughly where it is huge.
func Terms(n, order int) float64 {
	terms := 1.0
	for k := 1; k <= order; k++ {
		terms = terms * float64(n+k) / float64(k)
	}
	return terms
}
