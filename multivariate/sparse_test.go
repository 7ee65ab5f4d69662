package multivariate

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

const chainedPrec bigmath.Prec = 256

func chainedCut(t testing.TB, n, order int) (*tensor.Model, bigmath.Vector) {
	f, err := expr.Parse("sum(i=1..n-1, max(x[i]^4+x[i+1]^2, 2*exp(x[i+1]-x[i])))", n)
	require.NoError(t, err)
	x := make(bigmath.Vector, n)
	for i := range x {
		x[i] = chainedPrec.Quo(bigmath.Int(1+i%7), bigmath.Int(5))
	}
	cut, err := f.Taylor(x, order, chainedPrec)
	require.NoError(t, err)
	return cut, x
}

// addCut does what a bundle step does with a cut from another point than its centre.
func addCut(t testing.TB, cut *tensor.Model, offset bigmath.Vector) {
	zoomed := cut.Zoom(offset, bigmath.Int(2), cut.Value(), chainedPrec)
	require.NoError(t, NewSubproblem(len(offset), Ball).Add(zoomed))
}

func TestACutTakesMemoryInProportionToItsTerms(t *testing.T) {
	for _, size := range []struct{ n, order int }{{100, 2}, {400, 2}, {1000, 2}, {150, 3}} {
		cut, offset := chainedCut(t, size.n, size.order)
		terms := 0
		for range cut.Coefficients() {
			terms++
		}
		least := ^uint64(0)
		for range 5 { // the least, since a pooled buffer may have to be made again
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			addCut(t, cut, offset)
			runtime.ReadMemStats(&after)
			least = min(least, after.TotalAlloc-before.TotalAlloc)
		}
		require.Less(t, int(least)/terms, []int{2: 800, 3: 5000}[size.order], "bytes for each term at %v", size)
	}
}

// Evaluation shares no code with the shift.
func TestASparseShiftKeepsTheValues(t *testing.T) {
	for _, size := range []struct{ n, order int }{{40, 2}, {120, 3}, {32, 5}} {
		cut, h := chainedCut(t, size.n, size.order)
		u := chainedPrec.Scale(chainedPrec.Quo(bigmath.Int(-2), bigmath.Int(7)), append(h[3:len(h):len(h)], h[:3]...))
		want, _, _ := cut.At(chainedPrec.AddVec(h, u), 0, chainedPrec)
		got, _, _ := cut.Shift(h).At(u, 0, chainedPrec)
		require.Less(t, bigmath.Log2(chainedPrec.Sub(got, want)), bigmath.Log2(want)-240, "%v", size)
	}
}

func BenchmarkAddChainedCut(b *testing.B) {
	for name, n := range map[string]int{"n=100": 100, "n=200": 200, "n=400": 400} {
		cut, offset := chainedCut(b, n, 2)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				addCut(b, cut, offset)
			}
		})
	}
}
