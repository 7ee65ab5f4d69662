package graph

import (
	"math"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/internal/core/num"
)

// A taping writes the instructions of a tape.
//
// Each slot holds its node in a unit of its own, a power of two that follows from the constants. So data of 1e400
// are within the range of float64. The unit is 1 for all sizes that are within that range many times over.
type taping struct {
	*Tape
	g         *Program
	constants []magnitude // by node, as is the next
	slots     []slot
}

type slot struct {
	index int32
	unit  int // in bits
}

// A magnitude is fraction·2^exponent. The exponent of 0 is lower than any other.
type magnitude struct {
	fraction float64
	exponent int
}

const noExponent = math.MinInt32

func clampedExponent(exponent int) int { return max(noExponent, min(exponent, math.MaxInt32)) }

func (m magnitude) over(unit int) float64 { return math.Ldexp(m.fraction, m.exponent-unit) }

// spared returns the unit for a number of that exponent.
func spared(exponent int) int {
	const ordinaryBits = 64
	if max(exponent, -exponent) <= ordinaryBits {
		return 0
	}
	return clampedExponent(exponent)
}

func (g *Program) newTaping() (*taping, error) {
	values, err := g.constantsAt(num.Coarse)
	if err != nil {
		return nil, err
	}
	c := &taping{g: g, constants: make([]magnitude, len(g.nodes)), slots: make([]slot, len(g.nodes))}
	for r := range g.nodes {
		if rational := g.nodes[r].rational(); rational != nil { // those of a whole sum are not among the values
			c.constants[r].fraction, c.constants[r].exponent = math.Frexp(nearest(rational))
		}
	}
	fraction := new(big.Float)
	for i, r := range g.constants {
		if c.constants[r].exponent = values[i].MantExp(fraction); fraction.Sign() == 0 {
			c.constants[r].exponent = noExponent
		}
		c.constants[r].fraction, _ = fraction.Float64()
	}
	return c, nil
}

// emit completes an instruction whose arguments have been read.
func (c *taping) emit(in instruction, unit int) slot {
	in.to, in.fixed = int32(len(c.args)), in.op == opSum
	for _, arg := range c.args[in.from:] {
		in.fixed = in.fixed && (arg < c.first || c.code[arg-c.first].fixed)
	}
	c.code = append(c.code, in)
	return slot{c.first + int32(len(c.code)) - 1, unit}
}

func (c *taping) read(arg slot, slope float64) {
	c.args, c.slopes = append(c.args, arg.index), append(c.slopes, slope)
}

// in returns a slot with the same number in another unit.
func (c *taping) in(unit int, s slot) slot {
	if s.unit == unit || s.unit == noExponent {
		return slot{s.index, unit}
	}
	from := int32(len(c.args))
	c.read(s, math.Ldexp(1, s.unit-unit))
	return c.emit(instruction{op: opSum, from: from}, unit)
}

func (c *taping) sum(n *node) slot {
	unit := c.constants[n.args[0]].exponent
	for i := 1; i < len(n.args); i += 2 {
		unit = max(unit, c.constants[n.args[i]].exponent+c.slots[n.args[i+1]].unit)
	}
	unit = spared(unit)
	in := instruction{op: opSum, from: int32(len(c.args)), offset: c.constants[n.args[0]].over(unit)}
	for i := 1; i < len(n.args); i += 2 {
		term := c.slots[n.args[i+1]]
		c.read(term, c.constants[n.args[i]].over(unit-term.unit))
	}
	return c.emit(in, unit)
}

// penalised returns f plus the kinks, each with the weight 0 so far.
func (c *taping) penalised(f slot, kinks []slot) slot {
	if f.unit == noExponent {
		f.unit = 0
	}
	if c.penalties = kinks; len(kinks) == 0 {
		return f
	}
	in := instruction{op: opSum, from: int32(len(c.args))}
	for _, kink := range kinks {
		c.read(kink, 0)
	}
	c.read(f, 1)
	return c.emit(in, f.unit)
}

func (c *taping) nonlinear(n *node) slot {
	args := num.Map(n.args, func(arg Ref) slot { return c.slots[arg] })
	in, unit := instruction{op: n.op, n: n.n, detail: int32(len(c.curves))}, 0
	align := func(unit int) { args = num.Map(args, func(arg slot) slot { return c.in(unit, arg) }) }
	switch {
	case n.op.isKink():
		unit = slices.MaxFunc(args, func(a, b slot) int { return a.unit - b.unit }).unit
		if align(unit); n.op == opAbs {
			args = append(args, args[0])
		}
		in.detail, c.kinks = int32(len(c.kinks)), append(c.kinks, newKink(len(args)))
	case n.op == opMul:
		unit = args[0].unit + args[1].unit
	case n.op == opDiv:
		unit = args[0].unit - args[1].unit
	case n.op == opPowInt:
		unit = args[0].unit * int(n.n)
	case n.isRoot():
		unit = args[0].unit / 2
		align(2 * unit)
	default:
		align(0)
	}
	if !n.op.isKink() {
		c.curves = append(c.curves, partials{})
	}
	if c.g.looksLikeRoot(n) && c.g.looksLikeSquares(n.args[0]) {
		c.kinks = append(c.kinks, newKink(0))
		in.norm = int32(len(c.kinks))
	}
	in.from = int32(len(c.args))
	for _, arg := range args {
		c.read(arg, 0)
	}
	return c.emit(in, clampedExponent(unit))
}

// Units returns for each of n variables, in bits, the size at which it matters beside the constants that it is added
// to: in a fit, that of the data over that of its column. It is the mean over all such sums, or 0.
func (g *Program) Units(n int) ([]int, error) {
	c, err := g.newTaping()
	if err != nil {
		return nil, err
	}
	totals, counts, units := make([]float64, len(g.nodes)), make([]float64, len(g.nodes)), make([]int, n)
	for r := g.root(); r >= 0; r-- {
		node, size := &g.nodes[r], totals[r]/counts[r]
		if node.op == opVariable && counts[r] > 0 {
			units[node.n] = int(math.Round(size))
		}
		if node.op != opSum || node.constant {
			continue
		}
		if offset := c.constants[node.args[0]]; offset.fraction != 0 {
			size = float64(offset.exponent)
		}
		for i := 1; i < len(node.args) && !math.IsNaN(size); i += 2 {
			if coefficient := c.constants[node.args[i]]; coefficient.fraction != 0 {
				totals[node.args[i+1]] += size - float64(coefficient.exponent)
				counts[node.args[i+1]]++
			}
		}
	}
	return units, nil
}

// looksLikeRoot reports whether n is a root, or a power whose exponent looks positive.
func (g *Program) looksLikeRoot(n *node) bool {
	return n.isRoot() || n.isCubeRoot() || n.op == opPow && g.looksPositive(n.args[1])
}

// looksPositive reports whether r is anything but a rational that is not positive. A wrong yes only costs time.
func (g *Program) looksPositive(r Ref) bool {
	c := g.nodes[r].rational()
	return c == nil || c.Sign() > 0
}

func (g *Program) looksLikeSquares(r Ref) bool {
	isZero := func(r Ref) bool { return g.nodes[r].rational() != nil && g.nodes[r].rational().Sign() == 0 }
	return g.squares(r, nil, isZero, g.looksPositive) != nil
}
