package bundlenewton

import (
	"cmp"
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/solvers/internal/guide"
)

// candidates returns the first bundles that the samples Ω suggest, the likeliest first.
func (m Method) candidates(samples []guide.Point, p bigmath.Prec) [][]guide.Point {
	if len(samples) == 0 {
		return nil
	}
	p = min(p, 2*coarse)
	last := samples[len(samples)-1]
	differences := make(bigmath.Matrix, len(samples))
	for i, s := range samples {
		differences[i] = p.SubVec(s.Gradient, last.Gradient)
	}
	qr := linalg.NewQR(transpose(differences), p)
	sizes := []int{m.Size}
	if m.Size == 0 {
		sizes = likelySizes(qr.Diagonal()[:qr.Rank()], len(last.X), len(samples))
	}
	var bundles [][]guide.Point
	basis := transpose(qr.Q())
	for _, k := range sizes {
		if k <= qr.Rank()+1 {
			bundles = append(bundles, choose(samples, basis[:k-1], p))
		}
	}
	return bundles
}

// likelySizes returns bundle sizes from the pivots of the differences of the gradients. Those
// across kinks keep their size as the samples close in, and those along smooth directions shrink,
// so a wide gap marks the numerical rank. Where there is none, all are of one kind or the other.
func likelySizes(pivots bigmath.Vector, n, samples int) []int {
	const leastGapBits, mostGaps = 4, 2
	gap := func(k int) float64 { // below the first k − 1 pivots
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
func choose(samples []guide.Point, across []bigmath.Vector, p bigmath.Prec) []guide.Point {
	const preferenceBits = 30
	if len(across) == 0 {
		return samples[len(samples)-1:]
	}
	parts := make([]bigmath.Vector, len(samples))
	for i, s := range samples {
		parts[i] = p.MulVec(across, s.Gradient)
	}
	size := bigmath.NormInf(slices.Concat(parts...))
	_, weights, err := measure(parts, p)
	for i := range parts {
		if parts[i] = append(parts[i], size); err == nil && weights[i].Sign() > 0 {
			parts[i] = p.Scale(bigmath.Pow2(preferenceBits), parts[i])
		}
	}
	var bundle []guide.Point
	for _, i := range linalg.NewQR(transpose(parts), p).Pivots()[:len(across)+1] {
		bundle = append(bundle, samples[i])
	}
	return bundle
}
