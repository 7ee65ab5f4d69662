package ppg

import (
	"context"
	"errors"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// constrained takes bounds alone as a [Box], which keeps f smooth, and any other constraints by their exact penalty.
func (m Method) constrained(ctx context.Context, problem *solvers.Problem, s solvers.Settings,
) (*solvers.Result, error) {
	if m.H != nil {
		return nil, errors.New("a problem with constraints, or one to maximise, takes no H: add that to f with Sum")
	}
	system := problem.Constraints()
	if system == nil || system.Len() == 0 || !system.OnlyBounds() {
		return auto.Penalised{Method: m}.Minimise(ctx, problem, s)
	}
	pose := solvers.Minimising
	if problem.Maximises() {
		pose = solvers.Maximising
	}
	free, err := pose(problem.Objective(), expr.Constraints{})
	if err != nil {
		return nil, err
	}
	lower, upper := system.Bounds()
	m.H = Box{lower, upper}
	result, err := auto.Penalised{Method: onOwn{m, free.Penalty(expr.MustNumber("1"))}}.Minimise(ctx, problem, s)
	if err == nil {
		result.Weight = expr.Number{}
	}
	return result, err
}

// onOwn runs the method on its own oracle, in place of a penalty.
type onOwn struct {
	method Method
	f      solvers.Oracle
}

func (o onOwn) Minimise(ctx context.Context, _ solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	return o.method.Minimise(ctx, o.f, s)
}
