// Command ex61 confirms the R-orders of Example 6.1 of Gebken and Ulbrich, "Superlinear convergence
// in nonsmooth optimization via higher-order cutting-plane models", with derivatives written by
// hand. It prints the table of "crease verify ex61".
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/local"
	"github.com/crease-opt/crease/tensor"
	"github.com/crease-opt/crease/verify"
)

// derivatives returns those of f(x) = √a − 1/2, where a = s·x + 1/4 and s is the sign of x. The
// k-th derivative of √a is the one before it times s·(3/2 − k)/a.
func derivatives(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error) {
	s := 1
	if x[0].Sign() < 0 {
		s = -1
	}
	a := p.Add(bigmath.Abs(x[0]), bigmath.Pow2(-2))
	d := p.Root(a)
	tensors := make([]*tensor.Symmetric, order+1)
	for k := range tensors {
		t, err := tensor.NewSymmetric(1, k)
		if err != nil {
			return nil, err
		}
		if tensors[k] = t; k == 0 {
			t.Set(p.Sub(d, bigmath.Pow2(-1)))
			continue
		}
		d = p.Quo(p.Mul(d, bigmath.Int(s*(3-2*k))), bigmath.Ldexp(a, 1))
		t.Set(d, make([]int, k)...)
	}
	return tensors, nil
}

func main() {
	report, err := verify.Orders(context.Background(), solvers.FromTensors(1, derivatives), verify.Claim{
		Settings:  solvers.Settings{Start: expr.MustVector("0.1"), Tol: expr.MustNumber("1e-500")},
		Method:    local.Method{Growth: expr.MustNumber("1"), Radius: expr.MustNumber("0.5")},
		Minimiser: expr.MustVector("0"),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("order  claimed  observed  steps  last radius  last error  verdict")
	for _, run := range report.Runs {
		if run.Observed == nil {
			log.Fatalf("order %d is %s: %s", run.Order, run.Verdict, run.Reason)
		}
		last := run.Trace[len(run.Trace)-1]
		fmt.Printf("%5d %8.2f %9.2f %6d %12s %11s  %s\n", run.Order, run.Claimed, *run.Observed, len(run.Trace),
			bigmath.Format(last.Radius, 3), bigmath.Format(last.Error, 3), run.Verdict)
	}
}
