package cli

import (
	"context"
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify"
)

// untilLevel ends a run at the first entry of its trace whose measure is at most the level. A run whose steps run out
// before that is spared the last check too, which can cost more than all its steps. A method looks at its context as
// soon as it has reported a step, so where the run ends does not depend on any timing.
type untilLevel struct {
	method solvers.Method
	level  expr.Number
}

func (u untilLevel) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	level, progress, reached := u.level.At(reference.Prec), s.Progress, false // the level of verify.TrialResult.Cost
	s.Progress = func(step solvers.Step) {
		reached = reached || step.Measure != nil && !num.Less(level, step.Measure)
		if reached || step.Number >= parameter.MaxSteps.Int(s.MaxSteps) {
			cancel()
		}
		if progress != nil {
			progress(step)
		}
	}
	result, err := u.method.Minimise(ctx, f, s)
	if err == nil && reached && result.Status != solvers.Converged && result.Status != solvers.Unbounded {
		result.Status, result.Advice = solvers.Unchecked, ""
		result.Message = fmt.Sprintf("the measure reached the level %s", u.level)
	}
	return result, err
}

// stoppedAtLevel reports whether untilLevel ended a run.
func (c comparison) stoppedAtLevel(r verify.TrialResult) bool {
	return c.stopLevel.IsSet() && r.Err == nil && r.Result.Status == solvers.Unchecked
}
