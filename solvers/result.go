package solvers

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr"
)

// Status says how a run ended.
type Status string

// The statuses.
const (
	// Converged: a local minimiser lies within Tol of X. That is proved if the result has a Proof, and otherwise there
	// is evidence of it.
	Converged Status = "converged"
	// Unbounded: f fell so far that it appears to have no lower bound.
	Unbounded Status = "unbounded"
	// Infeasible: no point was found that meets the constraints. That is a local finding.
	Infeasible Status = "infeasible"
	// OutOfBudget: the oracle calls, the steps or the cuts of one step ran out.
	OutOfBudget Status = "out-of-budget"
	// OutOfPrecision: rounding errors hide what the next step has to see.
	OutOfPrecision Status = "out-of-precision"
	// Stalled: the method makes no more progress, at a point not shown to be near a minimiser.
	Stalled Status = "stalled"
	// Interrupted: the context was cancelled or timed out.
	Interrupted Status = "interrupted"
	// Lost: the regions of the local method shrank without holding a minimiser.
	Lost Status = "lost"
	// Unfinished: a subproblem could not be solved to the accuracy that its step needs.
	Unfinished Status = "subproblem-unfinished"
	// Unchecked: the method ended by its own rule, and was asked not to check the result.
	Unchecked Status = "unchecked"
)

// Result is the outcome of a run. It shares no memory with the input.
type Result struct {
	Status Status

	// Message says why the run ended, and Advice what to try if it did not converge.
	Message, Advice string

	// X is the minimiser or, failing that, the best point of the trace. F is f(X).
	X bigmath.Vector
	F *big.Float

	// ErrorBound bounds the distance from X to a local minimiser, and ValueBound that from F to
	// its value. They are nil where nothing is known. A run that did not converge may have them.
	ErrorBound, ValueBound *big.Float

	// Proof is not nil if interval arithmetic has proved both bounds. Otherwise Unproved says, for a result with
	// bounds, why not and what they rest on.
	Proof    *Proof
	Unproved string

	// NotIsolated reports that other minimisers of the same value lie arbitrarily near.
	NotIsolated bool

	// Gradients are those at the minimiser, to about Tol, of pieces that are active there. With the
	// Multipliers as weights their convex combination vanishes. Points holds, for each, a point
	// within a few Tol at which the oracle returns that piece. All are nil unless the run converged,
	// are so under constraints, and may be where over 128 branches of a formula tie in over 128 variables.
	Gradients, Points []bigmath.Vector
	Multipliers       bigmath.Vector

	// Constraints has an entry for each one of a [Problem]. Dependent says that the gradients of the active ones are,
	// so that other multipliers may serve too. Weight is that of the exact penalty on which the method ran.
	Constraints []Constraint
	Dependent   bool
	Weight      expr.Number

	// Continua has, for a formula, each maximum or minimum over an interval, with the t at which it may be taken within
	// the ErrorBound of X. Those of constraints follow. A run that is interrupted or unchecked has none.
	Continua []expr.Continuum

	// OracleCalls counts the points at which the method evaluated f, whatever the order and the
	// precision. CheckCalls counts those spent on checking the result.
	OracleCalls, CheckCalls int

	Trace Trace
}

// A Constraint is one condition c(x) ≤ 0 or c(x) = 0, at the X of a result.
type Constraint struct {
	expr.Constraint

	// Violation is max(0, c) or |c|. It is nil unless the constraint is violated all over the result's ErrorBound.
	Violation *big.Float

	// Active says that c cannot be told from 0 at the minimiser. A result with no ErrorBound has none that are.
	Active bool

	// Multiplier is the λ of an active constraint in ∇f + Σ λ·∇c = 0, with −f in place of an f that is maximised, and
	// a subgradient at a kink. That of an inequality is not negative. MultiplierBound is an estimate of its error.
	// Both are nil where none was found, as for the bound at which √x is least.
	Multiplier, MultiplierBound *big.Float
}

// A Proof says that a local minimiser lies within Radius of X, and that its value lies in Value. That X is often far
// more accurate than the result's. An entry of it is 0 only if it cannot be told from 0.
type Proof struct {
	X      bigmath.Vector
	Radius *big.Float
	Value  interval.Interval
}

// Trace lists the iterates of a run, from the start on.
type Trace []Step

// Step is one entry of a trace.
type Step struct {
	// Number is j, counted from 1. X is the iterate x_j, and F its value.
	Number int
	X      bigmath.Vector
	F      *big.Float

	// Radius is that of the step taken from X, or nil for a method with no trust region.
	Radius *big.Float

	// Cuts is the bundle size that the step from X ended with, and 0 if none was taken.
	Cuts int

	// Clipped reports that the step from X met derivatives too large to use, as at the tip of a
	// cone, and clipped them. Such a step is of order 2 at best.
	Clipped bool

	// Calls counts the oracle calls up to this entry.
	Calls int

	// Precision is the working precision of F.
	Precision bigmath.Prec

	// Measure is the method's own measure of optimality, or nil.
	Measure *big.Float

	// Floor is the size of the rounding errors in X, or nil where Precision says it all.
	Floor *big.Float
}
