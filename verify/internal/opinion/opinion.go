// Package opinion gets a second opinion on the arithmetic kernels, whose assembly may be running on a processor that
// it was never tested on. It evaluates f once more on plain math/big and bigfloat.
package opinion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/internal/core/theorem"
	"github.com/crease-opt/crease/solvers"
)

// ErrDisagreement is wrapped by the error of Confirm if the two arithmetics differ.
var ErrDisagreement = errors.New("crease's arithmetic disagrees with math/big and bigfloat")

// Confirm compares the oracle's f(x) and its enclosure, both at precision p, with the plain value. It reports false,
// with no error, where there is no such value.
func Confirm(ctx context.Context, f solvers.Oracle, x bigmath.Vector, p bigmath.Prec) (bool, error) {
	const (
		slackBits = 8   // a rounded value is no worse than the width of an enclosure, but for a small factor
		guardBits = 128 // math/big's square root has been seen 23 bits off
	)
	structured, ok := f.(solvers.Structured)
	if !ok {
		return false, nil
	}
	lifted, err := structured.Lift(ctx, theorem.Points(x...), interval.Prec(p))
	if err != nil {
		return false, ctx.Err()
	}
	model, err := pieces.Ask(f.Taylor, x, 0, p)
	if err != nil {
		return false, ctx.Err()
	}
	enclosure := lifted.Range()
	allowed := num.Coarse.Add(enclosure.Width(), bigmath.Ldexp(bigmath.Abs(model.Value()), -int(p)))
	allowed = bigmath.Ldexp(allowed, slackBits)

	// The plain functions lose digits next to their zeros, where the others do not. More precision mends that.
	var disagreement error
	for _, plainPrec := range []bigmath.Prec{p + guardBits, 4*p + guardBits} {
		plain, err := lifted.Formula().Plain(ctx, x, plainPrec)
		if err != nil {
			break
		}
		// The differences are math/big's own, too.
		off := bigmath.Max(new(big.Float).Abs(new(big.Float).Sub(plain, model.Value())),
			new(big.Float).Abs(new(big.Float).Sub(plain, num.Lower(enclosure))))
		if off.Cmp(allowed) <= 0 {
			return true, nil
		}
		disagreement = fmt.Errorf("%w: f at the answer differs by %s, where rounding explains %s; trust no result of "+
			"this build, build crease with -tags purego, and report the processor",
			ErrDisagreement, bigmath.Format(off, 2), bigmath.Format(allowed, 2))
	}
	return false, cmp.Or(ctx.Err(), disagreement)
}
