package linalg_test

import (
	"fmt"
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

func TestEigenOnHardMatrices(t *testing.T) {
	// banded returns the symmetric tridiagonal matrix with these entries.
	banded := func(n int, diagonal, off func(i int) *big.Float) bigmath.Matrix {
		return matrix(n, n, func(i, j int) *big.Float {
			switch max(i-j, j-i) {
			case 0:
				return diagonal(i)
			case 1:
				return off(min(i, j))
			}
			return new(big.Float)
		})
	}
	constant := func(c int) func(int) *big.Float { return func(int) *big.Float { return bigmath.Int(c) } }
	for _, p := range []bigmath.Prec{24, 53, 200} {
		gluedWilkinson := func(glue int) bigmath.Matrix {
			return banded(44, func(i int) *big.Float { return bigmath.Abs(bigmath.Int(i%11 - 5)) },
				func(i int) *big.Float { return bigmath.Pow2(-glue * (i % 11 / 10)) })
		}
		for _, a := range []bigmath.Matrix{
			banded(5, constant(0), constant(0)),
			banded(21, constant(0), constant(1)),
			banded(61, func(i int) *big.Float { return bigmath.Abs(bigmath.Int(i - 30)) }, constant(1)),
			banded(20, func(i int) *big.Float { return bigmath.Pow2(-20 * i) }, func(i int) *big.Float { return bigmath.Pow2(-20*i - 9) }),
			matrix(20, 20, func(int, int) *big.Float { return bigmath.Int(1) }),
			matrix(20, 20, func(i, j int) *big.Float { return p.Quo(bigmath.Int(1), bigmath.Int(i+j+1)) }),
			gluedWilkinson(int(p) / 2), gluedWilkinson(int(p) + 20),
		} {
			requireEigen(t, a, p)
		}
		for gap := int(p) - 10; gap < int(p)+80; gap += 6 { // one cluster, about as wide as the shift
			requireEigen(t, banded(24, constant(1), func(int) *big.Float { return bigmath.Pow2(-gap) }), p)
		}
	}
}

func TestEigenOfADiagonalMatrixIsExact(t *testing.T) {
	values, vectors, err := linalg.SymmetricEigen(integers([]int{3, 0, 0}, []int{0, -1, 0}, []int{0, 0, 3}), 100)
	require.NoError(t, err)
	requireClose(t, integers([]int{-1, 3, 3})[0], values, -1e9)
	for i, want := range integers([]int{0, 1, 0}, []int{1, 0, 0}, []int{0, 0, 1}) {
		requireClose(t, want, vectors[i], -1e9)
	}
}

func BenchmarkSymmetricEigen(b *testing.B) {
	for _, n := range []int{25, 50} {
		for _, p := range []bigmath.Prec{200, 1000, 4000} {
			a := random(rand.New(rand.NewPCG(1, 1)), n, n)
			for i := range a {
				a[i] = p.Scale(p.Pi(), a[i])
			}
			b.Run(fmt.Sprintf("n=%d/%dbit", n, p), func(b *testing.B) {
				for b.Loop() {
					_, _, err := linalg.SymmetricEigen(a, p)
					require.NoError(b, err)
				}
			})
		}
	}
}
