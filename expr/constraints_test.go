package expr_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
)

func newSystem(t *testing.T, formula string, n int, relations ...string) (*expr.System, error) {
	t.Helper()
	f, err := expr.Parse(formula, n)
	require.NoError(t, err)
	return expr.NewSystem(f, 1, expr.Constraints{SubjectTo: relations})
}

// The values are those of c at (1, 2, 4).
func TestRelations(t *testing.T) {
	for relation, want := range map[string]string{
		"x1 + x2 <= 1":                         "x1 + x2 <= 1: 2",
		"x1 ≥ x3":                              "x1 >= x3: 3",
		"x1*x2 == x3":                          "x1*x2 = x3: -2",
		"x1=x2":                                "x1 = x2: -1",
		"0 <= x2 <= 1":                         "0 <= x2: -2; x2 <= 1: 1",
		"x >= 3":                               "x1 >= 3: 2; x2 >= 3: 1; x3 >= 3: -1",
		"sum(i=1..n, x[i]) = 1":                "sum(i=1..n, x[i]) = 1: 6",
		"x[i] <= x[i+1] for i=1..n-1":          "x[i] <= x[i+1], i=1: -1; x[i] <= x[i+1], i=2: -2",
		"all(i=2..3, x[i] = i)":                "x[i] = i, i=2: 0; x[i] = i, i=3: 1",
		"x[i] <= x[j], i=1..2, j=i+2..n":       "x[i] <= x[j], i=1, j=3: -3",
		"[[1,1,0],[0,2,1]]*x <= [1,pi-pi]":     "([[1,1,0],[0,2,1]]*x)[1] <= 1: 2; ([[1,1,0],[0,2,1]]*x)[2] <= pi-pi: 8",
		"1 <= x[2..3]/2 <= x1":                 "1 <= (x[2..3]/2)[1]: 0; (x[2..3]/2)[1] <= x1: 0; 1 <= (x[2..3]/2)[2]: -1; (x[2..3]/2)[2] <= x1: 1",
		"sum(x) = 1":                           "sum(x) = 1: 6",
		"0 <= x2*t+1 <= x1 for t in [0,1]":     "0 <= x2*t+1, t in [0,1]: -1; x2*t+1 <= x1, t in [0,1]: 2",
		"x[i]*t >= 1, i in (1)..1, t in [3,4]": "x[i]*t >= 1, t in [3,4], i=1: -2",
		"x[i] <= 0 for i in 1..0":              "",
		"max(i=1..n, abs(x[i]-3)) \\leq 1":     "max(i=1..n, abs(x[i]-3)) <= 1: 1",
	} {
		s, err := newSystem(t, "0", 3, relation)
		require.NoError(t, err, relation)
		values, err := s.Values(t.Context(), []interval.Interval{interval.Int(1), interval.Int(2), interval.Int(4)}, 64)
		require.NoError(t, err)
		got := num.Build(s.Len(), func(j int) string { return s.List()[j].Text + ": " + values[j].Mid().String() })
		require.Equal(t, want, strings.Join(got, "; "))
	}
}

func TestFaultyRelationsNameThePlaceAndTheCause(t *testing.T) {
	for relation, want := range map[string]string{
		"x1 < 1":                              "column 4: a minimiser may lie on the edge that a strict < leaves out: write <=",
		"0 <= x1 > 1":                         "column 9: a minimiser may lie on the edge that a strict > leaves out: write >=",
		"x <= [1,2,3,4,5]":                    "the shapes do not fit",
		"[[x1,0],[0,1]] >= 0":                 "write lambda_max(A - B) <= 0",
		"x1*t = 1 for t in [0,1]":             "only an inequality",
		"x1 != 1":                             "cannot say that two things differ",
		"x1 + x2":                             "it has no relation",
		"":                                    "is empty",
		"x1 <=":                               "column 6",
		"x1 <= 1, x2 <= 1":                    "give each constraint by itself",
		"x1 <= 1 && x2 <= 1":                  "give each constraint by itself",
		"x[i] <= x[i+1]":                      "the index i needs a range",
		"x[i] <= x[i+1] for i=1..n":           "there is no x[3]",
		"x1 <= i+j for i=1..10^5, j=1..10^5":  "limit",
		"x1 <= 1/0":                           "division by zero",
		strings.Repeat("(", 100000) + "x1<=1": "limit",
	} {
		_, err := newSystem(t, "x1", 2, "x2 >= 0", relation)
		require.ErrorContains(t, err, want, "%.40s", relation)
		require.ErrorContains(t, err, "the constraint", "%.40s", relation)
	}
	_, err := expr.Parse("x1 <= 1", 1)
	require.Error(t, err)
}

func TestThePenaltyAgainstExactRationals(t *testing.T) {
	s, err := newSystem(t, "x1*x2", 2, "-1 <= x <= 2", "x1^2 <= x2", "x1+x2 = 1")
	require.NoError(t, err)
	penalty, r := s.Penalty(expr.MustNumber("3")), rand.New(rand.NewPCG(1, 15))
	for range 200 {
		x := [2]int{r.IntN(33) - 16, r.IntN(33) - 16} // in quarters
		y := [2]int{max(-4, min(x[0], 8)), max(-4, min(x[1], 8))}
		abs := func(a int) int { return max(a, -a) }
		violations := 4*(abs(x[0]-y[0])+abs(x[1]-y[1])+abs(y[0]+y[1]-4)) + max(0, y[0]*y[0]-4*y[1])
		model, err := penalty.Taylor(expr.Values(expr.MustVector(fmt.Sprintf("%d/4, %d/4", x[0], x[1])), 64), 0, 64)
		require.NoError(t, err)
		got, _ := model.Value().Rat(nil)
		require.Zero(t, big.NewRat(int64(y[0]*y[1]+3*violations), 16).Cmp(got), x)
	}
}

func TestThePenaltyReadsNoFormulaOutsideTheBounds(t *testing.T) {
	s, err := newSystem(t, "log(x)", 1, "x >= 1", "sqrt(x-1) <= 5")
	require.NoError(t, err)
	model, err := s.Penalty(expr.MustNumber("2")).Taylor(bigmath.Vector{bigmath.Int(-3)}, 0, 64)
	require.NoError(t, err)
	require.Equal(t, "8", model.Value().String())
}
