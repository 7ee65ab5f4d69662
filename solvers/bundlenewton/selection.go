package bundlenewton

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// sampleAround returns an Ω for a point that is about width from the minimiser along the kinks, and
// much nearer across them. As in Wolfe's algorithm, each sample lies against the shortest convex
// combination of the gradients so far, until that is very short or gives a descent.
//
// The samples are all well off the kinks. The iterates of a first phase are not, and where the
// Hessian is unbounded next to a kink, as for eigenvalues, theirs damp the Newton steps.
func sampleAround(outer *driver.Outer, x bigmath.Vector, width *big.Float) ([]driver.Point, error) {
	p, small := outer.P, coarse.Root(bigmath.Min(coarse.Quo(width, num.Size(x)), bigmath.Pow2(-4)))
	reach := coarse.Mul(width, small)
	direction := pieces.Direction(len(x), 0)
	var samples []driver.Point
	var slopes []bigmath.Vector
	var weights bigmath.Vector
	for range 4 * (len(x) + 1) {
		length := p.Norm(direction)
		descent := bigmath.Ldexp(bigmath.Neg(p.Mul(length, length)), -1)
		cut, err := outer.Around(x, 1, p).At(p.Quo(reach, length), direction)
		if cut.Model == nil {
			return samples, err
		}
		s := driver.Point{X: cut.At, Gradient: cut.Gradient()}
		if slope := p.Dot(s.Gradient, direction); len(samples) > 0 && num.Less(slope, descent) {
			break
		}
		samples, slopes = append(samples, s), append(slopes, s.Gradient)
		shortest, err := multivariate.ProxFrom(weights, bigmath.Zeros(len(slopes)), slopes, bigmath.Int(1), p)
		short := coarse.Mul(bigmath.Ldexp(small, -4), coarse.Norm(s.Gradient))
		if err != nil || !num.Less(short, coarse.Norm(shortest.Point)) {
			break
		}
		direction, weights = shortest.Point, shortest.Multipliers
	}
	return samples, nil
}

// candidates returns the first bundles that the samples Ω suggest, the likeliest first.
func (m Method) candidates(samples []driver.Point, p bigmath.Prec) [][]driver.Point {
	if len(samples) == 0 {
		return nil
	}
	p = min(p, 2*coarse)
	last := samples[len(samples)-1]
	differences := num.Map(samples, func(s driver.Point) bigmath.Vector { return p.SubVec(s.Gradient, last.Gradient) })
	qr := linalg.NewQR(transpose(differences), p)
	sizes := []int{m.Size}
	if m.Size == 0 {
		sizes = likelySizes(qr.Diagonal()[:qr.Rank()], len(last.X), len(samples))
		if vanishing(samples) {
			sizes = slices.Insert(slices.DeleteFunc(sizes, func(k int) bool { return k == 1 }), 0, 1)
		}
	}
	var bundles [][]driver.Point
	basis := transpose(qr.Q())
	for _, k := range sizes {
		if k <= qr.Rank()+1 {
			bundles = append(bundles, choose(samples, basis[:k-1], p))
		}
	}
	return bundles
}

// vanishing reports whether the last gradient is far shorter than an earlier one, as at a smooth minimiser.
func vanishing(samples []driver.Point) bool {
	const fallBits = 6 // the pieces at a kink seldom differ 64-fold in their slopes
	last := bigmath.Ldexp(coarse.Norm(samples[len(samples)-1].Gradient), fallBits)
	return slices.ContainsFunc(samples, func(s driver.Point) bool { return num.Less(last, coarse.Norm(s.Gradient)) })
}

// likelySizes returns bundle sizes from the pivots of the differences of the gradients. Those
// across kinks keep their size as the samples close in, and those along smooth directions shrink,
// so a wide gap marks the numerical rank. Where there is none, all are of one kind or the other.
func likelySizes(pivots bigmath.Vector, n, samples int) []int {
	const leastGapBits, mostGaps = 4, 2 // a factor of 16 stands out from the scatter; each size tried costs a run
	gap := func(k int) float64 {        // below the first k − 1 pivots
		if k <= len(pivots) {
			return bigmath.Log2(pivots[k-2]) - bigmath.Log2(pivots[k-1])
		}
		if len(pivots) < min(n, samples-1) {
			return leastGapBits
		}
		return math.Inf(-1)
	}
	var sizes []int
	for k := 2; k <= len(pivots)+1; k++ {
		if gap(k) >= leastGapBits {
			sizes = append(sizes, k)
		}
	}
	slices.SortStableFunc(sizes, func(j, k int) int { return cmp.Compare(gap(k), gap(j)) })
	if len(sizes) == 0 {
		return slices.Compact([]int{len(pivots) + 1, 1})
	}
	return sizes[:min(len(sizes), mostGaps)]
}

// choose picks one more of the samples than there are directions across the kinks. It takes those
// that make the shortest convex combination of the gradients' parts in these directions, and then,
// by QR with column pivoting, those that are most affinely independent of them.
func choose(samples []driver.Point, across []bigmath.Vector, p bigmath.Prec) []driver.Point {
	const preferenceBits = 30 // outweighs any difference in independence
	if len(across) == 0 {
		return samples[len(samples)-1:]
	}
	parts := num.Map(samples, func(s driver.Point) bigmath.Vector { return p.MulVec(across, s.Gradient) })
	size := bigmath.NormInf(slices.Concat(parts...))
	_, weights, err := measure(parts, nil, p)
	for i := range parts {
		if parts[i] = append(parts[i], size); err == nil && weights[i].Sign() > 0 {
			parts[i] = p.Scale(bigmath.Pow2(preferenceBits), parts[i])
		}
	}
	chosen := linalg.NewQR(transpose(parts), p).Pivots()[:len(across)+1]
	return num.Map(chosen, func(i int) driver.Point { return samples[i] })
}
