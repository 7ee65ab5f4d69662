package theorem_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/theorem"
)

const (
	p    bigmath.Prec = 256
	free              = expr.Free
)

func vector(text string) bigmath.Vector {
	if text == "" {
		return nil
	}
	return expr.Values(expr.MustVector(text), p)
}

func number(text string) *big.Float { return vector(text)[0] }

func in(multipliers, rho, mu string, branches ...int) theorem.Case {
	return theorem.Case{Branches: branches, Multipliers: vector(multipliers), Rho: number(rho), Mu: number(mu)}
}

type claim struct {
	formula, centre, halfWidth string
	cases                      []theorem.Case
}

func (c claim) parse(t *testing.T) (*expr.Formula, theorem.Witness) {
	t.Helper()
	w := theorem.Witness{Precision: 256, Centre: vector(c.centre), HalfWidth: number(c.halfWidth), Cases: c.cases}
	f, err := expr.Parse(c.formula, len(w.Centre))
	require.NoError(t, err)
	return f, w
}

func (c claim) check(t *testing.T) (theorem.Conclusion, error) {
	t.Helper()
	f, w := c.parse(t)
	return w.Check(t.Context(), f)
}

func cases(list ...theorem.Case) []theorem.Case { return list }

// Each witness meets every condition but one, and would be accepted without that one.
func TestEachConditionIsNeeded(t *testing.T) {
	const concave = "min(x1^2+x2^2, x1)"
	bowl := in("0, 0", "0", "1", 0)
	for name, c := range map[string]struct {
		claim
		want string
	}{
		"a box":                    {claim{"x^2", "0", "0", nil}, "not positive"},
		"no pole":                  {claim{"x^2-1e-6/(x-0.5)^2", "0", "1", nil}, "defined and continuous"},
		"no jump":                  {claim{"x^2+0^abs(x-0.5)", "0", "1", nil}, "may jump"},
		"a higher left end":        {claim{"x", "0", "1", nil}, "higher at both ends"},
		"a higher right end":       {claim{"-x", "0", "1", nil}, "higher at both ends"},
		"strictly higher ends":     {claim{"max(x,0)", "0", "1", nil}, "higher at both ends"},
		"ends in one variable":     {claim{"x1^2+x2", "0,0", "1", nil}, "at least one case"},
		"all branches":             {claim{concave, "0,0", "0.1", cases(bowl)}, "do not cover"},
		"no branch twice":          {claim{concave, "0,0", "0.1", cases(bowl, bowl)}, "overlap"},
		"only real branches":       {claim{concave, "0,0", "0.1", cases(bowl, in("0,0", "0", "1", 2))}, "and not 2"},
		"every case":               {claim{concave, "0,0", "0.1", cases(bowl, in("0,0", "0", "1", 1))}, "in case 2"},
		"smooth functions":         {claim{"x^2+x^(2^40)", "0", "0.5", cases(in("", "0", "1"))}, "smooth"},
		"no negative multiplier":   {claim{"exp(abs(x))-2*abs(x)+x^2", "0", "0.1", cases(in("-0.5,-0.5", "0", "0.5", free))}, "negative"},
		"a small rho":              {claim{"abs(x)-2*x^2", "0", "1", cases(in("0.5,0.5", "100", "1", free))}, "too large"},
		"u inside the ball":        {claim{"hypot(x1,x2)+1.1*x1", "0,0", "1e-3", cases(in("1,1.1,0", "1", "0.5", free))}, "too large"},
		"a small rho at a norm":    {claim{"hypot(x1,x2)-2*x1^2", "0,0", "1", cases(in("1,0,0", "100", "1", free))}, "too large"},
		"a positive mu":            {claim{"-x^2", "0", "1", cases(in("", "0", "-3"))}, "mu is not positive"},
		"no saddle":                {claim{"x1^2+3*x1*x2+x2^2", "0,0", "1", cases(in("", "0", "1e-9"))}, "Hessian"},
		"curvature in every x":     {claim{"x1^2+0*x2", "0,0", "1", cases(in("", "0", "1"))}, "Hessian"},
		"curvature in z":           {claim{"x^2-abs(x)*abs(2*x)", "0", "1", cases(in("0,0,0,0", "0", "1", free, free))}, "Hessian"},
		"curvature in a slope's z": {claim{"x^2-1e-9*abs(x)", "0", "1", cases(in("0,0", "0", "1", free))}, "Hessian"},
		"curvature of the s":       {claim{"abs(x1)+max(x2^2-x1, x1-3*x2^2)", "0,0", "1e-3", cases(in("0.5,0.5,0.5,0.5", "1", "1e-9", free, free))}, "Hessian"},
		"curvature all over":       {claim{"x^2-x^3", "0", "1", cases(in("", "0", "1"))}, "Hessian"},
		"mu below the curvature":   {claim{"(x-0.5)^2", "0", "1", cases(in("", "0", "100"))}, "Hessian"},
		"a radius inside":          {claim{"(x-3)^2+0*sqrt(2-x)", "0", "1", cases(in("", "0", "1"))}, "not less than"},
		"a branch for each tie":    {claim{"abs(x)", "0", "1", cases(in("0.5,0.5", "1", "0.1"))}, "0 branches"},
		"all multipliers":          {claim{"abs(x)", "0", "1", cases(in("1", "1", "0.1", free))}, "1 multipliers"},
	} {
		_, err := c.check(t)
		require.ErrorContains(t, err, c.want, name)
	}
}

// The centres are off the minimiser at 0, where f is 0. Each term of the radius or of the value is what one of them needs.
func TestTheConclusionHoldsAndIsNearlyTight(t *testing.T) {
	for name, c := range map[string]struct {
		claim
		radius, least float64
	}{
		"the gradient":            {claim{"x^2", "0.01", "1", cases(in("", "0", "1.999"))}, 0.0201, -1e-7},
		"the gap in the value":    {claim{"abs(x)+(x-0.01)^2-1e-4", "0.01", "1", cases(in("0.5,0.5", "1e-3", "9e-4", free))}, -1, 0},
		"the gap, with a stiff z": {claim{"exp(abs(x))-1+(x-0.01)^2-1e-4", "0.01", "0.5", cases(in("0.505,0.505", "1e-3", "0.99", free))}, 0.15, -2e-4},
		"the worst case":          {claim{"min(x^2, (x-0.02)^2+1e-5)", "0.02", "1", cases(in("0,0", "0", "1.999", 0), in("0,0", "0", "1.999", 1))}, 0.0401, -1e-6},
		"a norm":                  {claim{"hypot(x1,x2)+0.6*x1", "1e-6,0", "1e-2", cases(in("1,0.6,0", "10", "9", free))}, 7e-4, -1e-9},
		"the ends":                {claim{"abs(x)", "0.01", "0.1", nil}, 0.1001, 0},
	} {
		proved, err := c.check(t)
		if c.radius < 0 {
			require.ErrorContains(t, err, "not less than", name)
			continue
		}
		require.NoError(t, err, name)
		require.GreaterOrEqual(t, proved.Radius.Cmp(p.Norm(vector(c.centre))), 0, name)
		require.LessOrEqual(t, proved.Radius.Cmp(big.NewFloat(c.radius)), 0, "%s: %.3g", name, proved.Radius)
		require.True(t, proved.Value.Contains(new(big.Float)), "%s: %v", name, proved.Value)
		require.GreaterOrEqual(t, num.Lower(proved.Value).Cmp(big.NewFloat(c.least)), 0, "%s: %v", name, proved.Value)
	}
}

// The radius has to hold every point that is no higher than the centre, and not only the minimiser.
func TestTheRadiusIsThatOfTheTheorem(t *testing.T) {
	for want, c := range map[string]claim{
		"0.02":              {"x^2", "0.01", "1", cases(in("", "0", "1.999"))}, // f(−0.01) = f(0.01)
		"sqrt(2*0.01/0.99)": {"exp(abs(x))-1+(x-0.01)^2-1e-4", "0.01", "0.5", cases(in("0.505,0.505", "1e-3", "0.99", free))},
	} {
		proved, err := c.check(t)
		require.NoError(t, err)
		require.GreaterOrEqual(t, proved.Radius.Cmp(p.Mul(number(want), big.NewFloat(0.99))), 0, "%.4g", proved.Radius)
	}
}

func TestOnlyATrueSlopeIsProved(t *testing.T) {
	for _, c := range []struct {
		claim
		slope, want string
	}{
		{claim{"abs(x)", "1e-9", "0.1", cases(in("0.5,0.5", "1", "1", free))}, "0.7", ""},
		{claim{"hypot(x1,x2)+0.6*x1", "0,0", "0.1", cases(in("1,0.6,0", "1", "1", free))}, "0.19", ""},
		{claim{"abs(x)", "0", "0.1", cases(in("0.5,0.5", "1", "1", free))}, "2.1", "full rank"},
		{claim{"hypot(x1,x2)+0.9*x1", "0,0", "0.1", cases(in("1,0.9,0", "1", "1", free))}, "0.21", "full rank"},
		{claim{"max(x,x^2)", "0", "1e-9", cases(in("0,1", "1", "1", free))}, "1e-3", "full rank"},
		{claim{"max(x,x^2)", "0", "1e-9", cases(in("0.5,0.5", "1", "1", free))}, "1e-3", "do not balance"},
		{claim{"abs(x)-20*x^2", "0", "0.1", cases(in("0.5,0.5", "1", "1", free))}, "0.7", "do not balance"},
		{claim{"-abs(x)", "0", "0.1", cases(in("-0.5,-0.5", "1", "1", free))}, "0.7", "negative"},
		{claim{"abs(x-0.09)", "0", "0.1", cases(in("0.5,0.5", "1", "1", free))}, "0.7", "not less than"},
	} {
		f, w := c.parse(t)
		proved, err := w.Sharp(t.Context(), f, number(c.slope))
		if c.want != "" {
			require.ErrorContains(t, err, c.want, c.formula)
			continue
		}
		require.NoError(t, err, c.formula)
		require.GreaterOrEqual(t, proved.Radius.Cmp(p.Mul(big.NewFloat(2), p.Norm(w.Centre))), 0)
		require.Less(t, bigmath.Log10(proved.Radius), -7.0)
	}
}

func zeros(n int) string { return strings.Repeat("0,", n-1) + "0" }

// With the slope 1 in each of n variables, the two long gradients (∓1, …, ∓1, 1) add curvature only along the ones and
// along z. So the least eigenvalue is that of the squares across the ones, or with none of those there is no proof.
func TestLongGradientsGiveTheCurvatureThatTheyHaveAndNoMore(t *testing.T) {
	const n = 100
	for _, c := range []struct {
		smooth, mu string
		holds      bool
	}{
		{"sum(i=1..n,x[i]^2)", "1.99", true}, {"sum(i=1..n,x[i]^2)", "2.01", false},
		{"sum(i=2..n,x[i]^2)", "0.019", true}, {"sum(i=2..n,x[i]^2)", "0.021", false}, // 2/n: x₁ takes the others along
		{"sum(i=3..n,x[i]^2)", "1e-9", false}, {"sum(i=2..n,x[i]^2)-x1^2/50", "1e-9", false},
	} {
		_, err := claim{c.smooth + "+abs(sum(i=1..n,x[i]))", zeros(n), "1e-30", cases(in("0.5,0.5", "1e6", c.mu, free))}.check(t)
		require.Equal(t, c.holds, err == nil, "%s, mu = %s: %v", c.smooth, c.mu, err)
	}
}

// Plain interval elimination doubles its widths and more at each row of such a band.
func TestWidthsDoNotGrowAlongAChain(t *testing.T) {
	const formula = "sum(i=3..n, (x[i]+x[i-1]+x[i-2])^2) + sum(i=1..n, x[i]^2/100 + x[i]^3)"
	for mu, holds := range map[string]bool{"0.019": true, "0.021": false} {
		_, err := claim{formula, zeros(1000), "1e-12", cases(in("", "1", mu))}.check(t)
		require.Equal(t, holds, err == nil, mu)
	}
}
