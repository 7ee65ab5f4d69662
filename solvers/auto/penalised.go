package auto

import (
	"context"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/posed"
)

// Penalised lets any method take a [solvers.Problem], and leaves it alone on any other oracle. The methods of this
// module do that by themselves.
//
// It runs the method on the exact penalty, with the [Weight] from the multipliers. If the method runs off, or ends
// outside the constraints, it is run again with a larger weight.
type Penalised struct{ Method solvers.Method }

// Minimise implements [solvers.Method].
func (m Penalised) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	const raise = 10
	problem, ok := f.(*solvers.Problem)
	if !ok {
		return m.Method.Minimise(ctx, f, s)
	}
	runs, err := posed.New(ctx, problem, s)
	if err != nil {
		return nil, err
	}
	weight, located, err := Weight(ctx, problem, s.Start)
	if err != nil || located != nil && located.Status == solvers.Infeasible {
		return located, err
	}
	from := runs.Defined(s.Start)
	for raises := 0; ; raises++ {
		runs.Forget()
		result, err := runs.Run(from, func(s solvers.Settings) (*solvers.Result, error) {
			return m.Method.Minimise(ctx, problem.Penalty(weight), s)
		})
		if err != nil {
			return nil, err
		}
		violates := result.Status == solvers.Infeasible || result.Status == solvers.Converged && runs.Violates(result)
		runsOff := result.Status == solvers.Unbounded && !runs.Meets(result.X) && located.Status != result.Status
		if !violates && !runsOff {
			return runs.Finish(result, weight)
		}
		if raises == mostRaises {
			return runs.Finish(&solvers.Result{
				Status: solvers.Stalled, X: result.X, Advice: "start nearer to a solution, or use the method auto",
				Message: "the method leaves the constraints, also with a weight of " + weight.String(),
			}, weight)
		}
		weight = roundedUp(coarse.Mul(bigmath.Int(raise), weight.At(coarse)))
	}
}

// Weight returns one that makes the penalty of a problem exact: four times the largest multiplier at the minimiser that
// auto finds from the start, rounded up to one digit. It also returns that run, or nil if there are no constraints.
// Where that has no such multipliers, the weight is the one that it ended with.
func Weight(ctx context.Context, problem *solvers.Problem, start []expr.Number) (expr.Number, *solvers.Result, error) {
	const mostCalls = 20_000
	if problem.Constraints().Len() == 0 {
		return expr.MustNumber("1"), nil, nil
	}
	settings := solvers.Settings{Start: start, Tol: expr.MustNumber("1e-30"), MaxCalls: mostCalls}
	located, err := Method{}.Minimise(ctx, problem, settings)
	if err != nil {
		return expr.Number{}, nil, err
	}
	largest := new(big.Float)
	for _, c := range located.Constraints {
		if c.Active && c.Multiplier == nil {
			return located.Weight, located, nil
		} else if c.Active && num.Less(c.MultiplierBound, bigmath.Abs(c.Multiplier)) {
			largest = bigmath.Max(largest, bigmath.Abs(c.Multiplier))
		}
	}
	if largest.Sign() == 0 {
		return located.Weight, located, nil
	}
	return roundedUp(bigmath.Ldexp(largest, leadBits)), located, nil
}
