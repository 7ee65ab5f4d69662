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

// exact holds every sum and product of the small integers that the tests plant.
const exact bigmath.Prec = 20000

func matrix(m, n int, entry func(i, j int) *big.Float) bigmath.Matrix {
	a := make(bigmath.Matrix, m)
	for i := range a {
		for j := range n {
			a[i] = append(a[i], entry(i, j))
		}
	}
	return a
}

func integers(rows ...[]int) bigmath.Matrix {
	return matrix(len(rows), len(rows[0]), func(i, j int) *big.Float { return bigmath.Int(rows[i][j]) })
}

func random(r *rand.Rand, m, n int) bigmath.Matrix {
	return matrix(m, n, func(int, int) *big.Float { return bigmath.Int(r.IntN(2001) - 1000) })
}

func transposed(a bigmath.Matrix) bigmath.Matrix {
	return matrix(len(a[0]), len(a), func(i, j int) *big.Float { return a[j][i] })
}

// congruent returns B·diag(d)·Bᵀ.
func congruent(b bigmath.Matrix, d bigmath.Vector) bigmath.Matrix {
	scaled := matrix(len(b), len(d), func(i, k int) *big.Float { return exact.Mul(b[i][k], d[k]) })
	return matrix(len(b), len(b), func(i, j int) *big.Float { return exact.Dot(scaled[i], b[j]) })
}

func requireClose(t *testing.T, want, got bigmath.Vector, log2Error float64) {
	t.Helper()
	require.Len(t, got, len(want))
	require.Less(t, bigmath.Log2(bigmath.NormInf(exact.SubVec(want, got))), log2Error)
}

func requireOrthonormal(t *testing.T, vectors []bigmath.Vector, log2Error float64) {
	t.Helper()
	for i, v := range vectors {
		want := bigmath.Zeros(len(vectors))
		want[i] = bigmath.Int(1)
		requireClose(t, want, exact.MulVec(vectors, v), log2Error)
	}
}

// eachCase runs a check at many sizes and precisions.
func eachCase(check func(r *rand.Rand, n int, p bigmath.Prec)) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 1))
		check(r, 1+r.IntN(12), bigmath.Prec(100+r.IntN(900)))
	}
}

func TestSolveFindsPlantedSolutionsAtAnyScale(t *testing.T) {
	eachCase(func(r *rand.Rand, n int, p bigmath.Prec) {
		a, x := random(r, n, n), random(r, 1, n)[0]
		for i := range a {
			a[i] = exact.Scale(bigmath.Pow2(r.IntN(8000)-4000), a[i])
		}
		got, err := linalg.Solve(a, exact.MulVec(a, x), p)
		require.NoError(t, err)
		requireClose(t, x, got, 30-float64(p))
	})
}

func TestSingularMatricesAreReported(t *testing.T) {
	for _, a := range []bigmath.Matrix{
		integers([]int{0}),
		integers([]int{3, 1}, []int{0, 0}),
		integers([]int{1, 2, 3}, []int{4, 5, 6}, []int{7, 8, 9}),
		integers([]int{3, 7, 10}, []int{11, 13, 24}, []int{17, 5, 22}),
	} {
		for p := bigmath.Prec(53); p < 200; p++ {
			_, err := linalg.NewLU(a, p)
			require.ErrorIs(t, err, linalg.ErrSingular)
		}
	}
}

func TestCholesky(t *testing.T) {
	eachCase(func(r *rand.Rand, n int, p bigmath.Prec) {
		l, x := random(r, n, n), random(r, 1, n)[0]
		var diagonal bigmath.Vector
		for i := range l {
			copy(l[i][i:], bigmath.Zeros(n))
			l[i][i] = bigmath.Int(1000 + r.IntN(1000))
			diagonal = append(diagonal, l[i][i])
		}
		a := congruent(l, slices.Repeat(bigmath.Vector{bigmath.Int(1)}, n))
		f, err := linalg.NewCholesky(a, p)
		require.NoError(t, err)
		bound := 25 - float64(p)
		requireClose(t, diagonal, f.Diagonal(), bound)
		requireClose(t, x, f.Solve(exact.MulVec(a, x)), bound)
		requireClose(t, x, f.Forward(exact.MulVec(l, x)), bound)
		requireClose(t, x, f.Backward(exact.MulVec(transposed(l), x)), bound)
	})
	_, err := linalg.NewCholesky(integers([]int{1, 2}, []int{2, 4}), 100)
	require.ErrorIs(t, err, linalg.ErrNotPositiveDefinite)
}

func TestLDLFindsPlantedInertia(t *testing.T) {
	eachCase(func(r *rand.Rand, n int, p bigmath.Prec) {
		var counts [3]int
		d := matrix(1, n, func(int, int) *big.Float {
			sign := []int{-1, -1, -1, 0, 1, 1, 1}[r.IntN(7)]
			counts[sign+1]++
			return bigmath.Int(sign)
		})[0]
		a := congruent(random(r, n, n), d)
		f, err := linalg.NewLDL(a, p)
		require.Equal(t, counts[1] > 0, err != nil)
		pos, neg, zero := f.Inertia()
		require.Equal(t, counts, [3]int{neg, zero, pos})
		b := exact.MulVec(a, random(r, 1, n)[0])
		requireClose(t, b, exact.MulVec(a, f.Solve(b)), 50-float64(p))
	})
}

func TestLDLKeepsTinyCurvatureInASaddlePointSystem(t *testing.T) {
	a := integers([]int{0, 0, 1}, []int{0, 0, 3}, []int{1, 3, 0})
	a[0][0], a[1][1] = bigmath.Pow2(-2000), bigmath.Pow2(-2001)
	f, err := linalg.NewLDL(a, 100)
	require.NoError(t, err)
	pos, neg, zero := f.Inertia()
	require.Equal(t, []int{2, 1, 0}, []int{pos, neg, zero})
	x := integers([]int{5, -7, 0})[0]
	requireClose(t, x, f.Solve(exact.MulVec(a, x)), -90)
}

func TestQRRevealsPlantedRank(t *testing.T) {
	eachCase(func(r *rand.Rand, m int, p bigmath.Prec) {
		n := 1 + r.IntN(12)
		rank := r.IntN(min(m, n) + 1)
		left, right := random(r, m, rank), random(r, n, rank)
		a := matrix(m, n, func(i, j int) *big.Float { return exact.Dot(left[i], right[j]) })
		f, bound := linalg.NewQR(a, p), 45-float64(p)
		require.Equal(t, rank, f.Rank())
		requireOrthonormal(t, f.Q(), 8-float64(p))
		require.Len(t, f.NullSpace(), m-rank)
		for _, z := range f.NullSpace() {
			requireClose(t, bigmath.Zeros(n), exact.MulVec(transposed(a), z), bound)
		}
		for k, entry := range f.Diagonal() {
			want := bigmath.Abs(exact.Dot(transposed(f.Q())[k], transposed(a)[f.Pivots()[k]]))
			requireClose(t, bigmath.Vector{want}, bigmath.Vector{entry}, bound)
		}
		b := random(r, 1, m)[0]
		residual := exact.SubVec(exact.MulVec(a, f.LeastSquares(b)), b)
		requireClose(t, bigmath.Zeros(n), exact.MulVec(transposed(a), residual), bound)
	})
}

func TestEmptyMatrices(t *testing.T) {
	x, err := linalg.Solve(nil, nil, 64)
	require.NoError(t, err)
	require.Empty(t, x)
	require.Len(t, linalg.NewQR(bigmath.Matrix{{}, {}}, 64).NullSpace(), 2)
	values, _, err := linalg.SymmetricEigen(nil, 64)
	require.NoError(t, err)
	require.Empty(t, values)
}
