package linalg

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

var errNoConvergence = errors.New("the eigenvalue iteration did not converge")

// eigenGuard is the number of extra bits with which the eigenproblem is solved at first.
const eigenGuard = 64

// SymmetricEigen returns the eigenvalues of a in ascending order, and orthonormal eigenvectors:
// vectors[i] belongs to values[i]. It reads the lower triangle only. The values and the residuals
// are accurate to about 2^-p·‖a‖, however close together the eigenvalues lie.
//
// It reduces a to a tridiagonal matrix, whose eigenvalues come from the QL iteration and whose
// eigenvectors come from inverse iteration. That takes about 2.5n³ products at any precision.
// Each residual is checked. If one stays too large, even with more guard bits, that is an error.
func SymmetricEigen(a bigmath.Matrix, p bigmath.Prec) (values bigmath.Vector, vectors []bigmath.Vector, err error) {
	if p == 0 {
		return nil, nil, kernel.ErrNoPrecision
	}
	var pairs []eigenpair
	for guard := eigenGuard; guard <= 8*eigenGuard; guard *= 2 {
		if pairs, err = eigenpairs(a, p+bigmath.Prec(guard), int64(guard)); err == nil {
			break
		}
	}
	slices.SortStableFunc(pairs, func(x, y eigenpair) int { return x.value.Cmp(y.value) })
	for _, pair := range pairs {
		values, vectors = append(values, p.Round(pair.value)), append(vectors, p.RoundVec(pair.vector))
	}
	return values, vectors, err
}

type eigenpair struct {
	value  *big.Float
	vector bigmath.Vector
}

// eigenpairs works at precision p, of which the last guard bits may be lost.
func eigenpairs(a bigmath.Matrix, p bigmath.Prec, guard int64) ([]eigenpair, error) {
	n := orderOfLower(a)
	t, reflectors := tridiagonalise(a, p)
	toOriginal := product(reflectors, n, p-bigmath.Prec(guard*3/4))
	pairs := make([]eigenpair, 0, n)
	for len(pairs) < n {
		first := len(pairs)
		found, err := t.blockFrom(first).eigenpairs(guard)
		if err != nil {
			return nil, err
		}
		for _, pair := range found {
			padded := bigmath.Zeros(n)
			copy(padded[first:], pair.vector)
			pairs = append(pairs, eigenpair{pair.value, toOriginal(padded)})
		}
	}
	return pairs, nil
}

// tridiagonalise returns T and reflectors whose product Q gives A = Q·T·Qᵀ.
func tridiagonalise(a bigmath.Matrix, p bigmath.Prec) (tridiagonal, []reflector) {
	n := len(a)
	t := tridiagonal{prec: p, diagonal: make(bigmath.Vector, n), off: bigmath.Zeros(n)}
	rows := emptyRows(n)
	for i := range n {
		for j := range n {
			rows[i] = append(rows[i], lower(a, i, j))
		}
	}
	var reflectors []reflector
	for k := range n {
		top := rows[0]
		if t.diagonal[k], rows = top[0], rows[1:]; len(rows) == 0 {
			break
		}
		for i := range rows {
			rows[i] = rows[i][1:]
		}
		var h reflector
		if h, t.off[k] = newReflector(top[1:], p); h.scale.Sign() != 0 {
			h.conjugate(rows, p)
			reflectors = append(reflectors, h)
		}
	}
	t.scale = max(largestExponent(t.diagonal), largestExponent(t.off))
	return t, reflectors
}

// conjugate replaces the symmetric a by H·a·H = a + v·wᵀ + w·vᵀ, where u = scale·a·v and
// w = u + (scale·u·v/2)·v.
func (h reflector) conjugate(a bigmath.Matrix, p bigmath.Prec) {
	u := p.Scale(h.scale, p.MulVec(a, h.v))
	w := p.AddScaled(u, bigmath.Ldexp(p.Mul(h.scale, p.Dot(u, h.v)), -1), h.v)
	for i := range a {
		for j := range i + 1 {
			a[i][j] = p.AddDot(a[i][j], bigmath.Vector{h.v[i], w[i]}, bigmath.Vector{w[j], h.v[j]})
			a[j][i] = a[i][j]
		}
	}
}
