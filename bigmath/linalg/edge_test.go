package linalg

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
)

func TestEveryFactorisationRefusesAWrongShapeAndPrecisionZero(t *testing.T) {
	row := func(n int) bigmath.Vector { return slices.Repeat(bigmath.Vector{bigmath.Int(-1)}, 9)[:n] }
	for name, factorise := range map[string]func(bigmath.Matrix, bigmath.Prec) error{
		"LU":       func(a bigmath.Matrix, p bigmath.Prec) error { _, err := NewLU(a, p); return err },
		"LDL":      func(a bigmath.Matrix, p bigmath.Prec) error { _, err := NewLDL(a, p); return err },
		"Cholesky": func(a bigmath.Matrix, p bigmath.Prec) error { _, err := NewCholesky(a, p); return err },
		"eigen":    func(a bigmath.Matrix, p bigmath.Prec) error { _, _, err := SymmetricEigen(a, p); return err },
	} {
		require.EqualError(t, factorise(bigmath.Matrix{{bigmath.Int(1)}}, 0), "the precision is 0 bits", name)
		for _, a := range []bigmath.Matrix{{row(3), row(3)}, {row(2), row(1)}, {row(2), row(2), row(2)}} {
			require.PanicsWithValue(t, "linalg: dimensions do not match", func() { _ = factorise(a, 64) }, name)
		}
	}
	require.PanicsWithValue(t, "linalg: the precision is 0 bits", func() { NewQR(bigmath.Matrix{row(1)}, 0) })
}
