package graph

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/crease-opt/crease/internal/core/num"
)

// A System is a function with constraints c_j ≤ 0 or c_j = 0. Its program has the outputs f and then each c_j.
type System struct {
	*Program
	Constraints []Constraint

	// Lower and Upper have for each variable its bound, a constant, or nil. Those of a fixed variable are the same.
	Lower, Upper []*Program
}

// A Constraint says what an output of a System stands for.
type Constraint struct {
	Equality bool
	IsBound  bool // it holds wherever the variables lie within Lower and Upper
}

// Penalty returns the exact penalty
//
//	P(x) = f(y) + weight·(‖x − y‖₁ + Σ max(0, c_j(y)) + Σ |c_j(y)|),
//
// where y is the point of the bounds that is nearest to x, and the sums leave the bounds out. It reads f and the c_j
// only within the bounds. With a = max(lower, x) and y = min(upper, a), |x − y| is 2a − x − y, so an active bound is
// one tie, whose inequality z ≥ lower is the bound itself.
func (s *System) Penalty(weight *Program) *Program {
	b := NewBuilder(len(s.nodes))
	var violations []Term
	held := make([]Ref, len(s.Lower))
	for i := range held {
		x := b.Variable(i)
		above := x
		switch held[i] = x; {
		case s.fixes(i):
			held[i] = b.Import(s.Lower[i])
			violations = append(violations, b.Split(b.Abs(b.Sub(x, held[i]))))
			continue
		case s.Lower[i] != nil:
			above = b.Extreme(1, []Ref{b.Import(s.Lower[i]), x})
			held[i], violations = above, append(violations, Term{one, above}, Term{minusOne, x})
		}
		if s.Upper[i] != nil {
			held[i] = b.Extreme(-1, []Ref{b.Import(s.Upper[i]), above})
			violations = append(violations, Term{one, above}, Term{minusOne, held[i]})
		}
	}
	outputs := s.substituted(b, held)
	b.Pos = 0
	total := b.Sum(slices.Concat(violations, num.Map(s.violations(b, outputs), b.Split)))
	if total == zero {
		return b.Finish(outputs[0])
	}
	return b.Finish(b.Sum([]Term{b.Split(outputs[0]), b.Product([]Ref{b.Import(weight), total}, nil)}))
}

func (s *System) fixes(i int) bool { return s.Lower[i] != nil && s.Lower[i] == s.Upper[i] }

// isClamp reports whether n holds a variable to its bounds.
func (g *Program) isClamp(n *node) bool {
	if n.op != opExtreme || len(n.args) != 2 || !g.nodes[n.args[0]].constant {
		return false
	}
	inner := &g.nodes[n.args[1]]
	return inner.op == opVariable || n.isMinimum() && g.isClamp(inner)
}

// substituted returns the outputs with other nodes in place of the variables.
func (s *System) substituted(b *Builder, variables []Ref) []Ref {
	return b.rebuilt(s.Program, func(n node, moved []Ref) Ref {
		if n.op == opVariable {
			return variables[n.n]
		}
		return b.copied(n, moved)
	})
}

// violations returns max(0, c_j) or |c_j| for each constraint that is no bound.
func (s *System) violations(b *Builder, outputs []Ref) (kinks []Ref) {
	for j, c := range s.Constraints {
		switch {
		case c.IsBound:
		case c.Equality:
			kinks = append(kinks, b.Abs(outputs[1+j]))
		default:
			kinks = append(kinks, b.Extreme(1, []Ref{outputs[1+j], zero}))
		}
	}
	return kinks
}

// Violation returns the sum of the violations of the constraints that are no bounds.
func (s *System) Violation() *Program {
	b := NewBuilder(len(s.nodes))
	return b.Finish(b.Sum(num.Map(s.violations(b, b.rebuilt(s.Program, b.copied)), b.Split)))
}

// Unweighted returns the program with 0 in place of f.
func (s *System) Unweighted() *Program {
	b := NewBuilder(len(s.nodes))
	outputs := b.rebuilt(s.Program, b.copied)
	outputs[0] = zero
	return b.Finish(outputs...)
}

// Taped returns the program for a tape: f and the violations that can change, with fixed variables as constants.
func (s *System) Taped() *Program {
	b, variables := NewBuilder(len(s.nodes)), make([]Ref, len(s.Lower))
	for i := range variables {
		if variables[i] = b.Variable(i); s.fixes(i) {
			variables[i] = b.Import(s.Lower[i])
		}
	}
	outputs := s.substituted(b, variables)
	return b.Finish(append(outputs[:1:1], slices.DeleteFunc(s.violations(b, outputs), b.IsConstant)...)...)
}

// Guarded returns the program with max(0, u) as the base of each root or power of a u that a constraint keeps from
// being negative. That changes nothing at a feasible point, and gives it a neighbourhood in which f is defined.
func (s *System) Guarded() *Program {
	isGuardable := func(n node) bool { return !n.constant && s.looksLikeRoot(&n) }
	if !slices.ContainsFunc(s.nodes, isGuardable) {
		return s.Program
	}
	forms, kept := s.newForms(), map[string]bool{}
	for j, c := range s.Constraints {
		form := forms.of(s.outputs[1+j])
		if kept[form.ray(-1)] = true; c.Equality {
			kept[form.ray(1)] = true
		}
	}
	b := NewBuilder(len(s.nodes))
	return b.Finish(b.rebuilt(s.Program, func(n node, moved []Ref) Ref {
		if !isGuardable(n) || !kept[forms.of(n.args[0]).ray(1)] {
			return b.copied(n, moved)
		}
		args := renamed(n.args, moved)
		args[0] = b.Extreme(1, []Ref{zero, args[0]})
		return b.operation(n.op, n.n, args...)
	})...)
}

// A Penalty is the state of a constraint on a tape, in the unit 2^Unit.
type Penalty struct {
	Violation float64 // max(0, c) or |c|
	Slope     float64 // the largest entry of the gradient of c
	Share     float64 // of its weight, that is its multiplier
	Unit      int
}

// Penalties returns that of each output after the first, as of the last Derive.
func (t *Tape) Penalties() (states []Penalty) {
	for _, kink := range t.penalties {
		in := &t.code[kink.index-t.first]
		c := t.args[in.from]
		state := Penalty{max(0, t.values[c]), floats.Norm(t.gradients[c], math.Inf(1)), t.slopes[in.from], kink.unit}
		if in.op == opAbs {
			state.Violation, state.Share = math.Abs(t.values[c]), math.Abs(state.Share+t.slopes[in.from+1])
		}
		states = append(states, state)
	}
	return states
}

// Weigh sets the weight of one of those.
func (t *Tape) Weigh(j int, weight float64) {
	at := int(t.code[len(t.code)-1].from) + j
	t.slopes[at], t.duals[at] = weight, weight
}

// Unit returns that of f, in bits.
func (t *Tape) Unit() int { return t.unit }
