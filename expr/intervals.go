package expr

import (
	"slices"
	"strings"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
)

func isInterval(t *syntax.Node) bool { return t.Kind == syntax.Interval }

// along calls visit with the name of an interval standing for a new parameter.
func (c *compiler) along(r *syntax.Node, visit func(parameter graph.Ref)) {
	if c.checkName(r); c.err != nil {
		return
	}
	depth := len(c.indices)
	c.Pos = r.Pos
	c.indices = append(c.indices, index{name: r.Text, continuous: true, parameter: c.Parameter()})
	visit(c.indices[depth].parameter)
	c.indices = c.indices[:depth]
}

// supremum compiles the maximum of a body over an interval for side 1, and the minimum for side −1.
func (c *compiler) supremum(side int, r *syntax.Node, body func() graph.Ref) (result graph.Ref) {
	from, to := c.end(r, 0), c.end(r, 1)
	c.along(r, func(parameter graph.Ref) {
		inside := body()
		if c.Pos = r.Pos; c.err != nil {
			return
		}
		var err error
		if result, err = c.Supremum(side, r.Text, parameter, from, to, inside); err != nil {
			result = c.fail(r, "%v", err)
		}
	})
	return result
}

// end compiles the first or the second end of an interval.
func (c *compiler) end(r *syntax.Node, which int) graph.Ref {
	switch c.infinity(r.Args[which]) {
	case 0:
		return c.node(r.Args[which])
	case 2*which - 1:
		return graph.Infinite
	}
	return c.fail(r, "the interval %s is reversed or empty: the lower end comes first", r.Quote())
}

// infinity is that of the node, unless the user has given its name another meaning.
func (c *compiler) infinity(t *syntax.Node) int {
	defined := func(name *syntax.Node) bool { return c.isScalar(name.Text) || c.rank(name.Text) > 0 }
	if t.Infinity() == 0 || t.Has(defined) {
		return 0
	}
	return t.Infinity()
}

// isFractional reports whether the end of a range would suit an interval alone.
func (c *compiler) isFractional(end *syntax.Node) bool {
	if c.infinity(end) != 0 {
		return true
	}
	value := c.RationalOf(c.node(end))
	return (value == nil || !value.IsInt()) && !end.Has(isLength)
}

func isLength(t *syntax.Node) bool { return t.Text == "n" || t.Text == "len" }

// parameterIn returns the name of an interval that t mentions, or "".
func (c *compiler) parameterIn(t *syntax.Node) string {
	for _, i := range c.indices {
		if i.continuous && mentions(t, i.name) {
			return i.name
		}
	}
	return ""
}

func mentions(t *syntax.Node, name string) bool {
	return t.Has(func(part *syntax.Node) bool { return part.Kind == syntax.Name && part.Text == name })
}

func isLengthOf(name *syntax.Node) func(*syntax.Node) bool {
	return func(t *syntax.Node) bool { return t.Text == "len" && slices.Contains(t.Args, name) }
}

// doubts returns a warning for each range of a max or a min in t that looks like an interval, and for each name such
// as e that looks like the user's vector.
func (c *compiler) doubts(t *syntax.Node) (warnings []error) {
	const most = 10 // more would say nothing new
	t.Has(func(call *syntax.Node) bool {
		if call.Kind == syntax.Name && builtIns[call.Text] != meansNothing && c.rank(call.Text) > 0 &&
			c.meaning(call.Text) == builtIns[call.Text] && !t.Has(isLengthOf(call)) {
			warnings = append(warnings, syntax.Errorf(call.Pos, "without a subscript, %s keeps its built-in meaning: "+
				"for all entries of your own write %[1]s[:]", call.Text))
		}
		if ranges, body := splitRanges(call); body != nil && sideOf(call) != 0 {
			for _, r := range ranges {
				if c.err == nil && isRange(r) && c.looksContinuous(r, call) {
					warnings = append(warnings, syntax.Errorf(r.Pos, "%s takes only whole numbers: for all numbers "+
						"between the ends write %s", r.Quote(), r.As(syntax.Interval).Quote()))
				}
			}
		}
		return len(warnings) >= most
	})
	return warnings
}

// looksContinuous reports whether nothing shows that a range is meant to count. These show it: a name that starts with
// one of i to n, an end that is a length, and a use as a subscript. So does a use in exponents alone or, over many
// values, as the number of a point of a grid.
func (c *compiler) looksContinuous(r, call *syntax.Node) bool {
	counts := func(t *syntax.Node) bool {
		switch t.Kind {
		case syntax.Name:
			return strings.HasSuffix(t.Text, "_"+r.Text)
		case syntax.Index, syntax.Part, syntax.Range:
			return mentions(t, r.Text)
		}
		return t.Kind == syntax.Call && c.rank(t.Text) > 0 && mentions(t, r.Text)
	}
	if strings.ContainsAny(r.Text[:1], "ijklmnIJKLMN") || r.Has(isLength) || call.Has(counts) {
		return false
	}
	const leastGrid = 8 // steps
	from, _ := c.plainInteger(r.Args[0])
	to, plain := c.plainInteger(r.Args[1])
	return isUsedBare(call, r.Text, !plain || to-from >= leastGrid)
}

// isUsedBare reports whether a name occurs in t outside all exponents and, on a grid, outside all products with a step
// such as /100 or 0.01.
func isUsedBare(t *syntax.Node, name string, grid bool) bool {
	isStep := func(factor *syntax.Node) bool {
		return factor.Kind == syntax.Number && strings.ContainsAny(factor.Text, ".-") ||
			factor.Inverse && (factor.Kind == syntax.Number || factor.Kind == syntax.Name && factor.Text != name)
	}
	switch {
	case t.Kind == syntax.Name:
		return t.Text == name
	case t.Kind == syntax.Power:
		return isUsedBare(t.Args[0], name, grid)
	case t.Kind == syntax.Product && grid && slices.ContainsFunc(t.Args, isStep):
		return false
	}
	return slices.ContainsFunc(t.Args, func(arg *syntax.Node) bool { return isUsedBare(arg, name, grid) })
}
