package driver

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// runawayBits is how far x or f has to run, relative to where it began, before there is taken to
// be no minimiser: a factor of about 1e1233.
const runawayBits = 4096

// A Watch follows a descent for signs that f has no minimiser.
type Watch struct {
	farthest, deepest *big.Float
	drop, gain        *big.Float // in all, and in the last step
	steps             int
}

// NewWatch starts at x, with the first radius.
func NewWatch(x bigmath.Vector, radius *big.Float) *Watch {
	size := bigmath.Max(num.Size(x), radius)
	return &Watch{farthest: bigmath.Ldexp(size, runawayBits), drop: new(big.Float), gain: new(big.Float)}
}

// Observe takes note of a step to x that lowered f to value by gain, and returns a Stop if x or f
// has run away.
func (w *Watch) Observe(x bigmath.Vector, value, gain *big.Float) error {
	if w.deepest == nil {
		w.deepest = bigmath.Ldexp(bigmath.Max(bigmath.Abs(value), gain, bigmath.Int(1)), 4*runawayBits)
	}
	w.drop, w.gain = coarse.Add(w.drop, gain), gain
	w.steps++
	switch far := num.Less(w.farthest, coarse.Norm(x)); {
	case num.Less(w.deepest, w.drop), far && w.Falling():
		return Unbounded(value)
	case far:
		return Levelling()
	}
	return nil
}

// Falling reports whether the last step still gained about as much as the average one. When x
// runs off, or closes in on one point, that tells a function with no lower bound from one that
// levels off.
func (w *Watch) Falling() bool {
	const shareBits = 6 // log x keeps its gains, and 1/x soon falls below 1/64 of their mean
	return w.gain.Sign() > 0 && num.Less(w.drop, bigmath.Ldexp(coarse.Mul(w.gain, bigmath.Int(w.steps)), shareBits))
}

// Unbounded is the end of a run whose f is still falling fast at the given value.
func Unbounded(value *big.Float) *run.Stop {
	reached := bigmath.Format(value, 3)
	return run.Stopf(solvers.Unbounded, "f has fallen to %s and shows no sign of a lower bound", reached).
		Advise("check the formula; to find a local minimiser, start nearer to it or with a smaller radius")
}

// Levelling is the end of a run whose x runs off while f hardly changes.
func Levelling() *run.Stop {
	return run.Stopf(solvers.Stalled, "f levels off as x runs away, and appears not to attain its lower bound").
		Advise("check the formula, or try another start")
}
