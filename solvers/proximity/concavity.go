package proximity

import (
	"math/big"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/solvers/internal/driver"
)

// concavity estimates the μ that makes f + μ·‖·‖² convex near the iterates. It is 0 for a convex f.
type concavity struct {
	value  *big.Float
	recent []driver.Point
}

// observe compares a new point with the centre and the recent ones. Where the tangent at one passes
// above f at the other, that height over their squared distance is a lower bound on μ; it takes twice that.
func (c *concavity) observe(outer *driver.Outer, at, centre driver.Point) {
	const kept = 8      // points; older ones were compared with each other already
	const noiseBits = 4 // the height is a sum of several rounded terms
	p := outer.P
	for _, other := range append(c.recent, centre) {
		d, rise := p.SubVec(at.X, other.X), p.Sub(at.F, other.F)
		height := bigmath.Max(bigmath.Neg(p.SubDot(rise, other.Gradient, d)), p.SubDot(rise, at.Gradient, d))
		noise := bigmath.Ldexp(bigmath.Max(outer.Noise(at), outer.Noise(other)), noiseBits)
		if square := p.Dot(d, d); square.Sign() > 0 && num.Less(noise, height) {
			c.value = bigmath.Max(c.value, bigmath.Ldexp(p.Quo(height, square), 1))
		}
	}
	c.recent = append(c.recent[max(0, len(c.recent)-kept):], at)
}

// fade lets a serious step forget a little, since f may be less concave where it leads.
func (c *concavity) fade(p bigmath.Prec) { c.value = p.Mul(c.value, big.NewFloat(0.875)) }
