package verify_test

import (
	"cmp"
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
)

// A trial is a claim as a user types it. Empty fields are left out.
type trial struct {
	formula, start, minimiser, growth, radius, tol, kappa string
	orders                                                []int
	precision                                             bigmath.Prec
	maxCalls                                              int
	blackBox                                              bool
}

func (c trial) claim(t *testing.T) (solvers.Oracle, verify.Claim) {
	t.Helper()
	number := func(text string) expr.Number {
		if text == "" {
			return expr.Number{}
		}
		return expr.MustNumber(text)
	}
	claim := verify.Claim{
		Settings: solvers.Settings{Start: expr.MustVector(c.start), Tol: number(c.tol), Precision: c.precision, MaxCalls: c.maxCalls},
		Method:   local.Method{Growth: number(c.growth), Radius: number(c.radius), Kappa: number(c.kappa)}, Orders: c.orders,
	}
	if c.minimiser != "" {
		claim.Minimiser = expr.MustVector(c.minimiser)
	}
	f, err := expr.Parse(c.formula, len(claim.Settings.Start))
	require.NoError(t, err)
	if c.blackBox {
		return struct{ solvers.Oracle }{f}, claim
	}
	return f, claim
}

func (c trial) judge(t *testing.T) *verify.Report {
	t.Helper()
	f, claim := c.claim(t)
	report, err := verify.Orders(t.Context(), f, claim)
	require.NoError(t, err)
	return report
}

func requireConfirmed(t *testing.T, report *verify.Report) {
	t.Helper()
	require.NotEmpty(t, report.Runs)
	for _, run := range report.Runs {
		require.Equal(t, verify.Confirmed, run.Verdict, "order %d: %s", run.Order, run.Reason)
	}
	require.Equal(t, verify.Confirmed, report.Verdict)
}

const (
	example61 = "sqrt(abs(x)+1/4)-1/2"
	sharpKink = "max(exp(x),2-x)"
	typedCB2  = "max(x1^2+x2^4,(2-x1)^2+(2-x2)^2,2*exp(x2-x1))"
)

func TestOrdersOfExample61(t *testing.T) {
	for minimiser, reference := range map[string]string{"0": "given", "": "computed"} {
		report := trial{formula: example61, start: "0.1", minimiser: minimiser, growth: "1", radius: "0.5"}.judge(t)
		requireConfirmed(t, report)
		for i, want := range []string{"2.75e-832", "4.59e-1431", "1.03e-919", "1.69e-1153", "2.02e-686"} {
			run := report.Runs[i]
			require.Equal(t, reference, run.Reference)
			require.True(t, run.ReferenceProved, run.Unproved)
			require.InDelta(t, float64(i)+1.5, *run.Observed, 0.1)
			require.Equal(t, want, bigmath.Format(run.Trace[len(run.Trace)-1].Error, 3))
		}
	}
}

// With a computed reference, each reported error must be the true one, or bound it.
func TestErrorsAgainstClosedForms(t *testing.T) {
	const p bigmath.Prec = 80_000
	for minimiser, c := range map[string]trial{
		"log(2)":               {formula: "abs(exp(x)-2)", start: "0.6", growth: "1", orders: []int{1, 2, 3, 10}},
		"log(1+sqrt(2))":       {formula: "cosh(x)-x", start: "0.8", growth: "2", orders: []int{2, 3, 5, 10}},
		"pi":                   {formula: "abs(sin(x))", start: "3.1", growth: "1", orders: []int{2}, tol: "1e-10000"},
		"1/3":                  {formula: "(x-1/3)^4", start: "0.3", growth: "4"},
		"sqrt(1/2), sqrt(1/2)": {formula: "max(-x1-x2, -x1-x2+exp(x1^2+x2^2-1)-1)", start: "0.7, 0.72", growth: "2"},
	} {
		t.Run(c.formula, func(t *testing.T) {
			c.radius = "0.25"
			report := c.judge(t)
			requireConfirmed(t, report)
			exact := expr.Values(expr.MustVector(minimiser), p)
			for _, run := range report.Runs {
				for _, e := range run.Trace {
					truth := bigmath.Prec(64).Norm(p.SubVec(e.X, exact))
					if e.Bound {
						require.LessOrEqual(t, truth.Cmp(e.Error), 0)
					} else {
						require.InDelta(t, bigmath.Log10(truth), bigmath.Log10(e.Error), 1e-3)
					}
				}
				require.Less(t, bigmath.Log10(run.Trace[len(run.Trace)-1].Error), -500.0)
			}
		})
	}
}

func TestExactModelsShowNoOrder(t *testing.T) {
	for _, c := range []trial{{formula: "abs(x-1/3)"}, {formula: "(x-1/3)^2", growth: "2"}, {formula: "abs(x)", minimiser: "0"}} {
		c.start, c.growth, c.radius = "0.2", cmp.Or(c.growth, "1"), "0.25"
		report := c.judge(t)
		requireConfirmed(t, report)
		require.Nil(t, report.Runs[0].Observed)
		require.Equal(t, "exact models", report.Runs[0].Unobserved)
	}
}

func TestClaimsThatAreNotConfirmed(t *testing.T) {
	two := []int{2}
	for name, c := range map[string]struct {
		trial
		verdict verify.Verdict
		says    string
	}{
		"out of reach":          {trial{formula: example61, start: "3", minimiser: "0", growth: "1", radius: "0.1"}, verify.Refuted, "larger radius"},
		"out of reach in two":   {trial{formula: typedCB2, start: "3, 3", growth: "2", radius: "0.1"}, verify.Refuted, "larger radius"},
		"no minimiser":          {trial{formula: "x", start: "0", growth: "1"}, verify.Refuted, "larger radius"},
		"not sharp":             {trial{formula: "exp(x)-2*x", start: "0.6", growth: "1", orders: two}, verify.Refuted, "growth"},
		"not sharp in two":      {trial{formula: typedCB2, start: "1.15, 0.89", growth: "1", orders: two}, verify.Refuted, "growth"},
		"head start":            {trial{formula: "exp(x)-2*x", start: "0.6", growth: "1", orders: []int{3, 4, 5}}, verify.Inconclusive, "growth"},
		"long head start":       {trial{formula: "exp(x)-2*x", start: "log(2)+1e-40", minimiser: "log(2)", growth: "1", orders: []int{5}}, verify.Inconclusive, "growth"},
		"quartic":               {trial{formula: "(x-1)^4", start: "1.1", growth: "2", orders: two}, verify.Refuted, "growth"},
		"few digits":            {trial{formula: sharpKink, start: "0.4", growth: "1", precision: bigmath.Digits(50)}, verify.Inconclusive, "precision"},
		"few digits in two":     {trial{formula: typedCB2, start: "1.15, 0.89", growth: "2", precision: bigmath.Digits(50)}, verify.Inconclusive, "precision"},
		"short minimiser":       {trial{formula: sharpKink, start: "0.4", minimiser: "0.44285440", growth: "1"}, verify.Inconclusive, "--xstar"},
		"few calls":             {trial{formula: sharpKink, start: "0.4", growth: "1", maxCalls: 4}, verify.Inconclusive, "calls"},
		"few steps":             {trial{formula: sharpKink, start: "0.4", growth: "1", tol: "0.24", orders: two}, verify.Inconclusive, "smaller tolerance"},
		"start at inflection":   {trial{formula: "x^7", start: "0", minimiser: "0", growth: "2", orders: two}, verify.Inconclusive, "start"},
		"flat":                  {trial{formula: "max(abs(x)-1, 0)", start: "1.1", growth: "1"}, verify.Inconclusive, "singles out"},
		"concave kink":          {trial{formula: "abs(x1-1)/4+abs(x2-2*abs(x1)+1)", start: "-0.02, -1.01", minimiser: "0, -1", growth: "1", orders: two}, "", ""},
		"not smooth at the tip": {trial{formula: "abs(x1)^(x2^2+1)+abs(x2)^(x1^2+1)", start: "0.01, 0.02", growth: "1", orders: []int{5}}, verify.Inconclusive, "order 2"},
		"nothing to tune it to": {trial{formula: "exp(x)", start: "0", radius: "-"}, verify.Inconclusive, "another start"},
	} {
		t.Run(name, func(t *testing.T) {
			switch c.radius {
			case "":
				c.radius = "0.25"
			case "-":
				c.radius = ""
			}
			report := c.judge(t)
			require.NotEmpty(t, report.Runs)
			for _, run := range report.Runs {
				require.NotEqual(t, verify.Confirmed, run.Verdict, "order %d", run.Order)
				require.NotEmpty(t, run.Reason)
				require.Contains(t, run.Advice, c.says, run.Reason)
			}
			if c.verdict != "" {
				require.Equal(t, c.verdict, report.Verdict)
			}
		})
	}
}

// Each of these runs reaches its tolerance, and would be confirmed or refuted on too little evidence.
func TestRulingsOnTooLittleEvidence(t *testing.T) {
	headStart := trial{formula: "exp(x)-2*x", start: "0.5", growth: "1", radius: "0.25", tol: "1e-80", orders: []int{2}}
	headStart.maxCalls = headStart.judge(t).Runs[0].OracleCalls
	for reason, c := range map[string]trial{
		"no further step could be taken":   headStart,
		"the floor of the fixed precision": {formula: sharpKink, start: "0.4", growth: "1", tol: "1e-12", precision: 53, orders: []int{3}},
		"not known well enough":            {formula: "abs(x-1/3)", start: "0.4", growth: "1", kappa: "1e-2000", orders: []int{1}},
		"the start is the minimiser":       {formula: "cosh(x)", start: "0", minimiser: "0", growth: "2", orders: []int{2}},
		"is not isolated":                  {formula: "max(abs(x)-1, 0)", start: "1.1", minimiser: "1", growth: "1", orders: []int{1}},
		"no minimiser was found":           {formula: "min(x1^2+x2^2,20*abs(x2)-x1)", start: "-0.01,0.01", minimiser: "0,0", growth: "2", tol: "1e-100", orders: []int{3}},
		"shown to be an isolated":          {formula: "max(abs(x)-1, 0)", start: "1.1", minimiser: "1", growth: "1", orders: []int{1}, blackBox: true},
	} {
		t.Run(reason, func(t *testing.T) {
			c.radius = "0.25"
			run := c.judge(t).Runs[0]
			require.Equal(t, solvers.Unchecked, run.Status)
			require.Equal(t, verify.Inconclusive, run.Verdict, run.Reason)
			require.Contains(t, run.Reason, reason)
		})
	}
}

func TestAReferenceThatIsNotProvedSaysWhy(t *testing.T) {
	for why, c := range map[string]trial{
		"comes from sampling": {formula: sharpKink, start: "0.4", growth: "1", blackBox: true},
		"is a black box, and": {formula: example61, start: "0.1", minimiser: "0", growth: "1", blackBox: true},
	} {
		c.radius, c.tol, c.orders = "0.25", "1e-50", []int{2}
		run := c.judge(t).Runs[0]
		require.False(t, run.ReferenceProved, why)
		require.Contains(t, run.Unproved, why)
	}

	// This one is within the last radius, of 1e-31, but would spoil the last error.
	run := trial{formula: "abs(x-1/3)+x^2", start: "0.3", minimiser: "1/3+1e-33", growth: "1", radius: "0.25", tol: "1e-20", orders: []int{2}}.judge(t).Runs[0]
	require.Equal(t, "computed", run.Reference)
}

// At 1e-80 this run of order 2 is still within the radii of order 2.5.
func TestLookAheadExposesAHeadStart(t *testing.T) {
	run := trial{formula: "exp(x)-2*x", start: "0.5", growth: "1", radius: "0.25", tol: "1e-80", orders: []int{2}}.judge(t).Runs[0]
	last := run.Trace[len(run.Trace)-1]
	require.Negative(t, last.Error.Cmp(last.Radius))
	require.NotEmpty(t, run.LookAhead)
	require.Equal(t, verify.Refuted, run.Verdict)
	require.InDelta(t, 2, *run.Observed, 0.05)
}

func TestTunedClaimsCanBeRepeated(t *testing.T) {
	for _, c := range []struct{ formula, start, growth string }{
		{typedCB2, "2, 2", "2"}, {sharpKink, "10", "1"}, {"1e-200*" + typedCB2, "2, 2", "2"}, {"1e200*" + sharpKink, "10", "1"},
		{"cosh(1000*x-1)+x", "0.1", "2"}, {"(x-1/3)^4+(x-1/3)^6", "2", "4"},
	} {
		t.Run(c.formula, func(t *testing.T) {
			typed := trial{formula: c.formula, start: c.start, tol: "1e-100"}
			report := typed.judge(t)
			requireConfirmed(t, report)
			require.True(t, report.Tuned)
			require.Equal(t, c.growth, report.Claim.Method.Growth.String())

			f, _ := typed.claim(t)
			again, err := verify.Orders(t.Context(), f, report.Claim)
			require.NoError(t, err)
			require.False(t, again.Tuned)
			require.Equal(t, report.Runs[0].OracleCalls, again.Runs[0].OracleCalls)
			requireConfirmed(t, again)
		})
	}
}

func TestBadClaims(t *testing.T) {
	for want, c := range map[string]trial{
		"must exceed the growth order": {growth: "2", orders: []int{1, 2}},
		"must be positive":             {tol: "0"},
		"at least 1":                   {orders: []int{0}},
		"minimiser has 2 entries":      {minimiser: "1, 2"},
		"at the start":                 {formula: "log(x-5)"},
	} {
		if c.start = "1"; c.formula == "" {
			c.formula = "x^2"
		}
		f, claim := c.claim(t)
		_, err := verify.Orders(t.Context(), f, claim)
		require.ErrorContains(t, err, want)
	}
}

func TestCancelledClaimsAreInconclusive(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, radius := range []string{"0.25", ""} {
		f, claim := trial{formula: sharpKink, start: "0.4", growth: "1", radius: radius}.claim(t)
		report, err := verify.Orders(ctx, f, claim)
		require.NoError(t, err)
		require.Equal(t, verify.Inconclusive, report.Verdict)
	}
}

func TestAnInterruptionAtAnyStageIsGivenAsTheReason(t *testing.T) {
	run := func(stopAt int64) (*verify.Report, int64) {
		ctx, f, calls := interrupting(t, stopAt, (*tensor.Model).Cosh)
		settings := solvers.Settings{Start: expr.MustVector("0.5"), Tol: expr.MustNumber("1e-60")}
		report, err := verify.Orders(ctx, f, verify.Claim{Settings: settings, Orders: []int{3}})
		require.NoError(t, err)
		return report, calls.Load()
	}
	whole, calls := run(0)
	require.Equal(t, verify.Confirmed, whole.Verdict)
	for stopAt := int64(1); stopAt <= calls; stopAt++ {
		if report, _ := run(stopAt); report.Verdict != verify.Confirmed {
			require.Contains(t, report.Runs[0].Reason, "interrupted", stopAt)
		}
	}
}

func ExampleOrders() {
	f, _ := expr.Parse("sqrt(abs(x)+1/4)-1/2", 1)
	report, _ := verify.Orders(context.Background(), f, verify.Claim{
		Settings: solvers.Settings{Start: expr.MustVector("0.1")},
		Method:   local.Method{Growth: expr.MustNumber("1"), Radius: expr.MustNumber("0.5")},
		Orders:   []int{2, 4},
	})
	for _, run := range report.Runs {
		fmt.Printf("q = %d: claimed %.1f, observed %.1f, %s\n", run.Order, run.Claimed, *run.Observed, run.Verdict)
	}
	// Output:
	// q = 2: claimed 2.5, observed 2.5, confirmed
	// q = 4: claimed 4.5, observed 4.5, confirmed
}
