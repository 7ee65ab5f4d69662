package evidence

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/descent"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// A rest is where a descent from a displaced point came to rest.
type rest struct {
	point       bigmath.Vector
	value, drop *big.Float
	last        descent.Move
	cuts        []pieces.Cut // those of the first step and of the last
	strayed     bool         // it went beyond its limit instead
	rested      bool         // it ended at a minimiser of its models, not merely with small steps
}

const (
	// restBits: a descent is at rest once its steps stay 2^−restBits below its displacement, far inside the bound.
	restBits = 12
	// quietSteps is how many such steps it takes. After a correction across a narrow valley, a few
	// steps are short although there is still far to go along it.
	quietSteps = 5
	// maxSteps bounds a descent. One that halves its distance in each step passes 450 digits with them.
	maxSteps = 1500
	// insideBits: the displacement is 2^−insideBits of the tolerance, and so is about the error bound.
	insideBits = 8
	// balanceBits: the gradients met have to cancel to 2^−balanceBits of the longest; a slope does not.
	balanceBits = 8
	// wideBits: flat directions are looked for over 2^−wideBits of the length scale, where slow growth shows.
	wideBits = 10
)

// descend is the check for minimisers at which f grows more slowly than quadratically or not at
// all, or has concave kinks. It runs a whole descent from each of several sides of x.
func (c checker) descend(x bigmath.Vector, tol *big.Float, sides int) (Finding, error) {
	reach := bigmath.Min(bigmath.Ldexp(tol, -insideBits), bigmath.Ldexp(c.length, -2*wideBits))
	c.shortSteps = sides > 2
	var ends [2]*rest // the first, and the one farthest from it
	for side := range sides {
		end, err := c.descendFrom(x, reach, side, bigmath.Ldexp(tol, 1), bigmath.Ldexp(reach, -restBits), true)
		switch {
		case num.Undefined(err):
			return Finding{Reason: "f is undefined next to the point: " + err.Error()}, nil
		case err != nil:
			return Finding{Reason: "a descent from next to the point does not come to rest"}, Fatal(c.run, err)
		case end.strayed:
			return c.escaped(x, end)
		case side < 2:
			ends[side] = end
		case num.Less(num.Distance(ends[0].point, ends[1].point), num.Distance(ends[0].point, end.point)):
			end.cuts, ends[1] = slices.Concat(ends[1].cuts, end.cuts), end
		default:
			ends[0].cuts = slices.Concat(ends[0].cuts, end.cuts)
		}
	}
	end, apart := ends[1], num.Distance(ends[0].point, ends[1].point)
	there, err := c.run.Cut(end.point, 1, end.last.P, bigmath.Ldexp(reach, -restBits))
	if err != nil {
		return Finding{Reason: "f has no gradient next to the point"}, Fatal(c.run, err)
	}
	cuts := cutSet{slices.Concat(ends[0].cuts, end.cuts, []pieces.Cut{there}), end.last.P}
	answer := &run.Answer{X: end.point, F: end.value, ErrorBound: bigmath.Ldexp(reach, -2)}
	answer.ValueBound = num.MulAdd(cuts.steepest(), answer.ErrorBound, end.last.Noise)
	if _, balanced := cuts.shortest(new(big.Float), bigmath.Pow2(-balanceBits)); !balanced {
		return Finding{Reason: "the gradients next to the point do not cancel"}, nil
	}
	if num.Less(bigmath.Ldexp(reach, -restBits/2), apart) {
		if c.notLevel != "" {
			return Finding{Final: true, Reason: c.notLevel}, nil
		}
		flat, err := c.flat(ends, tol)
		if !flat || err != nil {
			return Finding{Reason: "f is too flat here to tell where its minimiser is"}, err
		}
		answer.NotIsolated = true
	} else if pole, err := c.pole(end, reach); pole || err != nil {
		return Finding{Reason: "f falls ever faster toward the point, which may be a pole"}, Fatal(c.run, err)
	}
	cutSet{end.last.Cuts, end.last.P}.describe(answer, reach, bigmath.Pow2(-restBits))
	return Finding{Minimiser: answer}, nil
}

// pole reports whether f falls toward the end of a descent without slowing down: by about as much from 1/16 of
// reach to 1/256 as from reach to 1/16. A pole attracts descents just as a minimiser does.
func (c checker) pole(end *rest, reach *big.Float) (bool, error) {
	const strideBits, slowing = 4, 0.8 // |x|^a slows by 16^−a, so a down to 0.08 passes
	values, err := num.Collect(3, func(k int) (*big.Float, error) {
		x := c.displace(end.point, bigmath.Ldexp(reach, -k*strideBits), 0)
		return c.run.Value(x, c.run.Prec(float64(end.last.P)))
	})
	if err != nil {
		return true, err
	}
	outer, inner := coarse.Sub(values[0], values[1]), coarse.Sub(values[1], values[2])
	return num.Less(bigmath.Max(coarse.Mul(big.NewFloat(slowing), outer), end.last.Noise), inner), nil
}

// escaped reports a descent that left the neighbourhood of x.
func (c checker) escaped(x bigmath.Vector, end *rest) (Finding, error) {
	finding := Finding{Reason: "f still falls beyond the tolerance from the point"}
	value, err := c.run.Value(x, end.last.P)
	if err == nil && num.Less(end.value, value) {
		finding.Lower, finding.LowerValue = end.point, end.value
	}
	return finding, Fatal(c.run, err)
}

// descendFrom descends from one side of x, until its steps stay below quiet, it is limit away from x and no higher,
// or, if it is homing, it is back at x.
func (c checker) descendFrom(x bigmath.Vector, reach *big.Float, side int, limit, quiet *big.Float, homing bool,
) (*rest, error) {
	radius := bigmath.Ldexp(reach, 1)
	if c.shortSteps {
		const shortBits = 6 // so short that the first steps cross no kink
		radius = bigmath.Ldexp(reach, -shortBits)
	}
	d := descent.New(c.run, c.displace(x, reach, side), descent.Affordable(len(x)), radius, c.length, quiet)
	end, short, inside := &rest{drop: new(big.Float)}, 0, 0
	for step := range maxSteps {
		move, err := d.Step()
		if err != nil {
			return nil, err
		}
		if step == 0 {
			end.cuts = move.Cuts
		}
		end.point, end.value, end.last, end.drop = d.Point, d.Value, move, coarse.Add(end.drop, move.Gain)
		switch {
		case move.Stationary:
		case !num.Less(move.Length, quiet):
			short, inside = 0, 0
		case move.Interior:
			short, inside = short+1, inside+1
		default:
			short, inside = short+1, 0
		}
		away := num.Distance(x, d.Point)
		end.rested = move.Final || inside >= quietSteps
		if num.Less(limit, away) { // along a narrow valley, the way back may first lead away
			there, err := c.run.Value(x, move.P)
			if err != nil {
				return nil, err
			}
			end.strayed = end.rested || !num.Less(move.Noise, coarse.Sub(d.Value, there)) ||
				num.Less(bigmath.Ldexp(c.length, -wideBits), away)
		}
		home := homing && num.Less(away, bigmath.Ldexp(reach, -restBits))
		if home || end.strayed || end.rested || short >= 4*quietSteps {
			end.cuts = slices.Concat(end.cuts, move.Cuts)
			return end, nil
		}
	}
	return nil, &run.Stop{Status: solvers.Stalled}
}

// flat reports whether two ends that stay apart are both minimisers. They are if f is level
// at them, and a descent from much farther away also rests apart from them, at the same value.
// Where f merely grows slowly, that descent comes back.
func (c checker) flat(ends [2]*rest, tol *big.Float) (bool, error) {
	const restingBits = 100 // a descent that is only slow still moves by more than 1e-30 of its displacement
	doubt := new(big.Float)
	for _, end := range ends {
		if level, err := c.level(end, tol); !level || !end.rested || err != nil {
			return false, Fatal(c.run, err)
		}
		doubt = bigmath.Max(doubt, end.drop, end.last.Noise)
	}
	x, wide := ends[1].point, bigmath.Ldexp(c.length, -wideBits)
	quiet := bigmath.Min(tol, bigmath.Ldexp(wide, -restingBits))
	for side := range 2 {
		far, err := c.descendFrom(x, wide, side, bigmath.Ldexp(wide, 4), quiet, true)
		if Fatal(c.run, err) != nil {
			return false, err
		} else if err != nil {
			continue
		}
		same := num.Gap(far.value, ends[1].value).Cmp(bigmath.Max(doubt, far.last.Noise)) <= 0
		if far.rested && same && num.Less(bigmath.Ldexp(wide, -restBits/2), num.Distance(x, far.point)) {
			return true, nil
		}
	}
	return false, nil
}

// level applies cutSet.level to the last cuts of a descent.
func (c checker) level(end *rest, tol *big.Float) (bool, error) {
	const finerBits = 256 // far more than the digits that level compares
	p := end.last.P
	var cuts [2][]pieces.Cut
	for _, cut := range end.last.Cuts {
		for k := range cuts {
			model, err := c.run.Taylor(cut.At, 2, p+bigmath.Prec(k)*finerBits)
			if err != nil {
				return false, err
			}
			cuts[k] = append(cuts[k], pieces.Cut{At: cut.At, Model: model})
		}
	}
	return cutSet{cuts[0], p}.level(cutSet{cuts[1], p + finerBits}, bigmath.Ldexp(tol, 2)), nil
}
