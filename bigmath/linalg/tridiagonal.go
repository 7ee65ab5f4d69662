package linalg

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// tridiagonal is a symmetric tridiagonal matrix. off[i] joins rows i and i+1, and the last is 0.
type tridiagonal struct {
	prec          bigmath.Prec
	diagonal, off bigmath.Vector
	scale         int64 // the exponent of the largest entry of the whole matrix
}

// noise returns the exponent of the rounding errors in the entries.
func (t tridiagonal) noise() int64 { return t.scale - int64(t.prec) }

// blockEnd returns the index of the first entry of off, from the given one on, that is at most 2^limit.
func blockEnd(off bigmath.Vector, from int, limit int64) int {
	return from + slices.IndexFunc(off[from:], func(e *big.Float) bool { return e.Sign() == 0 || exponent(e) <= limit })
}

// blockFrom returns the diagonal block that starts at that row, and that only noise joins to the next.
func (t tridiagonal) blockFrom(first int) tridiagonal {
	last := blockEnd(t.off, first, t.noise())
	t.diagonal, t.off = t.diagonal[first:last+1], append(slices.Clone(t.off[first:last]), new(big.Float))
	return t
}

// eigenvalues returns the eigenvalues in ascending order, by the QL iteration with Wilkinson's shift.
func (t tridiagonal) eigenvalues() (bigmath.Vector, error) {
	const maxSweeps = 200 // convergence is cubic, so even MaxPrec needs about twenty
	d, squares := slices.Clone(t.diagonal), make(bigmath.Vector, len(t.off))
	for i, e := range t.off {
		squares[i] = t.prec.Mul(e, e)
	}
	for first := range d {
		for sweeps := 0; ; sweeps++ {
			last := blockEnd(squares, first, 2*t.noise())
			if last == first {
				break
			}
			if sweeps == maxSweeps {
				return nil, errNoConvergence
			}
			sweep(d[first:last+1], squares[first:last+1], t.prec)
		}
	}
	slices.SortStableFunc(d, (*big.Float).Cmp)
	return d, nil
}

// sweep is one QL step on a diagonal d and the squares of the entries beside it, in the form of
// Pal, Walker and Kahan, which has no square roots. c and s are the squared cosine and sine.
func sweep(d, squares bigmath.Vector, p bigmath.Prec) {
	half := bigmath.Ldexp(p.Sub(d[1], d[0]), -1)
	root := p.Root(p.Add(p.Mul(half, half), squares[0]))
	if half.Sign() < 0 {
		root = bigmath.Neg(root)
	}
	shift := p.Sub(d[0], p.Quo(squares[0], p.Add(half, root)))

	c, s, gamma := bigmath.Int(1), new(big.Float), p.Sub(d[len(d)-1], shift)
	pivot := p.Mul(gamma, gamma)
	for i := len(d) - 2; i >= 0; i-- {
		r, oldC, oldGamma := p.Add(pivot, squares[i]), c, gamma
		squares[i+1] = p.Mul(s, r)
		over := divider(r, p)
		c, s = over(pivot), over(squares[i])
		gamma = p.Sub(p.Mul(c, p.Sub(d[i], shift)), p.Mul(s, oldGamma))
		d[i+1] = p.Add(oldGamma, p.Sub(d[i], gamma))
		if c.Sign() == 0 {
			pivot = p.Mul(oldC, squares[i])
		} else {
			pivot = p.Quo(p.Mul(gamma, gamma), c)
		}
	}
	d[0], squares[0] = p.Add(shift, gamma), p.Mul(s, pivot)
}

// eigenpairs finds the eigenvectors by inverse iteration, and spends the guard bits as follows.
// The shift lies guard/4 bits above the noise, so that it magnifies the vectors of a multiple
// eigenvalue alike. A residual may be 5·guard/8 bits above the noise. Vectors are then orthogonal
// by themselves if their eigenvalues differ in the first guard/4 bits, and are made so otherwise.
func (t tridiagonal) eigenpairs(guard int64) ([]eigenpair, error) {
	if len(t.diagonal) == 1 {
		return []eigenpair{{t.diagonal[0], unit(1, 0)}}, nil
	}
	values, err := t.eigenvalues()
	if err != nil {
		return nil, err
	}
	offset := bigmath.Pow2(int(t.noise() + guard/4))
	random := rand.NewPCG(uint64(guard), 0) // seeded: the same input gives the same vectors
	pairs, vectors := make([]eigenpair, len(values)), make([]bigmath.Vector, len(values))
	near := 0
	for k, value := range values {
		for exponent(t.prec.Sub(value, values[near])) > t.scale-guard/4 {
			near++
		}
		shifted := t.factorise(t.prec.Sub(value, offset))
		x := make(bigmath.Vector, len(values))
		for i := range x {
			x[i] = bigmath.Int(int(int32(random.Uint64())))
		}
		if vectors[k] = t.iterate(shifted, x, vectors[near:k], value, t.noise()+5*guard/8); vectors[k] == nil {
			return nil, errNoConvergence
		}
		pairs[k] = eigenpair{value, vectors[k]}
	}
	return pairs, nil
}

// iterate returns a unit vector, orthogonal to the neighbours, whose residual is at most 2^limit.
// It returns nil if a few steps of inverse iteration from x do not give one.
func (t tridiagonal) iterate(shifted []eliminated, x bigmath.Vector, neighbours []bigmath.Vector, value *big.Float,
	limit int64) bigmath.Vector {
	const maxSteps = 6
	p := t.prec
	for step := range maxSteps {
		x = solveShifted(shifted, x, p)
		for pass := 0; pass < 2 && len(neighbours) > 0; pass++ {
			x = p.SubVec(x, p.Combine(p.MulVec(neighbours, x), neighbours))
		}
		norm := p.Norm(x)
		if norm.Sign() == 0 {
			return nil
		}
		x = p.Scale(p.Quo(bigmath.Int(1), norm), x)
		// Orthogonalising a first step passes on the neighbours' errors, which would pile up.
		if (step > 0 || len(neighbours) == 0) && t.residual(value, x) <= limit {
			return x
		}
	}
	return nil
}

// residual returns the exponent of the largest entry of T·x − value·x.
func (t tridiagonal) residual(value *big.Float, x bigmath.Vector) int64 {
	largest := int64(zeroExponent)
	for i := range x {
		row := bigmath.Vector{new(big.Float), t.prec.Sub(t.diagonal[i], value), t.off[i]}
		if i == 0 {
			row = row[1:]
		} else {
			row[0] = t.off[i-1]
		}
		largest = max(largest, exponent(t.prec.Dot(x[max(i-1, 0):min(i+2, len(x))], row)))
	}
	return largest
}

// eliminated is one step of Gaussian elimination on a tridiagonal matrix.
type eliminated struct {
	swapped    bool           // whether the next row became the pivot row
	multiplier bigmath.Vector // one entry: what was subtracted from the other row
	inverse    *big.Float     // of the pivot
	right      bigmath.Vector // the two entries right of the pivot
}

// factorise eliminates T − shift·I with partial pivoting. A pivot below the noise is raised to it.
func (t tridiagonal) factorise(shift *big.Float) []eliminated {
	p, zero := t.prec, new(big.Float)
	steps := make([]eliminated, len(t.diagonal))
	row := [3]*big.Float{p.Sub(t.diagonal[0], shift), t.off[0], zero}
	for i := range steps {
		step, next := &steps[i], [3]*big.Float{zero, zero, zero}
		if i+1 < len(steps) {
			next = [3]*big.Float{t.off[i], p.Sub(t.diagonal[i+1], shift), t.off[i+1]}
		}
		if step.swapped = exponent(next[0]) > exponent(row[0]); step.swapped {
			row, next = next, row
		}
		if exponent(row[0]) < t.noise() {
			row[0] = bigmath.Pow2(int(t.noise()))
		}
		step.inverse, step.right = p.Quo(bigmath.Int(1), row[0]), bigmath.Vector{row[1], row[2]}
		step.multiplier = bigmath.Vector{p.Mul(next[0], step.inverse)}
		row = [3]*big.Float{p.SubDot(next[1], step.multiplier, step.right),
			p.SubDot(next[2], step.multiplier, step.right[1:]), zero}
	}
	return steps
}

// solveShifted returns (T − shift·I)⁻¹·b.
func solveShifted(steps []eliminated, b bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	x := slices.Concat(b, bigmath.Zeros(2))
	for i, step := range steps {
		if step.swapped {
			x[i], x[i+1] = x[i+1], x[i]
		}
		x[i+1] = p.SubDot(x[i+1], step.multiplier, x[i:])
	}
	for i, step := range slices.Backward(steps) {
		x[i] = p.Mul(p.SubDot(x[i], step.right, x[i+1:]), step.inverse)
	}
	return x[:len(b)]
}
