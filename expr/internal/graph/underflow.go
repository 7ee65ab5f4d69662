package graph

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// A part of a formula that underflows is taken for 0, wherever that is negligible.

// faintBits is half the range of bigmath. No rounding error is as small.
const faintBits = 1 << 26

var errUnderflow = bigmath.CheckRange(bigmath.Pow2(-4 * faintBits))

// flush sets a node to 0 if err is an underflow, and returns any other error.
func (e *evaluation) flush(r Ref, err error) error {
	if !errors.Is(err, errUnderflow) {
		return err
	}
	if e.underflow == nil {
		e.underflow, e.flushed = e.fault(r, err), map[Ref]bool{}
	}
	// The slopes of a sum, a product or a quotient need not be small.
	n := &e.nodes[r]
	isLarge := func(arg Ref) bool { return bigmath.Log2(e.values[arg]) > -faintBits/2 }
	e.values[r] = new(big.Float)
	e.flushed[r] = n.op != opSum && n.op != opDiv && (n.op != opMul || !slices.ContainsFunc(n.args, isLarge))
	return nil
}

// checkFlushed returns the first underflow, unless interval arithmetic shows that none has changed the result.
func (e *evaluation) checkFlushed(x bigmath.Vector) error {
	if e.underflow == nil {
		return nil
	}
	all, err := e.encloseAll(background, num.Map(x, interval.Point), 0, 2*interval.Prec(e.prec)+firstGuard)
	rounding := bigmath.Ldexp(num.Size(e.values[e.root():]), -int(e.prec))
	if err != nil || num.Less(rounding, all[e.root()].Value().Width()) {
		return e.underflow
	}
	return nil
}
