package solvers

import (
	"errors"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/tensor"
)

// A Problem is a function with constraints, or one to maximise. Give it to any method of this module in place of f.
// The values in the result are then those of f.
//
// No Taylor model stands for a constraint, so a method of your own gets an error from it. Wrap that method in
// auto.Penalised, or give it the [Problem.Penalty].
type Problem struct {
	f       Oracle
	formula *expr.Formula // nil for a black box
	sign    int
	system  *expr.System
}

// Minimising returns the problem to minimise f under some constraints. f may be a black box.
func Minimising(f Oracle, c expr.Constraints) (*Problem, error) { return newProblem(f, 1, c) }

// Maximising returns the problem to maximise f, which is to minimise −f. There need be no constraint.
func Maximising(f Oracle, c expr.Constraints) (*Problem, error) { return newProblem(f, -1, c) }

func newProblem(f Oracle, sign int, c expr.Constraints) (p *Problem, err error) {
	switch f.(type) {
	case nil:
		return nil, errors.New("there is no function")
	case *Problem, penalty:
		return nil, errors.New("the function is a problem already: give all constraints at once")
	}
	p = &Problem{f: f, formula: FormulaOf(f), sign: sign}
	formula := p.formula
	if formula == nil {
		if formula, err = expr.Parse("0", f.Dim()); err != nil {
			return nil, err
		}
	}
	if p.system, err = expr.NewSystem(formula, sign, c); err != nil {
		return nil, err
	}
	return p, nil
}

// FormulaOf returns f if it is a formula, the formula that a [Structured] names by a method Formula, or nil. A type
// that only embeds a formula may count, watch or change its Taylor models, and so has to be called.
func FormulaOf(f Oracle) *expr.Formula {
	if named, ok := f.(interface {
		Structured
		Formula() *expr.Formula
	}); ok {
		return named.Formula()
	}
	formula, _ := f.(*expr.Formula)
	return formula
}

// ObjectiveOf returns the f of a [Problem], and any other oracle as it is.
func ObjectiveOf(f Oracle) Oracle {
	if problem, ok := f.(*Problem); ok {
		return problem.f
	}
	return f
}

// Dim returns the number of variables.
func (p *Problem) Dim() int { return p.f.Dim() }

// Objective returns f.
func (p *Problem) Objective() Oracle { return p.f }

// Maximises reports whether f is to be maximised.
func (p *Problem) Maximises() bool { return p.sign < 0 }

// Constraints returns the system of the constraints. For a black box, its own formula is 0.
func (p *Problem) Constraints() *expr.System { return p.system }

// Taylor returns the model of the function that is minimised, or an error if there are constraints.
func (p *Problem) Taylor(x bigmath.Vector, order int, prec bigmath.Prec) (*tensor.Model, error) {
	if p.system.Len() > 0 {
		return nil, errors.New("f has constraints, which this method would ignore: wrap it in auto.Penalised")
	}
	model, err := pieces.Ask(p.f.Taylor, x, order, prec)
	if err != nil {
		return nil, err
	}
	return model.MulConst(bigmath.Int(p.sign)), nil
}

// Penalty returns the oracle of the exact penalty of [expr.System.Penalty], for f or −f. It calls f only within the
// bounds. It panics unless the weight is positive.
func (p *Problem) Penalty(weight expr.Number) Oracle {
	whole := p.system.Penalty(weight)
	if p.formula != nil {
		return whole
	}
	return penalty{p, whole}
}

// A penalty is that of a black box.
type penalty struct {
	problem    *Problem
	violations *expr.Formula
}

func (o penalty) Dim() int             { return o.problem.Dim() }
func (o penalty) System() *expr.System { return o.problem.system }

func (o penalty) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	rest, err := o.violations.Taylor(x, order, p)
	if err != nil {
		return nil, err
	}
	y := o.problem.system.Nearest(x, p)
	model, err := pieces.Ask(o.problem.f.Taylor, y, order, p)
	if err != nil {
		return nil, err
	}
	// A variable beyond its bound is held there, and so is one on an upper bound, since ties break toward +h.
	_, upper := o.problem.system.Bounds()
	held := num.Build(len(x), func(i int) bool {
		return x[i].Cmp(y[i]) != 0 || upper[i].IsSet() && upper[i].At(p).Cmp(x[i]) == 0
	})
	model = model.Holding(held).MulConst(bigmath.Int(o.problem.sign)).Add(rest)
	return model, model.Err()
}
