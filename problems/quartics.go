package problems

import (
	"cmp"
	"math/big"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// quartics is (8.4) or (8.5) of Lewis and Wylie: the maximum, or the sum of the absolute values, of
//
//	f_i(x) = g_i·x + xᵀH_i·x/2 + c_i·‖x‖⁴/24,    g_i = M_i − Mλ,    H_i = R_i·R_iᵀ.
//
// The weights λ are positive and sum to 1, so Σ λ_i·g_i = 0 and the minimiser is 0. All the fields
// are exact and never change. Only Mλ is rounded, at the precision of each call.
type quartics struct {
	n        int
	absolute bool
	m        []bigmath.Vector // the columns M_i
	sum      bigmath.Vector   // Mλ times total
	total    *big.Float       // the sum of the weights as drawn
	h        []bigmath.Vector // the lower triangle of each H_i, row by row
	c        bigmath.Vector

	byPiece, byEntry *bigmath.Packed // h, and its transpose
}

// exactBits holds a sum of products of two random numbers without rounding.
const exactBits bigmath.Prec = 128

func newQuartics(n, k, seed int, absolute bool) solvers.Oracle {
	g := newGenerator(seed)
	q := &quartics{n: n, absolute: absolute, total: new(big.Float), m: make([]bigmath.Vector, k)}
	weights := make([]int64, k)
	for i := range weights {
		weights[i] = g.uniform()
		q.total = exactBits.Add(q.total, fromUnits(weights[i]))
	}
	for _, row := range g.matrix(n, k) {
		q.sum = append(q.sum, exactDot(row, weights))
		for i, entry := range row {
			q.m[i] = append(q.m[i], fromUnits(entry))
		}
	}
	for range k {
		r := g.matrix(n, n)
		triangle := make(bigmath.Vector, 0, n*(n+1)/2)
		for a := range n {
			for b := range a + 1 {
				triangle = append(triangle, exactDot(r[a], r[b]))
			}
		}
		q.h = append(q.h, triangle)
	}
	q.c = num.Build(k, func(int) *big.Float { return fromUnits(g.uniform()) })
	q.byPiece = bigmath.Pack(q.h)
	if absolute {
		q.byEntry = bigmath.Pack(num.Build(len(q.h[0]), func(j int) bigmath.Vector {
			return num.Map(q.h, func(triangle bigmath.Vector) *big.Float { return triangle[j] })
		}))
	}
	return struct {
		solvers.Oracle
		pieces.Concurrent
	}{Oracle: solvers.FromTensors(n, q.derivatives)}
}

// exactDot returns the dot product of two vectors given in units, summed in 128-bit two's complement.
func exactDot(x, y []int64) *big.Float {
	var high, low uint64
	for i, a := range x {
		b := y[i]
		h, l := bits.Mul64(uint64(a), uint64(b))
		h -= uint64(a>>63&b) + uint64(b>>63&a) // makes the unsigned product a signed one
		var carry uint64
		low, carry = bits.Add64(low, l, 0)
		high += h + carry
	}
	sum := big.NewInt(int64(high))
	sum.Lsh(sum, 64).Add(sum, new(big.Int).SetUint64(low))
	z := new(big.Float).SetPrec(uint(exactBits)).SetInt(sum)
	return z.SetMantExp(z, -2*unitBits)
}

// derivatives picks the active piece from the values, and expands only that.
func (q *quartics) derivatives(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error) {
	d, err := symmetric.Tensors(q.n, order)
	if err := cmp.Or(num.CheckPoint(x), err); err != nil {
		return nil, err
	}
	mean := num.Map(q.sum, func(sum *big.Float) *big.Float { return p.Quo(sum, q.total) })
	values := q.values(x, mean, p)
	signs := q.signs(values)
	value := p.Dot(signs, values)
	d[0].Set(value)
	if order > 0 {
		q.piece(signs, mean, p).differentiate(x, d, p)
	}
	return d, bigmath.CheckRange(value)
}

// values returns every f_i(x). The pieces share the products of the entries of x.
func (q *quartics) values(x, mean bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	products := make(bigmath.Vector, 0, len(q.h[0]))
	for a := range x {
		products = append(append(products, p.Scale(x[a], x[:a])...), bigmath.Ldexp(p.Mul(x[a], x[a]), -1))
	}
	square := p.Dot(x, x)
	quartic := p.Quo(p.Mul(square, square), bigmath.Int(24))
	common, quadratic := p.Dot(mean, x), p.MulPacked(q.byPiece, products)
	return num.Build(len(q.h), func(i int) *big.Float {
		return p.AddDot(p.Sub(p.Add(quadratic[i], p.Mul(q.c[i], quartic)), common), q.m[i], x)
	})
}

// signs returns the s_i, each −1, 0 or 1, for which Σ s_i·f_i is the active piece.
func (q *quartics) signs(values bigmath.Vector) bigmath.Vector {
	signs, largest := bigmath.Zeros(len(values)), 0
	for i, v := range values {
		switch {
		case q.absolute && v.Sign() < 0:
			signs[i] = bigmath.Int(-1)
		case q.absolute:
			signs[i] = bigmath.Int(1)
		case v.Cmp(values[largest]) > 0:
			largest = i
		}
	}
	if !q.absolute {
		signs[largest] = bigmath.Int(1)
	}
	return signs
}

// A quartic is g·x + xᵀH·x/2 + c·‖x‖⁴/24.
type quartic struct {
	g bigmath.Vector
	h bigmath.Matrix
	c *big.Float
}

func (q *quartics) piece(signs, mean bigmath.Vector, p bigmath.Prec) quartic {
	net := 0
	for _, s := range signs {
		net += s.Sign()
	}
	var triangle bigmath.Vector
	if q.absolute {
		triangle = min(p, exactBits).MulPacked(q.byEntry, signs)
	} else {
		triangle = q.h[slices.IndexFunc(signs, func(s *big.Float) bool { return s.Sign() > 0 })]
	}
	h := symmetric.Mirrored(triangle, q.n)
	return quartic{p.AddScaled(p.Combine(signs, q.m), bigmath.Int(-net), mean), h, p.Dot(signs, q.c)}
}

// differentiate fills in the derivatives from order 1 on. Those of ‖x‖⁴/24 are ‖x‖²·x/6, then
// (‖x‖²·I + 2xxᵀ)/6, and at orders 3 and 4 they vanish unless the indices come in pairs.
func (f quartic) differentiate(x bigmath.Vector, d []*tensor.Symmetric, p bigmath.Prec) {
	third := p.Quo(f.c, bigmath.Int(3))
	slope := p.Scale(third, x)
	diagonal := bigmath.Ldexp(p.Dot(slope, x), -1)
	for a := range x {
		d[1].Set(p.AddDot(p.Add(f.g[a], p.Mul(diagonal, x[a])), f.h[a], x), a)
	}
	set := func(v *big.Float, indices ...int) {
		if len(indices) < len(d) {
			d[len(indices)].Set(v, indices...)
		}
	}
	for a := 0; a < len(x) && len(d) > 2; a++ {
		for b, entry := range p.AddScaled(f.h[a][:a], slope[a], x) {
			set(entry, a, b)
			set(slope[a], a, b, b)
			set(slope[b], a, a, b)
			set(third, a, a, b, b)
		}
		set(p.Add(p.Add(f.h[a][a], diagonal), p.Mul(slope[a], x[a])), a, a)
		set(p.Mul(f.c, x[a]), a, a, a)
		set(f.c, a, a, a, a)
	}
}
