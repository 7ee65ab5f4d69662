package expr

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/tensor"
)

// variableNumber returns k for the names xk and x_k.
func variableNumber(name string) (k int64, ok bool) {
	digits, ok := strings.CutPrefix(name, "x")
	if digits = strings.TrimPrefix(digits, "_"); !ok || digits == "" || strings.Trim(digits, "0123456789") != "" {
		return 0, false
	}
	k, _ = strconv.ParseInt(digits, 10, 64) // clipped if it is huge
	return k, true
}

func (c *compiler) name(t *syntax.Node) graph.Ref {
	if i, ok := c.index(t.Text); i.continuous {
		return i.parameter
	} else if ok {
		return c.Int(i.value)
	}
	if x, ok := c.defs.Constants[t.Text]; ok {
		return c.defined(t, x)
	}
	if k, ok := variableNumber(t.Text); ok {
		return c.variable(t, k)
	}
	switch t.Text {
	case "pi", "Pi", "PI", "π", "𝜋":
		return c.Pi()
	case "e", "E", "ℯ":
		return c.Apply(tensor.Exp, c.Int(1))
	case "n":
		if c.n > 0 {
			return c.Int(int64(c.n))
		}
	case "x":
		if c.n > 1 {
			return c.fail(t, "x has %d entries: write x1 to x%[1]d, or x[i] as in sum(i=1..n, x[i]^2)", c.n)
		}
		return c.variable(t, 1)
	}
	if c.rank(t.Text) > 0 {
		return c.fail(t, "%s needs an index, as in %s", t.Text, c.example(t.Text))
	}
	if entry := c.subscripted(t); entry != nil {
		return c.entry(entry)
	}
	return c.unknown(t, "name")
}

// subscripted reads t_3 and x_i as t[3] and x[i]. It returns nil for any other name.
func (c *compiler) subscripted(t *syntax.Node) *syntax.Node {
	cut := strings.LastIndexByte(t.Text, '_')
	if cut < 0 || cut == len(t.Text)-1 || c.rank(t.Text[:cut]) != 1 {
		return nil
	}
	subscript := &syntax.Node{Kind: syntax.Name, Pos: t.Pos, Text: t.Text[cut+1:]}
	if strings.Trim(subscript.Text, "0123456789") == "" {
		subscript.Kind = syntax.Number
	}
	return &syntax.Node{Kind: syntax.Index, Pos: t.Pos, Text: t.Text[:cut], Args: []*syntax.Node{subscript}}
}

// rank returns the number of indices that a name takes.
func (c *compiler) rank(name string) int {
	if _, ok := c.defs.Vectors[name]; ok || name == "x" {
		return 1
	}
	if _, ok := c.defs.Matrices[name]; ok {
		return 2
	}
	return 0
}

func (c *compiler) example(name string) string {
	if c.rank(name) == 2 {
		return name + "[i,j]"
	}
	return name + "[i]"
}

func (c *compiler) variable(t *syntax.Node, k int64) graph.Ref {
	switch {
	case c.n == 0:
		return c.fail(t, "a number must come here, so the formula cannot use x")
	case k < 1:
		return c.fail(t, "there is no x[%d]: indices count from 1, so the first variable is x[1] or x1", k)
	case k > int64(c.n):
		return c.fail(t, "there is no x[%d]: n is %d, the length of the point", k, c.n)
	}
	return c.Variable(int(k - 1))
}

func (c *compiler) defined(t *syntax.Node, x Number) graph.Ref {
	if !x.IsSet() {
		return c.fail(t, "%s has no value here: its Number is not set", t.Text)
	}
	if x.rational != nil {
		return c.Rational(x.rational)
	}
	r, ok := c.imported[x.number]
	if !ok {
		c.grow(t, int64(x.program.Size()-1))
		r = c.Import(x.program)
		c.imported[x.number] = r
	}
	return r
}

// entry compiles x[i], t[i] or A[i,j].
func (c *compiler) entry(t *syntax.Node) graph.Ref {
	switch rank := c.rank(t.Text); {
	case rank == 0 && c.isScalar(t.Text):
		return c.fail(t, "%s is a single number: for a product write %[1]s*(...)", t.Text)
	case rank == 0:
		return c.unknown(t, "name")
	case rank != len(t.Args):
		return c.fail(t, "%s is indexed as in %s", t.Text, c.example(t.Text))
	}
	i := c.integer(t.Args[0])
	if c.Pos = t.Pos; t.Text == "x" {
		return c.variable(t, i)
	}
	row := c.defs.Vectors[t.Text]
	if rows, ok := c.defs.Matrices[t.Text]; ok {
		if !c.inside(t, i, len(rows), "row") {
			return 0
		}
		row, i = rows[i-1], c.integer(t.Args[1])
	}
	if c.Pos = t.Pos; !c.inside(t, i, len(row), []string{"entry", "column"}[len(t.Args)-1]) {
		return 0
	}
	return c.defined(t, row[i-1])
}

func (c *compiler) inside(t *syntax.Node, i int64, length int, what string) bool {
	if i < 1 || i > int64(length) {
		c.fail(t, "%s has no %s %d: indices count from 1 to %d", t.Text, what, i, length)
	}
	return c.err == nil
}

func (c *compiler) isScalar(name string) bool {
	_, isIndex := c.index(name)
	_, isConstant := c.defs.Constants[name]
	_, isVariable := variableNumber(name)
	return isIndex || isConstant || isVariable || slices.Contains([]string{"pi", "π", "e", "n"}, name)
}

// calledName compiles a name that is no function but has round brackets after it, as MATLAB's x(1) has.
func (c *compiler) calledName(t *syntax.Node) graph.Ref {
	if c.rank(t.Text) > 0 || c.isScalar(t.Text) {
		return c.entry(t)
	}
	return c.unknown(t, "function")
}

func (c *compiler) length(t *syntax.Node) int {
	if len(t.Args) != 1 || t.Args[0].Kind != syntax.Name || c.rank(t.Args[0].Text) == 0 {
		c.fail(t, "len takes the name of a vector or a matrix")
		return 0
	}
	name := t.Args[0].Text
	if name == "x" {
		c.variable(t, 1)
		return c.n
	}
	return len(c.defs.Vectors[name]) + len(c.defs.Matrices[name])
}

// rewrites says what to type for functions that other tools have.
var rewrites = map[string]string{
	"norm": "sqrt(sum(i=1..n, x[i]^2))", "dot": "sum(i=1..n, a[i]*x[i])", "square": "x^2", "abs2": "x^2",
	"cbrt": "x^(1/3)", "log1p": "log(1+x)", "expm1": "exp(x)-1", "exp2": "2^x", "relu": "max(x,0)", "sign": "x/abs(x)",
	"sec": "1/cos(x)", "csc": "1/sin(x)", "cot": "1/tan(x)", "sech": "1/cosh(x)", "coth": "1/tanh(x)",
	"asin": "atan(x/sqrt(1-x^2))", "acos": "pi/2-atan(x/sqrt(1-x^2))", "atan2": "2*atan(y/(hypot(x,y)+x))",
	"asinh": "log(x+sqrt(x^2+1))", "acosh": "log(x+sqrt(x^2-1))", "atanh": "log((1+x)/(1-x))/2",
}

func (c *compiler) unknown(t *syntax.Node, what string) graph.Ref {
	name, lower := numeral.Quote(t.Text), strings.ToLower(t.Text)
	if syntax.IsFunction(t.Text) {
		return c.fail(t, "%s is a function: write %s(...)", name, t.Text)
	}
	if rewrite, ok := rewrites[strings.Replace(lower, "arc", "a", 1)]; ok {
		return c.fail(t, "unknown %s %s: write as in %s", what, name, rewrite)
	}
	if t.Infinity() != 0 || lower == "nan" {
		return c.fail(t, "%s is not a finite number", name)
	}
	if c.inRelation && what == "name" && slices.Contains([]string{"i", "j", "k"}, t.Text) {
		return c.fail(t, `the index %s needs a range: add one as in "x[%[1]s] <= x[%[1]s+1] for %[1]s=1..n-1"`, t.Text)
	}
	known := syntax.Functions
	if what != "function" {
		known = slices.Concat(c.knownNames(), known)
	}
	letters := utf8.RuneCountInString(t.Text)
	if guess := spelling.Nearest(t.Text, known, min(letters/2, 1+letters/6)); guess != "" {
		return c.fail(t, "unknown %s %s: did you mean %s?", what, name, guess)
	}
	switch {
	case what == "function":
		return c.fail(t, "unknown function %s: the functions are %s", name, strings.Join(syntax.Functions, " "))
	case c.n == 0:
		return c.fail(t, "unknown name %s: a number or a constant formula must come here", name)
	case c.n == 1:
		return c.fail(t, "unknown name %s: the variable is x", name)
	}
	return c.fail(t, "unknown name %s: the variables are x1 to x%d", name, c.n)
}

func (c *compiler) knownNames() []string {
	names := c.defs.names()
	for _, i := range c.indices {
		names = append(names, i.name)
		if c.n > 0 && !i.continuous {
			names = append(names, "x["+i.name+"]")
		}
	}
	if c.n == 1 {
		names = append(names, "x")
	}
	for k := range min(c.n, 99) {
		names = append(names, fmt.Sprint("x", k+1))
	}
	return append(names, "pi")
}
