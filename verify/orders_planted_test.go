package verify_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify"
)

// A planted maximum has its minimiser at a point in tenths, where all pieces are 0. The slopes of the first k sum to 0
// and span k − 1 dimensions. With k = n + 1 the minimum is sharp, and otherwise it grows at order 2. A weak piece has a
// slope outside that span, so its multiplier is 0.
type planted struct {
	formula, start, growth string
}

func newPlanted(seed uint64) planted {
	rng := rand.New(rand.NewPCG(seed, 13))
	n, weak := 1+int(seed/2%6), seed%2 == 1
	k := 1 + rng.IntN(n+1)
	if weak {
		k = max(1, n-rng.IntN(2)) // with k = n, the cuts pin the minimiser down as if it were sharp
	}
	var offsets, start []string
	for i := range n {
		star := rng.IntN(19) - 9
		offsets, start = append(offsets, fmt.Sprintf("(x%d-(%d/10))", i+1, star)), append(start, fmt.Sprintf("%d/10", star+rng.IntN(11)-5))
	}
	// A dominant diagonal makes the forms independent.
	forms := make([]string, n)
	for i := range forms {
		terms := []string{offsets[i]}
		for j := range n {
			if j != i {
				terms = append(terms, fmt.Sprintf("(%d/60)*%s", rng.IntN(19)-9, offsets[j]))
			}
		}
		forms[i] = "(" + strings.Join(terms, "+") + ")"
	}
	slopes := slices.Clone(forms[:k-1])
	slopes = append(slopes, "-("+cmp.Or(strings.Join(slopes, "+"), "0")+")")
	if weak {
		slopes = append(slopes, fmt.Sprintf("(%d/2)*%s", []int{-3, -1, 2}[rng.IntN(3)], forms[k-1]))
	}
	affine := -1
	if seed%5 < 2 && len(slopes) > 1 { // but one piece with a multiplier stays curved
		affine = 1 + rng.IntN(len(slopes)-1)
	}
	for j := range slopes {
		for i := 0; i < n && j != affine; i++ {
			slopes[j] += fmt.Sprintf("+(%d/5)*"+[]string{"(cosh(T)-1)", "(exp(T)-1-T)", "(exp(T^2)-1)"}[rng.IntN(3)], 1+rng.IntN(6))
			slopes[j] = strings.ReplaceAll(slopes[j], "T", forms[i])
		}
	}
	g := planted{"max(" + strings.Join(slopes, ",") + ")", strings.Join(start, ","), "2"}
	if len(slopes) == 1 {
		g.formula = slopes[0]
	}
	if k == n+1 {
		g.growth = "1"
	}
	return g
}

// requireQuotable requires of each confirmed run an order that bears the claim out, or the reason why there is none.
func requireQuotable(t *testing.T, report *verify.Report) {
	t.Helper()
	for _, run := range report.Runs {
		require.NotEqual(t, run.Observed == nil, run.Unobserved == "", "order %d", run.Order)
		if run.Verdict == verify.Confirmed && run.Observed != nil {
			require.GreaterOrEqual(t, *run.Observed, run.Claimed-0.1, "order %d", run.Order)
		}
	}
}

// verifyPlanted runs untuned, and returns how many claims are confirmed.
func verifyPlanted(t *testing.T, from, to uint64, tol string, blackBox bool) int {
	var confirmed atomic.Int64
	t.Run("all", func(t *testing.T) {
		for seed := from; seed < to; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				g := newPlanted(seed)
				report := trial{formula: g.formula, start: g.start, tol: tol, blackBox: blackBox}.judge(t)
				require.Equal(t, g.growth, report.Claim.Method.Growth.String(), g.formula)
				require.NotEqual(t, verify.Refuted, report.Verdict, g.formula)
				requireQuotable(t, report)
				if report.Verdict != verify.Confirmed {
					t.Log(g, report.Runs[0].Reason, report.Runs[len(report.Runs)-1].Reason)
					return
				}
				confirmed.Add(1)
				require.Equal(t, map[bool]verify.Basis{false: verify.Proved, true: verify.Measured}[blackBox], report.Runs[0].Growth)
			})
		}
	})
	return int(confirmed.Load())
}

func TestPlantedGrowthIsFound(t *testing.T) {
	for _, blackBox := range []bool{false, true} {
		require.Equal(t, 8, verifyPlanted(t, 0, 8, "1e-60", blackBox))
	}
}
