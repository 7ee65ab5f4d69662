package prove_test

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
	"github.com/crease-opt/crease/verify/certificate"
	"github.com/crease-opt/crease/verify/prove"
)

func Example() {
	f, _ := expr.Parse("max(exp(x), 2-x)", 1)
	result, _ := prove.Minimiser(context.Background(), f, prove.Settings{Start: expr.MustVector("3"), Digits: 20})
	fmt.Println(result.Certificate.X, result.Certificate.Radius)

	claim := prove.Settings{Start: expr.MustVector("0.4428544")}
	result, _ = prove.Near(context.Background(), f, claim, expr.MustNumber("1e-9"))
	fmt.Println(result.Reason)
	// Output:
	// [0.442854401002388583141] 3.30e-22
	// the nearest local minimiser found is 1.00239e-9 away, which is more than 1e-9
}

const p bigmath.Prec = 4000

func values(texts ...string) bigmath.Vector {
	return expr.Values(expr.MustVector(strings.Join(texts, ",")), p)
}

func parse(t *testing.T, formula, start string) (*expr.Formula, prove.Settings) {
	t.Helper()
	s := prove.Settings{Start: expr.MustVector(start), Digits: 40}
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err, formula)
	return f, s
}

func minimiser(t *testing.T, formula, start string) *prove.Result {
	t.Helper()
	f, s := parse(t, formula, start)
	result, err := prove.Minimiser(t.Context(), f, s)
	require.NoError(t, err, formula)
	return result
}

func near(t *testing.T, formula, at, within string) *prove.Result {
	t.Helper()
	f, s := parse(t, formula, at)
	s.MaxCalls = 2000
	result, err := prove.Near(t.Context(), f, s, expr.MustNumber(within))
	require.NoError(t, err, formula)
	return result
}

// requireHolds compares a certificate of 40 digits with the true minimiser and value, and checks it again from its text.
func requireHolds(t *testing.T, result *prove.Result, formula, x, f string) {
	t.Helper()
	c := result.Certificate
	require.NotNil(t, c, "%s: %s", formula, result.Reason)
	radius, want := values(c.Radius)[0], values(x)
	require.LessOrEqual(t, p.Norm(p.SubVec(values(c.X...), want)).Cmp(radius), 0, formula)
	require.Less(t, bigmath.Log10(radius), -40.0, formula)
	for i, a := range want {
		require.Equal(t, a.Sign() == 0, c.X[i] == "0", formula)
		require.True(t, a.Sign() == 0 || bigmath.Log10(radius) < bigmath.Log10(a)-40, formula)
	}
	bounds := values(c.FLower, f, c.FUpper)
	require.True(t, bounds[0].Cmp(bounds[1]) <= 0 && bounds[1].Cmp(bounds[2]) <= 0, "%s: %s, %s", formula, c.FLower, c.FUpper)
	size := bounds[1]
	if size.Sign() == 0 {
		size = bigmath.Int(1)
	}
	require.Less(t, bigmath.Log10(p.Sub(bounds[2], bounds[0]))-bigmath.Log10(size), -40.0, formula)

	data, err := c.Encode()
	require.NoError(t, err)
	read, err := certificate.Parse(data)
	require.NoError(t, err)
	require.NoError(t, read.Check(t.Context()), formula)
}

func TestEachKindOfMinimiserIsProved(t *testing.T) {
	for name, c := range map[string][4]string{
		"smooth":                   {"100*(x2-x1^2)^2+(x1-1/3)^2", "-1,1", "1/3,1/9", "0"},
		"a kink":                   {"max(-x1-x2,-x1-x2+x1^2+x2^2-1)", "0,0", "sqrt(0.5),sqrt(0.5)", "-sqrt(2)"},
		"nested":                   {"abs(abs(x1-pi)+abs(x2-x1))+max(abs(x2-pi),x1-pi)", "0,0", "pi,pi", "0"},
		"more ties than unknowns":  {"sum(i=1..2,max(x[i]^4+x[i+1]^2,(2-x[i])^2+(2-x[i+1])^2,2*exp(x[i+1]-x[i])))", "2,2,2", "1,1,1", "4"},
		"curvature off the centre": {"abs(x1+x2^2)+abs(-x1+x2^2)+abs(x3+x4^2)+abs(-x3+x4^2+x2*x4/4)", "1,1,1,1", "0,0,0,0", "0"},
		"no slope at all":          {"max(i=1..4,(x[i]-i/7)^2)", "1,2,3,4", "1/7,2/7,3/7,4/7", "0"},
		"a zero multiplier":        {"max(sin(x1),sin(x1)^2)+(x2-0.1)^2", "0.5,1", "0,0.1", "0"},
		"ties that are not felt":   {"max(x1-0.1,0)^2+min(x1-0.1,0)^2+x2^2", "1,1", "0.1,0", "0"},
		"a norm":                   {"hypot(x1-0.1,2*x2)+0.9*x1+0.6*x2", "1,1", "0.1,0", "0.09"},
		"dependent norms":          {"hypot(x1,x2)+hypot(x1,x2,x3)+1.3*x1+1.3*x2+0.2*x3", "1,1,1", "0,0,0", "0"},
		"roots and powers":         {"sqrt(abs(x1-1/3))+abs(x2-1/7)^1.5", "1,1", "1/3,1/7", "0"},
		"a concave kink":           {"2*abs(x1)-abs(x1+x2)/2+abs(x2)", "1,1", "0,0", "0"},
		"a minimum of two bowls":   {"min(x1^2+2*x2^2, 2*x1^2+x2^2)+1", "1,1", "0,0", "1"},
		"Nesterov's function":      {"abs(x1-1)/4+sum(i=1..5,abs(x[i+1]-2*abs(x[i])+1))", "-1,1,1,1,1,1", "1,1,1,1,1,1", "0"},
		"growth 20":                {"(x-1/3)^20+1", "2", "1/3", "1"},
		"growth 1/2":               {"sqrt(abs(x-1/3))-1", "1", "1/3", "-1"},
		"growth 3, one-sided":      {"max(x-0.1,0)^3+max(0.1-x,0)^5", "1", "0.1", "0"},
		"cancellation":             {"((1e600+x)-1e600-1/3)^2+x^2", "1", "1/6", "1/18"},
		"cancellation in a domain": {"log((1e600+x)-1e600)^2", "2", "1", "0"},
		"tiny numbers":             {"(x1-1e-300)^2+abs(x2-1)+1e-500", "1,1", "1e-300,1", "1e-500"},
		"a tiny and flat one":      {"(x-1e-300)^4", "1", "1e-300", "0"},
		"a near tie":               {"abs(x1)+abs(x1-1e-140)+abs(x1-3e-140)+x2^2", "1,1", "1e-140,0", "3e-140"},
		"huge numbers":             {"max(1e400*(x1-1e50),1e400*(1e50-x1))+1e400*(x2^2+1)", "1,1", "1e50,0", "1e400"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			requireHolds(t, minimiser(t, c[0], c[1]), c[0], c[2], c[3])
		})
	}
}

func TestWhatIsNotProvedSaysWhy(t *testing.T) {
	for _, c := range [][3]string{
		{"x1^4+x2^4", "1,1", "grow at least quadratically"},
		{"(x1-x2)^2", "1,2", "not isolated"},
		{"abs(x-1)+abs(x-1.001)", "3", "not isolated"},
		{"min(x1^2+x2^2,5*abs(x2)-x1)", "-1,1", "ended as unbounded"},
	} {
		result := minimiser(t, c[0], c[1])
		require.Nil(t, result.Certificate, c[0])
		require.Contains(t, result.Reason, c[2])
	}
	f, s := parse(t, "x^2", "1")
	result, err := prove.Minimiser(t.Context(), struct{ solvers.Oracle }{f}, s)
	require.NoError(t, err)
	require.Contains(t, result.Reason, "black box")

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	result, err = prove.Minimiser(cancelled, f, s)
	require.NoError(t, err)
	require.Contains(t, result.Reason, "interrupted")

	_, err = prove.Near(t.Context(), f, s, expr.Number{})
	require.ErrorContains(t, err, "must be positive")
	_, err = prove.Minimiser(t.Context(), f, prove.Settings{})
	require.ErrorContains(t, err, "no start")
}

// A plant is a point, with linear forms in the offset from it that are independent.
type plant struct {
	*rand.Rand
	at    string
	forms []string
}

func newPlant(seed int) plant {
	r := rand.New(rand.NewPCG(uint64(seed), 12))
	n := 2 + r.IntN(3)
	at, forms := make([]string, n), make([]string, n)
	for i := range at {
		at[i] = fmt.Sprintf("%d/7", r.IntN(15)-7)
		forms[i] = fmt.Sprintf("(x%d-(%s)", i+1, at[i])
		for j := range i {
			forms[i] += fmt.Sprintf("+%d/3*(x%d-(%s))", r.IntN(7)-3, j+1, at[j])
		}
		forms[i] += ")"
	}
	return plant{r, strings.Join(at, ","), forms}
}

// sum applies one of the shapes to each form u from the given one on, with v the form before it.
func (g plant) sum(from int, shapes ...string) string {
	terms := []string{"1/3"}
	for i := from; i < len(g.forms); i++ {
		before := g.forms[(i+len(g.forms)-1)%len(g.forms)]
		terms = append(terms, strings.NewReplacer("U", g.forms[i], "V", before).Replace(shapes[g.IntN(len(shapes))]))
	}
	return strings.Join(terms, "+")
}

// Each of these is 0 at U = V = 0, and grows at least as U²/4 does, less any share of V² nearby.
var rising = []string{
	"U^2", "(cosh(U)-1+U^3/9)", "abs(sin(U))", "max(exp(U)-1,-2*U)", "max(U,U^2)", "(2*abs(U)-abs(U+U^2/9))",
	"abs(abs(U)+U/2)", "min(abs(U),3*U^2)", "(hypot(U,V)+U/2)", "(abs(U)+abs(U+V)+abs(U-V))", "(max(U,0)^2+max(-U,0))",
}

func TestPlantedMinimisersAreInsideTheRadius(t *testing.T) {
	for seed := range 40 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			g := newPlant(seed)
			formula, off := g.sum(0, rising...), strings.ReplaceAll(g.at, ",", "+0.03,")+"-0.04"
			requireHolds(t, minimiser(t, formula, off), formula, g.at, "1/3")

			// The point is 5e-9 from the minimiser.
			at := strings.Replace(g.at, ",", "+3e-9,", 1) + "-4e-9"
			require.Contains(t, near(t, formula, at, "5e-9*(1-1e-20)").Reason, "which is more than", formula)
			c := near(t, formula, at, "5e-9*(1+1e-20)").Certificate
			require.NotNil(t, c, formula)
			require.LessOrEqual(t, p.Norm(p.SubVec(values(c.X...), values(g.at))).Cmp(values(c.Radius)[0]), 0, formula)
			require.LessOrEqual(t, values(c.Radius)[0].Cmp(values("5e-9*(1+1e-20)")[0]), 0, formula)
		})
	}
}

// The first form U has a way down, from some within a narrow cone only. Every minimiser is over 1e-3 away.
func TestPlantedWaysDownAreNeverProved(t *testing.T) {
	falling := []string{
		"-U^2", "U^3", "-U^4", "-abs(U)", "min(U^2,U)", "(abs(U)-1.01*abs(U+U^2))", "min(U^2+V^2,50*abs(V)-U)",
		"min(U^2+V^2,50*abs(V)-U^2)", "min(U^2+V^2,50*abs(V-U^2)+U^3)", "(V-U^2)*(V-2*U^2)", "(hypot(U,V)+1.01*U)",
		"min(U^2+V^2,abs(V)-1e-60*U)", "(U^2+V^2-3*abs(U)*abs(V))",
	}
	for seed := range 2 * len(falling) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			g := newPlant(seed)
			shape := falling[seed%len(falling)]
			if !strings.Contains(shape, "V") {
				shape += "+V^2"
			}
			formula := strings.NewReplacer("U", g.forms[0], "V", g.forms[1]).Replace(shape) + "+" + g.sum(2, rising[:8]...)
			f, s := parse(t, formula, g.at)
			checked, err := auto.Check(t.Context(), f, solvers.Settings{Start: s.Start})
			require.NoError(t, err)
			require.Equal(t, solvers.Stalled, checked.Status, formula)
			require.Contains(t, checked.Message, "still falls", formula)
			s.MaxCalls = 20
			result, err := prove.Near(t.Context(), f, s, expr.MustNumber("1e-3"))
			require.NoError(t, err)
			require.Nil(t, result.Certificate, formula)
		})
	}
}

func TestACertificateCarriesItsDefinitionsInOrder(t *testing.T) {
	var defs expr.Definitions
	for _, d := range []certificate.Definition{
		{Name: "z", Constant: "e"}, {Name: "e", Constant: "1/3"}, {Name: "t", Vector: []string{"e", "z", "5"}},
		{Name: "a", Constant: "2*e"}, {Name: "M", Matrix: [][]string{{"t[2]", "a"}}},
	} {
		require.NoError(t, d.AddTo(&defs))
	}
	const formula = "sum(i=1..3, abs(x-t[i]))+M[1,2]"
	f, err := expr.ParseWith(formula, 1, defs)
	require.NoError(t, err)
	s := prove.Settings{Start: expr.MustVector("0"), Digits: 40, Definitions: defs}
	result, err := prove.Minimiser(t.Context(), f, s)
	require.NoError(t, err)
	requireHolds(t, result, formula, "exp(1)", "5+1/3")

	s.Definitions = expr.Definitions{}
	_, err = prove.Minimiser(t.Context(), f, s)
	require.ErrorContains(t, err, "do not describe the formula")
}

// faulty stands for a kernel that gets a late digit of every value wrong.
type faulty struct{ *expr.Formula }

func (f faulty) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	model, err := f.Formula.Taylor(x, order, p)
	if err != nil {
		return nil, err
	}
	return model.AddConst(big.NewFloat(1e-60)), nil
}

func TestASecondOpinionFindsAFaultyKernel(t *testing.T) {
	f, s := parse(t, "max(exp(x), 2-x)", "3")
	require.True(t, minimiser(t, f.String(), "3").SecondOpinion)
	require.False(t, minimiser(t, "abs(sin(x))", "3").SecondOpinion, "math/big has no sine")
	_, err := prove.Minimiser(t.Context(), faulty{f}, s)
	require.ErrorIs(t, err, prove.ErrDisagreement)
	_, err = verify.Golden(t.Context(), faulty{f}, verify.GoldenSettings{Start: s.Start})
	require.ErrorIs(t, err, prove.ErrDisagreement)
}
