package graph

import (
	"math"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// PeakGain returns the H∞ norm of a system: the largest singular value of its transfer function G(iω), at the worst
// ω from 0 to ∞. It is undefined where A is not stable.
//
// G = N/d has polynomials of degree n in ω. With ω or ω² = scale·s/(1 − s), and both multiplied by a power of 1 − s,
// they are polynomials in s, and d has no zero for 0 ≤ s ≤ 1.
func (b *Builder) PeakGain(system StateSpace) (Ref, error) {
	g := b.transferOf(system)
	n := len(system.A)
	bits := int64(math.Round(b.magnitude(g.denominator[n], map[Ref]float64{}) / float64(n))) // of the mean pole
	g.denominator[n] = b.ifStable(g.denominator)
	if len(system.D) > len(system.D[0]) { // the smaller Gram matrix is then that of the transpose
		g.numerators = num.Build(len(system.D[0]), func(j int) [][]Ref {
			return num.Map(g.numerators, func(row [][]Ref) []Ref { return row[j] })
		})
	}
	s := b.Parameter()
	axis := b.newAxis(s, bits, n, len(g.numerators) == 1)
	rows := num.Map(g.numerators, func(row [][]Ref) []parts { return num.Map(row, axis.at) })
	d := []parts{axis.at(g.denominator)}
	gram := func(product func(x, y []parts) Ref) [][]Ref { // of G·Gᴴ, which changes far less than its numerator
		return symmetric.Build(len(rows), func(i, j int) Ref {
			if entry := product(rows[i], rows[j]); entry != zero || i == j { // even G = 0 has to be stable
				return b.Join(b.Product([]Ref{entry}, []Ref{axis.realProduct(d, d)}))
			}
			return zero
		})
	}
	square := b.LargestHermitian(gram(axis.realProduct), gram(axis.imaginaryProduct))
	peak, err := b.spanned(span{1, "omega", s, zero, one, square, axis.frequency})
	if err != nil {
		return 0, err
	}
	return b.Apply(tensor.Sqrt, peak), nil
}

// magnitude returns about the binary logarithm of a polynomial, where all that is not rational is 1.
func (b *Builder) magnitude(r Ref, known map[Ref]float64) (bits float64) {
	if bits, ok := known[r]; ok {
		return bits
	}
	n := &b.nodes[r]
	arg := func(i int) float64 { return b.magnitude(n.args[i], known) }
	switch {
	case n.rational() != nil:
		bits = float64(n.rational().Num().BitLen() - n.rational().Denom().BitLen())
	case n.op == opMul:
		bits = arg(0) + arg(1)
	case n.op == opSum:
		if bits = math.Inf(-1); n.args[0] != zero {
			bits = arg(0)
		}
		for i := 1; i < len(n.args); i += 2 {
			bits = max(bits, arg(i)+arg(i+1))
		}
	}
	known[r] = bits
	return bits
}

// An axis evaluates real polynomials of degree n at iω, all times the same positive factor.
type axis struct {
	b         *Builder
	frequency Ref   // ω
	basis     []Ref // what the coefficient of each power of iω is multiplied by
	weights   parts // the squares of the factors that the parts lack
}

// The parts of a complex number are the real and the imaginary one.
type parts [2]Ref

// newAxis returns the axis on which s = 1/2 is ω = 2^bits. If squared, s/(1 − s) is ω², in which a peak at 0 or ∞ has a
// slope. The parts then lack a root each, so that only real products can be taken.
func (b *Builder) newAxis(s Ref, bits int64, n int, squared bool) axis {
	power := func(x Ref, k int) Ref {
		if k == 0 {
			return one
		}
		return b.powInt(x, int64(k))
	}
	step := 1 // powers of ω for each of s
	if squared {
		step = 2
	}
	scale := b.Pow(b.Int(2), b.Int(bits*int64(step)))
	above, below := b.times(scale, s), b.Sub(one, s)
	a := axis{b: b, frequency: b.Join(b.Product([]Ref{above}, []Ref{below})), weights: parts{one, one}}
	for k := range n + 1 {
		sign := b.Int(int64(1 - k&2)) // of the real or the imaginary part of iᵏ
		a.basis = append(a.basis, b.times(sign, power(above, k/step), power(below, (n-k)/step)))
	}
	if squared {
		a.frequency = b.Apply(tensor.Sqrt, a.frequency)
		a.weights = parts{power(below, n%2), b.times(above, power(below, 1-n%2))}
	}
	return a
}

// at takes the coefficients from the highest power down.
func (a axis) at(coefficients []Ref) (z parts) {
	var factors [2][2][]Ref
	for i, c := range slices.Backward(coefficients) {
		k := len(coefficients) - 1 - i
		part := &factors[k%2]
		part[0], part[1] = append(part[0], c), append(part[1], a.basis[k])
	}
	return parts{a.b.Dot(factors[0][0], factors[0][1]), a.b.Dot(factors[1][0], factors[1][1])}
}

// sum returns Σ x[k][i]·y[k][j].
func (a axis) sum(x, y []parts, i, j int) Ref {
	return a.b.Dot(num.Map(x, func(z parts) Ref { return z[i] }), num.Map(y, func(z parts) Ref { return z[j] }))
}

// realProduct returns the real part of Σ x[k]·conj(y[k]).
func (a axis) realProduct(x, y []parts) Ref {
	return a.b.Dot(a.weights[:], []Ref{a.sum(x, y, 0, 0), a.sum(x, y, 1, 1)})
}

// imaginaryProduct returns its imaginary part.
func (a axis) imaginaryProduct(x, y []parts) Ref {
	if left, right := a.sum(x, y, 1, 0), a.sum(x, y, 0, 1); left != right {
		return a.b.Sub(left, right)
	}
	return zero
}
