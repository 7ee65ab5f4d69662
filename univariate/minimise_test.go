package univariate_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/univariate"
)

const p bigmath.Prec = 2000

func numbers(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), p) }

func TestClosedForms(t *testing.T) {
	for _, c := range []struct {
		name     string
		cuts     []string
		interval string
		point    string
		kind     univariate.Kind
		active   []int
	}{
		{"slope", []string{"1, 2"}, "-3, 5", "-3", univariate.End, []int{0}},
		{"concave", []string{"0, 1/10, -1"}, "-1, 2", "2", univariate.End, []int{0}},
		{"parabola", []string{"0, -2/3, 1"}, "-1, 1", "1/3", univariate.Critical, []int{0}},
		{"cubic", []string{"0, -2, 0, 1/3"}, "0, 3", "sqrt(2)", univariate.Critical, []int{0}},
		{"golden section", []string{"0, 0, 1", "1, -1", "-5"}, "0, 1", "(sqrt(5)-1)/2", univariate.Intersection, []int{0, 1}},
		{"leading zeros and twins", []string{"0, 1, 0, 0", "1/2, -1", "0, 1"}, "-1, 1", "1/4", univariate.Intersection, []int{0, 1, 2}},
		{"sixfold root", []string{"1/729, -6/243, 15/81, -20/27, 15/9, -6/3, 1"}, "-1, 1", "1/3", univariate.Critical, []int{0}},
		{"the lower of two wells", []string{"0, 0, -1, -1/3, 1/4"}, "-3, 3", "2", univariate.Critical, []int{0}},
		{"constant", []string{"7"}, "1, 2", "3/2", univariate.Critical, []int{0}},
		{"flat up to a kink", []string{"0", "1/2, 1"}, "-1, 1", "-1/2", univariate.Intersection, []int{0, 1}},
		{"tiny", []string{"0, -2e-400/3, 1e-400"}, "-1, 1", "1/3", univariate.Critical, []int{0}},
		{"kink beside the middle", []string{"-1e-500, 1, 1e-300", "1e-500, -1, 1e-300"}, "-1, 1", "1e-500", univariate.Intersection, []int{0, 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			var cuts []bigmath.Vector
			for _, cut := range c.cuts {
				cuts = append(cuts, numbers(cut))
			}
			ends := numbers(c.interval)
			solution, err := univariate.Minimise(cuts, ends[0], ends[1], p)
			require.NoError(t, err)
			require.Less(t, bigmath.Log2(p.Sub(solution.Point, numbers(c.point)[0])), 20-float64(p))
			require.Equal(t, c.kind, solution.Kind)
			require.Equal(t, c.active, solution.Active)
		})
	}
}

// The value must be that of the point, and no point of a grid may be lower, in exact arithmetic.
func TestNoRationalPointIsLower(t *testing.T) {
	const grid = 97
	rapid.Check(t, func(t *rapid.T) {
		whole := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(-4, 4), 1, 8), 1, 5).Draw(t, "cuts")
		cuts := make([]bigmath.Vector, len(whole))
		for i, cut := range whole {
			for _, c := range cut {
				cuts[i] = append(cuts[i], bigmath.Int(c))
			}
		}
		largest := func(u *big.Rat) *big.Float {
			var levels bigmath.Vector
			for _, cut := range whole {
				sum := new(big.Rat)
				for k := len(cut) - 1; k >= 0; k-- {
					sum.Add(sum.Mul(sum, u), big.NewRat(int64(cut[k]), 1))
				}
				levels = append(levels, new(big.Float).SetPrec(400).SetRat(sum))
			}
			return bigmath.Max(levels[0], levels...)
		}
		solution, err := univariate.Minimise(cuts, bigmath.Int(-1), bigmath.Int(2), 200)
		require.NoError(t, err)
		point, _ := solution.Point.Rat(nil)
		require.Less(t, bigmath.Log2(p.Sub(largest(point), solution.Value)), -170.0)
		for k := -grid; k <= 2*grid; k++ {
			require.Negative(t, p.Sub(solution.Value, largest(big.NewRat(int64(k), grid))).Cmp(bigmath.Pow2(-170)))
		}
	})
}

func TestRootsThatAreNearlyMultiple(t *testing.T) {
	for cut, want := range map[string]string{"0, -1e-300, 0, 0, 1/4": "1e-100", "0, 1e-250, 0, 0, 0, 0, 1/6": "-1e-50"} {
		solution, err := univariate.Minimise([]bigmath.Vector{numbers(cut)}, bigmath.Int(-1), bigmath.Int(1), p)
		require.NoError(t, err)
		require.Less(t, bigmath.Log10(p.Sub(solution.Point, numbers(want)[0])), -350.0)
	}
}

func TestBadInput(t *testing.T) {
	_, err := univariate.Minimise(nil, bigmath.Int(0), bigmath.Int(1), p)
	require.ErrorContains(t, err, "no cuts")
	_, err = univariate.Minimise([]bigmath.Vector{numbers("1")}, bigmath.Int(1), bigmath.Int(0), p)
	require.ErrorContains(t, err, "empty")
}

func ExampleMinimise() {
	square := bigmath.Vector{bigmath.Int(0), bigmath.Int(0), bigmath.Int(1)}
	line := bigmath.Vector{bigmath.Int(1), bigmath.Int(-1)}
	solution, _ := univariate.Minimise([]bigmath.Vector{square, line}, bigmath.Int(0), bigmath.Int(1), bigmath.Digits(40))
	fmt.Println(bigmath.Format(solution.Point, 30), solution.Kind, solution.Active)
	// Output: 0.618033988749894848204586834366 intersection [0 1]
}
