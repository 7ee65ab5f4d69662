// Package guide runs the methods that have a stopping test of their own, but no bound on their
// error. It keeps their working precision and their trace, and turns "the test is met" into
// evidence of a minimiser, a tighter test, or a status that says what was reached.
package guide

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/solvers/internal/evidence"
	"github.com/crease-opt/crease/solvers/internal/run"
	"github.com/crease-opt/crease/solvers/internal/search"
)

const coarse = run.Coarse

// A Stepper is the state of a method between its steps.
type Stepper interface {
	// Restart forgets what the method has learnt, and goes on from x at the guide's precision.
	Restart(x bigmath.Vector) error

	// Entry describes the current iterate.
	Entry() solvers.Step

	// Step takes one step. It may return early once its Length is at most the guide's Threshold.
	Step() (Outcome, error)
}

// Outcome is what a step reports.
type Outcome struct {
	// Length is the method's own guess of its distance from a minimiser. It is nil if Stuck is set.
	Length *big.Float

	// Measure, if not nil, and Cuts complete the entry that the step began at.
	Measure *big.Float
	Cuts    int

	// Stuck says why the method cannot go on as it is.
	Stuck *run.Stop

	// Hopeless reports that, if this is no minimiser, a restart would only hide the reason in Stuck.
	Hopeless bool
}

// A Guide follows one run.
type Guide struct {
	*run.Run

	// P is the working precision.
	P bigmath.Prec

	// Threshold is the Length at which the iterate is next checked.
	Threshold *big.Float

	// Stride is the length of a first step, for a method that has to guess one.
	Stride *big.Float

	// Objective returns the value that is minimised, and Check the evidence for a point at a
	// tolerance. A method whose objective is more than its oracle replaces them.
	Objective func(r *run.Run, x bigmath.Vector, p bigmath.Prec) (*big.Float, error)
	Check     func(x bigmath.Vector, tol *big.Float) (evidence.Finding, error)

	watch    *search.Watch
	calls    int            // when the current iterate was reached
	steps    int            // taken so far
	landmark bigmath.Vector // the iterate when steps was last a power of two
	refusals int            // checks that failed
	restarts int
}

const (
	// cautionBits is how far the first threshold lies below the tolerance. A check that fails
	// costs more than the few steps that avoid it.
	cautionBits = 8
	// firstBits caps the first precision: a run that has to go deeper doubles it on the way.
	firstBits = 1024
)

// New returns the guide of a run.
func New(r *run.Run) *Guide {
	g := &Guide{Run: r, Threshold: bigmath.Ldexp(r.Tol, -cautionBits), Stride: bigmath.Int(1), Objective: (*run.Run).Value}
	g.Check = func(x bigmath.Vector, tol *big.Float) (evidence.Finding, error) {
		return evidence.CheckAt(r, x, tol, bigmath.Int(1))
	}
	start := r.Start(coarse)
	g.P = min(g.Sufficient(start), r.Prec(firstBits))
	g.watch = search.NewWatch(start, bigmath.Int(1))
	return g
}

// Sufficient returns the precision that shows a move of the tolerance near x in the value of a
// function that grows quadratically.
func (g *Guide) Sufficient(x bigmath.Vector) bigmath.Prec {
	return g.Prec(2 * run.Bits(Size(x), g.Tol))
}

// Size returns the length of x, or 1 if that is more.
func Size(x bigmath.Vector) *big.Float { return bigmath.Max(coarse.Norm(x), bigmath.Int(1)) }

// Less reports whether x < y.
func Less(x, y *big.Float) bool { return x.Cmp(y) < 0 }

// Minimise runs a method from the start to its end.
func (g *Guide) Minimise(s Stepper) (*solvers.Result, error) {
	err := g.Begin(s, g.Start(g.P))
	for err == nil {
		var outcome Outcome
		if outcome, err = g.Advance(s); err == nil {
			err = g.Judge(s, outcome)
		}
	}
	return g.End(err)
}

// Begin starts a method, or starts it again, at x.
func (g *Guide) Begin(s Stepper, x bigmath.Vector) error {
	err := s.Restart(x)
	g.calls = g.Calls()
	return err
}

// Resume notes that other steps have come between those of a method.
func (g *Guide) Resume() { g.calls = g.Calls() }

// Advance takes one step, and adds the iterate that it began at to the trace.
func (g *Guide) Advance(s Stepper) (Outcome, error) {
	from := s.Entry()
	outcome, err := s.Step()
	from.Cuts = outcome.Cuts
	if outcome.Measure != nil {
		from.Measure = outcome.Measure
	}
	if full := g.note(from); err == nil {
		err = full
	}
	if err != nil {
		return outcome, err
	}
	g.calls = g.Calls()
	to := s.Entry()
	if err := g.observe(from, to); err != nil {
		return outcome, g.leave(s, err)
	}
	return outcome, nil
}

// note adds the current iterate to the trace.
func (g *Guide) note(entry solvers.Step) error {
	entry.Calls = g.calls
	return g.Record(entry)
}

// leave makes the current iterate the last of the trace, and returns the reason for ending.
func (g *Guide) leave(s Stepper, reason error) error {
	_ = g.note(s.Entry()) // the run has its status already
	return reason
}
