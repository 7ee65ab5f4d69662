package export

import (
	"slices"
	"strings"

	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/numeral/spelling"
)

const indent = "    "

// A language has the text of all that differs between them. Most fields are formats.
type language struct {
	title    string
	keywords string // and other names that a user's must not hide
	macros   bool

	// The file. Its layout has places such as @functions.
	layout, imports, gap string
	comment, commentEnd  string
	harmless             func(comment string) string
	helpers              string // functions with a gap between them, each after those that it calls

	// Constants. A declaration takes the name and the lengths.
	count, constraintCount, maximise   string
	publicName, privateName, flagsName string
	dataPrefix                         string // keeps the names of tables apart from those of the library
	lengths                            func(lengths []string) string
	lists                              [2]list // a vector and a matrix
	outer, inner                       string  // the indentations of a declaration and of its rows
	yes, no, infinity                  string

	// Functions.
	value, gradient, constraints, jacobian frame
	bodyDepth, deepest                     int
	result, unused                         string

	// Statements.
	declare, end, condition, blockEnd string
	loopHead                          string // the index, the first value, and the last plus pastEnd
	pastEnd                           int
	update                            string   // the target, a sign and the amount,
	updateBinds                       loops.Op // which needs brackets if it binds no tighter than this

	// Gradient vectors, and stored arrays.
	vectorDeclaration, zero, copy, scale string
	addVector                            string // or "" if update serves
	row                                  string // of the Jacobian
	allocation                           func(name string, shape []string, slopes bool) string
	release                              string
	slice                                func(slopes string, at []string) string
	spectrum, contraction                string

	// Expressions.
	first                             int // the subscript of a first entry
	entry                             func(name string, at []string) string
	n, pi, cast, round                string
	powerSign, integerBase, realPower string
	prefix                            string            // of a function that has its usual name
	functions                         map[string]string // the others
}

// A list says how to write a constant array.
type list struct{ whole, row, rowEnd, separator, goOn, hang string }

// functionNamed returns the format of a call, which takes the arguments as one text.
func (l *language) functionNamed(name string) string {
	if format, ok := l.functions[name]; ok {
		return format
	}
	if strings.Contains(l.helpers, " "+name+"(") {
		return name + "(%s)"
	}
	return l.prefix + name + "(%s)"
}

// helpersFor returns those that some code calls.
func (l *language) helpersFor(code string) (text string) {
	for _, helper := range slices.Backward(strings.Split(l.helpers, l.gap+l.comment)) {
		_, definition, _ := strings.Cut(helper, "\n")
		head := spelling.Words(definition[:strings.IndexByte(definition, '(')])
		if wordCounts(code + withoutComments(text, l.comment))[head[len(head)-1]] > 0 {
			text = l.gap + l.comment + strings.TrimPrefix(helper, l.comment) + text
		}
	}
	return text
}

func withoutComments(code, comment string) string {
	isComment := func(line string) bool { return strings.HasPrefix(line, comment) }
	return strings.Join(slices.DeleteFunc(strings.Split(code, "\n"), isComment), "\n")
}

// sharedNames are those that a file may use in any language.
const sharedNames = `x n f g gradient constraints jacobian values rows row x0 lower upper xstar fstar maximise equality
	constraint_count sqrt exp log log2 log10 sin cos tan atan sinh cosh tanh abs asin acos atan2 asinh acosh atanh
	expm1 log1p cbrt erf erfc gamma lgamma round`

func (l *language) reservedWords() map[string]bool {
	reserved := map[string]bool{}
	for _, name := range strings.Fields(sharedNames + " " + l.keywords) {
		reserved[name] = true
	}
	for _, call := range calls().FindAllStringSubmatch(withoutComments(l.helpers, l.comment), -1) {
		reserved[call[1]] = true
	}
	return reserved
}

var calls = spelling.Lazily(`(\w+)\(`)

func unchanged(text string) string { return text }

func noLengths([]string) string { return "" }

// bracketed returns the writer of an entry whose subscripts stand between these.
func bracketed(open, between, end string) func(name string, at []string) string {
	return func(name string, at []string) string {
		if len(at) == 0 {
			return name
		}
		return name + open + strings.Join(at, between) + end
	}
}
