package problems

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/symmetric"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/eigen"
)

// mostWritten bounds the numbers in the formula of a pencil, at some 25 bytes each. A larger one is a black box.
const mostWritten = 300_000

// newEigenvalue returns λmax(A_0 + Σ x_i·A_i), where each A_i is the symmetric part of a random matrix.
func newEigenvalue(n, m, seed int) (solvers.Oracle, error) {
	g := newGenerator(seed)
	units := num.Build(n+1, func(int) [][]int64 {
		r := g.matrix(m, m)
		return symmetric.Build(m, func(i, j int) int64 { return (r[i][j] + r[j][i]) / 2 }) // both are even
	})
	a := num.Map(units, func(matrix [][]int64) [][]expr.Number {
		return symmetric.Build(m, func(i, j int) expr.Number { return expr.Exact(fromUnits(matrix[i][j])) })
	})
	oracle, err := eigen.Largest(a[0], a[1:])
	if err != nil || (n+1)*m*m > mostWritten {
		return oracle, err
	}
	return pencil{Oracle: oracle, formula: sync.OnceValues(func() (*expr.Formula, error) {
		return expr.Parse(pencilFormula(units), n)
	})}, nil
}

// A pencil has the quick Taylor models of package eigen, and the structure of the same function as a formula, which
// is parsed when it is first needed.
type pencil struct {
	pieces.Concurrent
	solvers.Oracle
	formula func() (*expr.Formula, error)
}

// Formula is for [solvers.FormulaOf].
func (p pencil) Formula() *expr.Formula {
	f, _ := p.formula() // Lift reports the error
	return f
}

// Lift implements [solvers.Structured].
func (p pencil) Lift(ctx context.Context, box []interval.Interval, prec interval.Prec) (*expr.Lifted, error) {
	f, err := p.formula()
	if err != nil {
		return nil, err
	}
	return f.Lift(ctx, box, prec)
}

func pencilFormula(units [][][]int64) string {
	rows := symmetric.Build(len(units[0]), func(i, j int) string {
		terms := num.Build(len(units)-1, func(k int) string { return fmt.Sprintf("%+d*x%d", units[k+1][i][j], k+1) })
		return fmt.Sprintf("(%d%s)/2^%d", units[0][i][j], strings.Join(terms, ""), unitBits)
	})
	lines := num.Map(rows, func(row []string) string { return "[" + strings.Join(row, ",") + "]" })
	return "lambda_max([" + strings.Join(lines, ",") + "])"
}
