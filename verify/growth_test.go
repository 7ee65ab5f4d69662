package verify_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/verify"
)

func TestGrowthIsFoundWithItsBasis(t *testing.T) {
	for _, c := range []struct {
		formula, start, growth string
		basis                  verify.Basis
	}{
		{"max(sin(x),sin(x)^2)", "0.5", "2", verify.Proved},
		{"max(1-x,exp(x)-x)", "1", "2", verify.Proved},
		{"max(sin(x1)+x2^2,x1^2+x2^2,x2+x1^2)", "0.3,0.2", "2", verify.Proved},
		{sharpKink, "3", "1", verify.Proved},
		{"min(abs(sin(x1))+2*abs(x2), 2*abs(x1)+abs(sinh(x2)))", "0.3,0.2", "1", verify.Proved},
		{"hypot(sin(x1),exp(x2)-2)+x1/3", "1,2", "1", verify.Proved},
		{"abs(sin(x1))+abs(x2)+max(x1+x2,0)^2", "0.3,0.2", "1", verify.Measured}, // the last tie has no multiplier
	} {
		for _, blackBox := range []bool{false, true} {
			t.Run(fmt.Sprint(c.formula, blackBox), func(t *testing.T) {
				report := trial{formula: c.formula, start: c.start, tol: "1e-50", orders: []int{2, 3}, blackBox: blackBox}.judge(t)
				require.Equal(t, c.growth, report.Claim.Method.Growth.String())
				requireConfirmed(t, report)
				requireQuotable(t, report)
				require.Equal(t, map[bool]verify.Basis{false: c.basis, true: verify.Measured}[blackBox], report.Runs[0].Growth)
			})
		}
	}
}

// nearTie looks sharp from farther than 1e-60, but between its two kinks it is 1e-60 + x² − x³/6.
const nearTie = "abs(sin(x))+abs(x-1e-60)+x^2"

func TestGrowthIsThatNextToTheMinimiser(t *testing.T) {
	report := trial{formula: nearTie, start: "1"}.judge(t)
	requireConfirmed(t, report)
	require.Equal(t, "2", report.Claim.Method.Growth.String())
	require.Equal(t, verify.Proved, report.Runs[0].Growth)
}

// At the minimiser the flat piece shows no rounding errors, and the precision once fell short of those of the steep one.
func TestASteepPieceBesideAFlatOne(t *testing.T) {
	const u, v = "(x1-0.7-7/60*(x2-0.5))", "(x2-0.5-(x1-0.7)/30)"
	requireConfirmed(t, trial{formula: "max(exp(" + u + "^2)-1+0.4*(exp(" + v + "^2)-1), " + u + ")", start: "0.4,0.3", orders: []int{2, 3}}.judge(t))
}

func TestOrderOneIsNeverConfirmedWithoutASlope(t *testing.T) {
	for _, c := range []trial{
		{formula: "max(sin(x),sin(x)^2)", start: "0.05"}, {formula: "max(x,x^2)", start: "0.05"}, {formula: "(x-1/3)^2", start: "0.3"},
		{formula: "max(1-x,exp(x)-x)", start: "0.05"}, {formula: "max(x,x^4)", start: "-0.05"},
		{formula: "abs(x1-x2)+max(x1+x2,(x1+x2)^2)", start: "0.05,0.02"}, {formula: nearTie, start: "0.05"},
	} {
		for _, c.blackBox = range []bool{false, true} {
			c.growth, c.radius, c.tol, c.orders = "1", "0.25", "1e-100", []int{1, 2, 3}
			for _, run := range c.judge(t).Runs {
				require.NotEqual(t, verify.Confirmed, run.Verdict, "%v at order %d", c, run.Order)
				require.Equal(t, verify.Assumed, run.Growth)
			}
		}
	}
}
