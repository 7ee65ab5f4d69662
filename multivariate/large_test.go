package multivariate_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/multivariate"
)

// In these a sketch guesses the Newton steps, or proves too coarse to, and cuts that lie below are not evaluated.
func TestPlantedSolutionsInManyVariables(t *testing.T) {
	const n = 14
	for _, curvature := range []string{"1", "1e-30"} {
		for _, region := range []multivariate.Region{multivariate.Ball, multivariate.Box} {
			for seed := range uint64(3) {
				g := newPlant(seed, n, 5)
				var cuts []string
				for i, cut := range g.cuts(curvature) { // the same pieces, lower by a little or by much
					cuts = append(cuts, fmt.Sprintf("%s-1e-%d", g.cut(g.rows[i], curvature), 40*i), cut)
				}
				requireNear(t, numbers(strings.Join(g.star, ",")), solve(t, n, 4, region, cuts...).Point, 450)
			}
		}
	}
}

// The minimisers have closed forms. Past 600 variables there is no dense matrix.
func TestQuadraticsInManyVariables(t *testing.T) {
	for _, n := range []int{20, 700} {
		for _, c := range []struct {
			name, first, value string
			cuts               []string
		}{
			{"chain", "1/100", "0", []string{"(x1-1/100)^2+sum(i=1..n-1,(x[i]-x[i+1])^2)"}},
			{"graded", "1/100", "0", []string{"sum(i=1..n,(x[i]-1/100)^2)+1e20*(x1-x2)^2"}},
			{"boundary", "1/sqrt(%d)", "(sqrt(%d)-1)^2", []string{"sum(i=1..n,(x[i]-1)^2)"}},
			{"concave", "-1", "-2", []string{"x1-2*x1^2+sum(i=1..n,x[i]^2)"}},
			{"kink", "0", "%d/10000", []string{"sum(i=1..n,(x[i]-1/100)^2)", "sum(i=1..n,(x[i]+1/100)^2)"}},
		} {
			t.Run(fmt.Sprint(c.name, n), func(t *testing.T) {
				solution := solve(t, n, 2, multivariate.Ball, c.cuts...)
				want := numbers(strings.ReplaceAll(c.first+","+c.value, "%d", fmt.Sprint(n)))
				requireNear(t, want[1:], bigmath.Vector{solution.Value}, 500)
				bits := 450.0
				if c.name == "graded" && n == 700 { // float64 cannot span its curvatures, so it ends at the tolerance
					bits = 250
				}
				requireNear(t, want[:1], solution.Point[:1], bits)
			})
		}
	}
}
