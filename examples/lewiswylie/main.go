// Command lewiswylie repeats the experiments of Lewis and Wylie on their families (8.4) and (8.5),
// to 100 digits, and measures the k-step quadratic rate of their Theorem 5.11.
//
// With d_j the diameter of the bundle after Newton step j, the theorem says d_{j+k} ≤ M·d_j². The
// table has the largest such M, and the least order log d_{j+k} / log d_j once d_j is below 1e-10.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"text/tabwriter"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/problems"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/bundlenewton"
	"github.com/crease-opt/crease/solvers/proxbundle"
)

func main() {
	n := flag.Int("n", 50, "the number of variables; k is 1/5, 1/2 and 4/5 of it")
	seed := flag.Int("seed", 1, "the seed of the random functions")
	proximal := flag.Bool("proximal", false,
		"begin (8.4) with the proximal bundle method, as the paper does, and not with BFGS")
	flag.Parse()
	if err := experiment(context.Background(), os.Stdout, *n, *seed, *proximal); err != nil {
		log.Fatal(err)
	}
}

func experiment(ctx context.Context, w io.Writer, n, seed int, proximal bool) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "problem\tstatus\tcalls\tNewton steps\tk found\tf\tM\tk-step order") // Flush reports it
	for _, family := range []string{"lw84", "lw85"} {
		var method bundlenewton.Method
		if proximal && family == "lw84" {
			method.FirstPhase = proxbundle.Method{}
		}
		for _, k := range []int{n / 5, n / 2, 4 * n / 5} {
			name := fmt.Sprintf("%s:n=%d,k=%d,seed=%d", family, n, k, seed)
			problem, err := problems.Lookup(name)
			if err != nil {
				return err
			}
			result, err := method.Minimise(ctx, problem.Oracle, solvers.Settings{Start: problem.Start})
			if err != nil {
				return err
			}
			steps := lastNewtonSteps(result.Trace)
			size, constant, order := rate(steps)
			_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%d\t%d\t%s\t%.2g\t%.2f\n",
				name, result.Status, result.OracleCalls, len(steps), size, bigmath.Format(result.F, 2), constant, order)
		}
	}
	return table.Flush()
}

// lastNewtonSteps returns the steps at the end of a trace that came one call after another, with
// one bundle size.
func lastNewtonSteps(trace solvers.Trace) solvers.Trace {
	first := len(trace) - 1
	for first > 0 && trace[first-1].Radius != nil && trace[first-1].Cuts == trace[first].Cuts &&
		trace[first-1].Calls+1 == trace[first].Calls {
		first--
	}
	return trace[first:]
}

// rate returns k, the largest M and the least k-step order. The last two are NaN without enough steps.
func rate(steps solvers.Trace) (k int, constant, order float64) {
	const asymptotic = -10
	k, constant, order = steps[0].Cuts, math.NaN(), math.NaN()
	for j := 0; k > 1 && j+k < len(steps); j++ {
		before, after := bigmath.Log10(steps[j].Radius), bigmath.Log10(steps[j+k].Radius)
		if m := math.Pow(10, after-2*before); math.IsNaN(constant) || m > constant {
			constant = m
		}
		if before < asymptotic && (math.IsNaN(order) || after/before < order) {
			order = after / before
		}
	}
	return k, constant, order
}
