package prover

import (
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/multivariate"
)

// A cone is the set of the sums Σ λ_j·rows[j] with multipliers that the ties allow. It is held as generators, each a
// mix of the rows of one tie. A round tie has infinitely many, and gets those that prove to be needed.
type cone struct {
	rows       []bigmath.Vector // scaled
	scales     bigmath.Vector   // of each coordinate, so that the errors of a steep one do not drown the others
	round      []expr.Tie
	generators []generator

	p       bigmath.Prec
	zero    *big.Float // anything smaller is taken for 0
	largest *big.Float // bounds the sum of the multipliers
}

type generator struct {
	first  int // row
	mix    bigmath.Vector
	vector bigmath.Vector
	idle   bool // its multiplier has to be 0
}

// newCone returns the cone of the rows, which belong to the functions of the ties. Any more rows are generators too.
func (s *site) newCone(rows []bigmath.Vector, p bigmath.Prec) *cone {
	c := &cone{p: p, zero: s.zero, largest: bigmath.Pow2(s.margin)}
	for i := 0; len(rows) > 0 && i < len(rows[0]); i++ {
		size := num.Largest(rows, func(row bigmath.Vector) *big.Float { return bigmath.Abs(row[i]) })
		c.scales = append(c.scales, bigmath.Pow2(min(0, 1-size.MantExp(nil))))
	}
	c.rows = num.Map(rows, c.scaled)
	mixed := make([]bool, len(rows))
	for _, tie := range s.ties {
		if tie.Kind == expr.Equality { // its multiplier has either sign
			c.add(tie.Function-1, bigmath.Vector{bigmath.Int(-1)})
		}
		if !isRound(tie) {
			continue
		}
		c.round = append(c.round, tie)
		copy(mixed[tie.Function-1:], all(tie.Functions))
		for _, mix := range firstMixes(tie) {
			c.add(tie.Function-1, mix)
		}
	}
	for j := range rows {
		if !mixed[j] {
			c.add(j, bigmath.Vector{bigmath.Int(1)})
		}
	}
	return c
}

func (c *cone) scaled(v bigmath.Vector) bigmath.Vector {
	v = slices.Clone(v)
	for i, scale := range c.scales {
		v[i] = c.p.Mul(scale, v[i])
	}
	return v
}

func (c *cone) add(first int, mix bigmath.Vector) {
	c.generators = append(c.generators, generator{first, mix, c.p.Combine(mix, c.rows[first:][:len(mix)]), false})
}

// balance asks that each multiplier be at least a share. Where that fails, Farkas' lemma gives a direction d in
// which no generator falls. If the target falls along d, it is outside the cone. If it stays level, the generators
// that rise must have zero multipliers. If it rises, the share was too large.
func (c *cone) balance(target bigmath.Vector) (b balance, ok bool) {
	const rounds = 200 // each drops a generator, adds one to a round tie, or lowers the share ever faster
	// A round tie may take ever more generators, as a large eigenvalue does in a wide box. That gets a few seconds.
	const mostWork = 12_000_000
	p, share, cuts, work := c.p, bigmath.Pow2(-2), 0, 0
	target, b.flat = c.scaled(target), bigmath.Zeros(len(target))
	for range rounds {
		sum := bigmath.Zeros(len(target))
		for _, g := range c.generators {
			if !g.idle {
				sum = p.AddVec(sum, g.vector)
			}
		}
		weights, d, err := c.project(p.AddScaled(target, bigmath.Neg(share), sum))
		if err != nil {
			return b, false
		}
		if b.lambda = c.multipliers(weights, share); !num.Less(c.zero, coarse.Norm(d)) {
			return b, true
		}
		d = unit(d, p)
		switch slope := p.Dot(target, d); {
		case c.widen(d, slope):
			if work += len(c.generators) * len(d) * len(d); work > mostWork {
				return b, false
			}
		case num.Less(slope, bigmath.Neg(c.zero)):
			b.way = c.scaled(d)
			return b, true
		case num.Less(c.zero, slope):
			cuts++
			rise := bigmath.Max(p.Dot(sum, d), coarse.Quo(slope, share)) // the first is more, but for rounding
			share = bigmath.Ldexp(coarse.Quo(slope, rise), -cuts)
		default:
			b.flat = p.AddVec(b.flat, c.scaled(d))
			for i, g := range c.generators {
				c.generators[i].idle = g.idle || num.Less(c.zero, p.Dot(g.vector, d))
			}
		}
	}
	return b, false
}

// project returns the weights of the generators at the point of the cone nearest to v, and that point less v. It is
// the shortest convex combination of v and of each v − largest·generator.
func (c *cone) project(v bigmath.Vector) (weights, way bigmath.Vector, err error) {
	one := bigmath.Int(1)
	corners, guess := []bigmath.Vector{v}, bigmath.Vector{c.largest} // as a rule, all generators take part
	for _, g := range c.generators {
		corners, guess = append(corners, c.p.AddScaled(v, bigmath.Neg(c.largest), g.vector)), append(guess, one)
	}
	solution, err := multivariate.ProxFrom(guess, bigmath.Zeros(len(corners)), corners, one, c.p)
	if err != nil {
		return nil, nil, err
	}
	return c.p.Scale(c.largest, solution.Multipliers[1:]), solution.Point, nil
}

func (c *cone) multipliers(weights bigmath.Vector, share *big.Float) bigmath.Vector {
	lambda := bigmath.Zeros(len(c.rows))
	for i, g := range c.generators {
		if own := lambda[g.first:][:len(g.mix)]; !g.idle {
			copy(own, c.p.AddScaled(own, c.p.Add(weights[i], share), g.mix))
		}
	}
	return lambda
}

// widen adds the generator of each round tie that falls along d, if it falls by enough to matter beside the slope.
func (c *cone) widen(d bigmath.Vector, slope *big.Float) (widened bool) {
	const matterBits = 6
	least := bigmath.Max(c.zero, bigmath.Ldexp(bigmath.Abs(slope), -matterBits))
	for _, tie := range c.round {
		rates := c.p.MulVec(c.rows[tie.Function-1:][:tie.Functions], d)
		if mix, rate := lowestMix(tie, rates, c.p); num.Less(least, bigmath.Neg(rate)) {
			c.add(tie.Function-1, mix)
			widened = true
		}
	}
	return widened
}
