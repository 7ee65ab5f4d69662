// Package auto minimises a function from any start, with no tuning.
//
// It descends with a trust-region bundle method whose radius and precision adapt to the function.
// Once the steps contract, it hands over to the local method, and it goes on descending if that
// loses the minimiser. Where progress is only linear, as at a minimiser of more than quadratic
// growth, it raises the order of its models. It reports convergence only after a check with fresh
// oracle calls.
package auto

import (
	"context"
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
	"github.com/crease-opt/crease/tensor"
)

// Method holds the parameters. The zero value suits most functions.
type Method struct {
	// Order is that of the local method's models, at least 2. By default it is 3 in up to 12
	// variables, and 2 beyond.
	Order int

	// Radius is the first trust radius. By default it is 1, or less for a start near 0.
	Radius expr.Number
}

// Minimise runs the method.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	const mostForCubic = 12
	order := m.Order
	switch {
	case order == 0 && r.Dim() <= mostForCubic:
		order = 3
	case order == 0:
		order = 2
	case order < 2:
		return nil, fmt.Errorf("the method auto takes an order of at least 2, not %d", order)
	}
	if err := tensor.CheckSize(r.Dim(), order, r.Prec(0)); err != nil {
		return nil, err
	}
	radius, err := search.FirstRadius(r, m.Radius)
	if err != nil {
		return nil, err
	}
	return r.Finish(newPilot(r, order, radius).fly())
}
