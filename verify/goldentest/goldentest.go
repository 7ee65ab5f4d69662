// Package goldentest tests a float64 solver against a golden file in three lines:
//
//	g := goldentest.Load(t, "testdata/cb2.json")
//	x, f := mySolver(g.Start())
//	g.Check(x, f, 8)
//
// It imports package golden, which has the rules of comparison, and no solver. Package goldentest/function has f and
// its gradient.
package goldentest

import (
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/crease-opt/crease/verify/golden"
	"github.com/crease-opt/crease/verify/internal/decimal"
)

// T is the part of testing.TB that this package uses.
type T interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Golden is a golden file, opened for one test.
type Golden struct {
	File *golden.File
	path string
	t    T
}

// Load reads the golden file at path. It ends the test if the file is missing, damaged or edited.
func Load(t T, path string) *Golden {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatalf("%v", err)
	}
	file, err := golden.Parse(data)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return &Golden{File: file, path: path, t: t}
}

// Start returns a new copy of the problem's start. A coordinate beyond float64's range is NaN.
func (g *Golden) Start() []float64 {
	start := make([]float64, len(g.File.Problem.StartFloat64))
	for i, x := range g.File.Problem.StartFloat64 {
		start[i] = math.NaN()
		if x != nil {
			start[i] = *x
		}
	}
	return start
}

// Check fails the test unless x and f are right to that many significant digits. Where the
// minimiser is not unique it compares only f.
func (g *Golden) Check(x []float64, f float64, digits int) {
	g.t.Helper()
	g.CheckResult(golden.Result{Point: golden.Point{X: g.decimals(x), F: golden.Float64(f)}}, digits)
}

// CheckF is Check for the value alone, which solvers often get to twice the digits of x.
func (g *Golden) CheckF(f float64, digits int) {
	g.t.Helper()
	g.CheckResult(golden.Result{Point: golden.Point{F: golden.Float64(f)}}, digits)
}

// CheckResult is Check for any result: x alone, a trace, or numbers of a higher precision.
func (g *Golden) CheckResult(result golden.Result, digits int) {
	g.t.Helper()
	report, err := g.File.Check(result, digits)
	if err != nil {
		g.t.Fatalf("%s: %v", g.path, err)
	}
	if report.Passed {
		return
	}
	var faults strings.Builder
	for _, q := range report.Steps {
		if q.Step == report.Departure {
			fmt.Fprintf(&faults, "\nstep %d departs: %s", q.Step, describe(q, digits))
		}
	}
	for _, q := range report.Quantities {
		if q.Digits < digits {
			fmt.Fprintf(&faults, "\n%s", describe(q, digits))
		}
	}
	g.t.Errorf("%s: fewer than %d digits agree:%s", g.path, digits, faults.String())
}

func (g *Golden) decimals(x []float64) []string {
	g.t.Helper()
	if len(x) == 0 {
		g.t.Fatalf("%s: x is empty; CheckF checks the value alone", g.path)
	}
	decimals := make([]string, len(x))
	for i := range x {
		decimals[i] = golden.Float64(x[i])
	}
	return decimals
}

func describe(q golden.Quantity, digits int) string {
	shorten := func(s string) string {
		if x, err := decimal.Parse(s); err == nil && x.Len() > digits+2 {
			return x.Round(digits + 2).String()
		}
		return s
	}
	return fmt.Sprintf("%s has %d: got %s, want %s", q.Name, q.Digits, shorten(q.Result), shorten(q.Golden))
}
