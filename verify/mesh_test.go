package verify_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/verify"
)

func floats(values ...float64) bigmath.Vector { return num.Map(values, big.NewFloat) }

func ExampleEstimateMeshOrder() {
	sizes, errs := floats(0.1, 0.05, 0.0125, 0.00625), floats(0.03, 0.0075, 0.00046875, 0.0001171875)
	estimate, err := verify.EstimateMeshOrder(sizes, errs)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.1f·h^%.1f, and %.1f across the skipped level\n", estimate.Constant, *estimate.Order, *estimate.Rows[2].Order)
	// Output: 3.0·h^2.0, and 2.0 across the skipped level
}

// halvings judges the errors of n meshes from h = 1/4.
func halvings(t *testing.T, n int, errorAt func(h float64) float64) *verify.MeshEstimate {
	sizes := num.Build(n, func(k int) float64 { return math.Ldexp(1, -2-k) })
	estimate, err := verify.EstimateMeshOrder(floats(sizes...), floats(num.Map(sizes, errorAt)...))
	require.NoError(t, err)
	return estimate
}

func TestMeshOrdersThatAreFirm(t *testing.T) {
	for name, c := range map[string]struct {
		order   float64
		rows    int
		floor   bool
		errorAt func(h float64) float64
	}{
		"coarse start":       {2, 8, false, func(h float64) float64 { return h * h / (1 + 10*h) }},
		"plateau first":      {3, 8, false, func(h float64) float64 { return min(1, 1e4*h*h*h) }},
		"corner":             {2.0 / 3, 4, false, func(h float64) float64 { return math.Cbrt(h * h) }},
		"low order":          {0.125, 40, false, func(h float64) float64 { return math.Pow(h, 0.125) }},
		"lower term wins":    {1, 16, false, func(h float64) float64 { return h*h*h + 1e-5*h }},
		"solver's floor":     {4, 12, true, func(h float64) float64 { return h*h*h*h + 1e-10 }},
		"floor of one row":   {4, 7, true, func(h float64) float64 { return max(h*h*h*h, 3e-9) }},
		"high floor":         {2, 8, true, func(h float64) float64 { return max(h*h, 3e-4) }},
		"forward difference": {1, 45, true, func(h float64) float64 { return (math.Sin(1+h/3)-math.Sin(1))/(h/3) - math.Cos(1) }},
		"second difference": {2, 24, true, func(h float64) float64 {
			return (math.Exp(1+h)-2*math.E+math.Exp(1-h))/(h*h) - math.E
		}},
	} {
		estimate := halvings(t, c.rows, c.errorAt)
		require.NotNil(t, estimate.Order, "%s: %s", name, estimate.Note)
		require.False(t, estimate.Rough, "%s: %s", name, estimate.Note)
		require.InDelta(t, c.order, *estimate.Order, 0.05, name)
		require.Equal(t, c.floor, estimate.Floor != nil, name)
	}
}

func TestMeshOrdersThatAreNot(t *testing.T) {
	for note, estimate := range map[string]*verify.MeshEstimate{
		"one refinement":   halvings(t, 2, func(h float64) float64 { return h }),
		"keeps rising":     halvings(t, 5, func(h float64) float64 { return math.Exp(-0.5 / h) }),
		"have not settled": halvings(t, 6, func(h float64) float64 { return h * h * math.Log(h) }),
		"falls to":         halvings(t, 6, func(h float64) float64 { return max(h*h, 1.5e-4) }),
		"do not fall":      halvings(t, 5, func(float64) float64 { return 1e-16 }),
		"fewer than two":   halvings(t, 5, func(float64) float64 { return 0 }),
	} {
		require.True(t, estimate.Order == nil || estimate.Rough, note)
		require.Contains(t, estimate.Note, note)
	}
}

// drawnTable has errors h^p·(1 + a·h + b·h²) and maybe a floor, printed with three digits, with levels skipped.
func drawnTable(random *rand.Rand) (order float64, sizes, errs bigmath.Vector) {
	order = []float64{0.5, 1, 1, 1.5, 2, 2, 2, 3, 4, 5}[random.IntN(10)]
	a, b := 3*random.NormFloat64(), 5*random.NormFloat64()
	floor, noisy := math.Pow(10, -4-12*random.Float64()), random.IntN(2) == 0
	h, ratio := 0.5/float64(1+random.IntN(5)), []float64{1.5, 2, 2, 2, 3, 10}[random.IntN(6)]
	for range 3 + random.IntN(8) {
		e := math.Pow(h, order)*(1+a*h+b*h*h) + floor
		if noisy {
			e += floor * random.NormFloat64()
		}
		sizes, errs = append(sizes, big.NewFloat(h)), append(errs, must(num.Coarse.Parse(fmt.Sprintf("%.2e", e))))
		if h /= ratio; random.IntN(6) == 0 {
			h /= ratio
		}
	}
	return order, sizes, errs
}

func TestNoFirmMeshOrderIsWrong(t *testing.T) {
	const tables = 1000
	firm := 0
	for seed := range uint64(tables) {
		order, sizes, errs := drawnTable(rand.New(rand.NewPCG(seed, 0)))
		estimate, err := verify.EstimateMeshOrder(sizes, errs)
		require.NoError(t, err)
		if estimate.Order != nil && !estimate.Rough {
			firm++
			require.InDelta(t, order, *estimate.Order, 0.1, "seed %d", seed)
		}
	}
	t.Logf("%d of %d orders are firm", firm, tables)
	require.Greater(t, firm, tables*4/10, "the others are short, coarse or near their floor")
}

func TestMeshRowsMayComeInAnyOrder(t *testing.T) {
	estimate, err := verify.EstimateMeshOrder(floats(0.25, 1, 0.125, 0.5, 0.0625), floats(-0.0625, 5, 0.015625, 0.25, 0))
	require.NoError(t, err)
	require.Equal(t, []bool{true, false, true, true, false}, num.Map(estimate.Rows, func(r verify.MeshRow) bool { return r.Used }))
	require.Nil(t, estimate.Rows[1].Order)
	require.InDelta(t, math.Log2(20), *estimate.Rows[3].Order, 1e-12)
	require.InDelta(t, 2, *estimate.Order, 1e-12)
}

func TestEstimateMeshOrderRefuses(t *testing.T) {
	for want, sizes := range map[string]bigmath.Vector{
		"1 mesh sizes, but 2":           floats(1),
		"row 2: the mesh size is not":   floats(1, 0),
		"row 1: a number is nil":        {nil, nil},
		"rows 1 and 2 have the same me": floats(1, 1),
	} {
		_, err := verify.EstimateMeshOrder(sizes, floats(1, 2))
		require.ErrorContains(t, err, want)
	}
}
