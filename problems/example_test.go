package problems_test

import (
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/problems"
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
