package bundlenewton

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/multivariate"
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
	it.theta, it.weights, err = measure(gradients(it.bundle), it.weights, it.P)
	return err
}

// showsNewPiece reports whether a point's gradient lies farther from the affine hull of the
// bundle's than curvature can explain.
func (it *iteration) showsNewPiece(joined reference) bool {
	p, first := min(it.P, 2*coarse), it.bundle[0].Gradient
	drift := num.Map(it.bundle, func(s reference) *big.Float { // of each gradient, between its point and the new one
		return coarse.Mul(bigmath.Ldexp(s.curvature, 1), num.Distance(s.X, joined.X))
	})
	change := p.SubVec(joined.Gradient, first)
	least := bigmath.Max(bigmath.Ldexp(coarse.Norm(joined.Gradient), -int(p)/2), bigmath.Max(drift[0], drift...))
	if !num.Less(least, coarse.Norm(coarse.MulVec(it.along, change))) {
		return false
	}
	if len(it.bundle) == 1 {
		return true
	}
	differences := num.Map(it.bundle[1:], func(s reference) bigmath.Vector { return p.SubVec(s.Gradient, first) })
	shares := linalg.NewQR(transpose(differences), p).LeastSquares(change)
	explained := drift[0]
	for i, share := range shares {
		explained = coarse.Add(explained, coarse.Mul(bigmath.Abs(share), coarse.Add(drift[i+1], drift[0])))
	}
	return num.Less(bigmath.Ldexp(explained, -2), num.Distance(change, p.Combine(shares, differences)))
}

// exchange puts a new point in place of the reference point that leaves Θ least.
func (it *iteration) exchange(joined reference) error {
	all := append(gradients(it.bundle), joined.Gradient)
	theta, weights, err := measure(all, it.weights, it.P)
	if err != nil {
		return err
	}
	// A point with no weight among all k + 1 costs nothing. Of several, the farthest goes.
	leaving, farthest := -1, bigmath.Int(-1)
	for i, s := range it.bundle {
		if distance := num.Distance(s.X, joined.X); weights[i].Sign() == 0 && num.Less(farthest, distance) {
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
	bounds, order := lowerBounds(all, min(it.P, 2*coarse)), num.Build(len(all)-1, func(i int) int { return i })
	slices.SortStableFunc(order, func(i, j int) int { return bounds[i].Cmp(bounds[j]) })
	best, guess := -1, it.weights
	for _, i := range order {
		if best >= 0 && !num.Less(bounds[i], it.theta) {
			break
		}
		theta, weights, err := measure(lastInPlaceOf(all, i), guess, it.P)
		if err != nil {
			return 0, err
		}
		if best < 0 || num.Less(theta, it.theta) {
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
// Let M be the Gram matrix of the others' (outer, 1), W its inverse and u = W·1. The point of their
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
	scaled := num.Map(gradients, func(g bigmath.Vector) bigmath.Vector { return p.Scale(p.Quo(one, scale), g) })
	epsilon := bigmath.Pow2(-int(p) * 2 / 5)
	factor, err := linalg.NewCholesky(symmetric.Shift(gram(scaled, p), epsilon, p), p)
	if err != nil {
		return bounds
	}
	inverse, ones := num.Map(symmetric.Scalar(k, one), factor.Solve), slices.Repeat(bigmath.Vector{one}, k)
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
			diagonal := p.Sub(inverse[j][j], p.Quo(p.Mul(column[j], column[j]), column[s]))
			if w := p.Quo(u[j], total); diagonal.Sign() > 0 {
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
