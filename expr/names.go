package expr

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/numeral"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
	"github.com/crease-opt/crease/tensor"
)

// A meaning is what a name without subscripts stands for.
type meaning uint8

const (
	meansNothing meaning = iota
	meansIndex
	meansConstant
	meansVariable
	meansWhole // all of the variables, or of a vector, a matrix or a formula
	meansPi
	meansEuler
	meansCount // n, of the variables
)

// builtIns have their meaning unless a constant, a variable or a formula has their name.
var builtIns = map[string]meaning{
	"pi": meansPi, "Pi": meansPi, "PI": meansPi, "π": meansPi, "𝜋": meansPi,
	"e": meansEuler, "E": meansEuler, "ℯ": meansEuler, "n": meansCount,
}

func (c *compiler) meaning(name string) meaning {
	_, isIndex := c.index(name)
	_, isConstant := c.defs.Constants[name]
	_, isFormula := c.defs.Formulas[name]
	switch builtIn := builtIns[name]; {
	case isIndex:
		return meansIndex
	case isConstant:
		return meansConstant
	case c.isVariable(name):
		return meansVariable
	case !isFormula && builtIn != meansNothing && (builtIn != meansCount || c.n > 0):
		return builtIn
	case c.rank(name) > 0:
		return meansWhole
	}
	return meansNothing
}

func (c *compiler) name(t *syntax.Node) value {
	switch c.meaning(t.Text) {
	case meansIndex:
		i, _ := c.index(t.Text)
		if i.continuous {
			return scalar(i.parameter)
		}
		return scalar(c.Int(i.value))
	case meansConstant:
		return scalar(c.defined(t, c.defs.Constants[t.Text]))
	case meansVariable:
		k, _ := c.place(t.Text)
		return scalar(c.variable(t, k))
	case meansWhole:
		return c.whole(t)
	case meansPi:
		return scalar(c.Pi())
	case meansEuler:
		return scalar(c.Apply(tensor.Exp, c.Int(1)))
	case meansCount:
		return scalar(c.Int(int64(c.n)))
	}
	if spelt := c.respelt(t); spelt != nil {
		return c.value(spelt)
	}
	return scalar(c.unknown(t, "name"))
}

// whole returns all of x, or of a vector, a matrix or a formula of the definitions.
func (c *compiler) whole(t *syntax.Node) value {
	v, ok := c.named[t.Text]
	if ok {
		return v
	}
	rows := c.defs.Matrices[t.Text]
	if vector, ok := c.defs.Vectors[t.Text]; ok {
		rows = slices.Collect(slices.Chunk(vector, 1))
	}
	switch text, isFormula := c.defs.Formulas[t.Text]; {
	case isFormula:
		c.inDefinition(t, text, func(tree *syntax.Node) {
			if c.measure(tree); c.err == nil {
				c.warnings, v = append(c.warnings, c.doubts(tree)...), c.value(tree)
			}
		})
	case c.isPoint(t.Text):
		v = c.build(t, max(c.n, 1), 1, func(i, _ int) graph.Ref { return c.variable(t, int64(i+1)) })
	case len(rows) == 0,
		slices.ContainsFunc(rows, func(row []Number) bool { return len(row) != max(len(rows[0]), 1) }):
		c.fail(t, "%s cannot be used whole: it is empty, or its rows differ in length", t.Text)
	default:
		v = c.build(t, len(rows), len(rows[0]), func(i, j int) graph.Ref { return c.defined(t, rows[i][j]) })
	}
	c.named[t.Text] = v
	return v
}

// inDefinition visits the formula of one. It sees no index from outside, and all its parts take the place of its name.
func (c *compiler) inDefinition(t *syntax.Node, text string, visit func(tree *syntax.Node)) {
	const deepest = 100 // each may be nested to syntax.MaxNesting
	tree, err := syntax.Parse(text)
	switch {
	case slices.Contains(c.defining, t.Text):
		c.fail(t, "%s is defined by itself", t.Text)
	case len(c.defining) == deepest:
		c.fail(t, "the definitions use each other too deeply: the limit is %d levels", deepest)
	case err != nil:
		c.fail(t, "in the definition of %s, %v", t.Text, located(text, err))
	}
	if c.err != nil {
		return
	}
	tree.Has(func(part *syntax.Node) bool { part.Pos = t.Pos; return false })
	indices, defining := c.indices, c.defining
	c.indices, c.defining = nil, append(c.defining, t.Text)
	visit(tree)
	c.indices, c.defining = indices, defining
	const prefix = "in the definition of "
	if fault, ok := errors.AsType[*syntax.Error](c.err); ok && !strings.HasPrefix(fault.Message, prefix) {
		fault.Message = prefix + t.Text + ": " + fault.Message
	}
}

// respelt reads t_3 and x_i as t[3] and x[i], and Aᵀ as A'. It returns nil for any other name.
func (c *compiler) respelt(t *syntax.Node) *syntax.Node {
	cut := strings.LastIndexByte(t.Text, '_')
	if cut < 0 || cut == len(t.Text)-1 || c.rank(t.Text[:cut]) != 1 {
		if name, ok := strings.CutSuffix(t.Text, "ᵀ"); ok && c.rank(name) > 0 {
			all := &syntax.Node{Kind: syntax.Index, Pos: t.Pos, Text: name, Args: []*syntax.Node{{Kind: syntax.Span}}}
			return &syntax.Node{Kind: syntax.Transpose, Pos: t.Pos, Args: []*syntax.Node{all}}
		}
		return nil
	}
	subscript := &syntax.Node{Kind: syntax.Name, Pos: t.Pos, Text: t.Text[cut+1:]}
	if strings.Trim(subscript.Text, "0123456789") == "" {
		subscript.Kind = syntax.Number
	}
	return &syntax.Node{Kind: syntax.Index, Pos: t.Pos, Text: t.Text[:cut], Args: []*syntax.Node{subscript}}
}

// rank returns the number of indices that a name takes. It is 1 for any formula of the definitions.
func (c *compiler) rank(name string) int {
	_, isFormula := c.defs.Formulas[name]
	if _, ok := c.defs.Vectors[name]; ok || isFormula || c.isPoint(name) {
		return 1
	}
	if _, ok := c.defs.Matrices[name]; ok {
		return 2
	}
	return 0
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

// entry compiles a name with subscripts. It may also be a function, as in Mathematica's Erf[x].
func (c *compiler) entry(t *syntax.Node) value {
	_, isFormula := c.defs.Formulas[t.Text]
	switch rank := c.rank(t.Text); {
	case rank == 0 && c.isScalar(t.Text):
		return c.refuse(t, "%s is a single number: for a product write %[1]s*(...)", t.Text)
	case rank == 0 && syntax.Function(t.Text) != "":
		return c.call(t)
	case rank == 0:
		return scalar(c.unknown(t, "name"))
	case isFormula || rank != len(t.Args) || slices.ContainsFunc(t.Args, isSpan):
		return c.part(t, c.whole(t), t.Args)
	}
	return scalar(c.element(t))
}

// element compiles x[i], t[i] or A[i,j] without the other entries.
func (c *compiler) element(t *syntax.Node) graph.Ref {
	i := c.integer(t.Args[0])
	if c.Pos = t.Pos; c.isPoint(t.Text) {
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
		c.fail(t, "%s has no %s %d: indices count from 1 to %d", cmp.Or(t.Text, "the bracket"), what, i, length)
	}
	return c.err == nil
}

func (c *compiler) isScalar(name string) bool {
	_, isIndex := c.index(name)
	_, isConstant := c.defs.Constants[name]
	return isIndex || isConstant || c.isVariable(name) || slices.Contains([]string{"pi", "π", "e", "n"}, name)
}

// isTransposition reports whether an exponent is the T of A^T.
func (c *compiler) isTransposition(t *syntax.Node) bool {
	if t.Kind != syntax.Name || t.Text != "T" && t.Text != "top" && t.Text != "intercal" || c.isScalar(t.Text) {
		return false
	}
	return c.rank(t.Text) == 0 || c.whole(t).isArray()
}

// length returns that of a vector, or the number of rows of a matrix.
func (c *compiler) length(t *syntax.Node) int {
	if len(t.Args) != 1 {
		c.fail(t, "len takes one vector or matrix")
		return 0
	}
	arg := t.Args[0]
	if _, isFormula := c.defs.Formulas[arg.Text]; arg.Kind == syntax.Name && !isFormula && c.rank(arg.Text) > 0 {
		if c.isPoint(arg.Text) {
			c.variable(arg, 1)
			return c.n
		}
		return len(c.defs.Vectors[arg.Text]) + len(c.defs.Matrices[arg.Text])
	}
	rows, _ := c.value(arg).shape()
	return rows
}

// rewrites says what to type for functions that other tools have.
var rewrites = map[string]string{
	"square": "x^2", "abs2": "x^2", "exp2": "2^x", "relu": "max(x,0)", "sign": "x/abs(x)", "factorial": "gamma(x+1)",
	"sec": "1/cos(x)", "csc": "1/sin(x)", "cot": "1/tan(x)", "sech": "1/cosh(x)", "coth": "1/tanh(x)",
	"sinc": "sin(x)/x", "mean": "sum(x)/len(x)", "matmul": "A*x", "array": "[[1,2],[3,4]]", "ss": "hinf(A,B,C,D)",
}

// spectra says what to type in place of a list of all eigenvalues or singular values.
var spectra = map[string]string{
	"eig": "lambda", "eigs": "lambda", "eigh": "lambda", "eigvals": "lambda", "eigvalsh": "lambda",
	"eigenvalues": "lambda", "svd": "sigma", "svdvals": "sigma",
}

func (c *compiler) unknown(t *syntax.Node, what string) graph.Ref {
	name, lower := numeral.Quote(t.Text), strings.ToLower(t.Text)
	switch letter := spectra[lower]; {
	case syntax.Function(t.Text) != "" && (c.n > 0 || syntax.IsReserved(t.Text)):
		return c.fail(t, "%s is a function: write %s(...)", name, t.Text)
	case letter != "" && len(t.Args) == 1:
		return c.fail(t, "there is no list of all values: for the largest write %s_max(%s)%s", letter,
			numeral.Abridge(t.Args[0].String()), map[string]string{"lambda": ", and for the least lambda_min"}[letter])
	case t.Text == "I":
		return c.fail(t, `unknown name "I": write the identity with its size, as in eye(2)`)
	}
	if rewrite, ok := rewrites[lower]; ok {
		return c.fail(t, "unknown %s %s: write as in %s", what, name, rewrite)
	}
	if t.Infinity() != 0 || lower == "nan" {
		return c.fail(t, "%s is not a finite number", name)
	}
	if c.inRelation && what == "name" && slices.Contains([]string{"i", "j", "k"}, t.Text) {
		return c.fail(t, `the index %s needs a range: add one as in "x[%[1]s] <= x[%[1]s+1] for %[1]s=1..n-1"`, t.Text)
	}
	if t.Text == "n" && what == "name" {
		return c.failNotNumber(t, "unknown name %s: a number or a constant formula must come here", name)
	}
	known := syntax.Functions
	if what != "function" {
		known = slices.Concat(c.knownNames(), known)
	}
	letters := utf8.RuneCountInString(t.Text)
	switch guess := spelling.Nearest(t.Text, known, min(letters/2, 1+letters/6)); {
	case guess != "" && (c.places != nil || !c.isVariable(guess)):
		return c.fail(t, "unknown %s %s: did you mean %s?", what, name, guess)
	case guess != "":
		return c.fail(t, "unknown %s %s: did you mean %s? %s", what, name, guess,
			strings.Replace(c.namingAdvice(t.Text), "the", "The", 1))
	case what == "function":
		return c.fail(t, "unknown function %s: the functions are %s", name, strings.Join(syntax.Functions, " "))
	case c.n == 0:
		return c.fail(t, "unknown name %s: a number or a constant formula must come here", name)
	}
	return c.fail(t, "unknown name %s: %s", name, c.namingAdvice(t.Text))
}

func (c *compiler) knownNames() []string {
	names := c.defs.names()
	for _, i := range c.indices {
		names = append(names, i.name)
		if c.n > 0 && !i.continuous && c.point != "" {
			names = append(names, c.point+"["+i.name+"]")
		}
	}
	if c.places != nil {
		return append(names, "pi")
	}
	if c.n == 1 {
		names = append(names, "x")
	}
	for k := range min(c.n, 99) {
		names = append(names, fmt.Sprint("x", k+1))
	}
	return append(names, "pi")
}
