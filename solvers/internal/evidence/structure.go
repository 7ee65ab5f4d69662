package evidence

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const (
	// closeBits: within 1e-24 of a minimiser, only the ties that meet there are seen, unless f is built to have others.
	closeBits = 80
	// significantBits is how well a coordinate or a value that is not 0 is found, however small: beyond a float64.
	significantBits = 64
	// deepestBits bounds a closer look by sampling, which gains only a bit or two a step where f grows slowly.
	deepestBits = 1400
	// mostGathered bounds the pieces whose gradients are searched for, which takes their fourth power in time. There
	// are about as many as tied branches or as variables, whichever is less.
	mostGathered = 128
)

// fromStructure is the check of a formula. What its structure leaves open is sampled, and what sampling finds is
// taken closer and put to the structure again.
func (c checker) fromStructure(q Question) (Finding, error) {
	_ = c.run.MeasureCancellation(c.run.Context(), q.X) // examine meets the same fault, and gives it as its reason
	out, err := c.examine(q.X, q.Tol, q.Goal)
	if err != nil {
		return Finding{}, err
	}
	// At a loose tolerance, ties are seen that do not meet. Then only a minimiser within it counts.
	near := out.X != nil && out.Verdict != prover.Down && num.Less(num.Distance(out.X, q.X), q.Tol)
	if out.Verdict != prover.Open && (near || depthOf(q.Tol) >= closeBits) {
		return c.finding(out, q.Tol)
	}
	if q.Unsampled {
		return Finding{Reason: out.Reason}, nil
	}
	finding, err := c.sampleOpen(q.X, q.Tol, out)
	found := finding.Minimiser
	if found == nil || err != nil {
		return finding, err
	}
	depth := max(closeBits, depthNeeded(found, out))
	if depth > depthOf(q.Tol) || num.Less(found.ErrorBound, bigmath.Ldexp(q.Tol, -closeBits)) {
		return c.closer(found, bigmath.Min(bigmath.Exp2(-depth), bigmath.Ldexp(found.ErrorBound, 2)), q, out)
	}
	return finding, nil
}

func depthOf(size *big.Float) float64 { return num.Bits(bigmath.Int(1), size) }

// depthNeeded returns the bits of tolerance at which sampling can be believed. A level set has to stay level where
// the faintest slope inside f would show, and a number that looks like 0 where the least size inside f would.
func depthNeeded(found *run.Answer, out prover.Outcome) (depth float64) {
	if found.NotIsolated {
		depth = out.Sizes.Faint + significantBits
	}
	nearZero := func(a *big.Float) bool { return num.Less(bigmath.Abs(a), found.ErrorBound) }
	if slices.ContainsFunc(found.X, nearZero) || num.Less(bigmath.Abs(found.F), found.ValueBound) {
		depth = max(depth, min(out.Sizes.Span+significantBits, deepestBits))
	}
	return depth
}

// closer takes a minimiser that sampling found to within reach, and examines it there. Where that shows nothing
// either, sampling has the last word, if need be at that depth.
func (c checker) closer(found *run.Answer, reach *big.Float, q Question, out prover.Outcome) (Finding, error) {
	const descents = 3 // where f grows slowly, one may rest too early, and the structure then shows a lower point
	x, off, singular := found.X, found.ErrorBound, out.Singular
	if num.Less(reach, off) && out.Ties > len(x) {
		// The box of the tolerance held ties that do not meet. That of the sampling may not, which spares a descent.
		again, err := c.examine(x, off, q.Goal)
		if err != nil {
			return Finding{}, err
		} else if again.Verdict == prover.Proved && num.Less(num.Distance(again.X, q.X), q.Tol) {
			return c.finding(again, q.Tol)
		}
	}
	for range descents {
		if num.Less(reach, off) {
			if depthOf(reach) > deepestBits+significantBits {
				break
			}
			end, err := c.descendFrom(x, off, 0, bigmath.Ldexp(q.Tol, 1), bigmath.Ldexp(reach, -restBits), false)
			if Fatal(c.run, err) != nil {
				return Finding{}, err
			} else if err != nil {
				break
			}
			if end.strayed {
				return c.escaped(q.X, end)
			}
			x = end.point
		}
		again, err := c.examine(x, reach, bigmath.Min(q.Goal, reach))
		if err != nil {
			return Finding{}, err
		}
		if again.Verdict == prover.Down && num.Less(num.Distance(again.X, q.X), q.Tol) {
			x, off = again.X, bigmath.Ldexp(num.Distance(again.X, x), -2)
			continue
		} else if again.Verdict != prover.Open {
			return c.finding(again, q.Tol)
		}
		found.Unproved, singular = sampled(again), again.Singular
		if singular || depthNeeded(found, out) > depthOf(q.Tol) {
			if deep, err := c.sampleOpen(x, reach, again); deep.Minimiser != nil || err != nil {
				return deep, err
			}
		}
		break
	}
	switch {
	case singular: // only from so near does the cusp of −1/log|x| differ from the gap in −sin(x)/x
		return Finding{Reason: out.Reason}, nil
	case found.NotIsolated && out.Sizes.Faint > depthOf(q.Tol):
		return Finding{Reason: prover.TooFaint(out.Sizes)}, nil
	}
	return Finding{Minimiser: found}, nil
}

// sampleOpen samples around a point that the structure has left open.
func (c checker) sampleOpen(x bigmath.Vector, tol *big.Float, out prover.Outcome) (Finding, error) {
	if out.Sizes.Faint > max(deepestBits, depthOf(tol)) {
		c.notLevel = prover.TooFaint(out.Sizes)
	}
	finding, err := c.sample(x, tol, func(bigmath.Vector, *big.Float, int) (bool, error) { return out.Concave, nil })
	if finding.Minimiser != nil {
		finding.Minimiser.Unproved = sampled(out)
	}
	return finding, err
}

func sampled(out prover.Outcome) string {
	if out.Verdict != prover.Open {
		out.Reason = "the minimiser was not found closely enough for a proof"
	}
	return out.Reason + ", so the evidence comes from sampling"
}

func (c checker) examine(x bigmath.Vector, reach, goal *big.Float) (prover.Outcome, error) {
	request := prover.Request{X: x, Reach: reach, Goal: goal, Significant: significantBits}
	out, err := prover.Examine(c.run.Context(), c.run.Structure(), request)
	if err != nil {
		return prover.Outcome{}, c.run.Interrupted()
	}
	return out, nil
}

// finding returns what an outcome means for a method.
func (c checker) finding(out prover.Outcome, tol *big.Float) (Finding, error) {
	switch out.Verdict {
	case prover.Down:
		return Finding{Lower: out.X, LowerValue: out.Value.Mid(), Reason: out.Reason}, nil
	case prover.Open, prover.Undecided:
		return Finding{Final: true, Reason: out.Reason}, nil
	}
	p := c.run.Prec(num.Bits(num.Size(out.X), out.Radius))
	value, err := c.run.Value(out.X, max(p, bigmath.Prec(out.Value.Mid().Prec())))
	if err != nil {
		return Finding{}, err
	}
	off := interval.Prec(coarse).Sub(out.Value, interval.Point(value))
	answer := &run.Answer{X: out.X, F: value, ErrorBound: out.Radius, ValueBound: num.Upper(interval.Abs(off))}
	if out.Verdict == prover.Proved {
		radius := new(big.Float).Copy(out.Radius)
		answer.Proof = &solvers.Proof{X: bigmath.Clone(out.X), Radius: radius, Value: out.Value}
	} else {
		answer.NotIsolated = out.Verdict == prover.Level
		answer.Unproved = out.Reason + ", so the evidence comes from its structure"
	}
	if min(out.Ties, len(out.X)) > mostGathered && c.pattern == nil || c.run.SkipsGradients() {
		return Finding{Minimiser: answer}, nil
	}
	return Finding{Minimiser: answer}, c.gather(answer, tol)
}
