package run

import (
	"context"
	"errors"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/tensor"
)

// MeasureCancellation raises every automatic precision by the bits that cancel inside a formula at x, where they are
// more than the guard absorbs. Two values at different precisions can agree although both are wrong, as for
// (1e600 + x) − 1e600. The width of an enclosure cannot hide that.
//
// The only error is that of a search over an interval which has been given up. No other precision would change it.
func (r *Run) MeasureCancellation(ctx context.Context, x bigmath.Vector) error {
	const mostBits = 1 << 18   // as for a constant
	const domainBits = 1 << 13 // rounding errors may take an operand out of its domain, but hardly at this precision
	f := r.Structure()
	for lost := *r.lost; f != nil && lost < mostBits; lost = 2*lost + 2*guardBits {
		p := bigmath.Prec(lost) + 2*guardBits
		value, err := theorem.Value(ctx, f, x, interval.Prec(p))
		switch tooLarge := errors.Is(err, tensor.ErrTooLarge); {
		case err == nil && r.resolves(value, x, p):
			*r.lost = lost
			return nil
		case tooLarge && num.Undefined(err):
			return err
		case tooLarge || err != nil && lost > domainBits:
			return nil
		}
	}
	return nil
}

// resolves reports whether an enclosure of f(x) is narrower, by the guard, than f or its change over the size of x.
func (r *Run) resolves(value interval.Interval, x bigmath.Vector, p bigmath.Prec) bool {
	size, widened := num.Lower(interval.Abs(value)), bigmath.Ldexp(value.Width(), guardBits)
	for order := 1; order <= 2 && !num.Less(widened, size); order++ {
		if model, err := r.oracle.Taylor(x, order, p); err == nil {
			cut, length := pieces.Cut{Model: model}, num.Size(x)
			change := num.Coarse.Norm(cut.Gradient())
			if order == 2 {
				change = num.Coarse.Mul(cut.Bending(), length)
			}
			size = num.MulAdd(change, length, size)
		}
	}
	return num.Less(widened, num.OrOne(size))
}

// Cancelled returns the bits that were measured. The size of f, as far as rounding errors go, may be that much larger
// than any value that it takes.
func (r *Run) Cancelled() float64 { return *r.lost }
