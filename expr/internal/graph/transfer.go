package graph

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

// A StateSpace is the system ẋ = A·x + B·w, z = C·x + D·w. The shapes fit, and none is empty.
type StateSpace struct{ A, B, C, D [][]Ref }

// A transfer is C·(sI − A)⁻¹·B + D as polynomials in s over det(sI − A). Coefficient k is that of sⁿ⁻ᵏ.
type transfer[T any] struct {
	numerators  [][][]T // by output, input and k
	denominator []T
}

// A commutative ring has what the method of Faddeev and LeVerrier needs.
type commutative[T any] interface {
	Dot(x, y []T) T
	unit() T
	divided(x T, k int64) T // only where k divides x
}

// leVerrier finds the coefficients c_k of det(sI − A) and M_k of its adjugate by
//
//	M₁ = I,    c_k = −trace(A·M_k)/k,    M_{k+1} = A·M_k + c_k·I.
//
// Those of the numerators are C·M_k·B + c_k·D.
func leVerrier[T any](ring commutative[T], a, b, c, d [][]T) (g transfer[T]) {
	n, unit, nought := len(a), ring.unit(), ring.Dot(nil, nil)
	times := func(rows, columns [][]T) [][]T { // by columns
		return num.Map(columns, func(column []T) []T {
			return num.Map(rows, func(row []T) T { return ring.Dot(row, column) })
		})
	}
	inputs := num.Build(len(b[0]), func(j int) []T { return num.Map(b, func(row []T) T { return row[j] }) })
	g.numerators = num.Map(d, func(row []T) [][]T { return num.Map(row, func(entry T) []T { return []T{entry} }) })
	g.denominator = []T{unit}
	product := num.Build(n, func(int) []T { return slices.Repeat([]T{nought}, n) }) // A·M_k, by columns
	for k := 1; k <= n; k++ {
		for i := range n {
			product[i][i] = ring.Dot([]T{product[i][i], g.denominator[k-1]}, []T{unit, unit})
		}
		seen := times(product, c) // the rows of C·M_k
		product = times(a, product)
		trace := ring.Dot(num.Build(n, func(i int) T { return product[i][i] }), slices.Repeat([]T{unit}, n))
		g.denominator = append(g.denominator, ring.divided(trace, int64(-k)))
		for i, row := range seen {
			for j, input := range inputs {
				next := ring.Dot(append(row[:n:n], g.denominator[k]), append(input[:n:n], d[i][j]))
				g.numerators[i][j] = append(g.numerators[i][j], next)
			}
		}
	}
	return g
}

func (b *Builder) unit() Ref { return one }

func (b *Builder) divided(x Ref, k int64) Ref {
	return b.Dot([]Ref{x}, []Ref{b.Rational(big.NewRat(1, k))})
}

// transferOf returns the transfer function of a system. Much cancels in its coefficients, which costs digits and makes
// enclosures wide. So they are multiplied out exactly, as far as that is short: with A + B·K·C and one row in K, each
// is then affine in K.
func (b *Builder) transferOf(s StateSpace) transfer[Ref] {
	ring := newMultinomials(b, slices.Concat(slices.Concat(s.A, s.B, s.C, s.D)...))
	scaled := func(m [][]Ref) [][]multinomial {
		return num.Map(m, func(row []Ref) []multinomial { return num.Map(row, ring.scaled) })
	}
	exact := leVerrier(ring, scaled(s.A), scaled(s.B), scaled(s.C), scaled(s.D))
	if ring.isExhausted() {
		return leVerrier(b, s.A, s.B, s.C, s.D)
	}
	// c_k is homogeneous of degree k in the entries, and a coefficient of a numerator of degree k + 1.
	nodes := func(coefficients []multinomial, degree int) []Ref {
		return num.Build(len(coefficients), func(k int) Ref { return ring.node(coefficients[k], degree+k) })
	}
	return transfer[Ref]{
		denominator: nodes(exact.denominator, 0),
		numerators: num.Map(exact.numerators, func(row [][]multinomial) [][]Ref {
			return num.Map(row, func(numerator []multinomial) []Ref { return nodes(numerator, 1) })
		}),
	}
}
