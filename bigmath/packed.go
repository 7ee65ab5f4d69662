package bigmath

import (
	"slices"

	"github.com/crease-opt/crease/bigmath/internal/kernel"
)

// Packed is a matrix that is multiplied by many vectors. With AVX-512 IFMA and up to about 600 digits, it keeps a copy
// in fixed point, which makes each product several times faster. It is safe for concurrent use.
type Packed struct {
	columns int
	matrix  kernel.Packed
}

// Pack returns the packed form of a, which must not change afterwards. A row shorter than the longest ends in zeros.
func Pack(a Matrix) *Packed {
	packed := &Packed{matrix: kernel.Packed{Rows: a}}
	for _, row := range a {
		packed.columns = max(packed.columns, len(row))
	}
	return packed
}

// MulPacked returns the product a·x, with the same bits as [Prec.MulVec].
func (p Prec) MulPacked(a *Packed, x Vector) Vector {
	kernel.CheckShape(a.columns <= len(x))
	rows, x := a.matrix.Rows, x[:a.columns]
	if mostlyZero(x) {
		return p.MulVec(rows, x)
	}
	z := make(Vector, len(rows))
	a.matrix.Products(z, uint(p), x)
	if !slices.Contains(z, nil) {
		return z
	}
	var left Matrix
	for i, row := range rows {
		if z[i] == nil {
			left = append(left, row)
		}
	}
	rest := p.MulVec(left, x)
	for i := range z {
		if z[i] == nil {
			z[i], rest = rest[0], rest[1:]
		}
	}
	return z
}
