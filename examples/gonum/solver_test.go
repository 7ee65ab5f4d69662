package gonum

import (
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/crease-opt/crease/verify/goldentest"
	"github.com/crease-opt/crease/verify/goldentest/function"
)

func minimise(t *testing.T, f *function.Function, start []float64) (x []float64, value float64) {
	t.Helper()
	problem := optimize.Problem{Func: f.Value, Grad: f.Gradient}
	result, err := optimize.Minimize(problem, start, &optimize.Settings{GradientThreshold: 1e-8}, &optimize.BFGS{}) //nolint:misspell // gonum's name
	if err != nil {
		t.Fatal(err)
	}
	return result.X, result.F
}

func TestBFGS(t *testing.T) {
	g := goldentest.Load(t, "testdata/exponentials.json")
	x, f := minimise(t, function.Of(t, g), g.Start())
	g.Check(x, f, 7)
}

// At a smooth minimum the value has twice the digits of the point.
func TestValueOfBFGS(t *testing.T) {
	g := goldentest.Load(t, "testdata/exponentials.json")
	_, f := minimise(t, function.Of(t, g), g.Start())
	g.CheckF(f, 14)
}
