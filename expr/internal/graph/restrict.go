package graph

import (
	"github.com/crease-opt/crease/internal/core/num"
)

// restricted returns a program that equals this one on the box, with the ranges of its nodes. It lacks the branches
// that are ruled out, and its top is folded. Of a linear fit, only the rows that tie are then left.
// Every tie keeps its arguments as they are, and its place among the others. Some more nodes stay outputs.
func (e *Ranges) restricted(more []Ref) (*Program, []Range) {
	g := e.program
	b, kept, labels := NewBuilder(0), map[Ref][]int{}, map[Ref][]int{}
	reads := func(r Ref) []Ref {
		if n := &g.nodes[r]; n.op == opExtreme && !n.constant {
			kept[r] = n.mayBeLargest(n.branches(e.all))
			return num.Map(kept[r], n.argument)
		}
		return g.nodes[r].args
	}
	offset, parts := e.folded()
	needed, args := make([]bool, len(g.nodes)), make([][]Ref, len(g.nodes))
	for _, part := range parts {
		for _, r := range part.nodes {
			needed[r] = true
		}
	}
	for _, r := range more {
		needed[r] = true
	}
	for r := Ref(len(g.nodes) - 1); r >= 0; r-- {
		if needed[r] {
			args[r] = reads(r)
		}
		for _, arg := range args[r] {
			needed[arg] = true
		}
	}

	moved, constant, sum := make([]Ref, len(g.nodes)), []Ref{b.Rational(offset)}, []Ref{zero}
	for r, n := range g.nodes {
		if needed[r] {
			b.Pos, n.args = n.pos, renamed(args[r], moved)
			moved[r] = b.push(n) // equal nodes stay apart
		}
	}
	for _, part := range parts {
		if r := b.mulAll(renamed(part.nodes, moved)); b.IsConstant(r) {
			constant = append(constant, b.Rational(part.weight), r)
		} else {
			sum = append(sum, b.Rational(part.weight), r)
		}
	}
	sum[0] = b.operation(opSum, 0, constant...)
	program, names := b.finish(append([]Ref{b.operation(opSum, 0, sum...)}, renamed(more, moved)...))
	all := make([]Range, len(program.nodes))
	for r := range g.nodes {
		if needed[r] {
			all[names[moved[r]]] = e.all[r]
		}
	}
	for r, branches := range kept {
		labels[names[moved[r]]] = num.Map(branches, func(i int) int { return g.label(r, i) })
	}
	program.labels = labels
	return program, all
}

// label returns the number that branch i of a kink has in the formula.
func (g *Program) label(r Ref, i int) int {
	if labels := g.labels[r]; labels != nil {
		return labels[i]
	}
	return i
}
