package eigen_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/eigen"
	"github.com/crease-opt/crease/tensor"
)

const prec = bigmath.Prec(300)

// matrix reads rows separated by semicolons.
func matrix(text string) (rows [][]expr.Number) {
	for row := range strings.SplitSeq(text, ";") {
		rows = append(rows, expr.MustVector(row))
	}
	return rows
}

func largest(t *testing.T, a0 string, a ...string) solvers.Oracle {
	t.Helper()
	var matrices [][][]expr.Number
	for _, text := range a {
		matrices = append(matrices, matrix(text))
	}
	f, err := eigen.Largest(matrix(a0), matrices)
	require.NoError(t, err)
	return f
}

func randomMatrices(rng *rand.Rand, count, size int) [][][]expr.Number {
	matrices := make([][][]expr.Number, count)
	for i := range matrices {
		for r := range size {
			matrices[i] = append(matrices[i], make([]expr.Number, size))
			for c := range r + 1 {
				entry := expr.Exact(big.NewFloat(2*rng.Float64() - 1))
				matrices[i][r][c], matrices[i][c][r] = entry, entry
			}
		}
	}
	return matrices
}

func requireZero(t *testing.T, m *tensor.Model, bits float64) {
	t.Helper()
	require.NoError(t, m.Err())
	for powers, c := range m.Terms() {
		require.Less(t, bigmath.Log2(c), -bits, "powers %v", powers)
	}
}

func TestClosedFormOfSizeTwo(t *testing.T) {
	f := largest(t, "1, 0.3; 0.3, -1/3", "1, 0; 0, -1", "0, 1; 1, 0", "sqrt(2), 0; 0, 0")
	closed, err := expr.Parse("(2/3+sqrt(2)*x3)/2 + hypot((4/3+sqrt(2)*x3)/2+x1, 0.3+x2)", 3)
	require.NoError(t, err)
	x := expr.Values(expr.MustVector("0.2, 0.7, -0.1"), prec)
	for order := range 8 {
		got, err := f.Taylor(x, order, prec)
		require.NoError(t, err)
		want, err := closed.Taylor(x, order, prec)
		require.NoError(t, err)
		require.Equal(t, order, got.Order())
		requireZero(t, got.Sub(want), 290)
	}
}

// The error of a model of order q at a distance t must be O(t^(q+1)).
func TestModelsPredictNearbyValues(t *testing.T) {
	const distance = 40 // bits
	for seed := range uint64(5) {
		rng := rand.New(rand.NewPCG(seed, 2))
		a := randomMatrices(rng, 5, 6)
		f, err := eigen.Largest(a[0], a[1:])
		require.NoError(t, err)
		x, h := make(bigmath.Vector, 4), make(bigmath.Vector, 4)
		for i := range x {
			x[i], h[i] = big.NewFloat(rng.Float64()), bigmath.Ldexp(big.NewFloat(rng.Float64()), -distance)
		}
		nearby, err := f.Taylor(prec.AddVec(x, h), 0, prec)
		require.NoError(t, err)
		for order := 1; order <= 5; order++ {
			m, err := f.Taylor(x, order, prec)
			require.NoError(t, err)
			predicted, _, _ := m.At(h, 0, prec)
			assert.Less(t, bigmath.Log2(prec.Sub(predicted, nearby.Value())), float64(-(order+1)*distance+10))
		}
	}
}

func TestMultipleEigenvalue(t *testing.T) {
	f := largest(t, "0.1, 0, 0; 0, 0, 0; 0, 0, -1", "0, 0, 0; 0, 1, 0; 0, 0, 0")
	x := expr.Values(expr.MustVector("0.1"), prec)
	value, err := f.Taylor(x, 0, prec)
	require.NoError(t, err)
	requireZero(t, value.AddConst(bigmath.Neg(x[0])), 298)
	_, err = f.Taylor(x, 1, prec)
	require.ErrorIs(t, err, tensor.ErrNotSmooth)

	m, err := f.Taylor(expr.Values(expr.MustVector("0.1+1e-80"), prec), 2, prec)
	require.NoError(t, err)
	assert.Equal(t, "1.0000000000", bigmath.Format(m.Gradient()[0], 11))

	_, err = largest(t, "0, 0; 0, 0", "1, 0; 0, -1").Taylor(bigmath.Zeros(1), 1, prec)
	require.ErrorIs(t, err, tensor.ErrNotSmooth)
}

// Reflected diagonal matrices have planted eigenvalues, here in clusters of any width.
func TestPlantedClusters(t *testing.T) {
	const wide = 2 * prec
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 3))
		size, scale := 2+rng.IntN(7), 1000*(rng.IntN(3)-1)
		values, u := bigmath.Vector{bigmath.Int(rng.IntN(3) - 1)}, bigmath.Vector{bigmath.Int(1)}
		for range size - 1 {
			values = append(values, wide.Sub(values[0], bigmath.Pow2(-rng.IntN(2)*rng.IntN(400))))
			u = append(u, bigmath.Int(rng.IntN(5)-2))
		}
		rng.Shuffle(size, func(i, j int) { values[i], values[j] = values[j], values[i] })
		reflection, a := make(bigmath.Matrix, size), make([][]expr.Number, size)
		for r := range reflection {
			reflection[r] = wide.Scale(wide.Quo(wide.Mul(bigmath.Int(-2), u[r]), wide.Dot(u, u)), u)
			reflection[r][r] = wide.Add(reflection[r][r], bigmath.Int(1))
			a[r] = make([]expr.Number, size)
			for c := range r + 1 {
				entry := new(big.Float)
				for k, value := range values {
					entry = wide.Add(entry, wide.Mul(value, wide.Mul(reflection[r][k], reflection[c][k])))
				}
				a[r][c] = expr.Exact(bigmath.Ldexp(entry, scale))
				a[c][r] = a[r][c]
			}
		}
		f, err := eigen.Largest(a, [][][]expr.Number{a})
		require.NoError(t, err)
		m, err := f.Taylor(bigmath.Zeros(1), 0, prec)
		require.NoError(t, err, "seed %d", seed)
		requireZero(t, m.MulConst(bigmath.Pow2(-scale)).AddConst(bigmath.Neg(bigmath.Max(values[0], values...))), 298)
	}
}

func TestSizeOne(t *testing.T) {
	m, err := largest(t, "2", "3").Taylor(bigmath.Vector{bigmath.Int(5)}, 3, prec)
	require.NoError(t, err)
	requireZero(t, m.Sub(tensor.Variables(bigmath.Zeros(1), 3, prec)[0].MulConst(bigmath.Int(3)).AddConst(bigmath.Int(17))), 299)
}

func TestBadInput(t *testing.T) {
	identity := matrix("1, 0; 0, 1")
	for message, a := range map[string][][]expr.Number{
		"A1: it has 1 rows, not 2":       matrix("1, 0"),
		"row 2 has 1 entries":            matrix("1, 0; 1"),
		"entries (2,1) and (1,2) differ": matrix("1, 0.1; 0.1+1e-40, 1"),
		"entry (2,1) is not set":         {identity[0], make([]expr.Number, 2)},
	} {
		_, err := eigen.Largest(identity, [][][]expr.Number{a})
		assert.ErrorContains(t, err, message)
	}
	_, err := eigen.Largest(identity, nil)
	assert.Error(t, err)

	f := largest(t, "1, 0; 0, 2", "0, sqrt(8); 2*sqrt(2), 0")
	_, err = f.Taylor(bigmath.Zeros(2), 1, prec)
	assert.ErrorContains(t, err, "2 coordinates")
	_, err = f.Taylor(bigmath.Zeros(1), 5000, prec)
	assert.ErrorIs(t, err, tensor.ErrTooLarge)
}

func BenchmarkLargest(b *testing.B) {
	a := randomMatrices(rand.New(rand.NewPCG(1, 1)), 51, 25)
	f, err := eigen.Largest(a[0], a[1:])
	require.NoError(b, err)
	for order := range 3 {
		b.Run(fmt.Sprint("order=", order), func(b *testing.B) {
			x := make(bigmath.Vector, 50)
			for call := 0; b.Loop(); call++ {
				for i := range x {
					x[i] = prec.Quo(bigmath.Int(1), bigmath.Int(3+i+call))
				}
				_, err := f.Taylor(x, order, prec)
				require.NoError(b, err)
			}
		})
	}
}

// The matrix [[x1, x2], [x2, −x1]] has the eigenvalues ±√(x1² + x2²).
func ExampleLargest() {
	zero, one, minus := expr.MustNumber("0"), expr.MustNumber("1"), expr.MustNumber("-1")
	f, err := eigen.Largest([][]expr.Number{{zero, zero}, {zero, zero}}, [][][]expr.Number{
		{{one, zero}, {zero, minus}},
		{{zero, one}, {one, zero}},
	})
	if err != nil {
		panic(err)
	}
	m, err := f.Taylor(bigmath.Vector{bigmath.Int(3), bigmath.Int(4)}, 2, bigmath.Digits(50))
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.4f %.4f %.4f\n", m.Value(), m.Gradient(), m.Hessian())
	// Output: 5.0000 [0.6000 0.8000] [[0.1280 -0.0960] [-0.0960 0.0720]]
}
