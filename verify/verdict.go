package verify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
)

// An orderTest tests the claim at one order.
type orderTest struct {
	ctx     context.Context
	f       solvers.Oracle
	subject *subject
	claim   Claim
	run     Run

	result  *solvers.Result
	early   *earlyRun // or nil
	ref     *minimiser
	entries []Entry // of the trace and then of the look-ahead
}

// An objection is a verdict other than Confirmed, with its reason.
type objection struct {
	verdict        Verdict
	reason, advice string
}

func inconclusive(reason, advice string) *objection { return &objection{Inconclusive, reason, advice} }

func interrupted() *objection {
	return inconclusive("the run was interrupted or ran out of time", "allow more time, or try a larger tolerance")
}

func notIsolated() *objection {
	return inconclusive("the minimiser is not isolated, so f has no growth order there",
		"add a term that singles out one minimiser")
}

const (
	// enclosedSteps errors at the end of a run have to be within their radii: the fewest that show an order.
	enclosedSteps = 3
	// With shownDigits right, the constant of the convergence moves an observed order by less than orderSlack.
	shownDigits, orderSlack = 30, 0.1
	// lagSteps bounds the steps past the tolerance for an observed order that is too low. Each multiplies the digits.
	lagSteps = 6
	// lookBits is how far below the length scale growth is measured, where only the leading term of f counts.
	lookBits = 64
)

func newOrderTest(ctx context.Context, f *subject, claim Claim, order int) *orderTest {
	claim.Method.Order = order
	run := Run{Order: order, Claimed: claim.claimed(order), Growth: Assumed}
	return &orderTest{ctx: ctx, f: f.Oracle, subject: f, claim: claim, run: run}
}

// judge makes the first run with these settings, which are the claim's but for their Progress.
func (t *orderTest) judge(first solvers.Settings) (Run, error) {
	var err error
	if t.result, err = t.claim.Method.Iterate(t.ctx, t.f, first); err != nil {
		return Run{}, err
	}
	steps := len(t.result.Trace)
	t.run.Status, t.run.OracleCalls = t.result.Status, t.result.OracleCalls
	t.use(nil, t.result.Trace)
	against, err := t.object()
	if err == nil && t.run.Observed == nil && t.run.Unobserved == "" { // an objection came before the observation
		err = t.observe()
	}
	if t.ctx.Err() != nil && (against != nil || err != nil) {
		against, err = interrupted(), nil
	}
	if err != nil {
		return Run{}, err
	}
	if against != nil && against.verdict == Refuted &&
		slices.ContainsFunc(t.entries, func(e Entry) bool { return e.Clipped }) {
		const clipped = "; but some derivatives were too large to use, as at the tip of a cone, and were clipped"
		against = inconclusive(against.reason+clipped,
			"try order 2 with growth 2, or a smaller radius; f may not be a maximum of finitely many smooth functions")
	}
	if t.run.Verdict = Confirmed; against != nil {
		t.run.Verdict, t.run.Reason, t.run.Advice = against.verdict, against.reason, against.advice
	} else if t.lagging() { // the errors are still on their way up to the radii
		t.run.Observed, t.run.Unobserved = nil, notSettled
	}
	if t.ref != nil {
		t.run.Reference, t.run.ReferenceProved, t.run.Unproved = t.ref.kind, t.ref.proved, t.ref.unproved
	}
	t.run.Trace, t.run.LookAhead = t.entries[:steps:steps], t.entries[steps:]
	return t.run, nil
}

// use measures a trace against a reference. What was observed before no longer holds.
func (t *orderTest) use(ref *minimiser, trace solvers.Trace) {
	t.ref, t.entries = ref, ref.measure(trace, t.claim.Method.Norm)
	t.run.Observed, t.run.Unobserved = nil, ""
}

// object returns what speaks against the claim, or nil.
func (t *orderTest) object() (*objection, error) {
	trace, tol := t.result.Trace, t.claim.Settings.Tol
	if t.result.Status != solvers.Unchecked {
		return t.unfinished()
	}
	for ahead := 0; ; ahead++ {
		if against, err := t.enclose(trace); against != nil || err != nil {
			return against, err
		}
		if err := t.observe(); err != nil {
			return nil, err
		}
		closing := closingIn(t.entries)
		if goOn := closing && ahead < lookAheadSteps || t.lagging() && ahead < lagSteps && t.affordsAStep(); !goOn {
			return t.checkGrowth()
		}
		further, err := t.claim.Method.Iterate(t.ctx, t.f, t.downTo(trace[len(trace)-1].Radius, -1))
		switch {
		case err == nil && further.Status == solvers.Unchecked:
			trace = further.Trace
		case closing:
			return inconclusive("the errors are closing in on the radii at "+tol.String()+", and no further step "+
				"could be taken", "try a higher growth order, or more precision and budget"), nil
		default:
			return t.checkGrowth()
		}
	}
}

// affordsAStep reports whether one more step would be part of the exact sequence, and take under about a second.
func (t *orderTest) affordsAStep() bool {
	last := t.entries[len(t.entries)-1]
	digits := -bigmath.Log10(last.Radius) * float64(t.run.Order+1)
	return !last.Bound && !last.Rounded && affordable(t.f.Dim(), t.run.Order, digits)
}

// affordable reports whether a run with that many digits is worth making unasked. Its cost grows about as the terms
// of a model times the digits, and 500 digits of order 5 in six variables take about a second.
func affordable(n, order int, digits float64) bool {
	const mostWork, leastTerms = 250_000, 20 // the functions inside f cost about as much as that many terms
	return max(leastTerms, terms(n, order))*digits <= mostWork
}

// terms returns how many a dense model has.
func terms(n, order int) float64 { return combin.GeneralizedBinomial(float64(n+order), float64(order)) }

// unfinished judges a run that did not reach the tolerance, with errors for the record.
func (t *orderTest) unfinished() (*objection, error) {
	trace := t.result.Trace
	against := inconclusive("the run did not reach the tolerance: "+t.result.Message, t.result.Advice)
	if len(trace) == 0 {
		return against, nil
	}
	if t.claim.Minimiser != nil {
		t.use(givenReference(t.claim.Minimiser, trace), trace)
		return against, nil
	}
	ref, _, err := t.computeReference(trace)
	t.use(ref, trace)
	return against, err
}

// enclose measures the trace, and returns an objection unless its last errors are within their radii.
// Where a given minimiser does not bear that out, a computed one shows who is at fault.
func (t *orderTest) enclose(trace solvers.Trace) (*objection, error) {
	last, lost := trace[len(trace)-1], lostAtEnd(trace, t.claim.Method.Norm)
	var given *minimiser
	if t.claim.Minimiser != nil {
		given = givenReference(t.claim.Minimiser, trace)
		if t.use(given, trace); enclosedRun(t.entries) > 0 && !lost && t.vouch(given, last.Radius) {
			return t.tooShort(), nil
		}
	}
	computed, why, err := t.computeReference(trace)
	if err != nil {
		return nil, err
	}
	if given == nil || computed != nil && !lost {
		t.use(computed, trace)
	}
	switch {
	case lost:
		reason := "the last steps end on the boundary of their regions, so those do not hold the minimiser"
		advice := "try a larger radius, a start nearer the minimiser, or a higher growth order"
		return &objection{Refuted, reason + t.shortfall(), advice}, nil
	case computed == nil:
		return inconclusive("no minimiser was found to measure the errors against: "+why,
			"give the minimiser, or try another start"), nil
	case enclosedRun(t.entries) == 0:
		return t.outside(), nil
	case !computed.isolated:
		return notIsolated(), nil
	case given == nil:
		return t.tooShort(), nil
	}
	off := num.Distance(given.X, computed.X)
	if off.Cmp(bigmath.Max(last.Radius, t.claim.Settings.Tol.At(ordersPrec))) <= 0 {
		return t.tooShort(), nil
	}
	t.use(given, trace)
	away, places := bigmath.Format(off, 2), math.Ceil(-bigmath.Log10(last.Radius))+1
	return inconclusive("the given minimiser is "+away+" away from the one that the run converges to",
		fmt.Sprintf("give --xstar to %.0f decimal places, or leave it out to have it computed", places)), nil
}

// shortfall gives the last error and radius, if there is an error.
func (t *orderTest) shortfall() string {
	last := t.entries[len(t.entries)-1]
	if last.Error == nil {
		return ""
	}
	return fmt.Sprintf(" (at step %d the error is %s and the radius %s)",
		last.Number, bigmath.Format(last.Error, 3), bigmath.Format(last.Radius, 3))
}

// outside judges a last error that exceeds its radius.
func (t *orderTest) outside() *objection {
	last := t.entries[len(t.entries)-1]
	// Rounding errors in f hide a distance of their p-th root.
	const slackBits = 10
	starved := t.claim.Settings.Precision != 0 && last.Floor != nil &&
		bigmath.Log2(last.Error) < bigmath.Log2(last.Floor)/t.claim.growth()+slackBits
	switch {
	case starved:
		return inconclusive("the last error is at the floor of the fixed precision"+t.shortfall(),
			"fix a higher precision, or leave it automatic")
	case last.Bound:
		return inconclusive("the minimiser is not known well enough to judge the last step"+t.shortfall(),
			"give the minimiser, or try a larger tolerance")
	}
	return &objection{Refuted, "the last iterate lies outside its region" + t.shortfall(),
		"try a higher growth order, or a smaller radius with a start nearer the minimiser"}
}

// tooShort judges a run whose last error is enclosed, if too few before it are.
func (t *orderTest) tooShort() *objection {
	if count := enclosedRun(t.entries); count < enclosedSteps {
		return inconclusive(fmt.Sprintf("only the last %d of the errors are within their radii, and it takes %d",
			count, enclosedSteps), "try a smaller tolerance")
	}
	return nil
}
