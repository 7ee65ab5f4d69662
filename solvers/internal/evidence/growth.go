package evidence

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Grows reports whether f grows at the given order q, 1 or even, or faster, around a minimiser that
// lies well within radius of x.
//
// It does if models of that order lead displaced points back in one step. The gap of that step is
// set by how f rises much farther out, times radius^(q+1/2), so it pins the minimiser down only
// where f grows at order q or faster.
func Grows(r *run.Run, x bigmath.Vector, radius *big.Float, order int) (bool, error) {
	const fartherBits = 60
	length := bigmath.Ldexp(radius, fartherBits)
	c := checker{run: r.Checker(), length: length}
	p := c.run.Prec(float64(order) * run.Bits(bigmath.Max(coarse.Norm(x), bigmath.Int(1)), length))
	var values bigmath.Vector
	for _, point := range []bigmath.Vector{x, c.displace(x, length, 0), c.displace(x, length, 1)} {
		value, err := c.run.Value(point, p)
		if err != nil {
			return false, Fatal(c.run, err)
		}
		values = append(values, value)
	}
	rise := coarse.Sub(bigmath.Max(values[1], values[2]), values[0])
	found, err := c.attract(x, radius, coarse.Mul(rise, coarse.Quo(radius, length)), order)
	return found != nil, err
}
