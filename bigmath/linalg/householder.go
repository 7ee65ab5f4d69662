package linalg

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
)

// reflector is the Householder matrix I + scale·v·vᵀ. It acts on the last len(v) entries of a vector.
type reflector struct {
	v     bigmath.Vector
	scale *big.Float
}

// newReflector returns the reflector that takes x to (head, 0, ..., 0). It is the identity, with
// a scale of 0, if x has that form already.
func newReflector(x bigmath.Vector, p bigmath.Prec) (h reflector, head *big.Float) {
	v := p.RoundVec(x)
	if largestExponent(v[1:]) == zeroExponent {
		return reflector{v, new(big.Float)}, v[0]
	}
	if head = p.Norm(v); v[0].Sign() > 0 {
		head = bigmath.Neg(head)
	}
	v[0] = p.Sub(v[0], head)
	return reflector{v, p.Quo(bigmath.Int(1), p.Mul(head, v[0]))}, head
}

func (h reflector) tail(x bigmath.Vector) bigmath.Vector { return x[len(x)-len(h.v):] }

// apply replaces the entries of x by those of its reflection.
func (h reflector) apply(x bigmath.Vector, p bigmath.Prec) {
	tail := h.tail(x)
	if t := p.Mul(h.scale, p.Dot(h.v, tail)); t.Sign() != 0 {
		copy(tail, p.AddScaled(tail, t, h.v))
	}
}

// product returns a function that multiplies vectors of length n by H₀·H₁···, where the v of each
// reflector is shorter than that of the one before.
//
// The result is x + Σ t_k·v_k with t_k = scale_k·(v_k·x + Σ_{j>k} t_j·v_k·v_j). Once the products
// v_k·v_j are known, that takes long dot products only, which cost far less than updating x often.
func product(reflectors []reflector, n int, p bigmath.Prec) func(x bigmath.Vector) bigmath.Vector {
	overlaps := make(bigmath.Matrix, len(reflectors))
	entries := emptyRows(n) // entries[i][k] is the entry of v_k that acts on x[i]
	for k, h := range reflectors {
		for _, later := range reflectors[k+1:] {
			overlaps[k] = append(overlaps[k], p.Dot(later.v, later.tail(h.v)))
		}
		for i, entry := range h.v {
			row := &entries[n-len(h.v)+i]
			*row = append(*row, entry)
		}
	}
	return func(x bigmath.Vector) bigmath.Vector {
		t, y := make(bigmath.Vector, len(reflectors)), make(bigmath.Vector, n)
		for k, h := range slices.Backward(reflectors) {
			t[k] = p.Mul(h.scale, p.AddDot(p.Dot(h.v, h.tail(x)), overlaps[k], t[k+1:]))
		}
		for i := range y {
			y[i] = p.AddDot(x[i], entries[i], t)
		}
		return y
	}
}
