package solvers

import (
	"context"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
)

// A Method minimises a function.
type Method interface {
	// Minimise returns an error for bad input, which includes a function undefined at the start,
	// and for an oracle that fails. Every other end, a cancelled context too, is a Status.
	Minimise(ctx context.Context, f Oracle, s Settings) (*Result, error)
}

// Settings are what every method takes. Only Start is required.
type Settings struct {
	// Start is the first point.
	Start []expr.Number

	// Tol is the Euclidean distance to a local minimiser that is asked for, at least 1e-1000000.
	// The default is 1e-100.
	Tol expr.Number

	// Precision fixes the precision of the method's steps. By default it rises as the run needs. It does not bind
	// the final check, nor the values with 512 more bits by which auto, local and global measure the rounding
	// errors in f; those can end a step, and the run, where rounding hides the rest.
	Precision bigmath.Prec

	// ExtraDigits adds guard digits to an automatic precision, so that early iterates are those of
	// exact arithmetic to that many more digits.
	ExtraDigits int

	// MaxCalls limits the oracle calls. The default is 1,000,000.
	MaxCalls int

	// MaxSteps limits the length of the trace. The default is 100,000.
	MaxSteps int

	// SkipGradients lets a run on a formula leave out the Gradients, Points and Multipliers of its result. Where many
	// pieces meet, they take far longer to find than the minimiser.
	SkipGradients bool

	// Progress, if not nil, receives each step as it is added to the trace.
	Progress func(Step)
}

// Norm is the norm of a trust region.
type Norm int

// The norms.
const (
	Euclidean Norm = iota
	Infinity
)

// Of returns the norm of x, rounded to p bits.
func (n Norm) Of(x bigmath.Vector, p bigmath.Prec) *big.Float {
	if n == Infinity {
		return p.Round(bigmath.NormInf(x))
	}
	return p.Norm(x)
}
