package multivariate

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
)

// basis is a thin QR factorisation that columns enter and leave in O(nk) operations.
type basis struct {
	p bigmath.Prec
	q []vector // orthonormal columns
	r []vector // column j of R, with j + 1 entries
}

// split returns the coordinates of v in the basis, and the rest of v. Gram–Schmidt is repeated
// when much of v cancels, so that the rest is orthogonal to the basis relative to its own length.
func (b *basis) split(v vector) (coordinates, rest vector) {
	if len(b.q) == 0 {
		return nil, v
	}
	const toleratedLossBits = 4 // of orthogonality, which marginBits covers
	coordinates = b.p.MulVec(b.q, v)
	if len(b.q) == len(v) {
		return coordinates, bigmath.Zeros(len(v))
	}
	rest = b.remove(v, coordinates)
	if num.Less(bigmath.Ldexp(coarse.Dot(rest, rest), 2*toleratedLossBits), coarse.Dot(v, v)) {
		again := b.p.MulVec(b.q, rest)
		coordinates, rest = b.p.AddVec(coordinates, again), b.remove(rest, again)
	}
	return coordinates, rest
}

// remove returns v − Q·coordinates.
func (b *basis) remove(v, coordinates vector) vector {
	return b.p.Combine(append(vector{one()}, num.Negated(coordinates)...), append([]vector{v}, b.q...))
}

// push appends the column that split into coordinates and a non-zero rest.
func (b *basis) push(coordinates, rest vector) {
	length := b.p.Norm(rest)
	b.q = append(b.q, b.p.Scale(b.p.Quo(one(), length), rest))
	b.r = append(b.r, append(slices.Clone(coordinates), length))
}

// subtract replaces column j by its difference from the earlier column k.
func (b *basis) subtract(j, k int) {
	copy(b.r[j], b.p.SubVec(b.r[j][:k+1], b.r[k]))
}

// drop removes column k, and makes R triangular again with Givens rotations.
func (b *basis) drop(k int) {
	b.r = slices.Delete(b.r, k, k+1)
	pair := make(vector, 2)
	for j := k; j < len(b.r); j++ {
		top, bottom := b.r[j][j], b.r[j][j+1]
		length := b.p.Norm(vector{top, bottom})
		cos, sin := b.p.Quo(top, length), b.p.Quo(bottom, length)
		first, second := vector{cos, sin}, vector{bigmath.Neg(sin), cos}
		rotate := func(x, y *big.Float) (*big.Float, *big.Float) {
			if x.Sign() == 0 && y.Sign() == 0 {
				return x, y
			}
			pair[0], pair[1] = x, y
			return b.p.Dot(first, pair), b.p.Dot(second, pair)
		}
		b.r[j] = append(b.r[j][:j], length)
		for _, column := range b.r[j+1:] {
			column[j], column[j+1] = rotate(column[j], column[j+1])
		}
		for i := range b.q[j] {
			b.q[j][i], b.q[j+1][i] = rotate(b.q[j][i], b.q[j+1][i])
		}
	}
	b.q = b.q[:len(b.r)]
}

// solve returns R⁻¹v.
func (b *basis) solve(v vector) vector {
	x, row := make(vector, len(v)), make(vector, len(v))
	for i := len(v) - 1; i >= 0; i-- {
		for j := i + 1; j < len(v); j++ {
			row[j] = b.r[j][i]
		}
		x[i] = b.p.Quo(b.p.SubDot(v[i], row[i+1:], x[i+1:]), b.r[i][i])
	}
	return x
}

// solveTransposed returns R⁻ᵀv.
func (b *basis) solveTransposed(v vector) vector {
	x := make(vector, len(v))
	for j, column := range b.r {
		x[j] = b.p.Quo(b.p.SubDot(v[j], column[:j], x[:j]), column[j])
	}
	return x
}

// complement returns, to p bits, an orthonormal basis of the vectors in n variables that are
// orthogonal to the given orthonormal ones. It orthogonalises coordinate axes, each time the one
// that has most of its length left.
func complement(given []vector, n int, p bigmath.Prec) []vector {
	b := basis{p: p}
	left := slices.Repeat([]float64{1}, n) // 1 − the squared length of each axis inside the basis
	take := func(column vector) {
		b.q = append(b.q, column)
		for i, a := range column {
			guess, _ := a.Float64()
			left[i] -= float64(guess * guess) // not fused, so the same on every processor
		}
	}
	for _, column := range given {
		take(p.RoundVec(column))
	}
	for len(b.q) < n {
		i := slices.Index(left, slices.Max(left))
		axis := bigmath.Zeros(n)
		axis[i] = one()
		rest := b.remove(axis, num.Map(b.q, func(column vector) *big.Float { return column[i] }))
		take(p.Scale(p.Quo(one(), p.Norm(rest)), rest))
	}
	return b.q[len(given):]
}
