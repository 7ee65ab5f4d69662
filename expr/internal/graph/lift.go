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

	// Source equals the program on the box, and is often far shorter.
	Source *Program

	n     int
	taken map[Ref]int // the one branch of each kink that is no tie
}

// Kind says what a tie's variable z stands for.
type Kind int

// The kinds. They are those of package expr.
const (
	Maximum Kind = iota
	Norm
	Power
	Inequality
	Equality
	Eigenvalue
	Stretch
)

// A Tie is a node that is lifted.
type Tie struct {
	Kind      Kind
	Pos       int32
	Branches  []int             // of a Maximum
	Functions int               // how many outputs it has
	Range     interval.Interval // of z over the box

	node    Ref
	places  []int    // of the Branches, among the arguments of the node
	squares []square // whose sum is under the root of a Norm
	below   Ref      // z ≥ below^degree for a Power, or z ≥ 0 if the degree is 0
	degree  int64

	outputs func(b *Builder, z Ref, args []Ref) []Ref // of an operator, from the arguments of its node
}

// Ranges holds the values that the nodes of a program take in a box.
type Ranges struct {
	program *Program
	all     []Range
	n       int
	prec    interval.Prec
}

// Over returns the ranges over a box. It fails unless all nodes are defined and continuous there.
func (g *Program) Over(ctx context.Context, box []interval.Interval, p interval.Prec) (*Ranges, error) {
	g, all, err := g.localised(ctx, box, p)
	for r := len(all) - 1; r >= 0 && err == nil; r-- {
		err = g.nodes[r].mayJump(all)
	}
	return &Ranges{g, all, len(box), p}, err
}

// Output returns the range of an output of the program.
func (e *Ranges) Output(j int) interval.Interval { return e.all[e.program.outputs[j]].Value() }

// Lift finds the ties of the first output, and of some others.
func (e *Ranges) Lift(others []int) *Lifting {
	g, all := e.restricted(num.Map(others, func(j int) Ref { return e.program.outputs[j] }))
	l := &Lifting{Source: g, n: e.n, taken: map[Ref]int{}}
	needed := make([]bool, len(g.nodes))
	for _, r := range g.outputs {
		needed[r] = true
	}
	for r, n := range slices.Backward(g.nodes) {
		if !needed[r] || n.constant {
			continue
		}
		tie, reads := Tie{}, n.args
		if n.op.isKink() {
			values := n.branches(all)
			branches := n.mayBeLargest(values)
			reads = nil
			for _, b := range branches {
				reads = append(reads, n.argument(b))
			}
			if l.taken[Ref(r)] = branches[0]; len(branches) > 1 {
				labels := num.Map(branches, func(i int) int { return g.label(Ref(r), i) })
				tie = Tie{Branches: labels, Functions: len(branches), Range: largest(values), places: branches}
			}
		} else if o, ok := n.operator.(liftable); ok {
			value := func(r Ref) interval.Interval { return all[r].Value() }
			tie = o.lift(num.Map(n.args, value), value(Ref(r)), e.prec)
		} else if n.reachesZero(all) {
			tie, reads = g.liftRoot(Ref(r), all, e.prec)
		}
		for _, arg := range reads {
			needed[arg] = true
		}
		if tie.Pos, tie.node = n.pos, Ref(r); tie.Functions > 0 {
			l.Ties = append(l.Ties, tie)
		}
	}
	slices.Reverse(l.Ties)
	return l
}

// Variables encloses z over a box in x.
func (l *Lifting) Variables(ctx context.Context, box []interval.Interval, p interval.Prec,
) ([]interval.Interval, error) {
	all, err := l.Source.encloseFor(ctx, num.Map(l.Ties, func(t Tie) Ref { return t.node }), box, 0, p)
	if err != nil {
		return nil, err
	}
	return num.Map(l.Ties, func(t Tie) interval.Interval {
		return l.Source.nodes[t.node].oriented(all[t.node].Value())
	}), nil
}

// argument returns the node behind branch b of a kink.
func (n *node) argument(b int) Ref { return n.args[b%len(n.args)] }

// mayBeLargest returns the branches that reach the lower end of the maximum. Of equal arguments it takes the first.
func (n *node) mayBeLargest(values []interval.Interval) (taken []int) {
	top, seen := largest(values), map[Ref]bool{}
	if n.op == opAbs {
		values = values[:2]
	}
	for b, value := range values {
		if !interval.Below(value, top) && (n.op == opAbs || !seen[n.args[b]]) {
			taken, seen[n.argument(b)] = append(taken, b), true
		}
	}
	return taken
}

// Free stands for a tie that has no branch chosen.
const Free = -1

// Program returns the program with the outputs F, those of each tie, and the negatives of the others. Tie k has the
// variable n + k for its z if chosen[k] is Free, and otherwise that branch.
func (l *Lifting) Program(chosen []int) *Program {
	b, moved, outputs := NewBuilder(len(l.Source.nodes)), make([]Ref, len(l.Source.nodes)), []Ref{0}
	k := 0
	for r, n := range l.Source.nodes {
		b.Pos = n.pos
		branch := func(i int) Ref {
			return b.negatedIf(n.isMinimum() || n.op == opAbs && i == 1, moved[n.argument(i)])
		}
		var z Ref
		if k < len(l.Ties) && l.Ties[k].node == Ref(r) {
			tie := &l.Ties[k]
			if z = b.Variable(l.n + k); chosen[k] != Free {
				z = branch(tie.places[slices.Index(tie.Branches, chosen[k])])
			}
			for _, i := range tie.places {
				outputs = append(outputs, b.Sub(z, branch(i)))
			}
			if k++; tie.outputs != nil {
				outputs = append(outputs, tie.outputs(b, z, renamed(n.args, moved))...)
			} else {
				outputs = append(outputs, tie.rootOutputs(b, z, moved)...)
			}
		} else if i, kink := l.taken[Ref(r)]; kink {
			z = branch(i)
		} else {
			moved[r] = b.copied(n, moved)
			continue
		}
		moved[r] = b.negatedIf(n.isMinimum(), z)
	}
	outputs[0] = moved[l.Source.root()]
	for _, r := range l.Source.outputs[1:] {
		outputs = append(outputs, b.Neg(moved[r]))
	}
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
