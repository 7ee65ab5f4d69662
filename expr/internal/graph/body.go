package graph

import (
	"errors"
	"math/big"
	"slices"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
	"github.com/crease-opt/crease/tensor"
)

// A body is what a maximum over an interval is taken of: some functions φ(u, s) of its parameter s, and of the inputs
// u, which are all its parts that do not depend on s. The first two inputs are the ends of the interval.
type body struct {
	*Program // whose variables are the inputs, and then s. Its last output is the t that the user knows.

	name         string // of t
	inputs       int
	moving       []int   // those that are not constant
	needs, plans [][]Ref // by output: its nodes, and those that its series is made from
	sums         map[Ref]*powerSum
	degree       int // the highest of those

	infinite []int // the values of s at which t is
	side     int   // −1 if φ is the negative of what was typed
	mirrored bool  // it was typed as the abs of its first side
	isGain   bool  // it is the square of that of a system, and t is a frequency

	// Those of a stretch: the length of the interval that it is a part of, and at which ends it is cut from that.
	whole   *big.Float
	cropped [2]bool
}

// sides returns the number of the functions φ.
func (b *body) sides() int { return len(b.outputs) - 1 }

func (b *body) isInfinite(s *big.Float) bool {
	return slices.ContainsFunc(b.infinite, func(at int) bool { return s.Cmp(bigmath.Int(at)) == 0 })
}

// Infinite stands for the end of an interval that has none on that side.
const Infinite Ref = -1

// Parameter returns a new running variable for Supremum.
func (b *Builder) Parameter() Ref { return b.push(node{op: opParameter}) }

// A span is what Supremum was given. What is reported is t itself, but for the frequency of a gain.
type span struct {
	side                        int
	name                        string
	t, from, to, body, reported Ref
}

// Supremum returns the maximum of body over from ≤ t ≤ to for side 1, and the minimum for side −1.
func (b *Builder) Supremum(side int, name string, t, from, to, body Ref) (Ref, error) {
	if from != Infinite && to != Infinite && b.IsConstant(from) && b.IsConstant(to) {
		if length, err := b.Finish(b.Sub(to, from)).Value(num.Coarse); err == nil && length.Sign() < 0 {
			return 0, errors.New("the interval is reversed: its first end has to be the lower one")
		}
	}
	return b.spanned(span{side, name, t, from, to, body, t})
}

func (b *Builder) spanned(s span) (Ref, error) {
	running := map[Ref]bool{s.t: true}
	for r := s.t + 1; r <= max(s.body, s.reported); r++ {
		if n := &b.nodes[r]; slices.ContainsFunc(n.args, func(arg Ref) bool { return running[arg] }) {
			if _, nested := n.operator.(*supremum); nested && r <= s.body {
				return 0, errors.New("a maximum or minimum over one interval cannot depend on the variable of another")
			}
			running[r] = true
		}
	}
	if !running[s.body] {
		return s.body, nil
	}
	sides := b.sidesOf(b.negatedIf(s.side < 0, s.body), running)
	made, args := b.bodyOf(s, append(sides, s.reported), running)
	made.side, made.mirrored = s.side, len(sides) == 2 && b.nodes[b.Split(s.body).rest].op == opAbs
	made.isGain = s.reported != s.t
	return b.negatedIf(s.side < 0, b.applied(&supremum{body: made}, args...)), nil
}

// sidesOf returns functions whose maximum is r. It takes apart the kinks at its top, which the search then never meets.
func (b *Builder) sidesOf(r Ref, running map[Ref]bool) (sides []Ref) {
	term := b.Split(r)
	var branches []Term
	switch n, c := b.nodes[term.rest], b.RationalOf(term.coefficient); {
	case c == nil || !running[term.rest]:
	case n.op == opAbs && c.Sign() > 0:
		branches = []Term{b.Split(n.args[0]), b.Negated(b.Split(n.args[0]))}
	case n.op == opExtreme && c.Sign() == int(n.n):
		branches = num.Map(n.args, b.Split)
	}
	if branches == nil {
		running[r] = running[term.rest]
		return []Ref{r}
	}
	for _, branch := range branches {
		scaled := b.Join(Term{b.mul(term.coefficient, branch.coefficient), branch.rest})
		sides = append(sides, b.sidesOf(scaled, running)...)
	}
	return sides
}

// bodyOf returns the body with these outputs, and its inputs.
func (b *Builder) bodyOf(s span, outputs []Ref, running map[Ref]bool) (*body, []Ref) {
	c := b.chartOf(s)
	args := c.ends[:]
	inner, moved, pending := NewBuilder(0), make([]Ref, len(b.nodes)), append(slices.Clone(outputs), c.origin)
	var nodes []Ref
	for seen := map[Ref]bool{}; len(pending) > 0; {
		r := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; !seen[r] {
			if seen[r], nodes = true, append(nodes, r); running[r] {
				pending = append(pending, b.nodes[r].args...)
			}
		}
	}
	slices.Sort(nodes)
	for _, r := range nodes {
		if n := b.nodes[r]; n.op == opLiteral {
			moved[r] = inner.literal(n.literal)
		} else if !running[r] {
			moved[r], args = inner.Variable(len(args)), append(args, r)
		}
	}
	parameter := inner.Variable(len(args))
	for _, r := range nodes {
		if !running[r] {
			continue
		}
		n, own := b.nodes[r], false
		inner.Pos = n.pos
		switch moved[r], own = c.node(inner, r, parameter, moved[c.origin]); {
		case own:
		case n.op == opDiv && inner.holds(moved[n.args[0]], moved[n.args[1]]):
			moved[r] = inner.cancelled(moved[n.args[0]], moved[n.args[1]])
		case c.folds && n.op != opPow && n.op != opFunction:
			moved[r] = inner.folded(n, renamed(n.args, moved))
		default:
			moved[r] = inner.asQuotient(n, moved)
		}
	}
	program := inner.Finish(renamed(outputs, moved)...)
	made := &body{Program: program, name: s.name, inputs: len(args), infinite: c.infinite}
	made.needs = num.Map(made.outputs, func(r Ref) []Ref { return made.read([]Ref{r}, 1) })
	made.moving = num.Filter(num.Build(len(args), func(i int) int { return i }), func(i int) bool {
		return !b.IsConstant(args[i])
	})
	made.findPowerSums()
	return made, args
}

// holds reports whether d is a term of a sum.
func (b *Builder) holds(sum, d Ref) bool {
	n := &b.nodes[sum]
	return n.op == opSum && !b.IsConstant(d) && slices.Contains(n.args, d)
}

// cancelled returns (a + c·d)/d as a/d + c. A relative error is then seen to be level where a is 0, as it is at a start
// from 0. Enclosures would show that only to within their remainders.
func (b *Builder) cancelled(sum, d Ref) Ref {
	args := b.nodes[sum].args
	at := slices.Index(args, d)
	rest := b.folded(node{op: opSum}, slices.Delete(slices.Clone(args), at-1, at+1))
	return b.Sum([]Term{b.Product([]Ref{rest}, []Ref{d}), b.Split(args[at-1])})
}

// substituted returns φ(u, s) as ordinary nodes.
func (b *body) substituted(into *Builder, side int, u []Ref, s Ref) Ref {
	moved, pos := make([]Ref, len(b.nodes)), into.Pos
	for _, r := range b.needs[side] {
		switch n := b.nodes[r]; {
		case n.op != opVariable:
			into.Pos = n.pos
			moved[r] = into.folded(n, renamed(n.args, moved))
		case int(n.n) < b.inputs:
			moved[r] = u[n.n]
		default:
			moved[r] = s
		}
	}
	into.Pos = pos
	return moved[b.outputs[side]]
}

// folded is copied for a node whose arguments may have become constants.
func (b *Builder) folded(n node, args []Ref) Ref {
	switch n.op {
	case opSum:
		terms := []Term{b.Split(args[0])}
		for i := 1; i < len(args); i += 2 {
			terms = append(terms, b.Product(args[i:i+2], nil))
		}
		return b.Sum(terms)
	case opMul:
		return b.times(args...)
	case opDiv:
		return b.Join(b.Product(args[:1], args[1:]))
	case opPowInt:
		return b.powInt(args[0], int64(n.n))
	}
	n.args = num.Build(len(args), func(i int) Ref { return Ref(i) })
	return b.copied(n, args)
}

// undefined returns the fault of a body that has no value at or near s, from that of the node which failed.
func (b *body) undefined(err error, u []interval.Interval, s *big.Float, near bool, p interval.Prec) error {
	fault, ok := errors.AsType[*syntax.Error](err)
	if !ok || errors.Is(err, tensor.ErrTooLarge) {
		return err
	}
	t, where, what := b.reported(u, s, p).Low, " at ", fault.Message
	if near {
		where = " near "
	}
	if t.IsInf() {
		what = "the formula is not shown to stay bounded as " + b.name + " goes to infinity"
	} else if where += b.name + " = " + bigmath.Format(t, 2*shownDigits); what == errPole.Error() {
		what = "division by zero" + where + ": a pole, or a singularity that is not shown to be removable"
	} else {
		what += where
	}
	return &syntax.Error{Pos: fault.Pos, Message: what, Cause: bigmath.ErrDomain}
}
