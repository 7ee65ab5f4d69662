// Package descent is a trust-region bundle method whose radius and precision adapt. All its tests compare f with
// its own model, so it needs no scale of x or of f.
//
// A trial point is accepted when it brings a share of the decrease that the model predicts. Otherwise its cut is
// added, lowered if it overshoots f at the centre. A cut that has to be lowered so far that it no longer excludes
// the trial point shows that the region is too large.
package descent

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// Descent is the state of the method.
type Descent struct {
	Point  bigmath.Vector
	Value  *big.Float // nil before the first step
	Radius *big.Float
	Order  int     // of the models; it may be changed between steps
	Depth  float64 // the most bits by which the descent looks below the size of f

	// Obstacle is the error of the last trial point at which f was undefined, if that limited the last step.
	Obstacle error

	stepper        *bundle.Stepper
	resolution     *big.Float // the least decrease looked for; nil before the first step
	streak         int        // good steps to the boundary in a row
	last           Move
	fallBits       float64    // by which the last move shrank the radius
	widest         *big.Float // the largest radius so far
	memory, active []pieces.Cut
}

// A Move is one step of a descent, on its model.
type Move struct {
	*bundle.Model
	Length, Gain *big.Float
	Interior     bool // it ends inside its region
	Faithful     bool // it gained most of what the model predicted
	Affine       bool // so are all its cuts
	Pattern      bundle.Pattern
	Size, Noise  *big.Float // that of f near the step, as far as rounding errors go, and those errors

	// Stationary says that the model shows no decrease, so the point did not move. The next step
	// looks closer, unless this one is Final: at the highest precision allowed.
	Stationary, Final bool
}

// New starts at x. The precision may rise until a minimiser of growth MaxGrowth is resolved to tol, on the
// length scale, and one of growth 2 on the scale of x.
func New(r *run.Run, x bigmath.Vector, order int, radius, length, tol *big.Float) *Descent {
	depth := max(MaxGrowth*max(leastDepthBits, num.Bits(length, tol)), 2*num.Bits(num.Size(x), tol))
	return &Descent{
		Point: x, Radius: radius, Order: order, widest: radius, stepper: bundle.NewStepper(r, order, length),
		Depth: depth + r.Cancelled(),
	}
}

// MoveTo goes on from another point.
func (d *Descent) MoveTo(x bigmath.Vector, value, radius *big.Float) {
	d.Point, d.Value, d.Radius, d.last, d.streak, d.resolution = x, value, radius, Move{}, 0, nil
	d.stepper.Rounding = bundle.NewRounding(d.stepper.Length)
}

var errShrink = errors.New("the region is too large")

// Step makes one move, shrinking the region as far as that takes.
func (d *Descent) Step() (Move, error) {
	d.Obstacle, d.stepper.Order = nil, d.Order
	extra, shrinks := bigmath.Prec(0), 0
	for range maxShrinks {
		var move Move
		var z bundle.Minimum
		m, err := d.open(extra)
		if err == nil {
			move, z, err = d.search(m)
			d.keep(m, z)
			m.Close()
		}
		switch {
		case err == nil:
			// The errors of old cuts can hold a point still, so the first time it does not move, they are taken afresh.
			if move.Stationary && !d.last.Stationary {
				d.Forget()
			}
			d.last = move
			return move, nil
		case errors.Is(err, bundle.ErrImprecise):
			extra += m.Missing()
			continue
		case num.Undefined(err):
			d.Obstacle = err
		case !errors.Is(err, errShrink) && !errors.Is(err, bundle.ErrUnfinished):
			return Move{}, err
		}
		if z.Length != nil && z.Length.Sign() > 0 {
			d.Radius = z.Length
		}
		shrinks++
		d.Radius, d.streak, extra = bigmath.Ldexp(d.Radius, -(1<<min(shrinks/2, fastestShrink))), 0, 0
	}
	return Move{}, run.Stopf(solvers.Stalled, "no region is small enough for f to follow its models").
		Advise("f may jump here, or its derivatives may not belong to its values")
}

// search adds cuts until a trial point is accepted. It also returns the last trial.
func (d *Descent) search(m *bundle.Model) (_ Move, z bundle.Minimum, err error) {
	curved := 0
	for range bundle.MaxCuts(len(m.Centre)) {
		if m.Outgrown() {
			return Move{}, z, bundle.ErrImprecise
		}
		floor := bigmath.Max(d.resolution, m.Noise())
		if z, err = m.Minimise(bigmath.Ldexp(floor, -toleranceBits), m.P); err != nil {
			return Move{}, z, err
		}
		predicted := bigmath.Neg(z.Level)
		if predicted.Cmp(floor) <= 0 {
			return d.stand(m), z, nil
		}
		value, err := d.stepper.Value(z.Point, m.P)
		if err != nil {
			return Move{}, z, err
		}
		gain := coarse.Sub(m.Base, value)
		if num.Less(bigmath.Ldexp(predicted, -acceptBits), gain) {
			return d.accept(m, z, value, gain), z, nil
		}
		cut, err := d.stepper.Cut(z.Point, d.Order, m.P, bigmath.Ldexp(z.Length, -nudgeBits))
		if err != nil {
			return Move{}, z, err
		}
		if cut.Curved() {
			curved++
		}
		zoomed, shift, err := lower(m, cut)
		if err != nil {
			return Move{}, z, err
		}
		excludes := !cut.In(m.Cuts) && !num.Less(bigmath.Ldexp(predicted, -1), coarse.Add(gain, shift))
		if !excludes || curved > mostCurved(len(m.Centre)) {
			break
		}
		if err := m.Add(cut, zoomed, false); err != nil {
			return Move{}, z, err
		}
	}
	return Move{}, z, errShrink
}

func (d *Descent) describe(m *bundle.Model) Move {
	return Move{
		Model: m, Length: new(big.Float), Gain: new(big.Float), Interior: true, Size: d.stepper.Size,
		Affine: !slices.ContainsFunc(m.Cuts, pieces.Cut.Curved), Noise: bigmath.Max(d.resolution, m.Noise()),
	}
}

// stand reports that the model shows no decrease, and doubles the depth of the next look.
func (d *Descent) stand(m *bundle.Model) Move {
	move := d.describe(m)
	depth := num.Bits(move.Size, d.resolution)
	move.Stationary, move.Final = true, depth >= d.Depth-1 || d.stepper.Fixed() && depth >= float64(m.P)
	if move.Size.Sign() == 0 { // f is exactly 0 all around
		move.Noise, move.Final = move.Size, true
	}
	if !move.Final {
		d.resolution = bigmath.Ldexp(move.Size, -int(min(d.Depth, 2*depth+2*lookBits)))
	}
	return move
}

// accept moves to the trial point, and sets the next radius and resolution.
func (d *Descent) accept(m *bundle.Model, z bundle.Minimum, value, gain *big.Float) Move {
	move := d.describe(m)
	move.Length, move.Gain, move.Interior, move.Pattern = z.Length, gain, z.Interior, m.Pattern(z)
	move.Faithful = num.Less(coarse.Mul(big.NewFloat(-faithfulShare), z.Level), gain)
	d.Point, d.Value = z.Point, value
	d.Radius, d.streak = d.nextRadius(move, z.Idle)
	d.fallBits, d.widest = num.Bits(m.Radius, d.Radius), bigmath.Max(d.widest, m.Radius)
	expected := gain // or less, if the gains have been falling
	if d.last.Gain != nil && num.Less(gain, d.last.Gain) {
		expected = coarse.Mul(gain, coarse.Quo(gain, d.last.Gain))
	}
	d.resolution = bigmath.Max(bigmath.Ldexp(expected, -lookBits), bigmath.Ldexp(move.Size, -int(d.Depth)))
	return move
}

// nextRadius returns the radius after a move, and the number of good steps to the boundary in a row.
func (d *Descent) nextRadius(move Move, idle bool) (*big.Float, int) {
	switch {
	case move.Interior && !move.Affine: // a smaller region makes curved cuts more accurate: take four times the step
		least := bigmath.Ldexp(d.Radius, -leastFallBits-2*int(d.fallBits))
		return bigmath.Min(d.Radius, bigmath.Max(bigmath.Ldexp(move.Length, 2), least)), 0
	case idle && !move.Affine && d.Order == 2: // f has not been seen to fall the way that the step went
		return bigmath.Ldexp(d.Radius, -1), 0
	case move.Interior || !move.Faithful:
		return d.Radius, 0
	}
	grown := bigmath.Ldexp(d.Radius, 1<<min(max(d.streak-plainDoublings, 0), fastestGrowth))
	if num.Less(d.Radius, d.widest) && num.Less(d.widest, grown) { // beyond lies new ground, so slow down
		return d.widest, 1
	}
	return grown, d.streak + 1
}
