package evidence

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/solvers/internal/run"
)

// Growth returns the order, 1 or even and at most limit, at which f grows around the minimiser x,
// which is known to well within radius. It returns 0 if there is none.
//
// It is the least order q whose models lead displaced points back in one step. The gap of that
// step is set by how f rises much farther out, times radius^(q+1/2), so it pins the minimiser down
// only where f grows at order q or faster.
func Growth(r *run.Run, x bigmath.Vector, radius *big.Float, limit int) (int, error) {
	const fartherBits = 48
	length := bigmath.Ldexp(radius, fartherBits)
	c := checker{run: r.Checker(), length: length}
	p := c.run.Prec(float64(limit) * run.Bits(bigmath.Max(coarse.Norm(x), bigmath.Int(1)), length))
	var values bigmath.Vector
	for _, point := range []bigmath.Vector{x, c.displace(x, length, 0), c.displace(x, length, 1)} {
		value, err := c.run.Value(point, p)
		if err != nil {
			return 0, Fatal(c.run, err)
		}
		values = append(values, value)
	}
	rise := coarse.Sub(bigmath.Max(values[1], values[2]), values[0])
	for order := 1; order <= limit; order += 2 - order%2 {
		if found, err := c.attract(x, radius, coarse.Mul(rise, coarse.Quo(radius, length)), order); found != nil || err != nil {
			return order, err
		}
	}
	return 0, nil
}
