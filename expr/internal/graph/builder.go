package graph

import (
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/tensor"
)

// MaxRationalBits bounds the numerator and denominator of a folded constant. Longer ones stay formulas.
const MaxRationalBits = 1024

// A Builder makes nodes. It shares equal ones, folds rational constants, and moves constant factors
// out of products and into the sums above them. It never multiplies a bracket out, which could cancel digits.
type Builder struct {
	// Pos is the place in the text that new nodes are reported at.
	Pos int32

	nodes    []node
	known    map[string]Ref
	integers map[int64]Ref
	key      []byte

	operators map[operator]int32 // their numbers, in keys
}

// The nodes that every Builder starts with.
const (
	zero Ref = iota
	one
	minusOne
)

// NewBuilder returns an empty Builder, with room for that many nodes.
func NewBuilder(room int) *Builder {
	b := &Builder{nodes: make([]node, 0, room), known: make(map[string]Ref, room), integers: map[int64]Ref{}}
	for _, i := range []int64{0, 1, -1} {
		b.Int(i)
	}
	return b
}

func (b *Builder) push(n node) Ref {
	n.pos = b.Pos
	b.nodes = append(b.nodes, n)
	return Ref(len(b.nodes) - 1)
}

// intern returns the node that b.key stands for, and makes it if it is new.
func (b *Builder) intern(n node) Ref {
	r, ok := b.known[string(b.key)]
	if !ok {
		n.args = slices.Clone(n.args)
		r = b.push(n)
		b.known[string(b.key)] = r
	}
	return r
}

func (b *Builder) operation(o op, n int32, args ...Ref) Ref {
	constant := o != opVariable
	b.key = binary.AppendVarint(append(b.key[:0], byte(o)), int64(n))
	for _, arg := range args {
		b.key = binary.AppendVarint(b.key, int64(arg))
		constant = constant && b.nodes[arg].constant
	}
	return b.intern(node{op: o, n: n, args: args, constant: constant})
}

func (b *Builder) literal(l *literal) Ref {
	n := node{op: opLiteral, constant: true, literal: l}
	b.key = append(b.key[:0], byte(opLiteral))
	switch r := l.rational; {
	case l.binary != nil:
		b.key = l.binary.Append(append(b.key, 'b'), 'p', 0)
	case r == nil:
		b.key = append(append(b.key, 'd'), l.decimal...)
	case r.IsInt() && r.Num().IsInt64():
		return b.Int(r.Num().Int64())
	default:
		b.key = binary.AppendVarint(append(b.key, 'r'), int64(r.Sign()*len(r.Num().Bits())))
		for _, words := range [2][]big.Word{r.Num().Bits(), r.Denom().Bits()} {
			for _, word := range words {
				b.key = binary.AppendUvarint(b.key, uint64(word))
			}
		}
	}
	return b.intern(n)
}

// Int returns the constant i.
func (b *Builder) Int(i int64) Ref {
	r, ok := b.integers[i]
	if !ok {
		r = b.push(node{op: opLiteral, constant: true, literal: &literal{rational: new(big.Rat).SetInt64(i)}})
		b.integers[i] = r
	}
	return r
}

// Rational returns the constant r, which the caller leaves alone from now on.
func (b *Builder) Rational(r *big.Rat) Ref { return b.literal(&literal{rational: r}) }

// Decimal returns the constant that a long decimal literal stands for.
func (b *Builder) Decimal(text string) Ref { return b.literal(&literal{decimal: text}) }

// Pi returns π.
func (b *Builder) Pi() Ref { return b.operation(opPi, 0) }

// Variable returns variable i, from 0.
func (b *Builder) Variable(i int) Ref { return b.operation(opVariable, int32(i)) }

// Import returns the result of another program.
func (b *Builder) Import(g *Program) Ref {
	moved := make([]Ref, len(g.nodes))
	for r, n := range g.nodes {
		moved[r] = b.copied(n, moved)
	}
	return moved[g.root()]
}

// Adopt is Import for a program of the same text, whose nodes keep their places.
func (b *Builder) Adopt(g *Program) Ref { return b.rebuilt(g, b.copied)[0] }

// rebuilt returns the outputs of such a program, with each node as build makes it from its moved arguments.
func (b *Builder) rebuilt(g *Program, build func(n node, moved []Ref) Ref) []Ref {
	moved := make([]Ref, len(g.nodes))
	for r, n := range g.nodes {
		b.Pos = n.pos
		moved[r] = build(n, moved)
	}
	return renamed(g.outputs, moved)
}

// copied returns a node of another program, whose arguments have been moved here.
func (b *Builder) copied(n node, moved []Ref) Ref {
	if n.op == opLiteral {
		return b.literal(n.literal)
	}
	if n.op == opOperator {
		return b.applied(n.operator, renamed(n.args, moved)...)
	}
	return b.operation(n.op, n.n, renamed(n.args, moved)...)
}

// RationalOf returns the value of r if it is a folded constant, and nil otherwise. The caller leaves it alone.
func (b *Builder) RationalOf(r Ref) *big.Rat { return b.nodes[r].rational() }

// VariableOf returns the number of r, from 0, if it is a variable.
func (b *Builder) VariableOf(r Ref) (int, bool) {
	return int(b.nodes[r].n), b.nodes[r].op == opVariable
}

// IsConstant reports whether r is free of variables.
func (b *Builder) IsConstant(r Ref) bool { return b.nodes[r].constant }

func bitsOf(r *big.Rat) int { return max(r.Num().BitLen(), r.Denom().BitLen()) }

// fold applies an operation of big.Rat to x and y, if they are rationals and the result is short enough.
func (b *Builder) fold(operation func(z, x, y *big.Rat) *big.Rat, x, y Ref) (Ref, bool) {
	if rx, ry := b.RationalOf(x), b.RationalOf(y); rx != nil && ry != nil {
		if z := operation(new(big.Rat), rx, ry); bitsOf(z) <= MaxRationalBits {
			return b.Rational(z), true
		}
	}
	return 0, false
}

// A Term is a constant times the rest. It is made a node only if no sum takes it in.
type Term struct{ coefficient, rest Ref }

// Split returns r as a Term.
func (b *Builder) Split(r Ref) Term {
	switch n := &b.nodes[r]; {
	case n.constant:
		return Term{r, one}
	case n.op == opSum && len(n.args) == 3 && n.args[0] == zero:
		return Term{n.args[1], n.args[2]}
	}
	return Term{one, r}
}

// Join is the inverse of Split.
func (b *Builder) Join(t Term) Ref {
	if t.coefficient == one || t.rest == one {
		return b.mul(t.coefficient, t.rest)
	}
	return b.operation(opSum, 0, zero, t.coefficient, t.rest)
}

func (b *Builder) mul(x, y Ref) Ref {
	switch one {
	case x:
		return y
	case y:
		return x
	}
	if r := b.RationalOf(y); x == minusOne && r != nil {
		return b.Rational(new(big.Rat).Neg(r))
	}
	if z, ok := b.fold((*big.Rat).Mul, x, y); ok {
		return z
	}
	if x == y {
		return b.wholePower(x, 2)
	}
	return b.operation(opMul, 0, min(x, y), max(x, y))
}

// mulAll multiplies as a balanced tree, so that a long product is not a deep one.
func (b *Builder) mulAll(factors []Ref) Ref {
	switch len(factors) {
	case 0:
		return one
	case 1:
		return factors[0]
	}
	middle := (len(factors) + 1) / 2
	return b.mul(b.mulAll(factors[:middle]), b.mulAll(factors[middle:]))
}

func (b *Builder) div(x, y Ref) Ref {
	if y == one {
		return x
	}
	if y != zero {
		if z, ok := b.fold((*big.Rat).Quo, x, y); ok {
			return z
		}
	}
	return b.operation(opDiv, 0, x, y)
}

// Product returns the product of the factors over that of the divisors.
func (b *Builder) Product(factors, divisors []Ref) Term {
	above, below := b.splitAll(factors), b.splitAll(divisors)
	return Term{b.div(above.coefficient, below.coefficient), b.div(above.rest, below.rest)}
}

func (b *Builder) splitAll(factors []Ref) Term {
	coefficients, rests := make([]Ref, 0, 4), make([]Ref, 0, 4)
	for _, factor := range factors {
		t := b.Split(factor)
		if t.coefficient != one {
			coefficients = append(coefficients, t.coefficient)
		}
		if t.rest != one {
			rests = append(rests, t.rest)
		}
	}
	return Term{b.mulAll(coefficients), b.mulAll(rests)}
}

// Negated returns −t.
func (b *Builder) Negated(t Term) Term { return Term{b.mul(minusOne, t.coefficient), t.rest} }

// Neg returns −x.
func (b *Builder) Neg(x Ref) Ref { return b.Join(b.Negated(b.Split(x))) }

// Sub returns x − y.
func (b *Builder) Sub(x, y Ref) Ref { return b.Sum([]Term{b.Split(x), b.Negated(b.Split(y))}) }

// Sum returns the sum of the terms as one node, with like terms merged.
func (b *Builder) Sum(terms []Term) Ref {
	var rational *big.Rat
	constants, args := []Ref{zero}, append(make([]Ref, 0, 1+2*len(terms)), zero)
	places := map[Ref]int{} // of each term's coefficient in args
	for _, t := range terms {
		switch r := b.RationalOf(t.coefficient); {
		case t.rest != one:
			if at, ok := places[t.rest]; ok {
				if merged, ok := b.fold((*big.Rat).Add, args[at], t.coefficient); ok {
					args[at] = merged
					continue
				}
			}
			places[t.rest] = len(args)
			args = append(args, t.coefficient, t.rest)
		case r != nil && rational == nil:
			rational, constants[0] = r, t.coefficient
		case r != nil && bitsOf(rational) <= MaxRationalBits:
			rational = new(big.Rat).Add(rational, r)
		default:
			constants = append(constants, one, t.coefficient)
		}
	}
	if rational != nil && rational != b.RationalOf(constants[0]) {
		constants[0] = b.Rational(rational)
	}
	args[0] = b.sum(constants)
	return b.sum(args)
}

func (b *Builder) sum(args []Ref) Ref {
	switch {
	case len(args) == 1:
		return args[0]
	case len(args) == 3 && args[0] == zero:
		return b.Join(Term{args[1], args[2]})
	}
	return b.operation(opSum, 0, args...)
}

// Pow returns x^y.
func (b *Builder) Pow(x, y Ref) Ref {
	if base := b.nodes[x]; base.op == opFunction && base.n == int32(tensor.Exp) && base.args[0] == one {
		return b.Apply(tensor.Exp, y)
	}
	const exponentBits = 30 // so that it fits a node
	switch e := b.RationalOf(y); {
	case e == nil:
	case e.IsInt() && e.Num().BitLen() <= exponentBits:
		return b.powInt(x, e.Num().Int64())
	case e.Cmp(big.NewRat(1, 2)) == 0:
		return b.Apply(tensor.Sqrt, x)
	}
	return b.operation(opPow, 0, x, y)
}

// times returns the product of the factors as a node.
func (b *Builder) times(factors ...Ref) Ref { return b.Join(b.Product(factors, nil)) }

func (b *Builder) powInt(x Ref, n int64) Ref {
	size := max(n, -n)
	t := b.Split(x)
	if c := b.RationalOf(t.coefficient); c != nil && t.coefficient != one && (n >= 0 || c.Sign() != 0) &&
		size*int64(bitsOf(c)) <= MaxRationalBits {
		power := big.NewInt(size)
		scale := new(big.Rat).SetFrac(new(big.Int).Exp(c.Num(), power, nil), new(big.Int).Exp(c.Denom(), power, nil))
		if n < 0 {
			scale.Inv(scale)
		}
		return b.Join(Term{b.Rational(scale), b.powInt(t.rest, n)})
	}
	switch {
	case x == one || n == 1:
		return x
	case n < 0:
		return b.operation(opPow, 0, x, b.Int(n))
	}
	return b.wholePower(x, n)
}

// wholePower returns x^n for n ≥ 0. An even power of |a| is that of a, which has no kink.
func (b *Builder) wholePower(x Ref, n int64) Ref {
	if b.nodes[x].op == opAbs && n%2 == 0 {
		x = b.nodes[x].args[0]
	}
	return b.operation(opPowInt, int32(n), x)
}

// Apply returns f(x).
func (b *Builder) Apply(f tensor.Function, x Ref) Ref { return b.operation(opFunction, int32(f), x) }

// Abs returns |x|.
func (b *Builder) Abs(x Ref) Ref {
	if r := b.RationalOf(x); r != nil {
		return b.Rational(new(big.Rat).Abs(r))
	}
	return b.operation(opAbs, 0, x)
}

// Extreme returns the maximum of at least one argument for side 1, and the minimum for side −1.
func (b *Builder) Extreme(side int, args []Ref) Ref {
	if len(args) > 1 && slices.ContainsFunc(args, func(r Ref) bool { return b.RationalOf(r) == nil }) {
		return b.operation(opExtreme, int32(side), args...)
	}
	return slices.MaxFunc(args, func(x, y Ref) int { return side * b.RationalOf(x).Cmp(b.RationalOf(y)) })
}

// Binary returns the program of the constant x, which the caller leaves alone from now on.
func Binary(x *big.Float) *Program { return constant(&literal{binary: x}) }

// Rational is Binary for a rational.
func Rational(r *big.Rat) *Program { return constant(&literal{rational: r}) }

func constant(l *literal) *Program {
	nodes := []node{{op: opLiteral, constant: true, literal: l}}
	return &Program{nodes: nodes, outputs: []Ref{0}, constants: []Ref{0}, algebraic: true}
}
