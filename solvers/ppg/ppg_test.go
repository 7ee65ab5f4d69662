package ppg

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const prec bigmath.Prec = 512

var subproblems = []Subproblem{PPG{}, SPG{}}

func vector(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), prec) }

func logDistance(x, y bigmath.Vector) float64 { return bigmath.Log10(prec.Norm(prec.SubVec(x, y))) }

func term(t require.TestingT, text string) Term {
	h, err := ParseTerm(text, expr.Definitions{})
	require.NoError(t, err)
	return h
}

func problem(t *testing.T, formula, start string) (solvers.Oracle, solvers.Settings) {
	t.Helper()
	s := solvers.Settings{Start: expr.MustVector(start), Tol: expr.MustNumber("1e-40")}
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	return f, s
}

// TestProxMeetsItsVariationalInequality: y = Prox(x) exactly when t·h(z) ≥ t·h(y) + (x − y)·(z − y) for all z.
func TestProxMeetsItsVariationalInequality(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := term(t, rapid.SampledFrom([]string{"l1", "l1(0)", "l2(1/3)", "linf(2.5)", "nonneg", "box([-1,-inf,0.1], 2)"}).Draw(t, "h"))
		point := func(name string) (x bigmath.Vector) {
			for _, a := range rapid.SliceOfN(rapid.IntRange(-40, 40), 3, 3).Draw(t, name) {
				x = append(x, bigmath.Ldexp(bigmath.Int(a), -3))
			}
			return x
		}
		x, step := point("x"), bigmath.Pow2(rapid.IntRange(-3, 3).Draw(t, "log t"))
		y := h.Prox(x, step, prec)
		z := intoDomain(h, prec.AddScaled(y, bigmath.Pow2(rapid.IntRange(-20, 1).Draw(t, "log distance")), point("direction")), prec)
		atY, finite := h.Value(y, prec)
		require.True(t, finite)
		atZ, _ := h.Value(z, prec)
		slack := prec.SubDot(prec.Mul(step, prec.Sub(atZ, atY)), prec.SubVec(x, y), prec.SubVec(z, y))
		require.Positive(t, slack.Cmp(bigmath.Neg(bigmath.Pow2(-480))))
	})
}

// lasso returns ‖A·(x − x*)‖²/2 − v·x, for a v in the relative interior of ∂‖·‖₁ at the sparse x*.
func lasso(rows, n int, seed uint64) (formula, minimiser string) {
	random := rand.New(rand.NewPCG(seed, 0))
	var star, terms []string
	for j := range n {
		entry, slope := "0", fmt.Sprintf("%d/10", random.IntN(17)-8)
		if j%4 == 0 {
			slope = []string{"1", "-1"}[random.IntN(2)]
			entry = fmt.Sprintf("%s*%d/7", slope, 1+random.IntN(20))
		}
		star, terms = append(star, entry), append(terms, fmt.Sprintf("(%s)*(-x%d)", slope, j+1))
	}
	for range rows {
		var row []string
		for j := range n {
			row = append(row, fmt.Sprintf("(%d)*(x%d-(%s))", random.IntN(19)-9, j+1, star[j]))
		}
		terms = append(terms, "("+strings.Join(row, "+")+")^2/20")
	}
	return strings.Join(terms, "+"), strings.Join(star, ",")
}

func TestLassosHaveExactZeros(t *testing.T) {
	for seed, rows := range []int{16, 12, 8, 7} { // with 7 rows the Hessian is singular
		formula, minimiser := lasso(rows, 8, uint64(seed))
		f, s := problem(t, formula, "1,1,1,1,1,1,1,1")
		for _, m := range []Method{{H: L1{}}, {H: L1{}, Subproblem: SPG{}}, {H: L1{}, SR1: true}, {H: L1{}, Subproblem: PPG{Regrow: true}}} {
			result, err := m.Minimise(t.Context(), f, s)
			require.NoError(t, err)
			require.Equal(t, solvers.Converged, result.Status, result.Message)
			require.Less(t, logDistance(result.X, vector(minimiser)), -40.0)
			for j, want := range vector(minimiser) {
				require.Equal(t, want.Sign(), result.X[j].Sign())
			}
		}
	}
}

// squareNorm is a user's term, ‖x‖²/2.
type squareNorm struct{}

func (squareNorm) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, bool) {
	return bigmath.Ldexp(p.Dot(x, x), -1), true
}

func (squareNorm) Prox(x bigmath.Vector, t *big.Float, p bigmath.Prec) bigmath.Vector {
	return p.Scale(p.Quo(bigmath.Int(1), p.Add(bigmath.Int(1), t)), x)
}

func TestEveryTermGivesItsClosedForm(t *testing.T) {
	const bowl = "((x1-3)^2+(x2+4)^2)/2"
	for name, c := range map[string]struct {
		h                                Term
		formula, start, minimiser, value string
	}{
		"l2":                    {term(t, "l2(2)"), bowl, "0,0", "9/5,-12/5", "8"},
		"l2 at its kink":        {term(t, "l2(6)"), bowl, "1,1", "0,0", "25/2"},
		"linf":                  {term(t, "linf(2)"), bowl, "0,0", "5/2,-5/2", "25/4"},
		"a user's term":         {squareNorm{}, bowl, "0,0", "3/2,-2", "25/4"},
		"a start outside":       {term(t, "box(-1/3, [5, inf])"), bowl, "9,-9", "3,-1/3", "121/18"},
		"f undefined outside":   {term(t, "box(1/10, 5)"), "x1*log(x1)+log(x2)", "-1,-1", "exp(-1),1/10", "-exp(-1)-log(10)"},
		"concave on a box":      {term(t, "box(0, 1)"), "-x1^2+(x2-1/2)^2", "0,0", "1,1/2", "-1"},
		"a saddle on the edge":  {NonNegative(), "x1^4-2*x1^2+x2", "0,1", "1,0", "-1"},
		"a zero multiplier":     {NonNegative(), "x1^2+(x2-1)^2+x1*(x2-1)", "2,2", "0,1", "0"},
		"a concave f at a zero": {L1{}, "-x1^2+(x2-2)^2", "0.1,0", "0,3/2", "7/4"},
	} {
		for _, subproblem := range subproblems {
			f, s := problem(t, c.formula, c.start)
			result, err := Method{H: c.h, Subproblem: subproblem}.Minimise(t.Context(), f, s)
			require.NoError(t, err, name)
			require.Equal(t, solvers.Converged, result.Status, "%s: %s", name, result.Message)
			require.LessOrEqual(t, logDistance(result.X, vector(c.minimiser)), bigmath.Log10(result.ErrorBound), name)
			require.LessOrEqual(t, logDistance(bigmath.Vector{result.F}, vector(c.value)), bigmath.Log10(result.ValueBound), name)
		}
	}
}

func TestStationaryPointsThatAreNoMinimisersFailTheCheck(t *testing.T) {
	for _, c := range []struct{ formula, h, at string }{
		{"-x^2", "nonneg", "0"}, {"-x^3", "nonneg", "0"}, {"x^3", "box(-1,1)", "0"}, {"x^3", "box(-1,1)", "1e-200"},
		{"(x-1)^3-x", "l1", "1"}, {"-x-x^2", "l1", "0"}, {"-x1*x2", "nonneg", "0,0"}, {"-x1-x1^2+x2^2", "l2", "0,0"},
		{"-(x1+x2)/2-(x1+x2)^2", "linf", "0,0"}, {"(x-1)^4", "nonneg", "1+1e-20"},
	} {
		f, s := problem(t, c.formula, c.at)
		r, err := run.New(t.Context(), f, s)
		require.NoError(t, err)
		finding, err := checker{r, f, term(t, c.h)}.check(driver.Ask(vector(c.at), r.Tol, nil))
		require.NoError(t, err, c)
		require.False(t, finding.Converged, c)
	}
}

func TestMinimisersOnAFaceAreNotIsolated(t *testing.T) {
	f, s := problem(t, "x1+0*x2", "0.5,0.5")
	result, err := Method{H: term(t, "box(0,1)")}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status, result.Message)
	require.True(t, result.NotIsolated)
}

func TestTheFirstStepsAreThePapers(t *testing.T) {
	// For 3x²/2 + |x| from 10, γ₀ = 2/9 and each inner step is u → u/3 − 2/9: 28/9, then 22/27.
	f, s := problem(t, "3*x^2/2", "10")
	s.MaxSteps = 2
	for _, c := range []struct{ radius, next, nextRadius string }{{"100", "22/27", "100"}, {"4", "6", "8"}} {
		result, err := Method{H: L1{}, Subproblem: PPG{Iterations: 2}, Radius: expr.MustNumber(c.radius)}.Minimise(t.Context(), f, s)
		require.NoError(t, err)
		first, second := result.Trace[0], result.Trace[1]
		require.Less(t, logDistance(vector("160,29"), bigmath.Vector{first.F, first.Measure}), -100.0)
		require.Less(t, logDistance(vector(c.next+","+c.nextRadius), bigmath.Vector{second.X[0], second.Radius}), -100.0)
	}
}

func TestAKinkInFIsNamed(t *testing.T) {
	f, s := problem(t, "max(x1^2+x2^4,(2-x1)^2+(2-x2)^2,2*exp(x2-x1))", "1,-0.1")
	for _, s.Precision = range []bigmath.Prec{0, 53} {
		result, err := Method{}.Minimise(t.Context(), f, s)
		require.NoError(t, err)
		require.Equal(t, solvers.Stalled, result.Status)
		require.Contains(t, result.Message, "not smooth")
	}
}

func TestTheRadiusRule(t *testing.T) {
	for _, c := range []string{ // radius, ratio, length, next radius
		"4, 0.75, 4, 8", "4, 0.9, 3.99997, 8", "4, 0.9, 3.9999, 4", "4, 0.7, 4, 4", "4, 0.25, 4, 4", "4, 0.24, 1, 2", "8e9, 1, 8e9, 1e10",
	} {
		v := vector(c)
		require.Zero(t, nextRadius(v[0], vector("1e10")[0], v[1], v[2]).Cmp(v[3]), c)
	}
}

func TestBadTermsAreErrors(t *testing.T) {
	f, s := problem(t, "x1^2+x2^2", "1,1")
	for text, message := range map[string]string{
		"l3(1)": "unknown term", "l1(-1)": "not convex", "l1(1,2)": "one weight", "l1(1": "closing bracket", "l1(x)": "the weight of l1",
		"l1(1)+l2(1)": "one term", "nonneg(1)": "no arguments", "box(1)": "a lower and an upper", "box([],1)": "expected a list",
		"box(inf,1)": "leaves no value", "box(2,1)": "above the upper", "box([0,0,0],1)": "3 lower bounds", "box([0,],1)": "is empty", "l1(1,)": "one weight",
	} {
		h, err := ParseTerm(text, expr.Definitions{})
		if err == nil {
			_, err = Method{H: h}.Minimise(t.Context(), f, s)
		}
		require.ErrorContains(t, err, message, text)
	}
	for _, h := range []Term{NonNegative(), squareNorm{}} {
		_, err := Sum(f, h)
		require.Error(t, err)
	}
}

func FuzzParseTerm(f *testing.F) {
	for _, text := range []string{"l1(0.5)", "box([0,-inf],[1,2])", "nonneg", "linf(max(1,2))", "box([,],)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		h, err := ParseTerm(text, expr.Definitions{})
		if err == nil && h.(builtin).check(2) == nil {
			require.NoError(t, checkProx(h, vector("1,-2"), prec))
		}
	})
}
