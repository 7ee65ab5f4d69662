// Package auto minimises a function from any start, with no tuning.
//
// For a formula it first takes the structured path: a guess in float64, SQP on the kinks that tie there, and a proof.
// That is sparse, and suits thousands of variables or of data.
//
// Otherwise it descends with a trust-region bundle method whose radius and precision adapt to the function.
// Once the steps contract, it hands over to the local method, and it goes on descending if that
// loses the minimiser. Where progress is only linear, as at a minimiser of more than quadratic
// growth, it raises the order of its models. It reports convergence only after a check with fresh
// oracle calls.
//
// A [solvers.Problem] is solved in the same ways, on its exact penalty, whose lifted form has the constraints as ties.
package auto

import (
	"cmp"
	"context"
	"fmt"

	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/driver"
	"github.com/crease-opt/crease/tensor"
)

// Method holds the parameters. The zero value suits most functions.
type Method struct {
	// Order is that of the local method's models, at least 2. By default it is 3 in up to 12
	// variables, and 2 beyond.
	Order int

	// Radius is the first trust radius. By default it is 1, or less for a start near 0.
	Radius expr.Number

	// Descent leaves out the structured path, so that a formula is treated as a black box is, up to the check.
	Descent bool
}

// Minimise runs the method.
func (m Method) Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings) (*solvers.Result, error) {
	problem, ok := f.(*solvers.Problem)
	switch {
	case !ok:
		return m.minimise(ctx, f, s, nil)
	case m.Descent || s.Precision != 0:
		return Penalised{m}.Minimise(ctx, f, s)
	}
	return m.constrained(ctx, problem, s)
}

// minimise takes the weighing of a penalty whose weight may change, or nil.
func (m Method) minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings, w *weighing,
) (*solvers.Result, error) {
	return driver.Minimise(ctx, f, s, func(d *driver.Driver) error {
		order := parameter.OrderFor(m.Order, d.Dim())
		if order < 2 {
			return fmt.Errorf("the method auto takes an order of at least 2, not %d", order)
		}
		far, err := driver.NewFar(d, m.Radius, 2)
		if err == nil && !m.Descent && !d.Fixed() && d.Formula() != nil {
			err = takePath(far, m.Radius.IsSet(), w)
		}
		if err := cmp.Or(err, tensor.CheckShape(d.Dim(), order, d.Prec(0))); err != nil {
			return err
		}
		it := newIteration(far, order)
		defer it.recordLast()
		return d.Iterate(it.step)
	})
}
