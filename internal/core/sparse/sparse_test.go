package sparse

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

const p bigmath.Prec = 256

// A dense Cholesky factor of the matrix, multiplied out here, says whether it is definite.
func TestFactorsAgreeWithDenseOnes(t *testing.T) {
	definite, bordered := 0, 0
	for seed := range uint64(120) {
		r := rand.New(rand.NewPCG(seed, 3))
		n := 1 + r.IntN(10) + 80*r.IntN(2)
		dense := num.Build(n, func(int) []float64 { return make([]float64, n) })
		draw := func(int) float64 { return float64(r.IntN(17)-8) / 8 }
		entries := num.Build(n/2, func(int) [2]int { return [2]int{r.IntN(n), r.IntN(n)} })
		values := num.Build(len(entries), draw)
		for k, e := range entries {
			dense[e[0]][e[1]] += values[k]
			dense[e[1]][e[0]] = dense[e[0]][e[1]]
		}
		supports := num.Build(n+3, func(k int) []int { return r.Perm(n)[:min(n, 1+r.IntN(3)+75*(k/n))] })
		vectors := num.Map(supports, func(s []int) []float64 { return num.Build(len(s), draw) })
		weights := num.Build(len(supports), func(k int) float64 { return (draw(k) + 0.75) / 2 })
		for k, support := range supports {
			for a, i := range support {
				for b, j := range support {
					dense[i][j] += weights[k] * vectors[k][a] * vectors[k][b]
				}
			}
		}
		shifts, right := slices.Repeat([]float64{0.01 + float64(r.IntN(4))}, n), num.Build(n, draw)
		for i, shift := range shifts {
			dense[i][i] += shift
		}
		exact := func(v []float64) bigmath.Vector { return num.Map(v, big.NewFloat) }

		shape, err := NewShape(n, entries, supports)
		require.NoError(t, err)
		fine := Assemble(shape, Big{p}, exact(values), exact(weights), num.Map(vectors, exact)).Factor(exact(shifts))
		rough := Assemble(shape, Float64{}, values, weights, vectors).Factor(shifts)
		want, err := linalg.NewCholesky(num.Map(dense, exact), p)
		require.Equal(t, err == nil, fine != nil, seed)
		require.Equal(t, err == nil, rough != nil, seed)
		if err != nil {
			continue
		}
		definite, bordered = definite+1, bordered+len(shape.borders)
		x := want.Solve(exact(right))
		require.Less(t, bigmath.Log10(num.Distance(x, fine.Solve(exact(right)))), -11.0, seed)
		require.Less(t, bigmath.Log10(num.Distance(x, exact(rough.Solve(right)))), -8.0, seed)
	}
	require.Greater(t, definite, 40)
	require.Less(t, definite, 110)
	require.Greater(t, bordered, 20)
}

func TestAChainWithAHubAndALongSumStaysSparse(t *testing.T) {
	const n = 3000
	order := rand.New(rand.NewPCG(1, 1)).Perm(n)
	supports := num.Build(n-2, func(i int) []int { return []int{order[0], order[i+1], order[i+2]} })
	shape, err := NewShape(n, nil, append(supports, order))
	require.NoError(t, err)
	require.LessOrEqual(t, shape.starts[n+1], 4*n)
}

func TestAFullMatrixOfThousandsIsRefused(t *testing.T) {
	const n = 5000
	_, err := NewShape(n, nil, slices.Repeat([][]int{num.Build(n, func(i int) int { return i })}, n))
	require.ErrorIs(t, err, tensor.ErrTooLarge)
}
