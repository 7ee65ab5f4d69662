package evidence

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// safetyBits widens the distance between the two returns into a bound on the error of either. The
// second side has 3/4 of the displacement and radius, so the two errors differ by a fair share.
const safetyBits = 6

// attract takes one bundle step of the given order from each side of x. It returns the minimiser
// if both steps end inside their regions, much nearer to each other than they began, and with
// gradients whose convex combination is as small as the radius implies. Otherwise it returns nil.
//
// A saddle repels a step, a flat direction keeps the two apart, and where f grows more slowly
// than the models can follow, each step covers only a share of the way.
//
// The variation is what f is expected to vary by over reach. The gaps of the steps follow from it.
func (c checker) attract(x bigmath.Vector, reach, variation *big.Float, order int) (*run.Answer, error) {
	small := min(bigmath.Log2(reach)-bigmath.Log2(c.length), -bundle.SmallBits) // log₂ of reach/length
	if variation.Sign() <= 0 {
		return nil, nil
	}
	var err error
	gap := coarse.Mul(variation, bigmath.Exp2(small*(float64(order)-0.5)))
	var ends [2]*bundle.Outcome
	guess, pattern := x, c.pattern
	for side := range ends {
		request := bundle.Request{
			Centre: c.displace(x, reach, side), Radius: coarse.Mul(bigmath.Int(4-side), reach), Guess: guess,
			Gap: gap, Resolution: coarse.Mul(variation, bigmath.Exp2(small*float64(order))),
		}
		stepper := bundle.NewStepper(c.run, order, c.length)
		stepper.Seed(pattern)
		if ends[side], err = stepper.Step(request); err != nil || !ends[side].Interior {
			return nil, Fatal(c.run, err)
		}
		guess, pattern = ends[side].Point, ends[side].Pattern(ends[side].Minimum)
	}
	// The gap bounds each error by about reach·(reach/length)^(1/4). Ask for half that exponent.
	apart, end := num.Distance(ends[0].Point, ends[1].Point), ends[1]
	if num.Less(coarse.Mul(reach, bigmath.Exp2(min(small/8, -4))), apart) {
		return nil, nil
	}
	cuts, diameter := cutSet{end.Cuts, end.P}, bigmath.Ldexp(reach, 3)
	if _, balanced := cuts.shortest(diameter, bigmath.Exp2(small/2)); !balanced {
		return nil, nil
	}
	bound := bigmath.Max(bigmath.Min(bigmath.Ldexp(apart, safetyBits), bigmath.Ldexp(reach, -2)), end.Floor)
	// The value is off by no more than the slope allows, and by little more than the steps' gaps.
	byGap := bigmath.Ldexp(coarse.Add(gap, num.Gap(ends[0].Value, end.Value)), safetyBits/2)
	off := coarse.Add(bigmath.Min(coarse.Mul(cuts.steepest(), bound), byGap), bigmath.Ldexp(end.Noise, safetyBits))
	answer := &run.Answer{X: end.Point, F: end.Value, ErrorBound: bound, ValueBound: off}
	cuts.describe(answer, reach, bigmath.Exp2(small/2))
	return answer, nil
}

// variation returns the larger variation of f over reach at the two sides of x.
func (c checker) variation(x bigmath.Vector, reach *big.Float) (*big.Float, error) {
	sides, err := num.Collect(2, func(side int) (*big.Float, error) {
		return bundle.Variation(c.run, c.displace(x, reach, side), 2, reach, c.length)
	})
	if err != nil {
		return new(big.Float), Fatal(c.run, err)
	}
	return bigmath.Max(sides[0], sides[1]), nil
}
