package ppg

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// Sum returns the oracle of f + h, so that any method can minimise it. The term must be [L1], [L2]
// or [LInf]: an oracle cannot express a constraint. If f is a formula, the sum is a [solvers.Structured].
func Sum(f solvers.Oracle, h Term) (solvers.Oracle, error) {
	term, known := h.(builtin)
	switch h.(type) {
	case Box, *Box:
		return nil, errors.New("a constraint cannot be made part of f")
	}
	if !known {
		return nil, errors.New("only a norm can be made part of f")
	}
	if err := term.check(f.Dim()); err != nil {
		return nil, err
	}
	whole := sum{Oracle: f, h: term}
	formula, isFormula := f.(*expr.Formula)
	length, isNorm := term.(norm)
	if !isFormula || !isNorm {
		return whole, nil
	}
	names := formula.Variables()
	weight, text := length.formula(f.Dim(), names)
	size, err := expr.ParseWith(text, f.Dim(), expr.Definitions{Variables: names})
	if err != nil {
		return nil, err
	}
	return structuredSum{whole, formula.Plus(cmp.Or(weight, expr.MustNumber("1")), size)}, nil
}

// structuredSum is f + h where both are formulas.
type structuredSum struct {
	sum
	formula *expr.Formula
}

func (s structuredSum) Formula() *expr.Formula { return s.formula }

func (s structuredSum) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*expr.Lifted, error) {
	return s.formula.Lift(ctx, box, p)
}

// sum is f + h.
type sum struct {
	solvers.Oracle
	h       builtin
	penalty *big.Float // on the violation of a constraint
}

func (s sum) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	model, err := pieces.Ask(s.Oracle.Taylor, x, order, p)
	if err != nil {
		return nil, err
	}
	model = model.Add(s.h.model(tensor.Variables(x, order, p), s.penalty))
	return model, model.Err()
}
