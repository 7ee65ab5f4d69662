package problems_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/ppg"
)

func Example() {
	problem, err := problems.Lookup("cb2")
	if err != nil {
		log.Fatal(err)
	}
	p := bigmath.Digits(30)
	model, err := problem.Oracle.Taylor(expr.Values(problem.Start, p), 0, p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(problem.Name, problem.Start, bigmath.Format(model.Value(), 3), problem.PublishedValue)
	// Output: CB2 [1 -0.1] 5.41 1.9522245
}

func ExampleParse() {
	problem, err := problems.Parse([]byte(`
f = "max(i=1..len(y), abs(x - y[i]))"
x0 = [0]
tol = 1e-500

[constants]
y = [0.1, 0.7, "1/3"]
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(problem.Oracle.Dim(), problem.Settings.Tol)
	// Output: 1 1e-500
}

func ExampleProblem_Objective() {
	problem, err := problems.Parse([]byte("f = '(x-3)^2'\nh = 'l1(2)'\nx0 = 0"))
	if err != nil {
		log.Fatal(err)
	}
	whole, err := problem.Objective()
	if err != nil {
		log.Fatal(err)
	}
	result, err := auto.Method{}.Minimise(context.Background(), whole, solvers.Settings{Start: problem.Start})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, bigmath.Format(result.X[0], 5), bigmath.Format(result.F, 5))
	// Output: converged 2.0000 5.0000
}

func ExampleProblem_Term() {
	problem, err := problems.Parse([]byte("f = '(x-3)^2'\nh = 'box(0, 1)'\nx0 = 0"))
	if err != nil {
		log.Fatal(err)
	}
	h, err := problem.Term()
	if err != nil {
		log.Fatal(err)
	}
	settings := solvers.Settings{Start: problem.Start}
	result, err := ppg.Method{H: h}.Minimise(context.Background(), problem.Oracle, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, bigmath.Format(result.X[0], 5), bigmath.Format(result.F, 5))
	// Output: converged 1.0000 4.0000
}
