package graph

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/tensor"
)

// This file builds the largest eigenvalue and singular value of a matrix. Blocks that do not touch make a maximum, and
// those of up to two rows have closed forms in which a multiple value is a norm at 0. The rest is an operator.

// LargestEigenvalue returns that of a real symmetric matrix with at least one row. It reads the lower triangle.
func (b *Builder) LargestEigenvalue(m [][]Ref) Ref {
	return b.LargestHermitian(m, symmetric.Build(len(m), func(int, int) Ref { return zero }))
}

// LargestHermitian returns the largest eigenvalue of re + i·im. It reads the lower triangle of re, and that of im
// without the diagonal.
func (b *Builder) LargestHermitian(re, im [][]Ref) Ref {
	linked := func(i, j int) bool { return !b.isZero(re[i][j]) || !b.isZero(im[i][j]) }
	values := num.Map(blocks(len(re), linked), func(rows []int) Ref {
		return b.largestOfBlock(symmetric.Principal(re, rows), symmetric.Principal(im, rows))
	})
	slices.Sort(values)
	return b.Extreme(1, slices.Compact(values))
}

// blocks returns the sets of rows that are linked, directly or through others. It asks linked for j < i.
func blocks(size int, linked func(i, j int) bool) (all [][]int) {
	seen := make([]bool, size)
	for first := range size {
		if seen[first] {
			continue
		}
		rows := []int{first}
		for k := 0; k < len(rows); k++ {
			for i := first + 1; i < size; i++ {
				if !seen[i] && linked(max(i, rows[k]), min(i, rows[k])) {
					seen[i], rows = true, append(rows, i)
				}
			}
		}
		slices.Sort(rows)
		all = append(all, rows)
	}
	return all
}

func (b *Builder) largestOfBlock(re, im [][]Ref) Ref {
	n := len(re)
	switch n {
	case 1:
		return re[0][0]
	case 2:
		radius := b.length(b.mean(re[0][0], b.Neg(re[1][1])), re[1][0], im[1][0])
		return b.Sum([]Term{b.Split(b.mean(re[0][0], re[1][1])), b.Split(radius)})
	}
	isReal := true
	embedded := symmetric.Build(2*n, func(i, j int) Ref { // [re, −im; im, re] has each eigenvalue twice
		switch {
		case i < n || j >= n:
			return re[i%n][j%n]
		case i-n == j:
			return zero
		case i-n < j:
			return b.Neg(im[j][i-n])
		}
		isReal = isReal && b.isZero(im[i-n][j])
		return im[i-n][j]
	})
	if isReal {
		return b.applied(eigenvalue{n, 1}, symmetric.Triangle(re)...)
	}
	return b.applied(eigenvalue{2 * n, 2}, symmetric.Triangle(embedded)...)
}

// LargestSingularValue returns that of a matrix with at least one row and one column.
func (b *Builder) LargestSingularValue(m [][]Ref) Ref {
	const mostRatio, spareRows = 4, 8 // beyond these, the products in Mᵀ·M cost less than the rows that they save
	columns := num.Build(len(m[0]), func(j int) []Ref { return num.Map(m, func(row []Ref) Ref { return row[j] }) })
	switch long, short := len(m), len(columns); {
	case long < short:
		return b.LargestSingularValue(columns)
	case short == 1:
		return b.length(columns[0]...)
	case long == 2: // M is a multiple of a rotation plus one of a reflection
		part := func(d, c Ref) Term { return b.Split(b.length(b.mean(m[0][0], d), b.mean(m[0][1], c))) }
		return b.Sum([]Term{part(m[1][1], b.Neg(m[1][0])), part(b.Neg(m[1][1]), m[1][0])})
	case long > mostRatio*short+spareRows:
		return b.Apply(tensor.Sqrt, b.LargestEigenvalue(symmetric.Build(short, func(i, j int) Ref {
			return b.Sum(num.Map(m, func(row []Ref) Term { return b.Product([]Ref{row[i], row[j]}, nil) }))
		})))
	}
	return b.LargestEigenvalue(symmetric.Build(len(m)+len(columns), func(i, j int) Ref { // [0, M; Mᵀ, 0]
		if i < len(m) || j >= len(m) {
			return zero
		}
		return m[j][i-len(m)]
	}))
}

func (b *Builder) isZero(r Ref) bool { return b.RationalOf(r) != nil && b.RationalOf(r).Sign() == 0 }

// mean returns (x + y)/2.
func (b *Builder) mean(x, y Ref) Ref {
	if x == b.Neg(y) {
		return zero
	}
	half := b.Rational(big.NewRat(1, 2))
	return b.Sum([]Term{b.Product([]Ref{half, x}, nil), b.Product([]Ref{half, y}, nil)})
}

// length returns the Euclidean norm of some numbers.
func (b *Builder) length(entries ...Ref) Ref {
	switch entries = slices.DeleteFunc(slices.Clone(entries), b.isZero); len(entries) {
	case 0:
		return zero
	case 1:
		return b.Abs(entries[0])
	}
	return b.Apply(tensor.Sqrt, b.Sum(num.Map(entries, func(x Ref) Term { return b.Split(b.powInt(x, 2)) })))
}
