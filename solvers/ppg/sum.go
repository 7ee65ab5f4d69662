package ppg

import (
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// Sum returns the oracle of f + h, so that any method can minimise it. The term must be [L1], [L2]
// or [LInf]: an oracle cannot express a constraint.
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
	return sum{Oracle: f, h: term}, nil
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
