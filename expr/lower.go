package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/internal/core/numeral"
)

// Loops returns f and the relations of c with their loops kept, for the command's export. The Definitions of c have to
// be those of f, and c has to suit [NewSystem]. An error names what has no such form.
func (f *Formula) Loops(c Constraints) (*loops.Problem, error) {
	if f.program == nil {
		return nil, errors.New("the formula is not set: make it with Parse")
	}
	problem := new(loops.Problem)
	l := &lowering{compiler: newCompiler(f.n, c.Definitions), problem: problem, tables: map[string]*loops.Array{}}
	tree, err := syntax.Parse(f.text)
	if err == nil {
		l.begin(&problem.F)
		problem.F.Fills = []loops.Fill{{Values: []*loops.Expr{l.scalar(tree)}}}
	}
	if err := cmp.Or(err, l.err); err != nil {
		return nil, located(f.text, err)
	}
	l.begin(&problem.Constraints)
	for _, text := range c.SubjectTo {
		relation, err := syntax.ParseRelation(text, 0)
		if err == nil {
			problem.Constraints.Fills = append(problem.Constraints.Fills, l.relation(relation))
		}
		if err := cmp.Or(err, l.err); err != nil {
			return nil, fmt.Errorf("the constraint %s: %w", numeral.Quote(text), located(text, err))
		}
	}
	return problem, nil
}

// A lowering turns trees that the compiler has accepted into loops. It asks the compiler what names mean, and checks
// nothing again.
type lowering struct {
	*compiler
	problem  *loops.Problem
	function *loops.Function
	running  []scope // one for each of the compiler's indices

	tables   map[string]*loops.Array
	formulas map[string]lazy // those of the definitions that the function has stored
}

func (l *lowering) begin(f *loops.Function) { l.function, l.formulas = f, map[string]lazy{} }

// unsupported fails for something that takes a search to evaluate.
func (l *lowering) unsupported(t *syntax.Node, what string) lazy {
	l.fail(t, "%s cannot be exported, since it takes a search; crease oracle evaluates it", what)
	return single(loops.Int(0))
}

func (l *lowering) scalar(t *syntax.Node) *loops.Expr { return l.lazy(t).number() }

func (l *lowering) lazy(t *syntax.Node) lazy {
	if l.err != nil {
		return single(loops.Int(0))
	}
	switch t.Kind {
	case syntax.Number:
		return single(loops.Constant(l.literal(t)))
	case syntax.Name:
		return l.named(t)
	case syntax.Index, syntax.Call:
		return l.called(t)
	case syntax.Part:
		return l.picked(t, l.lazy(t.Args[0]), t.Args[1:])
	case syntax.List, syntax.Matrix:
		return l.listed(t)
	case syntax.Transpose:
		return l.lazy(t.Args[0]).transposed()
	case syntax.Product:
		return l.product(t)
	case syntax.Sum:
		return l.eachEntry(num.Map(t.Args, l.lazy), func(terms []*loops.Expr) *loops.Expr {
			return loops.Chain(loops.Sum, terms, inverses(t))
		})
	}
	return l.raised(t)
}

func inverses(t *syntax.Node) []bool {
	return num.Map(t.Args, func(arg *syntax.Node) bool { return arg.Inverse })
}

// roundedBits is enough that rounding a constant once more, to a double, makes no difference that matters.
const roundedBits = bigmath.Prec(256)

func (l *lowering) literal(t *syntax.Node) float64 {
	x, err := roundedBits.Parse(t.Text)
	if err != nil {
		l.fail(t, "%v", err)
		return 0
	}
	return l.double(t, x)
}

func (l *lowering) double(t *syntax.Node, x *big.Float) float64 {
	nearest, fits := num.Double(x)
	if !fits {
		l.fail(t, "%s cannot be exported, since it is outside the range of doubles", bigmath.Format(x, 3))
	}
	return nearest
}

func (l *lowering) named(t *syntax.Node) lazy {
	switch l.meaning(t.Text) {
	case meansIndex:
		at := slices.IndexFunc(l.indices, func(i index) bool { return i.name == t.Text })
		return single(l.running[at].Index())
	case meansVariable:
		k, _ := l.place(t.Text)
		return single(variableAt(loops.Int(int(k))))
	case meansConstant, meansWhole:
		return l.all(t)
	case meansPi:
		return single(&loops.Expr{Op: loops.Pi})
	case meansEuler:
		return single(loops.Apply("exp", loops.Int(1)))
	case meansCount:
		return single(l.count())
	}
	return l.lazy(l.respelt(t))
}

func (l *lowering) count() *loops.Expr { return &loops.Expr{Op: loops.Count, Value: float64(l.n)} }

func variableAt(i *loops.Expr) *loops.Expr {
	return loops.New(loops.Expr{Op: loops.Variable, Args: []*loops.Expr{i}})
}

// all returns the variables, or all of a definition.
func (l *lowering) all(t *syntax.Node) lazy {
	name := t.Text
	if l.isPoint(name) {
		return lazy{l.count(), one, func(i, _ *loops.Expr) *loops.Expr { return variableAt(i) }, true, nil}
	}
	if text, ok := l.defs.Formulas[name]; ok {
		return l.definition(t, text)
	}
	if l.tables[name] == nil {
		rows, rank := l.defs.Matrices[name], l.rank(name)
		switch rank {
		case 0:
			rows = [][]Number{{l.defs.Constants[name]}}
		case 1:
			rows = [][]Number{l.defs.Vectors[name]}
		}
		l.tables[name] = l.table(name, rank, num.Map(rows, func(row []Number) []float64 {
			return num.Map(row, func(x Number) float64 { return l.double(t, x.At(roundedBits)) })
		}))
	}
	return entriesOf(l.tables[name])
}

// definition stores a formula of the definitions, which sees no index from outside.
func (l *lowering) definition(t *syntax.Node, text string) lazy {
	v, ok := l.formulas[t.Text]
	if !ok {
		l.inDefinition(t, text, func(tree *syntax.Node) {
			running := l.running
			l.running = nil
			v = l.stored(l.lazy(tree))
			v.array.Name, l.running = cmp.Or(v.array.Name, t.Text), running
		})
		if l.err != nil {
			return single(loops.Int(0))
		}
		l.formulas[t.Text] = v
	}
	return v
}

// wholeNumber returns a subscript or an end of a range. One that has no index in it becomes a plain whole number.
func (l *lowering) wholeNumber(t *syntax.Node) *loops.Expr {
	if e := l.scalar(t); e.IsInteger() || t.Has(l.mayBeIndex) {
		return e
	}
	return loops.Int(int(l.integer(t)))
}

// mayBeIndex reports whether a node is a running index, or a name such as x_i that the compiler does not know.
func (l *lowering) mayBeIndex(t *syntax.Node) bool {
	return t.Kind == syntax.Name && (l.meaning(t.Text) == meansIndex || l.meaning(t.Text) == meansNothing)
}

// A scope is a range around the current node, and its loop.
type scope struct {
	tree *syntax.Node
	*loops.Loop
}

// within calls visit inside the loops of some ranges, and returns those. If they never run it does neither, since the
// compiler has then not seen what is inside.
func (l *lowering) within(ranges []*syntax.Node, visit func()) (nest []*loops.Loop, runs bool) {
	indices, running := l.indices, l.running
	defer func() { l.indices, l.running = indices, running }()
	for _, r := range ranges {
		loop := &loops.Loop{Name: r.Text, From: l.wholeNumber(r.Args[0]), To: l.wholeNumber(r.Args[1])}
		nest, l.running, l.indices = append(nest, loop), append(slices.Clip(l.running), scope{r, loop}), nil
		if !l.firstPass(l.running) {
			return nil, false
		}
	}
	visit()
	return nest, true
}

// firstPass adds the first indices at which all the loops run, and reports whether there are any.
func (l *lowering) firstPass(scopes []scope) bool {
	if len(scopes) == 0 {
		return true
	}
	depth := len(l.indices)
	from, to := l.bounds(scopes[0].tree)
	for i := from; i <= to && l.err == nil; i++ {
		if l.indices = append(l.indices[:depth], index{name: scopes[0].tree.Text, value: i}); l.firstPass(scopes[1:]) {
			return true
		}
	}
	return false
}

func reduce(name string, nest []*loops.Loop, body *loops.Expr) *loops.Expr {
	for _, loop := range slices.Backward(nest) {
		body = loops.New(loops.Expr{Op: loops.Reduce, Name: name, Loop: loop, Args: []*loops.Expr{body}})
	}
	return body
}

// reduction lowers sum, prod, max or min.
func (l *lowering) reduction(t *syntax.Node) lazy {
	ranges, body := splitRanges(t)
	if at := slices.IndexFunc(ranges, isInterval); at >= 0 {
		return l.unsupported(t, "the "+t.Text+" over the interval "+ranges[at].Quote())
	}
	switch {
	case body != nil:
	case len(t.Args) == 1:
		return single(l.lazy(t.Args[0]).reduced(t.Text))
	default:
		return l.eachEntry(num.Map(t.Args, l.lazy), func(args []*loops.Expr) *loops.Expr {
			return loops.Apply(t.Text, args...)
		})
	}
	var term lazy
	nest, runs := l.within(ranges, func() { term = l.lazy(body) })
	if !runs {
		return single(loops.Int(map[string]int{"prod": 1}[t.Text]))
	}
	total := lazy{rows: term.rows, columns: term.columns}
	total.entry = func(i, j *loops.Expr) *loops.Expr { return reduce(t.Text, nest, term.entry(i, j)) }
	if total.isNumber() {
		return single(total.number())
	}
	if _, known := loops.Mul(total.rows, total.columns).Known(); !known {
		l.fail(t, "a sum of vectors whose length depends on an index cannot be exported")
	}
	return l.stored(total)
}

// relation gives the c of each comparison of a chain, in the order of [System.List].
func (l *lowering) relation(r *syntax.Relation) (fill loops.Fill) {
	if r.Intervals != nil {
		l.unsupported(r.Intervals[0], "a constraint for all of the interval "+r.Intervals[0].Quote())
		return fill
	}
	var entries []*loops.Loop
	nest, _ := l.within(r.Ranges, func() {
		sides := num.Map(r.Sides, func(side syntax.Entry) lazy { return l.lazy(side.Root) })
		shape := l.broadcast(sides)
		var i, j *loops.Expr
		entries, i, j = shape.each()
		for k, sign := range r.Signs {
			left, right := sides[k].entry(i, j), sides[k+1].entry(i, j)
			if sign == syntax.AtLeast {
				left, right = right, left
			}
			if !right.Is(0) {
				left = loops.Sub(left, right)
			}
			fill.Values = append(fill.Values, left)
		}
	})
	fill.Loops = slices.Concat(nest, entries)
	return fill
}
