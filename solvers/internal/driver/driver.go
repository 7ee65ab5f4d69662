// Package driver is the one outer loop of all methods. A method's own stopping test only names a [Candidate]. The
// driver checks it, and either ends the run there or tells the method what the check found.
package driver

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/bundle"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
)

const coarse = num.Coarse

// A Driver follows one run.
type Driver struct {
	*run.Run

	// Length is the length scale: a distance over which f looks different.
	Length *big.Float

	// Refine makes the answer the minimiser that a check finds, and not the point that was checked. At a fixed
	// precision it does nothing, since the check is not bound by that.
	Refine bool

	// Objective returns the value that is minimised, and Check the evidence for a point at a tolerance.
	// A method whose objective is more than its oracle replaces them.
	Objective func(r *run.Run, x bigmath.Vector, p bigmath.Prec) (*big.Float, error)
	Check     func(evidence.Question) (evidence.Finding, error)
}

// A Candidate is a point at which a method's own test is met.
type Candidate struct {
	X       bigmath.Vector
	Pattern bundle.Pattern // of the pieces around X, if it is known

	// Last, if not nil, is called if the run ends with the check, to complete the trace.
	Last func()

	// Rejected receives a finding that does not end the run. It returns nil if the method goes on.
	Rejected func(evidence.Finding) error
}

// A Step advances a method, and may name a candidate. Any error ends the loop.
type Step func() (*Candidate, error)

// New returns the driver of a run, with a length scale of 1.
func New(r *run.Run) *Driver {
	d := &Driver{Run: r, Length: bigmath.Int(1), Objective: (*run.Run).Value}
	d.Check = func(q evidence.Question) (evidence.Finding, error) { return evidence.Check(r, q, d.Length) }
	return d
}

// spareBits: nothing is vouched for to more than ten digits beyond the tolerance, unless a number is that small.
const spareBits = 34

// Ask returns the question whether x is within tol of a minimiser.
func Ask(x bigmath.Vector, tol *big.Float, pattern bundle.Pattern) evidence.Question {
	return evidence.Question{X: x, Tol: tol, Goal: bigmath.Ldexp(tol, -spareBits), Pattern: pattern}
}

// Minimise checks the settings, runs a method, and turns the reason that it ended for into the result.
func Minimise(ctx context.Context, f solvers.Oracle, s solvers.Settings, method func(*Driver) error,
) (*solvers.Result, error) {
	r, err := run.New(ctx, f, s)
	if err != nil {
		return nil, err
	}
	return r.Finish(method(New(r)))
}

// Iterate takes steps and checks their candidates, until a minimiser is found or there is an error. The budgets of
// the run bound it.
func (d *Driver) Iterate(step Step) error {
	for {
		c, err := step()
		if c != nil && err == nil {
			err = d.examine(c)
		}
		if err != nil {
			return err
		}
	}
}

func (d *Driver) examine(c *Candidate) error {
	finding, err := d.Check(Ask(c.X, d.Tol, c.Pattern))
	refined := d.Refine && !d.Fixed() && finding.Minimiser != nil
	if err == nil && !refined && !finding.Converged && !finding.Final {
		return c.Rejected(finding)
	}
	if c.Last != nil {
		c.Last()
	}
	if err != nil || !refined {
		return cmp.Or(err, error(finding.Stop()))
	}
	return d.Conclude(finding)
}

// Conclude ends the run at the minimiser that a check has found.
func (d *Driver) Conclude(finding evidence.Finding) error {
	at := *finding.Minimiser
	if checked := finding.Checked; at.NotIsolated && finding.Converged && checked.F.Cmp(at.F) <= 0 {
		at.X, at.F = checked.X, checked.F // it is as good a minimiser, and the one that the method found
	}
	evidence.Loosen(&at, bigmath.Ldexp(d.Tol, -spareBits))
	d.RecordLast(at.X, at.F)
	return evidence.Converged(&at)
}

// Locate gives the end of a run that missed its tolerance the distance from x to a minimiser, where that can be
// found. It checks at 2^−loosestBits of the length scale first, and then at the bound which that gave, because a
// check that succeeds is much cheaper than one that fails.
func (d *Driver) Locate(x bigmath.Vector, loosestBits int, stop *run.Stop) *run.Stop {
	const tries = 3 // each with twice the digits of the last
	for tol, failures := bigmath.Ldexp(d.Length, -loosestBits), 0; failures < tries; {
		finding, err := d.Check(Ask(x, bigmath.Max(tol, d.Tol), nil)) // an error changes nothing: the run has ended
		if finding.Final && stop.Status == solvers.Stalled {
			return finding.Stop()
		}
		if at := finding.Minimiser; at != nil && at.Proof != nil && d.Refine && !d.Fixed() { // it can be had in full
			keep := func(evidence.Finding) error { return nil }
			if end, ok := errors.AsType[*run.Stop](d.examine(&Candidate{X: at.X, Rejected: keep})); ok {
				return end
			}
		}
		if err == nil && finding.Checked == nil && !finding.Final && stop.Answer == nil && num.Less(d.Tol, tol) {
			tol, failures = coarse.Mul(tol, coarse.Quo(tol, d.Length)), failures+1
			continue
		}
		if finding.Checked == nil || err != nil ||
			stop.Answer != nil && !num.Less(bigmath.Ldexp(finding.Checked.ErrorBound, 1), stop.Answer.ErrorBound) {
			break
		}
		if stop.Answer, tol = finding.Checked, finding.Checked.ErrorBound; !num.Less(d.Tol, tol) {
			return evidence.Converged(stop.Answer)
		}
		if num.Less(bigmath.Ldexp(finding.Minimiser.ErrorBound, 3), tol) { // the bound is all distance
			break
		}
	}
	return stop
}
