package driver

import (
	"cmp"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A Ray is the points From + 2^e·Way, for e from First to Last.
type Ray struct {
	From, Way   bigmath.Vector
	First, Last int

	// Stride is the step of e. If it is 0, the steps grow with e for as long as the gains fade no faster than a
	// power of the distance, beginning with Gain.
	Stride int
	Gain   *big.Float

	Prec      func(e int) bigmath.Prec
	NoiseBits int    // a change of f within that many last bits is rounding error
	Patient   bool   // the search goes on through such changes, until it has found a lower point
	Watch     *Watch // if not nil, observes each lower point
}

// A RayEnd is the lowest point found on a ray.
type RayEnd struct {
	X           bigmath.Vector
	Value, Gain *big.Float // Value is nil if there is no lower point than From
	Level       bool       // the search ended where f no longer changes, or is out of range
}

// Search follows a ray for as long as f falls. The end is valid also with an error.
func (d *Driver) Search(r *run.Run, ray Ray) (RayEnd, error) {
	const powerLaw = 8 // gains that fade faster than distance^−8 are those of an exponential, and easily overshot
	end := RayEnd{X: ray.From, Gain: ray.Gain}
	for e := ray.First; e <= ray.Last; {
		p, stride := ray.Prec(e), cmp.Or(ray.Stride, max(1, e/2))
		x := p.AddScaled(ray.From, bigmath.Pow2(e), ray.Way)
		value, gain, err := d.Compare(r, end.X, x, p, ray.NoiseBits)
		if err != nil || gain.Sign() < 0 || gain.Sign() == 0 && (!ray.Patient || end.Value != nil) {
			end.Level = err == nil && gain.Sign() == 0
			return end, err
		}
		if ray.Stride == 0 && !num.Less(bigmath.Ldexp(end.Gain, -powerLaw*stride), gain) {
			stride = 1
		}
		if e += stride; gain.Sign() > 0 {
			if end = (RayEnd{X: x, Value: value, Gain: gain}); ray.Watch != nil {
				if err := ray.Watch.Observe(x, value, gain); err != nil {
					return end, err
				}
			}
		}
	}
	return end, nil
}

// Compare returns f(to) and the gain f(from) − f(to). That is 0 if it lies within the last noiseBits of f or if f
// is out of range at to, and negative if f is undefined there.
func (d *Driver) Compare(r *run.Run, from, to bigmath.Vector, p bigmath.Prec, noiseBits int,
) (value, gain *big.Float, err error) {
	here, err := d.Objective(r, from, p)
	if err != nil {
		return nil, nil, err
	}
	switch value, err = d.Objective(r, to, p); {
	case errors.Is(err, bigmath.ErrDomain):
		return nil, bigmath.Int(-1), nil
	case errors.Is(err, bigmath.ErrRange),
		err == nil && num.Gap(here, value).Cmp(bigmath.Ldexp(bigmath.Abs(here), noiseBits-int(p))) <= 0:
		return nil, new(big.Float), nil
	case err != nil:
		return nil, nil, err
	}
	return value, coarse.Sub(here, value), nil
}
