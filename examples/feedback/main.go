// Command feedback tunes a static output feedback for the least H∞ norm of the closed loop, which is Example 6 of Noll,
// "Cutting plane oracles to minimize non-smooth non-convex functions". It runs his method, and then the default one.
//
//nolint:misspell // the title of the paper
package main

import (
	"context"
	_ "embed"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/proximity"
)

//go:embed feedback.toml
var file []byte

func main() {
	problem, err := problems.Parse(file)
	if err != nil {
		log.Fatal(err)
	}
	run := func(name string, method solvers.Method, digits int) {
		settings := solvers.Settings{Start: problem.Start, Tol: expr.MustNumber(fmt.Sprint("1e-", digits+2))}
		result, err := method.Minimise(context.Background(), problem.Oracle, settings)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s, K = [%s, %s], norm %s\n", name, result.Status, bigmath.Format(result.X[0], digits),
			bigmath.Format(result.X[1], digits), bigmath.Format(result.F, digits))
	}
	run("proximity", proximity.Method{}, 6)
	run("auto", auto.Method{}, 20)
}
