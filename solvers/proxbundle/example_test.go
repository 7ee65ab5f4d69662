package proxbundle_test

import (
	"context"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/proxbundle"
)

func Example() {
	f, err := expr.Parse("max(x1^2+x2^4, (2-x1)^2+(2-x2)^2, 2*exp(x2-x1))", 2)
	if err != nil {
		log.Fatal(err)
	}
	method := proxbundle.Method{}
	result, err := method.Minimise(context.Background(), f, solvers.Settings{Start: expr.MustVector("2, 2"), Tol: expr.MustNumber("1e-30")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, bigmath.Format(result.X[0], 25), bigmath.Format(result.X[1], 25))
	// Output: converged 1.139037651992662655321482 0.8995599383953928702001334
}
