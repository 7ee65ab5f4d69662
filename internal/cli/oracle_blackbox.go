package cli

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/pieces"
	"github.com/crease-opt/crease/solvers"
	"github.com/crease-opt/crease/tensor"
)

// expandBlackBox serves an oracle that has no formula, and so no intervals. It doubles the precision until two in a
// row agree on every derivative, to one word beyond the digits asked for. The first holds the point as it was written
// and spans the sizes of its coordinates, since two evaluations also agree where both have lost the same part of it.
func expandBlackBox(ctx context.Context, f solvers.Oracle, r oracleRequest) (*expansion, error) {
	const doublings, bitsOfCharacter = 6, 4
	if err := checkAnswerSize(1, r); err != nil {
		return nil, err
	}
	wanted := bigmath.Digits(r.accuracy.digits) + num.Coarse
	p := wanted + num.Coarse + bigmath.Prec(bitsOfCharacter*r.longest+sizeSpan(r.x))
	var coarse bigmath.Vector
	for range 1 + doublings {
		if p > bigmath.MaxPrec {
			return nil, fmt.Errorf("f is a black box, and its digits at this point need a precision above the limit "+
				"of %d digits", bigmath.MaxPrec.Digits())
		}
		if err := cmp.Or(ctx.Err(), tensor.CheckSize(f.Dim(), r.order, p)); err != nil {
			return nil, err
		}
		model, err := pieces.Ask(f.Taylor, expr.Values(r.x, p), r.order, p)
		if err != nil {
			return nil, err
		}
		var fine bigmath.Vector
		for powers, coefficient := range model.Terms() {
			fine = append(fine, p.Mul(coefficient, num.Factorial(powers...)))
		}
		if slices.EqualFunc(coarse, fine, func(a, b *big.Float) bool {
			return num.Gap(a, b).Cmp(bigmath.Ldexp(bigmath.Abs(b), -int(wanted))) <= 0
		}) {
			format := func(x *big.Float) string { return bigmath.Format(x, r.accuracy.digits) }
			return newExpansion(num.Map(fine, format), r)
		}
		coarse, p = fine, 2*p
	}
	return nil, fmt.Errorf("f is a black box, and no two precisions below %d digits agree on it here: the point may "+
		"lie on a kink, or a derivative may be 0", p.Digits())
}

// sizeSpan returns how many bits lie between the least and the largest among 1 and the coordinates that are not 0.
func sizeSpan(x []expr.Number) int {
	least, most := 0, 0
	for _, v := range expr.Values(x, num.Coarse) {
		least, most = min(least, v.MantExp(nil)), max(most, v.MantExp(nil))
	}
	return most - least
}
