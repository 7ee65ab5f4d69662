package expr

import (
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// call compiles a name with brackets after it. A user's own name comes before a function, as in MATLAB's x(1).
func (c *compiler) call(t *syntax.Node) value {
	if c.rank(t.Text) > 0 || c.isScalar(t.Text) {
		return c.entry(t)
	}
	switch name := syntax.Function(t.Text); name {
	case "":
		return scalar(c.unknown(t, "function"))
	case "sum", "prod", "max", "min":
		return c.reduction(t)
	case "len":
		return scalar(c.Int(int64(c.length(t))))
	case "norm":
		return scalar(c.norm(t))
	case "eye", "zeros", "ones":
		return c.filled(t, name)
	case "dot", "trace", "transpose", "diag", "lambda_max", "lambda_min", "sigma_max":
		return c.algebra(t, name)
	case "hinf":
		return scalar(c.hinf(t))
	default:
		return c.elementary(t, name)
	}
}

// takes reports whether a call has from least to most arguments and nothing has failed.
func (c *compiler) takes(t *syntax.Node, least, most int) bool {
	switch count := len(t.Args); {
	case least <= count && count <= most:
	case most == 1:
		c.fail(t, "%s takes 1 argument, not %d", t.Text, count)
	case least == most:
		c.fail(t, "%s takes %d arguments, not %d", t.Text, most, count)
	default:
		c.fail(t, "%s takes %d or %d arguments, not %d", t.Text, least, most, count)
	}
	return c.err == nil
}

// elementary compiles a function of numbers, which acts on each entry of an array.
func (c *compiler) elementary(t *syntax.Node, name string) value {
	args, count := c.arguments(t), 1
	switch {
	case name == "hypot":
		count = max(len(args), 1)
	case name == "pow" || name == "atan2":
		count = 2
	case name == "log" && len(args) == 2:
		c.fail(t, "log takes 1 argument: for another base write as in log(x)/log(2)")
	case name == "atan" && len(args) == 2:
		c.fail(t, "atan takes 1 argument: for the angle of the point (x, y) write atan2(y,x)")
	}
	if !c.takes(t, count, count) {
		return value{}
	}
	if count == 1 && name != "abs" && args[0].isSquare() && t.Args[0].Style != syntax.Dotted {
		return c.refuse(t, "there are no functions of a matrix: for that of each entry write %s.(...)", t.Text)
	}
	return c.entrywise(t, args, func(args []graph.Ref) graph.Ref { return c.applied(name, args) })
}

func (c *compiler) applied(name string, args []graph.Ref) graph.Ref {
	switch name {
	case "hypot":
		square := func(arg graph.Ref) graph.Term { return c.Split(c.Pow(arg, c.Int(2))) }
		return c.Apply(tensor.Sqrt, c.Sum(num.Map(args, square)))
	case "pow":
		return c.Pow(args[0], args[1])
	case "atan2":
		return c.Atan2(args[0], args[1])
	case "abs":
		return c.Abs(args[0])
	case "log2", "log10":
		base, _ := strconv.ParseInt(strings.TrimPrefix(name, "log"), 10, 64)
		above, below := c.Apply(tensor.Log, args[0]), c.Apply(tensor.Log, c.Int(base))
		return c.Join(c.Product([]graph.Ref{above}, []graph.Ref{below}))
	}
	f, ok := graph.FunctionNamed(name)
	if !ok {
		panic("expr: the parser and the graph disagree on the function " + name)
	}
	return c.Apply(f, args[0])
}

// reduction compiles sum, prod, max or min: over ranges, over the entries of one argument, or of several arguments.
func (c *compiler) reduction(t *syntax.Node) value {
	switch ranges, body := splitRanges(t); {
	case body != nil:
		return c.over(t, ranges, body)
	case slices.ContainsFunc(ranges, isInterval):
		return c.refuse(t, "an interval takes one formula after it, as in max(t in [0,1], abs(x-t))")
	case len(ranges) > 0 || sideOf(t) == 0 && len(t.Args) != 1:
		return c.refuse(t, "%s takes a range and then one formula, as in %[1]s(i=1..n, x[i]^2), or one vector", t.Text)
	}
	args := c.arguments(t)
	if len(args) == 1 {
		return scalar(c.reduced(t, c.read(t, args[0])))
	}
	return c.entrywise(t, args, func(args []graph.Ref) graph.Ref { return c.reduced(t, args) })
}

// over compiles the reduction t of a body over some of its ranges and intervals.
func (c *compiler) over(t *syntax.Node, ranges []*syntax.Node, body *syntax.Node) value {
	var terms []graph.Ref
	switch first := slices.IndexFunc(ranges, isInterval); {
	case first >= 0 && sideOf(t) == 0:
		return c.refuse(ranges[first], "only max and min take an interval; %s takes whole numbers, as in "+
			"%[1]s(i=1..n, x[i]^2)", t.Text)
	case first >= 0:
		c.each(ranges[:first], func() {
			inner := func() graph.Ref { return c.over(t, ranges[first+1:], body).ref }
			terms = append(terms, c.supremum(sideOf(t), ranges[first], inner))
		})
	case t.Text == "sum":
		var parts []term
		c.each(ranges, func() { parts = append(parts, c.term(body)) })
		return c.sum(t, parts)
	default:
		c.each(ranges, func() { terms = append(terms, c.node(body)) })
	}
	return scalar(c.reduced(t, terms))
}

// sideOf returns 1 for a call of max, −1 for one of min, and otherwise 0.
func sideOf(t *syntax.Node) int {
	switch t.Text {
	case "max":
		return 1
	case "min":
		return -1
	}
	return 0
}

// reduced returns the sum, prod, max or min of the terms.
func (c *compiler) reduced(t *syntax.Node, terms []graph.Ref) graph.Ref {
	switch c.Pos = t.Pos; {
	case t.Text == "sum":
		return c.total(terms)
	case t.Text == "prod":
		return c.Join(c.Product(terms, nil))
	case len(terms) == 0:
		return c.fail(t, "%s is taken over nothing", t.Text)
	}
	return c.Extreme(sideOf(t), terms)
}

func (c *compiler) total(terms []graph.Ref) graph.Ref { return c.Sum(num.Map(terms, c.Split)) }
