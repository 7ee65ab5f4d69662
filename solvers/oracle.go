package solvers

import (
	"context"
	"errors"
	"fmt"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/tensor"
)

// An Oracle is all that a published method knows of a function f. An *expr.Formula is one; [FromFunc] and
// [FromTensors] make others. Runs that go in parallel call it from several goroutines, and pass a
// panic on to their caller.
type Oracle interface {
	// Dim returns the number of variables.
	Dim() int

	// Taylor returns the Taylor model at x, of the given order, of a smooth piece of f that is
	// active there, computed with p bits. Order 0 asks for the value alone.
	//
	// An error that wraps bigmath.ErrDomain or bigmath.ErrRange says that f has no value at x, and
	// one that wraps tensor.ErrNotSmooth that it has a value but no derivatives. Methods step
	// around such points. Any other error ends the run.
	Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error)
}

// Structured is an [Oracle] that can also say which pieces meet in a box, as a formula can. Ask for it with a type
// assertion: no oracle has to be one. A type that embeds a formula and changes its Taylor has to hide its Lift,
// by embedding it as an Oracle.
type Structured interface {
	Oracle

	// Lift returns the lifted form of f over a box, as [expr.Formula.Lift] does.
	Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*expr.Lifted, error)
}

var _ Structured = (*expr.Formula)(nil)

// FromFunc returns the oracle of a function of n variables written in Taylor arithmetic.
func FromFunc(n int, f func(x []*tensor.Model) *tensor.Model) Oracle {
	return adapter{n, func(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
		model := f(tensor.Variables(x, order, p))
		if model == nil {
			return nil, errors.New("the function returned a nil model")
		}
		return model, model.Err()
	}}
}

// FromTensors returns the oracle of a function of n variables whose derivatives the caller
// computes. The function returns order + 1 tensors: the value, the gradient, the Hessian and so on.
func FromTensors(n int, derivatives func(x bigmath.Vector, order int, p bigmath.Prec) ([]*tensor.Symmetric, error),
) Oracle {
	return adapter{n, func(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
		tensors, err := derivatives(bigmath.Clone(x), order, p)
		if err != nil {
			return nil, err
		}
		if len(tensors) != order+1 {
			return nil, fmt.Errorf("order %d takes %d tensors, but the function returned %d",
				order, order+1, len(tensors))
		}
		return tensor.FromTensors(tensors, p)
	}}
}

type adapter struct {
	n      int
	taylor func(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error)
}

func (a adapter) Dim() int { return a.n }

func (a adapter) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if len(x) != a.n {
		return nil, fmt.Errorf("the function has %d variables, but the point has %d", a.n, len(x))
	}
	if err := tensor.CheckShape(a.n, order, p); err != nil {
		return nil, err
	}
	model, err := a.taylor(x, order, p)
	if err != nil {
		return nil, err
	}
	return model, nil
}
