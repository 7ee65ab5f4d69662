package auto

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
)

// leap goes on along the way made since the last leap, in ever longer strides, while f falls. It
// crosses long slopes whose ripples keep the trust radius small, and the tails of exponentials.
//
// If the strides end because f no longer changes, after gains that faded to nothing, f levels off.
func (p *pilot) leap(move bundle.Move) error {
	const maxStrideBits, powerLaw = 1 << 13, 8
	d := p.descent
	from, way := d.Point, coarse.SubVec(d.Point, p.landmark)
	defer func() { p.landmark = d.Point }()
	needed := float64(move.Precision) + faintBits
	if p.faint {
		needed = max(needed, d.Depth())
	}
	last := move.Gain
	for bits := 0; bits <= maxStrideBits; {
		prec := p.run.Prec(needed + float64(bits))
		gain, err := p.offer(prec.AddScaled(from, bigmath.Pow2(bits), way), prec, d.Radius)
		switch {
		case err != nil || gain.Sign() < 0:
			return err
		case gain.Sign() == 0 && less(last, bigmath.Ldexp(move.Gain, -faintBits/2)):
			return search.Levelling()
		case gain.Sign() == 0:
			return nil
		}
		// Strides grow fast only while the gains fade no faster than a power of the distance.
		stride := max(1, bits/2)
		if !less(bigmath.Ldexp(last, -powerLaw*stride), gain) {
			stride = 1
		}
		bits += stride
		last, p.faint = gain, less(gain, bigmath.Ldexp(move.Size, -faintBits))
	}
	return nil
}

// extrapolate tries the limit of the geometric series that the last two moves begin. Newton's
// method walks such a series toward a minimiser with a singular Hessian.
func (p *pilot) extrapolate(move bundle.Move) error {
	const leastFallBits = 16
	d, prec := p.descent, move.Precision
	if p.last.Length == nil || !less(move.Length, p.last.Length) {
		return nil
	}
	factor := prec.Quo(move.Length, prec.Sub(p.last.Length, move.Length))
	x := prec.AddScaled(d.Point, factor, prec.SubVec(d.Point, p.previous))
	_, err := p.offer(x, prec, bigmath.Ldexp(d.Radius, -leastFallBits))
	return err
}

// offer moves the descent to x, with the given radius, if f is lower there. It returns the gain,
// which is 0 if that is lost in rounding errors or f is out of range at x, and negative if f is
// higher or undefined there.
func (p *pilot) offer(x bigmath.Vector, prec bigmath.Prec, radius *big.Float) (*big.Float, error) {
	d := p.descent
	here, err := p.run.Value(d.Point, prec)
	if err != nil {
		return nil, err
	}
	there, err := p.run.Value(x, prec)
	switch {
	case errors.Is(err, bigmath.ErrRange):
		return new(big.Float), nil
	case run.Undefined(err):
		return bigmath.Int(-1), nil
	case err != nil:
		return nil, err
	}
	const noiseBits = 32
	gain := coarse.Sub(here, there)
	if bigmath.Abs(gain).Cmp(bigmath.Ldexp(bigmath.Abs(here), noiseBits-int(prec))) <= 0 {
		return new(big.Float), nil
	}
	if gain.Sign() < 0 {
		return gain, nil
	}
	d.MoveTo(x, there, radius)
	return gain, p.watch.Observe(x, there, gain)
}
