package gonum

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/crease-opt/crease/verify/goldentest"
)

// terms returns the three exponentials whose sum is minimised.
func terms(x []float64) (a, b, c float64) {
	return math.Exp(x[0] + 3*x[1] - 0.1), math.Exp(x[0] - 3*x[1] - 0.2), math.Exp(-x[0] - 0.1)
}

var problem = optimize.Problem{
	Func: func(x []float64) float64 {
		a, b, c := terms(x)
		return a + b + c
	},
	Grad: func(gradient, x []float64) {
		a, b, c := terms(x)
		gradient[0], gradient[1] = a+b-c, 3*(a-b)
	},
}

func minimise(t *testing.T, start []float64, method optimize.Method) (x []float64, f float64) {
	t.Helper()
	result, err := optimize.Minimize(problem, start, &optimize.Settings{GradientThreshold: 1e-8}, method) //nolint:misspell // gonum's name
	if err != nil {
		t.Fatal(err)
	}
	return result.X, result.F
}

func TestBFGS(t *testing.T) {
	g := goldentest.Load(t, "testdata/exponentials.json")
	x, f := minimise(t, g.Start(), &optimize.BFGS{})
	g.Check(x, f, 7)
}

// At a smooth minimum the value has twice the digits of the point.
func TestValueOfBFGS(t *testing.T) {
	g := goldentest.Load(t, "testdata/exponentials.json")
	_, f := minimise(t, g.Start(), &optimize.BFGS{})
	g.CheckF(f, 14)
}
