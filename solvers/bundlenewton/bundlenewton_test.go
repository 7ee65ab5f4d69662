package bundlenewton

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/proximity"
)

const prec bigmath.Prec = 896

func vector(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), prec) }

func logDistance(x, y bigmath.Vector) float64 { return bigmath.Log10(prec.Norm(prec.SubVec(x, y))) }

func formula(t *testing.T, text string, n int) *expr.Formula {
	t.Helper()
	f, err := expr.Parse(text, n)
	require.NoError(t, err)
	return f
}

// fromBundle runs the paper's algorithm from the given points.
func fromBundle(t *testing.T, m Method, text string, points ...string) *solvers.Result {
	t.Helper()
	for _, point := range points {
		m.Bundle = append(m.Bundle, expr.MustVector(point))
	}
	result, err := m.Minimise(t.Context(), formula(t, text, len(m.Bundle[0])), solvers.Settings{Start: m.Bundle[0]})
	require.NoError(t, err)
	return result
}

func TestOnePointIsNewtonsMethod(t *testing.T) {
	result := fromBundle(t, Method{}, "x^3/3-2*x", "1")
	require.Equal(t, solvers.Converged, result.Status)
	for j, want := range vector("3/2, 17/12, 577/408, 665857/470832") {
		require.Less(t, logDistance(bigmath.Vector{want}, result.Trace[j].X), -200.0)
	}
}

// TestAStepSolvesTheFullSystem builds the paper's (8.3) in the unknowns x, μ and t.
func TestAStepSolvesTheFullSystem(t *testing.T) {
	const text = "max(exp(x1)+x2^2+x3^4+x3^2, (x1-1)^2+x2*x3+3*x2^2+x3^2)"
	points := []string{"0.1,0.2,-0.1", "-0.2,0.1,0.3"}
	var slopes []bigmath.Vector
	var hessians []bigmath.Matrix
	system, right := symmetric.Scalar(6, bigmath.Int(0)), bigmath.Zeros(6)
	for s, point := range points {
		model, err := formula(t, text, 3).Taylor(vector(point), 2, prec)
		require.NoError(t, err)
		slopes, hessians = append(slopes, model.Gradient()), append(hessians, model.Hessian())
		for i, g := range slopes[s] {
			system[i][3+s], system[3+s][i] = g, g
		}
		system[3+s][5], system[5][3+s] = bigmath.Int(-1), bigmath.Int(1)
		right[3+s] = bigmath.Neg(prec.SubDot(model.Value(), slopes[s], vector(point)))
	}
	apart := prec.SubVec(slopes[1], slopes[0])
	first := prec.Quo(prec.Dot(slopes[1], apart), prec.Dot(apart, apart))
	weights := bigmath.Vector{first, prec.Sub(bigmath.Int(1), first)}
	for i, row := range symmetric.Combine(weights, hessians, prec) {
		copy(system[i], row)
	}
	copy(right, prec.Combine(weights, []bigmath.Vector{prec.MulVec(hessians[0], vector(points[0])), prec.MulVec(hessians[1], vector(points[1]))}))
	right[5] = bigmath.Int(1)
	want, err := linalg.Solve(system, right, prec)
	require.NoError(t, err)

	result := fromBundle(t, Method{}, text, points...)
	require.Less(t, logDistance(want[:3], result.Trace[0].X), -200.0)
	require.Equal(t, solvers.Converged, result.Status)
}

func TestEveryVariantSolvesANonconvexMaximum(t *testing.T) {
	const crescent = "max(x1^2+(x2-1)^2+x2-1, x2+1-x1^2-(x2-1)^2)"
	solve := func(m Method) *solvers.Result { return fromBundle(t, m, crescent, "0.02,-0.01", "-0.01,0.02") }
	given, part := solve(Method{Eta: expr.MustNumber("4")}), solve(Method{Eta: expr.MustNumber("0"), Smooth: formula(t, "-2*(x1^2+x2^2)", 2)})
	for name, result := range map[string]*solvers.Result{"7.1": given, "6.2": part, "dynamic η": solve(Method{})} {
		require.Equal(t, solvers.Converged, result.Status, name)
		require.Less(t, logDistance(result.X, vector("0,0")), -100.0, name)
		require.Less(t, len(result.Trace), 20, name)
	}
	for j := range 6 { // Algorithm 7.1 is Algorithm 6.2 with r = −η/2·‖x‖²
		require.Less(t, logDistance(given.Trace[j].X, part.Trace[j].X), -200.0)
	}
}

func TestThePapersStoppingTests(t *testing.T) {
	for want, result := range map[failure]*solvers.Result{
		dependent: fromBundle(t, Method{}, "abs(x1)+0*x2", "1,0", "2,1"),
		unbounded: fromBundle(t, Method{}, "abs(x1)-x2^2", "0.1,0.1", "-0.1,0.1"),
		undefined: fromBundle(t, Method{}, "x-log(x)", "3"),
	} {
		require.Equal(t, solvers.Stalled, result.Status)
		require.Equal(t, string(want), result.Message)
	}
	// The columns (1, 1) and (−1, 1) have the singular values √2.
	require.Equal(t, string(dependent), fromBundle(t, Method{Independence: expr.MustNumber("1.42")}, "abs(x)", "1", "-2").Message)
	require.Equal(t, solvers.Converged, fromBundle(t, Method{Independence: expr.MustNumber("1.41")}, "abs(x)", "1", "-2").Status)
	// "Nearly optimal" at a loose ε̄ is not yet converged.
	loose := fromBundle(t, Method{Diameter: expr.MustNumber("1e-3"), Theta: expr.MustNumber("1e-3")}, "exp(x)-2*x", "1")
	require.Equal(t, solvers.Converged, loose.Status)
	require.Less(t, logDistance(loose.X, vector("log(2)")), -100.0)
}

func TestTheExchangeLeavesThetaLeast(t *testing.T) {
	r, err := run.New(t.Context(), formula(t, "x", 1), solvers.Settings{Start: expr.MustVector("0")})
	require.NoError(t, err)
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		all := make([]reference, rapid.IntRange(2, n+2).Draw(t, "k+1"))
		for i := range all {
			for _, a := range rapid.SliceOfN(rapid.IntRange(-3, 3), n, n).Draw(t, "gradient") {
				all[i].Gradient, all[i].X = append(all[i].Gradient, bigmath.Int(a)), append(all[i].X, bigmath.Int(i))
			}
		}
		k, slopes := len(all)-1, gradients(all)
		it, bounds := &iteration{Outer: driver.NewOuter(driver.New(r)), bundle: all[:k]}, lowerBounds(slopes, 128)
		require.NoError(t, it.exchange(all[k]))
		kept, _, err := measure(gradients(it.bundle), nil, prec)
		require.NoError(t, err)
		require.Less(t, logDistance(bigmath.Vector{kept}, bigmath.Vector{it.theta}), -200.0)
		for i := range k {
			theta, _, err := measure(lastInPlaceOf(slopes, i), nil, prec)
			require.NoError(t, err)
			require.LessOrEqual(t, bounds[i].Cmp(theta), 0)
			require.Negative(t, kept.Cmp(prec.Add(theta, bigmath.Pow2(-700))))
		}
	})
}

func TestFamiliesFromAPlainStart(t *testing.T) {
	for _, c := range []struct {
		name      string
		method    Method
		mostCalls int // BFGS alone takes over 3000 for each
	}{
		{"lw84:n=8,k=5", Method{}, 400},
		{"lw84:n=8,k=9", Method{}, 600},
		{"lw84:n=8,k=5", Method{Size: 5}, 600},
		{"lw84:n=4,k=3", Method{FirstOrder: true}, 2000},
		{"lw85:n=8,k=5", Method{}, 600},
		{"lw87:n=6,m=7", Method{}, 800},
	} {
		for seed := 1; seed <= 3; seed++ {
			name := fmt.Sprintf("%s,seed=%d", c.name, seed)
			problem, err := problems.Lookup(name)
			require.NoError(t, err)
			result, err := c.method.Minimise(t.Context(), problem.Oracle, solvers.Settings{Start: problem.Start, MaxCalls: c.mostCalls})
			require.NoError(t, err)
			require.Equal(t, solvers.Converged, result.Status, "%s %+v", name, c.method)
			if problem.Minimiser != nil {
				require.Less(t, logDistance(result.X, expr.Values(problem.Minimiser, prec)), -100.0, name)
			}
		}
	}
}

func TestBadParametersAreErrors(t *testing.T) {
	for message, m := range map[string]Method{
		"n + 1 = 2":      {Size: 3},
		"needs 1 number": {Bundle: [][]expr.Number{expr.MustVector("1,2")}},
		"negative":       {Eta: expr.MustNumber("-1")},
		"2 variables":    {Smooth: formula(t, "x1*x2", 2)},
		"first-order":    {Curvature: expr.MustNumber("1")},
		"first phase":    {FirstPhase: proximity.Method{}},
		"handover":       {Handover: expr.MustNumber("0")},
	} {
		_, err := m.Minimise(t.Context(), formula(t, "abs(x)", 1), solvers.Settings{Start: expr.MustVector("1")})
		require.ErrorContains(t, err, message)
	}
}
