package run

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/big"
	"math/rand/v2"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// Undefined reports whether err says that f has no value at a point.
func Undefined(err error) bool {
	return errors.Is(err, bigmath.ErrDomain) || errors.Is(err, bigmath.ErrRange)
}

// NoDerivatives reports whether err says that f has no value at a point, or no derivatives.
func NoDerivatives(err error) bool { return Undefined(err) || errors.Is(err, tensor.ErrNotSmooth) }

// Taylor calls the oracle and counts the point. It returns a Stop when the run is interrupted or
// out of calls.
func (r *Run) Taylor(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	if err := r.Interrupted(); err != nil {
		return nil, err
	}
	if !r.seen.admit(x, r.checking, r.settings.MaxCalls) {
		return nil, &Stop{
			Status:  solvers.OutOfBudget,
			Message: fmt.Sprintf("the budget of %d oracle calls ran out", r.settings.MaxCalls),
			Advice:  "allow more calls, or go on from the best point",
		}
	}
	return r.ask(x, order, p)
}

// Value returns f(x), as a number of precision p even if it is zero.
func (r *Run) Value(x bigmath.Vector, p bigmath.Prec) (*big.Float, error) {
	model, err := r.Taylor(x, 0, p)
	if err != nil {
		return nil, err
	}
	return new(big.Float).SetPrec(uint(p)).Set(model.Value()), nil
}

// ask calls the oracle and checks the shape of its answer.
func (r *Run) ask(x bigmath.Vector, order int, p bigmath.Prec) (*tensor.Model, error) {
	model, err := r.oracle.Taylor(bigmath.Clone(x), order, p)
	switch {
	case err != nil:
		return nil, err
	case model == nil:
		return nil, errors.New("the oracle returned neither a model nor an error")
	case model.Err() != nil:
		return nil, model.Err()
	case model.Dim() != len(x) || model.Order() != order:
		return nil, fmt.Errorf("the oracle was asked for order %d in %d variables, but returned order %d in %d",
			order, len(x), model.Order(), model.Dim())
	}
	return model, nil
}

// A Cut is the Taylor model of the piece active at a point, in the offset from that point.
type Cut struct {
	At    bigmath.Vector
	Model *tensor.Model
}

// nudges is how many points near one without derivatives are tried.
const nudges = 8

// Cut returns the cut at x. Where f has a value but no derivatives, it returns the cut at a point
// within reach of x, chosen deterministically, or a Stop if there is none.
func (r *Run) Cut(x bigmath.Vector, order int, p bigmath.Prec, reach *big.Float) (Cut, error) {
	model, err := r.Taylor(x, order, p)
	if !errors.Is(err, tensor.ErrNotSmooth) {
		return Cut{x, model}, err
	}
	for try := range nudges {
		length := bigmath.Ldexp(reach, -try/2)
		if try%2 == 1 {
			length = bigmath.Neg(length)
		}
		near := p.AddScaled(x, length, Direction(len(x), try/2))
		model, err = r.Taylor(near, order, p)
		if !NoDerivatives(err) {
			return Cut{near, model}, err
		}
	}
	return Cut{}, &Stop{
		Status:  solvers.Stalled,
		Message: "f has no derivatives at or near the last point: " + err.Error(),
		Advice:  "start elsewhere, or write f so that it is defined on all sides of its minimiser",
	}
}

// Direction returns the k-th of a fixed sequence of unit vectors in general position. No entry is
// below a quarter of the largest.
func Direction(n, k int) bigmath.Vector {
	source := rand.NewPCG(uint64(n), uint64(k))
	d := make(bigmath.Vector, n)
	for i := range d {
		bits := source.Uint64()
		d[i] = bigmath.Int(1<<20 + int(bits>>8%(3<<20)))
		if bits&1 == 1 {
			d[i] = bigmath.Neg(d[i])
		}
	}
	return Coarse.Scale(Coarse.Quo(bigmath.Int(1), Coarse.Norm(d)), d)
}

// points counts oracle calls. One call is one point, however often it is evaluated. Points are
// told apart by a 64-bit hash of their exact value.
type points struct {
	hashes        map[uint64]struct{}
	calls, checks int
}

func newPoints() *points { return &points{hashes: map[uint64]struct{}{}} }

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

// Distance returns ‖x − y‖ at Coarse precision.
func Distance(x, y bigmath.Vector) *big.Float { return Coarse.Norm(Coarse.SubVec(x, y)) }

// Bits returns log₂(large/small), or 0 where that is negative or large is zero. It is the
// precision at which small can be seen beside large.
func Bits(large, small *big.Float) float64 {
	if large.Sign() == 0 {
		return 0
	}
	return math.Max(0, bigmath.Log2(large)-bigmath.Log2(small))
}

// Exhausted reports whether this view of the run has used up its oracle calls or its steps.
func (r *Run) Exhausted() bool {
	if r.checking {
		return r.seen.checks >= r.settings.MaxCalls
	}
	return r.seen.calls >= r.settings.MaxCalls || len(r.trace) >= r.settings.MaxSteps
}
