package ppg_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/ppg"
)

func Example() {
	f, err := expr.Parse("(x1+x2/2-2)^2 + (x1-2)^2/2", 2)
	if err != nil {
		log.Fatal(err)
	}
	method := ppg.Method{H: ppg.L1{Weight: expr.MustNumber("2")}}
	result, err := method.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("5, 5"), Tol: expr.MustNumber("1e-30")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, bigmath.Format(result.X[0], 25), bigmath.Format(result.X[1], 25))
	// Output: converged 1.333333333333333333333333 0
}
