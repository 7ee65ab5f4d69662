package expr

import (
	"math/big"
	"strings"

	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
)

// algebra compiles a function of whole vectors and matrices.
func (c *compiler) algebra(t *syntax.Node, name string) value {
	args, count := c.arguments(t), 1
	if name == "dot" {
		count = 2
	}
	if !c.takes(t, count, count) {
		return value{}
	}
	switch v := args[0]; {
	case name == "dot":
		return c.dot(t, v, args[1])
	case name == "transpose":
		return c.transposed(t, v)
	case name == "sigma_max":
		return scalar(c.largestSingularValue(t, v))
	case name == "diag" && !v.isMatrix():
		return c.diagonal(t, v.entries())
	case v.isArray() && !v.isSquare():
		return c.refuse(t, "%s takes a square matrix, not %s", t.Text, v)
	case name == "lambda_max":
		return scalar(c.largestEigenvalue(t, v))
	case name == "lambda_min":
		negated := c.entrywise(t, args, func(entry []graph.Ref) graph.Ref { return c.Neg(entry[0]) })
		return scalar(c.Neg(c.largestEigenvalue(t, negated)))
	}
	size, _ := args[0].shape()
	diagonal := c.build(t, size, 1, func(i, _ int) graph.Ref { return args[0].at(i*size + i) })
	if name == "trace" {
		return scalar(c.total(diagonal.entries()))
	}
	return diagonal
}

// dot also takes a matrix and a vector, whose product is all that it can mean.
func (c *compiler) dot(t *syntax.Node, u, v value) value {
	switch {
	case u.isMatrix() && v.isMatrix():
		return c.refuse(t, "dot of two matrices could mean two things: write A*B, or sum(A.*B)")
	case u.isMatrix() && v.isVector():
		return c.times(t, u, v)
	case u.isMatrix() || v.isMatrix() || len(u.entries()) != len(v.entries()):
		return c.refuse(t, "the shapes do not fit: dot takes two vectors of one length, not %s and %s", u, v)
	}
	return scalar(c.Dot(c.read(t, u), c.read(t, v)))
}

// filled compiles eye, zeros or ones. One size gives a square for eye, and a vector for the others.
func (c *compiler) filled(t *syntax.Node, name string) value {
	if !c.takes(t, 1, 2) {
		return value{}
	}
	sizes := num.Map(t.Args, func(arg *syntax.Node) int { return int(c.integer(arg)) })
	rows, columns := sizes[0], sizes[len(sizes)-1]
	if len(sizes) == 1 && name != "eye" {
		columns = 1
	}
	if min(rows, columns) < 1 {
		return c.refuse(t, "%s needs a size of at least 1", t.Text)
	}
	return c.build(t, rows, columns, func(i, j int) graph.Ref {
		if name == "ones" || name == "eye" && i == j {
			return c.Int(1)
		}
		return c.Int(0)
	})
}

// norm compiles norm(v) and norm(v,p). That of a matrix is the operator norm for p, or the one of Frobenius.
func (c *compiler) norm(t *syntax.Node) graph.Ref {
	if !c.takes(t, 1, 2) {
		return 0
	}
	v, kind := c.value(t.Args[0]), t.Args[len(t.Args)-1]
	switch c.Pos = t.Pos; {
	case len(t.Args) == 1 && v.isMatrix():
		return c.fail(t, `the norm of a matrix could mean two things: write sigma_max(A), or norm(A,"fro")`)
	case len(t.Args) == 1 || c.isFrobenius(kind):
		return c.euclidean(c.read(t, v))
	case c.infinity(kind) > 0 && v.isMatrix():
		return c.largestRowSum(t, v.table())
	case c.infinity(kind) > 0:
		return c.Extreme(1, num.Map(c.read(t, v), c.Abs))
	}
	p := c.node(kind)
	is := func(k int64) bool { return p == c.Int(k) }
	switch c.Pos = t.Pos; {
	case is(1) && v.isMatrix():
		return c.largestRowSum(t, c.transposed(t, v).table())
	case is(1):
		return c.largestRowSum(t, [][]graph.Ref{v.entries()})
	case is(2) && v.isMatrix():
		return c.largestSingularValue(t, v)
	case is(2):
		return c.euclidean(c.read(t, v))
	case v.isMatrix():
		return c.fail(kind, `a matrix has the norms 1, 2, inf and "fro"`)
	case c.RationalOf(p) == nil || c.RationalOf(p).Cmp(big.NewRat(1, 1)) < 0:
		return c.fail(kind, "the p of a norm has to be inf, or a fraction of at least 1")
	}
	powers := num.Map(c.read(t, v), func(entry graph.Ref) graph.Ref { return c.Pow(c.Abs(entry), p) })
	return c.Pow(c.total(powers), c.Rational(new(big.Rat).Inv(c.RationalOf(p))))
}

func (c *compiler) isFrobenius(kind *syntax.Node) bool {
	return kind.Kind == syntax.Name && strings.EqualFold(kind.Text, "fro") && !c.isScalar(kind.Text)
}

func (c *compiler) euclidean(entries []graph.Ref) graph.Ref {
	length := c.LargestSingularValue([][]graph.Ref{entries})
	c.squares[length] = entries
	return length
}

func (c *compiler) largestRowSum(t *syntax.Node, rows [][]graph.Ref) graph.Ref {
	c.grow(t, int64(len(rows)*len(rows[0])))
	return c.Extreme(1, num.Map(rows, func(row []graph.Ref) graph.Ref { return c.total(num.Map(row, c.Abs)) }))
}

// maxSpectrum is the most rows of a matrix whose eigenvalues are taken. A decomposition takes their cube in steps.
const maxSpectrum = 300

func (c *compiler) largestSingularValue(t *syntax.Node, v value) graph.Ref {
	rows, columns := v.shape()
	if short := min(rows, columns); 2*short > maxSpectrum {
		return c.fail(t, "%s is too large for %s: the limit is %d rows or columns", v, t.Text, maxSpectrum/2)
	} else if c.grow(t, int64(rows*columns)*int64(short)); c.err != nil {
		return 0
	}
	return c.LargestSingularValue(v.table())
}

// largestEigenvalue takes that of a matrix that is symmetric at every x.
func (c *compiler) largestEigenvalue(t *syntax.Node, v value) graph.Ref {
	if rows, _ := v.shape(); rows > maxSpectrum {
		return c.fail(t, "%s is too large for %s: the limit is %d rows", v, t.Text, maxSpectrum)
	} else if c.read(t, v); c.err != nil {
		return 0
	}
	m, i, j := c.Symmetric(v.table())
	if m == nil {
		return c.fail(t, "%s takes a symmetric matrix, but entries [%d,%d] and [%[3]d,%[2]d] differ: type them alike, "+
			"or write (M + M')/2, or sigma_max", t.Text, j+1, i+1)
	}
	return c.LargestEigenvalue(m)
}

// hinf compiles hinf(A,B,C,D). D may be 0 or missing, and a vector may stand for a row.
func (c *compiler) hinf(t *syntax.Node) graph.Ref {
	args := append(c.arguments(t), scalar(c.Int(0)))
	if !c.takes(t, 3, 4) {
		return 0
	}
	states, _ := args[0].shape()
	oriented := func(v value, rows, columns int) value { // 0 is any size
		r, k := v.shape()
		if v.isVector() && (rows > 0 && r != rows && k == rows || columns > 0 && k != columns && r == columns) {
			return c.transposed(t, v)
		}
		return v
	}
	a, b, out := args[0], oriented(args[1], states, 0), oriented(args[2], 0, states)
	height, inputs := b.shape()
	outputs, width := out.shape()
	d := oriented(args[3], outputs, inputs)
	if !d.isArray() && d.ref == c.Int(0) {
		d = c.build(t, outputs, inputs, func(int, int) graph.Ref { return c.Int(0) })
	}
	switch rows, columns := d.shape(); {
	case a.isArray() && !a.isSquare():
		c.fail(t.Args[0], "the A of hinf(A,B,C,D) has to be a square matrix, not %s", a)
	case height != states:
		c.fail(t.Args[1], "the shapes do not fit: B is %s, and needs as many rows as A, which is %s", b, a)
	case width != states:
		c.fail(t.Args[2], "the shapes do not fit: C is %s, and needs as many columns as A, which is %s", out, a)
	case c.err == nil && (rows != outputs || columns != inputs):
		c.fail(t.Args[3], "the shapes do not fit: D is %s, and has to be 0 or %dx%d, as C*B is", d, outputs, inputs)
	}
	// Each of n steps multiplies n columns by the entries of A that are not 0, and then by B and C. Each pair of inputs
	// or of outputs has an entry in the Gram matrix.
	const stepCost = 8
	n, links := float64(states), len(num.Filter(a.entries(), func(r graph.Ref) bool { return r != c.Int(0) }))
	work := n*n*(float64(links)+n*float64(inputs)) + float64(inputs*outputs)*(n*n+float64(min(inputs, outputs)))
	if c.grow(t, int64(min(stepCost*work, maxExpanded+1))); c.err != nil {
		return 0
	}
	c.Pos = t.Pos
	norm, err := c.PeakGain(graph.StateSpace{A: a.table(), B: b.table(), C: out.table(), D: d.table()})
	if err != nil {
		return c.fail(t, "%v", err)
	}
	return norm
}
