package expr

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/tensor"
)

const (
	maxVariables  = 100_000
	maxValueBytes = 1 << 30 // of the values of all nodes at one point

	// checkPrec is the precision at which the constants of a formula are first tried.
	checkPrec = bigmath.Prec(64)
)

// A compiler turns trees into programs. After the first fault, which err keeps, it returns node 0 at once.
type compiler struct {
	*graph.Builder
	n       int // variables; 0 in a constant formula
	defs    Definitions
	indices []index // of the indexed forms around the current node, outermost first
	size    int     // counted against maxExpanded
	err     error

	warnings []error // each is a *syntax.Error

	inRelation bool // a name that is not known may be an index that lacks its range

	numbers  map[string]graph.Ref
	imported map[*number]graph.Ref
}

// newCompiler returns a compiler for these trees, which share the limit on size.
func newCompiler(n int, defs Definitions, trees ...*syntax.Node) *compiler {
	c := &compiler{n: n, defs: defs}
	c.reset(0)
	for _, tree := range trees {
		c.measure(tree)
		c.warnings = append(c.warnings, c.doubts(tree)...)
	}
	if c.err == nil && n > 0 {
		const sizePerNode = 5 // as in a fit, whose indices take the most of it
		c.reset(c.size / sizePerNode)
	}
	return c
}

func (c *compiler) reset(room int) {
	c.Builder, c.numbers, c.imported = graph.NewBuilder(room), map[string]graph.Ref{}, map[*number]graph.Ref{}
}

func (c *compiler) compile(tree *syntax.Node) (*graph.Program, error) {
	root := c.node(tree)
	if c.err != nil {
		return nil, c.err
	}
	program := c.Finish(root)
	return program, program.Check(checkPrec)
}

func (c *compiler) fail(t *syntax.Node, format string, args ...any) graph.Ref {
	if c.err == nil {
		c.err = syntax.Errorf(t.Pos, format, args...)
	}
	return 0
}

func (c *compiler) node(t *syntax.Node) graph.Ref {
	if c.err != nil {
		return 0
	}
	c.Pos = t.Pos
	switch t.Kind {
	case syntax.Number:
		return c.number(t)
	case syntax.Name:
		return c.name(t)
	case syntax.Index:
		return c.entry(t)
	case syntax.Call:
		return c.call(t)
	case syntax.Range:
		return c.fail(t, "a range belongs at the start of sum, prod, max or min, as in sum(i=1..n, x[i])")
	case syntax.Interval:
		return c.fail(t, "an interval belongs at the start of max or min, as in max(t in [0,1], abs(x-t))")
	case syntax.Product:
		return c.Join(c.term(t))
	case syntax.Sum:
		terms := num.Map(t.Args, c.term)
		c.Pos = t.Pos
		for i, arg := range t.Args {
			if arg.Inverse {
				terms[i] = c.Negated(terms[i])
			}
		}
		return c.Sum(terms)
	}
	args := c.arguments(t)
	return c.Pow(args[0], args[1])
}

// term is node for a part of a sum.
func (c *compiler) term(t *syntax.Node) graph.Term {
	if t.Kind != syntax.Product {
		return c.Split(c.node(t))
	}
	factors, divisors := make([]graph.Ref, 0, 4), make([]graph.Ref, 0, 4)
	for _, arg := range t.Args {
		if arg.Inverse {
			divisors = append(divisors, c.node(arg))
		} else {
			factors = append(factors, c.node(arg))
		}
	}
	c.Pos = t.Pos
	return c.Product(factors, divisors)
}

// arguments compiles the arguments of t, and leaves the builder at t's place.
func (c *compiler) arguments(t *syntax.Node) []graph.Ref {
	args := num.Map(t.Args, c.node)
	c.Pos = t.Pos
	return args
}

func (c *compiler) number(t *syntax.Node) graph.Ref {
	if i, err := strconv.ParseInt(t.Text, 10, 64); err == nil {
		return c.Int(i)
	}
	r, ok := c.numbers[t.Text]
	if !ok {
		r = c.decimal(t.Text)
		c.numbers[t.Text] = r
	}
	return r
}

func (c *compiler) decimal(literal string) graph.Ref {
	if r := rationalOf(literal); r != nil {
		return c.Rational(r)
	}
	return c.Decimal(literal)
}

// rationalOf returns the value of a plain decimal, or nil if the text is none or that is too long to be folded.
func rationalOf(text string) *big.Rat {
	const rationalDigits, wordDigits = graph.MaxRationalBits * 3 / 10, 19
	d, ok := numeral.Plain.Read(text)
	digits, power := d.Digits(), d.LastPlace()
	switch {
	case !ok || digits != "" && int64(len(digits))+max(power, -power) > rationalDigits:
		return nil
	case digits == "":
		return new(big.Rat).SetInt64(0)
	case len(digits) > wordDigits || power > 0 || power < -int64(len(powersOfFive)-1):
		r, _ := new(big.Rat).SetString(text)
		return r
	}
	// Only twos and fives can cancel, so the data of a large fit need no greatest common divisor.
	numerator, _ := strconv.ParseUint(digits, 10, 64)
	twos, fives := uint(-power), -power
	for ; twos > 0 && numerator%2 == 0; twos-- {
		numerator /= 2
	}
	for ; fives > 0 && numerator%5 == 0; fives-- {
		numerator /= 5
	}
	r := new(big.Rat).SetUint64(numerator)
	if r.Denom().Lsh(powersOfFive[fives], twos); d.Sign == "-" {
		r.Neg(r)
	}
	return r
}

var powersOfFive = num.Build(28, func(k int) *big.Int {
	return new(big.Int).Exp(big.NewInt(5), big.NewInt(int64(k)), nil)
})

func (c *compiler) call(t *syntax.Node) graph.Ref {
	switch t.Text {
	case "sum", "prod", "max", "min":
		return c.reduction(t)
	case "len":
		return c.Int(int64(c.length(t)))
	}
	if !syntax.IsFunction(t.Text) {
		return c.calledName(t)
	}
	args := c.arguments(t)
	switch {
	case t.Text == "hypot" && len(args) > 0:
		square := func(arg graph.Ref) graph.Term { return c.Split(c.Pow(arg, c.Int(2))) }
		return c.Apply(tensor.Sqrt, c.Sum(num.Map(args, square)))
	case t.Text == "pow" && len(args) == 2:
		return c.Pow(args[0], args[1])
	case t.Text == "pow":
		return c.fail(t, "pow takes 2 arguments, not %d", len(args))
	case t.Text == "log" && len(args) == 2:
		return c.fail(t, "log takes 1 argument: for another base write as in log(x)/log(2)")
	case len(args) != 1:
		return c.fail(t, "%s takes 1 argument, not %d", t.Text, len(args))
	case t.Text == "abs":
		return c.Abs(args[0])
	}
	if f, ok := graph.FunctionNamed(t.Text); ok {
		return c.Apply(f, args[0])
	}
	base, _ := strconv.ParseInt(strings.TrimPrefix(t.Text, "log"), 10, 64)
	return c.Join(c.Product([]graph.Ref{c.Apply(tensor.Log, args[0])}, []graph.Ref{c.Apply(tensor.Log, c.Int(base))}))
}

// reduction compiles sum, prod, max or min, over ranges or over a list of arguments.
func (c *compiler) reduction(t *syntax.Node) graph.Ref {
	switch ranges, body := splitRanges(t); {
	case body != nil:
		return c.over(t, ranges, body)
	case slices.ContainsFunc(ranges, isInterval):
		return c.fail(t, "an interval takes one formula after it, as in max(t in [0,1], abs(x-t))")
	case len(ranges) > 0 || t.Text == "sum" || t.Text == "prod":
		return c.fail(t, "%s takes a range and then one formula, as in %[1]s(i=1..n, x[i]^2)", t.Text)
	}
	return c.reduced(t, c.arguments(t))
}

// over compiles the reduction t of a body over some of its ranges and intervals.
func (c *compiler) over(t *syntax.Node, ranges []*syntax.Node, body *syntax.Node) graph.Ref {
	var terms []graph.Ref
	switch first := slices.IndexFunc(ranges, isInterval); {
	case first >= 0 && sideOf(t) == 0:
		return c.fail(ranges[first], "only max and min take an interval; %s takes whole numbers, as in %[1]s(i=1..n, "+
			"x[i]^2)", t.Text)
	case first >= 0:
		c.each(ranges[:first], func() {
			inner := func() graph.Ref { return c.over(t, ranges[first+1:], body) }
			terms = append(terms, c.supremum(sideOf(t), ranges[first], inner))
		})
	case t.Text == "sum":
		var parts []graph.Term
		c.each(ranges, func() { parts = append(parts, c.term(body)) })
		c.Pos = t.Pos
		return c.Sum(parts)
	default:
		c.each(ranges, func() { terms = append(terms, c.node(body)) })
	}
	return c.reduced(t, terms)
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

// reduced returns the prod, max or min of the terms.
func (c *compiler) reduced(t *syntax.Node, terms []graph.Ref) graph.Ref {
	switch c.Pos = t.Pos; {
	case t.Text == "prod":
		return c.Join(c.Product(terms, nil))
	case len(terms) == 0:
		return c.fail(t, "%s is taken over nothing", t.Text)
	}
	return c.Extreme(sideOf(t), terms)
}
