package graph

import (
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A root, a power, asin, acos and acosh have a value at the edge of their domain, and no series. But they are the
// integral of their slope, so a cell that reaches such an edge still rises or falls if that slope has one sign.

// slope encloses that of a side over a cell that has been read, wherever it has one. It may be unbounded.
func (s *search) slope(c *cell, read *reading) interval.Interval {
	r, all := newGerms(background, 1, s.prec, nil, interval.New(c.from, c.to)), make([]local, len(s.nodes))
	for _, at := range s.plans[c.side] {
		n := &s.nodes[at]
		args := num.Map(n.args, func(arg Ref) local { return all[arg] })
		branch, kept := read.branches[at]
		switch {
		case len(args) == 0:
			all[at] = r.leaf(n, s.held)
		case s.sums[at] != nil:
			all[at] = r.summed(s.sums[at], all)
		case kept:
			all[at] = r.branch(n, args, branch)
		case n.op.isKink():
			return realLine
		default:
			if all[at] = r.apply(n, args); r.Err != nil {
				r.Err = nil
				forms := num.Map(args, func(a local) Range { return a.forms[0] })
				factor := r.steepness(n, forms, read.value(n.args[0]))
				change := r.Combine([]interval.Interval{factor}, args[0].forms[0])
				all[at] = local{forms: []Range{r.WithValue(change, read.value(at))}}
			}
		}
		if r.Err != nil {
			return realLine
		}
	}
	return all[s.outputs[c.side]].forms[0].Along()[1]
}

// steepness encloses the derivative of such a node, whose first argument runs over u. That derivative is monotone from
// the other end of u to the edge, where it is 0 for a power above 1 and else infinite.
func (r *germs) steepness(n *node, args []Range, u interval.Interval) (factor interval.Interval) {
	vanishes, fn := false, tensor.Function(n.n)
	switch {
	case n.op == opPow && args[1].Constant && args[1].Value().Sign() > 0 && !args[1].Value().Contains(unit):
		vanishes = interval.Below(interval.Int(1), args[1].Value())
	case n.isRoot(), n.isCubeRoot():
	case n.op == opFunction && (fn == tensor.Asin || fn == tensor.Acos || fn == tensor.Acosh) && u.Sign() != 0:
	default:
		r.Err = tensor.ErrNotSmooth
		return factor
	}
	if u.Width().IsInf() {
		return realLine
	}
	var ends []interval.Interval
	for _, end := range []interval.Interval{interval.Point(num.Lower(u)), interval.Point(num.Upper(u))} {
		args[0] = r.Variable(series.Last, end)
		if y := r.plain(n, args); r.Err == nil {
			ends = append(ends, y.Along()[1])
		}
		r.Err = nil
	}
	if len(ends) == 0 {
		return realLine
	}
	if factor = interval.Hull(ends[0], ends[len(ends)-1]); vanishes {
		return interval.Hull(factor, interval.Interval{})
	}
	return r.Mul(factor, interval.New(unit, num.Upper(realLine)))
}
