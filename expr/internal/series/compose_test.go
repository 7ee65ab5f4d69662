package series

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/tensor"
)

type enclosure = Series[interval.Interval]

func newRing(p interval.Prec, order int) *Ring[interval.Interval] {
	return NewRing(context.Background(), Intervals{p}, order)
}

func span(low, high float64) interval.Interval {
	return interval.New(big.NewFloat(low), big.NewFloat(high))
}

// requireHolds requires each coefficient of the model, which is far more accurate, to lie in that of the series.
func requireHolds(t *testing.T, s enclosure, m *tensor.Model, what string) {
	t.Helper()
	require.NoError(t, m.Err(), what)
	noise := interval.New(bigmath.Neg(bigmath.Pow2(-400)), bigmath.Pow2(-400)) // where the true one is 0
	for powers, c := range m.Terms() {
		z := interval.Prec(m.Prec()).Add(s.Coefficient(powers), noise)
		require.True(t, z.Contains(c), "%s: term %v is %v, and misses %s", what, powers, z, bigmath.Format(c, 20))
	}
}

// The argument is x1 + x1·x2 + x2³ in two variables, and x1 in one.
func TestSeriesHoldTheModelsAtThePointsOfTheirBox(t *testing.T) {
	const p, fine = 150, 700
	r := rand.New(rand.NewPCG(1, 2))
	for fn := tensor.Sqrt; fn <= tensor.Lgamma; fn++ {
		checked := 0
		for round := range 60 {
			n := 1 + round%2
			order, width := r.IntN([]int{30, 6}[n-1]), []float64{0, 1e-9, 0.6}[round%3]*r.Float64()
			low := (r.Float64() - 0.4) * []float64{2, 9}[r.IntN(2)]
			ring := newRing(p, order)
			u := ring.Variable(0, span(low, low+width))
			x := tensor.Variables(bigmath.Vector{big.NewFloat(low + width*r.Float64()), new(big.Float)}[:n], order, fine)
			m := x[0]
			if n == 2 {
				v := ring.Variable(1, interval.Interval{})
				u = ring.Combine([]interval.Interval{ring.one, ring.one, ring.one}, u, ring.Product(u, v), ring.WholePower(v, 3))
				m = m.Add(m.Mul(x[1])).Add(x[1].PowInt(3))
			}
			s := ring.Compose(fn, u)
			if ring.Err != nil {
				require.ErrorIs(t, ring.Err, bigmath.ErrDomain)
				continue
			}
			checked++
			germ, err := fn.At(m.Value(), fine)
			require.NoError(t, err)
			what := fmt.Sprintf("function %d at %g", fn, low)
			scaled := ring.Combine([]interval.Interval{ring.Int(-3)}, s)
			requireHolds(t, scaled, germ.Compose(m, bigmath.Int(-3)), what)
			for _, part := range s.Parts {
				for _, term := range part {
					require.True(t, width > 0 || bigmath.Log2(term.Value.Width()) < max(0, bigmath.Log2(term.Value.Mid()))-p/2, what)
				}
			}
		}
		require.Greater(t, checked, 10, fn)
	}
}

func TestAnAngleHoldsItsModelInEveryQuadrant(t *testing.T) {
	for _, at := range [][2]float64{{1, 2}, {2, 1}, {2, 0}, {2, -1}, {1, -2}, {-1, -2}, {-2, -1}, {-2, 0}, {-1, 2}, {0, 1}} {
		ring := newRing(200, 6)
		y, x := ring.Variable(0, span(at[0], at[0])), ring.Variable(1, span(at[1], at[1]))
		value, err := ring.Field.(Intervals).Atan2(y.Value(), x.Value())
		require.NoError(t, err)
		m := tensor.Variables(bigmath.Vector{big.NewFloat(at[0]), big.NewFloat(at[1])}, 6, 700)
		requireHolds(t, ring.Angle(y, x, value), m[0].Atan2(m[1]), fmt.Sprint(at))
	}
}

func TestAPowerOfALinearSeriesIsTight(t *testing.T) {
	ring := newRing(64, 6)
	line := ring.Combine([]interval.Interval{ring.Int(2)}, ring.Variable(0, span(-1, 0.5)))
	y := ring.WholePower(line, 5)
	for k, want := range []interval.Interval{span(-32, 1), span(0, 160), span(-320, 40), span(0, 320), span(-160, 80), span(32, 32), {}} {
		require.Equal(t, want.String(), y.Coefficient([]int{k}).String())
	}
	for _, n := range []int{3, 6, 7, 40} {
		m := tensor.Variables(bigmath.Vector{big.NewFloat(-1.25)}, 6, 700)[0]
		requireHolds(t, ring.WholePower(ring.Variable(0, span(-1.25, -1.25)), n), m.PowInt(n), fmt.Sprint(n))
	}
}

func TestSlopesAreTightOnWideIntervals(t *testing.T) {
	ring, near := newRing(1200, 1), interval.Prec(1200)
	small := span(1e-300, 0.25)
	of := func(fn tensor.Function, x interval.Interval) enclosure { return ring.Compose(fn, ring.Variable(0, x)) }
	for want, y := range map[string]enclosure{
		"[1.00000, 5.00000e149]":   of(tensor.Sqrt, small),
		"[0.839947, 3.33333e199]":  of(tensor.Cbrt, interval.Neg(small)),
		"[1.50000e-150, 0.750000]": ring.Power(ring.Variable(0, small), ring.Starting(span(1.5, 1.5), true)),
		"[1.51186, 7.07107e149]":   of(tensor.Asin, near.Sub(ring.one, small)),
		"[-7.07107e149, -1.51186]": of(tensor.Acos, near.Sub(small, ring.one)),
		"[1.33333, 7.07107e149]":   of(tensor.Acosh, near.Add(ring.one, small)),
		"[-1.00000e300, -4.22745]": of(tensor.Lgamma, small),
	} {
		require.NoError(t, ring.Err)
		require.Equal(t, want, y.Coefficient([]int{1}).String())
	}
}

func BenchmarkOnAWideInterval(b *testing.B) {
	ring := newRing(400, 60)
	u := ring.Variable(0, span(0.5, 0.625))
	for name, run := range map[string]func(){
		"power": func() { ring.WholePower(u, 30) }, "exp": func() { ring.Compose(tensor.Exp, u) },
		"asin": func() { ring.Compose(tensor.Asin, u) }, "erf": func() { ring.Compose(tensor.Erf, u) },
		"gamma": func() { ring.Compose(tensor.Gamma, u) }, "lgamma": func() { ring.Compose(tensor.Lgamma, u) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
