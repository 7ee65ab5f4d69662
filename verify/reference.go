package verify

import (
	"cmp"
	"math"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/prover"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// A minimiser is what the errors of a run are measured against.
type minimiser struct {
	*reference.Point
	kind     string
	lastUnit *big.Float // of a given one, the unit of its last written digits, or nil
	isolated bool
	proved   bool
	unproved string // why not
}

// givenReference evaluates the user's minimiser finely enough for the trace.
func givenReference(given []expr.Number, trace solvers.Trace) *minimiser {
	last := trace[len(trace)-1]
	p := max(last.Precision, ordersPrec, bigmath.Prec(num.Bits(ordersPrec.Norm(last.X), last.Radius)))
	ref := &minimiser{Point: reference.Given(given, p), kind: "given", isolated: true}
	ref.unproved = "the run does not bear the given minimiser out"
	for _, x := range given {
		if unit := x.Resolution(); unit != nil && (ref.lastUnit == nil || unit.Cmp(ref.lastUnit) < 0) {
			ref.lastUnit = unit
		}
	}
	return ref
}

// vouch puts a given reference to the structure of f. It reports false if that speaks against it.
func (t *orderTest) vouch(ref *minimiser, radius *big.Float) bool {
	const closeBits, plainBits = 80, 10 // as close as the check looks; an error at the radius has three digits right
	f, ok := t.f.(solvers.Structured)
	if ref.unproved = "f is a black box, and the given minimiser is taken on trust"; !ok {
		return true
	}
	reach, goal := bigmath.Min(radius, bigmath.Pow2(-closeBits)), bigmath.Ldexp(radius, -2*plainBits)
	if len(ref.X) == 1 { // for a right one, three values are a proof, at half the digits that multipliers take
		bits := max(float64(ref.X[0].Prec()), num.Bits(num.Size(ref.X), goal)) + closeBits
		ends := theorem.Witness{Precision: interval.Prec(bits), Centre: ref.X, HalfWidth: goal}
		if _, err := ends.Check(t.ctx, f); err == nil {
			ref.proved, ref.unproved = true, ""
			return true
		}
	}
	out, _ := prover.Examine(t.ctx, f, prover.Request{X: ref.X, Reach: reach, Goal: goal}) // judge sees to the context
	if ref.unproved = out.Reason; out.Verdict == prover.Open {
		ref.unproved += ", and the given minimiser is taken on trust"
	}
	if out.Verdict != prover.Proved {
		return out.Verdict == prover.Open
	}
	off := theorem.Widened(out.Radius, theorem.Points(ref.X...), theorem.Points(out.X...))
	if ref.proved = num.Less(off, bigmath.Ldexp(radius, -plainBits)); !ref.proved {
		ref.unproved = "the nearest minimiser that is proved lies " + bigmath.Format(off, 2) + " from the given one"
	}
	return ref.proved
}

// proveReference returns the minimiser that is proved within reach of the last iterate, or nil. A proof costs twice
// the digits, so it is refined no further than the floor of that iterate lets an error be measured.
func (t *orderTest) proveReference(last solvers.Step, reach *big.Float) *minimiser {
	f, ok := t.f.(solvers.Structured)
	if !ok {
		return nil
	}
	goal := reach
	if last.Floor != nil && !t.polynomial() { // exact models leave no error to measure
		goal = bigmath.Min(goal, last.Floor)
	}
	goal = bigmath.Ldexp(goal, -int(reference.Prec))
	out, _ := prover.Examine(t.ctx, f, prover.Request{X: last.X, Reach: reach, Goal: goal}) // judge sees to the context
	if out.Verdict != prover.Proved || num.Less(goal, out.Radius) || num.Less(reach, num.Distance(out.X, last.X)) {
		return nil
	}
	point := &reference.Point{X: out.X, Accuracy: out.Radius}
	return &minimiser{Point: point, kind: "computed", isolated: true, proved: true}
}

// near returns settings for a look at f around x, free of the user's precision and budgets.
func near(x bigmath.Vector, tol *big.Float) solvers.Settings {
	leastTol := bigmath.Exp2(-999_999 * math.Log2(10))
	return solvers.Settings{Start: expr.ExactVector(x), Tol: expr.Exact(bigmath.Max(tol, leastTol))}
}

// computeReference finds the minimiser that the trace approaches, or returns nil and why not.
//
// If the claim holds, a minimiser lies within the last radius, and the proof or the check that finds it
// there also refines it. Otherwise a descent from the last iterate looks for one, to ever more digits
// until the distance to it is plain.
func (t *orderTest) computeReference(trace solvers.Trace) (*minimiser, string, error) {
	const firstBits, plainBits = 100, 16 // 30 digits to begin with; a plain distance has five right
	last := trace[len(trace)-1]
	needed := bigmath.Max(last.Radius, cmp.Or(last.Floor, last.Radius))
	var result *solvers.Result
	var err error
	if bigmath.Log2(needed) < -plainBits && !lostAtEnd(trace, t.claim.Method.Norm) {
		if ref := t.proveReference(last, needed); ref != nil {
			return ref, "", nil
		}
		if result, err = auto.Check(t.ctx, t.f, near(last.X, needed)); err != nil {
			return nil, "", err
		}
	}
	from, finest := last.X, bigmath.Ldexp(needed, -plainBits)
	for bits := float64(firstBits); result == nil || result.Status != solvers.Converged; bits *= 4 {
		tol := bigmath.Max(bigmath.Exp2(-bits), bigmath.Min(finest, bigmath.Pow2(-firstBits)))
		settings := near(from, tol)
		settings.MaxCalls = searchCalls
		if result, err = (auto.Method{}).Minimise(t.ctx, t.f, settings); err != nil {
			return nil, "", err
		}
		if result.Status != solvers.Converged {
			return nil, result.Message, nil
		}
		plain := bigmath.Ldexp(result.ErrorBound, plainBits).Cmp(num.Distance(last.X, result.X)) < 0
		if !plain && num.Less(finest, tol) {
			from, result = result.X, nil
		}
	}
	return &minimiser{
		Point: reference.Found(result), kind: "computed", isolated: !result.NotIsolated,
		proved: result.Proof != nil, unproved: result.Unproved,
	}, "", nil
}

// searchCalls is the budget of a search for a minimiser.
const searchCalls = 20_000

// lostAtEnd reports whether the last two steps ended on the boundary of their regions.
func lostAtEnd(trace solvers.Trace, norm solvers.Norm) bool {
	const steps = 2 // one may be chance
	for j := len(trace) - steps; j < len(trace); j++ {
		if j < 1 {
			return false
		}
		length := norm.Of(ordersPrec.SubVec(trace[j].X, trace[j-1].X), ordersPrec)
		if length.Cmp(ordersPrec.Mul(big.NewFloat(parameter.Boundary), trace[j-1].Radius)) <= 0 {
			return false
		}
	}
	return true
}

// measure returns the steps with their errors.
func (ref *minimiser) measure(trace solvers.Trace, norm solvers.Norm) []Entry {
	return num.Map(trace, func(step solvers.Step) Entry {
		if ref == nil {
			return Entry{Step: step}
		}
		return Entry(ref.Measure(step, norm, ref.floor(step, ref.Distance(step.X, norm))))
	})
}

// floor returns the size below which the error e of a step says nothing about the method.
func (ref *minimiser) floor(step solvers.Step, e *big.Float) *big.Float {
	floor := cmp.Or(step.Floor, new(big.Float))
	// An error just below the last written digit of a reference may well be the reference's own.
	const windowBits = 10
	if unit := ref.lastUnit; unit != nil && bigmath.Ldexp(unit, -windowBits).Cmp(e) < 0 && step.Number > 1 {
		rounding := ordersPrec.Mul(unit, ordersPrec.Root(bigmath.Int(len(step.X))))
		if bigmath.Ldexp(rounding, windowBits).Cmp(step.Radius) < 0 {
			floor = bigmath.Max(floor, rounding)
		}
	}
	return floor
}
