package verify_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/verify"
)

func ExampleEstimateOrder() {
	var errs bigmath.Vector
	for _, e := range []float64{0.41, 0.086, 2.5e-3, 2.1e-6, 1.6e-12, 2.2e-16, 2.2e-16, 0} {
		errs = append(errs, big.NewFloat(e))
	}
	estimate, err := verify.EstimateOrder(errs)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s, order %.1f, from %d errors above a floor of %.1e\n", estimate.Convergence, *estimate.QOrder, estimate.Used, estimate.Floor)
	// Output: superlinear, order 2.0, from 5 errors above a floor of 2.2e-16
}

// towardsRoot returns the iterates of a root finder for x² = a at precision p, which end in rounding noise.
func towardsRoot(method string, a int, start float64, p bigmath.Prec) []bigmath.Vector {
	target, x := bigmath.Int(a), big.NewFloat(start)
	last := p.Mul(x, big.NewFloat(1.25))
	var iterates []bigmath.Vector
	for range 25 {
		iterates = append(iterates, bigmath.Vector{x})
		square := p.Mul(x, x)
		slope := map[string]*big.Float{
			"Newton": p.Add(x, x),
			"secant": p.Add(x, last),
			"Halley": p.Quo(p.Add(p.Mul(bigmath.Int(3), square), target), p.Add(x, x)),
		}[method]
		x, last = p.Sub(x, p.Quo(p.Sub(square, target), slope)), x
	}
	return iterates
}

func TestOrdersOfRootFinders(t *testing.T) {
	for method, order := range map[string]float64{"Newton": 2, "secant": 1.618, "Halley": 3} {
		for _, p := range []bigmath.Prec{53, 200, 2000} {
			if method == "Halley" && p == 53 {
				continue // too few errors fit above that floor; see TestThreeErrorsGiveOnlyARoughOrder
			}
			for _, a := range []int{2, 3, 10, 612} {
				for _, start := range []float64{1, 2.5, 30} {
					iterates := towardsRoot(method, a, start, p)
					for _, limit := range []bigmath.Vector{nil, {p.Root(bigmath.Int(a))}, {(2 * p).Root(bigmath.Int(a))}} {
						estimate, err := verify.EstimateOrderOfIterates(iterates, limit)
						require.NoError(t, err)
						name := fmt.Sprint(method, p, a, start, limit != nil)
						require.NotNil(t, estimate.QOrder, name)
						require.InDelta(t, order, *estimate.QOrder, 0.05, name)
						require.InDelta(t, order, *estimate.ROrder, 0.05, name)
					}
				}
			}
		}
	}
}

// estimateDigits judges the errors 10^−digits(k), for k from 1 to n.
func estimateDigits(t require.TestingT, n int, digits func(k float64) float64) *verify.Estimate {
	errs := make(bigmath.Vector, n)
	for k := range errs {
		errs[k] = bigmath.Exp2(-digits(float64(k+1)) * math.Log2(10))
	}
	estimate, err := verify.EstimateOrder(errs)
	require.NoError(t, err)
	return estimate
}

func estimateListed(t require.TestingT, digits ...float64) *verify.Estimate {
	return estimateDigits(t, len(digits), func(k float64) float64 { return digits[int(k)-1] })
}

func TestThreeErrorsGiveOnlyARoughOrder(t *testing.T) {
	estimate, err := verify.EstimateOrderOfIterates(towardsRoot("Halley", 2, 1.5, 53), nil)
	require.NoError(t, err)
	require.InDelta(t, 3, *estimate.QOrder, 0.05)
	require.True(t, estimate.Rough)
}

func TestLinearRates(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for _, rate := range []float64{0.1, 0.3, 0.5, 0.7, 0.9, 0.999} {
		gain := -math.Log10(rate)
		long := int(40 / gain)
		for name, estimate := range map[string]*verify.Estimate{
			"five errors": estimateDigits(t, 5, func(k float64) float64 { return k * gain }),
			"long":        estimateDigits(t, long, func(k float64) float64 { return k * gain }),
			"noisy":       estimateDigits(t, long, func(k float64) float64 { return k*gain + 0.1*noise.NormFloat64() }),
			"oscillating": estimateDigits(t, long, func(k float64) float64 { return k*gain - math.Log10(math.Abs(math.Cos(0.7*k))) }),
			"noise floor": estimateDigits(t, long, func(k float64) float64 {
				return -math.Log10(math.Abs(math.Pow(rate, k) + 1e-16*noise.NormFloat64()))
			}),
			"wrong limit": estimateDigits(t, long, func(k float64) float64 { return -math.Log10(math.Pow(rate, k) + 1e-9) }),
			"fast start": estimateDigits(t, long, func(k float64) float64 {
				return -math.Log10(math.Pow(rate/5, k) + 1e-3*math.Pow(rate, k))
			}),
		} {
			require.Equal(t, verify.Linear, estimate.Convergence, "%s at %v", name, rate)
			require.InDelta(t, 1, *estimate.ROrder, 0)
			require.InEpsilon(t, gain, -bigmath.Log10(estimate.Rate), 0.03, "%s at %v", name, rate)
		}
	}
}

func TestSublinearIsNotLinear(t *testing.T) {
	noise := rand.New(rand.NewPCG(3, 4))
	for _, power := range []float64{0.5, 1, 2} {
		for _, n := range []int{6, 30, 5000} {
			for _, offset := range []float64{0, 20} {
				estimate := estimateDigits(t, n, func(k float64) float64 { return power * math.Log10(k+offset) })
				require.Equal(t, verify.Sublinear, estimate.Convergence)
				require.InEpsilon(t, power, *estimate.Power, 0.02)
			}
		}
		noisy := estimateDigits(t, 300, func(k float64) float64 { return power*math.Log10(k) + 0.03*noise.NormFloat64() })
		require.Equal(t, verify.Sublinear, noisy.Convergence)
	}
	require.Equal(t, verify.Sublinear, estimateDigits(t, 100, math.Sqrt).Convergence)
}

func TestSlowIteratesWithoutALimit(t *testing.T) {
	estimate := func(x func(k float64) float64) *verify.Estimate {
		var iterates []bigmath.Vector
		for k := 1.0; k <= 200; k++ {
			iterates = append(iterates, bigmath.Vector{big.NewFloat(x(k))})
		}
		estimate, err := verify.EstimateOrderOfIterates(iterates, nil)
		require.NoError(t, err)
		return estimate
	}
	require.InDelta(t, 1, *estimate(func(k float64) float64 { return 3 + 1/k }).Power, 0.02)
	require.Equal(t, verify.Undetermined, estimate(math.Log).Convergence)
}

func TestSuperlinearWithoutAnOrderAbove1(t *testing.T) {
	estimate := estimateDigits(t, 30, func(k float64) float64 { ln, _ := math.Lgamma(k + 1); return ln / math.Ln10 })
	require.Equal(t, verify.Superlinear, estimate.Convergence)
	require.InDelta(t, 1, *estimate.QOrder, 0)
}

func TestStallsAndJumps(t *testing.T) {
	for _, period := range []float64{2, 3, 10} {
		for n := 5 * period; n < 7*period; n++ {
			estimate := estimateDigits(t, int(n), func(k float64) float64 { return math.Exp2(math.Floor((k - 1) / period)) })
			require.Nil(t, estimate.QOrder)
			require.InDelta(t, math.Pow(2, 1/period), *estimate.ROrder, 0.01, "%v steps in cycles of %v", n, period)
		}
	}
	require.InDelta(t, 2, *estimateListed(t, 0, 0.1, 0.1, 0.1, 0.1, 0.1, 1, 2, 4, 8, 16).QOrder, 1e-9)
	require.Equal(t, verify.Superlinear, estimateListed(t, 1, 2, 2, 2, 2, 4, 8, 8, 16, 16, 16, 32).Convergence)
}

func TestTheLastErrorsBeforeAZeroDoNotBendTheRate(t *testing.T) {
	for bits := 12.0; bits <= 53; bits++ {
		for _, rate := range []float64{0.3, 0.6, 0.85} {
			estimate := estimateDigits(t, int(1.2*bits/-math.Log2(rate))+2, func(k float64) float64 {
				return -math.Log10(math.Round(math.Pow(rate, k-1)*math.Exp2(bits)) / math.Exp2(bits))
			})
			if estimate.Convergence == verify.Linear && bits >= 24 {
				require.InDelta(t, math.Log10(rate), bigmath.Log10(estimate.Rate), 0.005, "%v at %v bits", rate, bits)
			}
		}
	}
}

func TestABlowUpAtTheEndIsLeftOut(t *testing.T) {
	estimate := estimateListed(t, 0.5, 1, 2, 4, 8, 15.7, 3, 1)
	require.InDelta(t, 2, *estimate.QOrder, 0.05)
}

func TestCyclesHaveAnROrder(t *testing.T) {
	estimate := estimateDigits(t, 21, func(k float64) float64 {
		return math.Pow(3, math.Floor((k-1)/3)) * []float64{1, 1.9, 2.4}[int(k-1)%3]
	})
	require.False(t, estimate.Rough)
	require.InDelta(t, math.Cbrt(3), *estimate.ROrder, 1e-3)
}

func TestQuotientsThatFadeAreNoOrder(t *testing.T) {
	require.InDelta(t, 1, *estimateDigits(t, 10, func(k float64) float64 { return (k - 1) * (k - 1) }).QOrder, 0)
}

func TestAFewErrorsWithLikeRatiosAreLinear(t *testing.T) {
	require.Equal(t, verify.Linear, estimateListed(t, 0, 0.3, 0.62, 0.9, 1.22).Convergence)
}

func TestANoisyOrderJustAbove1IsNotLinear(t *testing.T) {
	noise := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		estimate := estimateDigits(t, 100, func(k float64) float64 { return 10*math.Pow(1.01, k) + 0.3*noise.Float64() })
		require.Equal(t, verify.Superlinear, estimate.Convergence)
	}
}

func TestWhatIsUndetermined(t *testing.T) {
	zero := math.Inf(1)
	for _, digits := range [][]float64{
		{}, {1}, {1, 2}, {1, 2, 4}, {zero, zero, zero, zero}, {1, 5, zero, zero}, {3, 3, 3, 3, 3, 3, 3, 3},
		{5, 4, 3, 2, 1, 0}, {16, 15.7, 16.2, 15.4, 15.7, 16, 15.5, 16.1, 15.9},
	} {
		estimate := estimateListed(t, digits...)
		require.Equal(t, verify.Undetermined, estimate.Convergence, "%v", digits)
		require.Nil(t, estimate.QOrder)
		require.Nil(t, estimate.ROrder)
		require.NotEmpty(t, estimate.Note)
	}
}

func TestAnOrderDoesNotDependOnTheScale(t *testing.T) {
	for _, shift := range []float64{-5000, 0, 100_000} {
		estimate := estimateDigits(t, 8, func(k float64) float64 { return shift + math.Pow(2.5, k) })
		require.InDelta(t, 2.5, *estimate.QOrder, 1e-6)
	}
}

func TestAnEstimateIsAlwaysFinite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		gain := rapid.OneOf(rapid.SampledFrom([]float64{0, 0, 1, 2, -1, math.Inf(1)}), rapid.Float64Range(-3, 100))
		digits, sum := rapid.SliceOfN(gain, 0, 60).Draw(t, "gains"), 0.0
		for k, g := range digits {
			if !math.IsInf(g, 1) {
				sum += g
				digits[k] = sum
			}
		}
		estimate := estimateListed(t, digits...)
		require.Equal(t, estimate.Convergence == verify.Undetermined, estimate.ROrder == nil)
		for _, order := range []*float64{estimate.QOrder, estimate.ROrder} {
			require.True(t, order == nil || *order >= 1 && *order < math.Inf(1))
		}
		require.True(t, estimate.Power == nil || *estimate.Power > 0 && *estimate.Power < math.Inf(1))
		require.LessOrEqual(t, estimate.Used, len(digits))
	})
}

func TestEstimateRefusesBadShapes(t *testing.T) {
	one := bigmath.Vector{bigmath.Int(1)}
	_, err := verify.EstimateOrder(bigmath.Vector{nil})
	require.Error(t, err)
	_, err = verify.EstimateOrderOfIterates([]bigmath.Vector{one, bigmath.Zeros(2)}, nil)
	require.ErrorContains(t, err, "iterate 2 has length 2")
	_, err = verify.EstimateOrderOfIterates([]bigmath.Vector{one}, bigmath.Zeros(2))
	require.ErrorContains(t, err, "the limit has length 2")
}
