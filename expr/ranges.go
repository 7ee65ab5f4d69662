package expr

import (
	"slices"
	"strconv"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
)

const (
	maxExpanded = 16_000_000    // numbers, names and operations, with all indexed forms written out
	maxIndex    = 1_000_000_000 // in absolute value
	maxIndices  = 32            // running at once

	// foldCost is what a bound counts for, beyond its size, when it takes more than integer arithmetic.
	foldCost = 16
)

// An index is the running variable of an indexed form.
type index struct {
	name  string
	value int64

	continuous bool      // it runs over an interval,
	parameter  graph.Ref // and is this node
}

func (c *compiler) index(name string) (index, bool) {
	for _, i := range slices.Backward(c.indices) {
		if i.name == name {
			return i, true
		}
	}
	return index{}, false
}

// splitRanges returns the ranges and intervals that the arguments of t start with, and the body if exactly one
// argument follows them.
func splitRanges(t *syntax.Node) (ranges []*syntax.Node, body *syntax.Node) {
	count := 0
	for count < len(t.Args) && (isRange(t.Args[count]) || isInterval(t.Args[count])) {
		count++
	}
	if count > 0 && count == len(t.Args)-1 {
		body = t.Args[count]
	}
	return t.Args[:count], body
}

// each calls visit for every value of the indices of the ranges.
func (c *compiler) each(ranges []*syntax.Node, visit func()) {
	if len(ranges) == 0 {
		visit()
		return
	}
	from, to := c.bounds(ranges[0])
	c.loop(ranges[0].Text, from, to, func() { c.each(ranges[1:], visit) })
}

func (c *compiler) loop(name string, from, to int64, visit func()) {
	depth := len(c.indices)
	for i := from; i <= to && c.err == nil; i++ {
		c.indices = append(c.indices[:depth], index{name: name, value: i})
		visit()
	}
	c.indices = c.indices[:depth]
}

// checkName fails unless a range or an interval may have its name.
func (c *compiler) checkName(r *syntax.Node) {
	switch _, running := c.index(r.Text); {
	case running || r.Text == "n" || c.defs.isTaken(r.Text) || c.isVariable(r.Text) || c.isPoint(r.Text):
		c.fail(r, "%s is in use: call the index something else", numeral.Quote(r.Text))
	case len(c.indices) >= maxIndices:
		c.fail(r, "the indexed forms are nested too deeply: the limit is %d indices", maxIndices)
	}
}

func (c *compiler) bounds(r *syntax.Node) (from, to int64) {
	c.checkName(r)
	return c.integer(r.Args[0]), c.integer(r.Args[1])
}

// measure adds the size of t, written out, to c.size, and fails past the limit. It builds nothing, and
// multiplies where it can, so that a formula that is too large is refused at once.
func (c *compiler) measure(t *syntax.Node) {
	c.grow(t, 1)
	if ranges, body := splitRanges(t); body != nil {
		c.measureRanges(ranges, body, sideOf(t) != 0)
		return
	}
	for _, arg := range t.Args {
		if c.err == nil {
			c.measure(arg)
		}
	}
}

// measureRanges is measure for a body under ranges. extreme says that those are of max or min.
func (c *compiler) measureRanges(ranges []*syntax.Node, body *syntax.Node, extreme bool) {
	if len(ranges) == 0 {
		c.measure(body)
		return
	}
	r := ranges[0]
	inner := func() { c.measureRanges(ranges[1:], body, extreme) }
	if c.measure(r); isInterval(r) {
		c.along(r, func(graph.Ref) { inner() })
		return
	}
	for _, bound := range r.Args {
		if _, plain := c.plainInteger(bound); !plain {
			c.grow(r, foldCost)
			if extreme && c.isFractional(bound) {
				c.fail(bound, "a range runs over whole numbers: for all numbers between the ends write %s",
					r.As(syntax.Interval).Quote())
			}
		}
	}
	from, to := c.bounds(r)
	if c.err != nil || to < from {
		return
	}
	before := c.size
	c.loop(r.Text, from, from, inner)
	if len(ranges) > 1 || body.Has(isRange) {
		c.loop(r.Text, from+1, to, inner)
	} else {
		c.grow(r, int64(c.size-before)*(to-from))
	}
}

func isRange(t *syntax.Node) bool { return t.Kind == syntax.Range }

func (c *compiler) grow(t *syntax.Node, size int64) {
	if c.size += int(min(size, maxExpanded+1)); c.size > maxExpanded {
		c.fail(t, "the formula is too large: written out, it passes the limit of %d numbers, names and operations",
			maxExpanded)
	}
}

// integer returns the value of an index or of a bound.
func (c *compiler) integer(t *syntax.Node) int64 {
	if i, ok := c.plainInteger(t); ok || c.err != nil {
		return i
	}
	r := c.node(t)
	switch value := c.RationalOf(r); {
	case !c.IsConstant(r) && c.parameterIn(t) != "":
		c.fail(t, "%s runs over an interval, so an index cannot depend on it: for whole numbers write as in %[1]s=1..n",
			c.parameterIn(t))
	case !c.IsConstant(r):
		c.fail(t, "an index cannot depend on the variables; a product needs a *")
	case value == nil:
		c.fail(t, "an index must be a whole number within ±%d, written with + - * / ^ abs max min", maxIndex)
	case !value.IsInt():
		c.fail(t, "an index must be a whole number, not %s", numeral.Quote(value.RatString()))
	case !value.Num().IsInt64() || !withinIndex(value.Num().Int64()):
		c.fail(t, "the index is too large: the limit is %d", maxIndex)
	default:
		return value.Num().Int64()
	}
	return 0
}

func withinIndex(i int64) bool { return -maxIndex <= i && i <= maxIndex }

// plainInteger evaluates sums and products of small integers, which nearly all indices are, without making nodes.
func (c *compiler) plainInteger(t *syntax.Node) (value int64, ok bool) {
	switch t.Kind {
	case syntax.Number:
		value, err := strconv.ParseInt(t.Text, 10, 64)
		return value, err == nil && withinIndex(value)
	case syntax.Name:
		if t.Text != "n" {
			i, ok := c.index(t.Text)
			return i.value, ok && !i.continuous
		}
		return int64(c.n), c.meaning("n") == meansCount
	case syntax.Product:
		value = 1
	case syntax.Sum:
	default:
		return 0, false
	}
	for _, arg := range t.Args {
		i, ok := c.plainInteger(arg)
		switch {
		case !ok || t.Kind == syntax.Product && arg.Inverse:
			return 0, false
		case t.Kind == syntax.Product:
			value *= i
		case arg.Inverse:
			value -= i
		default:
			value += i
		}
		if !withinIndex(value) {
			return 0, false
		}
	}
	return value, true
}
