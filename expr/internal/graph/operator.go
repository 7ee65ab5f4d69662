package graph

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/series"
	"github.com/crease-opt/crease/tensor"
)

// An operator is a function of one or more arguments that brings its own algorithms, one for each way to evaluate a
// program. It is comparable, immutable and safe for concurrent use.
type operator interface {
	// at returns it at a point, to p bits.
	at(args bigmath.Vector, p bigmath.Prec) (operatorGerm, error)

	// enclose returns its range over those of the arguments. It sets ring.Err unless it is shown to be defined and
	// continuous there, and above order 0 smooth.
	enclose(ring *series.Ring[interval.Interval], p interval.Prec, args []Range) Range

	// decide returns its series at a point. It sets ring.Err, to ErrUndecided where more precision may help.
	decide(ring *series.Ring[Real], d Decider, args []Series) Series
}

// An operatorGerm is an operator at a point. It is safe for concurrent use.
type operatorGerm interface {
	Value() *big.Float

	// Compose returns the model of the active piece from those of the arguments, whose values are the point.
	Compose(args []*tensor.Model, p bigmath.Prec) (*tensor.Model, error)
}

// A liftable operator has points at which it is not smooth.
type liftable interface {
	// lift returns its tie over a box, with the Kind, Functions, Range and outputs. Where it is smooth, that has no
	// Functions.
	lift(args []interval.Interval, value interval.Interval, p interval.Prec) Tie
}

// An imitable operator has ordinary nodes that are like it enough for a guess in float64.
type imitable interface {
	imitate(b *Builder, args []Ref) Ref
}

// A failure is the fault of an operator, in its own words.
type failure struct {
	message string
	cause   error
}

func failf(cause error, format string, args ...any) error {
	return &failure{fmt.Sprintf(format, args...), cause}
}

func (f *failure) Error() string { return f.message }

func (f *failure) Unwrap() error { return f.cause }

// applied returns an operator of at least one argument.
func (b *Builder) applied(o operator, args ...Ref) Ref {
	number, ok := b.operators[o]
	if b.operators == nil {
		b.operators = map[operator]int32{}
	}
	if !ok {
		number = int32(len(b.operators))
		b.operators[o] = number
	}
	r := b.operation(opOperator, number, args...)
	b.nodes[r].operator = o
	return r
}

// ForTape returns the program with its operators imitated, as far as they can be.
func (g *Program) ForTape() *Program {
	imitates := func(n node) bool {
		_, ok := n.operator.(imitable)
		return ok && !n.constant
	}
	if !slices.ContainsFunc(g.nodes, imitates) {
		return g
	}
	b := NewBuilder(len(g.nodes))
	return b.Finish(b.rebuilt(g, func(n node, moved []Ref) Ref {
		if imitates(n) {
			return n.operator.(imitable).imitate(b, renamed(n.args, moved))
		}
		return b.copied(n, moved)
	})...)
}
