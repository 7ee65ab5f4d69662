package verify

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/parameter"
	"github.com/crease-opt/crease/internal/core/reference"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/auto"
	"github.com/crease-opt/crease/solvers/local"
)

// Claim is the claim that the local method converges with R-order (q + σ)/p, for each order q.
type Claim struct {
	// Settings are those of each run. Tol is how far the radii are followed; the default is 1e-500.
	Settings solvers.Settings

	// Method holds the parameters of the runs, apart from its Order. If Growth is not set, it is
	// measured. If Radius is not set, a radius and a start near a minimiser are found.
	Method local.Method

	// Orders lists the orders q. The default is 1 to 5, less those with q + σ ≤ p.
	Orders []int

	// Minimiser is x*. If it is not given, it is computed.
	Minimiser []expr.Number
}

// Verdict is the judgement of a claim.
type Verdict string

// The verdicts.
const (
	// Confirmed: the run reached the tolerance, and at least its last three errors are within
	// their radii, with no sign that this will change.
	Confirmed Verdict = "confirmed"
	// Refuted: the last iterates lie outside their regions.
	Refuted Verdict = "refuted"
	// Inconclusive: the precision, the budget or the reference ran out.
	Inconclusive Verdict = "inconclusive"
)

// Report is the outcome of [Orders].
type Report struct {
	// Verdict is Confirmed if every run is, Refuted if any is, and otherwise Inconclusive.
	Verdict Verdict

	// Claim is the claim as it was run, with everything that was found filled in. Tuned reports
	// that something was.
	Claim Claim
	Tuned bool

	// Weight is set for a solvers.Problem, whose exact penalty with that weight is what the runs minimise.
	Weight expr.Number

	Runs []Run
}

// Run is the judgement of one order.
type Run struct {
	Order int

	// Claimed is (q + σ)/p. Observed comes from the errors of the exact sequence alone. Where it is nil, Unobserved
	// says why in a word or two, such as "exact models". A confirmed run never has one far below Claimed.
	Claimed    float64
	Observed   *float64
	Unobserved string

	// Growth is what stands behind p.
	Growth Basis

	// Reason and Advice explain every verdict but Confirmed.
	Verdict        Verdict
	Reason, Advice string

	// Reference is "given" or "computed", or empty if no minimiser was found.
	Reference string

	// ReferenceProved reports that interval arithmetic proved a local minimiser to lie at the reference, to well
	// within the last radius. The verdict is numerical evidence all the same. Otherwise Unproved says why not.
	ReferenceProved bool
	Unproved        string

	// Status is how the method ended. Unchecked means that its radii reached the tolerance.
	Status      solvers.Status
	OracleCalls int

	// Trace ends at the first radius below the tolerance. LookAhead holds the steps beyond it that
	// were taken because the errors were closing in on the radii, or showed too low an order.
	Trace, LookAhead []Entry
}

// Entry is a step with its error.
type Entry struct {
	solvers.Step

	// Error is the distance to the reference in the norm of the regions, or nil if there is none.
	Error *big.Float

	// Bound reports that Error is only an upper bound, at the floor of the precision.
	Bound bool

	// Rounded reports that rounding decided this step or an earlier one, so that it is not that of the exact
	// sequence. Only [Orders] looks for that.
	Rounded bool
}

// Orders runs the local method at each order, in parallel, and judges it. It returns an error for
// bad input and for an oracle that fails. A cancelled context gives inconclusive runs.
func Orders(ctx context.Context, f solvers.Oracle, c Claim) (*Report, error) {
	c.Orders, c.Minimiser = slices.Clone(c.Orders), slices.Clone(c.Minimiser)
	c.Settings.Start, c.Settings.Tol = slices.Clone(c.Settings.Start), parameter.VerifyTol.Or(c.Settings.Tol)
	f, weight, obstacle, err := c.penalty(ctx, f)
	if err != nil {
		return nil, err
	}
	if err := c.check(f); err != nil {
		return nil, err
	}
	report := &Report{Claim: c, Weight: weight, Tuned: !c.Method.Radius.IsSet() || !c.Method.Growth.IsSet()}
	subject := newSubject(f, c.Settings.Tol.At(ordersPrec))
	if report.Tuned || obstacle != nil {
		if obstacle == nil {
			obstacle, err = report.Claim.tune(ctx, subject)
		}
		if ctx.Err() != nil { // what was not found then says nothing about f
			obstacle = interrupted()
		} else if err != nil {
			return nil, err
		}
		if obstacle != nil {
			report.Verdict, report.Runs, report.Tuned = Inconclusive, report.Claim.abandon(obstacle), false
			return report, nil
		}
	}
	report.Claim.fillOrders()
	if err := report.Claim.check(f); err != nil {
		return nil, err
	}
	if report.Runs, err = report.Claim.judgeAll(ctx, subject); err != nil {
		return nil, err
	}
	for i, run := range report.Runs {
		if run.Verdict == Confirmed && run.Growth == Assumed && !c.Method.Growth.IsSet() { // tune has measured it
			report.Runs[i].Growth = Measured
		}
	}
	report.Verdict = overall(report.Runs)
	return report, nil
}

// penalty returns the exact penalty of a problem, with its weight, and any other f as it is. It moves a start at
// which that has no value, as auto does.
func (c *Claim) penalty(ctx context.Context, f solvers.Oracle) (solvers.Oracle, expr.Number, *objection, error) {
	problem, ok := f.(*solvers.Problem)
	if !ok {
		return f, expr.Number{}, nil, nil
	}
	weight, located, err := auto.Weight(ctx, problem, c.Settings.Start)
	if err != nil {
		return nil, weight, nil, err
	}
	if f = problem.Penalty(weight); located == nil {
		return f, weight, nil, nil
	}
	_, err = f.Taylor(expr.Values(c.Settings.Start, ordersPrec), 0, ordersPrec)
	if err != nil && len(located.Trace) > 0 {
		c.Settings.Start = expr.ExactVector(located.Trace[0].X)
	}
	if located.Status == solvers.Infeasible {
		return f, weight, inconclusive(located.Message, located.Advice), nil
	}
	return f, weight, nil, nil
}

// check finds bad input before any run begins, by starting each with a cancelled context.
func (c *Claim) check(f solvers.Oracle) error {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	method, settings, orders := c.Method, c.Settings, c.Orders
	settings.Progress = nil
	if !method.Growth.IsSet() || len(orders) == 0 {
		method.Growth = expr.MustNumber("1")
	}
	if len(orders) == 0 {
		orders = []int{1}
	}
	for _, order := range orders {
		if order < 1 {
			return fmt.Errorf("an order must be at least 1, not %d", order)
		}
		method.Order = order
		if _, err := method.Iterate(cancelled, f, settings); err != nil {
			return err
		}
	}
	if c.Minimiser != nil && len(c.Minimiser) != len(c.Settings.Start) {
		return fmt.Errorf("the minimiser has %d entries, but the start has %d", len(c.Minimiser), len(c.Settings.Start))
	}
	if i := slices.IndexFunc(c.Minimiser, func(x expr.Number) bool { return !x.IsSet() }); i >= 0 {
		return fmt.Errorf("entry %d of the minimiser is not set", i+1)
	}
	return nil
}

// ordersPrec is the precision of errors and of comparisons with radii.
const ordersPrec = reference.Prec

func (c *Claim) growth() float64 { return parameter.Growth.Float(c.Method.Growth) }

func (c *Claim) claimed(order int) float64 {
	return (float64(order) + parameter.Sigma.Float(c.Method.Sigma)) / c.growth()
}

// fillOrders sets the default orders. With a high growth order they are the two least possible.
func (c *Claim) fillOrders() {
	const usual, most = 5, 1000 // the paper's figures go to 5; the limit only ends the loop
	if len(c.Orders) > 0 {
		return
	}
	for order := 1; order <= usual || len(c.Orders) < 2 && order <= most; order++ {
		if c.claimed(order) > 1 || order == most {
			c.Orders = append(c.Orders, order)
		}
	}
}

// judgeAll judges the orders in parallel, the highest first.
func (c *Claim) judgeAll(ctx context.Context, f *subject) ([]Run, error) {
	claim := *c
	if progress := c.Settings.Progress; progress != nil {
		var lock sync.Mutex
		claim.Settings.Progress = func(step solvers.Step) {
			lock.Lock()
			defer lock.Unlock()
			progress(step)
		}
	}
	limit := 2*runtime.GOMAXPROCS(0) + 1 // the costs are hard to foresee, and sharing the cores evens them out
	runs, errs := num.Parallel(len(c.Orders), limit, func(i int) (Run, error) {
		return claim.judge(ctx, f, c.Orders[len(c.Orders)-1-i])
	})
	slices.Reverse(runs)
	slices.Reverse(errs)
	return runs, cmp.Or(errs...)
}

// judge judges one order. Errors that fall faster than the precision rises soon reach its floor and
// show no order. Where that is affordable, the run is made again with enough digits to see one.
func (c *Claim) judge(ctx context.Context, f *subject, order int) (Run, error) {
	run, err := newOrderTest(ctx, f, *c, order).judgeWithEarlyRun()
	for _, digits := range []int{500, 4000} { // three errors of order 6 and of order 15
		if err != nil || run.Verdict != Confirmed || c.Settings.Precision != 0 || !wantsDigits(run) ||
			c.Settings.ExtraDigits >= digits || !affordable(f.Dim(), order, float64(digits)) {
			break
		}
		finer := *c
		finer.Settings.ExtraDigits = digits
		again, err := newOrderTest(ctx, f, finer, order).judgeWithEarlyRun()
		if ctx.Err() != nil {
			break
		} else if err != nil || len(exactErrors(again)) <= len(exactErrors(run)) {
			return again, err
		}
		run = again
	}
	return run, err
}

// wantsDigits reports whether rounding ends the exact sequence before it has shown an order, or shown it well.
func wantsDigits(r Run) bool {
	const settledDigits = 150 // from which an irregular sequence has its order to a few percent
	if !r.Trace[len(r.Trace)-1].Rounded || r.Observed == nil {
		return r.Unobserved == earlyRounding || r.Unobserved == notSettled && r.Trace[len(r.Trace)-1].Rounded
	}
	errs := exactErrors(r)
	return -bigmath.Log10(errs[len(errs)-1].Error) < settledDigits
}

// exactErrors returns the steps of the exact sequence whose errors are measured.
func exactErrors(r Run) []Entry {
	return num.Filter(r.Trace, func(e Entry) bool { return !e.Bound && !e.Rounded })
}

func overall(runs []Run) Verdict {
	rising := []Verdict{Confirmed, Inconclusive, Refuted}
	return rising[slices.Max(num.Map(runs, func(r Run) int { return slices.Index(rising, r.Verdict) }))]
}
