package expr

import (
	"slices"

	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/loops"
	"github.com/crease-opt/crease/internal/core/num"
)

// A lazy is a value whose entries are formulas in their subscripts. Its shapes follow the rules of a value, and a
// length that depends on an index counts as more than 1.
type lazy struct {
	rows, columns *loops.Expr
	entry         func(i, j *loops.Expr) *loops.Expr
	cheap         bool         // an entry only has to be looked up
	array         *loops.Array // if it is all of one
}

var one = loops.Int(1)

func isOne(length *loops.Expr) bool {
	k, known := length.Known()
	return known && k == 1
}

func single(e *loops.Expr) lazy {
	return lazy{rows: one, columns: one, entry: func(_, _ *loops.Expr) *loops.Expr { return e }}
}

func (v lazy) number() *loops.Expr { return v.entry(one, one) }

func (v lazy) isNumber() bool { return isOne(v.rows) && isOne(v.columns) }

func (v lazy) isMatrix() bool { return !isOne(v.rows) && !isOne(v.columns) }

func (v lazy) transposed() lazy {
	return lazy{v.columns, v.rows, func(i, j *loops.Expr) *loops.Expr { return v.entry(j, i) }, v.cheap, nil}
}

// column returns a vector as one.
func (v lazy) column() lazy {
	if isOne(v.columns) {
		return v
	}
	return v.transposed()
}

func (v lazy) mapped(f func(*loops.Expr) *loops.Expr) lazy {
	return lazy{rows: v.rows, columns: v.columns, entry: func(i, j *loops.Expr) *loops.Expr { return f(v.entry(i, j)) }}
}

// upTo returns a loop from 1 to a length, or none for 1, and its index.
func upTo(length *loops.Expr) ([]*loops.Loop, *loops.Expr) {
	if isOne(length) {
		return nil, one
	}
	loop := &loops.Loop{From: one, To: length}
	return []*loops.Loop{loop}, loop.Index()
}

// each returns the loops over all entries, row after row, and the subscripts.
func (v lazy) each() (nest []*loops.Loop, i, j *loops.Expr) {
	down, i := upTo(v.rows)
	across, j := upTo(v.columns)
	return slices.Concat(down, across), i, j
}

// reduced returns the sum, prod, max or min of all entries.
func (v lazy) reduced(name string) *loops.Expr {
	nest, i, j := v.each()
	return reduce(name, nest, v.entry(i, j))
}

func entriesOf(a *loops.Array) lazy {
	shape := append(slices.Clone(a.Shape), one, one)
	entry := func(i, j *loops.Expr) *loops.Expr { return a.At([]*loops.Expr{i, j}[:len(a.Shape)]...) }
	return lazy{shape[0], shape[1], entry, true, a}
}

// table returns constants with that many subscripts. A vector is one row.
func (l *lowering) table(name string, rank int, rows [][]float64) *loops.Array {
	shape := []*loops.Expr{loops.Int(len(rows)), loops.Int(len(slices.Concat(rows[:min(1, len(rows))]...)))}
	a := &loops.Array{Name: name, Shape: shape[2-rank:], Table: rows}
	l.problem.Tables = append(l.problem.Tables, a)
	return a
}

// A block is a value at a place in a larger one, after so many rows and columns.
type block struct {
	lazy
	top, left *loops.Expr
}

// store returns an array of zeros with the fills, which is computed at this depth of the loops.
func (l *lowering) store(rows, columns *loops.Expr, fills []loops.Fill) lazy {
	a := &loops.Array{Shape: []*loops.Expr{rows, columns}}
	for len(a.Shape) > 0 && isOne(a.Shape[len(a.Shape)-1]) {
		a.Shape = a.Shape[:len(a.Shape)-1]
	}
	for _, fill := range fills {
		fill.At = fill.At[:len(a.Shape)]
		a.Fills, a.Varies = append(a.Fills, fill), a.Varies || fill.Values[0].Varies
	}
	place := &l.function.Stored
	if len(l.running) > 0 {
		place = &l.running[len(l.running)-1].Stored
	}
	*place = append(*place, a)
	return entriesOf(a)
}

func (b block) fill() loops.Fill {
	nest, i, j := b.each()
	at := []*loops.Expr{loops.Offset(0, b.top, i), loops.Offset(0, b.left, j)}
	return loops.Fill{Loops: nest, At: at, Values: []*loops.Expr{b.entry(i, j)}}
}

// stored returns v as all of an array, so that each entry is computed once.
func (l *lowering) stored(v lazy) lazy {
	if v.array != nil {
		return v
	}
	return l.store(v.rows, v.columns, []loops.Fill{block{v, loops.Int(0), loops.Int(0)}.fill()})
}

func (l *lowering) cheap(v lazy) lazy {
	if v.cheap {
		return v
	}
	return l.stored(v)
}

// broadcast returns the first array among the values, or a number. It stores the numbers beside one that have loops.
func (l *lowering) broadcast(values []lazy) lazy {
	at := slices.IndexFunc(values, func(v lazy) bool { return !v.isNumber() })
	costly := func(e *loops.Expr) bool { return e.Op == loops.Reduce || e.Op == loops.Spectral }
	for k, v := range values {
		if v.isNumber() {
			if values[k] = single(v.number()); at >= 0 && values[k].number().Has(costly) {
				values[k] = l.stored(values[k])
			}
		}
	}
	return values[max(at, 0)]
}

// eachEntry applies a function of numbers to each entry of its arguments. A number serves all entries.
func (l *lowering) eachEntry(args []lazy, f func(args []*loops.Expr) *loops.Expr) lazy {
	shape := l.broadcast(args)
	v := lazy{rows: shape.rows, columns: shape.columns, entry: func(i, j *loops.Expr) *loops.Expr {
		return f(num.Map(args, func(arg lazy) *loops.Expr { return arg.entry(i, j) }))
	}}
	if v.isNumber() {
		return single(v.number())
	}
	return v
}

func (l *lowering) product(t *syntax.Node) lazy {
	args := num.Map(t.Args, l.lazy)
	if !slices.ContainsFunc(args, func(v lazy) bool { return !v.isNumber() }) {
		return single(loops.Chain(loops.Product, num.Map(args, lazy.number), inverses(t)))
	}
	left := args[0]
	for k, operand := range t.Args[1:] {
		switch right := args[k+1]; {
		case operand.Inverse || operand.Style == syntax.Dotted || left.isNumber() || right.isNumber():
			left = l.eachEntry([]lazy{left, right}, func(pair []*loops.Expr) *loops.Expr {
				return loops.Chain(loops.Product, pair, []bool{false, operand.Inverse})
			})
		case operand.Style == syntax.Python && isOne(left.columns) && !isOne(right.rows):
			left = l.multiplied(left.transposed(), right).transposed()
		default:
			left = l.multiplied(left, right)
		}
	}
	return left
}

// multiplied returns the matrix product. It stores a factor whose entries are each needed more than once.
func (l *lowering) multiplied(left, right lazy) lazy {
	if !isOne(right.columns) {
		left = l.cheap(left)
	}
	if !isOne(left.rows) {
		right = l.cheap(right)
	}
	return lazy{rows: left.rows, columns: right.columns, entry: func(i, j *loops.Expr) *loops.Expr {
		nest, k := upTo(left.columns)
		return reduce("sum", nest, loops.Mul(left.entry(i, k), right.entry(k, j)))
	}}
}

func (l *lowering) raised(t *syntax.Node) lazy {
	base := l.lazy(t.Args[0])
	if l.isTransposition(t.Args[1]) {
		return base.transposed()
	}
	if !base.isMatrix() || t.Args[1].Style == syntax.Dotted {
		return l.eachEntry([]lazy{base, l.lazy(t.Args[1])}, func(pair []*loops.Expr) *loops.Expr {
			return loops.Pow(pair[0], pair[1])
		})
	}
	k, known := l.wholeNumber(t.Args[1]).Known()
	if !known {
		l.fail(t, "a power of a matrix that depends on an index cannot be exported")
	}
	return l.matrixPower(l.cheap(base), k)
}

func (l *lowering) matrixPower(base lazy, k int) lazy {
	switch {
	case k <= 0:
		return l.withDiagonal(base.rows, base.rows, base.rows, single(one))
	case k == 1:
		return base
	case k%2 == 1:
		return l.multiplied(l.matrixPower(base, k-1), base)
	}
	half := l.cheap(l.matrixPower(base, k/2))
	return l.multiplied(half, half)
}

// withDiagonal returns a matrix with a column of that length on its diagonal.
func (l *lowering) withDiagonal(rows, columns, length *loops.Expr, v lazy) lazy {
	nest, i := upTo(length)
	fill := loops.Fill{Loops: nest, At: []*loops.Expr{i, i}, Values: []*loops.Expr{v.entry(i, one)}}
	return l.store(rows, columns, []loops.Fill{fill})
}

// listed lowers a list or a matrix, whose entries are numbers or blocks.
func (l *lowering) listed(t *syntax.Node) lazy {
	rows := t.Args
	if t.Kind == syntax.List {
		rows = []*syntax.Node{t}
	}
	values := num.Map(rows, func(row *syntax.Node) []lazy { return num.Map(row.Args, l.lazy) })
	if table := literals(values); table != nil {
		return entriesOf(l.table("", map[syntax.Kind]int{syntax.List: 1, syntax.Matrix: 2}[t.Kind], table))
	}
	if t.Kind == syntax.List && !slices.ContainsFunc(values[0], func(v lazy) bool { return !v.isNumber() }) {
		values = slices.Collect(slices.Chunk(values[0], 1))
	}
	var fills []loops.Fill
	top, left := loops.Int(0), loops.Int(0)
	for _, row := range values {
		left = loops.Int(0)
		for _, v := range row {
			if !v.isNumber() || !v.number().Is(0) {
				fills = append(fills, block{v, top, left}.fill())
			}
			left = loops.Offset(0, left, v.columns)
		}
		top = loops.Offset(0, top, row[0].rows)
	}
	return l.store(top, left, fills)
}

// literals returns the values if all are plain numbers, and otherwise nil.
func literals(values [][]lazy) (table [][]float64) {
	for _, row := range values {
		var numbers []float64
		for _, v := range row {
			size, negative := v.number().Unsigned()
			if !v.isNumber() || size.Op != loops.Number {
				return nil
			}
			numbers = append(numbers, map[bool]float64{false: size.Value, true: -size.Value}[negative])
		}
		table = append(table, numbers)
	}
	return table
}

// picked lowers subscripts of v, by the rules of [compiler.part].
func (l *lowering) picked(t *syntax.Node, v lazy, subscripts []*syntax.Node) lazy {
	top, left, part := one, one, lazy{rows: v.rows, columns: v.columns, cheap: v.cheap}
	span := func(subscript *syntax.Node, length *loops.Expr) (first, count *loops.Expr) {
		switch {
		case !isSpan(subscript):
			return l.wholeNumber(subscript), one
		case subscript.Args == nil:
			return one, length
		}
		first = l.wholeNumber(subscript.Args[0])
		return first, loops.Offset(1, l.wholeNumber(subscript.Args[1]), loops.Neg(first))
	}
	switch {
	case len(subscripts) == 2:
		top, part.rows = span(subscripts[0], v.rows)
		left, part.columns = span(subscripts[1], v.columns)
	case isOne(v.rows) && l.rank(t.Text) != 2:
		left, part.columns = span(subscripts[0], v.columns)
	default:
		top, part.rows = span(subscripts[0], v.rows)
	}
	part.entry = func(i, j *loops.Expr) *loops.Expr {
		return v.entry(loops.Offset(-1, top, i), loops.Offset(-1, left, j))
	}
	if !isSpan(subscripts[0]) {
		return part.transposed()
	}
	return part
}
