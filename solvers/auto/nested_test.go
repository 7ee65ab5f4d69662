package auto_test

import (
	"cmp"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/solvers"
)

// A nest is constant + Σ linear[i]·x[i] + Σ weights[k]·|inner[k]|, with whole numbers.
type nest struct {
	constant        int64
	linear, weights []int64
	inner           []*nest
}

func randomNest(r *rand.Rand, n, depth int) *nest {
	t := &nest{constant: r.Int64N(5) - 2, linear: make([]int64, n)}
	for range 1 + r.IntN(2) {
		t.linear[r.IntN(n)] = r.Int64N(7) - 3
	}
	for depth > 0 && len(t.inner) < 2 && r.IntN(3+3*len(t.inner)) < 2 {
		t.weights, t.inner = append(t.weights, []int64{-2, -1, 1, 2}[r.IntN(4)]), append(t.inner, randomNest(r, n, depth-1))
	}
	return t
}

// randomSum has positive weights outermost, so it is bounded below, and being piecewise linear it has a minimiser.
func randomSum(r *rand.Rand, n int) *nest {
	t := &nest{linear: make([]int64, n)}
	for range n + r.IntN(3) {
		t.weights, t.inner = append(t.weights, 1+r.Int64N(4)), append(t.inner, randomNest(r, n, 2))
	}
	return t
}

func (t *nest) String() string {
	text := fmt.Sprint(t.constant)
	for i, a := range t.linear {
		if a != 0 {
			text += fmt.Sprintf("%+d*x%d", a, i+1)
		}
	}
	for k, inner := range t.inner {
		text += fmt.Sprintf("%+d*abs(%s)", t.weights[k], inner)
	}
	return text
}

type rats = []*big.Rat

func plusMultiple(sum rats, factor *big.Rat, v rats) rats {
	result := make(rats, len(sum))
	for i := range sum {
		result[i] = new(big.Rat).Add(sum[i], new(big.Rat).Mul(factor, v[i]))
	}
	return result
}

// tied is what counts as 0 at a point within 1e-100 of a vertex. Any other value is a ratio of small whole numbers.
var tied, _ = new(big.Rat).SetString("1e-90")

// piece returns the value at x and the gradient on one cone there. Each |·| that is 0 takes its sign from the next bit
// of signs, and adds the wall of the cone that this implies.
func (t *nest) piece(x rats, signs *int, walls *[]rats) (value *big.Rat, gradient rats) {
	value = big.NewRat(t.constant, 1)
	for i, a := range t.linear {
		gradient = append(gradient, big.NewRat(a, 1))
		value.Add(value, new(big.Rat).Mul(gradient[i], x[i]))
	}
	for k, inner := range t.inner {
		v, g := inner.piece(x, signs, walls)
		sign := int64(v.Sign())
		if new(big.Rat).Abs(v).Cmp(tied) < 0 {
			sign, *signs = int64(*signs&1)*2-1, *signs>>1
			*walls = append(*walls, plusMultiple(g, big.NewRat(sign-1, 1), g))
		}
		weight := big.NewRat(sign*t.weights[k], 1)
		value, gradient = value.Add(value, v.Mul(v, weight)), plusMultiple(gradient, weight, g)
	}
	return value, gradient
}

// inCone reports whether v is a sum of the walls with weights ≥ 0, by the simplex method's first phase with Bland's rule.
func inCone(v rats, walls []rats) bool {
	k, cost := len(walls), make(rats, len(walls)+1)
	for j := range cost {
		cost[j] = new(big.Rat)
	}
	rows, basis := make([]rats, len(v)), make([]int, len(v))
	for i := range v {
		for _, column := range append(slices.Clone(walls), v) {
			rows[i] = append(rows[i], new(big.Rat).Mul(column[i], big.NewRat(int64(v[i].Sign()|1), 1)))
		}
		cost, basis[i] = plusMultiple(cost, big.NewRat(1, 1), rows[i]), k+i
	}
	for cost[k].Sign() != 0 {
		j, leaving := slices.IndexFunc(cost[:k], func(c *big.Rat) bool { return c.Sign() > 0 }), -1
		if j < 0 {
			return false
		}
		ratio := func(i int) *big.Rat { return new(big.Rat).Quo(rows[i][k], rows[i][j]) }
		for i := range rows {
			if rows[i][j].Sign() > 0 && (leaving < 0 || cmp.Or(ratio(i).Cmp(ratio(leaving)), basis[i]-basis[leaving]) < 0) {
				leaving = i
			}
		}
		pivot := rows[leaving]
		eliminated := func(row rats) rats {
			return plusMultiple(row, new(big.Rat).Neg(new(big.Rat).Quo(row[j], pivot[j])), pivot)
		}
		for i := range rows {
			if i != leaving {
				rows[i] = eliminated(rows[i])
			}
		}
		cost, basis[leaving] = eliminated(cost), j
	}
	return true
}

// isMinimiser is exact: by Farkas' lemma, f does not fall on a cone if its gradient there is in the cone of the walls.
func (t *nest) isMinimiser(x rats) bool {
	for pattern := 0; ; pattern++ {
		var walls []rats
		signs := pattern
		_, gradient := t.piece(x, &signs, &walls)
		if signs != 0 {
			return true
		}
		if !inCone(gradient, walls) {
			return false
		}
	}
}

func TestTheExactTestKnowsNesterovsFalseMinimiser(t *testing.T) {
	f := &nest{linear: []int64{0, 0}, weights: []int64{1, 4}, inner: []*nest{
		{constant: -1, linear: []int64{1, 0}},
		{constant: 1, linear: []int64{0, 1}, weights: []int64{-2}, inner: []*nest{{linear: []int64{1, 0}}}},
	}}
	require.False(t, f.isMinimiser(rats{big.NewRat(0, 1), big.NewRat(-1, 1)}))
	require.True(t, f.isMinimiser(rats{big.NewRat(1, 1), big.NewRat(1, 1)}))
}

func nestedSums(t *testing.T, from, to int) {
	for seed := from; seed < to; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 12))
			start := make([]string, 2+r.IntN(5))
			for i := range start {
				start[i] = fmt.Sprintf("%d/4", r.IntN(25)-12)
			}
			f := randomSum(r, len(start))
			result := minimise(t, f.String(), strings.Join(start, ","))
			place := fmt.Sprintf("%s from %s", f, strings.Join(start, ","))
			require.Equal(t, solvers.Converged, result.Status, "%s: %s", place, result.Message)
			x := make(rats, len(start))
			for i, a := range result.X {
				x[i], _ = a.Rat(nil)
			}
			require.True(t, f.isMinimiser(x), place)
			require.Equal(t, result.NotIsolated, result.Proof == nil, "%s: %s", place, result.Unproved)
			require.NotContains(t, result.Unproved, "sampling", place)
		})
	}
}

func TestSumsOfNestedAbsoluteValuesEndAtMinimisers(t *testing.T) { nestedSums(t, 0, 100) }
