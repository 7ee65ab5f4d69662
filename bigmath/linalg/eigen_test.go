package linalg_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
)

// requireEigen checks order, residuals and orthogonality, which together pin the decomposition down.
func requireEigen(t *testing.T, a bigmath.Matrix, p bigmath.Prec) bigmath.Vector {
	t.Helper()
	values, vectors, err := linalg.SymmetricEigen(a, p)
	require.NoError(t, err)
	require.Len(t, values, len(a))
	require.True(t, slices.IsSortedFunc(values, (*big.Float).Cmp))
	requireOrthonormal(t, vectors, 3-float64(p))
	scale := max(bigmath.Log2(bigmath.NormInf(values)), -1e6)
	for i, v := range vectors {
		requireClose(t, exact.Scale(values[i], v), exact.MulVec(a, v), scale+3-float64(p))
	}
	return values
}

func TestEigenFindsPlantedClusters(t *testing.T) {
	eachCase(func(r *rand.Rand, n int, p bigmath.Prec) {
		scale := r.IntN(4000) - 2000
		want := matrix(1, n, func(int, int) *big.Float {
			gap := bigmath.Ldexp(bigmath.Int(r.IntN(3)), -r.IntN(int(p)+100))
			return bigmath.Ldexp(exact.Add(bigmath.Int(r.IntN(3)-1), gap), scale)
		})[0]
		want[0] = bigmath.Pow2(scale)
		slices.SortFunc(want, (*big.Float).Cmp)
		a := congruent(linalg.NewQR(random(r, n, n), 2*p).Q(), want)
		requireClose(t, want, requireEigen(t, a, p), float64(scale+3-int(p)))
	})
}
