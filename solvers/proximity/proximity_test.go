package proximity

import (
	"errors"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/linalg"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const prec bigmath.Prec = 512

func number(text string) *big.Float { return expr.MustNumber(text).At(prec) }

func vector(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), prec) }

func requireNear(t *testing.T, want, got bigmath.Vector) {
	t.Helper()
	require.Less(t, bigmath.Log10(prec.Norm(prec.SubVec(want, got))), -100.0, "want %v, got %v", want, got)
}

func problem(t *testing.T, formula, start string) (*expr.Formula, solvers.Settings) {
	t.Helper()
	s := solvers.Settings{Start: expr.MustVector(start), Tol: expr.MustNumber("1e-30"), Precision: prec}
	f, err := expr.Parse(formula, len(s.Start))
	require.NoError(t, err)
	return f, s
}

type oracleFunc func(Query) ([]Plane, error)

func (o oracleFunc) Planes(q Query) ([]Plane, error) { return o(q) }

// TestTableOne takes the step from 0 to 1 on −x + a·x² with τ = 1. It predicts a decrease of 1, so
// ρ = 1 − a. A plane with the value −shown at 1 gives ρ̃ = shown and ρ̂ = ρ/shown.
func TestTableOne(t *testing.T) {
	for row, c := range map[string]struct {
		a, shown, tau string
		serious       bool
	}{
		"good":                          {"0.1", "", "1/2", true},
		"good, at the threshold":        {"1/4", "", "1/2", true},
		"not bad":                       {"1/2", "", "1", true},
		"not bad, at the threshold":     {"3/4", "", "1", true},
		"too bad by the secondary test": {"0.8", "1/2", "2", false},
		"too bad by the ternary test":   {"0.95", "0.4", "2", false},
		"bad: the ternary ratio holds":  {"0.8", "0.4", "1", false},
		"bad: the plane is above f(x)":  {"0.95", "-1", "1", false},
		"bad: the plane is at f(x)":     {"2", "0", "1", false},
	} {
		t.Run(row, func(t *testing.T) {
			f, settings := problem(t, "-x+("+c.a+")*x^2", "0")
			settings.MaxCalls = 2 // the next trial point ends the step
			r, err := run.New(t.Context(), f, settings)
			require.NoError(t, err)
			oracle := oracleFunc(func(q Query) ([]Plane, error) {
				if q.Counter > 1 {
					return nil, errors.New("the trial point came again")
				}
				return []Plane{q.tangent(bigmath.Neg(number(c.shown)), vector("3"))}, nil
			})
			s := &iteration{Method: Method{Oracle: oracle, Proximity: expr.MustNumber("1"), MaxPlanes: 10}, Outer: driver.NewOuter(driver.New(r))}
			require.NoError(t, s.Restart(vector("0")))
			_, err = s.Step()
			require.Len(t, s.model, 2) // a recycled plane or the cutting plane, and the exactness plane
			requireNear(t, vector(c.tau), bigmath.Vector{s.tau})
			if c.serious {
				require.NoError(t, err)
				requireNear(t, vector("1"), s.centre.X)
			} else {
				require.Equal(t, solvers.OutOfBudget, run.StatusOf(err))
				requireNear(t, vector("0"), s.centre.X)
			}
		})
	}
}

func TestItReducesToSteepestDescentWithBacktracking(t *testing.T) {
	f, s := problem(t, "100*(x2-x1^2)^2+(x1-1)^2", "-1.2,1")
	s.MaxSteps = 40
	for _, limit := range []string{"1e9", "16"} { // full memory, and the safeguard against small steps
		m := Method{Oracle: Standard{}, NoRecycling: true, Proximity: expr.MustNumber("1"), MaxProximity: expr.MustNumber(limit)}
		result, err := m.Minimise(t.Context(), f, s)
		require.NoError(t, err)
		require.Len(t, result.Trace, 40)
		x, length := vector("-1.2,1"), bigmath.Int(1)
		for _, step := range result.Trace {
			requireNear(t, x, step.X)
			here, err := f.Taylor(x, 1, prec)
			require.NoError(t, err)
			for g, from := here.Gradient(), x; ; length = bigmath.Ldexp(length, -1) {
				x = prec.AddScaled(from, bigmath.Neg(length), g)
				there, err := f.Taylor(x, 0, prec)
				require.NoError(t, err)
				armijo, _ := prec.Quo(prec.Sub(here.Value(), there.Value()), prec.Mul(length, prec.Dot(g, g))).Float64()
				if armijo >= 0.75 {
					length = bigmath.Ldexp(length, 1)
				}
				if armijo >= 0.25 {
					break
				}
			}
			length = bigmath.Max(length, number("1/"+limit))
		}
	}
}

func TestItReducesToADampedNewtonMethod(t *testing.T) {
	f, s := problem(t, "exp(x1)-2*x1+(x1-3*x2)^2", "0.8,0.3")
	result, err := Method{Oracle: Standard{}, NoRecycling: true, SecondOrder: Hessian, Proximity: expr.MustNumber("1")}.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	require.Equal(t, solvers.Converged, result.Status)
	require.Less(t, len(result.Trace), 20) // superlinear
	x := vector("0.8,0.3")
	for j, step := range result.Trace[:len(result.Trace)-1] { // the last step is only the test
		requireNear(t, x, step.X)
		require.Equal(t, j+1, step.Calls)
		here, err := f.Taylor(x, 2, prec)
		require.NoError(t, err)
		newton, err := linalg.Solve(symmetric.Shift(here.Hessian(), bigmath.Pow2(-j), prec), here.Gradient(), prec)
		require.NoError(t, err)
		x = prec.SubVec(x, newton)
	}
}

func TestTheMetricAndTheLimitOnQShapeTheStep(t *testing.T) {
	f, s := problem(t, "(x1^2+x2^2)/2", "1,1")
	s.MaxSteps = 2
	m := Method{
		Proximity: expr.MustNumber("1"), SecondOrder: Hessian, MaxCurvature: expr.MustNumber("sqrt(2)/2"), // Q = I/2
		Metric: func(bigmath.Vector, bigmath.Prec) bigmath.Matrix {
			return bigmath.Matrix{vector("3/2,0"), vector("0,7/2")}
		},
	}
	result, err := m.Minimise(t.Context(), f, s)
	require.NoError(t, err)
	requireNear(t, vector("1/2,3/4"), result.Trace[1].X)
}

func TestTheOraclesOfTheExamples(t *testing.T) {
	// f = −x² has the tangent 4 − 4y at y⁺ = 2, which passes 4 above f at x = 0.
	q := Query{
		Centre: Point{vector("0"), number("0"), vector("0")}, Trial: Point{vector("2"), number("-4"), vector("-4")},
		Counter: 3, Shift: number("1/4"), Precision: prec,
		Earlier: []Plane{{number("-1"), vector("5")}, {number("-2"), vector("1")}},
	}
	model := func(Query) (*big.Float, bigmath.Vector, error) { return number("3"), vector("2"), nil }
	extra := func(Query) ([]Plane, error) {
		return []Plane{{number("-1/2"), vector("7")}, {number("-3"), vector("8")}}, nil
	}
	for name, c := range map[string]struct {
		oracle PlaneOracle
		planes string // value and slope of each
	}{
		"tangent":            {Tangent{}, "4,-4"},
		"tangent of a model": {Tangent{model}, "-1,2"},
		"lower-C2":           {LowerC2{expr.MustNumber("3")}, "-8,8"}, // the tangent of 2y²
		"downshift":          {Downshift{}, "-1,-4"},
		"downshift by c":     {Downshift{expr.MustNumber("2")}, "-8,-4"},
		"memory":             {Memory{}, "-1,-4, -1,5"},
		"short memory":       {Memory{Length: 1}, "-1,-4, -2,1"},
		"heuristic":          {Heuristic{Extra: extra}, "-1,-4, -3,8"}, // the first extra plane is too high
	} {
		t.Run(name, func(t *testing.T) {
			planes, err := c.oracle.Planes(q)
			require.NoError(t, err)
			var got bigmath.Vector
			for _, m := range planes {
				got = append(got, m.Value, m.Slope[0])
			}
			require.Len(t, got, len(vector(c.planes)))
			requireNear(t, vector(c.planes), got)
		})
	}
}

func TestEveryOracleSolvesANonconvexProblem(t *testing.T) {
	f, s := problem(t, "max(x1^2+(x2-1)^2+x2-1,x2+1-x1^2-(x2-1)^2)", "-1.5,2")
	s.Precision, s.Tol = 0, expr.MustNumber("1e-10")
	mislead := func(q Query) ([]Plane, error) { return []Plane{{q.Centre.F, vector("0,0")}}, nil }
	for name, oracle := range map[string]PlaneOracle{
		"downshift": Downshift{}, "lower-C2": LowerC2{expr.MustNumber("1")}, "memory": Memory{}, "heuristic": Heuristic{Extra: mislead},
	} {
		result, err := Method{Oracle: oracle}.Minimise(t.Context(), f, s)
		require.NoError(t, err, name)
		require.Equal(t, solvers.Converged, result.Status, name)
		require.Less(t, bigmath.Log10(prec.Norm(result.X)), -10.0, name)
		if name == "downshift" { // planes from the concave piece once held it up for thousands of calls
			require.Less(t, result.OracleCalls, 300)
		}
	}
}

func TestBadParametersAndPlanesAreErrors(t *testing.T) {
	f, s := problem(t, "abs(x)", "0.3")
	giving := func(planes ...Plane) PlaneOracle {
		return oracleFunc(func(Query) ([]Plane, error) { return planes, nil })
	}
	for message, m := range map[string]Method{
		"must rise":         {Accept: expr.MustNumber("0.8")},
		"below 1":           {Ternary: expr.MustNumber("1")},
		"tau must be":       {Proximity: expr.MustNumber("0")},
		"at least 3":        {MaxPlanes: 2},
		"second-order term": {SecondOrder: 7},
		"no plane":          {Oracle: giving()},
		"1 finite entries":  {Oracle: giving(Plane{number("0"), vector("1,2")})},
		"positive definite": {Metric: func(bigmath.Vector, bigmath.Prec) bigmath.Matrix { return bigmath.Matrix{vector("-1")} }},
	} {
		_, err := m.Minimise(t.Context(), f, s)
		require.ErrorContains(t, err, message)
	}
}
