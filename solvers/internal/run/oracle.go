package run

import (
	"errors"
	"hash/fnv"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// Taylor calls the oracle and counts the point. It returns a Stop when the run is interrupted or
// out of calls.
func (r *Run) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if err := r.Interrupted(); err != nil {
		return nil, err
	}
	if !r.seen.admit(x, r.checking, r.settings.MaxCalls) {
		return nil, r.outOfCalls()
	}
	return pieces.Ask(r.oracle.Taylor, x, order, p)
}

// Spend counts a point at which f is evaluated in another way. It returns a Stop as Taylor does.
func (r *Run) Spend() error {
	if r.seen.calls >= r.settings.MaxCalls {
		return r.outOfCalls()
	}
	r.seen.calls++
	return r.Interrupted()
}

func (r *Run) outOfCalls() error {
	return Stopf(solvers.OutOfBudget, "the budget of %d oracle calls ran out", r.settings.MaxCalls).
		Advise("allow more calls, or go on from the best point")
}

// Value returns f(x), as a number of precision p even if it is zero.
func (r *Run) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, error) {
	model, err := r.Taylor(x, 0, p)
	if err != nil {
		return nil, err
	}
	return new(big.Float).SetPrec(uint(p)).Set(model.Value()), nil
}

// CheckHessian returns an error that wraps tensor.ErrTooLarge unless a dense Hessian can be held at precision p.
func (r *Run) CheckHessian(p bigmath.Prec) error { return tensor.CheckSize(r.Dim(), 2, p) }

// Structure returns the oracle if it has a lifted form, and otherwise nil.
func (r *Run) Structure() solvers.Structured {
	f, _ := r.oracle.(solvers.Structured)
	return f
}

// Formula returns the oracle if it is a formula or names one, and otherwise nil.
func (r *Run) Formula() *expr.Formula { return solvers.FormulaOf(r.oracle) }

// System returns the constraints of which the oracle is the penalty, or nil.
func (r *Run) System() *expr.System { return theorem.SystemOf(r.oracle) }

// Around returns a sampler of the pieces near x.
func (r *Run) Around(x bigmath.Vector, order int, p bigmath.Prec) pieces.Sampler {
	return pieces.Sampler{Oracle: r.Taylor, Centre: x, Order: order, Prec: p}
}

// Cut returns the cut at x. Where f has a value but no derivatives, it returns the cut at a point
// within reach of x, chosen deterministically, or a Stop if there is none.
func (r *Run) Cut(x bigmath.Vector, order int, p bigmath.Prec, reach *big.Float) (pieces.Cut, error) {
	const directions = 4 // each is tried both ways; in a domain with a corner, one of them is likely to be inside
	model, err := r.Taylor(x, order, p)
	if !errors.Is(err, tensor.ErrNotSmooth) {
		return pieces.Cut{At: x, Model: model}, err
	}
	for k := range directions {
		for _, t := range (bigmath.Vector{reach, bigmath.Neg(reach)}) {
			cut, err := r.Around(x, order, p).At(bigmath.Ldexp(t, -k), pieces.Direction(len(x), k))
			if cut.Model != nil || err != nil {
				return cut, err
			}
		}
	}
	return pieces.Cut{}, Stopf(solvers.Stalled, "f has no derivatives at or near the last point: %v", err).
		Advise("start elsewhere, or write f so that it is defined on all sides of its minimiser")
}

// points counts oracle calls. One call is one point, however often it is evaluated. Points are
// told apart by a 64-bit hash of their exact value.
type points struct {
	hashes        map[uint64]struct{}
	calls, checks int
}

// admit counts x if it is new, and reports whether the budget allows it. The method and its
// checks each have the whole budget.
func (s *points) admit(x bigmath.Vector, checking bool, budget int) bool {
	h := fnv.New64a()
	var text []byte
	for _, a := range x {
		text = append(a.Append(text[:0], 'p', 0), ',')
		h.Write(text)
	}
	key := h.Sum64()
	if _, known := s.hashes[key]; known {
		return true
	}
	count := &s.calls
	if checking {
		count = &s.checks
	}
	if *count >= budget {
		return false
	}
	*count++
	s.hashes[key] = struct{}{}
	return true
}

// Exhausted reports whether this view of the run has used up its oracle calls or its steps.
func (r *Run) Exhausted() bool {
	if r.checking {
		return r.seen.checks >= r.settings.MaxCalls
	}
	return r.seen.calls >= r.settings.MaxCalls || len(r.trace) >= r.settings.MaxSteps
}
