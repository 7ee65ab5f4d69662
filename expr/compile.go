package expr

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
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
	n    int // variables; 0 in a constant formula
	defs Definitions
	naming
	indices []index // of the indexed forms around the current node, outermost first
	size    int     // counted against maxExpanded
	err     error

	warnings []error // each is a *syntax.Error

	inRelation bool // a name that is not known may be an index that lacks its range

	numbers  map[string]graph.Ref
	imported map[*number]graph.Ref
	named    map[string]value          // x, and the vectors, matrices and formulas that have been used whole
	squares  map[graph.Ref][]graph.Ref // the entries of each Euclidean norm

	defining []string // the formulas of the definitions around the current node
}

// newCompiler returns a compiler for these trees, which share the limit on size.
func newCompiler(n int, defs Definitions, trees ...*syntax.Node) *compiler {
	c := &compiler{n: n, defs: defs, naming: defs.naming()}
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
	c.named, c.squares = map[string]value{}, map[graph.Ref][]graph.Ref{}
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

// refuse is fail where a value is due.
func (c *compiler) refuse(t *syntax.Node, format string, args ...any) value {
	return scalar(c.fail(t, format, args...))
}

// failNotNumber is fail for a formula that may be right elsewhere, but is no [Number].
func (c *compiler) failNotNumber(t *syntax.Node, format string, args ...any) graph.Ref {
	if c.err == nil {
		fault := &syntax.Error{Pos: t.Pos, Message: fmt.Sprintf(format, args...)}
		if c.err = fault; c.n == 0 {
			fault.Cause = ErrNotNumber
		}
	}
	return 0
}

// node compiles what has to be a single number.
func (c *compiler) node(t *syntax.Node) graph.Ref { return c.single(t, c.value(t)) }

func (c *compiler) single(t *syntax.Node, v value) graph.Ref {
	switch {
	case v.array == nil:
		return v.ref
	case t.Kind == syntax.Name && c.isPoint(t.Text):
		return c.fail(t, "%s has %d entries: write %[1]s1 to %[1]s%[2]d, or %[1]s[i] as in sum(i=1..n, %[1]s[i]^2)",
			c.point, c.n)
	case t.Kind == syntax.Name:
		return c.failNotNumber(t, "%s needs an index, as in %s, or a function that makes it a number", t.Text,
			t.Text+map[bool]string{true: "[i]", false: "[i,j]"}[v.isVector()])
	case t.Kind == syntax.Index && c.rank(t.Text) == 2 && len(t.Args) == 1:
		return c.failNotNumber(t, "%s is no single number: an entry is written as in %s[i,j]", t.Quote(), t.Text)
	case v.isVector() && mentions(t, c.point) && c.n > 1:
		return c.fail(t, "a number must come here, not %s: %s has %d entries, so take a norm, a sum or a max", v,
			c.point, c.n)
	case v.isVector():
		return c.failNotNumber(t, "a number must come here, not %s: take its norm, sum or max", v)
	}
	return c.failNotNumber(t, "a number must come here, not %s: take its lambda_max, sigma_max or trace", v)
}

func (c *compiler) value(t *syntax.Node) value {
	if c.err != nil {
		return value{}
	}
	c.Pos = t.Pos
	switch t.Kind {
	case syntax.Number:
		return scalar(c.number(t))
	case syntax.Name:
		return c.name(t)
	case syntax.Index:
		return c.entry(t)
	case syntax.Part:
		return c.part(t, c.value(t.Args[0]), t.Args[1:])
	case syntax.Call:
		return c.call(t)
	case syntax.Range:
		return c.refuse(t, "a range belongs at the start of sum, prod, max or min, as in sum(i=1..n, x[i])")
	case syntax.Span:
		return c.refuse(t, "a range needs a name, as in sum(i=1..n, x[i]), unless it is a subscript, as in x[1..2]")
	case syntax.Interval:
		return c.refuse(t, "an interval belongs at the start of max or min, as in max(t in [0,1], abs(x-t))")
	case syntax.List:
		return c.list(t)
	case syntax.Matrix:
		return c.joined(t, t.Args, num.Map(t.Args, c.arguments))
	case syntax.Transpose:
		return c.transposed(t, c.value(t.Args[0]))
	case syntax.Product:
		product := c.term(t)
		if product.array != nil {
			return value{array: product.array}
		}
		return scalar(c.Join(product.Term))
	case syntax.Sum:
		terms := num.Map(t.Args, c.term)
		for i, arg := range t.Args {
			terms[i].subtracted = arg.Inverse
		}
		return c.sum(t, terms)
	}
	return c.power(t)
}

// A term is a part of a sum: an array or, without one, a number.
type term struct {
	graph.Term
	array      *array
	subtracted bool
}

func (c *compiler) split(v value) term { return term{Term: c.Split(v.ref), array: v.array} }

// term is value for a part of a sum.
func (c *compiler) term(t *syntax.Node) term {
	if t.Kind != syntax.Product {
		return c.split(c.value(t))
	}
	args := make([]value, 0, 4)
	factors, divisors := make([]graph.Ref, 0, 4), make([]graph.Ref, 0, 4)
	for _, arg := range t.Args {
		v := c.value(arg)
		if args = append(args, v); arg.Inverse {
			divisors = append(divisors, v.ref)
		} else {
			factors = append(factors, v.ref)
		}
	}
	if c.Pos = t.Pos; slices.ContainsFunc(args, value.isArray) {
		return c.split(c.arrayProduct(t, args))
	}
	return term{Term: c.Product(factors, divisors)}
}

func (c *compiler) sum(t *syntax.Node, terms []term) value {
	if c.Pos = t.Pos; slices.ContainsFunc(terms, func(part term) bool { return part.array != nil }) {
		return c.arraySum(t, terms)
	}
	return scalar(c.Sum(num.Map(terms, c.signed)))
}

func (c *compiler) signed(part term) graph.Term {
	if part.subtracted {
		return c.Negated(part.Term)
	}
	return part.Term
}

func (c *compiler) power(t *syntax.Node) value {
	if c.isTransposition(t.Args[1]) {
		base := c.value(t.Args[0])
		if base.isArray() || c.rank(t.Args[0].Text) > 0 {
			return c.transposed(t, base)
		}
		return scalar(c.node(t.Args[1])) // which fails, since a number has no use for a transposition
	}
	base, exponent := c.value(t.Args[0]), c.value(t.Args[1])
	if c.Pos = t.Pos; base.isArray() || exponent.isArray() {
		return c.arrayPower(t, base, exponent)
	}
	// An even power of a norm has no kink.
	if entries, e := c.squares[base.ref], c.RationalOf(exponent.ref); entries != nil && e != nil && e.IsInt() &&
		e.Num().Bit(0) == 0 {
		return scalar(c.Pow(c.Dot(entries, entries), c.Rational(new(big.Rat).Quo(e, big.NewRat(2, 1)))))
	}
	return scalar(c.Pow(base.ref, exponent.ref))
}

// arguments compiles the arguments of t, and leaves the builder at t's place.
func (c *compiler) arguments(t *syntax.Node) []value {
	args := num.Map(t.Args, c.value)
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
