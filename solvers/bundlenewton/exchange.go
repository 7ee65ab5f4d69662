package bundlenewton

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/solvers/internal/guide"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/symmetric"
)

// measure returns Θ, the length of the shortest convex combination of the gradients, and its
// weights. The guess of those may be short, or nil.
func measure(gradients []bigmath.Vector, guess bigmath.Vector, p bigmath.Prec) (*big.Float, bigmath.Vector, error) {
	shortest, err := multivariate.ProxFrom(guess, bigmath.Zeros(len(gradients)), gradients, bigmath.Int(1), p)
	if err != nil {
		return nil, nil, unsolved
	}
	return p.Norm(shortest.Point), shortest.Multipliers, nil
}

// admit lets a new point into the bundle. If k was only estimated, and the point shows a piece that
// the first phase missed, the bundle grows.
func (it *iteration) admit(joined reference) (err error) {
	if it.Size > 0 || len(it.Bundle) > 0 || !it.showsNewPiece(joined) {
		return it.exchange(joined)
	}
	it.bundle = append(it.bundle, joined)
	it.theta, it.weights, err = measure(gradients(it.bundle), it.weights, it.g.P)
	return err
}

// showsNewPiece reports whether a point's gradient lies farther from the affine hull of the
// bundle's than curvature can explain.
func (it *iteration) showsNewPiece(joined reference) bool {
	p, first := min(it.g.P, 2*coarse), it.bundle[0]
	drift := make(bigmath.Vector, len(it.bundle)) // of each gradient, between its point and the new one
	for i, s := range it.bundle {
		drift[i] = coarse.Mul(bigmath.Ldexp(s.curvature, 1), run.Distance(s.X, joined.X))
	}
	change := p.SubVec(joined.Gradient, first.Gradient)
	least := bigmath.Max(bigmath.Ldexp(coarse.Norm(joined.Gradient), -int(p)/2), bigmath.Max(drift[0], drift...))
	if !guide.Less(least, coarse.Norm(coarse.MulVec(it.along, change))) {
		return false
	}
	if len(it.bundle) == 1 {
		return true
	}
	var differences []bigmath.Vector
	for _, s := range it.bundle[1:] {
		differences = append(differences, p.SubVec(s.Gradient, first.Gradient))
	}
	shares := linalg.NewQR(transpose(differences), p).LeastSquares(change)
	explained := drift[0]
	for i, share := range shares {
		explained = coarse.Add(explained, coarse.Mul(bigmath.Abs(share), coarse.Add(drift[i+1], drift[0])))
	}
	return guide.Less(bigmath.Ldexp(explained, -2), run.Distance(change, p.Combine(shares, differences)))
}

// exchange puts a new point in place of the reference point that leaves Θ least.
func (it *iteration) exchange(joined reference) error {
	all := append(gradients(it.bundle), joined.Gradient)
	theta, weights, err := measure(all, it.weights, it.g.P)
	if err != nil {
		return err
	}
	// A point with no weight among all k + 1 costs nothing. Of several, the farthest goes.
	leaving, farthest := -1, bigmath.Int(-1)
	for i, s := range it.bundle {
		if distance := run.Distance(s.X, joined.X); weights[i].Sign() == 0 && guide.Less(farthest, distance) {
			leaving, farthest = i, distance
		}
	}
	if leaving >= 0 {
		it.theta, it.weights = theta, lastInPlaceOf(weights, leaving)
	} else if leaving, err = it.leastLoss(all); err != nil {
		return err
	}
	if it.FirstOrder {
		it.guessCurvature(&joined, &it.bundle[leaving])
	}
	it.bundle[leaving] = joined
	return nil
}

// leastLoss returns the gradient whose replacement by the last leaves Θ least, and sets Θ and the
// weights for that. Lower bounds spare all but one or two of the k quadratic programs.
func (it *iteration) leastLoss(all []bigmath.Vector) (int, error) {
	bounds, order := lowerBounds(all, min(it.g.P, 2*coarse)), make([]int, len(all)-1)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return bounds[i].Cmp(bounds[j]) })
	best, guess := -1, it.weights
	for _, i := range order {
		if best >= 0 && !guide.Less(bounds[i], it.theta) {
			break
		}
		theta, weights, err := measure(lastInPlaceOf(all, i), guess, it.g.P)
		if err != nil {
			return 0, err
		}
		if best < 0 || guide.Less(theta, it.theta) {
			best, it.theta, it.weights = i, theta, weights
		}
	}
	return best, nil
}

// lastInPlaceOf returns the list without its entry i, whose place its last entry takes.
func lastInPlaceOf[T any](list []T, i int) []T {
	shorter := slices.Clone(list[:len(list)-1])
	shorter[i] = list[len(list)-1]
	return shorter
}

// lowerBounds returns, for each of the gradients, a lower bound on Θ of all the others.
//
// Let M be the Gram matrix of the others' (g, 1), W its inverse and u = W·1. The point of their
// affine hull nearest to 0 has the weights w = u/Σu and the squared length 1/Σu − 1. If w_j < 0,
// the convex hull is at least |w_j|/√W_jj farther, at a right angle. One inverse, for all the
// gradients, gives each W by a change of rank one. Adding ε·I to M keeps it regular, and raises
// Θ² by at most ε.
func lowerBounds(gradients []bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	k, one := len(gradients), bigmath.Int(1)
	bounds, scale := bigmath.Zeros(k), coarse.Norm(slices.Concat(gradients...))
	if scale.Sign() == 0 || k <= 2 {
		return bounds
	}
	scaled := make([]bigmath.Vector, k)
	for i, g := range gradients {
		scaled[i] = p.Scale(p.Quo(one, scale), g)
	}
	epsilon := bigmath.Pow2(-int(p) * 2 / 5)
	factor, err := linalg.NewCholesky(symmetric.Shift(gram(scaled, p), epsilon, p), p)
	if err != nil {
		return bounds
	}
	inverse, ones := symmetric.Scalar(k, one), slices.Repeat(bigmath.Vector{one}, k)
	for i, unit := range inverse {
		inverse[i] = factor.Solve(unit)
	}
	all := p.MulVec(inverse, ones)
	for s, column := range inverse {
		u := p.AddScaled(all, bigmath.Neg(p.Quo(all[s], column[s])), column)
		total, beyond := p.Dot(u, ones), new(big.Float)
		if total.Sign() <= 0 {
			continue
		}
		for j := range u {
			if j == s || u[j].Sign() >= 0 {
				continue
			}
			if w, diagonal := p.Quo(u[j], total), p.Sub(inverse[j][j], p.Quo(p.Mul(column[j], column[j]), column[s])); diagonal.Sign() > 0 {
				beyond = bigmath.Max(beyond, p.Quo(p.Mul(w, w), diagonal))
			}
		}
		square := p.Add(p.Sub(p.Quo(one, total), one), beyond)
		if square = p.Sub(p.Mul(square, big.NewFloat(0.99)), bigmath.Ldexp(epsilon, 1)); square.Sign() > 0 {
			bounds[s] = p.Mul(scale, p.Root(square))
		}
	}
	return bounds
}
