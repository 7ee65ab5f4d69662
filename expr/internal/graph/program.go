// Package graph holds a compiled formula, in which every distinct subexpression is one node, and evaluates it:
// quickly at a fixed precision, to digits that are right, or over a box.
package graph

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// Ref names a node. A node's arguments have lower Refs than itself.
type Ref int32

type op uint8

const (
	opLiteral  op = iota
	opPi          // no arguments
	opVariable    // number n, from 0
	opSum         // args[0] + args[1]·args[2] + args[3]·args[4] + ..., where args[0] and the odd ones are constants
	opMul
	opDiv
	opPowInt // args[0]^n, for n ≥ 0
	opPow
	opFunction // tensor.Function n
	opAbs
	opExtreme   // the maximum for n = 1, the minimum for n = −1
	opOperator  // an operator of the args
	opParameter // the t of a maximum over an interval, until that is built
)

type node struct {
	op       op
	constant bool
	reused   bool  // an expansion may ask for its model more than once
	pos      int32 // in the text, of its first occurrence
	n        int32
	args     []Ref
	literal  *literal
	whole    *wholeSum
	operator operator
}

// A literal is an exact number in one of three forms.
type literal struct {
	rational *big.Rat
	decimal  string // too long for a rational
	binary   *big.Float
}

// A wholeSum has the coefficients of an opSum as short integers over a common denominator, which is nil for 1.
// Their products take linear time, where 0.1 rounded to the working precision would take a full multiplication.
type wholeSum struct {
	numerators  bigmath.Vector
	denominator *big.Float
}

// A Program is a compiled formula. It is safe for concurrent use.
type Program struct {
	nodes     []node
	outputs   []Ref // a formula has one, and its lifted form several
	constants []Ref // those whose values the other nodes read
	algebraic bool  // no node is an elementary function, so that even a huge precision is affordable

	labels map[Ref][]int // where a maximum has lost branches, the numbers that the others have in the formula

	constantCache cache[bigmath.Vector]
	pointCache    cache[*evaluation]
}

func (g *Program) root() Ref { return g.outputs[0] }

// Size returns the number of nodes.
func (g *Program) Size() int { return len(g.nodes) }

// Finish returns the program for the outputs, without the nodes that they do not need.
func (b *Builder) Finish(outputs ...Ref) *Program {
	g, _ := b.finish(outputs)
	return g
}

// Only returns the program of one output.
func (g *Program) Only(output int) *Program {
	return (&Builder{nodes: g.nodes}).Finish(g.outputs[output])
}

// finish also returns the new name of each node that is kept.
func (b *Builder) finish(outputs []Ref) (*Program, []Ref) {
	root := slices.Max(outputs)
	needed := make([]bool, root+1)
	for _, r := range outputs {
		needed[r] = true
	}
	for r := root; r >= 0; r-- {
		for _, arg := range b.nodes[r].args {
			needed[arg] = needed[arg] || needed[r]
		}
	}
	g := &Program{algebraic: true, nodes: make([]node, 0, len(num.Filter(needed, func(is bool) bool { return is })))}
	moved := make([]Ref, root+1)
	for r, n := range b.nodes[:root+1] {
		if !needed[r] {
			continue
		}
		n.args = renamed(n.args, moved)
		if n.op == opSum && !n.constant {
			n.whole = g.wholeSum(n.args)
		}
		moved[r] = Ref(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.algebraic = g.algebraic && n.op != opFunction && n.op != opPow && n.op != opPi && n.op != opOperator
	}
	g.outputs = renamed(outputs, moved)
	g.findConstants()
	g.findReused()
	return g, moved
}

func renamed(args, names []Ref) []Ref { return num.Map(args, func(arg Ref) Ref { return names[arg] }) }

func (g *Program) findConstants() {
	read := make([]bool, len(g.nodes))
	for _, r := range g.outputs {
		read[r] = true
	}
	for _, n := range g.nodes {
		for i, arg := range n.args {
			read[arg] = read[arg] || !n.constant && (n.whole == nil || i%2 == 0)
		}
	}
	for r, n := range g.nodes {
		if read[r] && n.constant {
			g.constants = append(g.constants, Ref(r))
		}
	}
}

// findReused marks the nodes with several users, and those that a reused linear node passes its weight to.
func (g *Program) findReused() {
	used := make([]bool, len(g.nodes))
	for _, n := range slices.Backward(g.nodes) {
		for _, arg := range n.args {
			g.nodes[arg].reused = used[arg] || n.reused && n.isLinear()
			used[arg] = true
		}
	}
}

// isLinear reports whether n is linear in its arguments once the active branches are known.
func (n *node) isLinear() bool { return n.op == opSum || n.op.isKink() }

func (o op) isKink() bool { return o == opAbs || o == opExtreme }

// wholeBits bounds the integers of a wholeSum. It has room for the decimals that print a float64.
const wholeBits = 128

// wholeSum returns the coefficients of a sum over a common denominator, or nil unless all of that is short.
func (g *Program) wholeSum(args []Ref) *wholeSum {
	var common, quotient, rest big.Int
	common.SetInt64(1)
	for i := 1; i < len(args); i += 2 {
		c := g.nodes[args[i]].rational()
		if c == nil {
			return nil
		}
		if c.IsInt() {
			continue
		}
		if quotient.QuoRem(&common, c.Denom(), &rest); rest.Sign() != 0 {
			quotient.Quo(c.Denom(), rest.GCD(nil, nil, &common, c.Denom()))
			if common.Mul(&common, &quotient); common.BitLen() > wholeBits {
				return nil
			}
		}
	}
	whole := &wholeSum{numerators: make(bigmath.Vector, 0, len(args)/2)}
	for i := 1; i < len(args); i += 2 {
		c := g.nodes[args[i]].rational()
		quotient.QuoRem(&common, c.Denom(), &rest)
		if rest.Mul(&quotient, c.Num()); rest.BitLen() > wholeBits {
			return nil
		}
		whole.numerators = append(whole.numerators, exactly(&rest))
	}
	if common.BitLen() > 1 {
		whole.denominator = exactly(&common)
	}
	return whole
}

func exactly(i *big.Int) *big.Float {
	switch {
	case i.BitLen() >= bits.UintSize:
		return new(big.Float).SetInt(i)
	case i.Int64() == 1:
		return unit
	}
	return bigmath.Int(int(i.Int64()))
}

func (n *node) rational() *big.Rat {
	if n.literal == nil {
		return nil
	}
	return n.literal.rational
}

// shownDigits is how many digits of an operand a message has.
const shownDigits = 4

// fault places err at the node, and says in the user's terms what failed. operand gives the arguments' values.
func (n *node) fault(err error, operand func(Ref) string) error {
	if _, placed := errors.AsType[*syntax.Error](err); placed {
		return err
	}
	if own, ok := errors.AsType[*failure](err); ok {
		return &syntax.Error{Pos: n.pos, Message: own.message, Cause: own}
	}
	shown := func(i int) string { return operand(n.args[i]) }
	var what string
	switch n.op {
	case opFunction:
		what = fmt.Sprintf("%s(%s)", functionNames[tensor.Function(n.n)], shown(0))
	case opPow:
		what = fmt.Sprintf("(%s)^(%s)", shown(0), shown(1))
	case opPowInt:
		what = fmt.Sprintf("(%s)^%d", shown(0), n.n)
	case opDiv:
		what = "the quotient"
	default:
		what = "the result"
	}
	message := err.Error()
	switch {
	case errors.Is(err, tensor.ErrNotSmooth):
		message = what + " has a value but no derivatives of this order"
	case errors.Is(err, bigmath.ErrDomain) && n.op == opDiv:
		message = "division by zero"
	case errors.Is(err, bigmath.ErrDomain):
		message = what + " is undefined"
	case errors.Is(err, bigmath.ErrRange) && n.op != opLiteral:
		message = what + ": " + message
	}
	return &syntax.Error{Pos: n.pos, Message: message, Cause: err}
}
