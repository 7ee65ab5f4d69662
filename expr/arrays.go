package expr

import (
	"fmt"
	"slices"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
)

// Vectors and matrices exist only while a formula is compiled: each entry is a node of its own. Every operation on them
// counts its work against maxExpanded before it starts.

// A value is an array or, without one, a number. An array of one entry is a number, and a vector is a column.
type value struct {
	ref   graph.Ref
	array *array
}

// An array has at least two entries, row after row. It never changes.
type array struct {
	rows, columns int
	entries       []graph.Ref
}

func scalar(r graph.Ref) value { return value{ref: r} }

func (v value) isArray() bool { return v.array != nil }

// isVector reports whether v is a column or a row.
func (v value) isVector() bool { return v.isArray() && min(v.array.rows, v.array.columns) == 1 }

func (v value) isMatrix() bool { return v.isArray() && !v.isVector() }

func (v value) isSquare() bool { return v.isArray() && v.array.rows == v.array.columns }

func (v value) shape() (rows, columns int) {
	if v.array == nil {
		return 1, 1
	}
	return v.array.rows, v.array.columns
}

func (v value) entries() []graph.Ref {
	if v.array == nil {
		return []graph.Ref{v.ref}
	}
	return v.array.entries
}

// at returns entry i. A number has itself at every i.
func (v value) at(i int) graph.Ref {
	if v.array == nil {
		return v.ref
	}
	return v.array.entries[i]
}

func (v value) table() [][]graph.Ref {
	_, columns := v.shape()
	return slices.Collect(slices.Chunk(v.entries(), columns))
}

// String names the shape.
func (v value) String() string {
	switch rows, columns := v.shape(); {
	case !v.isArray():
		return "a number"
	case columns == 1:
		return fmt.Sprintf("a %dx1 vector", rows)
	default:
		return fmt.Sprintf("a %dx%d matrix", rows, columns)
	}
}

// build returns the value with these entries.
func (c *compiler) build(t *syntax.Node, rows, columns int, entry func(i, j int) graph.Ref) value {
	if c.grow(t, int64(rows)*int64(columns)); c.err != nil {
		return value{}
	}
	c.Pos = t.Pos
	entries := num.Build(rows*columns, func(k int) graph.Ref { return entry(k/columns, k%columns) })
	if len(entries) == 1 {
		return scalar(entries[0])
	}
	return value{array: &array{rows, columns, entries}}
}

// read returns the entries of v, for work in proportion to their number.
func (c *compiler) read(t *syntax.Node, v value) []graph.Ref {
	if v.isArray() {
		c.grow(t, int64(len(v.array.entries)))
	}
	return v.entries()
}

// commonShape returns the first array among the values, or a number. All arrays have to have its shape.
func (c *compiler) commonShape(t *syntax.Node, values []value) (first value) {
	for _, v := range values {
		switch {
		case !first.isArray():
			first = v
		case v.isArray() && (v.array.rows != first.array.rows || v.array.columns != first.array.columns):
			return c.refuse(t, "the shapes do not fit: %s and %s have to be alike here", first, v)
		}
	}
	return first
}

// entrywise applies a function of numbers to each entry of its arguments. A number serves all entries.
func (c *compiler) entrywise(t *syntax.Node, args []value, f func(args []graph.Ref) graph.Ref) value {
	at := func(k int) graph.Ref { return f(num.Map(args, func(arg value) graph.Ref { return arg.at(k) })) }
	shape := c.commonShape(t, args)
	if c.err != nil {
		return value{}
	} else if !shape.isArray() {
		return scalar(at(0))
	}
	rows, columns := shape.shape()
	c.grow(t, int64(len(args))*int64(rows*columns))
	return c.build(t, rows, columns, func(i, j int) graph.Ref { return at(i*columns + j) })
}

func (c *compiler) arraySum(t *syntax.Node, terms []term) value {
	args := num.Map(terms, func(part term) value { return value{c.Join(part.Term), part.array} })
	if shape := c.commonShape(t, args); shape.isMatrix() && len(num.Filter(args, value.isArray)) < len(args) {
		return c.refuse(t, "the shapes do not fit: a number cannot be added to %s; multiply it by eye(n) or ones(m,n)",
			shape)
	}
	return c.entrywise(t, args, func(entries []graph.Ref) graph.Ref {
		parts := make([]graph.Term, 0, len(entries))
		for k, entry := range entries {
			parts = append(parts, c.signed(term{Term: c.Split(entry), subtracted: terms[k].subtracted}))
		}
		return c.Sum(parts)
	})
}

// arrayProduct multiplies and divides the values of the arguments of t, from left to right.
func (c *compiler) arrayProduct(t *syntax.Node, args []value) value {
	left := args[0]
	for k, operand := range t.Args[1:] {
		switch right, dotted := args[k+1], operand.Style == syntax.Dotted; {
		case operand.Inverse && !dotted && (right.isMatrix() || right.isArray() && left.isArray()):
			return c.refuse(t, `there is no division of %s by %s: to divide each entry write "./"`, left, right)
		case operand.Inverse:
			left = c.entrywise(t, []value{left, right}, func(pair []graph.Ref) graph.Ref {
				return c.Join(c.Product(pair[:1], pair[1:]))
			})
		case dotted || !left.isArray() || !right.isArray():
			left = c.entrywise(t, []value{left, right}, func(pair []graph.Ref) graph.Ref {
				return c.Dot(pair[:1], pair[1:])
			})
		case operand.Style == syntax.Python && left.array.columns == 1 && left.array.rows == right.array.rows:
			left = c.transposed(t, c.times(t, c.transposed(t, left), right)) // as in NumPy's x@A@x
		default:
			left = c.times(t, left, right)
		}
	}
	return left
}

// times returns the matrix product.
func (c *compiler) times(t *syntax.Node, left, right value) value {
	const productCost = 4 // it makes a node or folds a rational
	rows, inner := left.shape()
	if other, columns := right.shape(); inner == other {
		c.grow(t, productCost*int64(rows*inner)*int64(columns))
		across, down := left.table(), c.transposed(t, right).table()
		return c.build(t, rows, columns, func(i, j int) graph.Ref { return c.Dot(across[i], down[j]) })
	}
	advice := "the first needs as many columns as the second has rows"
	if left.isVector() && left.String() == right.String() {
		advice = "write dot(u,v), or u.*v for the product of each pair of entries"
	}
	return c.refuse(t, "the shapes do not fit: %s times %s; %s", left, right, advice)
}

// arrayPower takes the power of each entry, or a whole power of a square matrix.
func (c *compiler) arrayPower(t *syntax.Node, base, exponent value) value {
	switch style := t.Args[1].Style; {
	case style == syntax.Dotted || !base.isMatrix() && !exponent.isMatrix():
		return c.entrywise(t, []value{base, exponent}, func(pair []graph.Ref) graph.Ref {
			return c.Pow(pair[0], pair[1])
		})
	case style == syntax.Python || exponent.isArray() || !base.isSquare():
		return c.refuse(t, `write ".^" for the power of each entry; "^" multiplies a square matrix by itself`)
	}
	count := c.RationalOf(exponent.ref)
	if count == nil || !count.IsInt() || count.Sign() < 0 || !count.Num().IsInt64() {
		return c.refuse(t, `a matrix has only the powers 0, 1, 2 and so on: for that of each entry write ".^"`)
	}
	power := c.diagonal(t, slices.Repeat([]graph.Ref{c.Int(1)}, base.array.rows))
	for k := count.Num().Int64(); k > 0 && c.err == nil; k /= 2 {
		if k%2 == 1 {
			power = c.times(t, power, base)
		}
		if k > 1 {
			base = c.times(t, base, base)
		}
	}
	return power
}

func (c *compiler) transposed(t *syntax.Node, v value) value {
	rows, columns := v.shape()
	return c.build(t, columns, rows, func(i, j int) graph.Ref { return v.at(j*columns + i) })
}

func (c *compiler) diagonal(t *syntax.Node, entries []graph.Ref) value {
	return c.build(t, len(entries), len(entries), func(i, j int) graph.Ref {
		if i == j {
			return entries[i]
		}
		return c.Int(0)
	})
}

// list compiles [a, b]: a vector of numbers, or matrices side by side.
func (c *compiler) list(t *syntax.Node) value {
	args := c.arguments(t)
	if slices.ContainsFunc(args, func(v value) bool { return v.isArray() && v.array.columns > 1 }) {
		return c.joined(t, []*syntax.Node{t}, [][]value{args})
	}
	if k := slices.IndexFunc(args, value.isArray); k >= 0 {
		return c.refuse(t.Args[k], "%s in a list could mean two things: write [u; v] for one above the other, or "+
			"[[u, v]] for side by side", args[k])
	}
	return c.build(t, len(args), 1, func(i, _ int) graph.Ref { return args[i].ref })
}

// joined returns the matrix with the values of some rows, which are numbers or blocks that fit together.
func (c *compiler) joined(t *syntax.Node, rows []*syntax.Node, values [][]value) value {
	var all [][]graph.Ref
	for at, row := range rows {
		blocks := values[at]
		height, _ := blocks[0].shape()
		lines := make([][]graph.Ref, height)
		for k, block := range blocks {
			if c.read(row, block); c.err != nil {
				return value{}
			} else if own, _ := block.shape(); own != height {
				return c.refuse(row.Args[k], "the shapes do not fit: %s stands beside %s", block, blocks[0])
			}
			for i, entries := range block.table() {
				lines[i] = append(lines[i], entries...)
			}
		}
		if all = append(all, lines...); len(lines[0]) != len(all[0]) {
			return c.refuse(row, "the shapes do not fit: this row has length %d, and the first has length %d",
				len(lines[0]), len(all[0]))
		}
	}
	return c.build(t, len(all), len(all[0]), func(i, j int) graph.Ref { return all[i][j] })
}

func isSpan(t *syntax.Node) bool { return t.Kind == syntax.Span }

// part compiles subscripts of v. One subscript of a matrix picks rows, and a single row is a vector.
func (c *compiler) part(t *syntax.Node, v value, subscripts []*syntax.Node) value {
	rows, columns := v.shape()
	var top, left int
	height, width := rows, columns
	switch {
	case t.Kind == syntax.Part && !v.isArray() && c.n != 1:
		return c.refuse(t, "the bracket is a single number: for a product write (...)*[...]")
	case len(subscripts) == 2:
		top, height = c.span(t, subscripts[0], rows, "row")
		left, width = c.span(t, subscripts[1], columns, "column")
	case len(subscripts) != 1:
		return c.refuse(t, "a vector is indexed as in v[i], and a matrix as in A[i,j]")
	case v.isMatrix() || c.rank(t.Text) == 2:
		top, height = c.span(t, subscripts[0], rows, "row")
	case rows == 1:
		left, width = c.span(t, subscripts[0], columns, "entry")
	default:
		top, height = c.span(t, subscripts[0], rows, "entry")
	}
	picked := c.build(t, height, width, func(i, j int) graph.Ref { return v.at((top+i)*columns + left + j) })
	if !isSpan(subscripts[0]) {
		return c.transposed(t, picked)
	}
	return picked
}

// span returns the first of the places, from 0, that a subscript picks, and their number.
func (c *compiler) span(t, subscript *syntax.Node, length int, what string) (first, count int) {
	from, to := int64(1), int64(length)
	if !isSpan(subscript) {
		from = c.integer(subscript)
		to = from
	} else if subscript.Args != nil {
		from, to = c.integer(subscript.Args[0]), c.integer(subscript.Args[1])
	}
	if c.inside(t, from, length, what) && c.inside(t, to, length, what) && to < from {
		c.fail(subscript, "the range from %d to %d has no %s", from, to, what)
	}
	return int(from - 1), int(to - from + 1)
}
