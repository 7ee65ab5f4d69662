package bigmath

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Vector is a list of numbers, none of them nil. The first operand sets the length of an operation: a longer one is
// read only that far, and a shorter one is a programmer's mistake, and panics.
type Vector = []*big.Float

// Matrix is a list of rows.
type Matrix = [][]*big.Float

// Zeros returns a vector of n zeros.
func Zeros(n int) Vector {
	zeros := make([]big.Float, n)
	return build(n, func(i int) *big.Float { return &zeros[i] })
}

// Clone returns an exact copy of x that shares no memory with it.
func Clone(x Vector) Vector {
	out := kernel.NewBatch(len(x))
	return build(len(x), func(i int) *big.Float { return out.Scale(x[i], 0, false) })
}

func build(n int, entry func(i int) *big.Float) Vector {
	v := make(Vector, n)
	for i := range v {
		v[i] = entry(i)
	}
	return v
}

// RoundVec returns x rounded to p bits.
func (p Prec) RoundVec(x Vector) Vector {
	out := kernel.NewBatch(len(x))
	return build(len(x), func(i int) *big.Float { return out.Round(uint(p), x[i]) })
}

// AddVec returns x + y.
func (p Prec) AddVec(x, y Vector) Vector {
	kernel.CheckShape(len(x) <= len(y))
	out := kernel.NewBatch(len(x))
	return build(len(x), func(i int) *big.Float { return out.Add(uint(p), x[i], y[i], false) })
}

// SubVec returns x − y.
func (p Prec) SubVec(x, y Vector) Vector {
	kernel.CheckShape(len(x) <= len(y))
	out := kernel.NewBatch(len(x))
	return build(len(x), func(i int) *big.Float { return out.Add(uint(p), x[i], y[i], true) })
}

// Scale returns t·x.
func (p Prec) Scale(t *big.Float, x Vector) Vector {
	out := kernel.NewBatch(len(x))
	return build(len(x), func(i int) *big.Float { return out.Mul(uint(p), t, x[i]) })
}

// AddScaled returns x + t·d.
func (p Prec) AddScaled(x Vector, t *big.Float, d Vector) Vector {
	kernel.CheckShape(len(x) <= len(d))
	out, factor := kernel.NewBatch(len(x)), Vector{t}
	return build(len(x), func(i int) *big.Float { return out.Dot(uint(p), x[i], factor, d[i:i+1], false) })
}

// MulVec returns the product a·x. A row shorter than x ends in zeros.
func (p Prec) MulVec(a Matrix, x Vector) Vector {
	out := kernel.NewBatch(len(a))
	if !mostlyZero(x) {
		return build(len(a), func(i int) *big.Float { return out.Dot(uint(p), nil, a[i], x, false) })
	}
	at, values := support(x)
	row := make(Vector, len(at))
	return build(len(a), func(i int) *big.Float {
		if len(a[i]) > len(x) || slices.ContainsFunc(a[i], (*big.Float).IsInf) {
			return p.Dot(a[i], x) // which knows what to do about either
		}
		for k, j := range at {
			if row[k] = zero; j < len(a[i]) {
				row[k] = a[i][j]
			}
		}
		return out.Dot(uint(p), nil, values, row, false)
	})
}

// Combine returns Σ weights[i]·vectors[i]. There is at least one vector.
func (p Prec) Combine(weights Vector, vectors []Vector) Vector {
	kernel.CheckShape(max(len(weights), 1) <= len(vectors))
	for i, weight := range weights {
		kernel.CheckShape(len(vectors[0]) <= len(vectors[i]))
		if weight.Sign() == 0 && slices.ContainsFunc(vectors[i], (*big.Float).IsInf) {
			p.Scale(weight, vectors[i]) // 0·Inf panics
		}
	}
	at, values := support(weights)
	column, out := make(Vector, len(at)), kernel.NewBatch(len(vectors[0]))
	return build(len(vectors[0]), func(j int) *big.Float {
		for k, i := range at {
			column[k] = vectors[i][j]
		}
		return out.Dot(uint(p), nil, values, column, false)
	})
}

// mostlyZero reports whether at most a quarter of the entries are not 0.
func mostlyZero(x Vector) bool {
	count := 0
	for i := 0; i < len(x) && 4*count <= len(x); i++ {
		if x[i].Sign() != 0 {
			count++
		}
	}
	return 4*count <= len(x)
}

// support returns the places and the values of the entries that are not 0.
func support(x Vector) (at []int, values Vector) {
	at, values = make([]int, 0, len(x)), make(Vector, 0, len(x))
	for i, entry := range x {
		if entry.Sign() != 0 {
			at, values = append(at, i), append(values, entry)
		}
	}
	return at, values
}

// Norm returns the Euclidean norm of x.
func (p Prec) Norm(x Vector) *big.Float {
	square := p.Dot(x, x)
	if square.IsInf() || square.Sign() == 0 { // the square may be out of range where the norm is not
		if e := exponent(NormInf(x)); e != 0 {
			return Ldexp(p.Norm(build(len(x), func(i int) *big.Float { return Ldexp(x[i], -e) })), e)
		}
	}
	return p.Root(square)
}

// NormInf returns the largest |x[i]| exactly.
func NormInf(x Vector) *big.Float {
	largest := new(big.Float)
	for _, a := range x {
		if kernel.CmpAbs(a, largest) > 0 {
			largest = a
		}
	}
	return Abs(largest)
}
