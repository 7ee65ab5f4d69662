package agree

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/verify/golden"
)

// Trace returns the iterates that a method takes in exact arithmetic, and how it ends. It runs the
// method at two precisions, and raises both until they agree on every step.
func Trace(ctx context.Context, f solvers.Oracle, method solvers.Method, settings solvers.Settings, digits int,
) ([]golden.Step, solvers.Status, error) {
	const rounds = 4 // each doubles the guard digits
	extra := digits + guardDigits
	for round := 1; ; round++ {
		results, errs := both(func(i int) (*solvers.Result, error) {
			own := settings
			own.ExtraDigits = extra + 3*guardDigits*i
			return Minimise(ctx, method, f, own)
		})
		if err := cmp.Or(errs[:]...); err != nil {
			return nil, "", err
		}
		if ctx.Err() != nil {
			return nil, "", unsettled("the run was interrupted")
		}
		if slices.ContainsFunc(slices.Concat(results[0].Trace, results[1].Trace), lacksValue) {
			return nil, "", errors.New("a step of the method has no F")
		}
		rough, fine := results[0].Trace, results[1].Trace
		steps, short := commonSteps(rough, fine, digits, extra)
		switch agreed := len(steps); {
		case agreed == max(len(rough), len(fine)) && agreed > 0:
			return steps, results[1].Status, nil
		case round < rounds:
			extra = 2*extra + min(short, 10*extra)
		case agreed == 0:
			return nil, "", unsettled("the method has no iterates that runs at two precisions agree on")
		default:
			return nil, "", unsettled("the method's step %d depends on the precision, even with %d guard digits; "+
				"limit the trace to %d steps",
				agreed+1, extra, agreed)
		}
	}
}

func lacksValue(step solvers.Step) bool { return step.F == nil }

// commonSteps returns the steps up to the first in doubt, and how many digits that one lacks.
func commonSteps(rough, fine solvers.Trace, digits, extra int) (steps []golden.Step, short int) {
	for j := range min(len(rough), len(fine)) {
		a, b := rough[j], fine[j]
		x := write(encloseAll(a.X, b.X, roundingDoubt(a.X, b.X, b.Precision, extra)), digits, atMostOne)
		values := [2]bigmath.Vector{{a.F}, {b.F}}
		f := write(encloseAll(values[0], values[1], roundingDoubt(values[0], values[1], b.Precision, extra)),
			digits, atMostOne)
		if short = max(x.short, f.short); short > 0 {
			break
		}
		steps = append(steps, golden.Step{Number: b.Number, X: x.values, XZeroBound: x.zeroBound, F: f.values[0],
			FZeroBound: f.zeroBound})
	}
	return steps, short
}

// roundingDoubt is how far any entry of fine may be off, given that rounding errors mix the entries.
func roundingDoubt(rough, fine bigmath.Vector, p bigmath.Prec, extra int) *big.Float {
	const slackBits = 32 // for the growth of rounding errors in a step
	size := num.OrOne(bigmath.NormInf(fine))
	return coarse.Add(num.Distance(rough, fine),
		bigmath.Ldexp(size, slackBits-int(max(p, bigmath.Digits(extra+2*guardDigits)))))
}
