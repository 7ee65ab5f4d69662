package graph

import (
	"context"
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
)

// A Lifting says, for one box, which branches each kink of a program may take.
type Lifting struct {
	// Ties are the kinks with more than one, inner ones first. Those inside a branch that is not taken are left out.
	Ties []Tie

	source   *Program
	n        int
	branches map[Ref][]int
}

// A Tie is a kink that is lifted.
type Tie struct {
	Pos      int32
	Branches []int
	Range    interval.Interval // of its maximum over the box
}

// Lift finds the branches that may be taken in a box. It fails unless all nodes are defined there.
func (g *Program) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*Lifting, error) {
	all, err := g.encloseAll(ctx, box, 0, p)
	if err != nil {
		return nil, err
	}
	l := &Lifting{source: g, n: len(box), branches: map[Ref][]int{}}
	needed := make([]bool, len(g.nodes))
	needed[g.root()] = true
	for r, n := range slices.Backward(g.nodes) {
		if !needed[r] || n.constant {
			continue
		}
		if !n.isKink() {
			for _, arg := range n.args {
				needed[arg] = true
			}
			continue
		}
		values := n.branches(all)
		taken := n.mayBeLargest(values)
		for _, b := range taken {
			needed[n.argument(b)] = true
		}
		if l.branches[Ref(r)] = taken; len(taken) > 1 {
			l.Ties = append(l.Ties, Tie{n.pos, taken, largest(values)})
		}
	}
	slices.Reverse(l.Ties)
	return l, nil
}

// argument returns the node behind branch b of a kink.
func (n *node) argument(b int) Ref { return n.args[b%len(n.args)] }

// mayBeLargest returns the branches that reach the lower end of the maximum. Of equal arguments it takes the first.
func (n *node) mayBeLargest(values []interval.Interval) (taken []int) {
	least, _ := largest(values).Ends()
	seen := map[Ref]bool{}
	for b := range max(len(n.args), 2) {
		if _, high := values[b].Ends(); high.Cmp(least) >= 0 && (n.op == opAbs || !seen[n.args[b]]) {
			taken, seen[n.argument(b)] = append(taken, b), true
		}
	}
	return taken
}

// Free stands for a tie that has no branch chosen.
const Free = -1

// Program returns the program with the outputs F and then, tie by tie, s = z − a for each branch a. Tie k has the
// variable n + k for its z if chosen[k] is Free, and otherwise that branch.
func (l *Lifting) Program(chosen []int) *Program {
	b, moved, outputs := NewBuilder(), make([]Ref, len(l.source.nodes)), []Ref{0}
	k := 0
	for r, n := range l.source.nodes {
		b.Pos = n.pos
		taken := l.branches[Ref(r)]
		if taken == nil {
			moved[r] = b.copied(n, moved)
			continue
		}
		negatedIf := func(negate bool, x Ref) Ref {
			if negate {
				return b.Neg(x)
			}
			return x
		}
		branch := func(i int) Ref { return negatedIf(n.isMinimum() || n.op == opAbs && i == 1, moved[n.argument(i)]) }
		z := branch(taken[0])
		if len(taken) > 1 {
			if z = b.Variable(l.n + k); chosen[k] != Free {
				z = branch(chosen[k])
			}
			for _, i := range taken {
				outputs = append(outputs, b.Sum([]Ref{z, b.Neg(branch(i))}))
			}
			k++
		}
		moved[r] = negatedIf(n.isMinimum(), z)
	}
	outputs[0] = moved[l.source.root()]
	return b.Finish(outputs...)
}

// Outputs returns the number of outputs.
func (g *Program) Outputs() int { return len(g.outputs) }

// Variables returns those that output j depends on, in order.
func (g *Program) Variables(j int) (variables []int) {
	seen, pending := map[Ref]bool{}, []Ref{g.outputs[j]}
	for len(pending) > 0 {
		r := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if n := &g.nodes[r]; !n.constant && !seen[r] {
			if seen[r], pending = true, append(pending, n.args...); n.op == opVariable {
				variables = append(variables, int(n.n))
			}
		}
	}
	slices.Sort(variables)
	return variables
}
