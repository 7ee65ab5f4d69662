package graph

import (
	"context"
	"slices"

	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/internal/core/num"
)

// A Lifting says, for one box, which nodes of a program are not smooth, and which branches the other kinks take.
type Lifting struct {
	// Ties has the inner ones first. Those inside a branch that is not taken are left out.
	Ties []Tie

	// Range holds the values of the program over the box.
	Range interval.Interval

	source *Program
	n      int
	taken  map[Ref]int // the one branch of each kink that is no tie
}

// Kind says what a tie's variable z stands for.
type Kind int

// The kinds. They are those of package expr.
const (
	Maximum Kind = iota
	Norm
	Power
)

// A Tie is a node that is lifted.
type Tie struct {
	Kind      Kind
	Pos       int32
	Branches  []int             // of a Maximum
	Functions int               // how many outputs it has
	Range     interval.Interval // of z over the box

	node    Ref
	squares []square // whose sum is under the root of a Norm
	below   Ref      // z ≥ below^degree for a Power, or z ≥ 0 if the degree is 0
	degree  int64
}

// Lift finds the ties in a box. It fails unless all nodes are defined and continuous there.
func (g *Program) Lift(ctx context.Context, box []interval.Interval, p interval.Prec) (*Lifting, error) {
	all, err := g.encloseAll(ctx, box, 0, p)
	if err != nil {
		return nil, err
	}
	l := &Lifting{Range: all[g.root()].Value(), source: g, n: len(box), taken: map[Ref]int{}}
	needed := make([]bool, len(g.nodes))
	needed[g.root()] = true
	for r, n := range slices.Backward(g.nodes) {
		if err := n.mayJump(all); err != nil {
			return nil, err
		}
		if !needed[r] || n.constant {
			continue
		}
		tie, reads := Tie{}, n.args
		if n.isKink() {
			values := n.branches(all)
			branches := n.mayBeLargest(values)
			reads = nil
			for _, b := range branches {
				reads = append(reads, n.argument(b))
			}
			if l.taken[Ref(r)] = branches[0]; len(branches) > 1 {
				tie = Tie{Branches: branches, Functions: len(branches), Range: largest(values)}
			}
		} else if n.reachesZero(all) {
			tie, reads = g.liftRoot(Ref(r), all, p)
		}
		for _, arg := range reads {
			needed[arg] = true
		}
		if tie.Pos, tie.node = n.pos, Ref(r); tie.Functions > 0 {
			l.Ties = append(l.Ties, tie)
		}
	}
	slices.Reverse(l.Ties)
	return l, nil
}

// Variables encloses z over a box in x.
func (l *Lifting) Variables(ctx context.Context, box []interval.Interval, p interval.Prec,
) ([]interval.Interval, error) {
	all, err := l.source.encloseAll(ctx, box, 0, p)
	if err != nil {
		return nil, err
	}
	return num.Map(l.Ties, func(t Tie) interval.Interval {
		return l.source.nodes[t.node].oriented(all[t.node].Value())
	}), nil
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

// Program returns the program with the outputs F and then those of each tie. Tie k has the variable n + k for its z
// if chosen[k] is Free, and otherwise that branch.
func (l *Lifting) Program(chosen []int) *Program {
	b, moved, outputs := NewBuilder(), make([]Ref, len(l.source.nodes)), []Ref{0}
	k := 0
	for r, n := range l.source.nodes {
		b.Pos = n.pos
		branch := func(i int) Ref {
			return b.negatedIf(n.isMinimum() || n.op == opAbs && i == 1, moved[n.argument(i)])
		}
		var z Ref
		if k < len(l.Ties) && l.Ties[k].node == Ref(r) {
			tie := &l.Ties[k]
			if z = b.Variable(l.n + k); chosen[k] != Free {
				z = branch(chosen[k])
			}
			for _, i := range tie.Branches {
				outputs = append(outputs, b.Sum([]Ref{z, b.Neg(branch(i))}))
			}
			outputs, k = append(outputs, tie.rootOutputs(b, z, moved)...), k+1
		} else if i, kink := l.taken[Ref(r)]; kink {
			z = branch(i)
		} else {
			moved[r] = b.copied(n, moved)
			continue
		}
		moved[r] = b.negatedIf(n.isMinimum(), z)
	}
	outputs[0] = moved[l.source.root()]
	return b.Finish(outputs...)
}

func (b *Builder) negatedIf(negate bool, x Ref) Ref {
	if negate {
		return b.Neg(x)
	}
	return x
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
