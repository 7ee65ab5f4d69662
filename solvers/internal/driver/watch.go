package driver

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// runawayBits is how far x or f has to run, relative to where it began, before there is taken to
// be no minimiser: a factor of about 1e1233.
const runawayBits = 4096

// A descent drifts off if, in driftSteps steps, x grows by an eighth while f changes by less than 2^−driftBits of its
// size and of its whole fall, and x is already 2^farBits times as large as it began. Along a curved valley it would
// take hours to run away by runawayBits.
const driftSteps, driftBits, farBits = 64, 30, 20

// A Watch follows a descent for signs that f has no minimiser.
type Watch struct {
	size, deepest *big.Float
	gains, sizes  bigmath.Vector // of each step: the fall of f, and the length of x
	drop          *big.Float     // the sum of the gains
}

// NewWatch starts at x, with the first radius.
func NewWatch(x bigmath.Vector, radius *big.Float) *Watch {
	return &Watch{size: bigmath.Max(num.Size(x), radius), drop: new(big.Float)}
}

// Observe takes note of a step to x that lowered f to value by gain, and returns a Stop if x or f
// has run away.
func (w *Watch) Observe(x bigmath.Vector, value, gain *big.Float) error {
	if w.deepest == nil {
		w.deepest = bigmath.Ldexp(bigmath.Max(bigmath.Abs(value), gain, bigmath.Int(1)), 4*runawayBits)
	}
	size := coarse.Norm(x)
	w.drop, w.gains, w.sizes = coarse.Add(w.drop, gain), append(w.gains, gain), append(w.sizes, size)
	switch far := num.Less(bigmath.Ldexp(w.size, runawayBits), size); {
	case num.Less(w.deepest, w.drop), far && w.Falling():
		return Unbounded(value)
	case far, w.drifts(value):
		return Levelling()
	}
	return nil
}

// fall returns the sum of the gains from one step up to another.
func (w *Watch) fall(from, to int) *big.Float {
	return coarse.Dot(w.gains[from:to], slices.Repeat(bigmath.Vector{bigmath.Int(1)}, to-from))
}

func (w *Watch) drifts(value *big.Float) bool {
	growth := w.growth(driftSteps)
	return growth != nil && num.Less(big.NewFloat(1.125), growth) && w.fades(value, driftSteps, driftBits)
}

// growth returns the factor by which x has grown in the last steps, or nil unless it was already far before them.
func (w *Watch) growth(steps int) *big.Float {
	last := len(w.sizes) - 1
	if last < steps || !num.Less(bigmath.Ldexp(w.size, farBits), w.sizes[last-steps]) {
		return nil
	}
	return coarse.Quo(w.sizes[last], w.sizes[last-steps])
}

// fades reports whether the last steps have changed f by less than 2^−bits of its size and of its whole fall.
func (w *Watch) fades(value *big.Float, steps, bits int) bool {
	last := len(w.sizes) - 1
	return num.Less(bigmath.Ldexp(w.fall(last-steps, last), bits), bigmath.Min(bigmath.Abs(value), w.drop))
}

// Creeps is a quicker test for running off, for a function whose values cost ever more as x grows: an H∞ norm does as
// a gain drives a pole to infinity. Newton's steps on such a tail make x about half as large again, where steps toward
// a distant minimiser are as long as their radius allows. And f is nearly level, or x is as far again.
func (w *Watch) Creeps(value *big.Float) bool {
	const steps, levelBits = 8, 10
	growth := w.growth(steps)
	if growth == nil || num.Less(growth, bigmath.Int(2)) || num.Less(bigmath.Pow2(steps+2), growth) || w.Falling() {
		return false
	}
	return w.fades(value, steps, levelBits) || num.Less(bigmath.Ldexp(w.size, 2*farBits), w.sizes[len(w.sizes)-1])
}

// Falling reports whether the gains look like a series with no finite sum. When x runs off, or closes in on one
// point, that tells a function with no lower bound from one that levels off. The last gain has to be near the average,
// and the later half of the steps must have gained about as much as the quarter before it, as in Σ 1/k.
func (w *Watch) Falling() bool {
	const shareBits = 6 // log x keeps its gains, and 1/x soon falls below 1/64 of their mean
	const share = 0.9   // Σ 1/k², as for −1/log|x|, has 1/2, and Σ 1/(k·log²k) about 3/4
	n := len(w.gains)
	return n > 0 && num.Less(w.drop, bigmath.Ldexp(coarse.Mul(w.gains[n-1], bigmath.Int(n)), shareBits)) &&
		num.Less(coarse.Mul(big.NewFloat(share), w.fall(n/4, n/2)), w.fall(n/2, n))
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
