package expr

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/crease-opt/crease/bigmath"
	"github.com/crease-opt/crease/bigmath/interval"
	"github.com/crease-opt/crease/expr/internal/graph"
	"github.com/crease-opt/crease/expr/internal/syntax"
	"github.com/crease-opt/crease/internal/core/num"
)

// A System is a formula to minimise, with its constraints compiled. It is safe for concurrent use.
//
// The constraints are numbered from 0: those of SubjectTo in their order, and then the bounds of each variable.
type System struct {
	source
	typed        Constraints
	list         []Constraint
	lower, upper []Number // of each variable, also from a relation such as x1 >= 0
	system       *graph.System
	unguarded    *graph.Program // its outputs, also outside the bounds

	unweighted, taped func() *graph.Program // each is made when it is first needed
}

// NewSystem returns the system that minimises f or, for a negative sign, −f.
func NewSystem(f *Formula, sign int, c Constraints) (*System, error) {
	if f.program == nil || f.system != nil {
		return nil, errors.New("constraints need a formula that is set, and that is no penalty already")
	}
	if c.Definitions.Variables == nil {
		c.Definitions.Variables = f.Variables()
	}
	if err := errors.Join(c.Definitions.check(f.n), c.CheckBounds(f.n)); err != nil {
		return nil, err
	}
	c.Lower, c.Upper, c.SubjectTo = slices.Clone(c.Lower), slices.Clone(c.Upper), slices.Clone(c.SubjectTo)
	relations := c.SubjectTo
	if f.relations != nil { // it is the violation of another system
		relations = slices.Concat(*f.relations, relations)
	}
	s := &System{source: source{f.text, &relations, f.warnings, f.variables}, typed: c}
	l := &listing{compiler: newCompiler(f.n, c.Definitions)}
	if l.outputs = []graph.Ref{l.Adopt(f.program)}; sign < 0 {
		l.outputs[0] = l.Neg(l.outputs[0])
	}
	all := strings.Join(append([]string{s.text}, relations...), "\n")
	from := len(all) - len(strings.Join(c.SubjectTo, "\n"))
	for _, text := range c.SubjectTo {
		relation, err := syntax.ParseRelation(all[:from+len(text)], from)
		if l.inRelation, from = true, from+len(text)+1; err == nil {
			l.relation(relation)
			err = l.err
		}
		if err != nil {
			return nil, s.located(err)
		}
	}
	s.warn(l.warnings)
	l.bounds(c.Lower, c.Upper)
	s.list, s.system = l.list, &graph.System{Program: l.Finish(l.outputs...)}
	if err := s.system.Check(checkPrec); err != nil {
		return nil, s.located(err)
	}
	s.system.Constraints = num.Map(s.list, func(c Constraint) graph.Constraint {
		return graph.Constraint{Equality: c.Equality}
	})
	s.lower, s.upper = l.tightest(s.system.Constraints)
	s.system.Lower, s.system.Upper = make([]*graph.Program, f.n), make([]*graph.Program, f.n)
	for i, lower := range s.lower {
		if lower.IsSet() {
			s.system.Lower[i] = lower.compiled()
		}
		// Only bounds that are known to be equal fix a variable, since a proof rests on P = f at feasible points.
		switch upper := s.upper[i]; {
		case !upper.IsSet():
		case upper == lower || lower.IsSet() && lower.rational != nil && upper.rational != nil &&
			lower.compare(upper) == 0:
			s.system.Upper[i] = s.system.Lower[i]
		default:
			s.system.Upper[i] = upper.compiled()
		}
	}
	s.unguarded, s.system.Program = s.system.Program, s.system.Guarded()
	s.unweighted, s.taped = sync.OnceValue(s.system.Unweighted), sync.OnceValue(s.system.Taped)
	return s, nil
}

// Typed returns the constraints as they were given.
func (s *System) Typed() Constraints { return s.typed }

// OnlyBounds reports whether the [System.Bounds] are all that the constraints say.
func (s *System) OnlyBounds() bool {
	return !slices.ContainsFunc(s.system.Constraints, func(c graph.Constraint) bool { return !c.IsBound })
}

// Len returns the number of constraints.
func (s *System) Len() int { return len(s.list) }

// List returns the constraints, one by one.
func (s *System) List() []Constraint { return slices.Clone(s.list) }

// Function returns the c of constraint j. Its String is that of f. It panics unless there is such a constraint.
func (s *System) Function(j int) *Formula {
	if j < 0 || j >= len(s.list) {
		panic(fmt.Sprintf("expr: constraint %d of %d", j, len(s.list)))
	}
	return &Formula{source: s.source, n: len(s.lower), program: s.unguarded.Only(1 + j)}
}

// Bounds returns those of each variable. One that is not set is none.
func (s *System) Bounds() (lower, upper []Number) {
	return slices.Clone(s.lower), slices.Clone(s.upper)
}

// Nearest returns the point within the bounds that is nearest to x. A bound that it takes is rounded to p bits.
func (s *System) Nearest(x bigmath.Vector, p bigmath.Prec) bigmath.Vector {
	y := slices.Clone(x)
	for i := range y {
		if s.lower[i].IsSet() {
			y[i] = bigmath.Max(y[i], s.lower[i].At(p))
		}
		if s.upper[i].IsSet() {
			y[i] = bigmath.Min(y[i], s.upper[i].At(p))
		}
	}
	return y
}

func (s *System) formula(program *graph.Program) *Formula {
	return &Formula{s.source, len(s.lower), program, s}
}

// Penalty returns the exact penalty
//
//	P(x) = f(y) + weight·(‖x − y‖₁ + the sum of the violations of the other constraints at y),
//
// where y is the point within the bounds that is nearest to x. It is f at each feasible point, and reads no formula
// outside the bounds. Once the weight exceeds the multipliers of a minimiser, that minimises P too.
// Its String is that of f. It panics unless the weight is positive.
func (s *System) Penalty(weight Number) *Formula {
	if weight.At(checkPrec).Sign() <= 0 {
		panic("expr: the weight of a penalty has to be positive")
	}
	return s.formula(s.system.Penalty(weight.compiled()))
}

// System returns that of which f is the [System.Penalty], or nil.
func (f *Formula) System() *System { return f.system }

// Violation returns the sum of the violations of the constraints that are no bounds.
func (s *System) Violation() *Formula {
	return &Formula{source: s.source, n: len(s.lower), program: s.system.Violation()}
}

// Values encloses the c of each constraint over a box.
func (s *System) Values(ctx context.Context, box []interval.Interval, p interval.Prec) ([]interval.Interval, error) {
	if err := s.formula(s.unweighted()).checkRequest(len(box), 0, bigmath.Prec(p)); err != nil {
		return nil, err
	}
	ranges, err := s.unweighted().Over(ctx, box, p)
	if err != nil {
		return nil, s.located(err)
	}
	return num.Build(len(s.list), func(j int) interval.Interval { return ranges.Output(1 + j) }), nil
}

// Lift returns the lifted form over a box of f or, unless withF, of 0. Each constraint that may be active or violated
// there is a tie.
func (s *System) Lift(ctx context.Context, withF bool, box []interval.Interval, p interval.Prec) (*Lifted, error) {
	if withF {
		return s.formula(s.system.Program).Lift(ctx, box, p)
	}
	return s.formula(s.unweighted()).Lift(ctx, box, p)
}

func (s *System) tight(ranges *graph.Ranges) (ties []Tie) {
	for j, c := range s.list {
		switch {
		case c.Equality:
			ties = append(ties, Tie{Kind: Equality, Constraint: j})
		case ranges.Output(1+j).Sign() >= 0:
			ties = append(ties, Tie{Kind: Inequality, Constraint: j})
		}
	}
	return ties
}

// Basis returns some of the given constraints, such that the c of each of the others is an exact linear combination
// of theirs. It sees that only where the same terms are typed, in any order and with rational factors.
func (s *System) Basis(ctx context.Context, constraints []int) ([]int, error) {
	basis, err := s.system.Basis(ctx, num.Map(constraints, func(j int) int { return j + 1 }))
	return num.Map(basis, func(output int) int { return output - 1 }), err
}
