// Package function gives the f of a golden file and its gradient in float64, so that a test need not type them again:
//
//	g := goldentest.Load(t, "testdata/cb2.json")
//	f := function.Of(t, g)
//	x, value := mySolver(f.Value, f.Gradient, g.Start())
//	g.Check(x, value, 8)
//
// It stands apart from package goldentest, whose importers then need none of the code that evaluates formulas.
package function

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/goldentest"
	"github.com/crease-opt/crease/verify/internal/stored"
)

// workingBits lets 60 digits cancel before a float64 is touched.
const workingBits = bigmath.Prec(256)

// A Function is f + h, without any constraints. It is evaluated at 256 bits, and then rounded. It is safe for
// concurrent use. Its methods panic unless each vector has an entry for each variable.
type Function struct{ oracle solvers.Oracle }

// Of returns the function of a golden file. It ends the test if the file has no formula.
func Of(t goldentest.T, g *goldentest.Golden) *Function {
	t.Helper()
	oracle, err := oracleOf(g.File.Problem)
	if err != nil {
		t.Fatalf("the function of the golden file: %v", err)
	}
	return &Function{oracle}
}

func oracleOf(p golden.Problem) (solvers.Oracle, error) {
	if p.Formula == "" {
		return nil, errors.New("it is written in Go, and the file has no formula")
	}
	c, err := stored.Constraints(p)
	if err != nil {
		return nil, err
	}
	f, err := expr.ParseWith(p.Formula, len(p.Start), c.Definitions)
	if err != nil || p.Term == "" {
		return f, err
	}
	h, err := ppg.ParseTerm(p.Term, c.Definitions)
	if err != nil {
		return nil, err
	}
	return ppg.Sum(f, h)
}

// Value returns f(x), or NaN where that is not defined.
func (f *Function) Value(x []float64) float64 {
	if model := f.model(x, 0); model != nil {
		value, _ := num.Double(model.Value())
		return value
	}
	return math.NaN()
}

// Gradient sets gradient to that of the smooth piece that is active at x, or to NaN where f has none.
func (f *Function) Gradient(gradient, x []float64) {
	f.checkLength(gradient)
	for i := range gradient {
		gradient[i] = math.NaN()
	}
	if model := f.model(x, 1); model != nil {
		for i, slope := range model.Gradient() {
			gradient[i], _ = num.Double(slope)
		}
	}
}

// model returns nil where there is none.
func (f *Function) model(x []float64, order int) *tensor.Model {
	if f.checkLength(x); slices.ContainsFunc(x, math.IsNaN) {
		return nil
	}
	model, err := f.oracle.Taylor(num.Map(x, big.NewFloat), order, workingBits)
	if err != nil {
		return nil
	}
	return model
}

func (f *Function) checkLength(v []float64) {
	if len(v) != f.oracle.Dim() {
		panic(fmt.Sprintf("function: a vector of length %d for %d variables", len(v), f.oracle.Dim()))
	}
}
