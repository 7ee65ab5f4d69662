package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
)

// A hearing judges one order.
type hearing struct {
	ctx   context.Context
	f     solvers.Oracle
	claim Claim
	run   Run

	result  *solvers.Result
	ref     *reference
	entries []Entry // of the trace and then of the look-ahead
}

// A ruling is a verdict other than Confirmed.
type ruling struct {
	verdict        Verdict
	reason, advice string
}

func notIsolated() *ruling {
	return &ruling{Inconclusive, "the minimiser is not isolated, so f has no growth order there", "add a term that singles out one minimiser"}
}

// enclosedSteps is how many errors at the end of a run have to be within their radii.
const enclosedSteps = 3

func newHearing(ctx context.Context, f solvers.Oracle, claim Claim, order int) *hearing {
	claim.Method.Order = order
	return &hearing{ctx: ctx, f: f, claim: claim, run: Run{Order: order, Claimed: claim.claimed(order)}}
}

func (h *hearing) judge() (Run, error) {
	var err error
	if h.result, err = h.claim.Method.Iterate(h.ctx, h.f, h.claim.Settings); err != nil {
		return Run{}, err
	}
	steps := len(h.result.Trace)
	h.run.Status, h.run.OracleCalls = h.result.Status, h.result.OracleCalls
	h.use(nil, h.result.Trace)
	against, err := h.hear()
	if h.ctx.Err() != nil && (against != nil || err != nil) {
		against, err = &ruling{Inconclusive, "the run was interrupted or ran out of time", "allow more time, or try a larger tolerance"}, nil
	}
	if err != nil {
		return Run{}, err
	}
	if against != nil && against.verdict == Refuted && slices.ContainsFunc(h.entries, func(e Entry) bool { return e.Clipped }) {
		against = &ruling{
			Inconclusive, against.reason + "; but some derivatives were too large to use, as at the tip of a cone, and were clipped",
			"try order 2 with growth 2, or a smaller radius; f may not be a maximum of finitely many smooth functions",
		}
	}
	h.run.Verdict, h.run.Observed = Confirmed, observedOrder(h.entries)
	if against != nil {
		h.run.Verdict, h.run.Reason, h.run.Advice = against.verdict, against.reason, against.advice
	}
	if h.ref != nil {
		h.run.Reference = h.ref.kind
	}
	h.run.Trace, h.run.LookAhead = h.entries[:steps:steps], h.entries[steps:]
	return h.run, nil
}

// use measures a trace against a reference.
func (h *hearing) use(ref *reference, trace solvers.Trace) {
	h.ref, h.entries = ref, ref.measure(trace, h.claim.Method.Norm)
}

// hear returns what speaks against the claim, or nil.
func (h *hearing) hear() (*ruling, error) {
	trace, tol := h.result.Trace, h.claim.Settings.Tol
	if h.result.Status != solvers.Unchecked {
		return h.unfinished()
	}
	for ahead := 0; ; ahead++ {
		if against, err := h.enclose(trace); against != nil || err != nil {
			return against, err
		}
		if ahead == lookAheadSteps || !closingIn(h.entries) {
			return h.crossExamine()
		}
		// The method is deterministic, so a tolerance just below the last radius adds one step.
		const justBits = 40
		settings, radius := h.claim.Settings, trace[len(trace)-1].Radius
		settings.Tol, settings.Progress = expr.Exact(ordersPrec.Sub(radius, bigmath.Ldexp(radius, -justBits))), nil
		further, err := h.claim.Method.Iterate(h.ctx, h.f, settings)
		if err != nil || further.Status != solvers.Unchecked {
			return &ruling{
				Inconclusive, fmt.Sprintf("the errors are closing in on the radii at %s, and no further step could be taken", tol),
				"try a higher growth order, or more precision and budget",
			}, nil
		}
		trace = further.Trace
	}
}

// unfinished rules on a run that did not reach the tolerance, with errors for the record.
func (h *hearing) unfinished() (*ruling, error) {
	trace := h.result.Trace
	against := &ruling{Inconclusive, "the run did not reach the tolerance: " + h.result.Message, h.result.Advice}
	if len(trace) == 0 {
		return against, nil
	}
	if h.claim.Minimiser != nil {
		h.use(givenReference(h.claim.Minimiser, trace), trace)
		return against, nil
	}
	ref, _, err := h.computeReference(trace)
	h.use(ref, trace)
	return against, err
}

// enclose measures the trace, and returns a ruling unless its last errors are within their radii.
// Where a given minimiser does not bear that out, a computed one shows who is at fault.
func (h *hearing) enclose(trace solvers.Trace) (*ruling, error) {
	last, lost := trace[len(trace)-1], lostAtEnd(trace, h.claim.Method.Norm)
	var given *reference
	if h.claim.Minimiser != nil {
		given = givenReference(h.claim.Minimiser, trace)
		if h.use(given, trace); enclosedRun(h.entries) > 0 && !lost {
			return h.tooShort(), nil
		}
	}
	computed, why, err := h.computeReference(trace)
	if err != nil {
		return nil, err
	}
	if given == nil || computed != nil && !lost {
		h.use(computed, trace)
	}
	switch {
	case lost:
		return &ruling{
			Refuted, "the last steps end on the boundary of their regions, so those do not hold the minimiser" + h.shortfall(),
			"try a larger radius, a start nearer the minimiser, or a higher growth order",
		}, nil
	case computed == nil:
		return &ruling{Inconclusive, "no minimiser was found to measure the errors against: " + why, "give the minimiser, or try another start"}, nil
	case enclosedRun(h.entries) == 0:
		return h.outside(), nil
	case !computed.isolated:
		return notIsolated(), nil
	case given == nil:
		return h.tooShort(), nil
	}
	off := ordersPrec.Norm(ordersPrec.SubVec(given.x, computed.x))
	if off.Cmp(bigmath.Max(last.Radius, h.claim.Settings.Tol.At(ordersPrec))) <= 0 {
		return h.tooShort(), nil
	}
	h.use(given, trace)
	return &ruling{
		Inconclusive, fmt.Sprintf("the given minimiser is %s away from the one that the run converges to", bigmath.Format(off, 2)),
		fmt.Sprintf("give --xstar to %.0f decimal places, or leave it out to have it computed", math.Ceil(-bigmath.Log10(last.Radius))+1),
	}, nil
}

// shortfall gives the last error and radius, if there is an error.
func (h *hearing) shortfall() string {
	last := h.entries[len(h.entries)-1]
	if last.Error == nil {
		return ""
	}
	return fmt.Sprintf(" (at step %d the error is %s and the radius %s)", last.Number, bigmath.Format(last.Error, 3), bigmath.Format(last.Radius, 3))
}

// outside rules on a last error that exceeds its radius.
func (h *hearing) outside() *ruling {
	last := h.entries[len(h.entries)-1]
	// Rounding errors in f hide a distance of their p-th root.
	const slackBits = 10
	starved := h.claim.Settings.Precision != 0 && last.Floor != nil &&
		bigmath.Log2(last.Error) < bigmath.Log2(last.Floor)/h.claim.growth()+slackBits
	switch {
	case starved:
		return &ruling{Inconclusive, "the last error is at the floor of the fixed precision" + h.shortfall(), "fix a higher precision, or leave it automatic"}
	case last.Bound:
		return &ruling{Inconclusive, "the minimiser is not known well enough to judge the last step" + h.shortfall(), "give the minimiser, or try a larger tolerance"}
	}
	return &ruling{Refuted, "the last iterate lies outside its region" + h.shortfall(), "try a higher growth order, or a smaller radius with a start nearer the minimiser"}
}

// tooShort rules on a run whose last error is enclosed, if too few before it are.
func (h *hearing) tooShort() *ruling {
	if count := enclosedRun(h.entries); count < enclosedSteps {
		return &ruling{
			Inconclusive, fmt.Sprintf("only the last %d of the errors are within their radii, and it takes %d", count, enclosedSteps),
			"try a smaller tolerance",
		}
	}
	return nil
}

// crossExamine looks at an enclosed run whose own errors do not show the claimed order, because
// they are too small or at the floor. A head start can hide a slower order for any number of
// steps, so then the claim stands only if f grows as claimed, or its models are exact.
func (h *hearing) crossExamine() (*ruling, error) {
	const shownDigits, orderSlack, lookBits = 30, 0.1, 64
	first, last, observed := h.entries[0], h.entries[len(h.entries)-1], observedOrder(h.entries)
	if !last.Bound && observed != nil && *observed >= h.run.Claimed-orderSlack && -bigmath.Log10(last.Error) >= shownDigits && !closingIn(h.entries) {
		return nil, nil
	}
	if first.Bound {
		return &ruling{Inconclusive, "the start is the minimiser, so there is no convergence to observe", "start a little way from it"}, nil
	}
	look := bigmath.Ldexp(bigmath.Min(first.Radius, bigmath.Int(1)), -lookBits)
	growth := max(1, int(h.claim.growth())/2*2)
	if bigmath.Ldexp(h.ref.accuracy, lookBits/2).Cmp(look) <= 0 {
		if grows, err := auto.Grows(h.ctx, h.f, near(h.ref.x, look), growth); grows || err != nil {
			return nil, err
		}
	}
	// The reference may be too coarse for that look, or no minimiser at all.
	found, err := auto.Method{Radius: expr.Exact(bigmath.Ldexp(look, lookBits-8))}.Minimise(h.ctx, h.f, near(h.ref.x, bigmath.Ldexp(look, -lookBits/2)))
	if err != nil {
		return nil, err
	}
	if found.Status != solvers.Converged || found.NotIsolated ||
		ordersPrec.Norm(ordersPrec.SubVec(found.X, h.ref.x)).Cmp(bigmath.Max(look, last.Radius)) > 0 {
		return &ruling{Inconclusive, "the iterates stay at a point that could not be shown to be an isolated minimiser", "check the minimiser, or try another start"}, nil
	}
	if grows, err := auto.Grows(h.ctx, h.f, near(found.X, look), growth); grows || err != nil || h.exactModels() {
		return nil, err
	}
	return &ruling{
		Inconclusive, fmt.Sprintf("the errors are within their radii, but do not show order %.4g to the end, and f was not found to grow at order %g", h.run.Claimed, h.claim.growth()),
		"try a higher growth order, or a smaller tolerance",
	}, nil
}

// exactModels reports whether the errors end at the floor because the pieces at the first iterates
// have no terms just above the order of the models.
func (h *hearing) exactModels() bool {
	for _, e := range h.entries[:enclosedSteps] {
		model, err := h.f.Taylor(e.X, h.run.Order+2, ordersPrec)
		if err != nil || model.Degree() > h.run.Order {
			return false
		}
	}
	return h.entries[len(h.entries)-1].Bound
}
