package bundlenewton

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
)

// A subspace is the set of offsets d at which all tangents are equal: shift + span(along).
type subspace struct {
	shift bigmath.Vector   // the shortest such d; the paper's p
	along []bigmath.Vector // orthonormal; the columns of the paper's U
}

// solve returns the minimiser of Σ λ_s·q_s over the active subspace. It works in offsets from a
// centre, and where the minimiser is not unique takes the one nearest to that.
func (it *iteration) solve(centre bigmath.Vector) (bigmath.Vector, error) {
	p := it.P
	if !it.independent() {
		return nil, dependent
	}
	active, err := it.activeSubspace(centre)
	if err != nil {
		return nil, err
	}
	it.along = active.along
	base := p.AddVec(centre, active.shift)
	if len(active.along) == 0 {
		return base, nil
	}
	slopes, hessians := make([]bigmath.Vector, len(it.bundle)), make([]bigmath.Matrix, len(it.bundle))
	for i, s := range it.bundle {
		d := p.SubVec(base, s.X)
		if it.Reduced {
			d = p.Combine(p.MulVec(active.along, d), active.along)
		}
		slopes[i], hessians[i] = p.AddVec(s.Gradient, p.MulVec(s.Hessian, d)), s.Hessian
	}
	hessian := symmetric.Combine(it.weights, hessians, p)
	if it.cancels(hessian) {
		return base, nil
	}
	images := num.Map(active.along, func(u bigmath.Vector) bigmath.Vector { return p.MulVec(hessian, u) })
	reduced := symmetric.Build(len(images), func(i, j int) *big.Float { return p.Dot(active.along[i], images[j]) })
	solve, err := it.factorise(reduced, hessian)
	if err != nil {
		return nil, err
	}
	move := solve(p.MulVec(active.along, p.Combine(it.weights, slopes)))
	return p.SubVec(base, p.Combine(move, active.along)), nil
}

// cancels reports whether the Hessians of the bundle all but cancel in their weighted sum. Pieces
// such as u and −u of |u| do: they locate the kink, but say nothing of where to go along it.
func (it *iteration) cancels(sum bigmath.Matrix) bool {
	const lossBits = 7 // under 1% is left
	mean := coarse.Dot(it.weights, num.Map(it.bundle, reference.bending))
	return len(it.Bundle) == 0 && !it.FirstOrder && num.Less(bigmath.Ldexp(symmetric.Norm(sum, coarse), lossBits), mean)
}

// factorise returns the solver of systems with the reduced Hessian. If that is singular, it adds a
// curvature of the square root of the rounding error, which holds x still along a line of minimisers.
//
// If it has a negative eigenvalue, the subproblem is unbounded. That ends Algorithm 7.1, but after a
// first phase its stationary point is taken, as in the paper's experiments: where more than k pieces
// meet, those of the bundle may have a saddle at the minimiser.
func (it *iteration) factorise(reduced, hessian bigmath.Matrix) (func(bigmath.Vector) bigmath.Vector, error) {
	p := it.P
	scale := symmetric.Norm(hessian, coarse)
	if factor, err := linalg.NewCholesky(reduced, p); err == nil {
		least := slices.MinFunc(factor.Diagonal(), (*big.Float).Cmp)
		if num.Less(bigmath.Ldexp(scale, -int(p)*7/8), coarse.Mul(least, least)) {
			return factor.Solve, nil
		}
	}
	for _, s := range it.bundle {
		scale = bigmath.Max(scale, coarse.Quo(coarse.Norm(s.Gradient), num.Size(s.X)))
	}
	if factor, err := linalg.NewCholesky(symmetric.Shift(reduced, bigmath.Ldexp(scale, -int(p)/2), p), p); err == nil {
		return factor.Solve, nil
	}
	factor, err := linalg.NewLDL(reduced, p)
	if err != nil || len(it.Bundle) > 0 || len(it.bundle) == 1 {
		return nil, unbounded
	}
	return factor.Solve, nil
}

// activeSubspace finds where the tangents of f + η/2·‖· − centre‖² are equal. They differ from the
// paper's, for f + η/2·‖·‖², by an affine function that is common to all.
func (it *iteration) activeSubspace(centre bigmath.Vector) (subspace, error) {
	p, n, k, eta := it.P, len(centre), len(it.bundle), it.eta()
	if k == 1 {
		return subspace{bigmath.Zeros(n), symmetric.Scalar(n, bigmath.Int(1))}, nil
	}
	values, slopes := make(bigmath.Vector, k), make([]bigmath.Vector, k)
	for i, s := range it.bundle {
		d := p.SubVec(s.X, centre)
		values[i] = p.SubDot(s.tangent.F, p.AddScaled(s.tangent.Gradient, bigmath.Ldexp(eta, -1), d), d)
		slopes[i] = p.AddScaled(s.tangent.Gradient, eta, d)
	}
	rows, gaps := make(bigmath.Matrix, k-1), make(bigmath.Vector, k-1) // G·d = b
	for i := range rows {
		rows[i], gaps[i] = p.SubVec(slopes[i+1], slopes[0]), p.Sub(values[0], values[i+1])
	}
	qr := linalg.NewQR(transpose(rows), p)
	if qr.Rank() < k-1 {
		return subspace{}, dependent
	}
	basis := transpose(qr.Q())
	across := basis[:k-1] // the paper's V
	for i, row := range rows {
		rows[i] = p.MulVec(across, row)
	}
	coordinates, err := linalg.Solve(rows, gaps, p)
	if err != nil {
		return subspace{}, dependent
	}
	return subspace{p.Combine(coordinates, across), basis[k-1:]}, nil
}

// eta returns η. The default is an eighth above that of §8.2, because Corollary 7.2 needs strong
// convexity: without it the rate on the Crescent function is only linear.
func (it *iteration) eta() *big.Float {
	if it.Eta.IsSet() {
		return it.Eta.At(it.P)
	}
	return it.P.Mul(num.Largest(it.bundle, func(s reference) *big.Float { return s.eta }), big.NewFloat(1.125))
}

// independent is the test of §3.4: the Gram matrix of the (∇f(s), 1) has no eigenvalue below σ².
func (it *iteration) independent() bool {
	if !it.Independence.IsSet() {
		return true
	}
	p := it.P
	sigma := it.Independence.At(p)
	_, err := linalg.NewCholesky(symmetric.Shift(gram(gradients(it.bundle), p), bigmath.Neg(p.Mul(sigma, sigma)), p), p)
	return err == nil
}

// gram returns the inner products of the vectors (outer, 1).
func gram(vectors []bigmath.Vector, p bigmath.Prec) bigmath.Matrix {
	one := bigmath.Int(1)
	return symmetric.Build(len(vectors), func(i, j int) *big.Float { return p.AddDot(one, vectors[i], vectors[j]) })
}

func transpose(a bigmath.Matrix) bigmath.Matrix {
	return num.Build(len(a[0]),
		func(j int) bigmath.Vector { return num.Build(len(a), func(i int) *big.Float { return a[i][j] }) })
}
