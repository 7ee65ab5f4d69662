package multivariate_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/multivariate"
	"github.com/crease-opt/crease/univariate"
)

const p bigmath.Prec = 700

func numbers(text string) bigmath.Vector { return expr.Values(expr.MustVector(text), p) }

// solve adds the cuts one at a time, solving after each as a bundle step does, and checks the
// multipliers and the KKT residual of the last solution.
func solve(t *testing.T, n, order int, region multivariate.Region, cuts ...string) *multivariate.Solution {
	t.Helper()
	s := multivariate.NewSubproblem(n, region)
	var solution *multivariate.Solution
	for _, text := range cuts {
		f, err := expr.Parse(text, n)
		require.NoError(t, err)
		cut, err := f.Taylor(bigmath.Zeros(n), order, p)
		require.NoError(t, err)
		require.NoError(t, s.Add(cut))
		solution, err = s.Solve(t.Context(), nil, p)
		require.NoError(t, err)
	}
	excess := bigmath.Int(-1)
	for _, m := range solution.Multipliers {
		require.GreaterOrEqual(t, m.Sign(), 0)
		excess = p.Add(excess, m)
	}
	require.Less(t, bigmath.Log2(excess), -500.0)
	require.LessOrEqual(t, len(solution.Active), n+1)
	require.LessOrEqual(t, solution.Gap.Cmp(bigmath.Ldexp(s.Scale(), -550)), 0, "gap")
	require.LessOrEqual(t, solution.Residual.Cmp(bigmath.Ldexp(bigmath.Max(s.Scale(), bigmath.Pow2(-5000)), -270)), 0, "residual")
	return solution
}

func requireNear(t *testing.T, want, got bigmath.Vector, bits float64) {
	t.Helper()
	require.Less(t, bigmath.Log2(p.Norm(p.SubVec(want, got))), -bits)
}

func TestSingleCuts(t *testing.T) {
	for _, c := range []struct{ name, cut, value string }{
		{"hard case", "x2 - x1^2 + x2^2/2", "-7/6"},
		{"singular Hessian", "x1 + x1^2/2", "-1/2"},
		{"zero gradient", "x1^2 - x2^2", "-1"},
		{"interior", "(x1-1/3)^2 + (x1+x2)^2", "0"},
		{"boundary", "3*x1 + 4*x2", "-5"},
	} {
		for _, scale := range []string{"1", "1e400", "1e-400"} {
			t.Run(c.name+" "+scale, func(t *testing.T) {
				solution := solve(t, 2, 2, multivariate.Ball, scale+"*("+c.cut+")")
				requireNear(t, numbers(c.value), bigmath.Vector{p.Quo(solution.Value, numbers(scale)[0])}, 550)
			})
		}
	}
}

func TestTiesGoToTheCentre(t *testing.T) {
	for _, constant := range []string{"1", "1e400", "1e-400"} {
		require.Zero(t, p.Norm(solve(t, 2, 2, multivariate.Ball, constant).Point).Sign())
	}
	requireNear(t, numbers("1/4, 1/4"), solve(t, 2, 1, multivariate.Ball, "x1+x2-1/2", "1/2-x1-x2").Point, 40)
	requireNear(t, numbers("1/4, 1/4"), solve(t, 2, 2, multivariate.Ball, "(x1+x2-1/2)^2").Point, 20)
	requireNear(t, numbers("-1, 1/16"), solve(t, 2, 1, multivariate.Box, "x1").Point, 40)
}

// A plant is a subproblem built around a known minimiser.
type plant struct {
	rng  *rand.Rand
	star []string
	rows [][]int // gradients at the minimiser, which sum to 0
}

func newPlant(seed uint64, n, k int) plant {
	g := plant{rng: rand.New(rand.NewPCG(seed, 1)), rows: make([][]int, k)}
	for i := range n {
		g.star = append(g.star, fmt.Sprintf("(%d/20)", g.rng.IntN(13)-6))
		sum := 0
		for j := range k - 1 {
			g.rows[j] = append(g.rows[j], g.rng.IntN(19)-9)
			sum += g.rows[j][i]
		}
		g.rows[k-1] = append(g.rows[k-1], -sum)
	}
	return g
}

// cut returns a convex quartic with value 0 and the given gradient at the minimiser.
func (g plant) cut(row []int, curvature string) string {
	var linear, square []string
	for i, a := range row {
		d := fmt.Sprintf("(x%d-%s)", i+1, g.star[i])
		linear, square = append(linear, fmt.Sprintf("(%d)*%s", a, d)), append(square, fmt.Sprintf("%d*%s^2", 1+g.rng.IntN(5), d))
	}
	bowl := "(" + strings.Join(square, "+") + ")"
	return fmt.Sprintf("%s+%s*(%s+%s^2/8)", strings.Join(linear, "+"), curvature, bowl, bowl)
}

func (g plant) cuts(curvature string) []string {
	var cuts []string
	for _, row := range g.rows {
		cuts = append(cuts, g.cut(row, curvature))
	}
	return cuts
}

func TestPlantedSolutions(t *testing.T) {
	const n = 4
	for name, build := range map[string]func(seed uint64) (plant, []string){
		"regular": func(seed uint64) (plant, []string) { g := newPlant(seed, n, 3); return g, g.cuts("1") },
		"nearly linear": func(seed uint64) (plant, []string) {
			g := newPlant(seed, n, 3)
			return g, g.cuts("1e-30")
		},
		"duplicates": func(seed uint64) (plant, []string) {
			g := newPlant(seed, n, 3)
			cuts := g.cuts("1")
			return g, append(cuts, cuts...)
		},
		"dependent": func(seed uint64) (plant, []string) {
			g := newPlant(seed, n, 3)
			cuts := g.cuts("1")
			return g, append([]string{"(" + cuts[0] + "+" + cuts[1] + ")/2", g.cut(make([]int, n), "1/3")}, cuts...)
		},
		"zero multiplier": func(seed uint64) (plant, []string) {
			g := newPlant(seed, n, 2)
			return g, append(g.cuts("1"), g.cut([]int{3, -1, 4, 1}, "1"))
		},
		"more than n+1 active": func(seed uint64) (plant, []string) { g := newPlant(seed, n, 3*n); return g, g.cuts("1") },
		"sum of absolute values": func(seed uint64) (plant, []string) {
			g := newPlant(seed, n, 3)
			pieces := g.cuts("1")
			var cuts []string
			for _, signs := range g.rng.Perm(8) {
				cuts = append(cuts, fmt.Sprintf("(%d)*(%s)+(%d)*(%s)+(%d)*(%s)", signs&1*2-1, pieces[0], signs&2-1, pieces[1], signs&4/2-1, pieces[2]))
			}
			return g, cuts
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(6) {
				g, cuts := build(seed)
				solution := solve(t, n, 4, multivariate.Region(seed%2), cuts...)
				requireNear(t, bigmath.Zeros(1), bigmath.Vector{solution.Value}, 550)
				requireNear(t, numbers(strings.Join(g.star, ",")), solution.Point, 220)
			}
		})
	}
}

func TestLinearPrograms(t *testing.T) {
	for seed := range uint64(20) {
		g := newPlant(seed, 5, 6+int(seed))
		solution := solve(t, 5, 1, multivariate.Region(seed%2), g.cuts("0")...)
		requireNear(t, numbers(strings.Join(g.star, ",")), solution.Point, 550)
	}
	corner := solve(t, 3, 1, multivariate.Box, "x1-2*x2+x3", "x1-2*x2-x3+1")
	requireNear(t, numbers("-1, 1, 1/2, -5/2"), append(corner.Point, corner.Value), 550)
}

func TestDegenerateMinimisers(t *testing.T) {
	for name, cuts := range map[string][]string{
		"no gradients":      {"(x1-1/3)^2", "(x2+1/5)^2"},
		"quartic":           {"(x1-1/3)^4+(x1+x2)^2"},
		"along a bent kink": {"(x1-1/3)^4+(x2-x1^2)", "(x1-1/3)^4-(x2-x1^2)"},
	} {
		t.Run(name, func(t *testing.T) {
			requireNear(t, bigmath.Zeros(1), bigmath.Vector{solve(t, 2, 4, multivariate.Ball, cuts...).Value}, 550)
		})
	}
}

func TestAgreesWithUnivariate(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 40 {
		var texts []string
		var cuts []bigmath.Vector
		for range 1 + rng.IntN(4) { // convex, so that the local minimiser is the global one
			a, b, c, d := rng.IntN(9)-4, rng.IntN(19)-9, 1+rng.IntN(4), rng.IntN(3)
			texts, cuts = append(texts, fmt.Sprintf("(%d)+(%d)*x+%d*x^2+%d*x^4", a, b, c, d)), append(cuts, numbers(fmt.Sprintf("%d,%d,%d,0,%d", a, b, c, d)))
		}
		want, err := univariate.Minimise(cuts, bigmath.Int(-1), bigmath.Int(1), p)
		require.NoError(t, err)
		got := solve(t, 1, 4, multivariate.Ball, texts...)
		requireNear(t, bigmath.Vector{want.Value}, bigmath.Vector{got.Value}, 550)
		requireNear(t, bigmath.Vector{want.Point}, got.Point, 270)
	}
}

func TestErrors(t *testing.T) {
	s := multivariate.NewSubproblem(2, multivariate.Ball)
	_, err := s.Solve(t.Context(), nil, p)
	require.ErrorContains(t, err, "no cuts")
	for n, want := range map[int]string{2: "", 3: "has 3 variables"} {
		f, _ := expr.Parse("x1^2+x2", n)
		cut, _ := f.Taylor(bigmath.Zeros(n), 2, p)
		if err := s.Add(cut); want == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = s.Solve(cancelled, nil, p)
	require.ErrorIs(t, err, context.Canceled)
}

func ExampleSubproblem() {
	p := bigmath.Digits(60)
	f, _ := expr.Parse("x2 - x1^2 + x2^2/2", 2)
	cut, _ := f.Taylor(bigmath.Zeros(2), 2, p)
	s := multivariate.NewSubproblem(2, multivariate.Ball)
	_ = s.Add(cut)
	solution, _ := s.Solve(context.Background(), nil, p)
	fmt.Println(bigmath.Format(solution.Value, 30))
	// Output: -1.16666666666666666666666666667
}
