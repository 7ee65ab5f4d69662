package verify_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/verify"
)

// An odd model of exp lies below it, so each step is one of order q + 1 for exp(x) = 2 − x. An even one overshoots, and
// the errors follow the radii.
func TestOrdersAreThoseOfTheExactSequence(t *testing.T) {
	report := trial{formula: sharpKink, start: "3"}.judge(t)
	requireConfirmed(t, report)
	for i, want := range []float64{2, 2.5, 4, 4.5, 6} {
		run := report.Runs[i]
		require.InDelta(t, want, *run.Observed, 0.01)
		require.Equal(t, run.Order%2 == 1, run.Trace[len(run.Trace)-1].Rounded)
	}
}

// A step that is not marked has to be that of a run with 3000 more digits.
func TestStepsThatRoundingDecidesAreMarked(t *testing.T) {
	trials := []trial{
		{formula: sharpKink, start: "3"}, {formula: "max(sin(x),sin(x)^2)", start: "0.5"}, {formula: typedCB2, start: "2,2"},
		{formula: "abs(x1-x2)+cosh(x1-1)+cosh(x2)+x1*x2^3/10", start: "1,2"}, {formula: "abs(sin(x))", start: "3"},
	}
	for seed := range uint64(4) {
		g := newPlanted(seed)
		trials = append(trials, trial{formula: g.formula, start: g.start})
	}
	for i, c := range trials {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			c.tol, c.orders = "1e-200", []int{2, 3, 5}
			report := c.judge(t)
			requireQuotable(t, report)
			f, _ := c.claim(t)
			method, settings := report.Claim.Method, report.Claim.Settings
			for _, run := range report.Runs {
				method.Order, settings.ExtraDigits = run.Order, 3000
				exact, err := method.Iterate(t.Context(), f, settings)
				require.NoError(t, err)
				for j, e := range run.Trace {
					off := bigmath.Prec(64).Norm(bigmath.Prec(64).SubVec(e.X, exact.Trace[j].X))
					if !e.Rounded && !e.Bound {
						require.Negative(t, bigmath.Ldexp(off, 8).Cmp(e.Error), "order %d, step %d", run.Order, j+1)
					}
				}
			}
		})
	}
}

func TestTooLowAnOrderIsFollowedPastTheTolerance(t *testing.T) {
	run := trial{formula: sharpKink, start: "3", tol: "1e-20", orders: []int{4}}.judge(t).Runs[0]
	require.NotEmpty(t, run.LookAhead)
	require.InDelta(t, 4.5, *run.Observed, 0.1)

}

// The iterates cross the kink at every step, so the errors swing between two curves.
func TestSwingingErrorsShowTheirOrderOrNone(t *testing.T) {
	swinging := trial{formula: "max(sin(x),sin(x)^2)", start: "0.5", orders: []int{2, 5}}
	for _, run := range swinging.judge(t).Runs {
		require.InDelta(t, run.Claimed, *run.Observed, 0.02)
	}
	swinging.orders, swinging.precision = []int{5}, bigmath.Digits(1500)
	run := swinging.judge(t).Runs[0]
	require.Equal(t, verify.Confirmed, run.Verdict)
	require.Equal(t, "not settled", run.Unobserved)
}

func TestAFixedPrecisionIsNotRaised(t *testing.T) {
	run := trial{formula: sharpKink, start: "0.4", growth: "1", radius: "0.25", tol: "1e-20", precision: 300, orders: []int{5}}.judge(t).Runs[0]
	require.Equal(t, "rounding", run.Unobserved)
	require.False(t, slices.ContainsFunc(run.Trace, func(e verify.Entry) bool { return e.Precision != 300 }))
}
