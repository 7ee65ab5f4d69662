package graph

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A Range holds the Taylor coefficients of a function at every point of a box.
type Range = series.Series[interval.Interval]

// maxRangeBytes bounds the memory of the ranges of all nodes.
const maxRangeBytes int64 = 4 << 30

// Enclose returns the ranges of the outputs over a box. Above order 0, the only kinks must be constant ones.
func (g *Program) Enclose(ctx context.Context, box []interval.Interval, order int, p interval.Prec) ([]Range, error) {
	all, err := g.encloseAll(ctx, box, order, p)
	if err != nil {
		return nil, err
	}
	return num.Map(g.outputs, func(r Ref) Range { return all[r] }), nil
}

// encloseAll returns the range of each node. It fails unless all are defined, and smooth to that order.
func (g *Program) encloseAll(ctx context.Context, box []interval.Interval, order int, p interval.Prec,
) ([]Range, error) {
	return g.encloseFor(ctx, g.outputs, box, order, p)
}

// encloseFor is encloseAll for some nodes and those below them.
func (g *Program) encloseFor(ctx context.Context, wanted []Ref, box []interval.Interval, order int, p interval.Prec,
) ([]Range, error) {
	e := &enclosing{Program: g, box: box, order: order, prec: p, all: make([]Range, len(g.nodes))}
	nodes := g.read(wanted, order)
	if e.inParallel(ctx, nodes) {
		return e.all, nil
	}
	e.bytes.Store(0) // the first fault is the one to report, however many threads there are
	if err := e.enclose(ctx, nodes); err != nil {
		return nil, err
	}
	return e.all, nil
}

// An enclosing is one pass over the nodes.
type enclosing struct {
	*Program
	box   []interval.Interval
	order int
	prec  interval.Prec
	all   []Range
	bytes atomic.Int64
}

// inParallel encloses the nodes of a long program level by level, since those of one level do not read each other.
// It reports whether it has.
func (e *enclosing) inParallel(ctx context.Context, nodes []Ref) bool {
	const leastNodes, leastPeaks, sharesEach = 1024, 4, 4 // fewer are done before a thread has started
	threads, leastShare := runtime.GOMAXPROCS(0), 16
	if isPeak := func(r Ref) bool { return e.nodes[r].isPeak() }; len(num.Filter(nodes, isPeak)) >= leastPeaks {
		leastShare = 1
	}
	if len(nodes) < leastNodes && leastShare > 1 || threads == 1 {
		return false
	}
	depths := make([]int, len(e.nodes))
	var levels [][]Ref
	for _, r := range nodes {
		for _, arg := range e.nodes[r].args {
			depths[r] = max(depths[r], depths[arg]+1)
		}
		for len(levels) <= depths[r] {
			levels = append(levels, nil)
		}
		levels[depths[r]] = append(levels[depths[r]], r)
	}
	for _, level := range levels {
		shares := slices.Collect(slices.Chunk(level, max(leastShare, len(level)/threads/sharesEach)))
		job := func(i int) (struct{}, error) { return struct{}{}, e.enclose(ctx, shares[i]) }
		if _, errs := num.Parallel(len(shares), threads, job); cmp.Or(errs...) != nil {
			return false
		}
	}
	return true
}

func (e *enclosing) enclose(ctx context.Context, nodes []Ref) error {
	const termBytes = 200 // beside the digits of the two ends
	ring, all := series.NewRing(ctx, series.Intervals{Prec: e.prec}, e.order), e.all
	var args []Range
	for _, r := range nodes {
		n := &e.nodes[r]
		args = args[:0]
		for _, arg := range n.args {
			args = append(args, all[arg])
		}
		switch {
		case n.op.isKink():
			all[r] = ring.Starting(n.oriented(largest(n.branches(all))), n.constant)
		case n.op == opOperator:
			all[r] = n.operator.enclose(ring, e.prec, args)
		case n.whole != nil && e.order == 0:
			all[r] = ring.Starting(n.whole.enclose(args, e.prec), false)
		default:
			all[r] = encloseNode(n, ring, e.prec, e.box, args)
		}
		terms := 0
		for _, part := range all[r].Parts {
			terms += len(part)
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case ring.Err != nil:
			return n.fault(ring.Err, func(arg Ref) string { return all[arg].Value().String() })
		case e.bytes.Add(int64(terms)*(termBytes+int64(e.prec)/4)) > maxRangeBytes:
			return fmt.Errorf("the enclosures are %w: the limit is %d MiB", tensor.ErrTooLarge, maxRangeBytes>>20)
		}
	}
	return nil
}

// read returns the nodes that some wanted ones need, with these. At order 0 a whole sum has its own coefficients.
func (g *Program) read(wanted []Ref, order int) (nodes []Ref) {
	read := make([]bool, len(g.nodes))
	for _, r := range wanted {
		read[r] = true
	}
	for r := len(g.nodes) - 1; r >= 0; r-- {
		if n := &g.nodes[r]; read[r] {
			nodes = append(nodes, Ref(r))
			for i, arg := range n.args {
				read[arg] = read[arg] || order > 0 || n.whole == nil || i%2 == 0
			}
		}
	}
	slices.Reverse(nodes)
	return nodes
}

// enclose returns the range of a sum from those of its arguments.
func (w *wholeSum) enclose(args []Range, p interval.Prec) interval.Interval {
	terms := num.Build(len(w.numerators), func(i int) interval.Interval { return args[2+2*i].Value() })
	sum := (p + wholeBits).Dot(num.Map(w.numerators, interval.Point), terms)
	if w.denominator != nil {
		sum, _ = (p + wholeBits).Quo(sum, interval.Point(w.denominator)) // it is positive
	}
	return p.Add(args[0].Value(), sum)
}

// Every kink is written as a maximum: |a| = max(a, −a), and min(a, b) = −max(−a, −b).

// isMinimum reports whether a kink is the negative of its maximum.
func (n *node) isMinimum() bool { return n.op == opExtreme && n.n < 0 }

func (n *node) oriented(x interval.Interval) interval.Interval {
	if n.isMinimum() {
		return interval.Neg(x)
	}
	return x
}

// branches returns the ranges of the arguments of a kink's maximum.
func (n *node) branches(all []Range) (values []interval.Interval) {
	for _, arg := range n.args {
		values = append(values, n.oriented(all[arg].Value()))
	}
	if n.op == opAbs {
		// The third is never the only largest. It tells the range of the maximum that |a| ≥ 0.
		return append(values, interval.Neg(values[0]), interval.Interval{})
	}
	return values
}

func largest(values []interval.Interval) interval.Interval {
	x := values[0]
	for _, y := range values[1:] {
		x = interval.Max(x, y)
	}
	return x
}

// encloseNode returns the series of a node that is no kink, from those of its arguments.
func encloseNode[T series.Number](n *node, ring *series.Ring[T], p interval.Prec, at []T, args []series.Series[T],
) series.Series[T] {
	switch n.op {
	case opLiteral:
		x, bits, err := n.literal.enclose(p)
		return ring.Starting(ring.Must(ring.Literal(x, bits), err), true)
	case opPi:
		return ring.Starting(ring.Literal(p.Pi(), 0), true)
	case opVariable:
		return ring.Variable(int(n.n), at[n.n])
	case opSum:
		weights, terms := []T{ring.Int(1)}, args[:1:1]
		for i := 1; i < len(args); i += 2 {
			weights, terms = append(weights, args[i].Value()), append(terms, args[i+1])
		}
		return ring.Combine(weights, terms...)
	case opMul:
		return ring.Product(args[0], args[1])
	case opDiv:
		return ring.Quotient(args[0], args[1])
	case opPowInt:
		return ring.WholePower(args[0], int(n.n))
	case opPow:
		return ring.Power(args[0], args[1])
	}
	return ring.Compose(tensor.Function(n.n), args[0])
}

// enclose returns an interval that holds the literal, and the number of bits that it is written with.
func (l *literal) enclose(p interval.Prec) (x interval.Interval, bits int, err error) {
	switch {
	case l.rational != nil:
		return p.Rat(l.rational), bitsOf(l.rational), nil
	case l.binary != nil:
		return interval.Point(l.binary), int(l.binary.MinPrec()), nil
	}
	x, err = p.Parse(l.decimal)
	return x, int(bigmath.Digits(len(l.decimal))), err
}
