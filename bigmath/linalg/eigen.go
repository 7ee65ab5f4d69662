package linalg

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

var errNoConvergence = errors.New("the eigenvalue iteration did not converge")

// SymmetricEigen returns the eigenvalues of a in ascending order, and orthonormal eigenvectors:
// vectors[i] belongs to values[i]. It reads the lower triangle only. The values and the residuals
// are accurate to about 2^-p·‖a‖, however close together the eigenvalues lie.
func SymmetricEigen(a bigmath.Matrix, p bigmath.Prec) (values bigmath.Vector, vectors []bigmath.Vector, err error) {
	w := p + 32
	t, basis := tridiagonalise(a, w)
	err = t.diagonalise(func(i int, c, s *big.Float) {
		pair := basis[i : i+2]
		basis[i], basis[i+1] = w.Combine(bigmath.Vector{c, bigmath.Neg(s)}, pair), w.Combine(bigmath.Vector{s, c}, pair)
	})
	if err != nil {
		return nil, nil, err
	}
	ascending := indices(len(a))
	slices.SortStableFunc(ascending, func(i, j int) int { return t.diagonal[i].Cmp(t.diagonal[j]) })
	for _, i := range ascending {
		values, vectors = append(values, p.Round(t.diagonal[i])), append(vectors, p.RoundVec(basis[i]))
	}
	return values, vectors, nil
}

// tridiagonal is a symmetric tridiagonal matrix: off[i] joins rows i and i+1, and the last is 0.
type tridiagonal struct {
	prec          bigmath.Prec
	diagonal, off bigmath.Vector
}

func tridiagonalise(a bigmath.Matrix, p bigmath.Prec) (tridiagonal, []bigmath.Vector) {
	n := len(a)
	t := tridiagonal{p, make(bigmath.Vector, n), bigmath.Zeros(n)}
	rows, basis := emptyRows(n), make([]bigmath.Vector, n)
	for i := range n {
		basis[i] = unit(n, i)
		for j := range n {
			rows[i] = append(rows[i], lower(a, i, j))
		}
	}
	for k := range n {
		if t.diagonal[k] = rows[k][k]; k == n-1 {
			break
		}
		var h reflector
		h, t.off[k] = newReflector(rows[k][k+1:], p)
		for range 2 {
			for _, row := range rows[k+1:] {
				h.apply(row, p)
			}
			rows = transpose(rows)
		}
		for _, row := range basis {
			h.apply(row, p)
		}
	}
	return t, transpose(basis)
}

// diagonalise runs the implicit QL iteration with Wilkinson's shift.
func (t tridiagonal) diagonalise(rotate func(i int, c, s *big.Float)) error {
	const maxSweeps = 200
	negligible := max(largestExponent(t.diagonal), largestExponent(t.off)) - int64(t.prec)
	for first := range t.diagonal {
		for sweeps := 0; ; sweeps++ {
			last := first
			for t.off[last].Sign() != 0 && exponent(t.off[last]) > negligible {
				last++
			}
			if last == first {
				break
			}
			if sweeps == maxSweeps {
				return errNoConvergence
			}
			t.sweep(first, last, rotate)
		}
	}
	return nil
}

func (t tridiagonal) sweep(first, last int, rotate func(i int, c, s *big.Float)) {
	p, d, e := t.prec, t.diagonal, t.off
	half := bigmath.Ldexp(p.Sub(d[first+1], d[first]), -1)
	root := p.Norm(bigmath.Vector{half, e[first]})
	if half.Sign() < 0 {
		root = bigmath.Neg(root)
	}
	g := p.Add(p.Sub(d[last], d[first]), p.Quo(p.Mul(e[first], e[first]), p.Add(half, root)))
	s, c, moved := bigmath.Int(1), bigmath.Int(1), new(big.Float)
	for i := last - 1; i >= first; i-- {
		f, b := p.Mul(s, e[i]), p.Mul(c, e[i])
		e[i+1] = p.Norm(bigmath.Vector{f, g})
		s, c = p.Quo(f, e[i+1]), p.Quo(g, e[i+1])
		g = p.Sub(d[i+1], moved)
		r := p.Dot(bigmath.Vector{p.Sub(d[i], g), bigmath.Ldexp(b, 1)}, bigmath.Vector{s, c})
		moved = p.Mul(s, r)
		d[i+1] = p.Add(g, moved)
		g = p.Sub(p.Mul(c, r), b)
		rotate(i, c, s)
	}
	d[first], e[first], e[last] = p.Sub(d[first], moved), g, new(big.Float)
}
