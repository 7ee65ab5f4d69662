package theorem_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/theorem"
)

func system(t *testing.T, formula, relations string, n int) *expr.System {
	t.Helper()
	f, err := expr.Parse(formula, n)
	require.NoError(t, err)
	s, err := expr.NewSystem(f, 1, expr.Constraints{SubjectTo: strings.Split(relations, ";")})
	require.NoError(t, err)
	return s
}

func TestAFeasiblePointIsProvedOnlyWhereThereIsOne(t *testing.T) {
	const circle = "x1^2+x2^2 = 1"
	for _, c := range []struct {
		relations, point, radius string
		feasible                 bool
	}{
		{"x1+x2 <= 1", "0.5, 0.5", "0", true},
		{"x1+x2 <= 1", "0.5, 0.5+1e-50", "0", false},
		{"x1+x2 <= 1", "0.5, 0.5+1e-50", "1e-49", true},
		{"x1+x2 <= 1", "0, 0", "-1", false},
		{circle, "0.7071, 0.7071", "1e-4", true},
		{circle, "0.7071, 0.7071", "9e-6", false}, // it is 9.6e-6 away
		{circle + "; x1 = x2", "0.7071, 0.7071", "1e-3", true},
		{circle + "; 2*x2^2+2*x1^2 = 2", "0.7071, 0.7071", "1e-4", true},
		{circle + "; 2*x2^2+2*x1^2 = 2+1e-60", "0.7071, 0.7071", "1e-4", false},
		{circle + "; x1 >= 1+1e-60", "1, 0", "1e-4", false},
		{circle + "; x1 = x2; x1*x2 = 0.5+1e-60", "0.7071, 0.7071", "1e-3", false},
		{"x1^2+1e-60 = 0", "1e-20, 0", "1e-10", false},
		{"abs(x1)+1e-60 = 0", "1e-20, 0", "1e-10", false},
		{"abs(x1-0.1)+1e-60 <= 0", "0.1, 0", "1e-10", false},
		{"x1+x2 <= 1/3; x1+x2 >= 1/3", "1/6, 1/6", "1e-60", true},
		{"x1+x2 <= 1/3; x1+x2 >= 1/3+1e-70", "1/6, 1/6", "1e-60", false},
		{"log(x1) <= 0", "0, 0", "1e-10", false},
		{"1 = 1+1e-200", "0, 0", "1", false},
	} {
		claim := theorem.Feasible{Point: vector(c.point), Radius: number(c.radius)}
		err := claim.Check(t.Context(), system(t, "0", c.relations, 2), 256)
		require.Equal(t, c.feasible, err == nil, "%v: %v", c, err)
	}
}

// With the weight 1, the penalty of x² under x + x ≥ 4 is least at 1. With the weight 4 it is least at 2.
func TestAMinimiserOfAPenaltyNeedsAFeasiblePoint(t *testing.T) {
	s := system(t, "x^2", "x+x >= 4", 1)
	check := func(weight, centre, halfWidth, feasible string) error {
		w := theorem.Witness{Precision: 256, Centre: vector(centre), HalfWidth: number(halfWidth)}
		if feasible != "" {
			w.Feasible = &theorem.Feasible{Point: vector(feasible), Radius: number("0")}
		}
		_, err := w.Check(t.Context(), s.Penalty(expr.MustNumber(weight)))
		return err
	}
	require.NoError(t, check("4", "2", "0.1", "2"))
	require.ErrorContains(t, check("4", "2", "0.1", ""), "has a feasible point")
	require.ErrorContains(t, check("1", "1", "0.1", ""), "has a feasible point")
	require.ErrorContains(t, check("1", "1", "0.1", "1"), "not shown to meet")
	require.ErrorContains(t, check("1", "1", "0.1", "2"), "inside the box")
	require.ErrorContains(t, check("1", "1.9", "0.3", "2"), "higher at both ends")
}
