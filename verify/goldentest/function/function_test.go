package function_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify/goldentest"
	"github.com/crease-opt/crease/verify/goldentest/function"
)

// The file has Σ(y − a − √b·x)² + (|a| + |b|)/8, for x = (1, 2, 4) and y = (2, 3, 4).
const fit = "testdata/fit.json"

func TestItHasTheDataTheNamesAndH(t *testing.T) {
	f, gradient := function.Of(t, goldentest.Load(t, fit)), make([]float64, 2)
	// The residuals are 1, 0 and −3.
	require.InDelta(t, 10+5.0/8, f.Value([]float64{-1, 4}), 0)
	f.Gradient(gradient, []float64{-1, 4})
	require.Equal(t, []float64{4 - 1.0/8, 11.0/2 + 1.0/8}, gradient)
}

func TestNaNWhereThereIsNoAnswer(t *testing.T) {
	f, gradient := function.Of(t, goldentest.Load(t, fit)), make([]float64, 2)
	for _, b := range []float64{-1, math.NaN(), math.Inf(1)} {
		require.True(t, math.IsNaN(f.Value([]float64{0, b})), b)
	}
	require.InDelta(t, 29, f.Value([]float64{0, 0}), 0)
	f.Gradient(gradient, []float64{0, 0})
	require.True(t, math.IsNaN(gradient[1]))
	require.Panics(t, func() { f.Value([]float64{1}) })
}

// printer stands in for a testing.T.
type printer struct{}

func (printer) Helper()                           {}
func (printer) Errorf(format string, args ...any) { fmt.Printf(format+"\n", args...) }
func (printer) Fatalf(format string, args ...any) { fmt.Printf(format+"\n", args...) }

func ExampleOf() {
	var t printer
	g := goldentest.Load(t, fit)
	f := function.Of(t, g)
	x, gradient := g.Start(), make([]float64, 2)
	for range 2000 {
		f.Gradient(gradient, x)
		x[0], x[1] = x[0]-gradient[0]/50, x[1]-gradient[1]/50
	}
	g.Check(x, f.Value(x), 10)
	fmt.Printf("%.6f\n", x)
	// Output: [1.447283 0.431021]
}
