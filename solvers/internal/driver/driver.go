// Package driver is the one outer loop of all methods. A method's own stopping test only names a [Candidate]. The
// driver checks it, and either ends the run there or tells the method what the check found.
package driver

import (
	"cmp"
	"context"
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
	Check     func(x bigmath.Vector, tol *big.Float, pattern bundle.Pattern) (evidence.Finding, error)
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
	d.Check = func(x bigmath.Vector, tol *big.Float, pattern bundle.Pattern) (evidence.Finding, error) {
		return evidence.Check(r, x, tol, d.Length, pattern)
	}
	return d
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
	finding, err := d.Check(c.X, d.Tol, c.Pattern)
	refined := d.Refine && !d.Fixed() && finding.Minimiser != nil
	if err == nil && !refined && !finding.Converged {
		return c.Rejected(finding)
	}
	if c.Last != nil {
		c.Last()
	}
	if err != nil || !refined {
		return cmp.Or(err, error(finding.Stop()))
	}
	at := *finding.Minimiser
	if checked := finding.Checked; at.NotIsolated && finding.Converged && checked.F.Cmp(at.F) <= 0 {
		at.X, at.F = checked.X, checked.F // it is as good a minimiser, and the one that the method found
	}
	const spareBits = 34 // nothing is vouched for to more than ten digits beyond the tolerance
	if least := bigmath.Ldexp(d.Tol, -spareBits); num.Less(at.ErrorBound, least) {
		at.ValueBound, at.ErrorBound = coarse.Mul(at.ValueBound, coarse.Quo(least, at.ErrorBound)), least
	}
	d.RecordLast(at.X, at.F)
	return evidence.Converged(&at)
}

// Locate gives the end of a run that missed its tolerance the distance from x to a minimiser, where that can be
// found. It checks at 2^−loosestBits of the length scale first, and then at the bound which that gave, because a
// check that succeeds is much cheaper than one that fails.
func (d *Driver) Locate(x bigmath.Vector, loosestBits int, stop *run.Stop) *run.Stop {
	const tries = 3 // each with twice the digits of the last
	for tol, failures := bigmath.Ldexp(d.Length, -loosestBits), 0; failures < tries; {
		finding, err := d.Check(x, bigmath.Max(tol, d.Tol), nil) // an error changes nothing: the run has its status
		if err == nil && finding.Checked == nil && stop.Answer == nil && num.Less(d.Tol, tol) {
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
