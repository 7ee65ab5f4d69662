package syntax

import (
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/numeral"
)

// The grammar, with other tools' spellings already mapped by the scanner:
//
//	sum      = product {("+" | "-") product}
//	product  = signed {("*" | "/") signed}
//	signed   = ("+" | "-" | "√") signed | power
//	power    = postfix [superscript | "^" signed]
//	postfix  = primary {"'"}
//	primary  = number | name [arguments | "_" arguments] | "(" sum ")" [arguments] | list | "|" sum "|"
//	list     = ("[" | "{") argument {("," | ";") argument} close
//	arguments = open argument {"," argument} close
//	argument = name "=" sum ".." sum | name "in" "[" sum "," sum "]" | sum [".." sum] | ":" | "'" sum "'"
//
// After the first fault the parser sees only the end of the text, so every loop ends without checks of its own.
type parser struct {
	scanner
	token, previous token
	depth           int
	err             error

	quoted bool  // a "'" closes a quotation
	listed *Node // what the last list gave
}

var closers = map[byte]byte{'(': ')', '[': ']', '{': '}', '|': '|', '\'': '\''}

// wrappers are the constructors that other tools print around a number, in lower case.
var wrappers = strings.Fields("mpf mpfr float float32 float64 float128 longdouble double decimal big bigfloat vpa")

// Parse returns the tree of a formula. Its errors are of type *Error.
func Parse(text string) (*Node, error) {
	p := newParser(text)
	root := p.sum()
	p.finish()
	return root, p.err
}

// An Entry is one formula of a list.
type Entry struct {
	Root *Node
	Text string
}

// ParseList parses formulas separated by commas, with or without square brackets around them.
func ParseList(text string) ([]Entry, error) {
	p := newParser(text)
	open := p.token
	bracketed := strings.HasSuffix(strings.TrimSpace(text), "]") && p.accept('[')
	var entries []Entry
	for more := true; more; more = p.accept(',') {
		if entry := p.entry(); p.err == nil {
			entries = append(entries, entry)
		}
	}
	if bracketed {
		p.close(open)
	}
	p.finish()
	return entries, p.err
}

func (p *parser) entry() Entry {
	start := p.token.pos
	root := p.sum()
	if p.err != nil {
		return Entry{Root: root}
	}
	return Entry{root, p.text[start:p.previous.end]}
}

func newParser(text string) *parser {
	p := &parser{scanner: scanner{text: text}}
	p.begin("formula")
	return p
}

// begin reads the first token of a formula or a constraint.
func (p *parser) begin(what string) {
	start := int32(p.pos)
	if length := len(p.text) - p.pos; length > MaxLength {
		p.fail(start, "the %s has %d bytes, and the limit is %d; indexed forms such as sum(i=1..n, ...) are shorter",
			what, length, MaxLength)
	}
	if p.advance(); p.token.kind == tokenEnd {
		p.fail(start, "the %s is empty", what)
	}
}

func (p *parser) fail(pos int32, format string, args ...any) {
	if p.err == nil {
		p.err = Errorf(pos, format, args...)
	}
	p.token = token{}
}

func (p *parser) advance() {
	if p.err != nil {
		return
	}
	p.previous, p.token = p.token, p.next()
	if p.token.kind == tokenBad {
		p.fail(p.token.pos, "%s", p.token.text)
	}
}

func (p *parser) accept(kind byte) bool {
	if p.token.kind != kind {
		return false
	}
	p.advance()
	return true
}

func (p *parser) source(t token) string { return p.text[t.pos:t.end] }

func (p *parser) finish() {
	switch t := p.token; t.kind {
	case tokenEnd:
	case ')', ']', '}':
		p.fail(t.pos, "%s closes no bracket", numeral.Quote(p.source(t)))
	default:
		p.stray()
	}
}

func (p *parser) close(open token) {
	switch t := p.token; t.kind {
	case closers[open.kind]:
		p.advance()
	case tokenEnd:
		p.fail(open.pos, "%s is never closed", numeral.Quote(p.source(open)))
	case ')', ']', '}':
		p.fail(t.pos, "%s does not close the %s before it", numeral.Quote(p.source(t)), numeral.Quote(p.source(open)))
	default:
		p.stray()
	}
}

// stray explains a token that follows a complete formula.
func (p *parser) stray() {
	t, before := p.token, p.source(p.previous)
	switch {
	case t.kind == AtMost || t.kind == AtLeast:
		p.fail(t.pos, "a relation cannot stand inside brackets: write the pieces with max, min or abs")
	case t.kind == '=' || t.kind == tokenRange || before == "lambda":
		p.fail(t.pos, "unexpected %s: type only the formula, as in x^2, or a range as in sum(i=1..n, x[i])",
			numeral.Quote(p.source(t)))
	case t.kind == ';':
		p.fail(t.pos, `unexpected ";": separate arguments and entries with commas`)
	case t.kind == ',':
		p.fail(t.pos, `unexpected ",": commas separate arguments, and decimals take a point, as in 0.5`)
	case t.text == "for" || t.text == "in":
		p.fail(t.pos, "unexpected %s: write a loop as in sum(i=1..n, x[i]^2)", numeral.Quote(t.text))
	case t.text == "if":
		p.fail(t.pos, `unexpected "if": there are no conditions; write the pieces with max, min or abs`)
	case p.previous.kind == tokenNumber && t.pos == p.previous.end && (t.text == "e" || t.text == "E"):
		p.fail(t.pos, "the exponent has no digits: write as in 1e-5, or %s for a product", numeral.Quote(before+"*e"))
	case p.previous.kind == tokenName && Function(before) != "" && startsOperand(t.kind):
		p.fail(t.pos, "a function takes brackets: write %s", numeral.Quote(before+"("+p.source(t)+")"))
	case startsOperand(t.kind):
		p.fail(t.pos, "an operator is missing: for a product write %s", numeral.Quote(before+"*"+p.source(t)))
	default:
		p.fail(t.pos, "unexpected %s", numeral.Quote(p.source(t)))
	}
}

func startsOperand(kind byte) bool { return strings.IndexByte("0ar([{|", kind) >= 0 }

func (p *parser) sum() *Node { return p.chain(Sum, '+', '-', p.product) }

func (p *parser) product() *Node { return p.chain(Product, '*', '/', p.signed) }

func (p *parser) chain(kind Kind, direct, inverse byte, operand func() *Node) *Node {
	first := operand()
	if p.token.kind != direct && p.token.kind != inverse {
		return first
	}
	node := &Node{Kind: kind, Pos: p.token.pos, Args: []*Node{first}}
	for operator := p.token; p.accept(direct) || p.accept(inverse); operator = p.token {
		next := operand()
		next.Inverse, next.Style = operator.kind == inverse, p.style(operator)
		node.Args = append(node.Args, next)
	}
	return node
}

// style returns that of an operator. The number before it may have taken its point, as in 1./x.
func (p *parser) style(operator token) Style {
	switch before, after := p.text[:operator.pos], p.text[operator.end:]; {
	case p.text[operator.pos] == '.' || strings.HasSuffix(before, "."):
		return Dotted
	case p.source(operator) == "@" || p.source(operator) == "**":
		return Python
	case strings.HasSuffix(before, " ") && !strings.HasPrefix(after, " "):
		return lopsided
	}
	return Plain
}

func negated(pos int32, operand *Node) *Node {
	operand.Inverse = true
	return &Node{Kind: Sum, Pos: pos, Args: []*Node{operand}}
}

func (p *parser) signed() *Node {
	if p.depth++; p.depth > MaxNesting {
		p.fail(p.token.pos, "the formula is nested too deeply: the limit is %d levels", MaxNesting)
	}
	defer func() { p.depth-- }()
	pos := p.token.pos
	switch {
	case p.accept('+'):
		return p.signed()
	case p.accept('-'):
		return negated(pos, p.signed())
	case p.accept(tokenRoot):
		return &Node{Kind: Call, Pos: pos, Text: "sqrt", Args: []*Node{p.signed()}}
	}
	return p.power()
}

func (p *parser) power() *Node {
	base := p.postfix()
	t := p.token
	if t.kind != '^' && t.kind != tokenSuperscript {
		return base
	}
	if base.Kind == Name && (IsReserved(base.Text) || Function(base.Text) != "" && p.isPowerOfFunction()) {
		p.fail(t.pos, "the power goes after the argument: write as in %s(x)^2", base.Text)
		return base
	}
	p.advance()
	var exponent *Node
	if t.kind == '^' {
		exponent = p.signed()
	} else if exponent = (&Node{Kind: Number, Pos: t.pos, Text: strings.TrimLeft(t.text, "+-")}); t.text[0] == '-' {
		exponent = negated(t.pos, exponent)
	}
	exponent.Style = p.style(t)
	return &Node{Kind: Power, Pos: t.pos, Args: []*Node{base, exponent}}
}

// isPowerOfFunction reports whether the power that starts here has a bracket after it, as in erf^2(x).
func (p *parser) isPowerOfFunction() bool {
	ahead := *p
	if ahead.accept(tokenSuperscript) || ahead.accept('^') && ahead.accept(tokenNumber) {
		return ahead.token.kind == '('
	}
	return false
}

func (p *parser) postfix() *Node {
	node, transposed, pos := p.primary(), false, p.token.pos
	for p.accept(tokenPrime) || !p.quoted && p.source(p.token) == "'" && p.accept('\'') || p.acceptWord("ᵀ") {
		transposed = !transposed
	}
	if transposed {
		return &Node{Kind: Transpose, Pos: pos, Args: []*Node{node}}
	}
	return node
}

func (p *parser) primary() *Node {
	t := p.token
	switch t.kind {
	case tokenNumber:
		p.advance()
		return &Node{Kind: Number, Pos: t.pos, Text: t.text}
	case tokenName:
		p.advance()
		return p.named(t)
	case '[', '{':
		return p.list()
	case '(':
		inside := p.enclosed()
		if open := p.token; open.kind == '[' {
			return &Node{Kind: Part, Pos: open.pos, Args: append([]*Node{inside}, p.arguments()...)}
		}
		return inside
	case '|':
		return &Node{Kind: Call, Pos: t.pos, Text: "abs", Args: []*Node{p.enclosed()}}
	case tokenEnd:
		p.fail(p.previous.end, "the formula ends after %s: a number, a name or a bracket must follow",
			numeral.Quote(p.source(p.previous)))
	default:
		p.fail(t.pos, "unexpected %s: a number, a name or a bracket must come here", numeral.Quote(p.source(t)))
	}
	return &Node{}
}

// enclosed parses a formula between the current token and its closer.
func (p *parser) enclosed() *Node {
	open, quoted := p.token, p.quoted
	p.quoted = open.kind == '\''
	p.advance()
	inside := p.sum()
	p.close(open)
	p.quoted = quoted
	return inside
}

// named parses what follows a name.
func (p *parser) named(name token) *Node {
	node := &Node{Kind: Name, Pos: name.pos, Text: name.text}
	switch next := p.token.kind; {
	case (next == '(' || next == '\'') && slices.Contains(wrappers, strings.ToLower(name.text)):
		return p.wrapped()
	case next == '{' && (name.text == "frac" || name.text == "dfrac" || name.text == "tfrac"):
		return p.fraction(name.pos)
	case next == '_' && IsReserved(name.text):
		p.fail(p.token.pos,
			"write a range inside the brackets, as in sum(i=1..n, x[i]^2), and a base as in log(x)/log(2)")
	case next == '_':
		p.advance()
		node.Kind, node.Args = Index, p.arguments()
	case next == '[' && !IsReserved(name.text):
		node.Kind, node.Args = Index, p.arguments()
		if p.token.kind == '[' { // A[i][j]
			node.Args = append(node.Args, p.arguments()...)
		}
	case next == '[' && strings.HasPrefix(p.source(name), `\`):
		p.fail(p.token.pos, "write a root as a power, as in x^(1/3)")
	case next == '(' || next == '[' || next == '{':
		if IsReserved(name.text) {
			node.Text = Function(name.text)
		}
		node.Kind, node.Args = Call, p.arguments()
		if len(node.Args) == 1 && node.Args[0].Kind == List && node.Args[0].Args[0].Kind == Range {
			node.Args = node.Args[0].Args // max([i=1..n, x[i]])
		}
	}
	return node
}

// fraction parses the two groups of LaTeX's \frac.
func (p *parser) fraction(pos int32) *Node {
	above := p.enclosed()
	if p.token.kind != '{' {
		p.fail(pos, `write a fraction as in \frac{a}{b}, or a/b`)
	}
	below := p.enclosed()
	below.Inverse = true
	return &Node{Kind: Product, Pos: pos, Args: []*Node{above, below}}
}

// wrapped parses the inside of mpf('0.1'), np.float64(0.1), mpfr('0.1', 200) and big"0.1".
func (p *parser) wrapped() *Node {
	open := p.token
	if open.kind == '\'' {
		return p.enclosed()
	}
	p.advance()
	var inside *Node
	if p.token.kind == '\'' {
		if inside = p.enclosed(); p.accept(',') && !p.accept(tokenNumber) {
			p.fail(p.token.pos, "only a precision may follow a quoted number")
		}
	} else {
		inside = p.sum()
	}
	p.close(open)
	return inside
}

// arguments parses a bracketed list.
func (p *parser) arguments() []*Node {
	open := p.token
	if closers[open.kind] == 0 {
		p.fail(open.pos, "a bracket must come here")
	}
	p.advance()
	var args []*Node
	for more := p.token.kind != closers[open.kind]; more; more = p.accept(',') {
		args = append(args, p.argument())
	}
	if len(args) > 0 && p.text[open.pos] == '.' {
		args[0].Style = Dotted
	}
	p.close(open)
	return args
}

func (p *parser) argument() *Node {
	switch t := p.token; {
	case p.accept(tokenRange):
		return &Node{Kind: Span, Pos: t.pos}
	case t.kind == '\'': // as in norm(A, 'fro')
		return p.enclosed()
	}
	first := p.sum()
	switch t := p.token; {
	case p.accept(tokenRange):
		return &Node{Kind: Span, Pos: t.pos, Args: []*Node{first, p.sum()}}
	case first.Kind == Name && p.accept('='):
		return p.rangeOf(first, p.sum())
	case first.Kind == Name && p.acceptWord("in"):
		return p.interval(first)
	}
	return first
}

// interval parses what follows "t in". Only an infinite end may have a round bracket.
func (p *parser) interval(name *Node) *Node {
	node := &Node{Kind: Interval, Pos: name.Pos, Text: name.Text, Args: []*Node{{}, {}}}
	open := p.token.kind
	bracketed := p.accept('[') || p.accept('(')
	node.Args[0] = p.sum()
	separator := p.token.kind
	if !p.accept(tokenRange) && (!bracketed || !p.accept(',')) {
		p.fail(name.Pos, "an interval needs two ends, as in %s in [0,1]", name.Text)
	}
	node.Args[1] = p.sum()
	closer := p.token.kind
	switch {
	case separator == tokenRange:
		p.fail(name.Pos, "write %s for all numbers between the ends, or %s for the whole numbers",
			node.Quote(), node.As(Range).Quote())
	case !p.accept(']') && !p.accept(')'):
		p.fail(p.token.pos, `an interval has two ends and then "]", as in %s in [0,1]`, name.Text)
	case open == '(' && node.Args[0].Infinity() == 0 || closer == ')' && node.Args[1].Infinity() == 0:
		p.fail(name.Pos, "an interval includes its ends: write %s", node.Quote())
	}
	return node
}

// rangeOf parses what follows the first end of a range.
func (p *parser) rangeOf(name, from *Node) *Node {
	switch {
	case p.accept(tokenRange):
	case from.Kind == List && len(from.Args) == 2:
		p.fail(name.Pos, "write an interval as %s", (&Node{Kind: Interval, Text: name.Text, Args: from.Args}).Quote())
	default:
		p.fail(name.Pos, "a range needs two ends, as in %s=1..n", name.Text)
	}
	return &Node{Kind: Range, Pos: name.Pos, Text: name.Text, Args: []*Node{from, p.sum()}}
}
