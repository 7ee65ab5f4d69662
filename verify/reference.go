package verify

import (
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// A reference is the minimiser that errors are measured against.
type reference struct {
	kind     string
	x        bigmath.Vector
	accuracy *big.Float // a bound on its error
	lastUnit *big.Float // of a given reference, the unit of its last written digits, or nil
	isolated bool
}

// givenReference evaluates the user's minimiser finely enough for the trace.
func givenReference(minimiser []expr.Number, trace solvers.Trace) *reference {
	last := trace[len(trace)-1]
	p := max(last.Precision, ordersPrec)
	if size := ordersPrec.Norm(last.X); size.Sign() > 0 {
		p = max(p, bigmath.Prec(max(0, bigmath.Log2(size)-bigmath.Log2(last.Radius))))
	}
	ref := &reference{kind: "given", x: expr.Values(minimiser, min(p+ordersPrec, bigmath.MaxPrec)), accuracy: new(big.Float), isolated: true}
	for _, x := range minimiser {
		if unit := x.Resolution(); unit != nil && (ref.lastUnit == nil || unit.Cmp(ref.lastUnit) < 0) {
			ref.lastUnit = unit
		}
	}
	return ref
}

// near returns settings for a look at f around x, free of the user's precision and budgets.
func near(x bigmath.Vector, tol *big.Float) solvers.Settings {
	leastTol := bigmath.Exp2(-999_999 * math.Log2(10))
	return solvers.Settings{Start: expr.ExactVector(x), Tol: expr.Exact(bigmath.Max(tol, leastTol))}
}

// computeReference finds the minimiser that the trace approaches, or returns nil and why not.
//
// If the claim holds, a minimiser lies within the last radius, and the check that finds it there
// also refines it. Otherwise a descent from the last iterate looks for one, to ever more digits
// until the distance to it is plain.
func (h *hearing) computeReference(trace solvers.Trace) (*reference, string, error) {
	const firstBits, plainBits = 100, 16
	last := trace[len(trace)-1]
	needed := last.Radius
	if last.Floor != nil {
		needed = bigmath.Max(needed, last.Floor)
	}
	var result *solvers.Result
	var err error
	if bigmath.Log2(needed) < -plainBits && !lostAtEnd(trace, h.claim.Method.Norm) {
		if result, err = auto.Check(h.ctx, h.f, near(last.X, needed)); err != nil {
			return nil, "", err
		}
	}
	from := last.X
	for bits := float64(firstBits); result == nil || result.Status != solvers.Converged; bits *= 4 {
		tol := bigmath.Max(bigmath.Exp2(-bits), bigmath.Min(bigmath.Ldexp(needed, -plainBits), bigmath.Pow2(-firstBits)))
		settings := near(from, tol)
		settings.MaxCalls = searchCalls
		if result, err = (auto.Method{}).Minimise(h.ctx, h.f, settings); err != nil {
			return nil, "", err
		}
		if result.Status != solvers.Converged {
			return nil, result.Message, nil
		}
		plain := bigmath.Ldexp(result.ErrorBound, plainBits).Cmp(ordersPrec.Norm(ordersPrec.SubVec(last.X, result.X))) < 0
		if !plain && bigmath.Ldexp(needed, -plainBits).Cmp(tol) < 0 {
			from, result = result.X, nil
		}
	}
	return &reference{kind: "computed", x: result.X, accuracy: result.ErrorBound, isolated: !result.NotIsolated}, "", nil
}

// searchCalls is the budget of a search for a minimiser.
const searchCalls = 20_000

// lostAtEnd reports whether the last two steps ended on the boundary of their regions.
func lostAtEnd(trace solvers.Trace, norm solvers.Norm) bool {
	const steps, boundary = 2, 0.95
	for j := len(trace) - steps; j < len(trace); j++ {
		if j < 1 {
			return false
		}
		length := norm.Of(ordersPrec.SubVec(trace[j].X, trace[j-1].X), ordersPrec)
		if length.Cmp(ordersPrec.Mul(big.NewFloat(boundary), trace[j-1].Radius)) <= 0 {
			return false
		}
	}
	return true
}

// measure returns the steps with their errors.
func (ref *reference) measure(trace solvers.Trace, norm solvers.Norm) []Entry {
	entries := make([]Entry, len(trace))
	for j, step := range trace {
		entries[j].Step = step
		if ref == nil {
			continue
		}
		e := norm.Of(ordersPrec.SubVec(step.X, ref.x), ordersPrec)
		floor := ref.floor(step, e)
		// A measured error has three digits right against a computed reference.
		const measuredBits = 10
		entries[j].Error, entries[j].Bound = e, e.Cmp(bigmath.Max(floor, bigmath.Ldexp(ref.accuracy, measuredBits))) <= 0
		if entries[j].Bound {
			entries[j].Error = ordersPrec.Add(bigmath.Max(e, floor), ref.accuracy)
		}
	}
	return entries
}

// floor returns the size below which the error e of a step says nothing about the method.
func (ref *reference) floor(step solvers.Step, e *big.Float) *big.Float {
	floor := new(big.Float)
	if step.Floor != nil {
		floor = step.Floor
	}
	// An error just below the last written digit of a reference may well be the reference's own.
	const windowBits = 10
	if unit := ref.lastUnit; unit != nil && bigmath.Ldexp(unit, -windowBits).Cmp(e) < 0 && step.Number > 1 {
		if rounding := ordersPrec.Mul(unit, ordersPrec.Root(bigmath.Int(len(step.X)))); bigmath.Ldexp(rounding, windowBits).Cmp(step.Radius) < 0 {
			floor = bigmath.Max(floor, rounding)
		}
	}
	return floor
}
