package agree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
)

// Minimise runs a method that may be the user's own. It refuses a result that cannot be measured, and gives a step
// that has no Number or Precision the one that it must have had.
func Minimise(ctx context.Context, method solvers.Method, f solvers.Oracle, s solvers.Settings,
) (*solvers.Result, error) {
	given, err := method.Minimise(ctx, f, s)
	if err != nil {
		return nil, err
	}
	if given == nil {
		return nil, errors.New("the method returned neither a result nor an error")
	}
	isPoint := func(x bigmath.Vector) bool {
		return len(x) > 0 && len(x) == len(s.Start) && !slices.Contains(x, nil)
	}
	if !isPoint(given.X) || given.F == nil {
		return nil, fmt.Errorf("the method's result needs an F, and an X of length %d", len(s.Start))
	}
	result := *given
	result.Trace = slices.Clone(given.Trace)
	for j := range result.Trace {
		step := &result.Trace[j]
		if !isPoint(step.X) {
			return nil, fmt.Errorf("the method's step %d needs an X of length %d", j+1, len(s.Start))
		}
		step.Number, step.Precision = cmp.Or(step.Number, j+1), cmp.Or(step.Precision, s.Precision)
		if step.Precision == 0 {
			step.Precision = bigmath.Prec(slices.Max(num.Map(step.X, (*big.Float).Prec)))
		}
	}
	return &result, nil
}
